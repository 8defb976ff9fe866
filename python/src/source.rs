//! Builds trees for Python from files, lists of edges and NumPy arrays, with `kspine::Builder`.

use std::path::PathBuf;

use kspine::{Builder, ReadOptions, Vertices};
use numpy::{Element, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::background::{Events, detached, scoped};
use crate::errors::OrRaise;
use crate::tree::Tree;

/// The settings of a build.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Building {
    root: Option<String>,
    tree: Option<String>,
    seed: u64,
    store: Option<PathBuf>,
    memory: Option<u64>,
    scratch: Option<PathBuf>,
    #[pyo3(from_py_with = doubles)]
    lengths: Option<Vec<f64>>,
}

/// Decodes a `bytes` object as doubles in native byte order. `None` stays `None`.
fn doubles(bytes: &Bound<'_, PyAny>) -> PyResult<Option<Vec<f64>>> {
    let read = |bytes: &[u8]| bytes.as_chunks().0.iter().copied().map(f64::from_ne_bytes).collect();
    Ok(bytes.extract::<Option<&[u8]>>()?.map(read))
}

#[pyfunction]
pub fn parse_size(text: &str) -> PyResult<u64> {
    kspine::parse_size(text).or_raise()
}

#[pyfunction]
pub fn columns_of_ends(names: Vec<String>) -> Option<([usize; 2], bool)> {
    kspine::__columns_of_ends(&names)
}

#[pyfunction]
pub fn column_of_lengths(names: Vec<String>, ends: [usize; 2]) -> Option<usize> {
    kspine::__column_of_lengths(&names, ends)
}

impl Building {
    fn builder<'a>(&'a self, events: &'a Events) -> kspine::Result<Builder<'a>> {
        let kind = self.tree.as_ref().map(|name| name.parse()).transpose()?;
        let builder = kind.into_iter().fold(Builder::new().seed(self.seed), Builder::tree);
        let builder = self.root.iter().fold(builder, Builder::root);
        let builder = self.store.iter().fold(builder, Builder::store);
        let builder = self.memory.into_iter().fold(builder, Builder::memory);
        let builder = self.lengths.as_deref().into_iter().fold(builder, Builder::lengths);
        Ok(self
            .scratch
            .iter()
            .fold(builder, Builder::scratch)
            .threads(events.threads)
            .progress(events))
    }
}

/// The options for reading a file, which override what would be detected.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Reading {
    file_root: bool,
    columns: Option<[String; 2]>,
    options: Vec<(String, String)>,
}

#[pyfunction]
pub fn open(
    paths: Vec<PathBuf>,
    reading: Reading,
    building: Building,
    listener: &Bound<'_, PyAny>,
) -> PyResult<Tree> {
    detached(listener, move |events| {
        let builder = building.builder(events)?;
        let builder = if reading.file_root { builder.file_root() } else { builder };
        let mut options = ReadOptions::default();
        options.columns = reading.columns;
        reading.options.iter().try_for_each(|(key, text)| options.set(key, text))?;
        builder.options(options).read_parts(paths).and_then(Tree::new)
    })
}

#[pyfunction]
pub fn from_edges(
    edges: Vec<(String, String)>,
    root: Option<String>,
    listener: &Bound<'_, PyAny>,
) -> PyResult<Tree> {
    detached(listener, |_| {
        let tree = match root {
            Some(root) => kspine::Tree::from_rooted_edges(root, edges),
            None => kspine::Tree::from_edges(edges),
        };
        tree.and_then(Tree::new)
    })
}

#[pyfunction]
pub fn from_parents(parents: Vec<Option<usize>>, listener: &Bound<'_, PyAny>) -> PyResult<Tree> {
    detached(listener, |_| kspine::Tree::from_parents(parents).and_then(Tree::new))
}

/// Two lists, or two NumPy arrays of one type. `Lists` is tried first, so that NumPy is imported
/// only if the caller already uses it.
#[derive(FromPyObject)]
pub enum Arrays<'py> {
    Lists(Bound<'py, pyo3::types::PyList>, Bound<'py, pyo3::types::PyList>),
    Narrow(PyReadonlyArray1<'py, i32>, PyReadonlyArray1<'py, i32>),
    Wide(PyReadonlyArray1<'py, i64>, PyReadonlyArray1<'py, i64>),
}

/// Builds a tree from two arrays without copying them. With `vertices`, they are the two ends of
/// the edges. Without, they are the row offsets and the column indices of a CSR matrix.
fn read<I: Element + Copy + Sync + TryInto<u64>>(
    first: &[I],
    second: &[I],
    vertices: Option<Vertices<'_>>,
    building: Building,
    listener: &Bound<'_, PyAny>,
) -> PyResult<Tree> {
    scoped(listener, |events| {
        let builder = building.builder(events)?;
        let tree = match vertices {
            Some(vertices) => builder.read_edges(first, second, vertices),
            None => builder.read_csr(first, second),
        };
        tree.and_then(Tree::new)
    })
}

impl Arrays<'_> {
    fn read(
        self,
        vertices: Option<Vertices<'_>>,
        building: Building,
        listener: &Bound<'_, PyAny>,
    ) -> PyResult<Tree> {
        match self {
            Self::Lists(a, b) => read(
                &a.extract::<Vec<i64>>()?,
                &b.extract::<Vec<_>>()?,
                vertices,
                building,
                listener,
            ),
            Self::Narrow(a, b) => read(a.as_slice()?, b.as_slice()?, vertices, building, listener),
            Self::Wide(a, b) => read(a.as_slice()?, b.as_slice()?, vertices, building, listener),
        }
    }
}

#[pyfunction]
pub fn read_edges(
    ends: Arrays<'_>,
    count: Option<u64>,
    ids: Option<Vec<String>>,
    building: Building,
    listener: &Bound<'_, PyAny>,
) -> PyResult<Tree> {
    let vertices =
        ids.as_deref().map_or(count.map_or(Vertices::Numbers, Vertices::Below), Vertices::Named);
    ends.read(Some(vertices), building, listener)
}

#[pyfunction]
pub fn read_csr(
    rows: Arrays<'_>,
    building: Building,
    listener: &Bound<'_, PyAny>,
) -> PyResult<Tree> {
    rows.read(None, building, listener)
}
