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

from .tools import Bench, Word, output, show

VERTICES = 4096
WRONG = 0.05
# A guess is off by up to this many commits, evenly.
GUESS = 20
# The slower tools get only every so many targets.
BAYESECT_STEP, GIT_STEP = 4, 16

# A search's questions, and whether it named the target.
Outcome = tuple[int, bool]

# A search of git-bayesect's that has not ended after this many questions counts as wrong.
BAYESECT_LIMIT = 5000

BAYESECT = f"""
import random, sys, numpy, git_bayesect
vertices, searches, bad, good = *map(int, sys.argv[1:3]), *map(float, sys.argv[3:])
random.seed(1)
for search in range(searches):
    target, bisector = search * vertices // searches, git_bayesect.Bisector(numpy.ones(vertices))
    while bisector.distribution.max() < 0.99 and bisector.num_total_observations < {BAYESECT_LIMIT}:
        index = bisector.select()
        bisector.record(index, random.random() < (bad if index <= target else good))
    print(bisector.num_total_observations, int(bisector.distribution[target] >= 0.99))
"""

# How often a test fails on a bad commit and on a good one, for `rates`.
RATES = [(1, 0), (0.95, 0.05), (0.8, 0.2), (0.5, 0), (0.5, 0.05), (0.3, 0.05), (0.2, 0), (0.1, 0)]
SHORT_PATH, SEARCHES = 128, 1000


def outcomes(*command: Word) -> list[Outcome]:
    lines = (line.split() for line in output(*command).splitlines())
    return [(int(questions), right == "1") for questions, right in lines]


def guess(target: int) -> int:
    return min(max(target + random.Random(target).randint(-GUESS, GUESS), 0), VERTICES - 1)


def path_store(bench: Bench, vertices: int) -> Path:
    graph, store = (bench.work / f"path.{end}" for end in ("mtx", "store"))
    output(bench.kspine, "generate", "path", "-q", "-n", vertices, "--out", graph)
    output(bench.kspine, "build", "-q", graph, "--root", 1, "--out", store)
    return store


def simulated(bench: Bench, store: Path, target: int, *flags: Word) -> Outcome:
    search: list[Word] = ["search", "-q", store, "--json", "--threads", 1, "--question", "under"]
    # A search that wrongly finds no target exits with 1, and still prints its result.
    result = json.loads(output(bench.kspine, *search, "--target", target + 1, *flags, check=False))
    return len(result["queries"]), result["target"] == str(target + 1)


def by_kspine(bench: Bench, store: Path, flags: list[Word], guesses: bool, target: int) -> Outcome:
    flags = [*flags, "--prediction", guess(target) + 1] if guesses else flags
    return simulated(bench, store, target, "--true-error-rate", WRONG, *flags)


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
    store, past = path_store(bench, VERTICES), bench.work / "path.csv"
    middle, errors = VERTICES // 2, range(-GUESS, GUESS + 1)
    past.write_text("prediction,target\n" + "".join(f"{middle + d},{middle}\n" for d in errors))
    known: list[Word] = ["--error-rate", WRONG]
    learned: list[Word] = ["--error-rate", "learn"]
    two_rates: list[Word] = ["--error-rate", "flaky"]
    rows = []
    with ThreadPoolExecutor() as pool:
        for flags, guesses in [
            (known, False),
            (learned, False),
            (two_rates, False),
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
        bayesect = [VERTICES, VERTICES // BAYESECT_STEP, 1 - WRONG, WRONG]
        peers = {
            "robust-binary-search, given the rate": pool.submit(outcomes, *robust, "known"),
            "robust-binary-search, learning it": pool.submit(outcomes, *robust, "learn"),
            "git-bayesect": pool.submit(outcomes, python, "-c", BAYESECT, *bayesect),
            "`git bisect`": pool.submit(by_git, bench, range(0, VERTICES, GIT_STEP)),
        }
        rows += [row(name, found.result()) for name, found in peers.items()]
    show(["Tool", "Searches", "Mean questions", "Found right"], rows)


def rates(bench: Bench) -> None:
    """Tests that fail at different rates on bad and on good commits, against git-bayesect."""
    store, python = path_store(bench, SHORT_PATH), bench.peer_python("git-bayesect")

    def search(rate: str, bad: float, good: float, number: int) -> Outcome:
        faults: list[Word] = ["--true-error-rate", round(1 - bad, 2), "--false-alarm-rate", good]
        target = number * SHORT_PATH // SEARCHES
        return simulated(bench, store, target, "--error-rate", rate, "--seed", number, *faults)

    def cell(found: list[Outcome]) -> str:
        questions, right = (statistics.mean(column) for column in zip(*found))
        return f"{questions:.1f}, {right:.1%}"

    rows = []
    with ThreadPoolExecutor() as pool:
        for bad, good in RATES:
            peer = pool.submit(outcomes, python, "-c", BAYESECT, SHORT_PATH, SEARCHES, bad, good)
            fitting = {"flaky": True, "learn": bad + good == 1, "one-sided": good == 0}
            kspine_cells = [
                cell(list(pool.map(partial(search, rate, bad, good), range(SEARCHES))))
                if fits
                else ""
                for rate, fits in fitting.items()
            ]
            rows.append([f"{bad:.0%}", f"{good:.0%}", *kspine_cells, cell(peer.result())])
    tools = ["`flaky`", "`learn`", "`one-sided`", "git-bayesect"]
    show(["Fails when bad", "Fails when good", *tools], rows)
