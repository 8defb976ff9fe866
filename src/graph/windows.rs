//! Access to a graph that is larger than memory, by keeping a *window* of each adjacency list in
//! memory.
//!
//! A window holds the next few neighbours in a list that the search has not yet seen. One pass over
//! the file fills all the windows. If each window is the same fraction of its list, a search uses
//! them all up at about the same time. So each vertex gets a few entries, to even out chance, and
//! the rest of the memory is divided in proportion to degree. A larger memory budget makes the
//! windows longer and the passes fewer.

use std::sync::Mutex;

use super::list_file::ListFile;
use super::{Adjacency, Bits, Csr, Graph, Node};
use crate::base::cpu::prefetch;
use crate::base::error::Result;
use crate::base::memory::zeroed;
use crate::base::parallel::lock;
use crate::base::sums::counts_to_starts;
use crate::disk::Sealed;

/// The most arcs that are read from disk at once when a single list's window runs out.
const STRETCH: usize = 4 << 10;

/// The result of asking a vertex's window for its next unseen neighbour.
pub enum WindowLookup {
    Is(Node),
    None,
    /// The window is used up, but the list has more neighbours on disk.
    Unknown,
}

pub struct Windows<'a> {
    file: &'a Sealed,
    /// The CSR's offsets. They are copied into memory, since passes over the file would evict the
    /// mapped offsets from the page cache.
    offsets: Vec<u64>,
    /// For each vertex, the index in `slots` at which its slot (the space for its window) starts. A
    /// slot may be empty. Otherwise its first word is the index within the slot at which the window
    /// begins, and the window runs to the end of the slot.
    starts: Vec<u32>,
    slots: Vec<Node>,
    /// For each vertex, the index in its adjacency list of the first neighbour after its window.
    resumes: Vec<u32>,
    /// The most 32-bit words that `slots` may hold.
    capacity: usize,
    buffer: Vec<Node>,
}

impl<'a> Windows<'a> {
    /// The bytes a vertex for `offsets`, `starts` and `resumes`. The slots are extra.
    pub const BYTES_A_VERTEX: usize = 16;

    /// Creates empty windows, which may use up to `room` bytes once they are filled.
    pub fn new(graph: &'a Graph, room: usize) -> Self {
        let nodes = graph.csr().len();
        Self {
            file: graph.sealed(),
            offsets: graph.csr().offsets().to_vec(),
            starts: vec![0; nodes + 1],
            slots: Vec::new(),
            resumes: vec![0; nodes],
            capacity: (room / 4).min(u32::MAX as usize / 16 * 15),
            buffer: Vec::new(),
        }
    }

    pub fn room(&self) -> usize {
        4 * self.capacity
    }

    fn lists(&self) -> ListFile<'_> {
        ListFile { file: self.file, offsets: &self.offsets }
    }

    /// Empties every window, and frees the memory of the slots.
    pub fn clear(&mut self) {
        self.slots = Vec::new();
        self.starts.fill(0);
        self.resumes.fill(0);
    }

    /// Divides the capacity into one slot for each of `nodes`, and returns the total number of
    /// words in the slots.
    fn divide(&mut self, nodes: &[Node]) -> usize {
        // Three tenths of the capacity are shared equally. A slot gets at least two words: one for
        // the index of its window's start, and one for a neighbour.
        let each = (self.capacity / nodes.len().max(1) * 3 / 10).max(2);
        let wanted = |node: &Node| (1 + self.degree(*node)).saturating_sub(each);
        let fixed: usize = nodes.iter().map(|&node| (1 + self.degree(node)).min(each)).sum();
        let share = self.capacity.saturating_sub(fixed) as f64
            / nodes.iter().map(wanted).sum::<usize>().max(1) as f64;
        self.starts.fill(0);
        // Slot sizes are rounded down, and the fraction that is lost is carried to the next slot.
        let mut carry = 0.0;
        for &node in nodes {
            let whole = 1 + self.degree(node);
            carry += share.min(1.0) * whole.saturating_sub(each) as f64;
            let size = (each + carry as usize).min(whole);
            carry = carry.fract();
            self.starts[node.index()] = size as u32;
        }
        counts_to_starts(&mut self.starts) as usize
    }

    /// Fills the windows of `nodes`, in one pass over their lists, and leaves all other vertices
    /// without a window. `nodes` must be in ascending order. `advance` is called with the number of
    /// nodes in each finished batch.
    pub fn fill(
        &mut self,
        nodes: &[Node],
        seen: &Bits,
        advance: &(dyn Fn(usize) + Sync),
    ) -> Result<()> {
        let length = self.divide(nodes);
        if self.slots.len() < length {
            self.slots = Vec::new();
            self.slots = zeroed(length + length / 256);
        }
        self.resumes.fill(0);
        let (starts, lists) = (&self.starts, ListFile { file: self.file, offsets: &self.offsets });
        let shared = Mutex::new((&mut self.slots, &mut self.resumes));
        lists.read(nodes, &|nodes, csr| {
            // Vertices that are not in the batch but lie within its range have empty slots, so the
            // batch's slots are contiguous.
            let (first, last) = (nodes[0].index(), nodes[nodes.len() - 1].index());
            let mut slots = vec![Node(0); (starts[last + 1] - starts[first]) as usize];
            let fill = |&node: &Node| {
                let at = |index: usize| (starts[index] - starts[first]) as usize;
                fill_slot(
                    &mut slots[at(node.index())..at(node.index() + 1)],
                    csr.neighbours(node),
                    seen,
                )
            };
            let resumes: Vec<_> = nodes.iter().map(fill).collect();
            advance(nodes.len());
            let (all_slots, all_resumes) = &mut *lock(&shared);
            all_slots[starts[first] as usize..][..slots.len()].copy_from_slice(&slots);
            for (node, resume) in nodes.iter().zip(resumes) {
                all_resumes[node.index()] = resume as u32;
            }
        })
    }

    #[inline]
    fn slot(&self, node: Node) -> std::ops::Range<usize> {
        self.starts[node.index()] as usize..self.starts[node.index() + 1] as usize
    }

    /// Takes the lowest unseen neighbour of `node` out of its window.
    #[inline]
    pub fn take(&mut self, node: Node, seen: &Bits) -> WindowLookup {
        let range = self.slot(node);
        let slot = &mut self.slots[range];
        prefetch(slot, 16);
        if let Some(&Node(first)) = slot.first() {
            let found = seen.first_absent(bytemuck::cast_slice(&slot[first as usize..]));
            slot[0].0 = found.map_or(slot.len() as u32, |skipped| first + skipped as u32 + 1);
            if found.is_some() {
                return WindowLookup::Is(slot[slot[0].index() - 1]);
            }
        }
        if self.unread(node).is_empty() { WindowLookup::None } else { WindowLookup::Unknown }
    }

    /// The range of arcs in the file that follows the window of `node`, up to `STRETCH` arcs long.
    fn unread(&self, node: Node) -> std::ops::Range<usize> {
        let start = self.offsets[node.index()] as usize + self.resumes[node.index()] as usize;
        start..(self.offsets[node.index() + 1] as usize).min(start + STRETCH)
    }

    /// Asks the system to start reading the arcs that follow the window of `node`, and returns at
    /// once.
    pub fn will_need(&self, node: Node) {
        self.lists().will_need(self.unread(node));
    }

    /// Reads the next part of the list of `node` from disk, once its window is used up. Returns the
    /// lowest unseen neighbour in that part, if there is one, and refills the window with the
    /// unseen neighbours after it.
    pub fn read_on(&mut self, node: Node, seen: &Bits) -> Result<Option<Node>> {
        let (unread, slot) = (self.unread(node), self.slot(node));
        let lists = ListFile { file: self.file, offsets: &self.offsets };
        let list = lists.load(unread, &mut self.buffer)?;
        let found = seen.first_absent(bytemuck::cast_slice(list));
        let passed = found.map_or(list.len(), |position| position + 1);
        let windowed = fill_slot(&mut self.slots[slot], &list[passed..], seen);
        self.resumes[node.index()] += (passed + windowed) as u32;
        Ok(found.map(|position| list[position]))
    }
}

/// Fills a slot's window with the first unseen nodes of `list`, and returns how many entries of
/// `list` it has consumed.
#[inline]
fn fill_slot(slot: &mut [Node], list: &[Node], seen: &Bits) -> usize {
    let Some((first, window)) = slot.split_first_mut() else { return 0 };
    let (mut filled, mut covered) =
        (0, seen.first_absent(bytemuck::cast_slice(list)).unwrap_or(list.len()));
    while filled < window.len() && covered < list.len() {
        window[filled] = list[covered];
        filled += usize::from(!seen.contains(list[covered].0));
        covered += 1;
    }
    let unused = window.len() - filled;
    if unused > 0 {
        window.copy_within(..filled, unused);
    }
    *first = Node(1 + unused as u32);
    covered
}

/// This is valid only for windows that were filled while no vertex was seen, and from which nothing
/// has been taken. Each window is then the start of its adjacency list.
impl Adjacency for Windows<'_> {
    fn len(&self) -> usize {
        self.resumes.len()
    }

    fn arcs(&self) -> u64 {
        self.offsets[self.len()]
    }

    #[inline]
    fn degree(&self, node: Node) -> usize {
        (self.offsets[node.index() + 1] - self.offsets[node.index()]) as usize
    }

    #[inline]
    fn head(&self, node: Node) -> &[Node] {
        let slot = &self.slots[self.slot(node)];
        &slot[slot.first().map_or(0, |first| first.index())..]
    }

    fn read(&self, nodes: &[Node], each: &(dyn Fn(&[Node], Csr<'_>) + Sync)) -> Result<()> {
        self.lists().read(nodes, each)
    }
}
