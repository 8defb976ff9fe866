//! Has the `robust-binary-search` crate find each target of a path, and prints a line for each: its
//! questions, and whether it was right. The arguments are the path's length, the share of wrong
//! answers, and `known` if the crate is to be told that share.

use rand::{Rng, SeedableRng};
use robust_binary_search::{AutoSearcher, Searcher};

const CONFIDENCE: f64 = 0.99;

/// The two searchers have the same methods, but share no trait.
macro_rules! find {
    ($searcher:expr, $is_bad:expr $(, $flakiness:expr)?) => {{
        let (mut searcher, mut questions) = ($searcher, 0);
        while searcher.likelihood(searcher.best_index()) < CONFIDENCE {
            let index = searcher.next_index();
            searcher.report(index, $is_bad(index) $(, $flakiness)?);
            questions += 1;
        }
        (questions, searcher.best_index())
    }};
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [vertices, wrong, mode] = &arguments[..] else { return Err("give three arguments".into()) };
    let (vertices, wrong): (usize, f64) = (vertices.parse()?, wrong.parse()?);
    let mut random = rand::rngs::StdRng::seed_from_u64(1);
    for target in 0..vertices {
        let mut is_bad = |index: usize| (index >= target) != random.gen_bool(wrong);
        // The crate's flakiness is the share of answers that are a coin's toss.
        let (questions, found) = if mode == "known" {
            find!(Searcher::new(vertices - 1), is_bad, 2.0 * wrong)
        } else {
            find!(AutoSearcher::new(vertices - 1), is_bad)
        };
        println!("{questions} {}", u8::from(found == target));
    }
    Ok(())
}
