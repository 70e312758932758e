"""The ranking of stops: its table and its sentences, for the terminal, the notebook and the page."""

import math
from collections.abc import Sequence
from decimal import Decimal
from itertools import takewhile
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sumo_busberth.report.tables import Cell, ShownTable
from sumo_busberth.results.files import write_csv
from sumo_busberth.service.capacity import MOST_BERTHS
from sumo_busberth.studies.survey import USUAL_BERTHS, Survey

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TABLE, PAGE = "stops.csv", "report.html"
ON_THE_PAGE, ON_THE_MAP, MOST_DOTS = 100, 10, 3000
"""How many of the first stops are in the page's table, numbered on its map, and drawn there."""
_SHOWN = {
    "stop": ("Stop", "{}"),
    "name": ("Name", "{}"),
    "berths": ("Berths", "{}"),
    "berths_needed": ("Berths by manual", "{}"),
    "layout": ("Layout", "{}"),
    "from": ("From", "{:.5}"),
    "buses_per_hour": ("Bus/h", "{:,.1f}"),
    "lines": ("Lines", "{}"),
    "dwell": ("Dwell (s)", "{:,.0f}"),
    "rest": ("Rest (s)", "{:,.0f}"),
    "blocked": ("Blocked (s/bus)", "{:,.1f}"),
    "passenger_hours": ("Passenger hours", "{:,.1f}"),
    "verdict": ("Worth controlling", "{}"),
}


def text_columns(header: Sequence[str]) -> list[int]:
    return [n for n, title in enumerate(header) if title in ("Stop", "Name", "Layout", "Worth controlling")]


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
    headers = {name: _SHOWN[name][0] for name in names}
    headers |= {"blocked": f"Blocked at {USUAL_BERTHS} berths (s/bus)"} if idle["berths"] else {}
    return list(headers.values()), [list(map(cell, names, row)) for row in rows]


def how_ranked(survey: Survey) -> str:
    whose = "passengers" if survey.by_passengers else "buses"
    invented = " The loads are not known, so the passenger hours are only an illustration."
    return (
        f"The stops are ranked by the time that {whose} lose to blocking in each stop's busiest hour, "
        f"{survey.period}." + invented * (not survey.by_passengers)
    )


def _maps(survey: Survey) -> list["Figure"]:
    """The network, and the surroundings of the first stops if those lie close together."""
    from sumo_busberth.report.plots.line_map import draw_map

    table, points = survey.table, survey.points
    top = takewhile(lambda row: row[0] in points, table[["stop", "name"]][:ON_THE_MAP].to_numpy())
    marked = [(points[stop], name) for stop, name in top]
    placed = table[table["stop"].isin(points)][:MOST_DOTS]
    buses = {points[stop]: flow for stop, flow in zip(placed["stop"], placed["buses_per_hour"], strict=True)}
    views = [buses] * bool(buses)
    if marked:
        middle = np.mean([point for point, _ in marked], axis=0)
        reach = 300 + max(math.dist(point, middle) for point, _ in marked)
        if 3 * reach < max(math.dist(point, middle) for point in buses):
            views.append({point: flow for point, flow in buses.items() if math.dist(point, middle) < reach})
    maps = []
    for view in views:
        whole = view is buses and len(placed) < MOST_DOTS
        ways = [way for way in survey.ways if whole or (way[0] in view and way[-1] in view)]
        maps.append(
            draw_map({}, list(view), {}, marked if view is views[-1] else (), ways, list(view.values()))
        )
    return maps


def write_ranking(survey: Survey, title: str, folder: Path) -> None:
    from sumo_busberth.report.pages import write_page  # It loads matplotlib.

    table = survey.table.reset_index(names="rank")
    cells = table.astype(object).where(table.notna(), None)
    for name in ("longitude", "latitude"):  # A float would keep too few decimals.
        cells[name] = cells[name].map(
            lambda degrees: degrees if degrees is None else Decimal(f"{degrees:.6f}")
        )
    write_csv(folder / TABLE, list(table.columns), cells.itertuples(index=False))
    header, rows = shown(survey, ON_THE_PAGE)
    ranked = [[Cell(text) for text in (str(rank), *row)] for rank, row in enumerate(rows, 1)]
    write_page(
        "ranking.html",
        folder / PAGE,
        title=title,
        survey=survey,
        how=how_ranked(survey),
        table=ShownTable(["Rank", *header], ranked, [place + 1 for place in text_columns(header)]),
        maps=_maps(survey),
    )
