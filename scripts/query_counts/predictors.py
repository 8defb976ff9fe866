"""Scoring the strategies on the pairs of real predictors."""

from __future__ import annotations

import json

from .tools import Bench, Word, output, show


def predictions(bench: Bench) -> None:
    """Mean queries for real predictors, fitted on the even rows and scored on the odd ones."""
    if bench.predictions is None:
        raise SystemExit(
            "this part needs --predictions, a folder of NAME-tree.csv and NAME-pairs.csv"
        )
    names, rows = ["trace", "centroid", "spine", "weighted", "bayes"], []
    for tree in sorted(bench.predictions.glob("*-tree.csv")):
        name = tree.name.removesuffix("-tree.csv")
        header, *pairs = (tree.parent / f"{name}-pairs.csv").read_text().splitlines(keepends=True)
        past, new, out = (
            bench.work / f"{name}-{end}" for end in ("even.csv", "odd.csv", "results")
        )
        past.write_text(header + "".join(pairs[0::2]))
        new.write_text(header + "".join(pairs[1::2]))
        for question, tables in [
            ("direction", ["--profile", "--history"]),
            ("under", ["--history"]),
        ]:
            command: list[Word] = [bench.kspine, "run", "-q", tree, "--pairs", new, "--out", out]
            command += ["--question", question]
            means: dict[str, dict[str, float]] = {}
            # The profile is for `weighted`, and the history for `bayes`.
            for table in tables:
                output(*command, table, past)
                summary = json.loads((out / "summary.json").read_text())
                means = {**summary["datasets"][0]["overall"], **means}
            cells = [
                f"{means[strategy]['mean']:.2f}" if strategy in means else "" for strategy in names
            ]
            rows.append([name, question, *cells])
    show(["Data", "Question", *names], rows)
