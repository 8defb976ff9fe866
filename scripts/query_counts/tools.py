"""The programs and the folders that the parts share, and how they print a table."""

from __future__ import annotations

import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Union

Word = Union[str, float, Path]
SCRIPTS = Path(__file__).resolve().parent.parent


def output(*command: Word, check: bool = True) -> str:
    words = [str(word) for word in command]
    return subprocess.run(words, check=check, stdout=subprocess.PIPE, text=True).stdout


def show(header: list[str], rows: list[list[str]]) -> None:
    for row in [header, ["---"] * len(header), *rows]:
        print("|", " | ".join(row), "|")
    print(flush=True)


@dataclass
class Bench:
    kspine: Path
    work: Path
    predictions: Path | None
    regressions: Path | None
    repositories: Path | None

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
        paths: list[Word] = ["--manifest-path", crate / "Cargo.toml"]
        paths += ["--target-dir", crate / "target"]
        output("cargo", "build", "--quiet", "--release", "--bin", name, *paths)
        return crate / "target/release" / name
