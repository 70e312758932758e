"""Keeps what a run has measured. It never reads advice."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from sumo_busberth.control.settings import Settings
from sumo_busberth.control.snapshot import berth_at
from sumo_busberth.cosim.measure.driver_model import DriverModels
from sumo_busberth.cosim.measure.notes import accounts, disagreements
from sumo_busberth.cosim.measure.stays import ServiceFacts, VisitKey, completed_visits
from sumo_busberth.cosim.measure.streets import Streets
from sumo_busberth.cosim.measure.tripinfo import TripRecords
from sumo_busberth.cosim.measure.visits import (
    CRAWL_SPEED,
    HALT_SPEED,
    STANDSTILL,
    FuelUnit,
    Rules,
    VisitMeter,
    blocked,
)
from sumo_busberth.cosim.observe.bus import Call
from sumo_busberth.cosim.observe.events import Incidents
from sumo_busberth.cosim.observe.files import CONTAINERS
from sumo_busberth.cosim.observe.observer import Observer
from sumo_busberth.cosim.observe.tracker import Travellers
from sumo_busberth.cosim.sumo import Sumo
from sumo_busberth.errors import InputError
from sumo_busberth.inputs.scenario_file import read_scenario_file
from sumo_busberth.results.records import RunResult, Track, Visit


def with_counted_period(settings: Settings, sumo: Sumo) -> Settings:
    """A scenario that we generated states the period. Each end that the user gives wins."""
    config, given = sumo.simulation.getOption("configuration-file"), settings.measures
    about = read_scenario_file(Path(config)) if config else None
    if about is None or about.counted is None:
        return settings
    begin = about.counted[0] if given.count_from is None else given.count_from
    end = about.counted[1] if given.count_to is None else given.count_to
    if begin >= end:
        raise InputError(
            f"the counted period would run from {begin:g} s to {end:g} s, as the scenario counts from "
            f"{about.counted[0]:g} s to {about.counted[1]:g} s; "
            "give both count_from and count_to under [measures]"
        )
    return replace(settings, measures=replace(given, count_from=begin, count_to=end))


BRAKING_PERIOD = 60.0
"""Seconds between counts of emergency braking in our own loop, in case SUMO fails before the last."""


class Recorder:
    """A meter for each open call, the visits so far, and the trips of buses, passengers and cars."""

    def __init__(
        self, sumo: Sumo, observer: Observer, settings: Settings, tracks: bool, attached: bool
    ) -> None:
        """When `attached`, there is no tripinfo output of ours, and SUMO can close without notice."""
        self._sumo, self._fleet, self._areas = sumo, observer.fleet, observer.areas
        self._rules = Rules(sumo.simulation.getDeltaT(), settings.model.tolerance, tracks)
        self._settings = settings = with_counted_period(settings, sumo)
        self._own_loop = attached and not observer.scene.files.holds(CONTAINERS)
        self._attached, self._end = attached, sumo.simulation.getEndTime()
        self._incidents, self._fuel, self._drivers = Incidents(sumo), FuelUnit(sumo), DriverModels(sumo)
        self._travellers = Travellers(observer, settings, asks_losses=attached)
        self._streets = Streets(sumo, observer.network, self._travellers) if tracks else None
        self._braking_due = 0.0
        self.meters: dict[Call, VisitMeter] = {}
        self.visits: list[Visit] = []
        self.blocked: set[Call] = set()
        """The calls whose bus is blocked right now."""
        self._tracks: list[Track] = []
        self._latest: dict[str, Visit] = {}
        """By bus: the last visit whose service is over."""
        self._services: dict[VisitKey, ServiceFacts] = {}

    def measure(self, now: float, seconds: float) -> None:
        """Takes in the last `seconds` of the simulation."""
        fleet = self._fleet
        taken_out = self._incidents.step(fleet.lifted, fleet.arrived, self._travellers.buses.running)
        self._travellers.step(now, seconds < 1.5 * self._rules.step, taken_out)
        if self._streets:
            self._streets.step(now)
        slow = []
        for call, meter in self.meters.items():  # every bus in every step, so the usual cases come first
            bus = call.state
            if call.ending or bus.phase != meter.phase:
                self._update(meter, now, seconds)
            elif (bus.speed >= CRAWL_SPEED and meter.cruising) or meter.serving:
                meter.visit.fuel += call.fuel_rate * seconds * meter.grams
                continue
            else:
                meter.sample(now, seconds)
            if bus.speed < HALT_SPEED and bus.phase != "serving":
                slow.append(call.platform.id)
        for call in fleet.closed:
            self._close(self.meters.pop(call), now)
        for call in fleet.opened:
            free_run, grams = self._travellers.free_runs.of(call), self._fuel.grams(call.state.id)
            meter = self.meters[call] = VisitMeter(call, self._rules, free_run, grams)
            self.visits.append(meter.visit)
            self._update(meter, now, 0.0)
        if slow or self.blocked:
            self._meter_blockage(slow, seconds)
        if self._attached or now >= self._braking_due:  # SUMO may be gone after any step
            self._incidents.count_braking()
            self._braking_due = now + BRAKING_PERIOD
        if self._attached and self._may_be_last(now):
            self.take_stock()

    def _may_be_last(self, now: float) -> bool:
        if abs(now - self._end + self._rules.step / 2) <= self._rules.step:
            return True
        return self._travellers.may_be_empty() and not self._sumo.simulation.getMinExpectedNumber()

    def _meter_blockage(self, slow: list[str], seconds: float) -> None:
        """`slow` names the stops at which a bus that does not serve has halted."""
        self.blocked.clear()
        for stop in set(slow):
            if len(calls := self._areas[stop].calls) > 1:
                meters = list(blocked(self._sumo.vehicle, [self.meters[call] for call in calls]))
                queue = sum(meter.call.state.phase == "approaching" for meter in meters)
                for meter in meters:
                    meter.blocked(seconds, queue)
                    self.blocked.add(meter.call)

    def _update(self, meter: VisitMeter, now: float, seconds: float) -> None:
        call, visit = meter.call, meter.visit
        if call.rest is not None and visit.arrival is None:
            free, clearing = meter.free_run, call.rest + call.state.vehicle.length
            extra = (
                (0.0, 0.0) if call.ending else self._drivers.extra(call, free.distance, free.speed, clearing)
            )
            meter.arrive(call.rest, self._berth_of(call, call.rest), self._latest.get(visit.bus), extra)
        if call.service and visit.service_end is None:
            meter.end_service(call.service)
            self._latest[visit.bus] = visit
            may_be_held = self._own_loop and not (call.stop.triggered or call.terms.couples)
            self._services[call.key] = ServiceFacts(
                meter.timetable_delay, call.service.until, call.doors_so_far, may_be_held
            )
        meter.phase = call.state.phase
        if call.ending in (None, "cleared"):
            meter.sample(now, seconds)

    def _berth_of(self, call: Call, rest: float) -> int:
        """Counts on from a bus that stands right ahead, so that buses of any length number alike."""
        vehicle = call.state.vehicle
        for other in self._areas[call.platform.id].calls:
            ahead, meter = other.state, self.meters.get(other)
            if meter and meter.visit.berth and other.rest is not None:
                in_berth = ahead.speed <= STANDSTILL and other.rest - ahead.distance < 1.0
                if in_berth and 0 <= rest - ahead.distance - ahead.vehicle.length <= 2 * vehicle.min_gap:
                    return meter.visit.berth + 1
        return berth_at(rest, vehicle.pitch)

    def _close(self, meter: VisitMeter, now: float) -> None:
        ending = meter.call.ending
        if ending == "withdrawn":
            self.visits.remove(meter.visit)
            return
        if ending == "skipped":
            meter.skip()
        elif meter.visit.cleared is None:
            meter.clear(now, measured=False)
        if self._rules.tracks:
            self._tracks.append(meter.track())

    def take_stock(self) -> None:
        """Counts those who have yet to enter. Call before `fill`, while SUMO still runs."""
        self._incidents.count_braking()
        self._travellers.take_stock()

    def passenger_seconds(self) -> float:
        """The time that the counted passengers have waited and ridden so far. It asks SUMO nothing.

        After `take_stock` at the end of a run, this over 3,600 is the figure `passenger_hours`.
        """
        return self._travellers.passenger_seconds()

    def fill(self, result: RunResult, held: Mapping[VisitKey, float], records: TripRecords | None) -> None:
        """Writes what was measured into `result`, without asking SUMO.

        SUMO cannot tell a hold from service, so `held` gives the seconds by which we lengthened each stop.
        `records` are those of the tripinfo output.
        """
        settings = self._settings
        result.measures = settings.measures
        result.planned_headways = {line: own.headway for line, own in settings.lines.items() if own.headway}
        self._travellers.add_to(result, records)
        result.visits = completed_visits(
            self.visits, self._services, held, result, settings, self._rules.step
        )
        result.tracks = self._tracks + [track for m in self.meters.values() if (track := m.track()).times]
        if self._streets:
            result.streets, result.street_map = self._streets.streets(result.end), self._streets.map
        counts, incidents = result.counts, self._incidents
        counts.teleports, counts.collisions = incidents.teleports, incidents.collisions
        counts.emergency_stops, counts.emergency_braking = (
            incidents.emergency_stops,
            incidents.emergency_braking,
        )
        result.notes += disagreements(result) + accounts(result)
