//! An enum of the spaces. With a trait object instead, the borrow checker would make a program drop
//! its `Search` before it moves the tree.

use std::ops::Deref;
use std::sync::Arc;

use super::dag::DagSpace;
use super::graph::GraphSpace;
use super::interface::Space;
use super::tree::TreeSpace;

#[derive(Clone)]
pub enum AnySpace<'t> {
    Tree(TreeSpace<'t>),
    Dag(DagSpace<'t>),
    Graph(Arc<GraphSpace<'t>>),
}

impl<'t> AnySpace<'t> {
    pub fn as_dag(&self) -> Option<&DagSpace<'t>> {
        if let Self::Dag(dag) = self { Some(dag) } else { None }
    }
}

impl<'t> Deref for AnySpace<'t> {
    type Target = dyn Space + 't;

    fn deref(&self) -> &Self::Target {
        match self {
            Self::Tree(tree) => tree,
            Self::Dag(dag) => dag,
            Self::Graph(graph) => &**graph,
        }
    }
}
