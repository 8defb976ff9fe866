#!/usr/bin/env python3
"""Counts the queries of kspine and of other bisection tools, and prints them as Markdown.

The other tools are installed by package name into WORK.
"""

import argparse
from pathlib import Path

from query_counts.flaky import flaky, rates
from query_counts.predictors import predictions
from query_counts.regressions import measured, missed, regressions
from query_counts.tools import SCRIPTS, Bench, output

PARTS = {part.__name__: part for part in [flaky, rates, predictions, regressions, missed, measured]}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__,
        epilog="parts:\n" + "\n".join(f"  {name:12}{part.__doc__}" for name, part in PARTS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("work", type=Path, help="a folder for the stores and the other tools")
    parser.add_argument("parts", nargs="+", choices=PARTS)
    parser.add_argument("--predictions", type=Path, help="the folder of data for `predictions`")
    parser.add_argument("--regressions", type=Path, help="the folder of tables of real culprits")
    parser.add_argument("--repositories", type=Path, help="the folder of their clones")
    parser.add_argument("--kspine", type=Path, help="the binary; by default it is built")
    args = parser.parse_args()
    if args.kspine is None:
        output("cargo", "build", "--release", "--manifest-path", SCRIPTS.parent / "Cargo.toml")
    args.work.mkdir(parents=True, exist_ok=True)
    kspine = (args.kspine or SCRIPTS.parent / "target/release/kspine").absolute()
    bench = Bench(kspine, args.work, args.predictions, args.regressions, args.repositories)
    for part in args.parts:
        PARTS[part](bench)


if __name__ == "__main__":
    main()
