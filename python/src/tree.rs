//! The native half of Python's `Tree`. Its methods take and return vertices as their text ids.

use std::sync::Arc;

use kspine::Names;
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::errors::OrRaise;

#[pyclass(frozen, module = "kspine._native")]
pub struct Tree(pub Arc<kspine::Tree>);

/// A spine's vertices, its parent spine with the position on that spine, its entry vertex and its
/// pathwidth.
type SpineFacts<'a> = (Vec<&'a str>, Option<(u32, u32)>, Option<&'a str>, u32);

#[pyfunction]
pub fn unpack(py: Python<'_>, head: &str, parts: Vec<Bound<'_, PyBytes>>) -> PyResult<Tree> {
    let parts: Vec<_> = parts.iter().map(|part| part.as_bytes()).collect();
    py.detach(|| kspine::Tree::__unpack(head, &parts).and_then(Tree::new)).or_raise()
}

impl Tree {
    pub fn new(tree: kspine::Tree) -> kspine::Result<Self> {
        Ok(Self(Arc::new(tree.copy_if_small()?)))
    }

    fn number(&self, id: &str) -> PyResult<u32> {
        let view = self.0.view();
        // For an unknown id, `Names::resolve` is called only for its error, which suggests other
        // spellings.
        let explained =
            || Names::new::<&str>(&self.0, [])?.resolve(id).map(|id| view.vertex(id).unwrap_or(0));
        view.vertex(id).map_or_else(|| explained().or_raise(), Ok)
    }

    fn id(&self, vertex: u32) -> &str {
        self.0.view().id(vertex)
    }
}

#[pymethods]
impl Tree {
    fn info(&self) -> String {
        serde_json::json!(self.0.info()).to_string()
    }

    fn pack(&self) -> (String, Vec<&[u8]>) {
        self.0.__pack()
    }

    fn name(&self) -> String {
        self.0.name()
    }

    fn vertices(&self) -> Vec<&str> {
        self.0.vertices().collect()
    }

    fn contains(&self, vertex: &str) -> bool {
        self.0.view().vertex(vertex).is_some()
    }

    fn neighbours(&self, vertex: &str) -> PyResult<Vec<&str>> {
        self.0.neighbours(vertex).or_raise()
    }

    fn toward(&self, vertex: &str, target: &str) -> PyResult<&str> {
        self.0.toward(vertex, target).or_raise()
    }

    fn distance(&self, a: &str, b: &str) -> PyResult<u64> {
        self.0.distance(a, b).or_raise()
    }

    fn parent(&self, vertex: &str) -> PyResult<Option<&str>> {
        Ok(self.0.view().parent(self.number(vertex)?).map(|parent| self.id(parent)))
    }

    fn children(&self, vertex: &str) -> PyResult<Vec<&str>> {
        Ok(self.0.view().children(self.number(vertex)?).map(|child| self.id(child)).collect())
    }

    fn depth(&self, vertex: &str) -> PyResult<u32> {
        Ok(self.0.view().depth(self.number(vertex)?))
    }

    fn subtree_size(&self, vertex: &str) -> PyResult<u32> {
        Ok(self.0.view().subtree_size(self.number(vertex)?))
    }

    fn spine(&self, number: i64) -> PyResult<SpineFacts<'_>> {
        let count = self.0.info().spines as i64;
        if !(0..count).contains(&number) {
            return Err(PyIndexError::new_err(format!(
                "the spines are 0 to {}, not {number}",
                count - 1
            )));
        }
        let spine = self.0.view().spine(number as u32);
        let vertices =
            (0..).map_while(|position| spine.vertex(position)).map(|vertex| self.id(vertex));
        Ok((
            vertices.collect(),
            spine.parent(),
            spine.entry().map(|entry| self.id(entry)),
            spine.pathwidth(),
        ))
    }

    fn spine_of(&self, vertex: &str) -> PyResult<(u32, u32)> {
        let (spine, position) = self.0.view().spine_of(self.number(vertex)?);
        Ok((spine.number(), position))
    }

    fn first_centroid(&self) -> &str {
        self.id(self.0.view().first_centroid())
    }

    fn next_centroid(&self, centroid: &str, answer: &str) -> PyResult<&str> {
        let (view, [from, to]) = (self.0.view(), [self.number(centroid)?, self.number(answer)?]);
        if view.distance(from, to) != 1 {
            return Err(kspine::Error::Invalid(format!(
                "{answer:?} is not a neighbour of {centroid:?}"
            )))
            .or_raise();
        }
        Ok(self.id(view.next_centroid(from, to)))
    }
}
