"""The folder of a study: `study.json` says what was asked, and each finished run has a folder of its own.

A run's folder is written under another name and then renamed, so it is either whole or absent, however the
program ends. In a comparison it is named after the policy and the seed. In other studies its name is a
digest of the run and of the software, so that an update finds the runs that still apply.
"""

import atexit
import itertools
import json
import os
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from sumo_busberth.errors import InputError
from sumo_busberth.results.averages import Figures
from sumo_busberth.results.records import RunResult
from sumo_busberth.studies.fingerprint import (
    Tree,
    as_json,
    changes,
    digest,
    software,
    without_defaults,
    without_later_keys,
)
from sumo_busberth.studies.tidy import ChangeMade, ListedCall, Row

FORMAT_VERSION = 1
"""Rises when a stored key is renamed, removed or changes its meaning."""
MANIFEST, OUTCOME, LOCK, DRAFTS = "study.json", "outcome.json", ".lock", ".draft"
CHANGES_NAMED = 8
INCOMPLETE = "These results are incomplete"
"""How the note on a study that was cut short begins."""
_STORED = ("status", "reason", "figures", "notes", "stop_journeys", "stop_users", "change", "calls")
_NOT_ALWAYS_STORED: Tree = {"stop_journeys": {}, "stop_users": {}, "change": None, "calls": ()}
"""What stands in for the keys that earlier releases lack."""
_SUMMARIES = "runs.csv differences.csv report.html claims.csv table[34].csv figure[0-9]*.* design.*"
"""The patterns of the files that sum up all the runs."""
_ADVICE = "advice.txt best.toml fewer-buses.toml step-*.toml *-running-times.csv"
"""The further ones of `advise`."""


@dataclass(frozen=True)
class Outcome:
    """What became of one run."""

    status: str
    """ok, partial, refused, failed, timeout or crashed."""
    reason: str = ""
    figures: Figures = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    result: RunResult | None = None
    """The whole run, for a caller that plots it. The store does not keep it."""
    stop_journeys: dict[str, float] = field(default_factory=dict)
    """By stop, the mean journey time in seconds of those who board there."""
    stop_users: dict[str, Figures] = field(default_factory=dict)
    change: ChangeMade | None = None
    calls: Sequence[ListedCall] = ()


def _json(data: dict[str, Any], indent: int | None = None) -> bytes:
    return json.dumps({"format_version": FORMAT_VERSION} | data, indent=indent).encode()


def _read_manifest(folder: Path) -> Tree:
    path = folder / MANIFEST
    try:
        manifest = json.loads(path.read_bytes())
        version, manifest["study"] = manifest["format_version"], dict(manifest["study"])
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path} is not the record of a study; choose another folder") from None
    if version != FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, and this sumo-busberth writes version "
            f"{FORMAT_VERSION}; choose another folder"
        )
    return dict(manifest)


def _read_outcome(run_folder: Path) -> Tree | None:
    """None if there is none, or it is damaged."""
    try:
        data = _NOT_ALWAYS_STORED | json.loads((run_folder / OUTCOME).read_bytes())
        data["calls"] = [ListedCall(*call) for call in data["calls"]]
        return {key: data[key] for key in (*_STORED, "run")}
    except (OSError, ValueError, KeyError, TypeError):
        return None


def _stored_runs(folder: Path) -> Iterator[tuple[Path, Tree]]:
    for path in itertools.chain(folder.glob(f"*/{OUTCOME}"), folder.glob(f"*/*/{OUTCOME}")):
        if outcome := _read_outcome(path.parent):
            yield path.parent, outcome


def filled_in(folder: Path, planned: Sequence[Row]) -> list[Row]:
    """The planned rows with the outcomes that the folder holds. The others stay `missing`."""
    rows = []
    for row in planned:
        if found := _read_outcome(folder / row.folder):
            found["notes"] = list(dict.fromkeys([*found["notes"], *row.notes]))
            row = replace(row, **{key: found[key] for key in _STORED})
        rows.append(row)
    return rows


def stored_rows(folder: Path) -> list[Row]:
    """A row for each run that the study in this folder has planned. Release 0.2.0 recorded no plan."""
    cases = _read_manifest(folder).get("cases", ()) if (folder / MANIFEST).is_file() else ()
    planned = [
        Row(policy, seed, "missing", notes=case["notes"], folder=name, factors=tuple(case["factors"].items()))
        for case in cases
        for policy, seed, name in case["runs"]
    ]
    return filled_in(folder, planned)


def so_far(rows: Sequence[Row]) -> list[Row]:
    """The rows of the runs that were begun, with a note if there are others."""
    begun = [row for row in rows if row.status != "missing"]
    if len(begun) == len(rows):
        return begun
    done = sum(row.status == "ok" for row in rows)
    note = f"{INCOMPLETE}, with {done:,} of {len(rows):,} runs. The same command runs the rest."
    return [replace(row, notes=[note, *row.notes]) for row in begun]


def unfinished_folder(candidates: Sequence[Path], question: Tree) -> Path | None:
    """The first of the folders in which this very question was left half answered."""
    for folder in candidates:
        with suppress(InputError, OSError):
            asked = _read_manifest(folder)["study"] == as_json(question | {"software": software()})
            if asked and any(row.status != "ok" for row in stored_rows(folder)):
                with locked(folder):
                    return folder
    return None


def named(changed: Tree) -> str:
    """`changed` has the stored value of each key that differs."""
    return ", ".join(
        f"{name} (was {old})" if isinstance(old, int | float) else name
        for name, old in list(changed.items())[:CHANGES_NAMED]
    )


@dataclass(frozen=True)
class Store:
    """A study's folder, while it is locked."""

    folder: Path
    question: Tree
    """What the folder's results answer, with the software that computed them."""
    defaults: Tree
    """The default values of the question and of the runs' descriptions."""
    read_only: bool = False
    """Whether other software computed the results, so that this one may add none."""
    earlier: Path | None = None
    """Where the tables of other software have just been moved to."""
    changed: Tree = field(default_factory=dict)
    """The former value of each key that an update has just changed."""
    planned: list[Row] = field(default_factory=list)
    temporary: bool = False
    """Whether the user named no folder, so that the study cannot be resumed."""

    @property
    def how_to_go_on(self) -> str:
        kept = f" The finished runs are kept in {self.folder}, and the same command goes on from there."
        return kept * (not self.temporary and any(self.status(row.folder) == "ok" for row in self.planned))

    @cached_property
    def foreign_runs(self) -> dict[str, Tree]:
        """The descriptions of the stored runs by the names of their folders, if other software made them."""
        runs = _stored_runs(self.folder) if self.read_only else ()
        made_by = self.question.get("software")
        return {
            path.name: found["run"] for path, found in runs if digest([found["run"], made_by]) == path.name
        }

    @cached_property
    def _foreign_names(self) -> dict[str, str]:
        return {self._essence(description): name for name, description in self.foreign_runs.items()}

    def _essence(self, description: Tree) -> str:
        plain = json.loads(json.dumps(as_json(description)), parse_int=float)  # 60 and 60.0 are one value
        return digest(without_defaults(without_later_keys(plain), self.defaults))

    def folder_of(self, description: Tree) -> str:
        """The path of a run's folder within the study's."""
        if not self.read_only:
            return f"runs/{digest([description, software()])}"
        essence = self._essence(description)
        return f"runs/{self._foreign_names.get(essence, essence)}"

    def plan(self, rows: Sequence[Row]) -> None:
        """Records further runs before they start, so that `load` finds them whatever happens next."""
        self.planned.extend(rows)
        if self.read_only:
            return
        cases = [
            {"factors": dict(factors), "notes": notes, "runs": [(r.policy, r.seed, r.folder) for r in runs]}
            for (factors, notes), runs in itertools.groupby(self.planned, lambda r: (r.factors, r.notes))
        ]
        draft = self.draft(MANIFEST)
        draft.write_bytes(_json({"study": self.question, "cases": cases}, indent=2))
        draft.replace(self.folder / MANIFEST)

    def status(self, name: str) -> str:
        found = _read_outcome(self.folder / name)
        return found["status"] if found else "missing"

    def draft(self, name: str) -> Path:
        """Where a run writes its files until it is saved."""
        (self.folder / DRAFTS).mkdir(exist_ok=True)
        return self.folder.absolute() / DRAFTS / digest(name)

    def remove(self, name: str) -> None:
        shutil.rmtree(self.folder / name, ignore_errors=True)

    def save(self, name: str, description: Tree, outcome: Outcome) -> None:
        draft, final = self.draft(name), self.folder / name
        draft.mkdir(exist_ok=True)
        data = {key: getattr(outcome, key) for key in _STORED}
        (draft / OUTCOME).write_bytes(_json(data | {"run": description}))
        final.parent.mkdir(exist_ok=True)
        self.remove(name)  # What an earlier attempt left unfinished.
        draft.rename(final)

    def discard(self) -> None:
        """Takes back what a study wrote that has no figures at all."""
        for row in self.planned:
            self.remove(row.folder)
            if (parent := (self.folder / row.folder).parent) != self.folder:
                with suppress(OSError):
                    parent.rmdir()
        (self.folder / MANIFEST).unlink(missing_ok=True)


def _set_aside(folder: Path) -> Path:
    """Moves the tables and the report to the first free earlier-N/, with a copy of their record."""
    names = (folder / f"earlier-{number}" for number in itertools.count(1))
    target = next(path for path in names if not path.exists())
    target.mkdir()
    shutil.copyfile(folder / MANIFEST, target / MANIFEST)
    patterns = _SUMMARIES.split() + _ADVICE.split() * (folder / "advice.txt").exists()
    for path in [path for pattern in patterns for path in folder.glob(pattern)]:
        path.rename(target / path.name)
    return target


def _only_mended(folder: Path, changed: Tree) -> bool:
    """Whether all that has changed is the code of a user's policy that has not yet finished a run."""
    return all(key.startswith(("policy_code", "policy_imports")) for key in changed) and not any(
        found["status"] == "ok" and "policy_code" in found["run"] for _, found in _stored_runs(folder)
    )


def _settle(folder: Path, question: Tree, defaults: Tree, update: bool) -> Store:
    """Decides what becomes of the results that a locked folder already holds."""
    fresh = Store(folder, question, defaults)
    if not (folder / MANIFEST).exists():
        return fresh
    stored, asked = _read_manifest(folder)["study"], as_json(question)
    if not any(found["figures"] for _, found in _stored_runs(folder)):
        for path, _ in list(_stored_runs(folder)):
            shutil.rmtree(path)
        return fresh
    if stored.get("command") != asked.get("command"):
        raise InputError(f"{folder} holds the results of another command; choose another folder")
    same_software = stored.get("software") == asked["software"]
    if not same_software and stored == without_later_keys(stored):
        asked = without_later_keys(asked)
    changed = changes(stored | {"software": None}, asked | {"software": None}, defaults)
    if changed and same_software and _only_mended(folder, changed):
        return fresh
    if "command" in asked and (changed or not same_software):
        raise InputError(
            f"{folder} holds another comparison, which differs in: {named(changed) or 'the software'}. "
            "Results are never overwritten, so choose another folder."
        )
    if changed and not update:
        raise InputError(
            f"{folder} holds results from before these changed: {named(changed)}. Choose "
            "another folder, or add --update to keep the runs that still apply and rewrite the tables."
        )
    if same_software or update:
        return replace(fresh, changed=changed, earlier=None if same_software else _set_aside(folder))
    return Store(folder, stored, defaults, read_only=True)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Makes the folder and keeps other commands out of it. A new one is removed again if it stays empty.

    Raises InputError if it is in use or cannot be written.
    """
    from filelock import FileLock, Timeout

    is_new = not os.path.lexists(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = FileLock(folder / LOCK).acquire(timeout=0)
    except Timeout:
        raise InputError(f"{folder} is in use by a command that is still running") from None
    except OSError as error:
        raise InputError(f"cannot write to the folder {folder}: {error.strerror}") from None
    try:
        with lock:
            try:
                yield
            finally:
                with suppress(OSError):
                    (folder / LOCK).unlink()
    finally:
        if is_new:
            with suppress(OSError):
                folder.rmdir()


def temporary_folder() -> Path:
    """It lasts until Python ends."""
    folder = tempfile.mkdtemp(prefix="sumo-busberth-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def is_free(folder: Path) -> bool:
    """Whether the path names nothing, or a folder that holds no results."""
    try:
        return all(path.name in (LOCK, DRAFTS) for path in folder.iterdir())
    except OSError:
        return not os.path.isfile(folder)  # noqa: PTH113, since Path.is_file raises for a name that is too long


@contextmanager
def open_store(out: Path | None, question: Tree, defaults: Tree, update: bool = False) -> Iterator[Store]:
    """Locks a new folder, or one that was asked the same `question`; `update` allows a changed one.

    A question that names its `command` is a comparison's, which is never updated.
    """
    folder = out or temporary_folder()

    def check_ours() -> None:
        if not is_free(folder) and not (folder / MANIFEST).is_file():
            raise InputError(
                f"{folder} is neither an empty folder nor a study's. Results are never overwritten, so "
                "choose another folder."
            )

    check_ours()
    with locked(folder):
        check_ours()  # Another command may have ended just now.
        shutil.rmtree(folder / DRAFTS, ignore_errors=True)
        try:
            store = _settle(folder, question | {"software": software()}, defaults, update)
            yield replace(store, temporary=not out)
        finally:
            shutil.rmtree(folder / DRAFTS, ignore_errors=True)
