#!/usr/bin/env python3
"""Benchmarks kspine beside its peers, and prints times, peak memory and ratios as Markdown.

The contenders of a table take turns, and each one's best turn counts. The peers are installed by
package name into WORK. Anonymous memory is measured on Linux only.
"""

import argparse
from pathlib import Path

from benchmarks import (
    building,
    choosing,
    columnar,
    cycles,
    flaky,
    predictors,
    python,
    regressions,
    searching,
    sparse,
)
from benchmarks.bench import ORKUT, SCRIPTS, Bench
from benchmarks.measure import output

BUILDING = [building.peers, building.warm, building.files, building.zipped]
BUILDING += [columnar.parquet, sparse.roads, sparse.sparse]
LARGE = [building.beyond, building.scale, sparse.continent]
SEARCHING = [searching.experiment, searching.search, searching.store, cycles.cycles, cycles.untreed]
ORACLES = [flaky.flaky, flaky.rates, predictors.predictions, choosing.choice]
BISECTING = [regressions.regressions, regressions.missed, regressions.measured]
BISECTING += [regressions.history, regressions.jobs]
EXTENDING = [python.custom, python.python]
PARTS = {
    part.__name__: part for part in BUILDING + LARGE + SEARCHING + ORACLES + BISECTING + EXTENDING
}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__,
        epilog="parts:\n" + "\n".join(f"  {name:12}{part.__doc__}" for name, part in PARTS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("work", type=Path, help="a folder for the graphs, the stores and the peers")
    parser.add_argument("parts", nargs="+", choices=PARTS)
    parser.add_argument("--road", type=Path, help="the road graph, for the parts that search it")
    parser.add_argument("--predictions", type=Path, help="the folder of data for `predictions`")
    parser.add_argument("--regressions", type=Path, help="the folder of tables of real culprits")
    parser.add_argument("--repositories", type=Path, help="the folder of their clones")
    parser.add_argument("--kspine", type=Path, help="the binary; by default it is built")
    parser.add_argument("--baseline", type=Path, help="another kspine binary to compare with")
    parser.add_argument("--turns", type=int, default=5)
    parser.add_argument("--vertices", type=int, default=ORKUT[0], help="of the social graph")
    parser.add_argument("--edges", type=int, default=ORKUT[1], help="of the social graph")
    parser.add_argument("--factor", type=int, default=10)
    args = parser.parse_args()
    if args.kspine is None:
        output("cargo", "build", "--release", "--manifest-path", SCRIPTS.parent / "Cargo.toml")
    args.work.mkdir(parents=True, exist_ok=True)
    bench = Bench(
        kspine=(args.kspine or SCRIPTS.parent / "target/release/kspine").absolute(),
        baseline=args.baseline and args.baseline.absolute(),
        work=args.work,
        road=args.road,
        predictions=args.predictions,
        regressions=args.regressions,
        repositories=args.repositories,
        turns=args.turns,
        vertices=args.vertices,
        edges=args.edges,
        factor=args.factor,
    )
    for part in args.parts:
        PARTS[part](bench)


if __name__ == "__main__":
    main()
