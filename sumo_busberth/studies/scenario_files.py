"""A scenario that exists as SUMO files: which files it reads, and whether they have changed."""

import html
import os
import re
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from sumolib.miscutils import openz

from sumo_busberth.cosim.launch import config as sumo_config
from sumo_busberth.errors import BusBerthError, InputError
from sumo_busberth.inputs.scenario_file import FILE_NAME
from sumo_busberth.studies.fingerprint import file_digest
from sumo_busberth.studies.seeds import Seeding, about, seeding

_INCLUDE = re.compile(rb"""<include\s[^>]*?href\s*=\s*(["'])(.*?)\1""")
_DEFINITIONS = re.compile(
    rb"""<(?:(?:variableSpeedSign|calibrator|rerouter)(?=\s)[^>]*?\sfile|\w+Data(?=\s)[^>]*?\sedgesFile)"""
    rb"""\s*=\s*(["'])(.*?)\1"""
)
"""The attributes that name a file to read. Elsewhere, `file` names an output."""
_RELATIVE_PATH = re.compile(rb"""(?:file|dest|output|value)\s*=\s*(["'])([^"'<>/]+/[^"'<>]*)\1""")
_SIGNAL = re.compile(rb"<tlLogic\s")
SUMO_SEED = 23423
"""What SUMO takes if a scenario names no seed."""
_CHUNK, _OVERLAP = 1 << 20, 1 << 13


def _matches(path: Path, pattern: re.Pattern[bytes]) -> Iterator[re.Match[bytes]]:
    """In an XML file of any size. A match may come twice."""
    try:
        with openz(str(path.absolute()), "rb") as file:
            text = b""
            while chunk := file.read(_CHUNK):
                text = text[-_OVERLAP:] + chunk.replace(b"\0", b"")  # UTF-16 has these
                yield from pattern.finditer(text)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path} cannot be read: {error}") from None


def _named(path: Path, pattern: re.Pattern[bytes]) -> list[Path]:
    """The paths that an XML file names where `pattern` matches."""
    names = dict.fromkeys(match[2].decode(errors="replace") for match in _matches(path, pattern))
    return [Path(os.path.realpath(path.parent / html.unescape(name))) for name in names]


def _with_named(files: list[Path], *patterns: re.Pattern[bytes]) -> list[Path]:
    """The files, followed by all those that they name, directly or through each other."""
    files = list(dict.fromkeys(files))
    for path in files:
        for pattern in patterns:
            files += [new for new in _named(path, pattern) if new.is_file() and new not in files]
    return files


def has_signals(sumo_args: Sequence[str]) -> bool:
    """Whether the network has a traffic light. A network that is missing is left for SUMO to report."""
    networks = [Path(name) for name in sumo_config.options(sumo_args).get("net-file", "").split(",")]
    return not all(map(os.path.isfile, networks)) or any(
        any(_matches(path, _SIGNAL)) for path in _with_named(networks, _INCLUDE)
    )


def check_priority(priorities: Iterable[str], signals_exist: Callable[[], bool]) -> None:
    """Without signals, priority changes no run, which would seem to show that it gains nothing."""
    if (asked := sorted(set(priorities) - {"none"})) and not signals_exist():
        raise InputError(
            f"priority {asked[0]!r} acts on traffic lights, and this scenario has none. Leave it out, or "
            "build the scenario with signals: `import` takes them from --osm or --net, and `generate` from "
            "the column `signal` of the stops."
        )


@dataclass(frozen=True)
class ScenarioFiles:
    """The names of files are relative to `root`, so that the same runs are recognised after a move."""

    sumo_args: tuple[str, ...]
    stops: tuple[str, ...]
    varies: Seeding
    seed: int
    """That of a run which is given none."""
    root: Path
    config: str
    """Empty if the arguments name the network and the routes themselves."""
    inputs: tuple[tuple[str, tuple[str, ...]], ...]
    """Each of SUMO's input options with its files."""
    digests: tuple[tuple[str, str], ...]
    further: tuple[str, ...]
    """Those of the files that come neither from the main input options nor from an <include>."""
    folders: tuple[str, ...]
    """The folders that the files name for outputs. They stay empty, but SUMO needs them to exist."""

    @classmethod
    def find(
        cls, sumo_args: tuple[str, ...], stops: tuple[str, ...], keep_demand: bool = False
    ) -> "ScenarioFiles":
        given = sumo_config.options(sumo_args)
        config = sumo_config.without(sumo_args, *sumo_config.CONFIG_FLAGS)[1]

        def paths(*options: str) -> list[Path]:
            lists = (given[option] for option in options if option in given)
            return [Path(name).resolve() for names in lists for name in names.split(",")]

        listed = [Path(config).resolve()] if config else []
        main = _with_named(list(filter(os.path.isfile, listed + paths(*sumo_config.INPUT_OPTIONS))), _INCLUDE)
        further = [
            file
            for path in paths(*sumo_config.FURTHER_INPUTS)
            for file in (path, *sorted(path.rglob("*")))
            if file.is_file()
        ]
        files = _with_named(main + further, _INCLUDE, _DEFINITIONS)
        if about(sumo_args):
            files.append(listed[0].with_name(FILE_NAME))
        folders = sorted(
            filter(os.path.isdir, {named.parent for path in files for named in _named(path, _RELATIVE_PATH)})
        )
        try:
            root = Path(os.path.commonpath([*folders, *(path.parent for path in files)]))
        except ValueError:
            raise InputError("the input files of a scenario must exist, and be on one drive") from None

        def names(found: Iterable[Path]) -> tuple[str, ...]:
            return tuple(path.relative_to(root).as_posix() for path in found)

        return cls(
            sumo_args,
            stops,
            seeding(sumo_args, keep_demand),
            seed=int(given.get("seed", SUMO_SEED)),
            root=root,
            config="".join(names(listed)),
            inputs=tuple(
                (option, names(paths(option)))
                for option in (*sumo_config.INPUT_OPTIONS, *sumo_config.FURTHER_INPUTS)
                if option in given
                and all(path.exists() and path.is_relative_to(root) for path in paths(option))
            ),
            digests=tuple(zip(names(files), map(file_digest, files), strict=True)),
            further=names(files[len(main) :]),
            folders=names(folders),
        )

    @property
    def options(self) -> list[str]:
        return sumo_config.without(self.sumo_args, *sumo_config.CONFIG_FLAGS)[0]

    def describe(self) -> dict[str, Any]:
        files = {name: digest for name, digest in self.digests if name not in self.further}
        described = {"config": self.config, "files": files, "options": self.options, "stops": self.stops}
        further = {name: digest for name, digest in self.digests if name in self.further}
        later = {"further_files": further, "redrawn": self.varies.redraws}
        return described | {key: value for key, value in later.items() if value}

    def moved_to(self, root: Path) -> "ScenarioFiles":
        """The input files are named again, since the config may hold paths of the user's machine."""
        words = ["-c", str(root / self.config), *self.options]
        for option, names in self.inputs:
            if self.varies.redraws and option in sumo_config.INPUT_OPTIONS:
                continue  # Each seed has its own.
            paths = ",".join(str(root / name) for name in names)
            words = [*sumo_config.without(words, f"--{option}")[0], f"--{option}", paths]
        return replace(self, root=root, sumo_args=tuple(words))

    def check_unchanged(self) -> None:
        for name, digest in self.digests:
            if file_digest(self.root / name) != digest:
                raise BusBerthError(f"{name} changed while the study ran")
