"""Finds SUMO's programs, the packaged ones or the user's own, and explains why one does not start."""

import importlib.util
import os
import re
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from sumo_busberth.errors import BusBerthError, InputError

OLDEST = (1, 20)
"""The oldest release of SUMO that the controller works with."""
BINARY_VARIABLE = "SUMO_BUSBERTH_BINARY"
"""The environment variable that names the user's own sumo. Worker processes inherit it."""


def users_binary() -> Path | None:
    """The sumo that the user chose in place of the packaged one."""
    given = os.environ.get(BINARY_VARIABLE)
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
def version_of(program: Path) -> str:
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
def using_binary(given: str | os.PathLike[str] | None) -> Iterator[None]:
    """Within the block, this process and its workers run the user's own SUMO, if one is named."""
    before = os.environ.get(BINARY_VARIABLE)
    try:
        if chosen := str(given or before or ""):
            os.environ[BINARY_VARIABLE] = str(_locate(chosen))
            version_of(_locate(chosen))
        yield
    finally:
        os.environ.pop(BINARY_VARIABLE, None)
        if before:
            os.environ[BINARY_VARIABLE] = before


def _beside(sumo: Path, name: str) -> str | None:
    """Only netconvert may come from the package if the user's SUMO lacks it, as it simulates nothing."""
    path = str(sumo) if name == "sumo" else shutil.which(name, path=sumo.parent)
    path = path or shutil.which(name, path=sumo.resolve().parent)
    if path is None and name != "netconvert":
        raise InputError(f"there is no {name} beside {sumo}")
    if path and (sumo.resolve().parent.parent / "data" / "xsd").is_dir():
        os.environ.setdefault("SUMO_HOME", str(sumo.resolve().parent.parent))
    return path


def home() -> Path:
    """The folder of the eclipse-sumo package."""
    spec = importlib.util.find_spec("sumo")
    if spec is None or spec.origin is None:
        raise BusBerthError(
            "SUMO is not installed; install it with: pip install eclipse-sumo, or use --sumo-binary"
        )
    return Path(spec.origin).parent


def binary(name: str) -> str:
    """The path of one of SUMO's programs. Points SUMO_HOME at its folder if it is unset."""
    if (sumo := users_binary()) and (path := _beside(sumo, name)):
        return path
    folder = home()
    path = shutil.which(name, path=folder / "bin")
    if path is None:
        raise BusBerthError(f"the eclipse-sumo package in {folder} has no program {name!r}")
    os.environ.setdefault("SUMO_HOME", str(folder))
    if "PROJ_LIB" not in os.environ and "PROJ_DATA" not in os.environ:
        os.environ["PROJ_LIB"] = os.environ["PROJ_DATA"] = str(folder / "data" / "proj")
    return path


def check_starts(name: str) -> None:
    """Raises an error that names the cause if the program cannot start."""
    done = subprocess.run([binary(name), "--version"], capture_output=True, text=True, check=False)
    if done.returncode:
        raise missing_library(done.stderr) or BusBerthError(f"{name} does not start: {done.stderr.strip()}")


def release(text: str) -> tuple[int, ...] | None:
    """The numbers in `SUMO 1.22.0`, or in a nightly build's `v1_22_0+0123-abc`. None if there are none."""
    found = re.search(r"(\d+)[._](\d+)[._](\d+)", text)
    return tuple(map(int, found.groups())) if found else None


def require_recent(text: str) -> None:
    """Raises InputError if the text names a SUMO that is too old."""
    if (found := release(text)) and found < OLDEST:
        have, needed = (".".join(map(str, numbers)) for numbers in (found, OLDEST))
        raise InputError(f"this is SUMO {have}, but sumo-busberth needs SUMO {needed} or later")


DEBIAN_PACKAGES = {
    "libGL.so": "libgl1",
    "libGLU.so": "libglu1-mesa",
    "libX11.so": "libx11-6",
    "libXext.so": "libxext6",
    "libXrender.so": "libxrender1",
    "libatomic.so": "libatomic1",
}


def missing_library(message: str) -> BusBerthError | None:
    """The error to raise if the system loader's `message` says that a library is missing."""
    if found := re.search(r"Library not loaded: '?([^\s']+)", message):
        formula = re.search(r"/opt/([^/]+)/lib/", found[1])
        remedy = (
            f"Homebrew has it in {formula[1]}, if that is still the same version" if formula else "install it"
        )
        return BusBerthError(
            f"SUMO needs the library {found[1]}, which is missing; {remedy}. "
            "Or install SUMO yourself, and name it with --sumo-binary"
        )
    found = re.search(r"([\w+.-]+?\.so)([.\d]*): cannot open shared object file", message)
    if found is None:
        return None
    package = DEBIAN_PACKAGES.get(found[1])
    remedy = f"on Debian or Ubuntu: sudo apt-get install {package}" if package else "install it"
    return BusBerthError(f"SUMO needs the system library {found[1]}{found[2]}, which is missing; {remedy}")
