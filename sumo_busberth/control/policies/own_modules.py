"""The modules of a user's policy: its file, and those beside it that it imports.

Two policies may each have a `helper.py`. So a policy's modules are in `sys.modules` only while it runs.
"""

import ast
import os
import site
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec, resolve_name
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

MAIN = "sumo_busberth_own_policy"
"""The name under which the user's file runs, so that it replaces no other module."""


class Source(NamedTuple):
    path: Path
    text: bytes


@cache
def _installed_folders() -> tuple[str, ...]:
    folders = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    return tuple(f"{folder}{os.sep}" for folder in (*folders, Path(__file__).parents[2]))


def is_users(file: str | None) -> bool:
    """Whether a module's file is Python source that belongs neither to a library nor to us."""
    return isinstance(file, str) and file.endswith(".py") and not file.startswith(_installed_folders())


def _installed(top: str) -> ModuleSpec | None:
    try:
        return find_spec(top)
    except ValueError:
        return None


def module_file(module: str, folder: Path, or_installed: bool = True) -> Path | None:
    """`importlib.util.find_spec` on the whole name would run the packages above the module."""
    top, *inner = module.split(".")
    PathFinder.invalidate_caches()
    spec = PathFinder.find_spec(top, [str(folder.absolute())])
    if or_installed and (spec is None or not (spec.origin or inner)):
        spec = _installed(top)
    if spec is None:
        return None
    files = [Path(spec.origin)] if spec.origin else []
    if inner:
        stems = [Path(place, *inner) for place in spec.submodule_search_locations or ()]
        files = [file for stem in stems for file in _files(stem)]
    return next((file for file in files if file.suffix == ".py" and file.is_file()), None)


def package_of(module: str, path: Path) -> str:
    return module if path.name == "__init__.py" else module.rpartition(".")[0]


def _imported(text: bytes, package: str) -> Iterator[str]:
    """Every name that the import statements could load as a module, with the packages above it."""
    try:
        nodes = list(ast.walk(ast.parse(text)))
    except (SyntaxError, ValueError):  # loading reports it
        return
    for node in nodes:
        names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        if isinstance(node, ast.ImportFrom) and node.level <= len(package.split(".")) * bool(package):
            base = resolve_name("." * node.level + (node.module or ""), package)
            names = [f"{base}.{alias.name}" for alias in node.names]
        for parts in (name.split(".") for name in names):
            yield from (".".join(parts[:length]) for length in range(1, len(parts) + 1))


def helpers_of(text: bytes, package: str, folder: Path) -> dict[str, Source]:
    """The modules in `folder` that the code imports, directly or through each other. Runs none of them."""
    found: dict[str, Source] = {}
    waiting = list(_imported(text, package))
    for name in waiting:
        path = None if name in found else module_file(name, folder, or_installed=False)
        library = path and _installed(name.partition(".")[0])
        if path and not (library and library.origin and not is_users(library.origin)):
            found[name] = Source(path, path.read_bytes())
            waiting += _imported(found[name].text, package_of(name, path))
    return found


class OwnModules:
    """A context in which `import` finds one policy's modules, fresh for each run.

    It is also their finder and loader. They run from the text that was read, as a cluster lacks the files.
    """

    def __init__(self, folder: str = "", helpers: Mapping[str, Source] | None = None) -> None:
        self._helpers = helpers or {}
        self._packages = {name[:at] for name in self._helpers for at, c in enumerate(name) if c == "."}
        self._folders = [folder] * bool(folder)
        self.main = ModuleType(MAIN)
        self._loaded = {MAIN: self.main}
        self._others: dict[str, ModuleType] = {}
        self._path: list[str] = []
        self._count = 0

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        source = self._helpers.get(name)
        if source is None and name not in self._packages:
            return None
        spec = ModuleSpec(name, self, origin=source and str(source.path))  # type: ignore[arg-type]
        spec.has_location = source is not None
        if source is None or source.path.name == "__init__.py":
            spec.submodule_search_locations = [str(Path(self._folders[0], *name.split(".")))]
        return spec

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        if source := self._helpers.get(module.__name__):
            exec(compile(source.text, str(source.path), "exec"), vars(module))

    def __enter__(self) -> None:
        if not self._folders:
            return
        names = {*self._helpers, *self._packages, *self._loaded}
        self._others = {name: sys.modules.pop(name) for name in names if name in sys.modules}
        sys.modules.update(self._loaded)
        self._count, self._path = len(sys.modules), sys.path[:]
        sys.path += [folder for folder in self._folders if folder not in sys.path]
        sys.meta_path.insert(0, self)

    def __exit__(self, *exception: object) -> None:
        if not self._folders:
            return
        sys.meta_path.remove(self)
        self._folders += [entry for entry in sys.path if entry not in (*self._path, *self._folders)]
        sys.path[:] = self._path
        if len(sys.modules) > self._count:
            new = list(sys.modules.items())[self._count :]
            self._loaded |= {name: module for name, module in new if self._is_own(name, module)}
        for name in self._loaded:
            sys.modules.pop(name, None)
        sys.modules.update(self._others)

    def _is_own(self, name: str, module: ModuleType) -> bool:
        """Also what it imports by a computed name, or from a folder that it has put on the path."""
        if name in self._helpers or name in self._packages:
            return True
        file = getattr(module, "__dict__", {}).get("__file__")
        stems = (Path(folder, *name.split(".")).absolute() for folder in self._folders)
        return is_users(file) and any(Path(str(file)).absolute() in _files(stem) for stem in stems)


def _files(stem: Path) -> tuple[Path, Path]:
    return stem / "__init__.py", stem.with_suffix(".py")
