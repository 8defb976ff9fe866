#!/usr/bin/env python3
"""The synthetic test of Dinitz et al., "Binary Search with Distributional Predictions".

A path has 200,000 vertices. The prior counts 10,000 draws from a normal distribution with a
deviation of 10 at the path's middle, and the targets come from the same distribution, shifted.
This prints each strategy's mean queries at each shift. It needs `kspine` on the PATH.

Usage: scripts/distribution_shift.py FOLDER [TARGETS]
"""

from __future__ import annotations

import json
import random
import subprocess
import sys
from collections import Counter
from pathlib import Path

VERTICES: int = 200_000
# At a shift of 50, a mean depends on the prior's farthest draw, so several priors are averaged.
PRIORS: int = 5
SHIFTS: list[int] = [0, 50, 100, 200, 350]
STRATEGIES: list[str] = [
    "centroid",
    "weighted:blur=false",
    "weighted:trust=0.5:blur=false",
    "weighted",
]


def main(folder: Path, targets: int) -> None:
    generator = random.Random(1)

    def draws(count: int, shift: int) -> list[int]:
        return [round(generator.gauss(VERTICES / 2 + shift, 10)) for _ in range(count)]

    folder.mkdir(parents=True, exist_ok=True)
    priors = [f"prior-{number}.csv" for number in range(PRIORS)]
    for name in priors:
        rows = (f"{vertex},{count}" for vertex, count in Counter(draws(10_000, 0)).items())
        (folder / name).write_text("\n".join(["vertex,weight", *rows, ""]))
    files = [f"shift-{shift}.csv" for shift in SHIFTS]
    for name, shift in zip(files, SHIFTS):
        (folder / name).write_text("\n".join(["target", *map(str, draws(targets, shift)), ""]))
    (folder / "shift.toml").write_text(
        f"strategies = {json.dumps(STRATEGIES)}\n\n"
        f'[[dataset]]\nname = "path"\ngenerate = {{ kind = "path", vertices = {VERTICES} }}\n'
        f"grid = {{ pairs = {json.dumps(files)}, prior = {json.dumps(priors)} }}\n"
    )
    sweep = ["kspine", "sweep", "shift.toml", "--out", "results", "--quiet"]
    subprocess.run(sweep, cwd=folder, check=True, stdout=subprocess.DEVNULL)
    runs = json.loads((folder / "results/summary.json").read_text())["datasets"]
    print("shift", *SHIFTS, sep=",")
    for strategy in STRATEGIES:
        means = [run["overall"][strategy]["mean"] for run in runs]
        by_shift = (means[first : first + PRIORS] for first in range(0, len(means), PRIORS))
        print(strategy, *(f"{sum(group) / PRIORS:.1f}" for group in by_shift), sep=",")


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    main(Path(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 10_000)
