"""The columns of every table of results, with their units and meanings."""

from collections.abc import Mapping

from sumo_busberth.inputs.arguments import choice
from sumo_busberth.results.measures import MEASURES
from sumo_busberth.results.tables import COLUMNS, Column

_POLICY = Column(str, "", "The policy's name; `none` is plain SUMO.")
_VERSION = Column(int, "", "Rises when a column is renamed, removed or changes its meaning.")


def _interval(name: str, unit: str) -> dict[str, Column]:
    ends = (("low", "lower"), ("high", "upper"))
    return {
        f"{name}ci95_{end}": Column(float, unit, f"The {word} end of its 95% interval.") for end, word in ends
    }


RUNS = {
    "policy": _POLICY,
    "seed": Column(int, "", "The seed of the run."),
    "status": Column(
        str, "", "ok, partial, refused, failed, timeout, crashed or missing. Only ok is compared."
    ),
    "reason": Column(str, "", "Why the status is not ok."),
    **{key: Column(float, measure.unit, measure.meaning) for key, measure in MEASURES.items()},
    "folder": Column(str, "", "The run's own folder, within that of the comparison or study."),
    "format_version": _VERSION,
}
DIFFERENCES = {
    "policy": _POLICY,
    "baseline": Column(str, "", "The policy that it is compared with."),
    "measure": Column(str, "", "The figure, under its name in the table `runs`."),
    "unit": Column(str, "", "The figure's unit."),
    "pairs": Column(int, "", "The number of seeds on which both policies have the figure."),
    "mean": Column(float, "", "The policy's mean over those seeds."),
    "baseline_mean": Column(float, "", "The baseline's mean over the same seeds."),
    "difference": Column(float, "", "The policy's mean less the baseline's."),
    **_interval("", ""),
    "percent": Column(float, "%", "The difference as a share of the baseline's mean."),
    "format_version": _VERSION,
}
SCORES = {
    "scenario": Column(str, "", "The scenario of the benchmark."),
    **{name: column for name, column in DIFFERENCES.items() if name not in ("baseline", "format_version")},
    "benchmark_version": Column(int, "", "Scores of different versions cannot be compared."),
    "conditions": Column(str, "", "ideal or street."),
    "priority": Column(str, "", "At signals, under every policy but plain SUMO: none, basic or planned."),
    "citable": Column(bool, "", "Whether all scenarios, seeds and baselines were run."),
    "format_version": _VERSION,
}
DESIGN = {
    "layout": Column(str, "", "linear, exit, open or independent."),
    "berths": Column(int, "", "The number of berths."),
    "policy": _POLICY,
    "status": Column(str, "", "ok, over capacity, gridlock or failed. Only ok has a delay and a queue."),
    "delay": Column(float, "s/bus", "The passenger-weighted time lost against a bus alone on the road."),
    **_interval("delay_", "s/bus"),
    "change": Column(float, "s/bus", "The change in delay against plain SUMO at the same stop."),
    **_interval("change_", "s/bus"),
    "queue_mean": Column(float, "buses", "The mean queue for a berth that an arriving bus finds."),
    "queue_95": Column(float, "buses", "The queue that 95% of the buses of all runs find at most."),
    "max_delay": Column(float, "s/bus", "The limit on the mean delay."),
    "meets_limit": Column(bool, "", "Whether the delay is within the limit."),
    "capacity": Column(float, "buses/h", "The flow at which the delay reaches the limit."),
    **_interval("capacity_", "buses/h"),
    "capacity_bound": Column(str, "", "`at least` or `under`, where the runs only bound the capacity."),
    "close_call": Column(bool, "", "Whether the interval of the delay includes the limit."),
    "quick_look": Column(bool, "", "Whether the figures come from the few short runs of a quick look."),
    "format_version": _VERSION,
}
TABLES: dict[str, Mapping[str, Column]] = {
    **COLUMNS,
    "runs": RUNS,
    "differences": DIFFERENCES,
    "scores": SCORES,
    "design": DESIGN,
}


def columns_of(table: str) -> Mapping[str, Column]:
    """Raises InputError for an unknown table."""
    return TABLES[choice("table", table, TABLES)]
