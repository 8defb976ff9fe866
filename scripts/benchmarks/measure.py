"""Timing commands in turns, and printing tables."""

from __future__ import annotations

import os
import shlex
import subprocess
import sys
import threading
import time
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Union

Word = Union[str, float, Path]
COST = ["Time", "Slowest turn", "Peak anonymous"]


@dataclass
class Cost:
    seconds: float
    anonymous: int
    slowest: float = 0.0
    stages: Mapping[str, float] | None = None

    def cells(self) -> list[str]:
        memory = f"{self.anonymous >> 20:,} MiB" if self.anonymous >> 20 else ""
        return [f"{self.seconds:.2f} s", f"{self.slowest:.2f} s", memory]


def anonymous_bytes(pid: int) -> int:
    try:
        return int(Path(f"/proc/{pid}/status").read_text().split("RssAnon:")[1].split()[0]) << 10
    except (OSError, IndexError):
        return 0


def measure(*command: Word) -> Cost:
    """Runs a command once, after the system has written out what earlier ones left."""
    words = [str(word) for word in command]
    print("$", shlex.join(words).replace("\n", " "), file=sys.stderr)
    os.sync()
    started, done, peak = time.perf_counter(), threading.Event(), [0]
    process = subprocess.Popen(words, stdout=subprocess.DEVNULL)

    def watch() -> None:
        while not done.wait(0.02):
            peak[0] = max(peak[0], anonymous_bytes(process.pid))

    threading.Thread(target=watch).start()
    status = process.wait()
    seconds = time.perf_counter() - started
    done.set()
    if status != 0:
        raise SystemExit(f"{words[0]} failed")
    return Cost(seconds, peak[0])


def best_of(turns: int, contenders: Mapping[str, Callable[[], Cost]]) -> dict[str, Cost]:
    """Runs the contenders one after another, `turns` times over, and keeps each one's best."""
    # A run can leave the machine quicker for the next, so every other round is in reverse.
    names = list(contenders)
    orders = [names[:: -1 if turn % 2 else 1] for turn in range(turns)]
    rounds = [{name: contenders[name]() for name in order} for order in orders]
    best = {}
    for name in contenders:
        costs = sorted((costs[name] for costs in rounds), key=lambda cost: cost.seconds)
        peak = max(cost.anonymous for cost in costs)
        best[name] = Cost(costs[0].seconds, peak, costs[-1].seconds, costs[0].stages)
    return best


def output(*command: Word, check: bool = True) -> str:
    words = [str(word) for word in command]
    return subprocess.run(words, check=check, stdout=subprocess.PIPE, text=True).stdout


def show(header: list[str], rows: list[list[str]]) -> None:
    for row in [header, ["---"] * len(header), *rows]:
        print("|", " | ".join(row), "|")
    print(flush=True)


def compare(title: str, costs: Mapping[str, Cost]) -> None:
    """Shows each cost beside the first."""
    unit = next(iter(costs.values())).seconds
    rows = [[name, *cost.cells(), f"{cost.seconds / unit:.2f}"] for name, cost in costs.items()]
    show([title, *COST, "Ratio"], rows)


def show_stages(costs: Mapping[str, Cost]) -> None:
    staged = {name: cost.stages for name, cost in costs.items() if cost.stages}
    names = sorted(staged.values(), key=len)[-1]
    rows = [
        [name, *(f"{stages[stage]:.2f}" if stage in stages else "" for stage in names)]
        for name, stages in staged.items()
    ]
    show(["Seconds in each stage", *names], rows)
