"""Where results go. No function needs to be given a folder."""

import itertools
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sumo_busberth.errors import InputError
from sumo_busberth.inputs import arguments
from sumo_busberth.inputs.arguments import PathLike
from sumo_busberth.results.files import NOT_EMPTY
from sumo_busberth.studies.fingerprint import Tree
from sumo_busberth.studies.store import is_free, locked, temporary_folder, unfinished_folder

RESULTS = Path("results")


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
def run_folder(out: Out) -> Iterator[Path | None]:
    """An empty folder that can be written and that no other command can use meanwhile, if one is wanted."""

    def check_empty(folder: Path) -> None:
        if not is_free(folder):
            raise InputError(f"{folder} {NOT_EMPTY}")

    with study_folder(out, "run") as folder:
        if folder is None:
            yield None
            return
        check_empty(folder)
        with locked(folder):
            check_empty(folder)  # Another command may have ended just now.
            yield folder


def folder_or_temporary(out: PathLike | None) -> Path:
    """A temporary folder lasts until Python ends."""
    return temporary_folder() if out is None else arguments.path("out", out)
