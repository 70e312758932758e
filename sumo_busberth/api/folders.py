"""Where results go. No function needs to be given a folder."""

import itertools
import json
import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from sumo_busberth.errors import InputError
from sumo_busberth.inputs import arguments
from sumo_busberth.inputs.arguments import PathLike
from sumo_busberth.inputs.scenario_file import digest
from sumo_busberth.results.files import NOT_EMPTY
from sumo_busberth.studies.fingerprint import Tree
from sumo_busberth.studies.store import is_free, locked, temporary_folder, unfinished_folder

RESULTS = Path("results")
UNFINISHED, MOVING = ".sumo-busberth-unfinished", "moving.json"
"""The folder in which a scenario is drafted, and the list of its files while they are moved out of there."""


class NumberedFolder:
    """As `out`, it stands for the first free folder of results/NAME-1, results/NAME-2 and so on."""


Out = PathLike | NumberedFolder | None


@contextmanager
def _numbered(name: str) -> Iterator[Path]:
    """Making the folder is what reserves it. It is removed again if it stays empty."""
    try:
        RESULTS.mkdir(exist_ok=True)
        for number in itertools.count(1):
            with suppress(FileExistsError):
                (folder := RESULTS / f"{name}-{number}").mkdir()
                break
    except OSError as error:
        raise InputError(f"cannot write to the folder {RESULTS}: {error.strerror}") from None
    try:
        yield folder
    finally:
        with suppress(OSError):
            folder.rmdir()


@contextmanager
def study_folder(out: Out, name: str, question: Tree | None = None) -> Iterator[Path | None]:
    """A numbered folder in which the same question was left half answered comes before a new one."""
    if not isinstance(out, NumberedFolder):
        yield None if out is None else arguments.path("out", out)
    elif question and (begun := unfinished_folder(sorted(RESULTS.glob(f"{name}-*")), question)):
        yield begun
    else:
        with _numbered(name) as folder:
            yield folder


@contextmanager
def run_folder(out: Out, name: str = "run") -> Iterator[Path | None]:
    """An empty folder that can be written and that no other command can use meanwhile, if one is wanted."""

    def check_empty(folder: Path) -> None:
        if not is_free(folder):
            raise InputError(f"{folder} {NOT_EMPTY}")

    with study_folder(out, name) as folder:
        if folder is None:
            yield None
            return
        check_empty(folder)
        with locked(folder):
            check_empty(folder)  # Another command may have ended just now.
            yield folder


def _take_back(folder: Path) -> None:
    """Removes a draft, and the files that it has put into the folder unless its .sumocfg is among them."""
    draft = folder / UNFINISHED
    with suppress(OSError, ValueError):
        moving = json.loads((draft / MOVING).read_bytes()) if any(draft.glob("*.sumocfg")) else {}
        for name, written in moving.items():
            with suppress(OSError):
                if not (draft / name).exists() and digest((folder / name).read_bytes()) == written:
                    (folder / name).unlink()
    shutil.rmtree(draft, ignore_errors=True)


@contextmanager
def whole_or_absent(folder: Path, names: Sequence[str]) -> Iterator[Path]:
    """Gives a folder in which to draft a scenario, whose files then move to `folder`, the .sumocfg last.

    However the program ends, `folder` has a whole scenario or none. What a killed command leaves is removed
    by the next. `names` are files that will be written, so that a folder which has one is refused at once.
    """

    def check_free(names: Sequence[str]) -> None:
        for name in (name for name in names if os.path.lexists(folder / name)):
            raise InputError(f"{folder / name} exists already; choose another folder")

    if os.path.isfile(folder):  # noqa: PTH113, since Path.is_file raises for a name that is too long
        raise InputError(f"{folder} is a file, not a folder")
    with locked(folder):
        _take_back(folder)
        check_free(names)
        try:
            (draft := folder / UNFINISHED).mkdir()
            yield draft
            files = sorted(draft.iterdir(), key=lambda file: file.suffix == ".sumocfg")
            check_free([file.name for file in files])
            (draft / MOVING).write_text(json.dumps({file.name: digest(file.read_bytes()) for file in files}))
            for file in files:
                file.rename(folder / file.name)
        finally:
            _take_back(folder)


def folder_or_temporary(out: PathLike | None) -> Path:
    """A temporary folder lasts until Python ends."""
    return temporary_folder() if out is None else arguments.path("out", out)
