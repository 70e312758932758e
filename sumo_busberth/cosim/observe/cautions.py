"""Finds the buses that advice would harm and the input that plans do not allow for, and says so in notes."""

import math
from collections import Counter
from collections.abc import Container, Iterable, Iterator
from functools import cache

from sumo_busberth.control.road import Road
from sumo_busberth.cosim.observe.bus import Call, Profile
from sumo_busberth.cosim.observe.files import CONTAINERS
from sumo_busberth.cosim.observe.scene import Scene
from sumo_busberth.cosim.observe.tracker import Tracker
from sumo_busberth.cosim.sumo import Sumo

PERIOD = 10.0
"""Seconds between looks."""
QUEUE = 2
"""Vehicles other than buses that must be slow at once."""
SLOW = 3.0
"""m/s below which a vehicle counts as queueing."""
MEMORY = 900.0
"""Seconds for which a lane drop counts as overloaded after a queue was seen."""
BUSY = 400 / 3600
"""Other vehicles a second, from which every stop of a bus makes a queue."""
SMOOTHING = 120.0
"""Seconds over which that flow is averaged."""


class LaneDrops:
    """A bus that yields or passes in a merging queue costs the merge capacity, which delays all behind."""

    def __init__(self, sumo: Sumo, buses: Container[str]) -> None:
        self._sumo, self._buses = sumo, buses
        self.on = cache(self._find)
        self._queued_at: dict[str, float] = {}
        self._flow: dict[str, float] = {}
        """These two are by the edge before a lane drop."""
        self.due = math.inf

    def _find(self, road: Road) -> list[str]:
        """The edges on which the lane for passing leads nowhere."""
        links = self._sumo.lane.getLinks
        return [
            s.edge for s in road.segments[:-1] if s.passing is not None and not links(f"{s.edge}_{s.passing}")
        ]

    def watch(self, now: float) -> None:
        """Call when the next look is `due`."""
        self.due = now + PERIOD
        for edge in self._queued_at:
            self._look(edge, now)

    def _look(self, edge: str, now: float) -> None:
        sumo = self._sumo
        speeds = [
            sumo.vehicle.getSpeed(n) for n in sumo.edge.getLastStepVehicleIDs(edge) if n not in self._buses
        ]
        if sum(speed < SLOW for speed in speeds) >= QUEUE:
            self._queued_at[edge] = now
        flow, before = sum(speeds) / sumo.lane.getLength(f"{edge}_0"), self._flow.get(edge, 0.0)
        self._flow[edge] = before + (flow - before) * PERIOD / SMOOTHING

    def overloaded(self, road: Road, now: float) -> bool:
        for edge in self.on(road):
            if edge not in self._queued_at:
                self._queued_at[edge], self.due = -math.inf, min(self.due, now + PERIOD)
                self._look(edge, now)
        return any(now - self._queued_at[e] <= MEMORY or self._flow[e] >= BUSY for e in self.on(road))


ADVISABLE = ("Krauss", "KraussOrig1", "KraussPS", "Daniel1", "IDM", "IDMM", "EIDM", "W99", "CACC")
"""The car-following models that advice was found not to harm. It lengthened the trips of ACC and Wiedemann
where there is a second lane, and SmartSK, PWagner2009 and BKerner miss stops or crawl. Others are untried."""
UNPLANNED = (
    "startupDelay",
    "maxAccelProfile",
    "desAccelProfile",
    "speedFactorPremature",
    "jmDriveAfterRedTime",
    "jmDriveAfterYellowTime",
    "jmStopSignWait",
    "jmAllwayStopWait",
)
"""Attributes of a vType that change when a bus arrives or leaves."""
RED_RUNNER = 5.0
"""Seconds of `jmDriveAfterRedTime` beyond which the greens say little about a bus's arrival."""
ON_DEMAND = "it stops `onDemand`, and nobody was known to get on or off"


class Cautions:
    """Looks at each call as it opens, and exempts the bus from advice where that would harm it."""

    def __init__(self, scene: Scene, tracker: Tracker) -> None:
        self._scene, self._ask = scene, scene.sumo.vehicle
        self.lane_drops = LaneDrops(scene.sumo, tracker.buses)
        self._objected: set[str] = set()
        self._unplanned: dict[str, None] = {}
        self._harmless: set[tuple[Profile, bool]] = set()
        """The buses whose type gave no cause to leave them alone, each with whether its road had signals."""
        if scene.controlled:
            tracker.calls.on_opened.append(self._review)

    def _review(self, call: Call) -> None:
        bus, kind = call.state, (call.bus.profile, bool(call.state.road.signals))
        unusual_road = self._scene.files.opposite or self.lane_drops.on(bus.road)
        if unusual_road or call.stop_end != call.platform.end or kind not in self._harmless:
            bus.exempt = bus.exempt or next(self._objections(call, call.entered), "")
            if not (bus.exempt or self._scene.roads_change) and self._eagerness(call, "lcStrategic") >= 0:
                self._harmless.add(kind)
        if bus.exempt:
            self._objected.add(bus.exempt)
        elif call.on_demand:
            bus.exempt = ON_DEMAND

    def note_plan(self, call: Call) -> None:
        """Call when a bus is first planned for at a stop."""
        self._unplanned.update(dict.fromkeys(self._not_planned_for(call)))

    def _objections(self, call: Call, now: float) -> Iterator[str]:
        bus, profile, platform = call.state, call.bus.profile, call.platform
        given, road = profile.attributes, bus.road
        if not platform.start < call.stop_end <= platform.end:
            yield "its stop's own `endPos` lies outside the busStop"
        if profile.model not in ADVISABLE:
            yield f"advice can harm a bus with the `carFollowModel` {profile.model}"
        if profile.action_step > max(bus.vehicle.tau, self._scene.step) + 1e-6:
            yield "its `actionStepLength` exceeds its `tau`, so it cannot follow a slowed bus safely"
        if any(s.passing is not None for s in road.segments) and self._eagerness(call, "lcStrategic") < 0:
            yield "with a negative `lcStrategic` it would not return to the stop's lane after a pass"
        if platform.lane in self._scene.files.opposite and self._eagerness(call, "lcOpposite") > 0:
            yield "its driver can overtake in the opposite lane (`neigh`, `lcOpposite`), unlike in any plan"
        if road.signals and float(given.get("jmDriveAfterRedTime", -1)) > RED_RUNNER:
            yield "it runs red lights (`jmDriveAfterRedTime`)"
        if road.signals and self._ask.getParameter(bus.id, "has.glosa.device") == "true":
            yield "its own `glosa` device sets its speed before a signal"
        if self.lane_drops.overloaded(road, now):
            yield "other traffic fills a lane drop on its way, where yielding and passing cost capacity"

    def _eagerness(self, call: Call, name: str) -> float:
        """A parameter of the bus's lane changing. TraCI can set it too, but the model DK2008 has none."""
        given = call.bus.profile.attributes
        if self._scene.shared and given and given.get("laneChangeModel") != "DK2008":
            return float(self._ask.getParameter(call.state.id, f"laneChangeModel.{name}"))
        return float(given.get(name, 1))

    def _not_planned_for(self, call: Call) -> Iterator[str]:
        profile, terms, scene = call.bus.profile, call.terms, self._scene
        yield from (f"`{name}`" for name in UNPLANNED if name in profile.attributes)
        if profile.model != "Krauss":
            yield f"the `carFollowModel` {profile.model}"
        if profile.action_step > scene.step + 1e-6:
            yield "`actionStepLength`"
        if call.stop_end != call.platform.end:
            yield "a stop's own `endPos`, which is kept"
        if call.stop.triggered:
            yield "the wait at a `triggered` stop for someone who has yet to come (`expected`)"
        if terms.couples:
            yield "`split` and `join`"
        if terms.repeated and self._ask.getRoute(call.state.id).count(call.platform.edge) == 1:
            yield "a second `stop` right after the first at one busStop"
        if scene.files.holds(CONTAINERS):
            yield "the `loadingDuration` of a `container`"
        if scene.sublanes:
            yield "passing within a lane (`--lateral-resolution`, `posLat`)"

    def notes(self, controlled: bool, left_alone: Iterable[str]) -> list[str]:
        """Without `controlled`, only those that bear on what was measured.

        `left_alone` holds each visit's reason for having had no advice, which is empty if it was held.
        """
        notes = []
        if controlled:
            counts = Counter(reason for reason in left_alone if reason in self._objected)
            notes += [f"Visits left alone, {count:,}: {reason}." for reason, count in counts.items()]
            if self._unplanned:
                inputs = "; ".join(self._unplanned)
                notes.append(f"Plans are corrected as the buses drive, but do not foresee: {inputs}.")
        if self._scene.waypoints:
            notes.append("A stop with a `speed` is a waypoint, which is neither a visit nor planned for.")
        if unread := self._scene.files.unread:
            notes.append(
                f"Could not read {', '.join(unread)}. What only files tell, such as `boardingFactor`, "
                "`carFollowModel` and opposite lanes, was taken to be SUMO's default."
            )
        return notes
