//! Strategies that users write, and the oracle that keeps them honest.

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

    /// Asks until the oracle stops it, which is when the target is asked. To return before that is
    /// an error, and so is a panic.
    ///
    /// # Errors
    /// The [`Stop`] that the oracle gave, which `?` passes on.
    fn search(&self, tree: &View<'_>, prediction: u32, oracle: &mut Oracle<'_>)
    -> Result<(), Stop>;

    /// Must call `searches`, which runs some hundreds of searches on this thread. It is the place
    /// for what is too slow to do for each one, such as taking an interpreter's lock.
    fn around_batch(&self, searches: &mut dyn FnMut()) {
        searches();
    }
}

/// A strategy that a search keeps.
#[derive(Clone, Copy)]
pub struct Own<'a>(pub &'a dyn CustomStrategy);

// Its panics are caught, and end the search.
impl UnwindSafe for Own<'_> {}
impl RefUnwindSafe for Own<'_> {}

/// The end of a search. Only an [`Oracle`] makes one.
#[derive(Debug)]
#[non_exhaustive]
pub struct Stop;

/// Answers and counts the queries of a [`CustomStrategy`]. It tells nothing else about the target.
pub struct Oracle<'a> {
    shape: Shape<'a>,
    target: Vertex,
    costs: Option<&'a Costs>,
    queries: u32,
    cost: f64,
    /// The most queries that a search may take, or 0 once it has ended.
    limit: u32,
    /// The target was asked, or why the search failed.
    end: Option<Result<(), String>>,
    ignored_stops: u32,
    /// In a real search: the answers so far, and the queries that they may still answer. The first
    /// vertex without one stands for the target.
    recorded: Option<(&'a [Reply], u32)>,
}

impl<'a> Oracle<'a> {
    #[inline]
    fn new(shape: Shape<'a>, target: Vertex, costs: Option<&'a Costs>) -> Self {
        let (limit, recorded) = (shape.len().saturating_mul(10).saturating_add(100_000), None);
        Self {
            shape,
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

    /// Runs a strategy until it is stopped, or says why it failed.
    #[inline]
    fn serve(
        &mut self,
        strategy: &dyn CustomStrategy,
        view: &View<'_>,
        start: Vertex,
    ) -> Result<(), String> {
        if let Err(panic) = catch_unwind(AssertUnwindSafe(|| strategy.search(view, start.0, self)))
        {
            self.fail(format!("it panicked: {}", panic_message(&*panic)));
        }
        self.end.take().unwrap_or_else(|| Err("it returned before it had asked the target".into()))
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
            // Nothing else can get out of a loop that pays no heed to the answers.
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

/// One search: its queries and their cost, or why it failed.
#[inline]
pub fn search(
    strategy: &dyn CustomStrategy,
    (view, shape): (&View<'_>, Shape<'_>),
    costs: Option<&Costs>,
    [prediction, target]: [Vertex; 2],
) -> Result<(u32, f64), String> {
    let mut oracle = Oracle::new(shape, target, costs);
    oracle.serve(strategy, view, prediction).map(|()| (oracle.queries, oracle.cost))
}

/// The first vertex that a strategy asks which has not been answered, or which is the target.
pub fn next_query(
    strategy: &dyn CustomStrategy,
    (view, shape): (&View<'_>, Shape<'_>),
    prediction: Vertex,
    replies: &[Reply],
) -> Result<Vertex, String> {
    let usual = Oracle::new(shape, prediction, None);
    let mut oracle = Oracle { recorded: Some((replies, usual.limit)), limit: 0, ..usual };
    oracle.serve(strategy, view, prediction).map(|()| oracle.target)
}
