"""Draws the berths in sumo-gui, and shows each bus's berth, advice and state."""

import math

from sumo_busberth.cosim.gui.places import point
from sumo_busberth.cosim.gui.view import LABEL
from sumo_busberth.cosim.observe.buses.call import Call
from sumo_busberth.cosim.observe.network.roads import Platform
from sumo_busberth.cosim.session import Session
from sumo_busberth.cosim.sumo import Sumo
from sumo_busberth.results.records import StopInfo

COLOURS = {
    "approaching": (200, 200, 200),
    "advised": (86, 180, 233),
    "serving": (0, 158, 115),
    "held": (204, 121, 167),
    "blocked": (213, 94, 0),
    "leaving": (200, 200, 200),
}
BERTH_COLOUR = (240, 228, 66, 255)
BERTH_WIDTH = 4.0
VIEW_UPSTREAM, VIEW_MARGIN = 170.0, 25.0
"""Metres."""


def _held_for(call: Call, session: Session) -> str:
    """Why a bus waits though it could go on. Empty if it does not."""
    bus = call.state
    if session.actuator.is_held(call):
        return "headway"
    early = bus.phase == "serving" and bus.started + bus.service < session.time < (bus.hold or 0.0)
    return "timetable" if early else ""


def describe(call: Call, session: Session) -> tuple[str, str]:
    """A bus's state, and its label."""
    advice, held_for = session.actuator.advice_for(call), _held_for(call, session)
    speed, passing = (advice.speed, advice.passing) if advice else (None, False)
    state: str = call.state.phase
    if held_for:
        state = "held"
    elif call in session.recorder.blocked:
        state = "blocked"
    elif speed is not None or passing:
        state = "advised"
    parts = [state, held_for]
    if berth := session.recorder.meters[call].visit.berth or session.actuator.log[call.key].berth:
        parts.append(f"berth {berth}")
    if speed is not None:
        parts.append(f"{round(3.6 * speed)} km/h" if round(3.6 * speed) else "stand")
    elif passing:
        parts.append("pass")
    return state, "" if state == "leaving" else "\n".join(filter(None, parts))


class Overlay:
    """Changes only what is drawn."""

    def __init__(self, sumo: Sumo, session: Session) -> None:
        self._sumo, self._session = sumo, session
        self._shown: dict[str, tuple[str, str]] = {}
        self._own_colours: dict[str, tuple[int, ...]] = {}
        self._drawn: dict[str, tuple[int, float]] = {}
        for area in session.observer.areas.values():
            self._draw_berths(area.platform, area.info())
        self._focus(next(iter(session.observer.areas.values())).platform)

    def _kerb_side(self, platform: Platform) -> int:
        """1 for the right, -1 for the left: whichever lies farther from the edge's other lanes."""
        lanes = range(self._sumo.edge.getLaneNumber(platform.edge))
        starts = [self._sumo.lane.getShape(f"{platform.edge}_{index}")[0] for index in lanes]
        right, left = (sum(math.dist(point(self._sumo, platform, 0, d), p) for p in starts) for d in (5, -5))
        return -1 if left > right + 1 else 1

    def _draw_berths(self, platform: Platform, stop: StopInfo) -> None:
        sumo, side = self._sumo, self._kerb_side(platform)
        near = side * (sumo.lane.getWidth(platform.lane) / 2 + 1.5)
        far = near + side * BERTH_WIDTH
        for berth in range(self._drawn.get(stop.id, (0, 0.0))[0]):
            sumo.polygon.remove(f"{LABEL} {stop.id} {berth + 1}")
            sumo.poi.remove(f"{LABEL} {stop.id} {berth + 1}")
        self._drawn[stop.id] = stop.berths, stop.bus_length
        pitch = min(stop.bus_length + 2.5, platform.length / (stop.berths - 0.5))
        for berth in range(stop.berths):
            name, front = f"{LABEL} {stop.id} {berth + 1}", platform.end - berth * pitch
            rear = front - min(stop.bus_length, pitch - 1)
            corners = ((front, near), (rear, near), (rear, far), (front, far))
            sumo.polygon.add(
                name, [point(self._sumo, platform, *c) for c in corners], BERTH_COLOUR, True, layer=50
            )
            middle = point(self._sumo, platform, (front + rear) / 2, (near + far) / 2)
            sumo.poi.add(name, *middle, BERTH_COLOUR, layer=51)
            sumo.poi.setParameter(name, LABEL, str(berth + 1))

    def _focus(self, platform: Platform) -> None:
        """Shows the stop and the road before it."""
        (x0, y0), (x1, y1) = (
            point(self._sumo, platform, place, 0.0) for place in (platform.start, platform.end)
        )
        scale = VIEW_UPSTREAM / (math.hypot(x1 - x0, y1 - y0) or 1.0)
        xs, ys = (x1, x1 - (x1 - x0) * scale), (y1, y1 - (y1 - y0) * scale)
        low, high = (min(xs), min(ys)), (max(xs), max(ys))
        bounds = [value - VIEW_MARGIN for value in low] + [value + VIEW_MARGIN for value in high]
        self._sumo.gui.setBoundary(self._sumo.gui.getIDList()[0], *bounds)

    def draw(self) -> None:
        """Call after each step."""
        ask, session = self._sumo.vehicle, self._session
        current = {call.state.id: describe(call, session) for call in session.observer.fleet.calls}
        for bus in self._shown.keys() - current.keys():
            colour = self._own_colours.pop(bus)
            if session.observer.detector.knows(bus):
                ask.setColor(bus, colour)
                ask.setParameter(bus, LABEL, "")
        for bus, (state, label) in current.items():
            if bus not in self._shown:
                self._own_colours[bus] = ask.getColor(bus)
            if self._shown.get(bus) != (state, label):
                ask.setColor(bus, COLOURS[state])
                ask.setParameter(bus, LABEL, label)
        self._shown = current
        for stop in {call.platform.id for call in session.observer.fleet.calls}:
            info = session.observer.areas[stop].info()
            if (info.berths, info.bus_length) != self._drawn[stop]:
                self._draw_berths(session.observer.areas[stop].platform, info)
