import subprocess
import sys
from pathlib import Path

import kspine
import pytest


@pytest.fixture
def command(tmp_path, monkeypatch):
    """Runs the command that the wheel installs, in the folder that the test is in."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        program = Path(sys.executable).with_name("kspine")
        return subprocess.run(
            [program, *map(str, words)], capture_output=True, text=True, check=True
        ).stdout

    return run


@pytest.fixture
def road(command):
    command("generate", "road", "-n", 3000, "--out", "road.mtx")
    return kspine.Tree.open("road.mtx")


@pytest.fixture
def chain():
    return kspine.Tree.from_parents([None, *range(99)])
