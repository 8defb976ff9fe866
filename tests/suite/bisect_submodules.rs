//! Bisecting a repository that has a submodule.

use crate::histories::{History, Repository};
use crate::support::{assert_holds, size};

/// The submodule `lib` is on its own branch `main`. Its file `version` changes with every other
/// commit, from 1 at commit 2 to 6 at commit 12, and its file `notes` never does. Commits 0 and 1
/// have no submodule, and commit 1 has ordinary files in its place.
pub fn with_submodule(recurses: bool) -> Repository {
    let repository = Repository::with(History::line(1), |_| vec!["settings".into()]);
    repository.ok(&format!(
        "export GIT_{{AUTHOR,COMMITTER}}_NAME=Test GIT_{{AUTHOR,COMMITTER}}_EMAIL=test@example.invalid
        git init -q -b main library; cd library; echo notes > notes; git add .; git commit -q -m Start
        cd ../app; for n in $(seq 12); do
            echo $n > n
            case $n in
                1) mkdir lib; echo 0 > lib/version;;
                2) git rm -q -r lib; git -c protocol.file.allow=always submodule add -q ../library lib;;
            esac
            [ $((n % 2)) = 1 ] || (cd lib; echo $((n / 2)) > version; git add .; git commit -q -m $n)
            git add -A; git commit -q -m \"Change $n\"; git tag c$n
        done; git config submodule.recurse {recurses}"
    ));
    repository
}

/// The fault comes with this version of the submodule.
fn bisect(version: usize, flags: &str) -> String {
    let test = format!("[ $(cat lib/version || echo 0) -lt {version} ]");
    format!("kspine bisect --test '{test}' {flags}")
}

const STATE: &str =
    "cd app/lib; git status -sb | sed 's/[.][.][.].*//'; cat notes version; git stash list";

#[test]
fn a_submodule_follows_if_git_would_have_it_follow_and_keeps_its_edits() {
    let repository = with_submodule(true);
    repository.write("app/lib/notes", "mine\n").write("app/lib/untracked", "");
    let before = repository.ok(STATE);
    for flags in ["c2..", "c2.. --jobs 2", "c0.. --jobs 3"].into_iter().step_by(size(2, 1)) {
        assert_eq!(repository.named(&bisect(4, flags)), 8, "{flags}");
        assert_eq!(repository.ok(STATE), before);
    }
    // The test's changes to the main work tree are stashed, and the user's in the submodule stay.
    assert_eq!(repository.named("kspine bisect c2.. --test 'echo >> n; [ $(cat n) -lt 5 ]'"), 5);
    assert_eq!(repository.ok(STATE), before);
    // An edit is in the way where the submodule must go, or its file must change.
    repository.fails(&format!("cd app; {}", bisect(1, "c0..")), &["in the submodule lib", "notes"]);
    assert_eq!(repository.ok(STATE), before);
    repository.write("app/lib/version", "mine\n");
    repository
        .fails(&format!("cd app; {}", bisect(4, "c2..")), &["in the submodule lib", "version"]);
    assert_eq!(repository.read("app/lib/version"), "mine\n");
    repository.assert_at_rest();
}

#[test]
fn a_submodule_is_empty_at_commits_that_lack_it() {
    let repository = with_submodule(true);
    let before = repository.ok(STATE);
    assert_eq!(repository.named(&bisect(1, "c0..")), 2);
    for jobs in size(1..=1, 1..=2) {
        let absent = format!("kspine bisect c0.. --test '[ ! -e lib/version ]' --jobs {jobs}");
        assert_eq!(repository.named(&absent), 1);
    }
    assert_eq!(repository.ok(STATE), before);
}

#[test]
fn a_submodule_that_does_not_follow_is_mentioned_and_put_back() {
    let repository = with_submodule(false);
    let advice = ["The submodule lib", "submodule.recurse", "git submodule update"];
    repository.fails(
        &format!("cd app; {}", bisect(4, "c2.. -q")),
        &[&["is bad too"], &advice[..]].concat(),
    );
    repository.fails(&format!("cd app; {}", bisect(4, "c2.. -q --jobs 2")), &advice);
    let before = repository.ok(STATE);
    let updating =
        "kspine bisect c2.. --test 'git submodule -q update; [ $(cat lib/version) -lt 4 ]'";
    assert_eq!(repository.named(updating), 8);
    assert_eq!(repository.ok(STATE), before);
    assert_holds(&repository.both(&format!("cd app; {updating}")).1, &advice);
}

#[test]
fn no_file_of_an_older_commit_replaces_a_submodule_or_its_files() {
    let repository = with_submodule(false);
    repository.write("app/lib/version", "mine\n");
    repository
        .fails("cd app; kspine bisect c0..c2 --test false", &["cannot check out", "lib/version"]);
    // Here the submodule was a single file.
    repository
        .ok("cd app; tree=$(printf '100644 blob %s\\tlib\\n' $(git rev-parse c0:n) | git mktree)
        git tag file $(git commit-tree -p c0 -m File $tree)");
    repository.fails("cd app; kspine bisect c0..file --test true", &["would replace", "submodule"]);
    assert_eq!(repository.read("app/lib/version"), "mine\n");
    repository.assert_at_rest();
}
