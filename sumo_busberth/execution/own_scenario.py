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
from sumo_busberth.execution.fingerprint import file_digest

MAX_SHIPPED_BYTES = 1_000_000_000
_INCLUDE = re.compile(rb"""<include\s[^>]*?href\s*=\s*(["'])(.*?)\1""")
_RELATIVE_PATH = re.compile(rb"""(?:file|dest|output|value)\s*=\s*(["'])([^"'<>/]+/[^"'<>]*)\1""")
_CHUNK, _OVERLAP = 1 << 20, 1 << 13


def _named(path: Path, pattern: re.Pattern[bytes]) -> list[Path]:
    """The paths that an XML file names where `pattern` matches."""
    names: dict[bytes, None] = {}
    try:
        with (gzip.open if path.suffix == ".gz" else open)(path, "rb") as file:
            text = b""
            while chunk := file.read(_CHUNK):
                text = text[-_OVERLAP:] + chunk
                names |= dict.fromkeys(name for _, name in pattern.findall(text))
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path} cannot be read: {error}") from None
    return [Path(os.path.realpath(path.parent / html.unescape(n.decode(errors="replace")))) for n in names]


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

    @classmethod
    def find(cls, config: Path, options: tuple[str, ...], stops: tuple[str, ...]) -> "OwnScenario":
        config = config.resolve()
        if not config.is_file():
            raise InputError(f"there is no file {config}")
        files = sumo_config.input_files(("-c", str(config)))
        if files != sumo_config.input_files(("-c", str(config), *options)):
            raise InputError("name the input files in the .sumocfg, not in `options`")
        for path in files:
            files += [new for new in _named(path, _INCLUDE) if new.is_file() and new not in files]
        named = {target.parent for path in files for target in _named(path, _RELATIVE_PATH)}
        folders = sorted(filter(os.path.isdir, named))
        try:
            root = Path(os.path.commonpath([*folders, *(path.parent for path in files)]))
        except ValueError:
            raise InputError(f"the input files of {config} must be on one drive") from None

        def name(path: str | Path) -> str:
            return Path(path).relative_to(root).as_posix()

        given = sumo_config.options(("-c", str(config)))
        inputs = tuple(
            (option, tuple(map(name, given[option].split(","))))
            for option in sumo_config.INPUT_OPTIONS
            if option in given
        )
        digests = tuple((name(path), file_digest(path)) for path in files)
        return cls(root, name(config), inputs, digests, tuple(map(name, folders)), options, stops)

    def describe(self) -> dict[str, Any]:
        return {
            "config": self.config,
            "files": dict(self.digests),
            "options": self.options,
            "stops": self.stops,
        }

    def sumo_args(self) -> tuple[str, ...]:
        """The input files are named again, since the config may hold paths of the user's machine."""
        words = ["-c", str(self.root / self.config), *self.options]
        for option, names in self.inputs:
            words += [f"--{option}", ",".join(str(self.root / name) for name in names)]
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
