"""Puts the fitted causes into a plan: passengers, dwells, running times, starts and rests."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from sumo_busberth.scenarios.geometry import Array
from sumo_busberth.scenarios.plan import DwellRule, Plan
from sumo_busberth.scenarios.sources.feed import passengers
from sumo_busberth.scenarios.sources.feed.passengers import TimedTrip
from sumo_busberth.scenarios.sources.feed.running import ASSUMPTIONS
from sumo_busberth.scenarios.sources.records import dwells, running, starts
from sumo_busberth.scenarios.sources.records.dwells import SHORTEST_STAY, Stay
from sumo_busberth.scenarios.sources.records.passages import FEWEST_TRIPS, Passages, Pattern
from sumo_busberth.scenarios.sources.records.running import fit_variation
from sumo_busberth.scenarios.writer.platforms import with_berths
from sumo_busberth.service.trips import Trip

SCALED_DEMAND = (
    "The records count no passengers. We assume that {:.1f} board at each stop of a trip on average, which "
    "best explains why buses stand longer after a long gap, and that near destinations are likelier than far "
    "ones. The gains of control depend on this, so give counts with --demand."
)
UNTIMED = "The records lack dwells, so we assume how the time divides between the stops and the road."
ON_REQUEST = (
    "A bus drives past a stop where nobody gets on or off, unless nearly all recorded buses stood there."
)
CRUISING = 0.75
"""The share of a link's time that grows when a driver chooses a lower speed. The rest goes to the stops."""
NO_ALIGHTINGS = (
    "The records do not count alightings, so we assume that near destinations are likelier than far ones."
)


@dataclass
class Fit:
    """A plan while its causes are replaced one by one."""

    plan: Plan
    patterns: Sequence[Passages]
    """Their stops are the plan's."""
    riders: passengers.Ridership
    causes: list[str]
    """A sentence on each cause that was fitted."""
    incidents: list[int]
    """The lines of the visits whose running time was left out."""

    def assume(self, *sentences: str, instead_of: str = "") -> None:
        """The new sentences take the old one's place, or else come last."""
        old = self.plan.assumptions
        place = old.index(instead_of) if instead_of in old else len(old)
        self.plan = replace(self.plan, assumptions=(*old[:place], *sentences, *old[place + 1 :]))

    def trips(self) -> dict[Pattern, list[TimedTrip]]:
        trips = defaultdict(list)
        for timed in self.riders.at_calls:
            trips[Pattern(timed.trip.line, timed.stops)].append(timed)
        return trips

    def persons(self) -> dict[Passages, Array]:
        """The mean number who get on or off at each stop, on the plan's trips nearest to the records."""
        trips, persons = self.trips(), {}
        for passages in self.patterns:
            planned = np.array([timed.times[0] for timed in trips[passages.pattern]])
            nearest = abs(passages.starts[:, None] - planned).argmin(axis=1)
            alike = (trips[passages.pattern][n] for n in nearest)
            persons[passages] = np.mean([self.riders.at_calls[timed] for timed in alike], axis=0)
        return persons


def _fit_passengers(fit: Fit) -> None:
    trips = fit.trips()
    per_bus: dict[TimedTrip, Array] = {}
    for passages in fit.patterns:
        departures = np.array([timed.times[0] for timed in trips[passages.pattern]])
        known = dwells.riders_per_bus(passages, departures)
        per_bus |= {} if known is None else dict(zip(trips[passages.pattern], known, strict=True))
    if per_bus:
        fit.riders = passengers.passengers_of(list(fit.riders.at_calls), per_bus=per_bus)
        first, last = fit.plan.counted_hours
        counted = [riders for timed, riders in per_bus.items() if first <= timed.times[0] < last]
        boardings = np.mean([riders[0].sum() for riders in counted or per_bus.values()])
        fit.causes.append(
            f"{boardings:.0f} passengers board a trip on average, stop by stop as they were counted."
        )
        some = f"On trips without counts, we assume that {passengers.PER_CALL:g} board at each stop."
        assumed = [some] * (len(per_bus) < len(fit.riders.at_calls))
        assumed += [NO_ALIGHTINGS] * (not all(riders[1].any() for riders in per_bus.values()))
        fit.assume(*assumed, instead_of=passengers.ASSUMPTION)
    elif scale := dwells.demand_scale(fit.persons()):
        flows = (
            replace(f, per_hour=tuple((t, round(r * scale, 4)) for t, r in f.per_hour))
            for f in fit.riders.flows
        )
        at_calls = {timed: persons * scale for timed, persons in fit.riders.at_calls.items()}
        fit.riders = passengers.Ridership(tuple(flows), at_calls)
        fit.assume(SCALED_DEMAND.format(scale * passengers.PER_CALL), instead_of=passengers.ASSUMPTION)
    loads = [np.nanmax(passages.table("load"), initial=0) for passages in fit.patterns]
    buses = replace(fit.plan.buses, capacity=int(max([fit.plan.buses.capacity, *loads])))
    fit.plan = replace(fit.plan, flows=fit.riders.flows, buses=buses)


def _fit_dwells(fit: Fit, persons: dwells.Persons, growth: float, from_gap: float) -> dict[str, Stay]:
    plan, links = fit.plan, fit.plan.links_by_pair
    least = {
        passages: running.shortest_times(pairwise(passages.pattern.stops), links) for passages in persons
    }
    stays, per_passenger = dwells.fit_stays(persons, growth, from_gap, least)
    stops = (
        replace(stop, stay=(round(stay.mean, 1), round(stay.spread, 1)), on_request=stay.on_request)
        if (stay := stays.get(stop.id))
        else stop
        for stop in plan.stops
    )
    fit.plan = replace(
        plan, dwell=DwellRule(SHORTEST_STAY, per_passenger, round(growth, 2)), stops=tuple(stops)
    )
    timed = any((~np.isnan(passages.dwells)).any() for passages in fit.patterns)
    if stays:
        mean = np.mean([stay.dwell for stay in stays.values()])
        fit.causes.append(
            f"A bus stands {mean:.0f} s at a stop on average, and {growth:.1f} s longer for each further "
            "passenger who gets on or off. Each stop has its own mean and spread."
        )
    fit.assume(*[UNTIMED] * (not timed), ON_REQUEST, instead_of=ASSUMPTIONS[1])
    return stays


def _fit_running(fit: Fit, stays: Mapping[str, Stay], added: Mapping[Passages, Array]) -> None:
    planned = np.concatenate([timed.times for timed in fit.riders.at_calls])
    recorded = (passages.leaves[~np.isnan(passages.leaves)] for passages in fit.patterns)
    times = np.concatenate([planned, *recorded])
    day = np.arange(times.min() // running.STEP, times.max() // running.STEP + 2) * running.STEP
    links = fit.plan.links_by_pair
    fits = [running.link_times(driven, stays, day) for driven in running.driven_links(added, stays, links)]
    if pacing := running.fit_pacing(fits):
        fits = [running.link_times(of_links.driven, stays, day, pacing) for of_links in fits]
    variation, narrowing = fit_variation(fits, fit.plan.variation)
    variation = replace(variation, pacing=round(1 / (1 + pacing / CRUISING), 3))
    fitted = dict(
        link for of_links in fits for link in running.fitted_links(links, of_links, day, variation, narrowing)
    )
    fit.plan = replace(fit.plan, links=tuple((links | fitted).values()), variation=variation, paces={})
    fit.incidents += [line for of_links in fits for line in of_links.driven.incidents]
    served = {pair for pattern in fit.trips() for pair in pairwise(pattern.stops)}
    unseen = len(served - fitted.keys())
    rest = f"{unseen:,} of the {len(served):,} links have no records, so their times are assumed."
    fit.assume(*[rest] * bool(unseen), instead_of=ASSUMPTIONS[0])
    spread = np.mean([link.spread for link in fitted.values()])
    mean = np.mean([time for link in fitted.values() for _, time in link.running])
    fit.causes += [
        f"Each of {len(fitted):,} links has its own running time through the day. On average that is "
        f"{mean:.0f} s, with a standard deviation of {spread:.0f} s from bus to bus.",
    ]
    fit.causes += [f"Drivers who are ahead of the timetable take {pacing:.0%} longer."] * bool(pacing)
    fit.causes += [f"Drivers differ in pace by {variation.driver:.1%}."] * bool(variation.driver)
    fit.causes += [
        f"Of a link's variance, {variation.traffic:.0%} is traffic that lasts about "
        f"{variation.traffic_duration / 60:.0f} minutes, and so is shared by buses."
    ] * bool(variation.traffic)


def _fit_berths(fit: Fit) -> None:
    """Recorded times include any wait for a berth, so too few berths would count that wait twice."""
    shared = (passages for passages in fit.patterns if dwells.stood_together(passages) >= FEWEST_TRIPS)
    free = {stop.id for stop in fit.plan.stops if stop.berths is None}
    if roomy := free & {stop for passages in shared for stop in passages.pattern.stops}:
        stops = (
            replace(s, berths=(s.berths or 1) + 1) if s.id in roomy else s
            for s in with_berths(fit.plan).stops
        )
        fit.plan = replace(fit.plan, stops=tuple(stops))
        fit.causes.append("Buses were recorded at a stop together, so their stops have a berth to spare.")


def _without_timepoints(trip: Trip) -> Trip:
    calls = (
        call if call.until is None else call._replace(until=None, due=call.until, timepoint=True, parks=False)
        for call in trip.stops[1:]
    )
    return replace(trip, stops=(trip.stops[0], *calls))


def _fit_starts(fit: Fit) -> None:
    plan, turns = fit.plan, list(starts.turns(fit.patterns))
    rest = starts.shortest_rest(turns)
    if rest is not None and any(len(block.trips) > 1 for block in plan.blocks):
        plan = replace(plan, buses=replace(plan.buses, rest=max(rest, plan.dwell.minimum)))
        fit.causes.append(f"A bus rests at least {rest / 60:.1f} minutes between trips.")
    timetabled = [passages for passages in fit.patterns if not passages.inferred]
    if (delays := starts.start_delays(timetabled, [t for t in turns if t.after in timetabled])) is not None:
        late = starts.late_starts(delays)
        plan = replace(
            plan, variation=replace(plan.variation, start_delay=0, start_spread=0, late_starts=late)
        )
    if late := plan.variation.late_starts:
        fit.causes.append(
            f"A bus that is there in time starts {np.mean(late):.0f} s late on average, with a standard "
            f"deviation of {np.std(late):.0f} s. None starts early."
        )
    if (waiting := starts.share_that_waits(fit.patterns)) is not None:
        if waiting < 0.5:
            blocks = (replace(b, trips=tuple(map(_without_timepoints, b.trips))) for b in plan.blocks)
            plan = replace(plan, blocks=tuple(blocks))
        fit.causes.append(
            f"{waiting:.0%} of the buses that were early at a timepoint waited for their time, so in the "
            f"simulation {'none does' if waiting < 0.5 else 'all do'}."
        )
    fit.plan = plan


def fit_causes(
    plan: Plan, patterns: Sequence[Passages], riders: passengers.Ridership, keep_riders: bool
) -> Fit:
    """`riders` are the plan's passengers so far. They stay if the user gave them."""
    fit = Fit(plan, patterns, riders, [], [])
    if not keep_riders:
        _fit_passengers(fit)
    persons = fit.persons()
    from_gap = dwells.share_from_gap(persons)
    growth, added = dwells.passenger_seconds(persons, from_gap)
    _fit_running(fit, _fit_dwells(fit, persons, growth, from_gap), added)
    _fit_berths(fit)
    _fit_starts(fit)
    return fit
