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
            let mut chosen: BTreeSet<_> =
                (0..count).map(|_| commit - 1 - random.below(reach.min(commit))).collect();
            chosen
                .extend(tips.iter().filter(|&tip| commit == commits - 1 || tip + reach <= commit));
            tips.retain(|tip| !chosen.contains(tip));
            tips.insert(commit);
            parents.push(chosen.into_iter().rev().collect());
        }
        Self(parents)
    }

    /// A line of `trunk` commits, branches of one length that all leave its last, and their merge.
    /// Also returns the first commit of each branch.
    pub fn forked(trunk: usize, branches: usize, length: usize) -> (Self, Vec<usize>) {
        let mut history = Self::line(trunk + branches * length);
        let starts: Vec<_> = (0..branches).map(|branch| trunk + branch * length).collect();
        starts.iter().for_each(|&start| history.0[start] = vec![trunk - 1]);
        history.0.push(starts.iter().map(|start| start + length - 1).collect());
        (history, starts)
    }

    /// The commits that have any of these faults.
    pub fn bad(&self, faults: &[usize]) -> BTreeSet<usize> {
        let ancestors = self.ancestors();
        let is_bad = |&commit: &usize| faults.iter().any(|fault| ancestors[commit].contains(fault));
        (0..ancestors.len()).filter(is_bad).collect()
    }

    /// Each commit's ancestors, with itself.
    pub fn ancestors(&self) -> Vec<BTreeSet<usize>> {
        let mut all = Vec::<BTreeSet<usize>>::new();
        for (commit, parents) in self.0.iter().enumerate() {
            all.push(
                parents.iter().flat_map(|&parent| &all[parent]).copied().chain([commit]).collect(),
            );
        }
        all
    }
}

/// The repository `app`, on `main`. Commit 7 has the tag `c7` and the subject `Change 7`. It writes
/// its number in the file `n`, and in `part2/file`, by its remainder of 5.
pub struct Repository {
    dir: Dir,
    history: History,
    hashes: Vec<String>,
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
        // It starts no process, since those are most of what a bisection costs here.
        let check = "#!/bin/sh\nread n < n && echo $n >> ../tested
            while read bad; do [ $bad != \"$n\" ] || exit 1; done < ../bad\n";
        let config =
            "[user]\nname = Test\nemail = test@example.invalid\n[maintenance]\nauto = false\n";
        let last = history.0.len() - 1;
        let hashes = dir.write("stream", stream).write("check", check).write("bad", "").ok(&format!(
            "chmod +x check; git init -q -b main app; cd app; git fast-import --quiet < ../stream
            printf '{config}' >> .git/config; git reset -q --hard c{last}; git rev-parse c{{0..{last}}}"
        ));
        Self { dir, history, hashes: hashes.lines().map(str::to_owned).collect() }
    }

    /// Makes this commit the first bad one, and forgets what was tested.
    pub fn blame(&self, culprit: usize) -> &Self {
        self.blame_all(&[culprit])
    }

    pub fn blame_all(&self, faults: &[usize]) -> &Self {
        let bad = self.history.bad(faults).into_iter();
        self.write("bad", bad.map(|commit| format!("{commit}\n")).collect::<String>());
        self.write("tested", "");
        self
    }

    pub fn tested(&self) -> Vec<usize> {
        self.read("tested").lines().map(|line| line.parse().unwrap()).collect()
    }

    pub fn hash(&self, commit: usize) -> String {
        // A test may have added commits since.
        let ask_git = || self.ok(&format!("git -C app rev-parse c{commit}")).trim().into();
        self.hashes.get(commit).cloned().unwrap_or_else(ask_git)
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

    /// The commit that the script names. It runs in `app`, and must leave all as it was.
    #[track_caller]
    pub fn named(&self, script: &str) -> usize {
        let printed = self.ok(&format!("cd app; {script}"));
        self.assert_at_rest();
        printed.split_once("    Change ").unwrap().1.lines().next().unwrap().parse().unwrap()
    }

    /// Puts a script in place of `git`, in which `$git` is the real one. Returns what a command
    /// must start with to use it.
    pub fn wrap_git(&self, script: &str) -> &'static str {
        let git = self.ok("command -v git");
        self.write("bin/git", format!("#!/bin/sh\ngit={git}{script}\nexec $git \"$@\"\n"));
        self.ok("chmod +x bin/git");
        "export PATH=$TMPDIR/bin:$PATH;"
    }

    /// Has each checkout run a script before it writes the file `n`.
    pub fn before_writing_n(&self, script: &str) {
        self.write("filter", format!("{script}\ncat\n")).ok(
            "cd app; echo 'n filter=test' > .git/info/attributes; git config filter.test.clean cat
            git config filter.test.smudge \"sh $TMPDIR/filter\"; git config filter.test.required true",
        );
    }

    /// A bisection by hand. `before` is run at the first prompt, and each answer is true of `HEAD`.
    pub fn by_hand(&self, flags: &str, before: &str) -> String {
        self.write("before", before);
        format!(
            ": > ../said; prompts=0
            while ! grep -q '^ended' ../said; do
                [ $(grep -c 'quit>' ../said) -gt $prompts ] || {{ sleep 0.01; continue; }}
                [ $((prompts += 1)) != 1 ] || sh -e ../before >&2
                ../check && echo good || echo bad
            done | {{ status=0; kspine bisect {flags} 2>> ../said || status=$?; echo $'\\nended' >> ../said; exit $status; }}"
        )
    }

    #[track_caller]
    pub fn assert_at_rest(&self) {
        let state = "cd app; git status -sb -uno --ignore-submodules=dirty; git worktree list";
        // The branch with no changes, and one work tree.
        let state = self.ok(state);
        assert!(state.starts_with("## main\n") && state.lines().count() == 2, "{state}");
        assert!(self.list("").iter().all(|name| !name.contains("-kspine-")));
        for left in ["BISECT_HEAD", "index.lock", "kspine/checkout"] {
            assert!(!self.path("app/.git").join(left).exists(), "{left}");
        }
    }
}
