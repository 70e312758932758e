"""The first part of the import's report: the tables and pictures on where the time goes."""

from typing import NamedTuple

from matplotlib.figure import Figure

from sumo_busberth.report.plots import style
from sumo_busberth.report.plots.diagnosis import draw_profile
from sumo_busberth.results.averages import grouped
from sumo_busberth.scenarios.diagnosis.figures import Diagnosis, Direction, RunningTime

MOST_DRAWN = 4
"""The directions that get a plot: those whose lines have the most at stake."""
PARTS = {
    "Driving at free flow": style.SKY,
    "Delay above free flow": style.RED,
    "Dwelling": style.BLUE,
    "Waiting for the timetable": style.ORANGE,
}
"""The parts of a trip, with their colours."""
ROUNDED = 30.0
"""Seconds by which a timetable may miss the running times for being in whole minutes."""
_BUNCHING = {
    "terminus": "Bunching begins at the terminus: buses leave it at uneven gaps.",
    "way": "Bunching arises on the way: the gaps grow more uneven after buses have set out.",
    None: "The buses hardly bunch.",
}


class Cell(NamedTuple):
    """The running times of one section in one hour."""

    median: str
    span: str
    given: str
    verdict: str
    """`padded` or `tight` where the timetable lies beyond the outer percentiles."""


class Section(NamedTuple):
    """All that the page shows of one direction."""

    direction: Direction
    parts: tuple[float | None, ...]
    """The seconds of each of PARTS."""
    sentences: list[str]
    hours: list[str]
    rows: list[tuple[str, list[Cell | None]]]
    picture: Figure | None


def _cell(times: RunningTime, recorded: bool) -> Cell:
    (low, middle, high), given = times.percentiles, times.scheduled
    needed = f"{middle / 60:.1f}", f"{low / 60:.1f} to {high / 60:.1f}" * (times.trips > 2)
    if given is None:
        return Cell(*needed, "", "")
    verdict = "padded" if given > high + ROUNDED else "tight" if given < low - ROUNDED else ""
    return Cell(*needed, f"{given / 60:.1f}", verdict * (recorded and times.trips > 2))


def _sentences(direction: Direction, recorded: bool) -> list[str]:
    sentences = [_BUNCHING[direction.bunching]] * any(s.headway_cv is not None for s in direction.stops)
    if (loads := direction.loads) and direction.peak_load:
        sentences.append(
            f"The average bus is fullest after {direction.stops[loads.index(max(loads))].name}, with "
            f"{max(loads):.0f} passengers. One trip in ten carries {direction.peak_load:.0f} or more, and we "
            f"take a bus to hold {direction.capacity}."
        )
    return sentences + ["That holds for this one run, and may not on the street."] * bool(
        sentences and not recorded
    )


def _section(direction: Direction, recorded: bool, drawn: bool) -> Section:
    names = {stop.id: stop.name for stop in direction.stops}
    hours = [None, *sorted({times.hour for times in direction.running_times if times.hour is not None})]
    rows = []
    for (origin, destination), by_hour in grouped(
        direction.running_times, lambda times: (times.origin, times.destination)
    ).items():
        cells = {times.hour: _cell(times, recorded) for times in by_hour}
        rows.append((f"{names[origin]} to {names[destination]}", [cells.get(hour) for hour in hours]))
    return Section(
        direction,
        (direction.driving, direction.delay, direction.dwelling, direction.waiting),
        _sentences(direction, recorded),
        ["All hours" if hour is None else f"From {hour:02}:00" for hour in hours],
        rows,
        draw_profile(direction) if drawn else None,
    )


def sections_of(diagnosis: Diagnosis) -> list[Section]:
    """The line of the first finding comes first."""
    lines = list(dict.fromkeys([f.line for f in diagnosis.findings] + [d.line for d in diagnosis.directions]))
    ordered = sorted(diagnosis.directions, key=lambda direction: lines.index(direction.line))
    return [_section(way, diagnosis.source == "records", n < MOST_DRAWN) for n, way in enumerate(ordered)]
