"""Counting the questions of bisection tools when some answers are wrong."""

from __future__ import annotations

import json
import random
import shlex
import shutil
import statistics
import subprocess
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from .bench import Bench
from .measure import Word, output, show

VERTICES = 4096
WRONG = 0.05
# A guess is off by up to this many commits, evenly.
GUESS = 20
# The slower tools get only every so many targets.
BAYESECT_STEP, GIT_STEP = 4, 16

# A search's questions, and whether it named the target.
Outcome = tuple[int, bool]

BAYESECT = """
import random, sys, numpy, git_bayesect
vertices, step, wrong = int(sys.argv[1]), int(sys.argv[2]), float(sys.argv[3])
random.seed(1)
for target in range(0, vertices, step):
    bisector = git_bayesect.Bisector(numpy.ones(vertices))
    while bisector.distribution.max() < 0.99:
        index = bisector.select()
        bisector.record(index, (index <= target) != (random.random() < wrong))
    print(bisector.num_total_observations, int(bisector.distribution.argmax() == target))
"""


def outcomes(*command: Word) -> list[Outcome]:
    lines = (line.split() for line in output(*command).splitlines())
    return [(int(questions), right == "1") for questions, right in lines]


def guess(target: int) -> int:
    return min(max(target + random.Random(target).randint(-GUESS, GUESS), 0), VERTICES - 1)


def by_kspine(bench: Bench, store: Path, flags: list[Word], guesses: bool, target: int) -> Outcome:
    flags = [*flags, "--question", "under", "--true-error-rate", WRONG, "--target", target + 1]
    flags += ["--prediction", guess(target) + 1] if guesses else []
    result = json.loads(
        output(bench.kspine, "search", "-q", store, "--json", "--threads", 1, *flags)
    )
    return len(result["queries"]), result["target"] == str(target + 1)


def by_git(bench: Bench, targets: range) -> list[Outcome]:
    """Commit 0 is known to be good, and commit `target + 1` is the first bad one."""
    folder = bench.work / "commits.git"
    git: list[Word] = ["git", "-C", folder]
    shutil.rmtree(folder, ignore_errors=True)
    output("git", "init", "--quiet", "--bare", "--initial-branch=all", folder)
    commit = "commit refs/heads/all\ncommitter Benchmark <> 0 +0000\ndata 0\n"
    importer = [*map(str, git), "fast-import", "--quiet"]
    subprocess.run(importer, input=commit * (VERTICES + 1), text=True, check=True)
    commits = output(*git, "rev-list", "--reverse", "all").split()
    numbers, chance, found = {name: n for n, name in enumerate(commits)}, random.Random(1), []
    for target in targets:
        said, questions = output(*git, "bisect", "start", commits[-1], commits[0]), 0
        while said.startswith("Bisecting"):
            number = numbers[(folder / "BISECT_HEAD").read_text().strip()]
            is_bad = (number > target) != (chance.random() < WRONG)
            said, questions = output(*git, "bisect", "bad" if is_bad else "good"), questions + 1
        found.append((questions, said.startswith(commits[target + 1])))
    return found


def row(name: str, found: list[Outcome]) -> list[str]:
    questions = [outcome[0] for outcome in found]
    error = statistics.stdev(questions) / len(found) ** 0.5
    right = sum(outcome[1] for outcome in found) / len(found)
    mean = f"{statistics.mean(questions):.1f} ± {error:.1f}"
    return [name, f"{len(found):,}", mean, f"{right:.1%}"]


def flaky(bench: Bench) -> None:
    """Yes/no questions on a path with 5% wrong answers, against three bisection tools."""
    graph, store, past = (bench.work / f"path.{end}" for end in ("mtx", "store", "csv"))
    output(bench.kspine, "generate", "path", "-q", "-n", VERTICES, "--out", graph)
    output(bench.kspine, "build", "-q", graph, "--root", 1, "--out", store)
    middle, errors = VERTICES // 2, range(-GUESS, GUESS + 1)
    past.write_text("prediction,target\n" + "".join(f"{middle + d},{middle}\n" for d in errors))
    known: list[Word] = ["--error-rate", WRONG]
    learned: list[Word] = ["--error-rate", "learn"]
    rows = []
    with ThreadPoolExecutor() as pool:
        for flags, guesses in [
            (known, False),
            (learned, False),
            (known, True),
            (learned, True),
            ([*known, "--profile", past], True),
        ]:
            name = shlex.join(str(flag) for flag in flags[:3])
            name = f"kspine `{name}`" + (f", a guess within {GUESS}" if guesses else "")
            search = partial(by_kspine, bench, store, flags, guesses)
            rows.append(row(name, list(pool.map(search, range(VERTICES)))))
        robust: list[Word] = [bench.peer_binary("robust"), VERTICES, WRONG]
        python = bench.peer_python("git-bayesect")
        peers = {
            "robust-binary-search, given the rate": pool.submit(outcomes, *robust, "known"),
            "robust-binary-search, learning it": pool.submit(outcomes, *robust, "learn"),
            "git-bayesect": pool.submit(
                outcomes, python, "-c", BAYESECT, VERTICES, BAYESECT_STEP, WRONG
            ),
            "`git bisect`": pool.submit(by_git, bench, range(0, VERTICES, GIT_STEP)),
        }
        rows += [row(name, found.result()) for name, found in peers.items()]
    show(["Tool", "Searches", "Mean questions", "Found right"], rows)
