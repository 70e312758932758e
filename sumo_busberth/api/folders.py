"""Where results go. No function needs to be given a folder."""

import atexit
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sumo_busberth.inputs import arguments
from sumo_busberth.inputs.arguments import PathLike
from sumo_busberth.results.files import prepare_folder


class NumberedFolder:
    """As `out`, it stands for the first free folder of results/NAME-1, results/NAME-2 and so on."""


@contextmanager
def output_folder(out: PathLike | NumberedFolder | None, name: str) -> Iterator[Path | None]:
    """An empty folder, if one is wanted. A numbered one is removed again if nothing was written to it."""
    if out is None:
        yield None
        return
    folder = prepare_folder(None if isinstance(out, NumberedFolder) else arguments.path("out", out), name)
    try:
        yield folder
    finally:
        if isinstance(out, NumberedFolder) and not any(folder.iterdir()):
            folder.rmdir()


def folder_or_temporary(out: PathLike | None) -> Path:
    """A temporary folder lasts until Python ends."""
    if out is not None:
        return arguments.path("out", out)
    folder = tempfile.mkdtemp(prefix="sumo-busberth-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)
