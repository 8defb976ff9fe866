//! Made-up histories, as lists of parents and as git repositories.

use std::collections::BTreeSet;
use std::ops::Deref;

use crate::model::Random;
use crate::support::Dir;

/// Each commit's parents, which come before it. The last is the newest.
pub struct History(pub Vec<Vec<usize>>);

impl History {
    pub fn line(commits: usize) -> Self {
        Self((0..commits).map(|commit| commit.checked_sub(1).into_iter().collect()).collect())
    }

    /// With merges of up to four parents. Each parent is at most `reach` commits back.
    pub fn random(commits: usize, reach: usize, random: &mut Random) -> Self {
        let (mut parents, mut tips) = (vec![Vec::new()], BTreeSet::from([0]));
        for commit in 1..commits {
            let count = [1, 1, 1, 1, 2, 2, 4][random.below(7)];
            let mut own: BTreeSet<_> =
                (0..count).map(|_| commit - 1 - random.below(reach.min(commit))).collect();
            own.extend(tips.iter().filter(|&tip| commit == commits - 1 || tip + reach <= commit));
            tips.retain(|tip| !own.contains(tip));
            tips.insert(commit);
            parents.push(own.into_iter().rev().collect());
        }
        Self(parents)
    }

    /// Each commit's ancestors, with itself.
    pub fn ancestors(&self) -> Vec<BTreeSet<usize>> {
        let mut all = Vec::<BTreeSet<usize>>::new();
        for (commit, parents) in self.0.iter().enumerate() {
            all.push(parents.iter().flat_map(|&own| &all[own]).copied().chain([commit]).collect());
        }
        all
    }
}

/// The repository `app`, on `main`. Commit 7 has the tag `c7` and the subject `Change 7`. It writes
/// its number in the file `n`, and in `part2/file`, by its remainder of 5.
pub struct Repository {
    dir: Dir,
    history: History,
}

impl Deref for Repository {
    type Target = Dir;

    fn deref(&self) -> &Dir {
        &self.dir
    }
}

impl Repository {
    /// Its `../check` is executable, and notes each commit that it tests.
    pub fn new(history: History) -> Self {
        Self::with(history, |_| Vec::new())
    }

    /// `more` gives the other files that a commit writes.
    pub fn with(history: History, more: impl Fn(usize) -> Vec<String>) -> Self {
        let mut stream = String::new();
        for (commit, parents) in history.0.iter().enumerate() {
            stream += &format!(
                "commit refs/tags/c{commit}\ncommitter Test <> {} +0000\ndata <<END\nChange {commit}\nEND\n",
                1_000_000_000 + commit
            );
            for (index, parent) in parents.iter().enumerate() {
                stream +=
                    &format!("{} refs/tags/c{parent}\n", if index == 0 { "from" } else { "merge" });
            }
            for file in
                ["n".into(), format!("part{}/file", commit % 5)].into_iter().chain(more(commit))
            {
                stream += &format!("M 644 inline {file}\ndata <<END\n{commit}\nEND\n");
            }
        }
        let dir = Dir::new();
        let check = "#!/bin/sh\ncat n >> ../tested\n! grep -qx \"$(cat n)\" ../bad\n";
        dir.write("stream", stream).write("check", check).ok(&format!(
            "chmod +x check; git init -q -b main app; cd app; git fast-import --quiet < ../stream
            git config user.name Test; git config user.email test@example.invalid
            git reset -q --hard c{}",
            history.0.len() - 1
        ));
        Self { dir, history }
    }

    /// Makes this commit the first bad one, and forgets what was tested.
    pub fn blame(&self, culprit: usize) -> &Self {
        let ancestors = self.history.ancestors();
        let bad = (0..ancestors.len()).filter(|&commit| ancestors[commit].contains(&culprit));
        self.write("bad", bad.map(|commit| format!("{commit}\n")).collect::<String>());
        self.write("tested", "");
        self
    }

    pub fn tested(&self) -> Vec<usize> {
        self.read("tested").lines().map(|line| line.parse().unwrap()).collect()
    }

    pub fn hash(&self, commit: usize) -> String {
        self.ok(&format!("git -C app rev-parse c{commit}")).trim().into()
    }

    /// The script, run in `app`, must name this culprit and leave all as it was. Returns how many
    /// tests it took, and its standard error.
    #[track_caller]
    pub fn finds(&self, culprit: usize, script: &str) -> (usize, String) {
        let (printed, notices) = self.blame(culprit).both(&format!("cd app; {script}"));
        assert!(printed.contains(&format!("{} is the first", self.hash(culprit))), "{printed}");
        self.assert_at_rest();
        (self.tested().len(), notices)
    }

    #[track_caller]
    pub fn assert_at_rest(&self) {
        let state = "cd app; git status -sb -uno; git worktree list | wc -l | tr -d ' '";
        assert_eq!(self.ok(state), "## main\n1\n");
        assert!(self.list("").iter().all(|name| !name.contains("-kspine-")));
        assert!(!self.path("app/.git/BISECT_HEAD").exists());
    }
}
