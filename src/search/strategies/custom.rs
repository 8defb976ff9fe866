//! Strategies that users write, and the oracle that counts their queries and catches their faults.

use std::panic::{AssertUnwindSafe, RefUnwindSafe, UnwindSafe, catch_unwind, resume_unwind};

use crate::base::error::panic_message;
use crate::base::words::grouped;
use crate::search::query::{Answer, Reply};
use crate::search::settings::costs::Costs;
use crate::store::View;
use crate::tree::{Shape, Vertex};

/// A strategy of your own, which an [`Experiment`](crate::Experiment) scores on the same pairs as
/// the built-in ones. Several threads search with it at once. A [`Sweep`](crate::Sweep) and a
/// [`Setup`](crate::Setup) take one too.
///
/// ```
/// use kspine::{CustomStrategy, Experiment, Oracle, Stop, Tree, View};
///
/// struct Walk;
///
/// impl CustomStrategy for Walk {
///     fn name(&self) -> &str {
///         "walk"
///     }
///
///     fn search(&self, _: &View, prediction: u32, oracle: &mut Oracle) -> Result<(), Stop> {
///         let mut vertex = prediction;
///         loop {
///             vertex = oracle.ask(vertex)?;
///         }
///     }
/// }
///
/// let path = Tree::from_edges((0..100).map(|i| (i, i + 1)))?;
/// let rows = Experiment::new().strategies([]).custom(&Walk).distances([7]).run(&path)?;
/// assert_eq!((rows[0].name(), rows[0].mean), ("walk", 8.0));
/// # Ok::<(), kspine::Error>(())
/// ```
pub trait CustomStrategy: Sync {
    /// Its name in the results. It must differ from every other strategy's.
    fn name(&self) -> &str;

    /// A text that changes whenever the strategy's queries may, such as its source. A report records
    /// the hash of this text.
    fn version(&self) -> Option<&str> {
        None
    }

    /// Asks queries until the oracle returns [`Stop`], which it does when the target is asked. To
    /// return before that is an error, and so is a panic. If the search has several guesses,
    /// `prediction` is the heaviest, and [`Oracle::guesses`] has them all.
    ///
    /// # Errors
    /// The [`Stop`] that the oracle gave, which `?` passes on.
    fn search(&self, tree: &View<'_>, prediction: u32, oracle: &mut Oracle<'_>)
    -> Result<(), Stop>;

    /// Wraps a batch of searches. It must call `searches`, which runs some hundreds of them on this
    /// thread. Override it for work that is too slow to do for each search, such as taking an
    /// interpreter's lock.
    fn around_batch(&self, searches: &mut dyn FnMut()) {
        searches();
    }
}

/// A reference to a user's strategy, which a `Search` can hold and still be unwind safe.
#[derive(Clone, Copy)]
pub struct CustomRef<'a>(pub &'a dyn CustomStrategy);

// A panic in the strategy is caught, and ends the search.
impl UnwindSafe for CustomRef<'_> {}
impl RefUnwindSafe for CustomRef<'_> {}

/// The end of a search. Only an [`Oracle`] makes one.
#[derive(Debug)]
#[non_exhaustive]
pub struct Stop;

/// Answers and counts the queries of a [`CustomStrategy`]. It tells nothing else about the target.
pub struct Oracle<'a> {
    shape: Shape<'a>,
    guesses: &'a [(u32, f64)],
    target: Vertex,
    costs: Option<&'a Costs>,
    queries: u32,
    cost: f64,
    /// The most queries that `ask` may answer from `target`. It is 0 once the search has ended, and
    /// also in a real search, whose answers come from `recorded`.
    limit: u32,
    /// Set once the search has ended: `Ok` if the target was asked, or else why the search failed.
    end: Option<Result<(), String>>,
    ignored_stops: u32,
    /// In a real search: the answers so far, and the most queries that the strategy may make. The
    /// first vertex that it asks and that has no answer yet is treated as the target.
    recorded: Option<(&'a [Reply], u32)>,
}

impl<'a> Oracle<'a> {
    #[inline]
    fn new(
        shape: Shape<'a>,
        guesses: &'a [(u32, f64)],
        target: Vertex,
        costs: Option<&'a Costs>,
    ) -> Self {
        let (limit, recorded) = (shape.len().saturating_mul(10).saturating_add(100_000), None);
        Self {
            shape,
            guesses,
            target,
            costs,
            queries: 0,
            cost: 0.0,
            limit,
            end: None,
            ignored_stops: 0,
            recorded,
        }
    }

    /// Runs a strategy until this oracle stops it. The error says why the strategy failed.
    #[inline]
    fn serve(&mut self, strategy: &dyn CustomStrategy, view: &View<'_>) -> Result<(), String> {
        let (heaviest, _) = self.guesses[0];
        if let Err(panic) = catch_unwind(AssertUnwindSafe(|| strategy.search(view, heaviest, self)))
        {
            self.fail(format!("it panicked: {}", panic_message(&*panic)));
        }
        self.end.take().unwrap_or_else(|| Err("it returned before it had asked the target".into()))
    }

    /// The search's guesses, each a vertex with its share of the weight. The heaviest comes first,
    /// and is the `prediction` that the strategy was given. Guesses of equal weight keep their order.
    /// A search from one prediction has that one guess, with a share of 1.
    pub fn guesses(&self) -> &'a [(u32, f64)] {
        self.guesses
    }

    /// The neighbour of `vertex` toward the target. Every call counts, a repeated one too.
    ///
    /// # Errors
    /// [`Stop`], if `vertex` is the target. It also comes if there is no such vertex, or after ten
    /// queries for each vertex of the tree and 100,000 more; the experiment then fails.
    #[inline]
    pub fn ask(&mut self, vertex: u32) -> Result<u32, Stop> {
        if self.queries >= self.limit || vertex >= self.shape.len() {
            return self.recall(vertex).unwrap_or_else(|| Err(self.refuse(vertex)));
        }
        self.queries += 1;
        self.cost += self.costs.map_or(1.0, |costs| costs.of(Vertex(vertex)));
        if vertex == self.target.0 {
            (self.limit, self.end) = (0, Some(Ok(())));
            return Err(Stop);
        }
        Ok(self.shape.toward(Vertex(vertex), self.target).0)
    }

    /// Ends the experiment with an error that names the pair and gives this reason.
    pub fn fail(&mut self, reason: impl Into<String>) -> Stop {
        if !matches!(self.end, Some(Err(_))) {
            (self.limit, self.end) = (0, Some(Err(reason.into())));
        }
        Stop
    }

    /// Answers from the recorded answers of a real search. Returns `None` if there are no such
    /// records, or if the query must be refused.
    #[cold]
    fn recall(&mut self, vertex: u32) -> Option<Result<u32, Stop>> {
        let (replies, limit) = self.recorded?;
        if self.end.is_some() || self.queries >= limit || vertex >= self.shape.len() {
            return None;
        }
        let expected = replies.get(self.queries as usize);
        self.queries += 1;
        Some(match expected.into_iter().chain(replies).find(|reply| reply.0.0 == vertex) {
            Some(&(_, Answer::Toward(next))) if next.0 != vertex => Ok(next.0),
            _ => {
                (self.target, self.end) = (Vertex(vertex), Some(Ok(())));
                Err(Stop)
            }
        })
    }

    #[cold]
    fn refuse(&mut self, vertex: u32) -> Stop {
        if self.end.is_some() {
            self.ignored_stops += 1;
            // Unwinding is the only way out of a strategy that ignores `Stop` and loops for ever.
            if self.ignored_stops > 1000 {
                resume_unwind(Box::new(()));
            }
            self.fail("it went on asking after it had found the target")
        } else if vertex >= self.shape.len() {
            self.fail(format!(
                "it asked {vertex}, but the vertices are 0 to {}",
                self.shape.len() - 1
            ))
        } else {
            self.fail(format!("it had not ended after {} queries", grouped(self.queries.into())))
        }
    }
}

/// Runs one simulated search. Returns the number of queries and their cost, or why it failed.
#[inline]
pub fn search(
    strategy: &dyn CustomStrategy,
    (view, shape): (&View<'_>, Shape<'_>),
    costs: Option<&Costs>,
    guesses: &[(u32, f64)],
    target: Vertex,
) -> Result<(u32, f64), String> {
    let mut oracle = Oracle::new(shape, guesses, target, costs);
    oracle.serve(strategy, view).map(|()| (oracle.queries, oracle.cost))
}

/// Replays a strategy against the answers so far. Returns the first vertex that it asks which has
/// no answer yet, or which is the target.
pub fn next_query(
    strategy: &dyn CustomStrategy,
    view: &View<'_>,
    shape: Shape<'_>,
    guesses: &[(u32, f64)],
    replies: &[Reply],
) -> Result<Vertex, String> {
    let usual = Oracle::new(shape, guesses, Vertex::ROOT, None);
    let mut oracle = Oracle { recorded: Some((replies, usual.limit)), limit: 0, ..usual };
    oracle.serve(strategy, view).map(|()| oracle.target)
}
