"""The user's own policy: a function that takes a scheduling problem and returns an order of its buses."""

import copy
import hashlib
import sys
import traceback
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Set
from importlib.machinery import PathFinder
from importlib.util import find_spec
from itertools import islice
from pathlib import Path
from types import ModuleType
from typing import Any, Self

from sumo_busberth.scheduling import Bus, Problem, Schedule

PolicyFunction = Callable[[Problem], Iterable[str | Bus] | Schedule]

_MODULE = "sumo_busberth_own_policy"
"""The name under which the user's file runs, so that it replaces no other module."""


class PolicyError(ValueError):
    """The function cannot be found or loaded, or it gave no order."""

    def __init__(self, message: str, kind: str = "") -> None:
        super().__init__(message)
        self.kind = kind
        """What all failures with this cause have in common."""


class OwnPolicy(str):
    """A policy's name, `module:function`, which carries the code to wherever the name goes."""

    path: Path | None = None
    source = b""
    """Read once, so that every run of a study uses the same code, on whichever machine."""
    _package, _root = "", ""
    _function: PolicyFunction | None = None
    _causes: dict[str, str]

    @classmethod
    def read(cls, name: str, folder: Path) -> Self:
        """Reads `module:function` or `file.py:function`, looking in `folder` first. Runs none of it."""
        module, _, function = name.rpartition(":")
        is_file = module.endswith(".py")
        if not function.isidentifier() or not (is_file or all(map(str.isidentifier, module.split(".")))):
            raise PolicyError(f"{name!r} must read module:function or file.py:function")
        own = cls(name)
        path = folder / module if is_file else _module_file(module, folder)
        if path is None:
            raise PolicyError(f"there is no Python module {module!r} in {folder.absolute()} or installed")
        try:
            own.path, own.source = path.absolute(), path.read_bytes()
        except (OSError, ValueError) as error:
            raise PolicyError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None
        own._root = str((path.parent if is_file else folder).absolute())
        if not is_file:
            own._package = module if path.name == "__init__.py" else module.rpartition(".")[0]
        return own

    @classmethod
    def of(cls, function: PolicyFunction) -> Self:
        named = function if hasattr(function, "__name__") else type(function)
        own = cls(f"{named.__module__}:{named.__name__}")
        own._function, own._causes = function, {}
        return own

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def loaded(self) -> Self:
        """Runs the file anew, so that no run inherits the variables of another."""
        if self._function is not None:
            return self
        if self._root not in sys.path:
            sys.path.append(self._root)
        module = sys.modules[_MODULE] = ModuleType(_MODULE)
        module.__file__, module.__package__ = str(self.path), self._package
        try:
            exec(compile(self.source, str(self.path), "exec"), vars(module))
        except (Exception, SystemExit) as error:
            raise PolicyError(f"policy {self} does not load: {_failure(error)}") from None
        own, name = copy.copy(self), self.rpartition(":")[2]
        own._function, own._causes = getattr(module, name, None), {}
        if not callable(own._function):
            raise PolicyError(f"policy {self} does not load: {self.path} has no function {name!r}")
        return own

    def order(self, problem: Problem) -> list[str]:
        """The bus ids in the function's order. Failures of one kind all raise the first one's PolicyError."""
        try:
            return _ids(self._answer(problem), problem)
        except PolicyError as error:
            raise PolicyError(self._causes.setdefault(error.kind, str(error))) from None

    def _answer(self, problem: Problem) -> list[Any]:
        assert self._function is not None
        try:
            answer: Any = self._function(problem)
            if isinstance(answer, Schedule):
                return [slot.bus for slot in answer.slots]
            if isinstance(answer, Iterable) and not isinstance(answer, str | bytes | Set | Mapping):
                return list(islice(answer, len(problem.buses) + 1))
        except (Exception, SystemExit) as error:
            failure = _failure(error)
            raise PolicyError(f"raised {failure}", failure.kind) from None
        raise PolicyError(f"returned {answer!r:.60}, which is no list of buses or of their ids", "type")


def code_digests(policies: Iterable[str]) -> dict[str, dict[str, str]]:
    """An entry for the description of a run or a study, if it has policies that were read from a file."""
    own = (policy for policy in policies if isinstance(policy, OwnPolicy) and policy.path)
    digests = {str(policy): hashlib.sha256(policy.source).hexdigest() for policy in own}
    return {"policy_code": digests} if digests else {}


def _failure(error: BaseException) -> PolicyError:
    """Names the last line of the user's file that the error passed."""
    frames = traceback.extract_tb(error.__traceback__)[1:]
    own = [frame for frame in frames if frame.filename == frames[0].filename]
    place = f" in line {own[-1].lineno} of {Path(own[-1].filename).name}" if own else ""
    kind, said = type(error).__name__ + place, " ".join(str(error).split())[:200]
    return PolicyError(f"{kind}: {said}" if said else kind, kind)


def _module_file(module: str, folder: Path) -> Path | None:
    """`importlib.util.find_spec` on the whole name would run the packages above the module."""
    top, *inner = module.split(".")
    spec = PathFinder.find_spec(top, [str(folder.absolute())])
    if spec is None or not (spec.origin or inner):
        try:
            spec = find_spec(top)
        except ValueError:
            return None
    if spec is None:
        return None
    files = [Path(spec.origin)] if spec.origin else []
    if inner:
        stems = [Path(place, *inner) for place in spec.submodule_search_locations or ()]
        files = [file for stem in stems for file in (stem / "__init__.py", stem.with_suffix(".py"))]
    return next((file for file in files if file.suffix == ".py" and file.is_file()), None)


def _ids(items: list[Any], problem: Problem) -> list[str]:
    known = [bus.id for bus in problem.buses]
    order = [item.id if isinstance(item, Bus) else item for item in items]
    for name in order:
        if not isinstance(name, str) or name not in known:
            raise PolicyError(f"named {name!r:.60}, which is no bus of the problem", "unknown")
    if twice := [name for name, count in Counter(order).items() if count > 1]:
        raise PolicyError(f"named bus {twice[0]!r} twice", "twice")
    if missing := [name for name in known if name not in order]:
        raise PolicyError(f"left out bus {missing[0]!r}", "missing")
    return order
