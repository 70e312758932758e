"""Shows each bus's line, state, berth and advice, and keeps it visible from afar."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from sumo_busberth.cosim.gui.view import LABEL, MARKERS, Zoom
from sumo_busberth.cosim.observe.bus import Call
from sumo_busberth.cosim.observe.roads import disc
from sumo_busberth.cosim.session import Session
from sumo_busberth.cosim.sumo import Sumo

COLOURS = {
    "approaching": (200, 200, 200),
    "advised": (86, 180, 233),
    "serving": (0, 158, 115),
    "held": (204, 121, 167),
    "blocked": (213, 94, 0),
    "leaving": (200, 200, 200),
}
MARKER_COLOURS = COLOURS | dict.fromkeys(("", "approaching", "leaving"), (0, 70, 140))
"""From afar, a bus that just drives is dark blue, since grey would be lost on the map."""
MARKER_RADIUS = 13.0
"""Pixels."""


class Look(NamedTuple):
    """How a bus is drawn. One that is near no chosen stop has no state, and keeps its own colour."""

    state: str = ""
    detail: str = ""
    """The label from close by."""
    brief: str = ""
    """The label from afar."""


def _held_for(call: Call, session: Session) -> tuple[str, float | None]:
    """Why a bus waits though it could go on, and for how many more seconds if that is known."""
    bus, decision = call.state, session.decision
    if session.actuator.is_held(call):
        if (hold := decision.holds.get(bus)) is None:
            return "headway", None
        return ("red light", None) if hold.for_red else ("headway", hold.planned_end - session.time)
    until = bus.hold or 0.0
    early = (
        bus.phase == "serving" and bus.started + max(bus.service, call.stop.duration) < session.time < until
    )
    return ("timetable", until - session.time) if early else ("", None)


def describe(call: Call, session: Session) -> Look:
    """A bus that is at or near a chosen stop."""
    advice, (held_for, seconds) = session.actuator.advice_for(call), _held_for(call, session)
    speed, passing = (advice.speed, advice.passing) if advice else (None, False)
    left = "" if seconds is None else f" {max(1, round(seconds))} s"
    if held_for:
        return Look("held", f"held{left}\n{held_for}", f"held{left}" * (held_for == "headway"))
    state: str = call.state.phase
    if call in session.recorder.blocked:
        state = "blocked"
    elif speed is not None or passing:
        state = "advised"
    parts = [state]
    record = session.actuator.log.get(call.key)
    if berth := session.recorder.readings[call].berth or (record and record.berth):
        parts.append(f"berth {berth}")
    if speed is not None:
        parts.append(f"{round(3.6 * speed)} km/h" if round(3.6 * speed) else "stand")
    elif passing:
        parts.append("pass")
    return Look(state, "" if state == "leaving" else "\n".join(parts))


class Buses:
    """Tells SUMO only of changes, because each call over TraCI is slow."""

    def __init__(self, sumo: Sumo, session: Session, line_names: Mapping[str, str]) -> None:
        self._sumo, self._session, self._line_names = sumo, session, line_names
        self._lines: dict[str, str] = {}
        self._labels: dict[str, str] = {}
        self._states: dict[str, str] = {}
        self._own_colours: dict[str, tuple[int, ...]] = {}
        self._markers: dict[str, tuple[str, Zoom]] = {}

    def draw(self, zoom: Zoom) -> None:
        session, tracker = self._session, self._session.tracker
        looks = dict.fromkeys(tracker.buses, Look())
        # A bus that leaves one stop may already approach the next. That call was opened later.
        looks |= {call.state.id: describe(call, session) for call in tracker.calls.open}
        for known in (self._lines, self._labels, self._states, self._own_colours, self._markers):
            for bus in known.keys() - looks.keys():  # SUMO removes a marker with its bus
                del known[bus]
        covered = set() if zoom.is_close else self._covered(looks)
        for bus, look in looks.items():
            if bus not in self._lines or bus in tracker.events.starting:  # a stop can give it another line
                line = self._sumo.vehicle.getLine(bus)
                self._lines[bus] = self._line_names.get(line, line)
            self._label(bus, None if bus in covered else look, zoom)
            self._colour(bus, look.state)
            self._mark(bus, look.state, zoom)

    def _covered(self, looks: Mapping[str, Look]) -> set[str]:
        """From afar, the buses in one stop have room for one label. A held bus gets it."""
        at_stop: dict[str, list[str]] = defaultdict(list)
        for call in self._session.tracker.calls.open:
            if call.state.phase == "serving":
                at_stop[call.platform.id].append(call.state.id)
        ranked = (sorted(buses, key=lambda bus: not looks[bus].brief) for buses in at_stop.values())
        return {bus for buses in ranked for bus in buses[1:]}

    def _label(self, bus: str, look: Look | None, zoom: Zoom) -> None:
        line, parts = self._lines[bus], ("", "")
        if look:
            parts = (f"line {line}" * bool(line), look.detail) if zoom.is_close else (line, look.brief)
        if (label := "\n".join(filter(None, parts))) != self._labels.get(bus, ""):
            self._labels[bus] = label
            self._sumo.vehicle.setParameter(bus, LABEL, label)

    def _colour(self, bus: str, state: str) -> None:
        ask, before = self._sumo.vehicle, self._states.get(bus, "")
        if state != before:
            if not before:
                self._own_colours[bus] = ask.getColor(bus)
            self._states[bus] = state
            ask.setColor(bus, COLOURS[state] if state else self._own_colours[bus])

    def _mark(self, bus: str, state: str, zoom: Zoom) -> None:
        """From afar a bus is smaller than a pixel, so a disc of a fixed size on the screen follows it."""
        polygons, name = self._sumo.polygon, f"{LABEL} bus {bus}"
        if self._markers.get(bus) == (None if zoom.is_close else (state, zoom)):
            return
        if self._markers.pop(bus, None):
            polygons.remove(name)
        if not zoom.is_close and self._sumo.vehicle.getRoadID(bus):  # a teleporting bus is on no road
            shape = disc(self._sumo.vehicle.getPosition(bus), MARKER_RADIUS * zoom.metres_per_pixel)
            polygons.add(name, shape, (*MARKER_COLOURS[state], 255), True, layer=MARKERS + (state == "held"))
            polygons.addDynamics(name, bus)
            self._markers[bus] = state, zoom
