#!/usr/bin/env python3
"""Benchmarks kspine beside its peers, and prints times, peak memory and ratios as Markdown.

The parts are:
  peers   a text file to results, against SciPy, NetworKit and the graph_builder crate
  zipped  the same from a zip, against `unzip -p`
  search  searches a second on the road graph, against the CPython baseline
  store   work on a store, against building it; `weighted` against `spine`
  scale   a build piped from `generate`, at the given size and at --factor times it

The peers are installed by package name into WORK. Anonymous memory is measured on Linux only.
"""

import argparse
import json
import os
import shlex
import statistics
import subprocess
import sys
import threading
import time
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

SCRIPTS = Path(__file__).resolve().parent
PARTS = ["peers", "zipped", "search", "store", "scale"]
SCIPY = """
import sys, scipy.io, scipy.sparse.csgraph
scipy.sparse.csgraph.depth_first_order(scipy.io.mmread(sys.argv[1]).tocsr(), 0)
"""
NETWORKIT = """
import sys, networkit
networkit.readGraph(sys.argv[1], networkit.Format.MatrixMarket)
"""

Word = str | int | Path


@dataclass
class Cost:
    seconds: float
    anonymous: int
    resident: int

    def cells(self) -> list[str]:
        memory = [
            f"{size >> 20:,} MiB" if size >> 20 else "" for size in (self.anonymous, self.resident)
        ]
        return [f"{self.seconds:.2f} s", *memory]


COST = ["Time", "Peak anonymous", "Peak resident"]


def anonymous_bytes(pid: int) -> int:
    try:
        return int(Path(f"/proc/{pid}/status").read_text().split("RssAnon:")[1].split()[0]) << 10
    except (OSError, IndexError):
        return 0


def measure(*command: Word, feed: list[Word] | None = None) -> Cost:
    """Runs a command, with `feed` piped into it."""
    words = [str(word) for word in command]
    print("$", shlex.join(words).replace("\n", " "), file=sys.stderr)
    os.sync()
    started, done, peak = time.perf_counter(), threading.Event(), [0]
    source = (
        subprocess.Popen([str(word) for word in feed], stdout=subprocess.PIPE) if feed else None
    )
    pipe = source.stdout if source else None
    process = subprocess.Popen(words, stdin=pipe, stdout=subprocess.DEVNULL)

    def watch() -> None:
        while not done.wait(0.02):
            peak[0] = max(peak[0], anonymous_bytes(process.pid))

    threading.Thread(target=watch).start()
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - started
    done.set()
    if status != 0 or (source and source.wait() != 0):
        raise SystemExit(f"{words[0]} failed")
    return Cost(seconds, peak[0], usage.ru_maxrss << (0 if sys.platform == "darwin" else 10))


def output(*command: Word) -> str:
    return subprocess.run(
        [str(word) for word in command], check=True, stdout=subprocess.PIPE, text=True
    ).stdout


def show(header: list[str], rows: list[list[str]]) -> None:
    for row in [header, ["---"] * len(header), *rows]:
        print("|", " | ".join(row), "|")
    print(flush=True)


def median(costs: list[Cost]) -> Cost:
    return sorted(costs, key=lambda cost: cost.seconds)[len(costs) // 2]


@dataclass
class Benchmarks:
    kspine: Path
    work: Path
    road: Path | None
    vertices: int
    edges: int
    factor: int

    def generate(self, factor: int = 1) -> list[Word]:
        return [
            self.kspine,
            "generate",
            "social",
            "-q",
            "-n",
            self.vertices * factor,
            "-m",
            self.edges * factor,
        ]

    @cached_property
    def graph(self) -> Path:
        path = self.work / f"social-{self.vertices}-{self.edges}.mtx"
        if not path.exists():
            output(*self.generate(), "--out", path)
        return path

    @cached_property
    def road_store(self) -> Path:
        if self.road is None:
            raise SystemExit("this part needs --road, such as data/road-luxembourg-osm.zip")
        output(self.kspine, "build", self.road, "--out", self.work / "road.store")
        return self.work / "road.store"

    def run(self, graph: Path, *flags: Word) -> Cost:
        flags = flags or ("--distances", 10, "--samples", 1000)
        return measure(self.kspine, "run", "-q", graph, *flags, "--out", self.work / "results")

    def rates(
        self, store: Path, strategies: str, distances: str
    ) -> dict[tuple[str, int, int], float]:
        flags = [
            "--strategies",
            strategies,
            "--distances",
            distances,
            "--threads",
            "2",
            "--seconds",
            "1",
        ]
        rows = json.loads(output(self.kspine, "bench", store, "--json", *flags))
        return {
            (row["strategy"], row["distance"], row["threads"]): row["searches_per_second"]
            for row in rows
        }

    def peers(self) -> None:
        python, target = self.work / "venv/bin/python", self.work / "target"
        output(sys.executable, "-m", "venv", self.work / "venv")
        output(python, "-m", "pip", "install", "--quiet", "scipy", "networkit")
        output(SCRIPTS / "side-crate.sh", "peer", self.work / "peer")
        manifest = self.work / "peer/Cargo.toml"
        output(
            "cargo",
            "build",
            "--quiet",
            "--release",
            "--manifest-path",
            manifest,
            "--target-dir",
            target,
        )
        peers: list[tuple[str, str, list[Word]]] = [
            (
                "graph_builder",
                "parse; an undirected CSR without repeats",
                [target / "release/peer"],
            ),
            ("SciPy", "`mmread`, `tocsr`, `depth_first_order`", [python, "-c", SCIPY]),
            ("NetworKit", "`readGraph`", [python, "-c", NETWORKIT]),
        ]
        turns = [(self.run(self.graph), measure(*command, self.graph)) for *_, command in peers]
        own = median([turn[0] for turn in turns])
        rows = [["kspine", "the whole of `run --distances 10 --samples 1000`", *own.cells(), "1"]]
        for (name, task, _), (_, cost) in zip(peers, turns, strict=True):
            rows.append([name, task, *cost.cells(), f"{cost.seconds / own.seconds:.1f}"])
        show(["Tool", "Asked to do", *COST, "Time over kspine's"], rows)

    def zipped(self) -> None:
        archive = self.graph.with_suffix(".zip")
        if not archive.exists():
            output("zip", "-1", "--junk-paths", archive, self.graph)
        plain, unzip, zipped = (
            self.run(self.graph),
            measure("unzip", "-p", archive),
            self.run(archive),
        )
        ratio = zipped.seconds / (unzip.seconds + plain.seconds / 2)
        times = [f"{cost.seconds:.2f} s" for cost in (plain, unzip, zipped)]
        show(
            ["Plain", "`unzip -p`", "From the zip", "Over `unzip -p` plus half of plain"],
            [[*times, f"{ratio:.2f}"]],
        )

    def search(self) -> None:
        files = [self.work / f"{name}.csv" for name in ("tree", "spines", "pairs")]
        for file in files[:2]:
            file.write_text(output(self.kspine, "export", file.stem, self.road_store))
        rows = []
        for d in (10, 30, 100):
            files[2].write_text(
                output(self.kspine, "sample", self.road_store, "--distance", d, "--samples", 30000)
            )
            rounds = []
            for _ in range(3):
                baseline = json.loads(output(sys.executable, SCRIPTS / "spine_baseline.py", *files))
                rates = self.rates(self.road_store, "spine", str(d))
                rounds.append(
                    (baseline["searches_per_second"], rates["spine", d, 1], rates["spine", d, 2])
                )
            python, one, two = (statistics.median(column) for column in zip(*rounds, strict=True))
            ratios = [f"{one / python:.0f}", f"{two / python:.0f}", f"{two / one:.2f}"]
            rows.append([str(d), *(f"{rate:,.0f}" for rate in (python, one, two)), *ratios])
        show(
            [
                "d",
                "CPython",
                "1 thread",
                "2 threads",
                "1 over CPython",
                "2 over CPython",
                "2 over 1",
            ],
            rows,
        )

    def store(self) -> None:
        store = self.work / "social.store"
        build = measure(self.kspine, "build", self.graph, "--out", store)
        flags = [
            "--distances",
            "1-100",
            "--samples",
            "10000",
            "--strategies",
            "trace,centroid,spine",
        ]
        search = ["--prediction", "1", "--target", "2", "--strategy", "spine"]
        costs = {
            "`build`": build,
            "`run`: 3 strategies, 100 distances of 10,000 samples": self.run(store, *flags),
            "`search` with `spine`": measure(self.kspine, "search", "-q", store, *search),
        }
        rows = [
            [name, *cost.cells(), f"{cost.seconds / build.seconds:.3f}"]
            for name, cost in costs.items()
        ]
        show(["Command", *COST, "Time over `build`"], rows)

        road, large = (
            self.rates(tree, "spine,weighted", "1,10,30,100") for tree in (self.road_store, store)
        )
        rows = []
        for d in (1, 10, 30, 100):
            near, far = (1e6 / rates["weighted", d, 1] for rates in (road, large))
            over_spine = [
                f"{rates['spine', d, 1] / rates['weighted', d, 1]:.0f}" for rates in (road, large)
            ]
            rows.append(
                [
                    str(d),
                    f"{near:.1f} µs",
                    over_spine[0],
                    f"{far:.1f} µs",
                    over_spine[1],
                    f"{far / near:.2f}",
                ]
            )
        show(["d", "Road", "Over `spine`", "Social", "Over `spine`", "Social over road"], rows)

    def scale(self) -> None:
        store, rows, per_edge = self.work / "scale.store", [], []
        for factor in (1, self.factor):
            cost = measure(self.kspine, "build", "-", "--out", store, feed=self.generate(factor))
            output(self.kspine, "verify", store, "--scratch", self.work)
            info = json.loads(output(self.kspine, "info", store, "--json"))
            if (info["edges"] + info["repeats"], info["tree_vertices"]) != (
                self.edges * factor,
                self.vertices * factor,
            ):
                raise SystemExit("the store is not the graph that was generated")
            per_edge.append(cost.seconds / (self.edges * factor))
            size = sum(file.stat().st_size for file in store.iterdir())
            rule = 256 + (64 * info["vertices"] >> 20)
            figures = [f"{rule:,} MiB", f"{size >> 20:,} MiB", f"{per_edge[-1] / per_edge[0]:.2f}"]
            rows.append(
                [f"{info['vertices']:,}", f"{2 * info['edges']:,}", *cost.cells()[:2], *figures]
            )
        show(["Vertices", "Arcs", *COST[:2], "Memory rule", "Store", "Time an edge"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("work", type=Path, help="a folder for the graphs, the stores and the peers")
    parser.add_argument("parts", nargs="+", choices=PARTS)
    parser.add_argument("--road", type=Path, help="the road graph, for `search` and `store`")
    parser.add_argument("--kspine", type=Path, help="the binary; by default it is built")
    parser.add_argument("--vertices", type=int, default=3_072_441)
    parser.add_argument("--edges", type=int, default=117_185_083)
    parser.add_argument("--factor", type=int, default=10)
    args = parser.parse_args()
    if args.kspine is None:
        output("cargo", "build", "--release", "--manifest-path", SCRIPTS.parent / "Cargo.toml")
    args.work.mkdir(parents=True, exist_ok=True)
    kspine = args.kspine or SCRIPTS.parent / "target/release/kspine"
    benchmarks = Benchmarks(kspine, args.work, args.road, args.vertices, args.edges, args.factor)
    for part in args.parts:
        getattr(benchmarks, part)()


if __name__ == "__main__":
    main()
