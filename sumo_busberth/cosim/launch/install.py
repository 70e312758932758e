"""Finds SUMO's programs, the packaged ones or the user's own, and explains why one does not start."""

import importlib.util
import os
import shutil
import subprocess
from pathlib import Path

from sumo_busberth.cosim.launch.libraries import missing_library
from sumo_busberth.cosim.launch.own_sumo import beside, own_binary
from sumo_busberth.errors import BusBerthError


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
    if (own := own_binary()) and (path := beside(own, name)):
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
