"""Finds SUMO's programs in the eclipse-sumo package, and explains why one does not start."""

import importlib.util
import os
import re
import shutil
import subprocess
from pathlib import Path

from sumo_busberth.errors import BusBerthError

DEBIAN_PACKAGES = {
    "libGL.so": "libgl1",
    "libGLU.so": "libglu1-mesa",
    "libX11.so": "libx11-6",
    "libXext.so": "libxext6",
    "libXrender.so": "libxrender1",
    "libatomic.so": "libatomic1",
}


def home() -> Path:
    """The folder of the eclipse-sumo package."""
    spec = importlib.util.find_spec("sumo")
    if spec is None or spec.origin is None:
        raise BusBerthError("SUMO is not installed; install it with: pip install eclipse-sumo")
    return Path(spec.origin).parent


def binary(name: str) -> str:
    """The path of one of SUMO's programs. Points SUMO_HOME at the package if it is unset."""
    folder = home()
    path = shutil.which(name, path=folder / "bin")
    if path is None:
        raise BusBerthError(f"the eclipse-sumo package in {folder} has no program {name!r}")
    os.environ.setdefault("SUMO_HOME", str(folder))
    if "PROJ_LIB" not in os.environ and "PROJ_DATA" not in os.environ:
        os.environ["PROJ_LIB"] = os.environ["PROJ_DATA"] = str(folder / "data" / "proj")
    return path


def missing_library(message: str) -> BusBerthError | None:
    """The error to raise if the system loader's `message` says that a library is missing."""
    found = re.search(r"([\w+.-]+?\.so)([.\d]*): cannot open shared object file", message)
    if found is None:
        return None
    package = DEBIAN_PACKAGES.get(found[1])
    remedy = f"on Debian or Ubuntu: sudo apt-get install {package}" if package else "install it"
    return BusBerthError(f"SUMO needs the system library {found[1]}{found[2]}, which is missing; {remedy}")


def check_starts(name: str) -> None:
    """Raises an error that names the cause if the program cannot start."""
    done = subprocess.run([binary(name), "--version"], capture_output=True, text=True, check=False)
    if done.returncode:
        raise missing_library(done.stderr) or BusBerthError(f"{name} does not start: {done.stderr.strip()}")
