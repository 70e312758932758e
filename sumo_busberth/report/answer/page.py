"""Gathers what the answer's page shows."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from matplotlib.figure import Figure

from sumo_busberth.report.answer import tables
from sumo_busberth.report.answer.sentences import sentences
from sumo_busberth.report.answer.tables import OPERATOR, PASSENGERS, Results, parts_table
from sumo_busberth.report.plots.line_map import draw_map
from sumo_busberth.report.unfinished import unequal_counts
from sumo_busberth.results.averages import grouped, mean
from sumo_busberth.results.measures import Figures, line_figures, stop_figures
from sumo_busberth.results.records import RunResult
from sumo_busberth.studies.paired import Comparison


def _stop_figures(run: RunResult) -> dict[str, Figures]:
    """With the journey time of those who board at each stop."""
    rides = grouped(
        (ride for ride in run.rides if ride.counted and ride.state == "arrived"), lambda r: r.stop
    )
    return {
        stop: {**figures, "journey_time": mean([ride.journey_time or 0 for ride in rides[stop]])}
        for stop, figures in stop_figures(run).items()
    }


def stops_compared(results: Results) -> dict[str, Comparison]:
    return tables.by_part(results, _stop_figures)


def stop_names(run: RunResult) -> dict[str, str]:
    """Stops of one name, as on two sides of a street, are told apart by where their buses go."""
    names = run.street_map.names
    towards = {call.stop: trip.planned[-1].stop for trip in run.trips for call in trip.planned[:-1]}
    shared = Counter(names.values())
    return {
        stop: f"{name} (towards {names.get(towards[stop], towards[stop])})"
        if shared[name] > 1 and stop in towards
        else name
        for stop, name in names.items()
    }


def line_map(run: RunResult, stops: Mapping[str, Comparison], line_names: Mapping[str, str]) -> Figure:
    """The lines of a run, with its worst stops numbered. The table below it adds their directions."""
    at, names = run.street_map.stops, run.street_map.names
    trips = [trip for trip in run.trips if trip.measured]
    lines = {}
    for line, own in sorted(grouped(trips, lambda trip: trip.line).items(), key=lambda item: -len(item[1])):
        edges = dict.fromkeys(edge for trip in own for edge in trip.trace.edges)
        lines[line_names.get(line, line)] = [
            run.street_map.edges[e] for e in edges if e in run.street_map.edges
        ]
    termini = Counter(call.stop for trip in trips for call in (trip.planned[0], trip.planned[-1]))
    named = {names[stop]: at[stop] for stop, _ in termini.most_common() if stop in at}
    worst = [(at[stop], names[stop]) for stop in tables.worst_stops({s: stops[s] for s in stops if s in at})]
    return draw_map(lines, list(at.values()), named, worst)


def answer_content(
    results: Results, comparison: Comparison, policy: str, line_names: Mapping[str, str]
) -> dict[str, Any]:
    """The values of the template. The sentences are about `policy`."""
    first, stops = results[comparison.baseline][0], stops_compared(results)
    names = stop_names(first)
    worst = tables.worst_stops({stop: own for stop, own in stops.items() if stop in names})
    numbered = [(f"{number}. {names[stop]}", stops[stop]) for number, stop in enumerate(worst, 1)]
    named = [(names.get(stop, stop), own) for stop, own in stops.items()]
    lines = [(line_names.get(line, line), own) for line, own in tables.by_part(results, line_figures).items()]
    of_lines = {name: (PASSENGERS | OPERATOR)[name] for name in ("excess_wait", "trip_time", "buses_needed")}
    return {
        "answer": sentences(
            comparison, policy, dict(named), results[policy][0].provenance.get("settings", {})
        ),
        "unequal": unequal_counts(comparison, policy),
        "map": line_map(first, stops, line_names),
        "worst": parts_table(
            "Waiting (minutes per passenger)", numbered, "wait_time", PASSENGERS["wait_time"]
        ),
        "tables": {
            "Passengers": tables.figures_table(comparison, PASSENGERS),
            "The operator": tables.figures_table(comparison, OPERATOR),
            "Other road users": tables.figures_table(comparison, tables.OTHERS),
        },
        "line_tables": [
            parts_table(own.label, lines, name, own) for name, own in of_lines.items() if lines[1:]
        ],
        "stop_table": parts_table(
            "Journey from this stop (minutes per passenger)",
            named,
            "journey_time",
            PASSENGERS["journey_time"],
        ),
    }
