"""The output folder of a study: what it was asked, and one folder for each finished run.

A run's folder is written under another name and then renamed, so it is either whole or absent. Its
name is a digest of the run and of the software, so runs of different software never share a table.
"""

import json
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from sumo_busberth.errors import InputError
from sumo_busberth.studies.defaults import (
    Tree,
    as_json,
    changes,
    without_defaults,
    without_later_keys,
)
from sumo_busberth.studies.fingerprint import digest, software
from sumo_busberth.studies.jobs import Outcome
from sumo_busberth.studies.manifest import (
    FORMAT_VERSION,
    MANIFEST,
    read_question,
    refusal,
    set_aside,
)

LOCK, DRAFT, OUTCOME = ".lock", ".draft", "outcome.json"


def _json(data: dict[str, Any]) -> bytes:
    return json.dumps({"format_version": FORMAT_VERSION} | data, indent=2).encode()


@dataclass(frozen=True)
class Store:
    folder: Path
    question: Tree = field(default_factory=dict)
    """What the folder's results answer, with the software that computed them."""
    defaults: Tree = field(default_factory=dict)
    read_only: bool = False
    """Whether other software computed the results, so that this one may add none."""
    earlier: Path | None = None
    """Where the tables of other software have just been moved to."""
    changed: Tree = field(default_factory=dict)
    """The former value of each key that an update has just changed."""

    def keys(self, descriptions: Sequence[Tree]) -> list[str]:
        """The name of each run's folder."""
        if not self.read_only:
            return [digest([description, software()]) for description in descriptions]
        stored = {self._essence(description): key for key, description in self._runs()}
        return [stored.get(essence, essence) for essence in map(self._essence, descriptions)]

    @cached_property
    def foreign_runs(self) -> list[Tree]:
        """The descriptions of the stored runs, if other software computed them."""
        return [description for _, description in self._runs()] if self.read_only else []

    def _essence(self, description: Tree) -> str:
        plain = json.loads(json.dumps(as_json(description)), parse_int=float)  # 60 and 60.0 are one value
        return digest(without_defaults(without_later_keys(plain), self.defaults))

    def _runs(self) -> Iterator[tuple[str, Tree]]:
        """The key and the description of each run of the software that the folder's record names."""
        for path in self.folder.glob(f"runs/*/{OUTCOME}"):
            try:
                description = json.loads(path.read_bytes())["run"]
            except (OSError, ValueError, KeyError, TypeError):
                continue
            if digest([description, self.question.get("software")]) == path.parent.name:
                yield path.parent.name, description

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


def _settle(folder: Path, question: Tree, update: bool, defaults: Tree) -> Store:
    """Decides what becomes of the results that a locked folder already holds."""
    current = Store(folder, question, defaults)
    stored = read_question(folder) if (folder / MANIFEST).exists() else None
    if stored is None or not current.has_results():
        return current
    asked = as_json(question)
    if stored.get("software") != question.get("software") and stored == without_later_keys(stored):
        asked = without_later_keys(asked)
    changed = changes(stored | {"software": None}, asked | {"software": None}, defaults)
    if changed and not update:
        raise refusal(folder, changed)
    if stored.get("software") == question.get("software"):
        return Store(folder, question, defaults, changed=changed)
    if update:
        return Store(folder, question, defaults, earlier=set_aside(folder), changed=changed)
    return Store(folder, stored, defaults, read_only=True)


@contextmanager
def open_store(
    folder: Path, question: Tree, update: bool = False, defaults: Tree | None = None
) -> Iterator[Store]:
    """Locks a new folder, or one that was given the same `question`; `update` allows a changed one.

    `defaults` holds the default values of the question and of the runs' descriptions.
    """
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
        store = _settle(folder, question, update, defaults or {})
        if not store.read_only:
            draft.write_bytes(_json({"study": question}))
            draft.replace(manifest)
        yield store
