"""A parsed TOML file that can say on which line a key stands."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sumo_busberth.errors import InputError
from sumo_busberth.inputs.suggest import fold
from sumo_busberth.inputs.text import read_text

__all__ = ["Keys", "TomlFile", "fold", "leaves", "read_toml"]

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
            raise file.error(
                [key],
                f"the file is version {stated}, but this sumo-busberth reads up to {version}; upgrade it",
            )
    return file


def _syntax_error(path: Path, text: str, message: str) -> InputError:
    lines = text.split("\n")
    cause, _, place = message.rpartition(" (at ")
    stated = re.match(r"line (\d+)", place)
    number = int(stated[1]) if stated else text.rstrip().count("\n") + 1
    line = lines[number - 1].strip()[:120]
    hint = next((f" {hint}" for pattern, hint in _HINTS if re.search(pattern, line)), "")
    return InputError(f"{path}, line {number}: not valid TOML: {cause or message}: {line!r}.{hint}")
