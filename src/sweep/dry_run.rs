//! What a sweep would do, and the disk that it would need, found without writing to its folder.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::config::dataset::{Entry, Input, Root, Variant};
use super::config::document::Config;
use super::config::throughput::TimingPlan;
use super::runner::Runner;
use super::saved::stores::Stores;
use super::saved::units::Unit;
use crate::base::error::{Error, Result};
use crate::base::words::{counted, grouped, printable};
use crate::eval::Lineup;
use crate::input::{self, INTERNED, Key, ReadContext, Sink, Source, Ticket};
use crate::report::TextTable;
use crate::store::{Method, Tree, is_store};

// The size of a store: the graph and its ids, which all roots share, and the tables of each tree.
const GRAPH_BYTES_AN_EDGE: u64 = 8;
const GRAPH_BYTES_A_VERTEX: u64 = 24;
const TREE_BYTES_A_VERTEX: u64 = 70;
// The scratch space of a build: the edges while they are sorted, and a generated graph's text.
const SPILL_BYTES_AN_EDGE: u64 = 12;
const TEXT_BYTES_AN_EDGE: u64 = 16;

pub struct Plan {
    pub table: TextTable,
    /// The disk space for the stores that are still to be built.
    pub store_bytes: u64,
    /// The most scratch space that is needed at any one time, besides the stores.
    pub scratch_bytes: u64,
    /// Lines that list the programs which the sweep would run. There may be none.
    pub programs: String,
    /// Why datasets would fail.
    pub failures: Vec<String>,
    /// The vertices and edges of each graph that has no store yet, by the path of that store.
    surveyed: HashMap<PathBuf, (u64, u64)>,
    /// The other trees that are to be built of those graphs.
    planned: HashSet<(PathBuf, Root, String)>,
}

/// Counts edges and keeps none.
#[derive(Default)]
struct Census {
    edges: AtomicU64,
    /// One more than the largest id that is a small number.
    numbers: AtomicU64,
}

impl Sink for Census {
    fn ticket(&self) -> Ticket {
        Ticket(0)
    }

    fn push_at(&self, _: Ticket, edges: &[[Key; 2]]) -> Result<()> {
        let largest = edges.as_flattened().iter().filter(|&&key| key < INTERNED).max();
        self.numbers.fetch_max(largest.map_or(0, |&key| u64::from(key) + 1), Relaxed);
        self.edges.fetch_add(edges.len() as u64, Relaxed);
        Ok(())
    }

    fn clear(&self) {
        self.edges.store(0, Relaxed);
        self.numbers.store(0, Relaxed);
    }
}

/// At most how many vertices and edges an entry's graph has.
fn survey(entry: &Entry, sweep: Runner<'_>) -> Result<(u64, u64)> {
    let paths = match &entry.source {
        Input::Generated(generator) => return Ok((generator.vertices(), generator.edges())),
        Input::Paths(paths, _) => paths,
    };
    let (census, scratch) = (Census::default(), std::env::temp_dir());
    let job = ReadContext {
        options: &entry.experiment.read_options,
        root: None,
        sink: &census,
        scratch: &scratch,
        memory: entry.memory as usize,
        progress: sweep.progress,
    };
    let reading = input::read(Source::Paths(paths), &job)?;
    let (pushed, facts) = (census.edges.into_inner(), reading.facts);
    if pushed == 0 {
        return Err(Error::input(&reading.name, None, "the file has no edges"));
    }
    let ids = (census.numbers.into_inner() + reading.labels.len() as u64).min(2 * pushed);
    let entries = pushed - facts.lone;
    Ok((facts.declared.unwrap_or(ids), if facts.mirrored { entries.div_ceil(2) } else { entries }))
}

pub fn plan(config: &Config, sweep: Runner<'_>) -> Plan {
    let table = TextTable::new("Plan", ["Run", "Vertices", "Edges", "Store", "Work"]);
    let programs = config.timing.iter().flat_map(|timing| &timing.comparing.rivals);
    let programs = programs.map(|(name, program)| {
        let how = if program.is_kspine() { "the rival" } else { "the command" };
        printable(&format!("It would run {how} {name}: {program}")).into_owned() + "\n"
    });
    let programs = programs.collect();
    let (failures, surveyed, planned) = Default::default();
    let mut plan =
        Plan { table, store_bytes: 0, scratch_bytes: 0, programs, failures, surveyed, planned };
    for entry in config.entries.iter().filter(|entry| entry.is_wanted) {
        if let Err(error) = plan.add(entry, config.timing.as_ref(), sweep) {
            plan.failures.push(format!("{} would fail: {error}", entry.name()));
        }
    }
    plan
}

impl Plan {
    fn add(&mut self, entry: &Entry, timing: Option<&TimingPlan>, sweep: Runner<'_>) -> Result<()> {
        let stores = Stores::new(entry, sweep)?;
        let open = |path: &std::path::Path| {
            is_store(path).then(|| Tree::open(path).ok().map(Arc::new)).flatten()
        };
        let base = if stores.is_given { Some(stores.base()?) } else { open(&stores.base) };
        let (vertices, edges) = match (&base, self.surveyed.get(&stores.base)) {
            (Some(tree), _) => (tree.info().vertices, tree.info().edges),
            (None, Some(&size)) => size,
            (None, None) => survey(entry, sweep)?,
        };
        let text = if matches!(entry.source, Input::Generated(_)) { TEXT_BYTES_AN_EDGE } else { 0 };
        let building = (SPILL_BYTES_AN_EDGE + text) * edges;
        let store =
            GRAPH_BYTES_AN_EDGE * edges + (GRAPH_BYTES_A_VERTEX + TREE_BYTES_A_VERTEX) * vertices;
        if base.is_none() && self.surveyed.insert(stores.base.clone(), (vertices, edges)).is_none()
        {
            self.store_bytes += store;
            self.scratch_bytes = self.scratch_bytes.max(building);
        }
        if let Some(timing) = timing.filter(|timing| timing.covers(entry)) {
            // A timed build makes a store in scratch, and each kspine keeps one for its searches.
            let rivals = timing.comparing.rivals.iter().filter(|(_, program)| program.is_kspine());
            let kept = rivals.count() as u64 + u64::from(timing.comparing.has_kspine_rival());
            self.scratch_bytes = self.scratch_bytes.max(building + (1 + kept) * store);
        }
        // Repeats and self-loops are found only by building.
        let size =
            |count| format!("{}{}", if base.is_some() { "" } else { "at most " }, grouped(count));
        for run in entry.variants() {
            let method = Method::new(run.tree.unwrap_or_default(), run.seed);
            let place = base.as_ref().map(|base| stores.place(base, &run));
            let is_default = run.root == Root::Peripheral && method == Method::default();
            let is_base = place.as_ref().map_or(is_default, Option::is_none);
            let other = place.flatten().and_then(|(path, ..)| open(&path));
            let tree = if is_base { base.as_ref() } else { other.as_ref() };
            let store = (stores.base.clone(), run.root.clone(), method.to_string());
            if !is_base && tree.is_none() && self.planned.insert(store) {
                self.store_bytes += TREE_BYTES_A_VERTEX * vertices;
                // A random tree is that of a shuffled copy of the graph.
                let copy =
                    method.seed.map_or(0, |_| (SPILL_BYTES_AN_EDGE + GRAPH_BYTES_AN_EDGE) * edges);
                self.scratch_bytes = self.scratch_bytes.max(copy);
            }
            let store = if tree.is_some() { "built" } else { "to build" };
            let work = work(entry, &run, tree, sweep)?;
            self.table.rows.push(vec![run.name, size(vertices), size(edges), store.into(), work]);
        }
        Ok(())
    }
}

/// What is left to do of one variant, in words.
fn work(
    entry: &Entry,
    variant: &Variant,
    tree: Option<&Arc<Tree>>,
    sweep: Runner<'_>,
) -> Result<String> {
    let strategies =
        counted(Lineup::of(&entry.experiment).built_in.len() as u64, "strategy", "strategies");
    let distances = match (tree, &entry.experiment.distances) {
        _ if entry.has_pairs() || entry.lower_bound().is_some() => {
            return Ok(format!("the given pairs, {strategies}"));
        }
        (Some(tree), _) => {
            let run = Runner { progress: &(), ..sweep }.new_run(entry, variant, tree, None)?;
            let (distances, mut left) = (run.distances(), 0);
            for &distance in &distances {
                let unit = Unit::at_distance(sweep.out, &run, distance)?;
                left += usize::from(!unit.missing(&run).is_empty());
            }
            format!("{left} of {} distances left", distances.len())
        }
        (None, Some(distances)) => counted(distances.count(), "distance", "distances"),
        (None, None) => "the default distances".into(),
    };
    Ok(format!("{distances}, {} samples, {strategies}", entry.experiment.samples_or_default()))
}
