"""The binaries, the graphs and the folder that the benchmarks share."""

from __future__ import annotations

import json
import sys
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Callable

from .measure import Cost, Word, measure, output

SCRIPTS = Path(__file__).resolve().parent.parent
# So little searching that a run's time is that of building its tree.
BRIEF: list[Word] = ["--distances", 10, "--samples", 1000]
ORKUT = (3_072_441, 117_185_083)


@dataclass
class Bench:
    kspine: Path
    baseline: Path | None
    work: Path
    road: Path | None
    predictions: Path | None
    regressions: Path | None
    repositories: Path | None
    turns: int
    # The size of the usual social graph. The other graphs grow and shrink with it.
    vertices: int
    edges: int
    factor: int
    results: dict[str, bytes] = field(default_factory=dict)

    def scaled(self, vertices: int, edges: int) -> tuple[int, int]:
        return vertices * self.vertices // ORKUT[0], edges * self.edges // ORKUT[1]

    def generated(self, kind: str, order: str, vertices: int, *edges: int) -> Path:
        path = self.work / ("-".join(map(str, [kind, vertices, *edges, order])) + ".mtx")
        if not path.exists():
            flags: list[Word] = ["-n", vertices, *(f"--edges={count}" for count in edges)]
            flags += ["--sorted"] if order == "sorted" else []
            output(self.kspine, "generate", kind, "-q", *flags, "--out", path)
        return path

    def social(self, size: tuple[int, int] | None = None, order: str = "sorted") -> Path:
        return self.generated("social", order, *(size or (self.vertices, self.edges)))

    def road_file(self) -> Path:
        if self.road is None:
            raise SystemExit("this part needs --road, such as data/road-luxembourg-osm.zip")
        return self.road

    def store(self, graph: Path) -> Path:
        store = self.work / f"{graph.stem}.store"
        output(self.kspine, "build", "-q", graph, "--out", store)
        return store

    def peer_python(self, *packages: str) -> Path:
        """A Python that has these packages."""
        python = self.work / "venv/bin/python"
        output(sys.executable, "-m", "venv", self.work / "venv")
        output(python, "-m", "pip", "install", "--quiet", *packages)
        return python

    def peer_binary(self, name: str) -> Path:
        """One of the small programs that drive a Rust crate."""
        crate = self.work / "peer"
        output(SCRIPTS / "side-crate.sh", "peer", crate)
        paths: list[Word] = [
            "--manifest-path",
            crate / "Cargo.toml",
            "--target-dir",
            crate / "target",
        ]
        output("cargo", "build", "--quiet", "--release", "--bin", name, *paths)
        return crate / "target/release" / name

    def run(self, start: list[Word], graph: Path, flags: list[Word], same: str) -> Cost:
        """Times `kspine run`. All runs with one value of `same` must give the same results."""
        out = self.work / "results"
        cost = measure(*start, "run", "-q", graph, *flags, "--name", "graph", "--out", out)
        results = (out / "results.csv").read_bytes()
        if self.results.setdefault(same, results) != results:
            raise SystemExit(f"the results on {graph} differ from those of an earlier run")
        timings = json.loads((out / "timings.json").read_text())
        # kspine's own figures leave out whatever it was started through.
        cost.anonymous = timings["peak_anonymous_bytes"] or 0
        cost.stages = {stage["name"]: stage["seconds"] for stage in timings["stages"]}
        return cost

    def versions(self, graph: Path, flags: list[Word], same: str) -> dict[str, Callable[[], Cost]]:
        """A run by this kspine, and one by the baseline if there is one."""
        binaries = {"kspine": self.kspine, "The baseline": self.baseline}
        return {
            name: partial(self.run, [binary], graph, flags, same)
            for name, binary in binaries.items()
            if binary
        }
