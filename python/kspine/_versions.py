"""A hash of all that a function's behaviour depends on, under which a sweep saves its results.

It follows the function's code, its defaults, its closure and the globals that it names, and on
through whatever those refer to. An installed package counts by the time and the size of its files.
What cannot be looked into gets a new hash each time, so stale results are never served.
"""

from __future__ import annotations

import copyreg
import dis
import functools
import hashlib
import importlib
import os
import site
import sys
import sysconfig
import uuid
from collections.abc import Iterator
from types import CodeType, FunctionType, MappingProxyType, ModuleType
from typing import Any

from ._listener import Listener
from ._view import View

# Code that uses these may reach anything.
_BOUNDLESS = {"globals", "eval", "exec", "__import__", "import_module"}
# What differs between equal modules or classes.
_INCIDENTAL = {
    "_abc_impl",
    "__firstlineno__",
    "__slotnames__",
    "__doc__",
    "__dict__",
    "__weakref__",
}

_LIBRARIES = tuple(
    os.path.join(folder, "")
    for folder in [*map(sysconfig.get_path, ("stdlib", "purelib", "platlib"))]
    + [*site.getsitepackages(), site.getusersitepackages()]
)


def _installed(module: str | None) -> list[Any] | None:
    """What stands for a module, unless it is the user's own Python."""
    # Under a profiler or a debugger, this one has the file of that tool.
    if module == "__main__":
        return None
    if module in sys.builtin_module_names or (module or "").startswith("_frozen"):
        return [module, sys.version]
    names = [module, module.partition(".")[0]] if module else [""]
    files = [getattr(sys.modules.get(name), "__file__", None) for name in names]
    if files[0] and (files[0].startswith(_LIBRARIES) or files[0].endswith(".so")):
        return [
            module,
            *((own.st_mtime_ns, own.st_size) for own in map(os.stat, filter(None, files))),
        ]
    return None


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _instructions(inner)


def _surroundings(function: FunctionType) -> dict[str, Any]:
    """The globals that it reads, and the modules that it imports."""
    found = {}
    for step in _instructions(function.__code__):
        if step.opname in ("LOAD_GLOBAL", "LOAD_NAME", "LOAD_ATTR", "LOAD_METHOD"):
            is_global = step.opname in ("LOAD_GLOBAL", "LOAD_NAME")
            if step.argval in _BOUNDLESS and (is_global or step.argval == "import_module"):
                raise TypeError(f"it uses {step.argval}")
            if is_global and step.argval in function.__globals__:
                found[step.argval] = function.__globals__[step.argval]
        elif step.opname == "IMPORT_NAME":
            found[f"import {step.argval}"] = importlib.import_module(step.argval)
            if hasattr(found[f"import {step.argval}"], "__path__") and not _installed(step.argval):
                raise TypeError(f"it imports from {step.argval} only when it runs")
    return found


def _parts(value: Any) -> list[Any]:
    """What an object is made of."""
    if type(value) in (list, tuple):
        return list(value)
    if type(value) in (dict, MappingProxyType):
        return list(value.items())
    if isinstance(value, View):
        return [value.info(), value._ids]
    if isinstance(value, CodeType):
        names = [value.co_names, value.co_varnames, value.co_freevars]
        arguments = [value.co_argcount, value.co_kwonlyargcount, value.co_flags]
        return [
            value.co_code,
            value.co_consts,
            getattr(value, "co_exceptiontable", 0),
            *names,
            *arguments,
        ]
    if isinstance(value, FunctionType):
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        around = _installed(value.__globals__.get("__name__")) or _surroundings(value)
        return [
            value.__code__,
            value.__defaults__,
            value.__kwdefaults__,
            vars(value),
            cells,
            around,
        ]
    if isinstance(value, ModuleType):
        own = [item for item in vars(value).items() if not item[0].startswith("__")]
        return _installed(value.__name__) or own
    if isinstance(value, type):
        own = [item for item in vars(value).items() if item[0] not in _INCIDENTAL]
        return [value.__qualname__, _installed(value.__module__) or [value.__bases__, own]]
    if isinstance(value, (staticmethod, classmethod)):
        return [value.__func__]
    if isinstance(value, property):
        return [value.fget, value.fset]
    if isinstance(value, functools.cached_property):
        return [value.func]
    reduce = copyreg.dispatch_table.get(type(value))
    reduced = reduce(value) if reduce else value.__reduce_ex__(4)
    if not isinstance(reduced, str):
        return [list(part) if isinstance(part, Iterator) else part for part in reduced]
    # It is pickled by its name, as a cached or a compiled function is.
    home = _installed(getattr(value, "__module__", None) or type(value).__module__)
    return [reduced, home or value.__wrapped__]


def _digest(value: Any, seen: dict[int, tuple[Any, bytes]]) -> bytes:
    if value is None or value is ... or type(value) in (bool, int, float, complex, str):
        return repr(value).encode(errors="backslashreplace")
    if id(value) not in seen:
        # An object may refer to itself. Keeping it keeps its id from being used again.
        seen[id(value)] = value, b"itself %d" % len(seen)
        if type(value) in (bytes, bytearray):
            parts = [bytes(value)]
        elif type(value) in (set, frozenset):
            parts = sorted(_digest(item, seen) for item in value)
        else:
            parts = [_digest(part, seen) for part in _parts(value)]
        sized = b"".join(b"%d:%b" % (len(part), part) for part in parts)
        seen[id(value)] = value, hashlib.sha256(type(value).__name__.encode() + sized).digest()
    return seen[id(value)][1]


def version_of(name: str, strategy: Any, listener: Listener) -> str:
    try:
        return _digest(strategy, {}).hex()
    except Exception as error:
        listener.notice(
            f"{name} is run anew in each sweep, since a change to it could go unseen: {error}"
        )
        return uuid.uuid4().hex
