//! A tree by numbers, for strategies that are written outside kspine.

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
    /// The tree by numbers, which is far quicker than by ids.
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

    /// The root has none.
    #[inline]
    pub fn parent(&self, vertex: u32) -> Option<u32> {
        Some(self.tables.shape.parent(Vertex(vertex))?.0)
    }

    /// The tallest comes first.
    #[inline]
    pub fn children(&self, vertex: u32) -> impl Iterator<Item = u32> {
        self.tables.shape.children(Vertex(vertex)).map(|child| child.0)
    }

    /// The parent, and then the children.
    #[inline]
    pub fn neighbours(&self, vertex: u32) -> impl Iterator<Item = u32> {
        self.tables.shape.neighbours(Vertex(vertex)).map(|next| next.0)
    }

    /// The edges from the root.
    #[inline]
    pub fn depth(&self, vertex: u32) -> u32 {
        self.tables.shape.depth(Vertex(vertex))
    }

    /// The vertices in the subtree, `vertex` included.
    #[inline]
    pub fn subtree_size(&self, vertex: u32) -> u32 {
        self.tables.shape.size(Vertex(vertex))
    }

    /// The edges between two vertices. It takes a few steps in practice, and `O(√n)` at worst.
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

    /// The spine with this number. The whole tree's is 0, and a parent comes before its children.
    /// [`Info::spines`](crate::Info::spines) says how many there are.
    #[inline]
    pub fn spine(&self, number: u32) -> Spine<'t> {
        let spines = self.tables.spines;
        Spine { number, own: *spines.get(SpineId(number)), spines }
    }

    /// The spine that a vertex is on, and its position there.
    #[inline]
    pub fn spine_of(&self, vertex: u32) -> (Spine<'t>, u32) {
        let seat = self.tables.spines.seat(Vertex(vertex));
        let spine = self.spine(seat.spine.0);
        (spine, seat.slot - spine.own.first)
    }

    /// A centroid of the whole tree.
    #[inline]
    pub fn first_centroid(&self) -> u32 {
        self.tables.centroids.first().0
    }

    /// A centroid of what is still possible once `centroid` has answered with a neighbour. It has
    /// this meaning only along a search that started from the first centroid.
    #[inline]
    pub fn next_centroid(&self, centroid: u32, answer: u32) -> u32 {
        self.tables.centroids.after(Vertex(centroid), Vertex(answer)).0
    }
}

/// A path whose removal from its *component* leaves only components of smaller pathwidth. Those
/// have spines of their own, which are its children.
#[derive(Clone, Copy)]
pub struct Spine<'t> {
    number: u32,
    own: spine::Spine,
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
        self.own.last - self.own.first + 1
    }

    /// The vertex at a position counted from 0, if the spine is that long.
    #[inline]
    pub fn vertex(&self, position: u32) -> Option<u32> {
        (position < self.length()).then(|| self.spines.vertex(self.own.first + position).0)
    }

    /// The number of the spine that its component hangs from, and the position there that it hangs
    /// from. The top spine has none.
    #[inline]
    pub fn parent(&self) -> Option<(u32, u32)> {
        let parent = Some(self.own.parent).filter(|&parent| parent != SpineId::NONE)?;
        Some((parent.0, self.own.anchor - self.spines.get(parent).first))
    }

    /// The vertex of its component that is next to the parent spine.
    #[inline]
    pub fn entry(&self) -> Option<u32> {
        (self.own.parent != SpineId::NONE).then_some(self.own.entry.0)
    }

    /// The pathwidth of its component.
    #[inline]
    pub fn pathwidth(&self) -> u32 {
        self.own.pathwidth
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
