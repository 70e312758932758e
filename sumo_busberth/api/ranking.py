"""`stops`: at which stops of a network buses block each other most."""

import datetime as dt
import math
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from sumo_busberth.api import notebook
from sumo_busberth.api.folders import Out, run_folder
from sumo_busberth.api.scenario import ScenarioLike, scenario_spec
from sumo_busberth.api.tables import table_paths
from sumo_busberth.cosim import runner
from sumo_busberth.cosim.launch import install
from sumo_busberth.cosim.launch.config import redirect_outputs
from sumo_busberth.cosim.spec import RunSpec
from sumo_busberth.errors import BusBerthError, InputError
from sumo_busberth.inputs import arguments
from sumo_busberth.inputs.arguments import PathLike
from sumo_busberth.inputs.config import Config, load_settings
from sumo_busberth.inputs.gtfs.feed import read_feed
from sumo_busberth.report.ranking import how_ranked, shown, write_ranking
from sumo_busberth.results.limits import Limit, limits_in, opening_notes
from sumo_busberth.results.records import RunResult
from sumo_busberth.scenarios.sources.calls import read_calls
from sumo_busberth.scenarios.sources.feed.plan import chosen_date, chosen_hours, feed_path
from sumo_busberth.scenarios.sources.feed.tables import Directory, read_berths
from sumo_busberth.studies.progress import Progress, clock_to, shown_progress
from sumo_busberth.studies.seeds import about, counted_to
from sumo_busberth.studies.survey import Survey, survey_calls, survey_run

TOP = 20
"""The number of stops that a summary shows."""


@dataclass(frozen=True, repr=False)
class StopRanking:
    """The stops of a network, those first at which blocking costs most."""

    survey: Survey
    folder: Path | None
    date: dt.date | None = None
    """That of a timetable."""
    run: RunResult | None = None
    """That of a scenario."""

    def table(self) -> pd.DataFrame:
        """The rows of stops.csv, by rank."""
        return self.survey.table.copy()

    @property
    def notes(self) -> list[str]:
        """How the stops are ranked, what was assumed, and what is in doubt."""
        return [how_ranked(self.survey), *self.survey.assumptions, *self.survey.notes]

    def __repr__(self) -> str:
        header, rows = shown(self.survey, TOP)
        return "\n".join([pd.DataFrame(rows, columns=header).to_string(index=False), *self.notes])

    def _repr_html_(self) -> str:
        return notebook.table(*shown(self.survey, TOP)) + notebook.paragraphs(self.notes)


def _of_scenario(spec: RunSpec, config: Config | None, drawn: bool, progress: Progress) -> StopRanking:
    settings = load_settings(config).with_policy("none").with_priority("none")
    ours = about(spec.sumo_args)
    stops = ours.around if ours else ()  # No bus calls at the upstream stops of a cut-out.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        words = redirect_outputs(spec.sumo_args, Path(scratch))
        plain = replace(spec, sumo_args=words, stops=stops, settings=settings, tracks=drawn, quiet=True)
        result = runner.run(plain, clock_to(progress, counted_to(spec.sumo_args)))
    notes = opening_notes(result, ours)
    counted = Limit.INVENTED_PASSENGERS not in limits_in(notes)
    survey = survey_run(result, ours.line_names if ours else {}, counted)
    return StopRanking(replace(survey, notes=tuple(notes)), None, run=result)


def stops(
    feed: PathLike | None = None,
    out: Out = None,
    *,
    date: str | dt.date | None = None,
    observed: PathLike | None = None,
    start: str | None = None,
    end: str | None = None,
    berths: object = None,
    scenario: ScenarioLike = None,
    config: Config | None = None,
    sumo_options: object = (),
    sumo_binary: PathLike | None = None,
    progress: Progress | None = None,
) -> StopRanking:
    """Ranks the stops of a GTFS feed or of TIDES records without a simulation, or those of a SUMO scenario
    from one run of plain SUMO. The arguments are those of `import_feed`, or those of `run`.

    Each stop's busiest hour is sought from `start` to `end`. `out` gets stops.csv and report.html.
    """
    files = {"feed": feed, "observed": observed}
    paths = {name: arguments.path(name, file) for name, file in files.items() if file is not None}
    day, hours = chosen_date(date), chosen_hours(start, end)
    if paths and (scenario is not None or config is not None or sumo_options):
        raise InputError("name a feed or records, or a SUMO scenario with its settings, but not both")
    if "feed" in paths and paths["feed"].suffix == ".sumocfg":
        raise InputError(f"{feed} is no GTFS feed; name a SUMO scenario as in -c {feed}")
    if not paths and (day or hours != (0, math.inf) or berths is not None):
        raise InputError("--date, --from, --to and --berths need a feed, or records with --observed")
    with (
        run_folder(out, "stops") as folder,
        shown_progress(progress) as report,
        table_paths(berths=berths) as tables,
    ):
        if paths:
            source = None if feed is None else read_feed(feed_path(paths["feed"]), report)
            calls = read_calls(source, paths.get("observed"), day, hours=hours)
            stated = read_berths(tables["berths"], Directory("stop", calls.names)) if tables else {}
            found = StopRanking(survey_calls(calls, hours, stated), None, None if observed else calls.days[0])
            title = " and ".join(path.absolute().name for path in paths.values())
        else:
            with install.using_binary(sumo_binary):
                spec = scenario_spec(scenario, (), sumo_options)
                found = _of_scenario(spec, config, folder is not None, report)
            title = Path(spec.sumo_args[1]).name
        if folder:
            write_ranking(found.survey, title, folder)
    found = replace(found, folder=folder)
    if found.run and found.run.partial:
        error = BusBerthError(f"the run ended early because {found.run.partial}; the figures are partial")
        error.result = found
        raise error
    return found
