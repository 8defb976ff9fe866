//! Strategies that users write, and the oracle that keeps them honest.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use crate::base::error::panic_message;
use crate::base::words::grouped;
use crate::search::settings::costs::Costs;
use crate::store::View;
use crate::tree::{Shape, Vertex};

/// A strategy of your own, which an [`Experiment`](crate::Experiment) scores on the same pairs as
/// the built-in ones. Several threads search with it at once.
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
}

impl Oracle<'_> {
    /// The neighbour of `vertex` toward the target. Every call counts, a repeated one too.
    ///
    /// # Errors
    /// [`Stop`], if `vertex` is the target. It also comes if there is no such vertex, or after ten
    /// queries for each vertex of the tree and 100,000 more; the experiment then fails.
    #[inline]
    pub fn ask(&mut self, vertex: u32) -> Result<u32, Stop> {
        if self.queries >= self.limit || vertex >= self.shape.len() {
            return Err(self.refuse(vertex));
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
    let limit = shape.len().saturating_mul(10).saturating_add(100_000);
    let mut oracle =
        Oracle { shape, target, costs, queries: 0, cost: 0.0, limit, end: None, ignored_stops: 0 };
    if let Err(panic) =
        catch_unwind(AssertUnwindSafe(|| strategy.search(view, prediction.0, &mut oracle)))
    {
        oracle.fail(format!("it panicked: {}", panic_message(&*panic)));
    }
    let end =
        oracle.end.unwrap_or_else(|| Err("it returned before it had asked the target".into()));
    end.map(|()| (oracle.queries, oracle.cost))
}
