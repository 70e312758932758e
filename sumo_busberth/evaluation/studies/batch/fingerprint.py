"""Digests that tell whether a stored run still answers the question asked."""

import hashlib
import json
from functools import cache
from importlib.metadata import version
from pathlib import Path

_RESULT_CODE = ("scheduling/**", "control/**", "cosim/**", "results/**", "scenarios/**")


def digest(data: object) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()[:16]


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@cache
def software() -> dict[str, str]:
    """What computes a run. The digest of the source tells apart two edits of one version."""
    package = Path(__file__).parents[3]
    paths = [path for folder in _RESULT_CODE for path in package.glob(f"{folder}/*.py")]
    paths.append(package / "evaluation" / "studies" / "paper" / "idealised.py")
    source = {path.relative_to(package).as_posix(): path.read_text(encoding="utf-8") for path in paths}
    return {"sumo-busberth source": digest(source), "SUMO": version("eclipse-sumo"), "mip": version("mip")}
