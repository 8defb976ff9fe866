"""Hashes everything that a custom strategy's behaviour depends on.

A sweep saves results under this hash, and so runs a strategy again once it has changed. The hash
covers the function's code, its defaults, its closure and the globals that it names, and recursively
whatever those refer to. An installed package is represented by the modification time and the size
of its files. A strategy that cannot be inspected gets a new hash each time, so stale results are
never served.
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

# Code that uses these names may depend on anything, so it cannot be hashed.
_DYNAMIC_LOOKUPS = {"globals", "eval", "exec", "__import__", "import_module"}
# Attributes that may differ between classes that behave the same. They are not hashed.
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
    """What is hashed in place of a built-in or installed module's contents.

    It is `None` for the user's own Python code, whose contents must be hashed.
    """
    # Under a profiler or a debugger, `__main__` has that tool's file, and would look installed.
    if module == "__main__":
        return None
    if module in sys.builtin_module_names or (module or "").startswith("_frozen"):
        return [module, sys.version]
    names = [module, module.partition(".")[0]] if module else [""]
    files = [getattr(sys.modules.get(name), "__file__", None) for name in names]
    if files[0] and (files[0].startswith(_LIBRARIES) or files[0].endswith(".so")):
        return [
            module,
            *((stat.st_mtime_ns, stat.st_size) for stat in map(os.stat, filter(None, files))),
        ]
    return None


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _instructions(inner)


def _globals_and_imports(function: FunctionType) -> dict[str, Any]:
    """The globals that a function reads, and the modules that it imports."""
    found = {}
    for instruction in _instructions(function.__code__):
        if instruction.opname in ("LOAD_GLOBAL", "LOAD_NAME", "LOAD_ATTR", "LOAD_METHOD"):
            is_global = instruction.opname in ("LOAD_GLOBAL", "LOAD_NAME")
            if instruction.argval in _DYNAMIC_LOOKUPS and (
                is_global or instruction.argval == "import_module"
            ):
                raise TypeError(f"it uses {instruction.argval}")
            if is_global and instruction.argval in function.__globals__:
                found[instruction.argval] = function.__globals__[instruction.argval]
        elif instruction.opname == "IMPORT_NAME":
            found[f"import {instruction.argval}"] = importlib.import_module(instruction.argval)
            if hasattr(found[f"import {instruction.argval}"], "__path__") and not _installed(
                instruction.argval
            ):
                raise TypeError(f"it imports from {instruction.argval} only when it runs")
    return found


def _parts(value: Any) -> list[Any]:
    """The values that determine an object's behaviour, which are hashed in its place."""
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
        around = _installed(value.__globals__.get("__name__")) or _globals_and_imports(value)
        return [
            value.__code__,
            value.__defaults__,
            value.__kwdefaults__,
            vars(value),
            cells,
            around,
        ]
    if isinstance(value, ModuleType):
        attributes = [item for item in vars(value).items() if not item[0].startswith("__")]
        return _installed(value.__name__) or attributes
    if isinstance(value, type):
        attributes = [item for item in vars(value).items() if item[0] not in _INCIDENTAL]
        return [value.__qualname__, _installed(value.__module__) or [value.__bases__, attributes]]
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
    # `reduced` is a name: the object is pickled by name, as a cached or compiled function is.
    home = _installed(getattr(value, "__module__", None) or type(value).__module__)
    return [reduced, home or value.__wrapped__]


def _digest(value: Any, seen: dict[int, tuple[Any, bytes]]) -> bytes:
    """Hashes a value recursively. `seen` holds each visited object and its hash, by `id`."""
    if value is None or value is ... or type(value) in (bool, int, float, complex, str):
        return repr(value).encode(errors="backslashreplace")
    if id(value) not in seen:
        # An object may refer to itself, so it gets a placeholder before its parts are hashed.
        # `seen` holds on to the object, so that Python cannot reuse its id.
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


def hash_of(strategy: Any) -> str | None:
    """A strategy's hash, or None if it cannot be hashed."""
    try:
        return _digest(strategy, {}).hex()
    except Exception:
        return None


def version_of(name: str, strategy: Any, listener: Listener) -> str:
    """A strategy's hash. If it cannot be hashed, this gives a notice and returns a random one."""
    try:
        return _digest(strategy, {}).hex()
    except Exception as error:
        listener.notice(
            f"{name} is run anew in each sweep, since a change to it could go unseen: {error}"
        )
        return uuid.uuid4().hex
