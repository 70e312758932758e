"""The output folder of a study: what it was asked, and one folder for each finished run.

A run's folder is written under another name and then renamed, so it is either whole or absent.
"""

import json
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from sumo_busberth.errors import InputError
from sumo_busberth.evaluation.studies.batch.jobs import Outcome
from sumo_busberth.evaluation.tidy import FORMAT_VERSION

MANIFEST, LOCK, DRAFT, OUTCOME = "study.json", ".lock", ".draft", "outcome.json"


def _json(data: dict[str, Any]) -> bytes:
    return json.dumps({"format_version": FORMAT_VERSION} | data, indent=2).encode()


@dataclass(frozen=True)
class Store:
    folder: Path

    def load(self, key: str) -> Outcome | None:
        """The stored outcome, without its files; None if there is none or it is damaged."""
        try:
            data = json.loads((self.folder / "runs" / key / OUTCOME).read_bytes())
            return Outcome(data["status"], data["reason"], data["figures"], data["notes"])
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def has_results(self) -> bool:
        outcomes = (self.load(path.name) for path in self.folder.glob("runs/*"))
        return any(outcome and outcome.status == "ok" for outcome in outcomes)

    def save(self, key: str, description: dict[str, Any], outcome: Outcome) -> None:
        draft, final = self.folder / DRAFT, self.folder / "runs" / key
        shutil.rmtree(draft, ignore_errors=True)
        data = {name: getattr(outcome, name) for name in ("status", "reason", "figures", "notes")}
        for name, content in (outcome.files | {OUTCOME: _json(data | {"run": description})}).items():
            (draft / name).parent.mkdir(parents=True, exist_ok=True)
            (draft / name).write_bytes(content)
        final.parent.mkdir(exist_ok=True)
        shutil.rmtree(final, ignore_errors=True)  # What an earlier, failed attempt left.
        draft.rename(final)


def _changes(old: object, new: object, path: str = "") -> list[str]:
    if isinstance(old, dict) and isinstance(new, dict):
        inner = (_changes(old.get(key), new.get(key), f"{path}.{key}") for key in new | old)
        return [name for names in inner for name in names]
    return [] if old == new else [path[1:]]


def _check_manifest(path: Path, question: dict[str, Any], update: bool) -> None:
    try:
        stored = json.loads(path.read_bytes())
        stored_version, earlier = stored["format_version"], stored["study"]
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path} is not the record of a study; choose another folder") from None
    if stored_version != FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {stored_version}, and this sumo-busberth writes version "
            f"{FORMAT_VERSION}; choose another folder"
        )
    changed = _changes(earlier, json.loads(json.dumps(question)))
    if changed and not update and Store(path.parent).has_results():
        raise InputError(
            f"{path.parent} holds results from before these changed: {', '.join(changed[:8])}. Choose "
            "another folder, or add --update to keep the runs that still apply and rewrite the tables."
        )


@contextmanager
def open_store(folder: Path, question: dict[str, Any], update: bool = False) -> Iterator[Store]:
    """Locks a new folder, or one that was given the same `question`; `update` allows a changed one."""
    manifest, draft = folder / MANIFEST, folder / f"{DRAFT}.json"
    if folder.exists() and not manifest.exists():
        ours = {LOCK, draft.name}
        if not folder.is_dir() or any(path.name not in ours for path in folder.iterdir()):
            raise InputError(f"{folder} is neither an empty folder nor a study's; choose another folder")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = FileLock(folder / LOCK).acquire(timeout=0)
    except Timeout:
        raise InputError(f"{folder} is in use by a study that is still running") from None
    except OSError as error:
        raise InputError(f"cannot write to the folder {folder}: {error.strerror}") from None
    with lock:
        if manifest.exists():
            _check_manifest(manifest, question, update)
        draft.write_bytes(_json({"study": question}))
        draft.replace(manifest)
        yield Store(folder)
