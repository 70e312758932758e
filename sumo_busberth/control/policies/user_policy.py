"""A user's policy: a holding rule, or a function that returns the order of a stop's buses."""

import copy
import hashlib
import inspect
import math
import numbers
import pickle
import sys
import traceback
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from contextlib import contextmanager, nullcontext
from itertools import islice
from pathlib import Path
from types import FunctionType
from typing import Any, Self

from sumo_busberth.control.policies.holding_rule import HoldingRule, ReadyBus
from sumo_busberth.control.policies.user_code import (
    OUR_FOLDER,
    FreshImport,
    PolicyFiles,
    is_users,
    module_file,
    package_of,
    pickled,
)
from sumo_busberth.errors import BusBerthError
from sumo_busberth.scheduling import Bus, Problem, Schedule

TO_HOLD = "; to hold buses, write a function of one bus under @sumo_busberth.holding_rule"


class PolicyError(ValueError):
    """The policy cannot be found, loaded or copied."""


class UnusableAnswerError(ValueError):
    """The policy has returned something that is no hold, or no order of the buses."""


class UserPolicy(str):
    """A policy's name, `module:function`, which carries the code to wherever the name goes."""

    files: PolicyFiles | None = None
    """The code of a policy that was given by its name."""
    function: Any = None
    """The function or the rule itself: as it was given, or as `loaded` made it for one run."""
    _modules: FreshImport | None = None
    _pickle, _digest = b"", ""
    _is_loaded = False

    @classmethod
    def read(cls, name: str, folder: Path) -> Self:
        """Reads `module:function` or `file.py:function`, looking in `folder` first. Runs none of it."""
        module, _, function = name.rpartition(":")
        is_file = module.endswith(".py")
        if not function.isidentifier() or not (is_file or all(map(str.isidentifier, module.split(".")))):
            raise PolicyError(f"{name!r} must read module:function or file.py:function")
        path = folder / module if is_file else module_file(module, folder)
        if path is None:
            raise PolicyError(f"there is no Python module {module!r} in {folder.absolute()} or installed")
        package, root = ("", path.parent) if is_file else (package_of(module, path), folder)
        try:
            return cls(name)._with(files=PolicyFiles.read(path.absolute(), package, root.absolute()))
        except (OSError, ValueError) as error:
            raise PolicyError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None

    @classmethod
    def of(cls, function: Callable[..., Any], suffix: str = "") -> Self:
        """`suffix` tells apart two functions of one name."""
        named = function if hasattr(function, "__name__") else type(function)
        return cls(f"{named.__module__}:{named.__name__}{suffix}")._with(function=function)

    @property
    def path(self) -> Path | None:
        """The file of a policy that was given by its name."""
        return self.files.path if self.files else None

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def _with(self, **changes: object) -> Self:
        changed = type(self)(self)
        vars(changed).update(vars(self) | changes)
        return changed

    def portable(self) -> Self:
        """The policy as it is now, in a form that can be sent to another process."""
        if self.function is None:
            return self
        try:
            data, digest = pickled(self.function)
        except Exception as error:
            raise PolicyError(
                f"policy {self} cannot be sent to a worker process: {error}. Create that object when the "
                "policy is first called, or put the policy in a file and give it as file.py:name"
            ) from None
        return self._with(function=None, _pickle=data, _digest=digest)

    def as_given(self) -> Self:
        """An object, loaded but not copied, so that its owner can look into it during the run."""
        self._refuse_bare_rule(self.function)
        return self._with(_is_loaded=True)

    def _refuse_bare_rule(self, function: object) -> None:
        """It would be taken for an ordering function, and might never be called."""
        if isinstance(function, FunctionType) and function.__code__.co_varnames[:1] == ("bus",):
            raise PolicyError(f"policy {self} takes a bus, so put @sumo_busberth.holding_rule above it")

    def loaded(self) -> Self:
        """A fresh copy for one run, so that no run inherits the variables of another."""
        if self._is_loaded:
            return self
        modules, name = None, self.rpartition(":")[2]
        try:
            if self.files:
                modules = FreshImport(self.files)
                function = getattr(modules.run(), name, None)
            else:
                function = pickle.loads(self._pickle) if self._pickle else _copied(self.function)
        except (Exception, SystemExit) as error:
            trouble = "does not load" if self.files else "cannot be copied for a run"
            raise PolicyError(f"policy {self} {trouble}: {_described(error)}") from None
        if not callable(function):
            raise PolicyError(f"policy {self} does not load: {self.path} has no function {name!r}")
        self._refuse_bare_rule(function)
        return self._with(function=function, _modules=modules, _is_loaded=True)

    def hold(self, bus: ReadyBus) -> float:
        """The seconds for which the rule holds the bus. Raises BusBerthError if it fails."""
        with self._asked(f"bus {bus.id!r} at {bus.time:.10g} s"):
            answer = self.function(bus)
            return 0.0 if answer is None else hold_seconds(answer)

    def order(self, problem: Problem) -> tuple[list[str], bool]:
        """The bus ids in the function's order, and whether it has also changed a bus, such as its `hold`.

        Raises BusBerthError if it fails.
        """
        with self._asked("buses " + ", ".join(repr(bus.id) for bus in problem.buses)):
            answer = self.function(problem)
            if isinstance(answer, Schedule):
                answer = [slot.bus for slot in answer.slots]
            if not isinstance(answer, Iterable) or isinstance(answer, str | bytes | Set | Mapping):
                raise UnusableAnswerError(
                    f"returned {answer!r:.60}, which is no list of buses or of their ids{TO_HOLD}"
                )
            buses = list(islice(answer, len(problem.buses) + 1))
            return _ids(buses, problem), any(isinstance(b, Bus) and b not in problem.buses for b in buses)

    @contextmanager
    def _asked(self, about: str) -> Iterator[None]:
        """A policy that fails ends the run, whose figures would otherwise be plain SUMO's under its name."""
        try:
            with self._modules.active() if self._modules else nullcontext():
                yield
        except UnusableAnswerError as error:
            culprit = f"the function{_defined_at(self.function)}"
            raise BusBerthError(f"policy {self} failed on {about}: {culprit} {error}") from None
        except (Exception, SystemExit) as error:
            raise BusBerthError(f"policy {self} failed on {about}: {_described(error)}") from error


def hold_seconds(answer: Any) -> float:
    """The hold that a rule or an agent asks for: a number, which may be alone in a list or an array."""
    value = answer[0] if isinstance(answer, list | tuple) and len(answer) == 1 else answer
    if hasattr(value, "item") and math.prod(value.shape) == 1:  # from NumPy or PyTorch
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or math.isnan(value):
        raise UnusableAnswerError(f"returned {answer!r:.60}, which is no number of seconds")
    return float(value)


def code_digests(policies: Iterable[str]) -> dict[str, dict[str, str]]:
    """Entries for the description of a run or a study, which change with the code of the user's policies."""
    code: dict[str, str] = {}
    imports: dict[str, str] = {}
    for policy in policies:
        if isinstance(policy, UserPolicy) and (files := policy.files):
            digests = {file: hashlib.sha256(text).hexdigest() for file, text in files.texts.items()}
            code[str(policy)] = digests[files.path]
            imports |= {f"{name} of {policy}": digests[file] for name, file in files.siblings.items()}
        elif isinstance(policy, UserPolicy) and policy._digest:
            code[str(policy)] = policy._digest
    return {key: found for key, found in (("policy_code", code), ("policy_imports", imports)) if found}


def _copied(function: object) -> object:
    """An object may keep a module, such as traci, which stays shared."""
    return copy.deepcopy(function, {id(module): module for module in list(sys.modules.values())})


def _described(error: BaseException) -> str:
    """The error, with the last line of the user's code that it passed, or an installed policy's first."""
    frames = [
        frame
        for frame in traceback.extract_tb(error.__traceback__)
        if not frame.filename.startswith((OUR_FOLDER, "<frozen"))
    ]
    frames = [frame for frame in frames if is_users(frame.filename)] or frames[:1]
    place = f" in line {frames[-1].lineno} of {frames[-1].filename}" if frames else ""
    said = " ".join(str(error).split())[:200]
    code = f", in `{frames[-1].line}`" if frames and frames[-1].line else ""
    return f"{type(error).__name__}{place}{f': {said}' if said else ''}{code}"


def _defined_at(policy: Any) -> str:
    """Where the function begins, or the method that answers for an object. Empty if it is not in Python."""
    inner = inspect.unwrap(policy.function if isinstance(policy, HoldingRule) else policy)
    inner = getattr(inner, "func", inner)  # from functools.partial
    for function in (inner, getattr(inner, "predict", None), type(inner).__call__):
        if code := getattr(function, "__code__", None):
            return f" in line {code.co_firstlineno} of {code.co_filename}"
    return ""


def _ids(items: list[Any], problem: Problem) -> list[str]:
    known = [bus.id for bus in problem.buses]
    order = [item.id if isinstance(item, Bus) else item for item in items]
    for name in order:
        if not isinstance(name, str) or name not in known:
            raise UnusableAnswerError(f"named {name!r:.60}, which is no bus of the problem{TO_HOLD}")
    if twice := [name for name, count in Counter(order).items() if count > 1]:
        raise UnusableAnswerError(f"named bus {twice[0]!r} twice")
    if missing := [name for name in known if name not in order]:
        raise UnusableAnswerError(f"left out bus {missing[0]!r}")
    return order
