//! Builds a graph and its ids, from an input source or from edges in memory.
//!
//! The reader gives each id a 32-bit *key*, and spills the edges to scratch files. If all the ids
//! are small numbers, each is its own key, and its node is its rank. Other ids are interned, and
//! their order is known only at the end of the file. Their edges therefore wait on disk, and take
//! one more pass to be renumbered and partitioned. The external sort then writes the CSR.

use super::bits::Ranks;
use super::order::IdOrder;
use super::sort::{self, Spill};
use super::{Bits, BuildContext, Graph, IdTable, LazyIds, Node, lengths};
use crate::base::error::{Error, Result};
use crate::base::parallel::drop_aside;
use crate::base::progress::stage;
use crate::disk::Home;
use crate::input::{self, Direction, Format, ReadContext, ReadOptions, Source};

/// A graph with its ids.
pub struct BuiltGraph {
    pub graph: Graph,
    pub ids: LazyIds,
    pub origin: Origin,
}

/// Facts about the input that the CSR does not record, such as its format and what was dropped.
#[derive(Default)]
pub struct Origin {
    pub format: String,
    pub read_as: String,
    /// The number of vertices that the file declares but gives no edge. They are counted, but not
    /// stored.
    pub isolated: u64,
    pub self_loops: u64,
    pub repeats: u64,
    /// The vertices without a parent, if the file is a hierarchy.
    pub roots: Vec<u32>,
    /// What the input declares about the direction of its edges. If it declares nothing, `arrows`
    /// may still turn out to be acyclic.
    pub direction: Direction,
    /// The edges in the direction in which they are listed. In a hierarchy, each is
    /// `[child, parent]`. The list is empty if the input has too many edges to keep.
    pub arrows: Vec<[Node; 2]>,
}

impl Origin {
    pub fn memory() -> Self {
        Self { format: "memory".into(), read_as: "edges in memory".into(), ..Self::default() }
    }
}

/// All the edges of a graph, spilled to scratch files but not yet sorted.
pub struct Unsorted<'a> {
    pub spill: Spill<'a>,
    /// The name of the input, for messages.
    pub name: String,
    pub labels: input::Labels,
    pub facts: input::Facts,
    /// Only the format and its description are set so far. `sorted` fills in the rest.
    pub origin: Origin,
}

/// Reads `source`, and sorts its edges into a graph. The vertex with the id `root` gets a node even
/// if the file only declares it and gives it no edge.
pub fn build(
    source: Source<'_>,
    options: &ReadOptions,
    root: Option<&str>,
    context: BuildContext<'_>,
) -> Result<BuiltGraph> {
    let BuildContext { scratch, memory, progress, .. } = context;
    let spill = Spill::new(scratch, memory, options.text_ids);
    let reading = input::read(
        source,
        &ReadContext { options, root, sink: &spill, scratch, memory, progress },
    )?;
    let input::Reading { name, format, facts, labels } = reading;
    let read_as = describe(format, &facts.details);
    let origin = Origin { format: format.to_string(), read_as, ..Origin::default() };
    sorted(Unsorted { spill, name, labels, facts, origin }, options.text_ids, context)
}

pub fn sorted(
    edges: Unsorted<'_>,
    text_ids: bool,
    context: BuildContext<'_>,
) -> Result<BuiltGraph> {
    let Unsorted { spill, name, labels, mut facts, origin } = edges;
    let BuildContext { home, scratch, memory, progress } = context;
    let mut spilled = spill.finish()?;
    if spilled.counts.entries == 0 {
        return Err(Error::input(&name, None, "the file has no edges"));
    }
    let (entries, mut self_loops) = (spilled.counts.entries, spilled.counts.self_loops);

    let (mut interned, children) = (None, facts.children.take());
    let mut arrows = facts.arrows.take();
    let roots;
    if spilled.is_unsplit() {
        let used = std::mem::replace(&mut spilled.used, Bits::new(0));
        let order = IdOrder::new(&used, labels, text_ids || facts.is_text, &mut facts);
        let order = order.map_err(|message| Error::input(&name, None, message))?;
        let renumbered = Spill::new(scratch, memory, false);
        stage(progress, ("renumber", "arcs"), Some(spilled.arcs()), || {
            spilled.copy_to(&renumbered, |key| order.node(key).0, progress)
        })?;
        spilled = renumbered.finish()?;
        // Renumbering can create self-loops, when the ends of an edge are two spellings of one
        // number, such as `1` and `01`.
        self_loops += spilled.counts.self_loops;
        spilled.used = Bits::full(order.ids.len());
        roots = children
            .map(|keys| parentless(order.ids.len(), keys.iter().map(|key| order.node(key).0)));
        arrows.as_flattened_mut().iter_mut().for_each(|key| *key = order.node(*key).0);
        if let Some(log) = &facts.lengths {
            lengths::renumber(log, |key| order.node(key).0)?;
        }
        interned = Some(order.ids);
    } else {
        let ranks = Ranks::new(&spilled.used);
        roots =
            children.map(|keys| parentless(ranks.members, keys.iter().map(|key| ranks.of(key))));
        ranks.replace(arrows.as_flattened_mut());
        if let Some(log) = &facts.lengths {
            lengths::renumber(log, |key| ranks.of(key))?;
        }
    }
    facts.notices.iter().for_each(|notice| progress.notice(&format!("{name}: {notice}")));
    let ids = || match interned {
        Some(ids) => IdTable::put(home, ids).map(LazyIds::Done),
        None => Ok(LazyIds::Numbers(spilled.used.clone())),
    };
    let (graph, ids) = stage(progress, ("sort", "arcs"), Some(spilled.arcs()), || {
        let (graph, ids) = rayon::join(|| sort::sort(&spilled, context), ids);
        Ok((graph?, ids?))
    })?;
    drop_aside(spilled);

    let graph = match &facts.lengths {
        Some(log) => lengths::attach(graph, log, facts.repeats, &name, context)?,
        None => graph,
    };
    let csr = graph.csr();
    let listed = if facts.mirrored { 2 * csr.edges() } else { csr.edges() };
    let origin = Origin {
        isolated: facts.declared.map_or(0, |declared| declared.saturating_sub(csr.len() as u64)),
        self_loops: self_loops - facts.lone,
        repeats: (entries - self_loops).saturating_sub(listed),
        direction: match roots {
            Some(_) if facts.is_history => Direction::Commits,
            Some(_) => Direction::Parents,
            None => Direction::None,
        },
        roots: roots.unwrap_or_default(),
        arrows: bytemuck::cast_vec(arrows),
        ..origin
    };
    Ok(BuiltGraph { graph, ids, origin })
}

/// The nodes that are not among `children`.
fn parentless(nodes: usize, children: impl Iterator<Item = u32>) -> Vec<u32> {
    let mut has_parent = Bits::new(nodes);
    children.for_each(|node| has_parent.insert(node));
    (0..nodes as u32).filter(|&node| !has_parent.contains(node)).collect()
}

fn describe(format: Format, details: &[String]) -> String {
    let details =
        if details.is_empty() { String::new() } else { format!(" ({})", details.join("; ")) };
    format!("{}{details}", format.title())
}

/// Builds a graph in memory, without any file. Each edge is a pair of indices into `names`.
pub fn in_memory(names: &[String], edges: &[[usize; 2]]) -> Result<BuiltGraph> {
    let mut labels = input::Labels::default();
    for name in names {
        input::check_id(name.as_bytes()).map_err(Error::Invalid)?;
        labels.push(name.as_bytes());
    }
    let mut facts = input::Facts { distinct: true, ..input::Facts::default() };
    let no_numbers = Bits::new(0);
    let order = IdOrder::new(&no_numbers, labels, false, &mut facts).map_err(Error::Invalid)?;
    let node = |position: usize| order.node(input::INTERNED + position as u32);
    let both_ways = |&[a, b]: &[usize; 2]| [(node(a), node(b)), (node(b), node(a))];
    let graph = Graph::of_arcs(names.len(), edges.iter().flat_map(both_ways).collect())?;
    Ok(BuiltGraph {
        graph,
        ids: LazyIds::Done(IdTable::put(Home::Memory, order.ids)?),
        origin: Origin::memory(),
    })
}
