//! How a search went, for people and for programs.

use crate::base::words::{counted, grouped, percent};
use crate::cli::flags::spelled;
use crate::cli::search_json::{self, Conclusion};
use crate::search::{Answer, Search};
use crate::store::Names;

/// The most candidates that the text lists.
const LISTED: usize = 20;

/// The target, if the search has ended with one.
fn found<'t>(search: &Search<'t>) -> Option<&'t str> {
    search.outcome().unwrap_or(None)
}

pub fn as_json(search: &Search<'_>) -> String {
    let (target, tied, doubts) = (found(search), search.tied(), search.doubts());
    search_json::as_json(search, &Conclusion { target, tied, doubts })
}

pub fn as_text(search: &Search<'_>, names: &Names<'_>) -> String {
    let line = |(((vertex, answer), is_wrong), number): (((&str, Answer<&str>), bool), u64)| {
        let answer = match answer {
            Answer::Toward(next) if next == vertex => "here".into(),
            Answer::Toward(next) => names.show_id(next),
            _ => answer.word().into(),
        };
        let remark = if is_wrong { " (taken to be wrong)" } else { "" };
        format!("{number:>3}. {} -> {answer}{remark}\n", names.show_id(vertex))
    };
    let doubts = search.doubts().into_iter().map(|doubt| spelled(doubt) + "\n");
    let queries = search.replies().zip(search.wrong_answers()).zip(1..).map(line);
    queries.chain(doubts).chain(search.outcome().map(|_| verdict(search, names))).collect()
}

fn verdict(search: &Search<'_>, names: &Names<'_>) -> String {
    let model = &search.setup().model;
    let mut work = counted(search.history().len() as u64, "query", "queries");
    if model.costs.is_some() {
        // Twelve digits hide the rounding of the sum.
        let cost: f64 = format!("{:.11e}", search.cost()).parse().unwrap_or_default();
        work += &format!(" at a cost of {cost}");
    }
    let (tied, likeliest) =
        (search.tied(), search.likeliest().filter(|_| model.threshold().is_some()));
    match (found(search), likeliest) {
        (Some(target), None) => format!("Found {} after {work}.\n", names.show_id(target)),
        (Some(target), Some((_, share))) => {
            format!(
                "Found {} after {work}, with a confidence of {}.\n",
                names.show_id(target),
                percent(share)
            )
        }
        _ if !tied.is_empty() => {
            let line = |&(id, share): &(&str, f64)| {
                format!("{:>12}  {}\n", percent(share), names.show_id(id))
            };
            let rest = (tied.len() > LISTED).then(|| {
                format!("and {} more, which --json lists.\n", grouped((tied.len() - LISTED) as u64))
            });
            format!(
                "Stopped after {work}. No vertex that can be asked tells these {} apart:\n{}",
                counted(tied.len() as u64, "candidate", "candidates"),
                tied.iter().take(LISTED).map(line).chain(rest).collect::<String>()
            )
        }
        (None, Some((id, share))) => {
            format!(
                "Stopped after {work}. The likeliest is {}, at {}.\n",
                names.show_id(id),
                percent(share)
            )
        }
        (None, None) => {
            format!(
                "Stopped after {work}, with {} left.\n",
                counted(search.candidates(), "candidate", "candidates")
            )
        }
    }
}
