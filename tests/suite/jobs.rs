//! Several runs of a command at once.

use crate::histories::{History, Repository};
use crate::model::Random;
use crate::support::{Dir, assert_holds, size};

#[test]
fn three_tests_cut_the_candidates_in_quarters_and_useless_ones_are_ended() {
    let dir = Dir::new();
    dir.write("builds", (1..=64).map(|build| format!("{build}\n")).collect::<String>());
    // The first three wait for one another. Then all but 32 answer, and 32 and 48 are of no use.
    dir.write(
        "test.sh",
        "trap 'echo $KSPINE_VERTEX >> ended; exit 1' TERM
        mkdir job$KSPINE_JOB || exit 255
        trap 'rmdir job$KSPINE_JOB' EXIT
        echo $KSPINE_VERTEX >> started
        until [ $(wc -l < started) -ge 3 ]; do sleep 0.01; done
        while [ $KSPINE_VERTEX -ge 32 ]; do sleep 0.01; done
        [ $KSPINE_VERTEX -lt 5 ]",
    );
    let found =
        dir.ok_json("kspine search builds --format list --test '. ./test.sh' --jobs 3 --json");
    assert_eq!(found["target"], "5");
    assert_eq!(dir.ok("head -n 3 started | sort"), "16\n32\n48\n");
    assert_holds(&dir.read("ended"), &["32\n", "48\n"]);
    dir.exits(2, "kspine search builds --format list --test true --jobs 0", &["--jobs"]);
}

#[test]
fn directions_are_asked_together_by_any_strategy_and_resume() {
    let dir = Dir::new();
    dir.write("path", (1..300).map(|next| format!("{} {next}\n", next - 1)).collect::<String>());
    let oracle = "'v=$KSPINE_VERTEX; echo $((v + (v < 77) - (v > 77)))'";
    for flags in [
        "",
        "--prediction 70",
        "--prediction 70 --strategy spine",
        "--prediction 70 --strategy trace",
        "--error-rate learn",
    ] {
        let search = format!("kspine search path --oracle {oracle} {flags} --journal j --json");
        let found = dir.ok_json(&format!("rm -f j; {search} --jobs 4"));
        assert_eq!(found["target"], "77");
        assert_eq!(dir.ok_json(&search)["queries"], found["queries"]);
    }
}

#[test]
fn a_bisection_keeps_one_work_tree_for_each_job_and_leaves_the_user_s_alone() {
    let repository = Repository::new(History::random(60, 8, &mut Random::new(3)));
    let test = "'echo \"$PWD\" >> ../places; [ $(cat ../app/n) = 59 ] || exit 255; ../check'";
    for culprit in (1..60).step_by(14).skip(size(4, 0)) {
        repository
            .finds(culprit, &format!(": > ../places; kspine bisect c0.. --test {test} --jobs 3"));
        assert!((2..=3).contains(&repository.ok("sort -u places").lines().count()));
    }
    repository
        .finds(30, &format!("kspine bisect c0.. --test {test} --jobs 3 --error-rate one-sided"));
    repository
        .fails("cd app; kspine bisect c0.. --test 'exit 200' --jobs 3", &["stopped the search"]);
    repository.assert_at_rest();
}
