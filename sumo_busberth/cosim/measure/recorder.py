"""Keeps what a run has measured, from the tracker's events. It never reads advice."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from sumo_busberth.control.settings import Settings
from sumo_busberth.control.snapshot import berth_at
from sumo_busberth.cosim.measure.driver_model import DriverModels
from sumo_busberth.cosim.measure.free_run import FreeRuns
from sumo_busberth.cosim.measure.notes import NOT_COUNTED, accounts, disagreements
from sumo_busberth.cosim.measure.rides import PastDepartures, completed_rides
from sumo_busberth.cosim.measure.stays import ServiceFacts, VisitKey, completed_visits
from sumo_busberth.cosim.measure.streets import Streets
from sumo_busberth.cosim.measure.traffic import TimeLosses, add_traffic
from sumo_busberth.cosim.measure.tripinfo import TripRecords
from sumo_busberth.cosim.measure.visits import (
    STANDSTILL,
    Readings,
    blocked,
    timetable_delay,
    track_of,
    visit_of,
)
from sumo_busberth.cosim.observe.bus import Call
from sumo_busberth.cosim.observe.files import CONTAINERS
from sumo_busberth.cosim.observe.observer import Observer
from sumo_busberth.cosim.sumo import Sumo
from sumo_busberth.errors import InputError
from sumo_busberth.inputs.scenario_file import ScenarioFile, read_scenario_file
from sumo_busberth.results.bus_trips import UnnamedRiders, trips_of
from sumo_busberth.results.records import RunResult, Track, Visit

BATCH = 100
"""Visits are worked out so many at a time. Python does that three times as fast as one by one between the
steps of SUMO, which drive its code out of the processor's caches."""

INCIDENT_PERIOD = 120.0
"""Seconds between counts of incidents in our own loop, in case SUMO fails before the last."""

PETROL, DIESEL, HBEFA2 = 0.742, 0.836, 0.790
"""The grams in a millilitre of fuel, as SUMO takes them. HBEFA2 has one density for every fuel."""


def scenario_file(sumo: Sumo) -> ScenarioFile | None:
    """That of the running scenario, if we wrote it."""
    config = sumo.simulation.getOption("configuration-file")
    return read_scenario_file(Path(config)) if config else None


def with_counted_period(settings: Settings, sumo: Sumo) -> Settings:
    """A scenario that we generated states the period. Each end that the user gives wins."""
    about, given = scenario_file(sumo), settings.measures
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


class Recorder:
    """The visits so far, and at the end the trips of buses, passengers and cars."""

    def __init__(self, observer: Observer, settings: Settings, drawn: bool, has_tripinfo: bool) -> None:
        """`drawn` says that the buses' paths are kept. Without a tripinfo, SUMO is asked for time losses."""
        scene, tracker = observer.scene, observer.tracker
        self._sumo, self._ask, self._step = scene.sumo, scene.sumo.vehicle, scene.step
        self._tracker, self._calls, self._areas, self._settings = (
            tracker,
            tracker.calls,
            observer.areas,
            settings,
        )
        self._about = scenario_file(scene.sumo)
        self._shared, self._end = scene.shared, scene.sumo.simulation.getEndTime()
        self._user_may_hold, self._replays = scene.shared and not scene.files.holds(CONTAINERS), scene.replays
        self._fuel_in_litres = scene.sumo.simulation.getOption("emissions.volumetric-fuel") == "true"
        self._free_runs, self._drivers = FreeRuns(scene, observer.network), DriverModels(scene.sumo)
        self._losses = None if has_tripinfo else TimeLosses(scene.sumo, tracker)
        priority = settings.control.priority != "none"
        self._streets = Streets(scene.sumo, observer.network, tracker, priority) if drawn else None
        self._departures = PastDepartures(scene.sumo.vehicle, tracker)
        self._unnamed = UnnamedRiders(settings.service.termini, settings.measures)
        self._stock_taken_at = self._incidents_due = self._others_due = self.due = -math.inf
        """`measure` is needed from this time on, and in each step in which a bus is halted."""
        self.readings: dict[Call, Readings] = {}
        self.blocked: set[Call] = set()
        """The calls whose bus is blocked right now."""
        self._visits: dict[VisitKey, Visit | None] = {}
        """In the order in which they began. One that goes on is None."""
        self._closed: list[tuple[Call, Readings]] = []
        """The calls that are over, and whose visits have yet to be worked out."""
        self._tracks: list[Track] = []
        self._latest: dict[str, Visit] = {}
        """By bus: the last visit that it has served."""
        self._services: dict[VisitKey, ServiceFacts] = {}
        tracker.on_vehicle_entered.append(self._wake)
        self._calls.on_opened.append(self._open)
        self._calls.on_arrived.append(self._arrive)
        self._calls.on_closed.append(self._close)

    @property
    def has_visits(self) -> bool:
        return bool(self._visits)

    def _open(self, call: Call) -> None:
        readings = self.readings[call] = Readings(self._free_runs.of(call), call.state.line)
        self._visits[call.key] = None
        if self._settings.measures.fuel:
            readings.fuel = 0.0

    def _arrive(self, call: Call) -> None:
        assert call.rest is not None
        readings = self.readings[call]
        readings.berth, readings.approach = self._berth_of(call, call.rest), len(call.samples)
        free, clearing = readings.free_run, call.rest + call.state.vehicle.length
        readings.driver_extra = self._drivers.extra(call, free.distance, free.speed, clearing)

    def _berth_of(self, call: Call, rest: float) -> int:
        """Counts on from a bus that stands right ahead, so that buses of any length number alike."""
        vehicle = call.state.vehicle
        for other in self._areas[call.platform.id].calls:
            if other is not call and other.rest is not None and (berth := self.readings[other].berth):
                if other.stay:
                    self._calls.locate(other, self._tracker.now)
                ahead = other.state
                in_berth = ahead.speed <= STANDSTILL and other.rest - ahead.distance < 1.0
                if in_berth and 0 <= rest - ahead.distance - ahead.vehicle.length <= 2 * vehicle.min_gap:
                    return berth + 1
        return berth_at(rest, vehicle.pitch)

    def _close(self, call: Call) -> None:
        readings = self.readings.pop(call)
        if call.ending == "withdrawn":
            del self._visits[call.key]
            return
        if readings.fuel is not None and call.ending == "cleared":
            readings.fuel += self._fuel_of(call) * call.samples[-1][1]
        self._closed.append((call, readings))
        if len(self._closed) >= BATCH:
            self._work_out_visits()

    def _work_out_visits(self) -> None:
        for call, readings in self._closed:
            visit = self._visits[call.key] = self._visit_of(call, readings)
            if call.stay:
                self._latest[visit.bus] = visit
            if self._streets:
                self._tracks.append(track_of(call, readings, self._step))
        self._closed.clear()

    def _visit_of(self, call: Call, readings: Readings) -> Visit:
        if stay := call.stay:
            replayed = self._replays and call.stop.ended is not None
            may_be_held = self._user_may_hold and not (call.stop.triggered or replayed or call.terms.couples)
            self._services[call.key] = ServiceFacts(
                timetable_delay(call), stay.until, stay.door_seconds, may_be_held
            )
        return visit_of(
            call, readings, self._latest.get(call.state.id), self._step, self._settings.model.tolerance
        )

    def _fuel_of(self, call: Call) -> float:
        """The grams a second that a bus burnt in the last step. SUMO reports milligrams or millilitres."""
        rate = max(0.0, self._ask.getFuelConsumption(call.state.id))
        if not self._fuel_in_litres:
            return rate / 1000
        name = self._ask.getEmissionClass(call.state.id)
        if name.startswith("HBEFA2"):
            return rate * HBEFA2
        return rate * (DIESEL if re.search("_(D|diesel)(_|$)", name) else PETROL)

    def measure(self, now: float, seconds: float) -> None:
        """Takes in the last `seconds`, after the tracker has."""
        if self._tracker.halted or self.blocked:
            self._measure_blockage(now, seconds)
        if now >= self._others_due:
            self._measure_others(now, seconds)
        self.due = now if self.blocked else self._others_due

    def _measure_others(self, now: float, seconds: float) -> None:
        if fuel := self._settings.measures.fuel:
            for call, readings in self.readings.items():
                if readings.fuel is not None and now > call.entered:
                    readings.fuel += self._fuel_of(call) * seconds
        if self._shared or now >= self._incidents_due:  # the user's code may close SUMO after any step
            self._tracker.incidents.count()
            self._incidents_due = now + INCIDENT_PERIOD
        if self._shared and self._may_be_last(now):
            self.take_stock()
        asks_losses = self._losses is not None and self._losses.is_watching
        if self._losses:
            self._losses.step(now)
        if self._streets and now >= self._streets.due:
            self._streets.step(now)
        due = min(self._incidents_due, self._streets.due) if self._streets else self._incidents_due
        self._others_due = now if fuel or self._shared or asks_losses else due

    def _wake(self, *entry: object) -> None:
        self._others_due = self.due = -math.inf

    def _may_be_last(self, now: float) -> bool:
        if abs(now - self._end + self._step / 2) <= self._step:
            return True
        return not (self._tracker.buses or self._tracker.cars or self._sumo.simulation.getMinExpectedNumber())

    def _measure_blockage(self, now: float, seconds: float) -> None:
        self.blocked.clear()
        stops = {call.platform.id for bus in self._tracker.halted for call in (bus.call, bus.leaving) if call}
        for stop in stops:
            if len(calls := self._areas[stop].calls) > 1 and (found := list(blocked(self._ask, calls, now))):
                queue = sum([call.rest is None for call in found])
                for call in found:
                    if call.stay:
                        self.readings[call].blocked_inside += seconds
                    else:
                        self.readings[call].queued.append((call.samples[-1][3], seconds, queue))
                self.blocked.update(found)

    def take_stock(self) -> None:
        """Counts those who have yet to enter. Call before `fill`, while SUMO still runs."""
        if not self._has_stock:
            self._tracker.take_stock()
            self._stock_taken_at = self._tracker.now

    @property
    def _has_stock(self) -> bool:
        return self._stock_taken_at == self._tracker.now

    def passenger_seconds(self) -> float:
        """The time that the counted passengers have waited and ridden so far, while SUMO still runs.

        After `take_stock` at the end of a run, this over 3,600 is the figure `passenger_hours`.
        """
        self._tracker.passengers.waits.watch_from_departure()
        return self._passenger_seconds()

    def _passenger_seconds(self) -> float:
        tracker, end = self._tracker, self._tracker.now + self._step
        return tracker.passengers.seconds(end, self._has_stock) + self._unnamed.seconds(tracker.records, end)

    def fill(self, result: RunResult, held: Mapping[VisitKey, float], records: TripRecords | None) -> None:
        """Writes what was measured into `result`, without asking SUMO.

        SUMO cannot tell a hold from service, so `held` gives the seconds by which we lengthened each stop.
        `records` are those of the tripinfo output, which have the last word.
        """
        settings, tracker = self._settings, self._tracker
        result.measures, result.costs = settings.measures, settings.costs
        if about := self._about:
            result.walks, result.walkers, result.moved = about.walks, about.walkers, about.moved
            result.came_before, result.starts_before = about.came_before, about.starts_before
        result.planned_headways = {
            name: line.headway for name, line in settings.lines.items() if line.headway
        }
        self._add_travellers(result, records or TripRecords(self._losses.losses if self._losses else {}))
        self._work_out_visits()
        going_on = {call.key: self._visit_of(call, readings) for call, readings in self.readings.items()}
        visits = (visit or going_on[key] for key, visit in self._visits.items())
        cut_out = bool(about and about.around)
        result.visits = completed_visits(visits, self._services, held, result, settings, self._step, cut_out)
        if self._streets:
            tracks = (track_of(call, readings, self._step) for call, readings in self.readings.items())
            result.tracks = self._tracks + [track for track in tracks if track.times]
            result.streets, result.street_map = self._streets.streets(result.end), self._streets.map
        counts, incidents = result.counts, tracker.incidents
        counts.teleports, counts.collisions = incidents.teleports, incidents.collisions
        counts.emergency_stops = incidents.emergency_stops
        counts.emergency_braking = incidents.emergency_braking
        result.notes += disagreements(result) + accounts(result)

    def _add_travellers(self, result: RunResult, records: TripRecords) -> None:
        tracker, settings, places = self._tracker, self._settings, self._tracker.places
        result.buses = tracker.copies()
        for bus in result.buses:
            if bus.state == "arrived" and bus.id in records.removed:
                bus.state = "removed"
        result.trips = trips_of(result.buses, places.chosen, settings.service.termini, settings.measures)
        rides = tracker.passengers.rides(result.end, self._has_stock)
        result.rides = completed_rides(rides, result, places.chosen, places.edges, self._departures)
        add_traffic(result, [*tracker.past_cars, *tracker.cars.values()], places, records)
        result.counts.passenger_seconds = self._passenger_seconds()
        if not self._has_stock and tracker.passengers.waits.has_persons:
            result.notes.append(NOT_COUNTED)
