//! Trees made in memory, with no files.

use std::collections::HashMap;
use std::fmt::Display;

use super::decompose::span;
use crate::base::error::{Error, Result};
use crate::base::parallel::on_threads;
use crate::disk::Home;
use crate::graph::{self, BuildContext};
use crate::store::roots::RootChoice;
use crate::store::tree_kinds::Method;
use crate::store::{DEFAULT_MEMORY, Tree};
use crate::tree::{Dag, first_reached};

impl Tree {
    /// The tree with these edges. A vertex's id is the text that its `Display` implementation
    /// writes.
    ///
    /// ```
    /// let tree = kspine::Tree::from_edges([("pump", "valve"), ("valve", "tank")])?;
    /// assert_eq!(tree.toward("pump", "tank")?, "valve");
    /// # Ok::<(), kspine::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the edges are not those of one tree. [`Builder`](crate::Builder) spans any graph.
    pub fn from_edges<V: Display>(edges: impl IntoIterator<Item = (V, V)>) -> Result<Self> {
        Self::of_edges(edges, None)
    }

    /// As [`from_edges`](Self::from_edges), with the root that [yes/no
    /// questions](crate::Question::Under) need.
    ///
    /// # Errors
    /// If the edges are not those of one tree, or the root is not on any of them.
    pub fn from_rooted_edges<V: Display>(
        root: V,
        edges: impl IntoIterator<Item = (V, V)>,
    ) -> Result<Self> {
        Self::of_edges(edges, Some(&root.to_string()))
    }

    fn of_edges<V: Display>(
        edges: impl IntoIterator<Item = (V, V)>,
        root: Option<&str>,
    ) -> Result<Self> {
        let (mut names, mut positions) = (Vec::new(), HashMap::new());
        let mut position = |vertex: V| {
            *positions.entry(vertex.to_string()).or_insert_with_key(|name| {
                names.push(name.clone());
                names.len() - 1
            })
        };
        let edges: Vec<_> = edges.into_iter().map(|(a, b)| [position(a), position(b)]).collect();
        Self::in_memory(&names, &edges, root)
    }

    /// The tree in which vertex `i` has the `i`th parent. The ids are `0`, `1`, `2` and so on, and
    /// the one vertex without a parent is the root.
    ///
    /// ```
    /// let tree = kspine::Tree::from_parents([None, Some(0), Some(0), Some(2)])?;
    /// assert_eq!(tree.distance("1", "3")?, 3);
    /// # Ok::<(), kspine::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a parent is out of range, or the parents do not form one tree.
    pub fn from_parents(parents: impl IntoIterator<Item = Option<usize>>) -> Result<Self> {
        let parents: Vec<_> = parents.into_iter().collect();
        let names: Vec<_> = (0..parents.len()).map(|vertex| vertex.to_string()).collect();
        let edges: Vec<_> = parents
            .iter()
            .zip(0..)
            .filter_map(|(parent, child)| Some([child, (*parent)?]))
            .collect();
        if let Some([child, parent]) = edges.iter().find(|[_, parent]| *parent >= names.len()) {
            return Err(Error::Invalid(format!(
                "the parent of {child} is {parent}, which is not a vertex"
            )));
        }
        Self::in_memory(
            &names,
            &edges,
            parents.iter().position(Option::is_none).map(|root| &*names[root]),
        )
    }

    /// The tree of a history of commits. `ids[0]` is the newest commit. Each edge leads from a
    /// commit to a parent, as indices into `ids`, and a commit's edges are in the order of its
    /// parents. Yes/no questions follow these edges, and not just the tree's. `bottom` is an old
    /// commit at which the test should pass.
    pub(crate) fn of_history(ids: &[String], edges: &[[u32; 2]], bottom: &str) -> Result<Self> {
        let tree = Self::in_memory(ids, &first_reached(ids.len(), edges), Some(&ids[0]))?;
        let vertices = ids.iter().map(|id| tree.vertex(id)).collect::<Result<Vec<_>>>()?;
        let edges = edges.iter().map(|edge| edge.map(|end| vertices[end as usize])).collect();
        let mut dag = Dag::new(ids.len() as u32, edges);
        dag.bottom = tree.vertex(bottom)?;
        Ok(Self { dag: dag.into(), ..tree })
    }

    fn in_memory(names: &[String], edges: &[[usize; 2]], root: Option<&str>) -> Result<Self> {
        // Union-find, to name the edge that closes a cycle.
        let mut leaders: Vec<usize> = (0..names.len()).collect();
        for &edge in edges {
            let [a, b] = edge.map(|mut vertex| {
                while leaders[vertex] != vertex {
                    leaders[vertex] = leaders[leaders[vertex]];
                    vertex = leaders[vertex];
                }
                vertex
            });
            if a == b {
                let [a, b] = edge.map(|vertex| &names[vertex]);
                return Err(Error::Invalid(format!(
                    "not a tree: the edge from {a:?} to {b:?} closes a cycle"
                )));
            }
            leaders[a] = b;
        }
        match names.len() - edges.len() {
            1 => {
                let context = BuildContext {
                    home: Home::Memory,
                    scratch: "".as_ref(),
                    memory: DEFAULT_MEMORY as usize,
                    progress: &(),
                };
                let root = root.map_or(RootChoice::Peripheral, RootChoice::Named);
                // Use one thread for a small tree: building it takes less time than starting many
                // threads.
                on_threads(usize::from(names.len() < 1 << 16), || {
                    span(graph::in_memory(names, edges)?, root, Method::default(), false, context)
                })
            }
            0 => Err(Error::Invalid("not a tree: there are no vertices".into())),
            parts => Err(Error::Invalid(format!(
                "not a tree: the vertices fall into {parts} separate parts"
            ))),
        }
    }
}
