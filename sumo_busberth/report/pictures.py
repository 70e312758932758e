"""Chooses and draws the plots of `run` and `compare`, for the page and for `plots()`."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

from matplotlib.figure import Figure

from sumo_busberth.report.lines import WholeLine, bus_streets, street_between, whole_lines
from sumo_busberth.report.plots.line import draw_line_trips, draw_spread, draw_street
from sumo_busberth.report.plots.line_map import Point, draw_map
from sumo_busberth.report.plots.stop import busiest_stretch, draw_berths, draw_trajectories
from sumo_busberth.report.wording import label_in, scenario_of
from sumo_busberth.results.averages import grouped
from sumo_busberth.results.headways import Headways, headways
from sumo_busberth.results.limits import Limit, limits_in, opening_notes
from sumo_busberth.results.measures import summarise
from sumo_busberth.results.records import RunResult
from sumo_busberth.studies.paired import Comparison, by_part

STOPS_DRAWN, WORST_STOPS = 3, 5


class LinePictures(NamedTuple):
    title: str
    time_space: Figure
    headway_spread: Figure | None


class StopPictures(NamedTuple):
    stop: str
    trajectories: Figure | None
    berths: Figure


def _ways(run: RunResult, origin: str, destination: str) -> list[Sequence[Point]]:
    """The streets from one stop to the next, or else a straight line."""
    shapes, at = run.street_map.edges, run.street_map.stops
    if (street := street_between(run, origin, destination)) is None:
        return [(at[origin], at[destination])] if origin in at and destination in at else []
    first = max((start for start in street.edges.values() if start < street.stops[origin]), default=0)
    on_the_way = (edge for edge, start in street.edges.items() if first <= start < street.stops[destination])
    return [shapes[edge] for edge in on_the_way if edge in shapes]


@dataclass(frozen=True)
class Pictures:
    results: Mapping[str, Sequence[RunResult]]
    """Each policy's runs. The diagrams show its first, and of the others only the figures are used."""

    @cached_property
    def firsts(self) -> dict[str, RunResult]:
        """Plain SUMO comes first, and decides what is drawn."""
        return {policy: self.results[policy][0] for policy in sorted(self.results, key=lambda p: p != "none")}

    @property
    def first(self) -> RunResult:
        return next(iter(self.firsts.values()))

    @cached_property
    def _changed(self) -> frozenset[str]:
        return frozenset(policy for policy, run in self.firsts.items() if "change" in run.provenance)

    @cached_property
    def line_names(self) -> Mapping[str, str]:
        return scenario.line_names if (scenario := scenario_of(self.first)) else {}

    @cached_property
    def whole_lines(self) -> list[WholeLine]:
        return whole_lines(self.first, self.line_names)

    @cached_property
    def _headways(self) -> dict[str, list[list[Headways]]]:
        return {policy: [headways(run) for run in self.results[policy]] for policy in self.firsts}

    @cached_property
    def summaries(self) -> dict[str, list[dict[str, Any]]]:
        """For each policy, the summary of each run as summary.json has it."""
        return {
            policy: list(map(summarise, runs, self._headways[policy]))
            for policy, runs in self.results.items()
        }

    def compared(self, parts: str) -> dict[str, Comparison]:
        """A comparison of the complete runs for each of the `stops` or the `lines`."""
        runs = (
            (policy, summary["seed"], summary.get(parts, {}))
            for policy, summaries in self.summaries.items()
            for summary in summaries
            if not summary["partial_reason"]
        )
        return by_part(list(self.results), runs, self._changed)

    @cached_property
    def passengers_counted(self) -> bool:
        """Whether the passengers are the user's own, so that they may weigh one stop against another."""
        scenario = scenario_of(self.first)
        return Limit.INVENTED_PASSENGERS not in limits_in(opening_notes(self.first, scenario))

    @cached_property
    def worst_stops(self) -> dict[str, Comparison]:
        """The stops at which passengers lose the most minutes to uneven headways, under the baseline.

        Without counted passengers, it is those with the longest excess wait, which the buses alone decide.
        """
        stops = self.compared("stops")
        lost = {
            stop: (at.mean(at.baseline, "excess_wait") or 0)
            * ((at.mean(at.baseline, "boarded") or 0) if self.passengers_counted else 1)
            for stop, at in stops.items()
            if stop in self.first.street_map.stops
        }
        worst = sorted(lost, key=lambda stop: -lost[stop])[:WORST_STOPS]
        return {stop: stops[stop] for stop in worst if lost[stop] > 0}

    def of_lines(self) -> list[LinePictures]:
        """The plots of the whole lines, or else of the busiest streets."""
        complete = {
            policy: [rows for rows, run in zip(tables, self.results[policy], strict=True) if not run.partial]
            for policy, tables in self._headways.items()
        }
        pictures, arms = [], Comparison({}, changed=self._changed)
        titles = {policy: label_in(arms, policy, bool(self.whole_lines)) for policy in self.firsts}
        for line in self.whole_lines or bus_streets(self.first):
            spreads = {policy: list(map(line.spreads, runs)) for policy, runs in complete.items() if runs}
            if isinstance(line, WholeLine):
                diagram = draw_line_trips(self.firsts, line, titles)
            else:
                diagram = draw_street(self.firsts, line)
            spread = draw_spread(spreads, line.axis, titles)
            pictures.append(LinePictures(line.title, diagram, spread))
        return pictures

    def of_stops(self) -> list[StopPictures]:
        """The plots of the stops with most calls. Rests at termini do not count as calls."""
        fullest = max(self.firsts.values(), key=lambda run: len(run.visits))
        stops = {stop.id: stop for stop in fullest.stops}
        pictures = []
        calls = Counter(visit.stop for visit in fullest.visits if visit.rest is None)
        for name, _ in calls.most_common(STOPS_DRAWN):
            stop, stretch = stops[name], busiest_stretch([v for v in fullest.visits if v.stop == name])
            tracked = any(track.stop == name for run in self.firsts.values() for track in run.tracks)
            trajectories = draw_trajectories(self.firsts, stop, stretch) if tracked else None
            pictures.append(StopPictures(name, trajectories, draw_berths(self.firsts, stop, stretch)))
        return pictures

    def line_map(self) -> Figure:
        """The whole lines, with their worst stops numbered."""
        run = self.first
        at, names = run.street_map.stops, run.street_map.names
        trips = [trip for trip in run.trips if trip.measured]
        lines = {}
        for line, of_line in sorted(grouped(trips, lambda t: t.line).items(), key=lambda item: -len(item[1])):
            links = dict.fromkeys(link for t in of_line for link in pairwise(call.stop for call in t.planned))
            lines[self.line_names.get(line, line)] = [way for link in links for way in _ways(run, *link)]
        termini = Counter(call.stop for trip in trips for call in (trip.planned[0], trip.planned[-1]))
        named = {names[stop]: at[stop] for stop, _ in termini.most_common() if stop in at}
        return draw_map(lines, list(at.values()), named, [(at[s], names[s]) for s in self.worst_stops])

    def by_name(self) -> dict[str, Figure]:
        """`time_space`, `headway_spread`, `trajectories` and `berths`, and `map` for whole lines.

        Those of a second line or stop end in `_2`, and so on.
        """
        if not self.results:
            return {}
        groups: list[Sequence[LinePictures | StopPictures]] = [self.of_lines(), self.of_stops()]
        plots = {
            name + f"_{number}" * (number > 1): figure
            for group in groups
            for number, pictures in enumerate(group, 1)
            for name, figure in pictures._asdict().items()
            if isinstance(figure, Figure)
        }
        return plots | ({"map": self.line_map()} if self.whole_lines else {})
