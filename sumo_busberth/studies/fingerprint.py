"""Digests that tell whether a stored run still answers the question asked."""

import hashlib
import json
from functools import cache
from importlib.metadata import version
from pathlib import Path

from sumo_busberth.cosim.launch.own_sumo import own_binary, own_version

_RESULT_CODE = ("scheduling", "service", "predict", "control", "cosim", "results", "scenarios")
_STUDY_CODE = ("paper/idealised.py", "design/job.py", "design/queues.py", "design/samples.py")


def digest(data: object) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()[:16]


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@cache
def _source() -> str:
    package = Path(__file__).parents[1]
    paths = [path for folder in _RESULT_CODE for path in package.glob(f"{folder}/**/*.py")]
    paths += [package / "studies" / name for name in _STUDY_CODE]
    paths += [package / "studies" / name for name in ("seeds.py", "sumo_job.py")]
    source = {path.relative_to(package).as_posix(): path.read_text(encoding="utf-8") for path in paths}
    return digest(source)


@cache
def _sumo(own: Path | None) -> str:
    if own is None:
        return version("eclipse-sumo")
    return f"{own_version(own)} (own binary {file_digest(own)[:12]})"


@cache
def _mip() -> str:
    return version("mip")


def software() -> dict[str, str]:
    """What computes a run. The digests tell apart two edits, or two builds, of one version."""
    return {"sumo-busberth source": _source(), "SUMO": _sumo(own_binary()), "mip": _mip()}
