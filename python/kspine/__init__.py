"""Search trees with predictions.

A target is hidden in a tree. A query at a vertex tells which neighbour lies toward it, and a
prediction says roughly where it is. `Search` finds one target with your own oracle. `run` counts
the queries that strategies take on many pairs, your own strategies included, and `sweep` does so
for a config file.

>>> import kspine
>>> tree = kspine.Tree.from_edges([("pump", "valve"), ("valve", "tank")])
>>> search = kspine.Search(tree, prediction="tank")
>>> search.run(lambda vertex: tree.toward(vertex, "pump"))
'pump'
"""

from . import _native
from ._errors import (
    ContradictionError,
    Error,
    FileError,
    InputError,
    InvalidError,
    MissingFileError,
    NotANeighbourError,
    NoTargetError,
    Notice,
    StrategyError,
    SweepError,
    UnknownVertexError,
)
from ._experiment import run, sweep
from ._picture import Picture
from ._result import Result
from ._search import SKIP, OracleCommand, Search
from ._setup import Setup
from ._tree import Tree
from ._view import Spine

__version__: str = _native.VERSION

__all__ = [
    "SKIP",
    "ContradictionError",
    "Error",
    "FileError",
    "InputError",
    "InvalidError",
    "MissingFileError",
    "NoTargetError",
    "NotANeighbourError",
    "Notice",
    "OracleCommand",
    "Picture",
    "Result",
    "Search",
    "Setup",
    "Spine",
    "StrategyError",
    "SweepError",
    "Tree",
    "UnknownVertexError",
    "run",
    "sweep",
]
