"""`advise`: what to change on a line, what that costs, and how sure it is."""

import shutil
import tempfile
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from matplotlib.figure import Figure

from sumo_busberth.api import notebook
from sumo_busberth.api.scenario import ScenarioLike, scenario_spec
from sumo_busberth.api.studies import MAX_SEEDS
from sumo_busberth.cosim.launch import install
from sumo_busberth.errors import BusBerthError, InputError
from sumo_busberth.inputs import arguments
from sumo_busberth.inputs.arguments import PathLike
from sumo_busberth.inputs.config import Config, load_settings
from sumo_busberth.report.advice import BEST, FEWER_BUSES, RUNNING_TIMES_OF, Wording, step_file
from sumo_busberth.results.files import write_csv
from sumo_busberth.scenarios.changes import RUNNING_TIMES, write_changed
from sumo_busberth.scenarios.diagnosis import diagnosis_of
from sumo_busberth.studies.advice.proposals import proposals
from sumo_busberth.studies.advice.study import searched
from sumo_busberth.studies.changed import plan_of
from sumo_busberth.studies.progress import Progress
from sumo_busberth.studies.rounds import Effort
from sumo_busberth.studies.runner import Resources
from sumo_busberth.studies.scenario_files import ScenarioFiles
from sumo_busberth.studies.seeds import about, assumptions
from sumo_busberth.studies.study import Case
from sumo_busberth.studies.tidy import runs_table

if TYPE_CHECKING:
    from pandas import DataFrame

DEFAULT_SEEDS, FEWEST_SEEDS = 12, 3
SENTENCES = "advice.txt"
ON_THE_STREET = {"control": {"conditions": "street", "solver": "dp"}}
"""Control is advised only for what it gains with an operator's knowledge."""


@dataclass(frozen=True, repr=False)
class Advice:
    """The answer of `advise`. Its folder has the page, report.html, and a changes file for each option."""

    folder: Path
    wording: Wording | None = None
    """Advice that was loaded from a folder has only its files."""

    @property
    def best(self) -> Path:
        """The changes that need no new bus, lane or equipment, for `change` and `compare`."""
        return self.folder / BEST

    def table(self, name: str = "runs") -> "DataFrame":
        """A row for each run of the search."""
        import pandas as pd

        return pd.read_csv(self.folder / f"{arguments.choice('table', name, ['runs'])}.csv")

    def plots(self) -> dict[str, Figure]:
        if self.wording is None:
            raise BusBerthError(f"the plot is in {self.folder / 'report.html'}; to draw it, repeat `advise`")
        return notebook.displayable({"options": self.wording.picture()})

    def __repr__(self) -> str:
        return (self.folder / SENTENCES).read_text(encoding="utf-8").strip()

    def _repr_html_(self) -> str:
        return notebook.html(self.wording.view() if self.wording else repr(self).splitlines())


def _write_changes(wording: Wording, config: Path, folder: Path) -> None:
    """An update removes the files of options that are no longer advised."""
    steps = (step_file(candidate.lever) for candidate in wording.searched.candidates if candidate.cost)
    for name in (FEWER_BUSES, *RUNNING_TIMES_OF.values(), *steps):
        (folder / name).unlink(missing_ok=True)
    packages = dict(zip((BEST, FEWER_BUSES), wording.packages.values(), strict=False))
    costlier = {step_file(trial.package[-1].lever): trial for trial in wording.verdicts.steps}
    for name, trial in {BEST: None, **packages, **costlier}.items():
        (folder / name).write_text(wording.changes_file(trial), encoding="utf-8")
    for name, trial in packages.items():
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            table = write_changed(config, trial.changes, Path(scratch), 1).with_name(RUNNING_TIMES)
            if table.exists():
                shutil.copyfile(table, folder / RUNNING_TIMES_OF[name])


def _write_answer(wording: Wording, folder: Path) -> None:
    write_csv(folder / "runs.csv", *runs_table(wording.searched.rows))
    wording.write_page(folder / "report.html")
    lines = (
        line
        for part in wording.view()
        for line in ([part] if isinstance(part, str) else map(" | ".join, [part.header, *part.texts[1]]))
    )
    (folder / SENTENCES).write_text("\n".join(lines) + "\n", encoding="utf-8")


def advise(
    scenario: ScenarioLike,
    out: PathLike | None = None,
    *,
    seeds: int = DEFAULT_SEEDS,
    config: Config | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    update: bool = False,
    sumo_binary: PathLike | None = None,
    progress: Progress | None = None,
) -> Advice:
    """Searches for the changes and the control that shorten a line's journeys most, or free a bus.

    `scenario` is one that `import_feed` or `generate` wrote. The winners are confirmed on `seeds` seeds, and
    all the work grows in proportion to that. `config` has the settings of control, and any rates for costs.
    The other arguments are those of `batch`.

    Raises InputError for a bad argument or scenario. If some runs fail, the error has the `result` without
    the options that they belong to.
    """
    resources, spec = Resources.checked(workers, scheduler), scenario_spec(scenario, (), ())
    effort = Effort(arguments.whole_number("seeds", seeds, FEWEST_SEEDS, MAX_SEEDS))
    folder = None if out is None else arguments.path("out", out)
    settings = load_settings(config, None, ON_THE_STREET).with_policy("none").with_priority("none")
    with install.using_binary(sumo_binary):
        files = ScenarioFiles.find(spec.sumo_args, ())
        plan, ours = plan_of(files), about(spec.sumo_args)
        assert ours
        if not plan.flows:
            raise InputError(
                f"{ours.config} has no passengers who travel along a line, so there is no journey to "
                "shorten. To size a single stop, use `design`."
            )
        diagnosis, case = diagnosis_of(ours.config), Case(files, settings, ())
        assumed = assumptions(asdict(settings), files.varies.sentence, effort.seeds)
        candidates = proposals(plan, diagnosis)
        with searched(case, candidates, effort, folder, resources, progress, bool(update)) as found:
            wording = Wording(found, plan, diagnosis, assumed, ours.stop_names)
            _write_changes(wording, ours.config, found.store.folder)
            _write_answer(wording, found.store.folder)
            result, error = Advice(found.store.folder, wording), found.failure
    if error:
        error.result = result
        raise error
    return result
