"""Bisecting real regressions in real repositories, beside git and git-bayesect.

The folder `--regressions` has a `NAME.tsv` for each clone `NAME` in `--repositories`. Its columns
are `good`, `bad`, `culprit` and `hunch`, which is a path.
"""

from __future__ import annotations

import csv
import json
import random
import shlex
import statistics
import subprocess
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Callable

from .flaky import BAYESECT_LIMIT, Outcome
from .tools import Bench, Word, output, show

MISSED = 0.3

# It counts its runs, and fails at a bad commit unless its luck says that this run misses.
TEST = """echo >> {0}/runs
grep -q "$(git rev-parse BISECT_HEAD)" {0}/bad || exit 0
exit "$(sed -n "$(($(wc -l < {0}/runs)))p" {0}/luck)"
"""

# It prints a level that is a step higher at a bad commit, plus this run's noise.
MEASURE = """echo >> {0}/runs
awk -v run=$(wc -l < {0}/runs) -v bad=$(grep -c $KSPINE_VERTEX {0}/bad) \\
  'NR == run {{ print 100 + bad * {1} + $1; exit }}' {0}/luck
"""

# git-bayesect follows first parents alone. Each line has their number, and the oldest bad one.
BAYESECT = f"""
import random, sys, numpy, git_bayesect
random.seed(1)
for line in sys.stdin:
    commits, target = map(int, line.split())
    bisector = git_bayesect.Bisector(numpy.ones(commits))
    while bisector.distribution.max() < 0.99 and bisector.num_total_observations < {BAYESECT_LIMIT}:
        index = bisector.select()
        bisector.record(index, index <= target and random.random() >= {MISSED})
    print(bisector.num_total_observations, int(bisector.distribution[target] >= 0.99))
"""


@dataclass
class Case:
    clone: Path
    good: str
    bad: str
    culprit: str
    hunch: str

    def git(self, *words: Word) -> list[str]:
        return output("git", "-C", self.clone, *words).split()

    def bad_commits(self) -> list[str]:
        """The culprit comes first."""
        later = self.git("rev-list", "--ancestry-path", f"{self.culprit}..{self.bad}")
        return self.git("rev-parse", self.culprit) + later

    def write_test(self, folder: Path, missed: float = 0) -> str:
        chance = random.Random(self.culprit)
        (folder / "bad").write_text("\n".join(self.bad_commits()) + "\n")
        (folder / "luck").write_text(
            "".join(f"{chance.random() >= missed:d}\n" for _ in range(9999))
        )
        (folder / "runs").write_text("")
        (folder / "test.sh").write_text(TEST.format(shlex.quote(str(folder))))
        return f"sh {shlex.quote(str(folder / 'test.sh'))}"


def projects(bench: Bench) -> Iterator[tuple[str, list[Case]]]:
    if bench.regressions is None or bench.repositories is None:
        raise SystemExit("this part needs --regressions and --repositories")
    for clone in sorted(bench.repositories.absolute().iterdir()):
        table = bench.regressions / f"{clone.name}.tsv"
        if table.exists():
            rows = csv.DictReader(table.read_text().splitlines(), delimiter="\t")
            yield clone.name, [Case(clone, **row) for row in rows]


def by_kspine(bench: Bench, case: Case, test: str, *flags: Word) -> list[Word]:
    return [bench.kspine, "bisect", "-q", f"{case.good}..{case.bad}", "--test", test, *flags]


def by_git(case: Case, test: str, path: str = "") -> list[Word]:
    start = shlex.join(["git", "bisect", "start", case.bad, case.good, "--", *path.split()])
    return ["sh", "-c", f"{start} && git bisect run {test}; git bisect reset"]


def attempt(command: Callable[[Case, str], list[Word]], missed: float, case: Case) -> Outcome:
    """One bisection, in a bare repository of its own that borrows the clone's objects."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        test, culprit = case.write_test(folder, missed), case.bad_commits()[0]
        output("git", "clone", "--quiet", "--bare", "--shared", case.clone, folder / "clone")
        words = [str(word) for word in command(case, test)]
        ran = subprocess.run(words, cwd=folder / "clone", capture_output=True, text=True)
        tests = len((folder / "runs").read_text())
        return tests, f"{culprit} is the first bad commit" in ran.stdout


def cell(found: list[Outcome]) -> str:
    tests = statistics.mean(count for count, _ in found)
    right = sum(is_right for _, is_right in found)
    return f"{tests:.2f}, {right} of {len(found)}"


def tried(command: Callable[[Case, str], list[Word]], missed: float, cases: list[Case]) -> str:
    with ThreadPoolExecutor() as pool:
        return cell(list(pool.map(partial(attempt, command, missed), cases)))


def regressions(bench: Bench) -> None:
    """Mean tests and culprits found on real regressions, against `git bisect`."""
    tools: dict[str, Callable[[Case, str], list[Word]]] = {
        "`git bisect`": by_git,
        "kspine": partial(by_kspine, bench),
        "`git bisect -- PATH`": lambda case, test: by_git(case, test, path=case.hunch),
        "kspine `--suspect PATH`": lambda case, test: by_kspine(
            bench, case, test, "--suspect", case.hunch
        ),
        "kspine, another case's path": lambda case, test: by_kspine(
            bench, case, test, "--suspect", random.Random(case.culprit).choice(cases).hunch
        ),
    }
    columns = {}
    for name, cases in projects(bench):
        columns[name] = [tried(command, 0, cases) for command in tools.values()]
    show(
        ["Tests, and culprits found", *columns],
        [list(row) for row in zip(tools, *columns.values())],
    )


def by_bayesect(bench: Bench, cases: list[Case]) -> list[str]:
    """How it fares if only the culprit counts, and if the merge that brought it counts too."""
    lines, are_culprits = "", []
    for case in cases:
        chain = case.git("rev-list", "--first-parent", f"{case.good}..{case.bad}")
        bad = case.bad_commits()
        target = len(set(chain) & set(bad)) - 1
        # Its command counts the good end too.
        lines += f"{len(chain) + 1} {target}\n"
        are_culprits.append(chain[target] == bad[0])
    peer = [str(bench.peer_python("git-bayesect")), "-c", BAYESECT]
    printed = subprocess.run(
        peer, input=lines, check=True, stdout=subprocess.PIPE, text=True
    ).stdout
    found = [(int(tests), right == "1") for tests, right in map(str.split, printed.splitlines())]
    return [
        cell([(tests, right and is_it) for (tests, right), is_it in zip(found, are_culprits)]),
        cell(found),
    ]


def missed(bench: Bench) -> None:
    """The same with a test that misses 30% of the failures, against git-bayesect."""

    def allowing(rate: str, suspects: bool, case: Case, test: str) -> list[Word]:
        hunch = ["--suspect", case.hunch] if suspects else []
        return by_kspine(bench, case, test, "--error-rate", rate, *hunch)

    tools = {
        "kspine `--error-rate one-sided`": partial(allowing, "one-sided", False),
        "The same with `--suspect PATH`": partial(allowing, "one-sided", True),
        "kspine `--error-rate flaky`": partial(allowing, "flaky", False),
    }
    columns = {}
    for name, cases in projects(bench):
        columns[name] = [tried(command, MISSED, cases) for command in tools.values()]
        columns[name] += by_bayesect(bench, cases)
    names = [*tools, "git-bayesect", "git-bayesect, if the culprit's merge counts"]
    show(
        ["Tests, and culprits found", *columns],
        [list(row) for row in zip(names, *columns.values())],
    )


def by_measure(bench: Bench, step: float, wild: float, case: Case) -> tuple[int, int]:
    """Its runs, and 0 if it named the culprit, 1 if no commit, or 2 if a wrong one."""
    with tempfile.TemporaryDirectory() as name:
        folder, chance = Path(name), random.Random(case.culprit)
        script = case.write_test(folder)
        noise = (chance.gauss(0, 1) + 50 * (chance.random() < wild) for _ in range(9999))
        (folder / "luck").write_text("".join(f"{value:.3f}\n" for value in noise))
        (folder / "test.sh").write_text(MEASURE.format(shlex.quote(name), step))
        output("git", "clone", "--quiet", "--bare", "--shared", case.clone, folder / "clone")
        ends = f"{case.good}..{case.bad}"
        words = [str(bench.kspine), "bisect", ends, "--measure", script, "--json"]
        ran = subprocess.run(words, cwd=folder / "clone", capture_output=True, check=False)
        target = json.loads(ran.stdout)["target"] if ran.returncode == 0 else None
        outcome = 1 if target is None else 2 * (not step or target != case.bad_commits()[0])
        return len((folder / "runs").read_text()), outcome


def measured(bench: Bench) -> None:
    """`bisect --measure` on the first project's cases, with made-up numbers of normal noise."""
    cases, rows = next(projects(bench))[1], []
    with ThreadPoolExecutor() as pool:
        for step, wild in [(10, 0), (4, 0), (4, 0.1), (2, 0), (1, 0), (0, 0)]:
            runs, outcomes = zip(*pool.map(partial(by_measure, bench, step, wild), cases))
            counts = [str(outcomes.count(kind)) for kind in range(3)]
            rows.append([str(step), f"{wild:.0%}", f"{statistics.mean(runs):.1f}", *counts])
    show(["Step", "Wild runs", "Mean runs", "Right", "No commit named", "Wrong"], rows)
