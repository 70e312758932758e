"""The user's own SUMO, chosen in place of the packaged one."""

import os
import re
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from sumo_busberth.cosim.launch.libraries import missing_library
from sumo_busberth.cosim.launch.versions import require_recent
from sumo_busberth.errors import InputError

OWN_BINARY = "SUMO_BUSBERTH_BINARY"
"""The environment variable that names the user's own sumo. Worker processes inherit it."""


def own_binary() -> Path | None:
    """The sumo that the user chose in place of the packaged one."""
    given = os.environ.get(OWN_BINARY)
    return _locate(given) if given else None


def _program(path: Path) -> str | None:
    """Before Python 3.12, `which` adds Windows's .exe only to a bare name."""
    return shutil.which(path.name, path=path.parent)


@cache
def _locate(given: str) -> Path:
    """`given` is a program's path or name, or SUMO's folder. sumo-gui stands for the sumo beside it."""
    path = Path(given).expanduser()
    if path.is_dir():
        found = _program(path / "bin" / "sumo") or _program(path / "sumo")
    else:
        found = shutil.which(given) or _program(path.absolute())
    if found is None:
        raise InputError(f"--sumo-binary {given}: there is no such program, or it is not executable")
    program = Path(found).absolute()
    headless = _program(program.with_name(program.name.replace("sumo-gui", "sumo")))
    return Path(headless or program)


@cache
def own_version(program: Path) -> str:
    """What the program says that it is, such as 1.22.0. Raises InputError unless it is a recent sumo."""
    try:
        done = subprocess.run(
            [program, "--version"], stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace"
        )
    except OSError as error:
        raise InputError(f"--sumo-binary {program} does not start: {error.strerror}") from None
    found = re.search(r"^Eclipse SUMO sumo (?:Version )?(\S+)", done.stdout, re.MULTILINE)
    if found is None:
        said = (done.stdout or done.stderr).strip().partition("\n")[0][:200]
        raise missing_library(done.stderr) or InputError(
            f"--sumo-binary {program} is not SUMO's program sumo; to --version it says: {said or 'nothing'}"
        )
    require_recent(found[1])
    return found[1]


@contextmanager
def using(given: str | os.PathLike[str] | None) -> Iterator[None]:
    """Within the block, this process and its workers run the user's own SUMO, if one is named."""
    before = os.environ.get(OWN_BINARY)
    try:
        if chosen := str(given or before or ""):
            os.environ[OWN_BINARY] = str(_locate(chosen))
            own_version(_locate(chosen))
        yield
    finally:
        os.environ.pop(OWN_BINARY, None)
        if before:
            os.environ[OWN_BINARY] = before


def beside(own: Path, name: str) -> str | None:
    """Only netconvert may come from the package if the user's SUMO lacks it, as it simulates nothing."""
    path = str(own) if name == "sumo" else shutil.which(name, path=own.parent)
    path = path or shutil.which(name, path=own.resolve().parent)
    if path is None and name != "netconvert":
        raise InputError(f"there is no {name} beside {own}")
    if path and (own.resolve().parent.parent / "data" / "xsd").is_dir():
        os.environ.setdefault("SUMO_HOME", str(own.resolve().parent.parent))
    return path
