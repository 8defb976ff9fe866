//! A graph that is larger than memory, with a window of each list in memory.
//!
//! A window holds a list's next few unseen neighbours. One pass over the file fills them all. A
//! search uses up the windows of all vertices at about the same time if each is the same share of
//! its list, so that is how the room is divided, after a few places for each to even out chance.

use std::sync::Mutex;

use super::list_file::ListFile;
use super::{Adjacency, Bits, Csr, Graph, Node};
use crate::base::cpu::prefetch;
use crate::base::error::Result;
use crate::base::memory::zeroed;
use crate::base::parallel::lock;
use crate::base::sums::counts_to_starts;
use crate::disk::Sealed;

/// The most arcs that are read at once for one list.
const STRETCH: usize = 4 << 10;

/// What a window says of a vertex's next unseen neighbour.
pub enum Next {
    Is(Node),
    None,
    /// The window is used up, and the list goes on.
    Unknown,
}

pub struct Windows<'a> {
    file: &'a Sealed,
    /// A copy, since passes over the file would push the mapped offsets out of memory.
    offsets: Vec<u64>,
    /// Where each vertex's slot is in `slots`. One that is not empty holds the place within it
    /// where its window begins, and ends with the window.
    starts: Vec<u32>,
    slots: Vec<Node>,
    /// For each vertex, the place in its list after its window.
    resumes: Vec<u32>,
    /// The most words in `slots`.
    capacity: usize,
    buffer: Vec<Node>,
}

impl<'a> Windows<'a> {
    /// The memory for each vertex besides the slots.
    pub const BYTES_A_VERTEX: usize = 16;

    /// Windows that are all empty, with `room` bytes to fill.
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

    /// Empties every window, and frees their room.
    pub fn clear(&mut self) {
        self.slots = Vec::new();
        self.starts.fill(0);
        self.resumes.fill(0);
    }

    /// Divides the room among `nodes`, and returns how much they take.
    fn divide(&mut self, nodes: &[Node]) -> usize {
        // At least the slot's first word, and one place.
        let each = (self.capacity / nodes.len().max(1) * 3 / 10).max(2);
        let wanted = |node: &Node| (1 + self.degree(*node)).saturating_sub(each);
        let fixed: usize = nodes.iter().map(|&node| (1 + self.degree(node)).min(each)).sum();
        let share = self.capacity.saturating_sub(fixed) as f64
            / nodes.iter().map(wanted).sum::<usize>().max(1) as f64;
        self.starts.fill(0);
        // What rounding takes from one slot goes to the next.
        let mut owed = 0.0;
        for &node in nodes {
            let whole = 1 + self.degree(node);
            owed += share.min(1.0) * whole.saturating_sub(each) as f64;
            let size = (each + owed as usize).min(whole);
            owed = owed.fract();
            self.starts[node.index()] = size as u32;
        }
        counts_to_starts(&mut self.starts) as usize
    }

    /// Gives the ascending `nodes` new windows, and all others none, in one pass over their lists.
    /// `advance` hears of each few nodes that are done.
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
            // The vertices between these have no slots, so the slots of these are consecutive.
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
    pub fn take(&mut self, node: Node, seen: &Bits) -> Next {
        let range = self.slot(node);
        let slot = &mut self.slots[range];
        prefetch(slot, 16);
        if let Some(&Node(first)) = slot.first() {
            let found = seen.first_absent(bytemuck::cast_slice(&slot[first as usize..]));
            slot[0].0 = found.map_or(slot.len() as u32, |skipped| first + skipped as u32 + 1);
            if found.is_some() {
                return Next::Is(slot[slot[0].index() - 1]);
            }
        }
        if self.unread(node).is_empty() { Next::None } else { Next::Unknown }
    }

    /// The next arcs of a list after its window.
    fn unread(&self, node: Node) -> std::ops::Range<usize> {
        let start = self.offsets[node.index()] as usize + self.resumes[node.index()] as usize;
        start..(self.offsets[node.index() + 1] as usize).min(start + STRETCH)
    }

    /// Starts to read what follows a window, without waiting for it.
    pub fn will_need(&self, node: Node) {
        self.lists().will_need(self.unread(node));
    }

    /// Reads on in a list whose window is used up, and renews that window. Returns the lowest
    /// unseen neighbour, if it comes upon one.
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

/// Makes a window of the first unseen nodes in `list`, and returns how much of `list` that covers.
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

/// Windows are the heads of their lists if they were filled with nothing seen, and none is used.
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
