//! [`View`], which gives access to a tree by vertex numbers instead of ids, for strategies that are
//! written outside kspine.

use super::tree::{Tables, Tree};
use crate::spine::{self, SpineId, Spines};
use crate::tree::Vertex;

/// A tree whose vertices are the numbers from 0, with its spines and centroids. It reads the tree's
/// tables in place, and a method takes constant time unless it says otherwise.
///
/// The root is 0, and the numbers are a preorder: the subtree of `v` is the range from `v` to
/// `v + subtree_size(v)`. A method panics if it is given a number that is no vertex.
///
/// ```
/// let tree = kspine::Tree::from_parents([None, Some(0), Some(0), Some(2)])?;
/// let view = tree.view();
/// let leaf = view.vertex("3").unwrap();
/// assert_eq!((view.depth(leaf), view.id(view.toward(0, leaf))), (2, "2"));
/// # Ok::<(), kspine::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct View<'t> {
    tree: &'t Tree,
    tables: Tables<'t>,
}

impl Tree {
    /// A view of the tree that names vertices by numbers, which is far quicker than using ids.
    pub fn view(&self) -> View<'_> {
        View { tree: self, tables: self.tables() }
    }
}

impl<'t> View<'t> {
    /// The number of vertices.
    #[inline]
    pub fn vertex_count(&self) -> u32 {
        self.tables.shape.len()
    }

    /// The id that a vertex has in the graph.
    pub fn id(&self, vertex: u32) -> &'t str {
        self.tree.id(Vertex(vertex))
    }

    /// The vertex with this id, in `O(log n)`.
    pub fn vertex(&self, id: &str) -> Option<u32> {
        Some(self.tree.find(id)?.0)
    }

    /// The parent of `vertex`, or `None` for the root.
    #[inline]
    pub fn parent(&self, vertex: u32) -> Option<u32> {
        Some(self.tables.shape.parent(Vertex(vertex))?.0)
    }

    /// The children of `vertex`, starting with the one whose subtree is tallest.
    #[inline]
    pub fn children(&self, vertex: u32) -> impl Iterator<Item = u32> {
        self.tables.shape.children(Vertex(vertex)).map(|child| child.0)
    }

    /// The parent, and then the children.
    #[inline]
    pub fn neighbours(&self, vertex: u32) -> impl Iterator<Item = u32> {
        self.tables.shape.neighbours(Vertex(vertex)).map(|next| next.0)
    }

    /// The number of edges between the root and `vertex`.
    #[inline]
    pub fn depth(&self, vertex: u32) -> u32 {
        self.tables.shape.depth(Vertex(vertex))
    }

    /// The number of vertices in the subtree of `vertex`, including `vertex`.
    #[inline]
    pub fn subtree_size(&self, vertex: u32) -> u32 {
        self.tables.shape.size(Vertex(vertex))
    }

    /// The number of edges between two vertices. It takes a few steps in practice, and `O(√n)` at
    /// worst.
    #[inline]
    pub fn distance(&self, a: u32, b: u32) -> u32 {
        self.tables.shape.distance(Vertex(a), Vertex(b))
    }

    /// The neighbour of `from` on the path to `to`, or `from` if they are the same. It takes as
    /// long as [`distance`](Self::distance).
    #[inline]
    pub fn toward(&self, from: u32, to: u32) -> u32 {
        assert!(to < self.vertex_count(), "{to} is not a vertex");
        self.tables.shape.toward(Vertex(from), Vertex(to)).0
    }

    /// The spine with this number. The spine of the whole tree is number 0, and a parent is
    /// numbered before its children. [`Info::spines`](crate::Info::spines) says how many spines
    /// there are.
    #[inline]
    pub fn spine(&self, number: u32) -> Spine<'t> {
        let spines = self.tables.spines;
        Spine { number, record: *spines.get(SpineId(number)), spines }
    }

    /// The spine that a vertex is on, and its position there.
    #[inline]
    pub fn spine_of(&self, vertex: u32) -> (Spine<'t>, u32) {
        let position = self.tables.spines.seat(Vertex(vertex));
        let spine = self.spine(position.spine.0);
        (spine, position.slot - spine.record.first)
    }

    /// A centroid of the whole tree.
    #[inline]
    pub fn first_centroid(&self) -> u32 {
        self.tables.centroids.first().0
    }

    /// A centroid of the component that can still hold the target, once a query at `centroid` has
    /// been answered with its neighbour `answer`. The result is meaningful only in a search that
    /// started at [`first_centroid`](Self::first_centroid) and has followed this method since.
    #[inline]
    pub fn next_centroid(&self, centroid: u32, answer: u32) -> u32 {
        self.tables.centroids.after(Vertex(centroid), Vertex(answer)).0
    }
}

/// A path whose removal from its *component* leaves only components of smaller pathwidth. The
/// spines of those smaller components are this spine's children.
#[derive(Clone, Copy)]
pub struct Spine<'t> {
    number: u32,
    record: spine::Spine,
    spines: Spines<'t>,
}

impl Spine<'_> {
    /// Its number, for [`View::spine`].
    #[inline]
    pub fn number(&self) -> u32 {
        self.number
    }

    /// The number of its vertices.
    #[inline]
    pub fn length(&self) -> u32 {
        self.record.last - self.record.first + 1
    }

    /// The vertex at a position counted from 0, if the spine is that long.
    #[inline]
    pub fn vertex(&self, position: u32) -> Option<u32> {
        (position < self.length()).then(|| self.spines.vertex(self.record.first + position).0)
    }

    /// The number of the parent spine, and the position on the parent spine that this spine's
    /// component is joined to. It is `None` for the top spine.
    #[inline]
    pub fn parent(&self) -> Option<(u32, u32)> {
        let parent = Some(self.record.parent).filter(|&parent| parent != SpineId::NONE)?;
        Some((parent.0, self.record.anchor - self.spines.get(parent).first))
    }

    /// The vertex of this spine's component that is adjacent to the parent spine. It is `None` for
    /// the top spine.
    #[inline]
    pub fn entry(&self) -> Option<u32> {
        (self.record.parent != SpineId::NONE).then_some(self.record.entry.0)
    }

    /// The pathwidth of its component.
    #[inline]
    pub fn pathwidth(&self) -> u32 {
        self.record.pathwidth
    }
}

impl std::fmt::Debug for View<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("View").field(self.tree).finish()
    }
}

impl std::fmt::Debug for Spine<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Spine").field("number", &self.number).finish_non_exhaustive()
    }
}
