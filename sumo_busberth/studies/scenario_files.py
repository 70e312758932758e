"""The user's own scenario in a study: which files it reads, and how they reach another machine."""

import gzip
import html
import io
import os
import re
import zipfile
import zlib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from sumo_busberth.cosim.launch import config as sumo_config
from sumo_busberth.errors import BusBerthError, InputError
from sumo_busberth.inputs.scenario_file import FILE_NAME
from sumo_busberth.studies.fingerprint import file_digest
from sumo_busberth.studies.seeds import Seeding, about, seeding

MAX_SHIPPED_BYTES = 1_000_000_000
_INCLUDE = re.compile(rb"""<include\s[^>]*?href\s*=\s*(["'])(.*?)\1""")
_DEFINITIONS = re.compile(
    rb"""<(?:(?:variableSpeedSign|calibrator|rerouter)(?=\s)[^>]*?\sfile|\w+Data(?=\s)[^>]*?\sedgesFile)"""
    rb"""\s*=\s*(["'])(.*?)\1"""
)
"""The attributes that name a file to read. Elsewhere, `file` names an output."""
_RELATIVE_PATH = re.compile(rb"""(?:file|dest|output|value)\s*=\s*(["'])([^"'<>/]+/[^"'<>]*)\1""")
_CHUNK, _OVERLAP = 1 << 20, 1 << 13


def _named(path: Path, pattern: re.Pattern[bytes]) -> list[Path]:
    """The paths that an XML file names where `pattern` matches."""
    names: dict[bytes, None] = {}
    try:
        with (gzip.open if path.suffix == ".gz" else open)(path, "rb") as file:
            text = b""
            while chunk := file.read(_CHUNK):
                text = text[-_OVERLAP:] + chunk.replace(b"\0", b"")  # UTF-16 has these
                names |= dict.fromkeys(name for _, name in pattern.findall(text))
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path} cannot be read: {error}") from None
    return [Path(os.path.realpath(path.parent / html.unescape(n.decode(errors="replace")))) for n in names]


def _with_named(files: list[Path], *patterns: re.Pattern[bytes]) -> list[Path]:
    """The files, followed by all those that they name, directly or through each other."""
    files = list(dict.fromkeys(files))
    for path in files:
        for pattern in patterns:
            files += [new for new in _named(path, pattern) if new.is_file() and new not in files]
    return files


@dataclass(frozen=True)
class OwnScenario:
    """Paths are relative to `root`, so that the same runs are recognised after a move."""

    root: Path
    config: str
    inputs: tuple[tuple[str, tuple[str, ...]], ...]
    """Each of SUMO's input options with its files."""
    digests: tuple[tuple[str, str], ...]
    folders: tuple[str, ...]
    """Those named for outputs. They stay empty, but SUMO needs them to exist."""
    options: tuple[str, ...]
    stops: tuple[str, ...]
    varies: Seeding
    further: tuple[str, ...] = ()
    """Those of the files that come neither from the main input options nor from an <include>."""

    @classmethod
    def find(
        cls, config: Path, options: tuple[str, ...], stops: tuple[str, ...], keep_demand: bool = False
    ) -> "OwnScenario":
        config = config.resolve()
        if not config.is_file():
            raise InputError(f"there is no file {config}")
        files = sumo_config.input_files(("-c", str(config)))
        if files != sumo_config.input_files(("-c", str(config), *options)):
            raise InputError("name the input files in the .sumocfg, not in `options`")
        given = sumo_config.options(("-c", str(config), *options))
        further = [
            Path(p).resolve() for o in sumo_config.FURTHER_INPUTS if o in given for p in given[o].split(",")
        ]
        further = [file for path in further for file in (path, *sorted(path.rglob("*"))) if file.is_file()]
        main = _with_named(files, _INCLUDE)
        files = _with_named(main + further, _INCLUDE, _DEFINITIONS)
        if about(("-c", str(config))):
            files.append(config.with_name(FILE_NAME))
        named = {target.parent for path in files for target in _named(path, _RELATIVE_PATH)}
        folders = sorted(filter(os.path.isdir, named))
        try:
            root = Path(os.path.commonpath([*folders, *(path.parent for path in files)]))
        except ValueError:
            raise InputError(f"the input files of {config} must be on one drive") from None

        def name(path: str | Path) -> str:
            return Path(path).resolve().relative_to(root).as_posix()

        inputs = tuple(
            (option, tuple(map(name, given[option].split(","))))
            for option in (*sumo_config.INPUT_OPTIONS, *sumo_config.FURTHER_INPUTS)
            if option in given and all(map(os.path.exists, given[option].split(",")))
        )
        digests = tuple((name(path), file_digest(path)) for path in files)
        varies, others = seeding(("-c", str(config), *options), keep_demand), files[len(main) :]
        places = root, name(config), inputs, digests, tuple(map(name, folders))
        return cls(*places, options, stops, varies, tuple(map(name, others)))

    def describe(self) -> dict[str, Any]:
        files = {name: digest for name, digest in self.digests if name not in self.further}
        described = {"config": self.config, "files": files, "options": self.options, "stops": self.stops}
        further = {name: digest for name, digest in self.digests if name in self.further}
        later = {"further_files": further, "redrawn": self.varies.redraws}
        return described | {key: value for key, value in later.items() if value}

    def sumo_args(self) -> tuple[str, ...]:
        """The input files are named again, since the config may hold paths of the user's machine."""
        words = ["-c", str(self.root / self.config), *self.options]
        for option, names in self.inputs:
            if self.varies.redraws and option in sumo_config.INPUT_OPTIONS:
                continue  # each seed has its own
            paths = ",".join(str(self.root / name) for name in names)
            words = [*sumo_config.without(words, f"--{option}")[0], f"--{option}", paths]
        return tuple(words)

    def check_unchanged(self) -> None:
        for name, digest in self.digests:
            if file_digest(self.root / name) != digest:
                raise BusBerthError(f"{name} changed while the study ran")

    def pack(self) -> bytes:
        if sum((self.root / name).stat().st_size for name, _ in self.digests) > MAX_SHIPPED_BYTES:
            raise InputError(f"the input files of {self.config} are over the limit of 1 GB for a cluster")
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
            for name, _ in self.digests:
                archive.write(self.root / name, name)
        return buffer.getvalue()

    def unpack(self, packed: bytes, folder: Path) -> "OwnScenario":
        with zipfile.ZipFile(io.BytesIO(packed)) as archive:
            archive.extractall(folder)
        for name in self.folders:
            (folder / name).mkdir(parents=True, exist_ok=True)
        return replace(self, root=folder)
