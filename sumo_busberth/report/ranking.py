"""The ranking of stops: its table and its sentences, for the terminal, the notebook and the page."""

from decimal import Decimal
from itertools import takewhile
from pathlib import Path
from typing import Any

import pandas as pd

from sumo_busberth.results.files import write_csv
from sumo_busberth.service.capacity import MOST_BERTHS
from sumo_busberth.studies.survey import USUAL_BERTHS, Survey

TABLE, PAGE = "stops.csv", "report.html"
ON_THE_PAGE, ON_THE_MAP = 100, 10
_SHOWN = {
    "stop": ("Stop", "{}"),
    "name": ("Name", "{}"),
    "berths": ("Berths", "{}"),
    "berths_needed": ("Berths needed", "{}"),
    "layout": ("Layout", "{}"),
    "from": ("From", "{:.5}"),
    "buses_per_hour": ("Bus/h", "{:,.1f}"),
    "lines": ("Lines", "{}"),
    "dwell": ("Dwell (s)", "{:,.0f}"),
    "rest": ("Rest (s)", "{:,.0f}"),
    "blocked": ("Blocked (s/bus)", "{:,.1f}"),
    "passenger_hours": ("Passenger-h", "{:,.1f}"),
    "verdict": ("Worth controlling", "{}"),
}
TEXT_COLUMNS = ("Stop", "Name", "Layout", "Worth controlling")


def shown(survey: Survey, most: int | None) -> tuple[list[str], list[list[str]]]:
    """The header and the top rows, without the columns that say nothing."""
    top = survey.table[:most]
    estimated = top["passing_length"].isna().all()
    idle = {"name": (top["name"] == top["stop"]).all(), "rest": (top["rest"] < 0.5).all()}
    idle |= {"layout": estimated, "verdict": estimated}
    idle["berths"] = estimated and (top["berths"] == USUAL_BERTHS).all()
    names = [name for name in _SHOWN if not idle.get(name)]

    def cell(name: str, value: Any) -> str:
        return f"over {MOST_BERTHS}" if pd.isna(value) else _SHOWN[name][1].format(value)

    rows = top[names].itertuples(index=False)
    return [_SHOWN[name][0] for name in names], [list(map(cell, names, row)) for row in rows]


def how_ranked(survey: Survey) -> str:
    whose = "passengers" if survey.by_passengers else "buses"
    invented = " The passengers are assumed, so their hours are only an illustration."
    return (
        f"The stops are ranked by the time that {whose} lose to blocking in each stop's busiest hour, "
        f"{survey.period}." + invented * (not survey.by_passengers)
    )


def write_ranking(survey: Survey, title: str, folder: Path) -> None:
    from sumo_busberth.report.pages import write_page  # It loads matplotlib.
    from sumo_busberth.report.plots.line_map import draw_map

    table = survey.table.reset_index(names="rank")
    cells = table.astype(object).where(table.notna(), None)
    for name in ("longitude", "latitude"):  # A float would keep too few decimals.
        cells[name] = cells[name].map(
            lambda degrees: degrees if degrees is None else Decimal(f"{degrees:.6f}")
        )
    write_csv(folder / TABLE, list(table.columns), cells.itertuples(index=False))
    placed = table[table["stop"].isin(survey.points)]
    top = takewhile(lambda row: row[0] in survey.points, table[["stop", "name"]][:ON_THE_MAP].to_numpy())
    marked = [(survey.points[stop], name) for stop, name in top]
    points = [survey.points[stop] for stop in placed["stop"]]
    header, rows = shown(survey, ON_THE_PAGE)
    write_page(
        "ranking.html",
        folder / PAGE,
        title=title,
        survey=survey,
        how=how_ranked(survey),
        header=header,
        rows=rows,
        texts=TEXT_COLUMNS,
        map=draw_map({}, points, {}, marked, survey.ways, placed["buses_per_hour"].tolist())
        if points
        else None,
    )
