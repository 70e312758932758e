"""The code of a user's policy: which files belong to it, how they are imported, and how it is pickled."""

import ast
import hashlib
import importlib.util
import io
import marshal
import os
import site
import sys
import sysconfig
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from importlib.machinery import PathFinder
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, Self

import cloudpickle

OUR_FOLDER = f"{Path(__file__).parents[2]}{os.sep}"
_LIBRARY_FOLDERS = (sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages())
_MAIN = "sumo_busberth_user_policy"
"""The name under which the user's file runs, so that it replaces no other module."""
_NO_PART_OF_CODE = {
    "__file__",
    "__path__",
    "__cached__",
    "__loader__",
    "__spec__",
    "__firstlineno__",
    "__doc__",
}
"""Attributes that say where code is stored, and the docstring, where a dataclass shows addresses."""


def is_users(file: object) -> bool:
    """Whether this is the path of Python source that belongs neither to a library nor to us."""
    return str(file).endswith(".py") and not str(file).startswith((OUR_FOLDER, *_LIBRARY_FOLDERS))


def _file_of(module: object) -> str:
    """It reads the module's dictionary, because asking a lazy module for an attribute would load it."""
    return str(getattr(module, "__dict__", {}).get("__file__"))


def _file_in(folder: Path, module: str) -> Path | None:
    stem = Path(folder, *module.split("."))
    return next((file for file in (stem / "__init__.py", stem.with_suffix(".py")) if file.is_file()), None)


def module_file(module: str, folder: Path) -> Path | None:
    """The file of a module in `folder`, or else of an installed one. No package above it is run."""
    if file := _file_in(folder, module):
        return file
    top, _, inner = module.partition(".")
    spec = None
    with suppress(ValueError):  # the module is loaded and has no spec, like __main__
        spec = importlib.util.find_spec(top)
    if spec and inner:
        places = spec.submodule_search_locations or ()
        return next(filter(None, (_file_in(Path(place), inner) for place in places)), None)
    return Path(spec.origin) if spec and spec.origin and spec.origin.endswith(".py") else None


def package_of(module: str, file: Path) -> str:
    return module if file.name == "__init__.py" else module.rpartition(".")[0]


def _with_packages(module: str) -> list[str]:
    """For a.b.c, the names a, a.b and a.b.c."""
    parts = module.split(".")
    return [".".join(parts[: depth + 1]) for depth in range(len(parts))]


def _imported(text: bytes, package: str) -> Iterator[str]:
    """Every name that the import statements could load as a module, also those inside functions."""
    with suppress(SyntaxError, ValueError, ImportError):  # running the code reports these
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, ast.Import | ast.ImportFrom):
                prefix = ""
                if isinstance(node, ast.ImportFrom):
                    prefix = (
                        importlib.util.resolve_name("." * node.level + (node.module or ""), package) + "."
                    )
                for alias in node.names:
                    yield from _with_packages(prefix + alias.name)


@dataclass(frozen=True)
class PolicyFiles:
    """A policy's file, and the modules in `folder` that it imports, directly or through each other.

    They are read once, so that every run of a study uses the same code, on whichever machine.
    """

    path: Path
    package: str
    folder: Path
    siblings: dict[str, Path]
    """The files of the imported modules, by the modules' names."""
    texts: dict[Path, bytes]

    @classmethod
    def read(cls, path: Path, package: str, folder: Path) -> Self:
        """Runs none of the code. Raises OSError."""
        siblings, texts = {}, {path: path.read_bytes()}
        names = list(_imported(texts[path], package))
        for name in names:
            file = _file_in(folder, name)
            if file and is_users(file) and name not in siblings:
                siblings[name], texts[file] = file, file.read_bytes()
                names += _imported(texts[file], package_of(name, file))
        return cls(path, package, folder, siblings, texts)


class FreshImport:
    """One run's own copy of a policy's modules, so that it inherits no variables from another run.

    Two policies may each have a `helper.py`, so the modules are in `sys.modules` only inside `active`.
    """

    def __init__(self, files: PolicyFiles) -> None:
        self._path, self._folder = files.path, files.folder
        if not all(file.is_file() and file.read_bytes() == text for file, text in files.texts.items()):
            self._use_copies(files)
        self._main = f"{files.package}.{_MAIN}".lstrip(".")
        self._names = {self._main, *(name for module in files.siblings for name in _with_packages(module))}
        self._modules: dict[str, ModuleType] = {}

    def _use_copies(self, files: PolicyFiles) -> None:
        """The files have been edited since they were read, or this machine of a cluster lacks them."""
        self._copies = tempfile.TemporaryDirectory(prefix="busberth-policy-")

        def moved(path: Path) -> Path:
            return Path(self._copies.name, *path.parts[1:])

        for file, text in files.texts.items():
            moved(file).parent.mkdir(parents=True, exist_ok=True)
            moved(file).write_bytes(text)
        self._path, self._folder = moved(files.path), moved(files.folder)

    def run(self) -> ModuleType:
        """Runs the policy's file."""
        spec = importlib.util.spec_from_file_location(self._main, self._path, submodule_search_locations=None)
        assert spec and spec.loader
        module = self._modules[self._main] = importlib.util.module_from_spec(spec)
        PathFinder.invalidate_caches()
        with self.active():
            spec.loader.exec_module(module)
        return module

    @contextmanager
    def active(self) -> Iterator[None]:
        """Inside the block, `import` finds this policy's modules. It writes no __pycache__ beside them."""
        callers = {name: sys.modules.pop(name) for name in self._names if name in sys.modules}
        sys.modules.update(self._modules)
        sys.path.insert(0, folder := str(self._folder))
        count, no_bytecode, sys.dont_write_bytecode = len(sys.modules), sys.dont_write_bytecode, True
        try:
            yield
        finally:
            sys.dont_write_bytecode = no_bytecode
            sys.path.remove(folder)
            if len(sys.modules) > count:  # it may also have imported a sibling by a computed name
                self._names.update(_users_modules(self._folder, list(sys.modules)[count:]))
            self._modules = {name: sys.modules.pop(name) for name in self._names if name in sys.modules}
            sys.modules.update(callers)


def _users_modules(folder: Path, names: list[str]) -> list[str]:
    """Those of the loaded modules that the user wrote, in `folder` or below it."""
    files = {name: _file_of(sys.modules[name]) for name in names}
    paths = {name: Path(file).resolve() for name, file in files.items() if is_users(file)}
    return [name for name, path in paths.items() if path.is_relative_to(folder.resolve())]


def pickled(policy: object) -> tuple[bytes, str]:
    """A function or object with its code and variables, and a digest that changes whenever they do.

    The user's modules that it uses go with it. If one of them holds something that cannot be copied, they are
    left out, and the worker process imports them itself.
    """
    home = _file_of(sys.modules.get(getattr(policy, "__module__", "")))
    folder = Path(home).resolve().parent if is_users(home) else Path.cwd()
    registered = {"__main__", *cloudpickle.list_registry_pickle_by_value()}
    with ExitStack() as undo:
        for name in _users_modules(folder, list(sys.modules)):
            if (module := sys.modules[name]).__name__ == name and name not in registered:
                cloudpickle.register_pickle_by_value(module)
                undo.callback(cloudpickle.unregister_pickle_by_value, module)
        with suppress(Exception):
            return _dumps(policy, _Pickler), _digest(policy)
    return _dumps(policy, _Pickler), _digest(policy)


def _dumps(value: object, pickler: type[Any]) -> bytes:
    pickler(stream := io.BytesIO()).dump(value)
    return stream.getvalue()


def _digest(value: object) -> str:
    return hashlib.sha256(_dumps(value, _RepeatablePickler)).hexdigest()


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, value: object) -> Any:
        if isinstance(value, CodeType):
            # cloudpickle drops the name of the code's file, which the message about an error in it must give.
            return marshal.loads, (marshal.dumps(value),)
        reduced = super().reducer_override(value)
        if isinstance(value, type) and isinstance(reduced, tuple) and len(reduced) > 2:
            # With the random id that cloudpickle gives a class, loading would overwrite the user's own class
            # with this copy, whose methods see no later change of a global variable.
            make, (*arguments, _id, extra), *state = reduced
            return make, (*arguments, None, extra), *state
        return reduced


class _RepeatablePickler(_Pickler):
    """Leaves out of the pickle what differs between two starts of one program, so that a study resumes."""

    def persistent_id(self, value: object) -> object:
        if type(value) in (set, frozenset):  # their order is random
            return sorted(map(_digest, value))  # type: ignore[call-overload]
        if type(value) is str:  # equal strings are sometimes one object and sometimes two
            return ascii(value).encode()
        if type(value) is dict and not _NO_PART_OF_CODE.isdisjoint(value):
            return {key: item for key, item in value.items() if key not in _NO_PART_OF_CODE}
        return None

    def reducer_override(self, value: object) -> Any:
        if isinstance(value, CodeType):  # a notebook's cells get new file names in each session
            placeless = value.replace(co_filename="", co_firstlineno=1, co_linetable=b"")
            return self.dispatch_table[CodeType](placeless)
        return super().reducer_override(value)
