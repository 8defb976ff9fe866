//! The ends of a bisection, and listing what lies between them.

use serde::Serialize;

use super::revisions::Revisions;
use crate::base::error::{Error, Result};
use crate::bisect::git::Git;

/// By their full hashes. For a fix, the new end is the good one.
#[derive(Serialize)]
pub struct Ends {
    pub new: String,
    /// Sorted.
    pub old: Vec<String>,
    pub first_parent: bool,
}

impl Ends {
    /// `ranges` are as for `git log`, and the new end is `HEAD` if they include none.
    pub fn new(
        revisions: &Revisions<'_>,
        (ranges, goods): (&[String], &[String]),
        first_parent: bool,
    ) -> Result<Self> {
        let mut sides = [Vec::new(), Vec::new()];
        for range in ranges {
            sides.iter_mut().zip(revisions.range(range)?).for_each(|(all, own)| all.extend(own));
        }
        for good in goods {
            sides[1].push(revisions.commit(good)?);
        }
        let [mut new, old] = sides.map(|mut side| {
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
        arguments.extend(self.first_parent.then(|| "--first-parent".into()));
        git.ask(&[&arguments, options, &["--".into()], paths].concat())
    }
}
