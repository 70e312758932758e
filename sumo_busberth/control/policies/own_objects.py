"""A policy that is given as a Python object: how it reaches another process, and whether it has changed."""

import hashlib
import sys
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from sumo_busberth.control.policies.own_modules import is_users


def _is_users(module: str | None) -> bool:
    """A notebook's code has no file, and counts as the user's."""
    found = sys.modules.get(module or "")
    return found is None or module == "__main__" or is_users(getattr(found, "__file__", None))


def _neighbours(policy: object) -> list[ModuleType]:
    """The user's loaded modules in the folder where the policy was written, or below it."""
    home = getattr(sys.modules.get(getattr(policy, "__module__", "")), "__file__", None)
    folder = Path(str(home)).absolute().parent if is_users(home) else Path.cwd()
    files = (
        (name, getattr(module, "__dict__", {}).get("__file__")) for name, module in [*sys.modules.items()]
    )
    own = [name for name, file in files if is_users(file) and Path(str(file)).is_relative_to(folder)]
    return [sys.modules[name] for name in own if sys.modules[name].__name__ == name != "__main__"]


def pack(policy: object) -> bytes:
    """The policy with its code and its variables, and those of the user's modules that it uses."""
    with suppress(Exception), ExitStack() as undo:  # a module may hold what cannot be copied
        for module in _neighbours(policy):
            if module.__name__ not in cloudpickle.list_registry_pickle_by_value():
                cloudpickle.register_pickle_by_value(module)
                undo.callback(cloudpickle.unregister_pickle_by_value, module)
        return bytes(cloudpickle.dumps(policy))
    return bytes(cloudpickle.dumps(policy))


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _public(namespace: Any) -> dict[str, Any]:
    special = ("_abc_impl", "__builtins__", "__dataclass_fields__")
    return {
        name: value
        for name, value in vars(namespace).items()
        if name not in special and (not name.startswith("__") or isinstance(value, FunctionType))
    }


def _parts(value: Any) -> object:
    """What makes up a value. The names of files and the numbers of lines are left out."""
    if isinstance(value, CodeType):
        return value.co_code, value.co_consts, value.co_names, value.co_varnames
    if isinstance(value, ModuleType):
        return _public(value) if _is_users(value.__name__) else value.__name__
    if isinstance(value, FunctionType | type) and not _is_users(value.__module__):
        return value.__module__, value.__qualname__
    if isinstance(value, FunctionType):
        used = {name: value.__globals__.get(name) for name in _names(value.__code__)}
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        return value.__code__, value.__defaults__, value.__kwdefaults__, vars(value), cells, used
    if isinstance(value, type):
        return value.__name__, value.__bases__, _public(value)
    if isinstance(value, property):
        return value.fget
    if isinstance(value, staticmethod | classmethod):
        return value.__func__
    reduced = value.__reduce_ex__(4)
    return [list(part) if isinstance(part, Iterator) else part for part in reduced]


def _digest(value: Any, known: dict[int, tuple[object, bytes]]) -> bytes:
    if value is None or type(value) in (bool, int, float, str):
        return repr(value).encode()
    if id(value) in known:
        return known[id(value)][1]
    known[id(value)] = value, b"itself"
    if isinstance(value, bytes | bytearray):
        parts = [bytes(value)]
    elif type(value) in (set, frozenset):
        parts = sorted(_digest(item, known) for item in value)
    elif type(value) in (list, tuple, dict):
        parts = [_digest(item, known) for item in (value.items() if isinstance(value, dict) else value)]
    else:
        try:
            parts = [_digest(_parts(value), known)]
        except Exception:  # such as an open file
            parts = [type(value).__name__.encode()]
    known[id(value)] = value, hashlib.sha256(b",".join(parts)).digest()
    return known[id(value)][1]


def fingerprint(policy: object) -> str:
    """Changes with the policy's code and values. Unlike its pickle, it is the same in every session."""
    return _digest(policy, {}).hex()
