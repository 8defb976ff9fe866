"""Tests of what Python users expect of any package, such as Ctrl-C, forking and working docs."""

import doctest
import inspect
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import kspine
import pytest

PROJECT = Path(__file__).parents[2]
ENDLESS = "kspine.run(tree, distances=[9], samples=10**12, progress=ready, strategies={})"


def python(code):
    return subprocess.Popen(
        [sys.executable, "-c", code], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )


@pytest.mark.parametrize(
    "work",
    [
        ENDLESS.format("['spine']"),
        ENDLESS.format("['weighted']"),
        ENDLESS.format("lambda *_: any(False for _ in iter(int, 1))"),
        ENDLESS.format("lambda *_: time.sleep(600)"),
        "kspine.sweep('s.toml', progress=ready)",
        "kspine.Search(tree).run(kspine.OracleCommand('echo ready >&2; exec sleep 600'))",
    ],
)
def test_ctrl_c_stops_long_work_and_the_package_still_works(command, work):
    Path("s.toml").write_text("samples = 1e12\n[[dataset]]\nname = 'a'\ngenerate = {kind = 'path'}")
    process = python(f"""
import kspine, signal, time
signal.signal(signal.SIGINT, signal.default_int_handler)
tree = kspine.Tree.from_parents([None, *range(99)])
ready = lambda stage, done, total: stage == "evaluate" and print("ready", flush=True)
try:
    {work}
except KeyboardInterrupt:
    print("then", len(kspine.run(tree, distances=[1]).rows))
""")
    try:
        assert process.stdout.readline() == "ready\n"
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=60)[0].endswith("then 4\n") and process.returncode == 0
    finally:
        process.kill()


def test_no_worker_outlives_an_interrupted_search(chain):
    def interrupt(*_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        kspine.run(chain, question="under", error_rate=0.499, distances=[9], progress=interrupt)
    used = time.process_time()
    time.sleep(0.5)
    assert time.process_time() - used < 0.25


def test_other_threads_run_during_long_work_and_progress_can_end_it(chain):
    class Enough(Exception):
        pass

    has_begun, has_run = threading.Event(), threading.Event()
    threading.Thread(target=lambda: has_begun.wait() and has_run.set()).start()

    def progress(stage, done, total):
        assert (stage, total) == ("evaluate", 10**12)
        if has_run.is_set() and done > 0:
            raise Enough
        has_begun.set()

    with pytest.raises(Enough):
        kspine.run(chain, distances=[9], samples=10**12, strategies="spine", progress=progress)


def test_it_needs_no_other_package_and_survives_a_fork():
    process = python("""
import os, sys, warnings, kspine
warnings.filterwarnings("ignore", "The graph has cycles")
def work():
    tree = kspine.Tree.from_edges([(1, 2), (2, 3), (3, 1)], span=True)
    return kspine.run(tree, samples=9).rows, kspine.Search(tree, "x", names={2: "X"}).next_query()
done = work()
if os.fork() == 0:
    os._exit(work() != done)
print(os.wait()[1], {"numpy", "scipy", "networkx", "pandas"} & set(sys.modules))
""")
    assert process.communicate(timeout=60)[0] == "0 set()\n"


def test_the_command_has_its_exit_statuses(command):
    assert command("--version").split()[:2] == ["kspine", kspine.__version__]
    for words, status in [(["info", "absent"], 1), (["info"], 2)]:
        with pytest.raises(subprocess.CalledProcessError) as caught:
            command(*words)
        assert caught.value.returncode == status and caught.value.stderr.startswith("error:")


def test_all_that_is_public_has_a_docstring_and_its_examples_hold():
    for name in kspine.__all__:
        item = getattr(kspine, name)
        methods = inspect.getmembers(item, inspect.isfunction)
        assert item.__doc__ and all(method.__doc__ for key, method in methods if key[0] != "_"), (
            name
        )
    modules = [module for name, module in sys.modules.items() if name.split(".")[0] == "kspine"]
    outcomes = [doctest.testmod(module) for module in modules]
    assert (
        sum(outcome.failed for outcome in outcomes)
        == 0
        < sum(outcome.attempted for outcome in outcomes)
    )


@pytest.mark.filterwarnings("ignore:The graph has cycles")
@pytest.mark.parametrize("page", ["docs/python.md", "README.md"])
def test_the_pages_run_as_written(command, capsys, monkeypatch, page):
    monkeypatch.setenv("MPLBACKEND", "agg")
    blocks = [block.split("\n", 1) for block in (PROJECT / page).read_text().split("```")[1::2]]
    names = {}
    for (kind, code), (next_kind, expected) in zip(blocks, [*blocks[1:], ("", "")]):
        if kind == "python":
            exec(code, names)
            printed = capsys.readouterr().out
            assert next_kind != "text" or printed == expected
    assert "kspine" in names and (page == "README.md" or Path("queries.png").stat().st_size > 0)
