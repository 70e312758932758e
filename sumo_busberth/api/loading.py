"""`load`: a stored run, comparison, study or design."""

import csv
import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sumo_busberth.api.comparison import ComparedRuns
from sumo_busberth.api.result import Result
from sumo_busberth.errors import InputError
from sumo_busberth.inputs import arguments
from sumo_busberth.results.files import read_run, stored_text
from sumo_busberth.studies.seeds import assumptions
from sumo_busberth.studies.store import OUTCOME, so_far, stored_rows
from sumo_busberth.studies.tidy import FORMAT_VERSION, Factors, Row, stop_journeys

if TYPE_CHECKING:
    from sumo_busberth.api.advising import Advice
    from sumo_busberth.api.designing import StopDesign


def _json(path: Path) -> dict[str, Any]:
    return dict(json.loads(path.read_bytes())) if path.is_file() else {}


def _factor(cell: str) -> str | float:
    try:
        value = json.loads(cell)
    except ValueError:
        return stored_text(cell)
    return value if isinstance(value, int | float) else cell


def _listed_rows(folder: Path) -> list[Row]:
    """The rows of runs.csv, where study.json lists none. Their unrounded figures are in the runs' folders."""
    with (folder / "runs.csv").open(encoding="utf-8-sig", newline="") as file:
        lines = list(csv.DictReader(file))
    rows = []
    for line in lines:
        if int(line["format_version"]) > FORMAT_VERSION:
            raise InputError(f"{folder} has format version {line['format_version']}; upgrade sumo-busberth")
        names, run = list(line), folder / line["folder"]
        factors: Factors = tuple((name, _factor(line[name])) for name in names[: names.index("policy")])
        stored = _json(run / OUTCOME) or _json(run / "summary.json")
        columns = names[names.index("reason") + 1 : names.index("folder")]
        figures = stored.get("figures") or {name: float(line[name]) for name in columns if line[name]}
        said = stored_text(line["policy"]), int(line["seed"]), line["status"], stored_text(line["reason"])
        by_stop = stop_journeys(stored.get("stops", {})), stored.get("stop_users", {})
        change = _json(run / "run.json").get("change")
        rows.append(Row(*said, figures, stored.get("notes", ()), line["folder"], factors, *by_stop, change))
    return rows


def _is_controlled(row: Row) -> bool:
    return bool(row.change["control"]) if row.change else row.policy != "none"


def _compared(folder: Path, rows: list[Row]) -> ComparedRuns:
    if not rows:
        raise InputError(f"{folder} holds no finished run; the command that began it goes on from there")
    seeds, assumed = len({row.seed for row in rows}), {}
    for row in sorted(rows, key=lambda row: not _is_controlled(row)):
        if row.figures and row.policy != "none" and row.factors not in assumed:  # Cases share plain runs.
            run = folder / row.folder
            provenance = _json(run / "run.json") or {"settings": _json(run / OUTCOME).get("run")}
            if provenance["settings"]:
                assumed[row.factors] = assumptions(
                    provenance["settings"], provenance.get("seeds_vary", ""), seeds, _is_controlled(row)
                )
    return ComparedRuns(rows, assumed, folder)


def load(folder: arguments.PathLike) -> "Result | ComparedRuns | StopDesign | Advice":
    """Reads the output folder of `run`, `compare`, `batch`, `design` or `advise`, of any release.

    A comparison or a study that was cut short gives the runs that it has finished.
    Raises InputError if the folder holds no results.
    """
    path = arguments.path("folder", folder)
    try:
        if (path / "design.csv").is_file():
            from sumo_busberth.api.designing import stored_design  # It loads matplotlib.

            return stored_design(path)
        if (path / "advice.txt").is_file():
            from sumo_busberth.api.advising import Advice

            return Advice(path)
        if planned := stored_rows(path):
            return _compared(path, so_far(planned))
        if (path / "runs.csv").is_file():
            return _compared(path, _listed_rows(path))
        if (path / "summary.json").is_file():
            return Result(read_run(path), path)
    except (OSError, ValueError, KeyError, TypeError, csv.Error) as error:
        raise InputError(f"the results in {path} are damaged: {type(error).__name__}: {error}") from None
    if not path.is_dir():
        raise InputError(f"there is no folder {path}")
    raise InputError(f"{path} holds no results: it has no summary.json, runs.csv or design.csv")
