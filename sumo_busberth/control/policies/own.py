"""The user's own policy: a holding rule, or a function that returns the order of a stop's buses."""

import copy
import hashlib
import pickle
import sys
import traceback
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Set
from itertools import islice
from pathlib import Path
from types import FunctionType
from typing import Any, Self

from sumo_busberth.control.policies.own_modules import OwnModules, Source, helpers_of, module_file, package_of
from sumo_busberth.scheduling import Bus, Problem, Schedule

TO_HOLD = "; to hold buses, write a function of one bus under @sumo_busberth.holding_rule"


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
    helpers: Mapping[str, Source] = {}
    """The modules beside that file which it imports. They, too, are read once."""
    function: Any = None
    """The function or the rule itself: as it was given, or as `loaded` made it for one run."""
    modules = OwnModules()
    """The context in which to call it."""
    _package, _root = "", ""
    _packed, _fingerprint = b"", ""
    _is_loaded = False
    _causes: dict[str, str]

    @classmethod
    def read(cls, name: str, folder: Path) -> Self:
        """Reads `module:function` or `file.py:function`, looking in `folder` first. Runs none of it."""
        module, _, function = name.rpartition(":")
        is_file = module.endswith(".py")
        if not function.isidentifier() or not (is_file or all(map(str.isidentifier, module.split(".")))):
            raise PolicyError(f"{name!r} must read module:function or file.py:function")
        own = cls(name)
        path = folder / module if is_file else module_file(module, folder)
        if path is None:
            raise PolicyError(f"there is no Python module {module!r} in {folder.absolute()} or installed")
        own._root = str((path.parent if is_file else folder).absolute())
        own._package = "" if is_file else package_of(module, path)
        try:
            own.path, own.source = path.absolute(), path.read_bytes()
            own.helpers = helpers_of(own.source, own._package, Path(own._root))
        except (OSError, ValueError) as error:
            raise PolicyError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None
        return own

    @classmethod
    def of(cls, function: Callable[..., Any], suffix: str = "") -> Self:
        """`suffix` tells apart two functions of one name."""
        named = function if hasattr(function, "__name__") else type(function)
        own = cls(f"{named.__module__}:{named.__name__}{suffix}")
        own.function = function
        return own

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def _with(self, **changes: object) -> Self:
        own = type(self)(self)
        vars(own).update(vars(self) | changes)
        return own

    def portable(self) -> Self:
        """The policy as it is now, in a form that can be sent to another process."""
        if self.function is None:
            return self
        from sumo_busberth.control.policies.own_objects import fingerprint, pack

        try:
            packed = pack(self.function)
        except Exception as error:
            raise PolicyError(
                f"policy {self} cannot be sent to a worker process: {error}. Create that object when the "
                "policy is first called, or put the policy in a file and give it as file.py:name"
            ) from None
        return self._with(function=None, _packed=packed, _fingerprint=fingerprint(self.function))

    def as_given(self) -> Self:
        """An object, loaded but not copied, so that its owner can look into it during the run."""
        self._refuse_bare_rule(self.function)
        return self._with(_is_loaded=True, _causes={})

    def _refuse_bare_rule(self, function: object) -> None:
        """It would be taken for an ordering function, and might never be called."""
        if isinstance(function, FunctionType) and function.__code__.co_varnames[:1] == ("bus",):
            raise PolicyError(f"policy {self} takes a bus, so put @sumo_busberth.holding_rule above it")

    def loaded(self) -> Self:
        """A fresh copy for one run, so that no run inherits the variables of another."""
        if self._is_loaded:
            return self
        modules = OwnModules(self._root, self.helpers)
        module, name = modules.main, self.rpartition(":")[2]
        module.__file__, module.__package__ = str(self.path), self._package
        try:
            with modules:
                if self.path:
                    exec(compile(self.source, str(self.path), "exec"), vars(module))
                    function = getattr(module, name, None)
                else:
                    function = pickle.loads(self._packed) if self._packed else _copied(self.function)
        except (Exception, SystemExit) as error:
            trouble = "does not load" if self.path else "cannot be copied for a run"
            raise PolicyError(f"policy {self} {trouble}: {failure(error)}") from None
        if not callable(function):
            raise PolicyError(f"policy {self} does not load: {self.path} has no function {name!r}")
        self._refuse_bare_rule(function)
        return self._with(function=function, modules=modules, _is_loaded=True, _causes={})

    def order(self, problem: Problem) -> tuple[list[str], bool]:
        """The bus ids in the function's order, and whether it has also changed a bus, such as its `hold`.

        Failures of one kind all raise the first one's PolicyError.
        """
        try:
            with self.modules:
                answer = self._answer(problem)
            return _ids(answer, problem), any(isinstance(b, Bus) and b not in problem.buses for b in answer)
        except PolicyError as error:
            raise PolicyError(self._causes.setdefault(error.kind, str(error))) from None

    def _answer(self, problem: Problem) -> list[Any]:
        try:
            answer: Any = self.function(problem)
            if isinstance(answer, Schedule):
                return [slot.bus for slot in answer.slots]
            if isinstance(answer, Iterable) and not isinstance(answer, str | bytes | Set | Mapping):
                return list(islice(answer, len(problem.buses) + 1))
        except (Exception, SystemExit) as error:
            cause = failure(error)
            raise PolicyError(f"raised {cause}", cause.kind) from None
        raise PolicyError(
            f"returned {answer!r:.60}, which is no list of buses or of their ids{TO_HOLD}", "type"
        )


def code_digests(policies: Iterable[str]) -> dict[str, dict[str, str]]:
    """Entries for the description of a run or a study, which change with the code of the user's policies."""
    own = [policy for policy in policies if isinstance(policy, OwnPolicy)]
    code = {str(policy): _sha256(policy.source) if policy.path else policy._fingerprint for policy in own}
    imports = {f"{name} of {p}": _sha256(source.text) for p in own for name, source in p.helpers.items()}
    entries = {"policy_code": {name: text for name, text in code.items() if text}, "policy_imports": imports}
    return {key: digests for key, digests in entries.items() if digests}


def _copied(function: object) -> object:
    """An object may keep a module, such as traci, which stays shared."""
    return copy.deepcopy(function, {id(module): module for module in list(sys.modules.values())})


def _sha256(text: bytes) -> str:
    return hashlib.sha256(text).hexdigest()


def failure(error: BaseException) -> PolicyError:
    """Names the last line of the user's file that the error passed."""
    ours = str(Path(__file__).parent)
    frames = [
        frame for frame in traceback.extract_tb(error.__traceback__) if not frame.filename.startswith(ours)
    ]
    own = [frame for frame in frames if frame.filename == frames[0].filename]
    place = f" in line {own[-1].lineno} of {Path(own[-1].filename).name}" if own else ""
    kind, said = type(error).__name__ + place, " ".join(str(error).split())[:200]
    return PolicyError(f"{kind}: {said}" if said else kind, kind)


def _ids(items: list[Any], problem: Problem) -> list[str]:
    known = [bus.id for bus in problem.buses]
    order = [item.id if isinstance(item, Bus) else item for item in items]
    for name in order:
        if not isinstance(name, str) or name not in known:
            raise PolicyError(f"named {name!r:.60}, which is no bus of the problem{TO_HOLD}", "unknown")
    if twice := [name for name, count in Counter(order).items() if count > 1]:
        raise PolicyError(f"named bus {twice[0]!r} twice", "twice")
    if missing := [name for name in known if name not in order]:
        raise PolicyError(f"left out bus {missing[0]!r}", "missing")
    return order
