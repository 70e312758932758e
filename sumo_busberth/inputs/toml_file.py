"""Reads a TOML file, and builds nested dataclasses from its tables. Each error names file, line and key."""

import dataclasses
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, Union, cast, get_args, get_origin, get_type_hints

from sumo_busberth.control.policies.user_policy import PolicyError, UserPolicy
from sumo_busberth.control.settings import POLICY_ALIASES
from sumo_busberth.errors import InputError
from sumo_busberth.inputs.suggest import fold, nearest, too_new
from sumo_busberth.inputs.text import read_text
from sumo_busberth.ranges import FieldError

Keys = Sequence[str | int]
"""The way to a value: table names, keys and positions in arrays."""

_PART = r"""(?:[\w-]+|"(?:[^"\\]|\\.)*"|'[^']*')"""
_DOTTED = rf"{_PART}(?:\s*\.\s*{_PART})*"
_HEADER = re.compile(rf"\s*\[\[?\s*({_DOTTED})\s*\]\]?\s*(?:#.*)?$")
_ASSIGNMENT = re.compile(rf"\s*({_DOTTED})\s*=")
_STRING_OR_ODD_SPACE = re.compile(r"""("(?:[^"\\\n]|\\.)*"?|'[^'\n]*'?)|[\u00a0\u202f\u3000]""")
_HINTS = (
    (r"=\s*[-+]?\d+,\d+\s*(#|$)", "Write decimals with a point."),
    (r"[\u2018\u2019\u201c\u201d\u201e]", "Use straight quotes."),
    (r'"[^"]*\\', "Put a path with backslashes in single quotes."),
    (r"=\s*(True|False|TRUE|FALSE)\b", "Write true and false in lower case."),
    (r"=\s*[^\W\d]", "Put text in quotes."),
)


@dataclass(frozen=True)
class TomlFile:
    """The file's tables, without its `version` key."""

    path: Path
    data: dict[str, Any]
    text: str

    def error(self, keys: Keys, cause: str) -> InputError:
        """An error to raise about the value at `keys`, which names file, line and key."""
        names = [key for key in keys if isinstance(key, str)]
        line = self._line(names)
        place = f"{self.path}, line {line}" if line else str(self.path)
        return InputError(f"{place}: {'.'.join(names)}: {cause}" if names else f"{place}: {cause}")

    def _line(self, names: list[str]) -> int:
        """The first line that spells out the most of `names`; tomllib keeps no positions."""
        wanted = [fold(name) for name in names]
        table: list[str] = []
        best = depth = 0
        for number, line in enumerate(self.text.split("\n"), 1):
            if header := _HEADER.match(line):
                found = table = _split(header[1])
            elif assignment := _ASSIGNMENT.match(line):
                found = table + _split(assignment[1])
            else:
                continue
            shared = min(len(found), len(wanted))
            if shared > depth and found[:shared] == wanted[:shared]:
                best, depth = number, shared
        return best


def leaves(table: dict[str, Any], path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Any]]:
    """Each value with the names that lead to it. An outermost key may be dotted, as in a study's grid."""
    for key, value in table.items():
        inner = (*path, *(key.split(".") if not path else [key]))
        if isinstance(value, dict):
            yield from leaves(value, inner)
        else:
            yield inner, value


def _split(dotted: str) -> list[str]:
    return [fold(part.strip("\"'")) for part in re.findall(_PART, dotted)]


def read_toml(path: str | Path, version: int = 1) -> TomlFile:
    """Reads a file whose format is at most `version`. A file that states none is version 1."""
    import tomllib  # a run without a config file does not need the parser

    path = Path(path)
    text = _STRING_OR_ODD_SPACE.sub(lambda match: match[1] or " ", read_text(path))
    try:
        file = TomlFile(path, tomllib.loads(text), text)
    except tomllib.TOMLDecodeError as error:
        raise _syntax_error(path, text, str(error)) from None
    except (RecursionError, ValueError):
        raise InputError(f"{path}: a value is nested too deeply or has too many digits") from None
    for key in [key for key in file.data if fold(key) == "version"]:
        stated = file.data.pop(key)
        if type(stated) is not int or stated < 1:
            raise file.error([key], f"must be a whole number from 1 on, without quotes, not {stated!r:.60}")
        if stated > version:
            raise file.error([key], too_new(stated, version))
    return file


def _syntax_error(path: Path, text: str, message: str) -> InputError:
    lines = text.split("\n")
    cause, _, place = message.rpartition(" (at ")
    stated = re.match(r"line (\d+)", place)
    number = int(stated[1]) if stated else text.rstrip().count("\n") + 1
    line = lines[number - 1].strip()[:120]
    hint = next((f" {hint}" for pattern, hint in _HINTS if re.search(pattern, line)), "")
    return InputError(f"{path}, line {number}: not valid TOML: {cause or message}: {line!r}.{hint}")


T = TypeVar("T")

_NAMES = {bool: "true or false", int: "a whole number", float: "a number", str: "text in quotes"}
_LITERAL = re.compile(r"[-+]?[\d.]+|true|false")


def build(kind: type[T], file: TomlFile, value: object = None, keys: Keys = ()) -> T:
    """Converts `value`, which stands at `keys` in the file, to `kind`. By default it is the whole file.

    `kind` and the fields within it may be a dataclass, bool, int, float, str, Path (relative to the
    file), Literal, a union, `tuple[X, ...]`, `list[X]`, `dict[str, X]` or Any. A dataclass checks ranges
    by raising FieldError, which is reported at that key, or else ValueError. Every failure
    is an InputError with file, line and key.
    """
    builder = _Builder(file, get_type_hints(kind) if dataclasses.is_dataclass(kind) else {})
    return cast(T, builder.convert(kind, file.data if value is None else value, keys))


@dataclasses.dataclass(frozen=True)
class _Builder:
    file: TomlFile
    tables: dict[str, Any]
    """The types of the outermost keys, one of which may know a misplaced key."""

    def convert(self, kind: Any, value: object, keys: Keys) -> object:
        origin, arguments = get_origin(kind), get_args(kind)
        if kind in (Any, object):
            return value
        if UserPolicy in arguments and isinstance(value, str) and ":" in value:
            return self._code(value, keys)
        if origin in (Union, UnionType):
            options = [option for option in arguments if option not in (NoneType, UserPolicy)]
            return self._either(options, value, keys)
        if origin is Literal:
            return self._choice(arguments, value, keys)
        if origin in (tuple, list):
            items = value if isinstance(value, list) else [value]
            return origin(self.convert(arguments[0], item, [*keys, i]) for i, item in enumerate(items))
        if origin is dict:
            table = self._table(value, keys)
            return {key: self.convert(arguments[1], item, [*keys, key]) for key, item in table.items()}
        if dataclasses.is_dataclass(kind):
            return self._record(kind, self._table(value, keys), keys)
        if kind is Path:
            return self._path(str(self._scalar(str, value, keys)), keys)
        return self._scalar(kind, value, keys)

    def _mismatch(self, wanted: str, value: object, keys: Keys, hint: str = "") -> InputError:
        shown = {dict: "a table", list: "a list", bool: str(value).lower()}.get(type(value), f"{value!r:.60}")
        return self.file.error(keys, f"must be {wanted}, not {shown}.{hint}")

    def _table(self, value: object, keys: Keys) -> dict[str, object]:
        if not isinstance(value, dict):
            raise self._mismatch("a table", value, keys)
        return value

    def _path(self, text: str, keys: Keys) -> Path:
        if any(character < " " for character in text):
            raise self._mismatch("a path", text, keys, " Put a path with backslashes in single quotes.")
        return self.file.path.parent / text

    def _code(self, name: str, keys: Keys) -> UserPolicy:
        try:
            return UserPolicy.read(name, self.file.path.parent)
        except PolicyError as error:
            raise self.file.error(keys, str(error)) from None

    def _scalar(self, kind: type, value: object, keys: Keys) -> object:
        if kind in (int, float) and isinstance(value, int | float) and not isinstance(value, bool):
            if not abs(value) < 2**63 or math.isnan(value):
                raise self._mismatch("a finite number of ordinary size", value, keys)
            if kind is float or value == int(value):
                return kind(value)
        elif isinstance(value, kind) and kind is not int:  # NumPy has a str of its own, and a bool is an int.
            return kind(value)
        hint = " Write it without quotes." if isinstance(value, str) and _LITERAL.fullmatch(value) else ""
        raise self._mismatch(_NAMES[kind], value, keys, hint)

    def _either(self, options: list[Any], value: object, keys: Keys) -> object:
        errors = []
        for option in options:
            try:
                return self.convert(option, value, keys)
            except InputError as error:
                errors.append(error)
        raise errors[0]

    def _choice(self, choices: tuple[object, ...], value: object, keys: Keys) -> object:
        word = fold(str(value))
        for choice in choices:
            if fold(str(choice)) in (word, POLICY_ALIASES.get(word)):
                return choice
        names = [str(choice) for choice in choices]
        raise self._mismatch(f"one of {', '.join(names)}", value, keys, nearest(word, names))

    def _record(self, kind: Any, table: dict[str, object], keys: Keys) -> object:
        hints = get_type_hints(kind)
        fields = {field.name: field for field in dataclasses.fields(kind) if field.init}
        values = {}
        for key, value in table.items():
            name = fold(key)
            if name not in fields:
                advice = _advice(name, list(fields), hints, self.tables)
                raise self.file.error([*keys, key], "unknown key." + advice)
            if name in values:
                raise self.file.error([*keys, key], "the key is given twice, in different spellings")
            values[name] = self.convert(hints[name], value, [*keys, key])
        for name, field in fields.items():
            if name not in values and field.default is field.default_factory is dataclasses.MISSING:
                raise self.file.error([*keys, name], "the key is missing")
        try:
            return kind(**values)
        except FieldError as error:
            raise self.file.error([*keys, error.name], error.cause) from None
        except ValueError as error:
            raise self.file.error(keys, str(error)) from None


def _advice(name: str, known: list[str], hints: dict[str, Any], tables: dict[str, Any]) -> str:
    guess = _home(name, hints) or nearest(name, known) or _home(name, tables)
    return guess or f" The keys here are {', '.join(known)}."


def _home(name: str, tables: dict[str, Any]) -> str:
    homes = (table for table, kind in tables.items() if name in getattr(kind, "__dataclass_fields__", ()))
    return next((f" It belongs under [{table}]." for table in homes), "")
