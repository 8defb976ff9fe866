//! What a bisection has found, for people and for programs.

use std::path::Path;

use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::base::words::{counted, percent, printable};
use crate::bisect::{Sought, Suspect, Verdict};
use crate::cli::console::Console;
use crate::cli::flags::spelled;
use crate::cli::output::print;
use crate::cli::search_json::{Conclusion, as_json};
use crate::picture::{Bisected, Picture};
use crate::search::{Answer, Search};
use crate::store::Names;

/// Prints the verdict, and returns the exit status: 2 if skips leave several commits, as in git.
pub fn present(
    search: &Search<'_>,
    verdict: Result<Verdict>,
    (sought, is_json): (Sought, bool),
    console: &Console,
) -> Result<u8> {
    let none = Verdict::default();
    let Verdict { suspects, doubts, .. } = verdict.as_ref().unwrap_or(&none);
    let (left, status): (Vec<_>, _) = (
        suspects.iter().map(|suspect| (&*suspect.hash, suspect.probability)).collect(),
        if suspects.len() > 1 { 2 } else { 0 },
    );
    let printed = if is_json {
        doubts.iter().for_each(|doubt| console.notice(doubt));
        let (target, tied) =
            if let [(id, _)] = left[..] { (Some(id), Vec::new()) } else { (None, left) };
        print(as_json(search, &Conclusion { target, tied, doubts: doubts.clone() }))
    } else {
        verdict
            .as_ref()
            .map_or(Ok(()), |verdict| print(printable(&as_text(search, verdict, sought))))
    };
    // A closed pipe must not hide that there is no single culprit.
    verdict.and(if status == 0 { printed } else { Ok(()) }).map(|()| status)
}

fn culprit(sought: Sought) -> &'static str {
    if sought == Sought::Fix { "first fixed commit" } else { "first bad commit" }
}

pub fn draw(search: &Search<'_>, verdict: &Verdict, sought: Sought, path: &Path) -> Result<()> {
    let headline = match &verdict.suspects[..] {
        [only] => format!("The {} is {:.10}: {}", culprit(sought), only.hash, only.subject),
        _ => format!("Several commits could be the {}", culprit(sought)),
    };
    let names = Names::none(search.tree());
    let words = [Answer::Yes, Answer::No].map(|answer| sought.word(answer));
    let picture = Picture::of_bisection(&names, Bisected { headline, words });
    Picture::save(&picture.svg(search)?, path)
}

fn as_text(search: &Search<'_>, verdict: &Verdict, sought: Sought) -> String {
    let first = culprit(sought);
    let tests = counted(search.history().len() as u64, "test", "tests");
    let mut lines = match &verdict.suspects[..] {
        [] => vec![format!("Stopped after {tests}.")],
        [Suspect { hash, probability, .. }] => {
            let sure = search.setup().model.threshold().map(|_| percent(*probability));
            let sure =
                sure.map_or(String::new(), |share| format!(", with a confidence of {share}"));
            vec![format!("{hash} is the {first}\n{}\n\nFound after {tests}{sure}.", verdict.shown)]
        }
        several => {
            let line = |suspect: &Suspect| {
                format!(
                    "{:>7}  {}  {}",
                    percent(suspect.probability),
                    suspect.hash,
                    suspect.subject
                )
            };
            let head = format!(
                "After {tests}, only skipped commits are left to test. The {first} could be any of:"
            );
            [head].into_iter().chain(several.iter().map(line)).collect()
        }
    };
    lines.extend(verdict.step.iter().chain(&verdict.doubts).map(spelled));
    lines.join("\n") + "\n"
}
