//! The *ends* of a bisection, which are one new commit and one or more old ones, and listing the
//! commits between them with `git rev-list`.

use serde::Serialize;

use super::revisions::Revisions;
use crate::base::error::{Error, Result};
use crate::bisect::git::Git;

/// The ends, as full hashes. The new end is the bad one when a fault is sought, and the good one
/// when a fix is.
#[derive(Serialize)]
pub struct Ends {
    pub new: String,
    /// Sorted, and without repeats.
    pub old: Vec<String>,
    pub first_parent: bool,
}

impl Ends {
    /// `ranges` are as for `git log`, and the new end is `HEAD` if they include none.
    pub fn new(
        revisions: &Revisions<'_>,
        ranges: &[String],
        goods: &[String],
        first_parent: bool,
    ) -> Result<Self> {
        let (mut new, mut old) = (Vec::new(), Vec::new());
        for range in ranges {
            let [included, excluded] = revisions.range(range)?;
            new.extend(included);
            old.extend(excluded);
        }
        for good in goods {
            old.push(revisions.commit(good)?);
        }
        let [mut new, old] = [new, old].map(|mut side| {
            side.sort_unstable();
            side.dedup();
            side
        });
        let fault = match (new.len(), old.len()) {
            (2.., _) => "there can be only one bad end",
            (_, 0) => "there is no good end",
            _ => {
                let new = new.pop().map_or_else(|| revisions.commit("HEAD"), Ok)?;
                return Ok(Self { new, old, first_parent });
            }
        };
        Err(Error::Invalid(format!(
            "{fault}; give the ends as GOOD..BAD with two dots, such as v1.2..main, and any more \
             good ones with `good = …`"
        )))
    }

    /// The output of `git rev-list` for the commits between the ends.
    pub fn list(&self, git: &Git<'_>, options: &[String], paths: &[String]) -> Result<String> {
        let mut arguments = vec!["rev-list".into(), self.new.clone()];
        arguments.extend(self.old.iter().map(|old| format!("^{old}")));
        if self.first_parent {
            arguments.push("--first-parent".into());
        }
        git.ask(&[&arguments, options, &["--".into()], paths].concat())
    }
}
