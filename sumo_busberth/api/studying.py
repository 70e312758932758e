"""`batch`: a grid of headless runs, which can be resumed and sent to a cluster."""

import json
from collections.abc import Mapping, Sequence

from sumo_busberth.api.comparison import ComparedRuns
from sumo_busberth.api.folders import folder_or_temporary
from sumo_busberth.cosim.launch import own_sumo
from sumo_busberth.errors import BusBerthError, InputError
from sumo_busberth.inputs.arguments import PathLike, Policies
from sumo_busberth.inputs.config import Config
from sumo_busberth.report.origin import origin
from sumo_busberth.studies.runner import Progress, Resources
from sumo_busberth.studies.store import Store
from sumo_busberth.studies.study import conduct
from sumo_busberth.studies.study_file import read_study
from sumo_busberth.studies.tidy import Row


def failure_of(failures: Sequence[Row], store: Store | None = None) -> BusBerthError | None:
    """The error for the runs that did not finish, if there are any."""
    if not failures:
        return None
    if store and store.read_only:
        return InputError(
            f"{store.folder} is unfinished, and runs of different software are never mixed. Its tables "
            "show the runs that it has; add --update to run the whole study with this software."
        )
    first = failures[0]
    return BusBerthError(
        f"runs that did not finish: {len(failures)}. runs.csv gives each reason, and the same command "
        f"tries them again. The first ({first.policy}, seed {first.seed}): {first.status}: {first.reason}"
    )


def batch(
    study: Config,
    out: PathLike | None = None,
    *,
    policies: Policies | None = None,
    conditions: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    update: bool = False,
    sumo_binary: PathLike | None = None,
    progress: Progress | None = None,
) -> ComparedRuns:
    """Runs a study: a TOML file, or a dictionary with the same keys. With `out`, it can be resumed.

    `policies` and `conditions` override the study's. Runs go to `workers` processes, or to the Dask
    `scheduler` at an address. `update` goes on in `out` after a change, and keeps what still applies.

    Raises InputError for a bad study. If some runs fail, the error has the `result` of the others.
    """
    from sumo_busberth.report.pages import write_study_report

    resources = Resources.checked(workers, scheduler)
    if isinstance(study, Mapping):
        policies = study.get("policies") if policies is None else policies
        study = {key: value for key, value in study.items() if key != "policies"}
    read = read_study(study, conditions, policies)
    with own_sumo.using(sumo_binary):
        found = conduct(
            read, folder_or_temporary(out), resources, bool(update), progress or (lambda *_: None)
        )
        result = ComparedRuns(found.rows, found.assumed, found.store.folder, origin=origin(found.store))
        question = json.dumps(found.store.question, indent=2, ensure_ascii=False)
        sources = {"The study file": read.file.text, "All settings of the first case, and versions": question}
        page = found.store.folder / "report.html"
        write_study_report(result.findings, page, read.file.path.name, result.origin, sources)
    if all(row.status == "refused" for row in found.rows):
        raise InputError(f"{read.file.path}: every run was refused. The first: {found.rows[0].reason}")
    if error := failure_of([row for row in found.rows if row.status != "ok"], found.store):
        error.result = result
        raise error
    return result
