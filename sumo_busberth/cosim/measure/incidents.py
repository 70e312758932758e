"""Counts teleports, collisions and emergency manoeuvres as SUMO's statistics do, and whom they took out."""

from collections.abc import Collection, Iterable

from sumo_busberth.cosim.sumo import Ids, Sumo

TELEPORTS, BRAKING = "stats.teleports.total", "stats.safety.emergencyBraking"


class Incidents:
    """SUMO's list of teleports holds jumps too, and lacks the vehicles that it removes from a jam."""

    def __init__(self, sumo: Sumo) -> None:
        self._simulation, self._ask = sumo.simulation, sumo.vehicle
        self._removes = sumo.simulation.getOption("time-to-teleport.remove") == "true"
        self._crashes_remove = sumo.simulation.getOption("collision.action") == "remove"
        self._teleporting: set[str] = set()
        self._stuck: Collection[str] = ()
        """The buses that stood in traffic a step ago, if SUMO removes those that stand too long."""
        self._teleports_before, self._braking_before = self._total(TELEPORTS), self._total(BRAKING)
        self.teleports = self.collisions = self.emergency_stops = 0
        self.emergency_braking = None if self._braking_before is None else 0

    def _total(self, key: str) -> int | None:
        """None in SUMO 1.20, which does not tell its statistics."""
        total = self._simulation.getParameter("", key)
        return int(total) if total else None

    def count_braking(self) -> None:
        """No event tells of emergency braking, so SUMO's total is asked for."""
        if self._braking_before is not None:
            self.emergency_braking = (self._total(BRAKING) or 0) - self._braking_before

    def step(self, lifted: Ids, gone: Ids, buses: Iterable[str]) -> Collection[str]:
        """Returns vehicles that SUMO removed if they are `gone`, though it then lists them as arrived."""
        simulation, before = self._simulation, self.teleports
        if self._teleports_before is None:
            self.teleports += len(lifted)
        elif lifted or (gone and self._removes):
            self.teleports = (self._total(TELEPORTS) or 0) - self._teleports_before
        self.emergency_stops += simulation.getEmergencyStoppingVehiclesNumber()
        crashed = simulation.getCollidingVehiclesNumber()
        if not (crashed or lifted or self._teleporting or self._removes):
            return ()
        taken_out: set[str] = set()
        if crashed:
            self.collisions += len(simulation.getCollisions())
            if self._crashes_remove:
                taken_out.update(simulation.getCollidingVehiclesIDList())
        if lifted or self._teleporting:
            self._teleporting.update(lifted)
            self._teleporting.difference_update(simulation.getEndingTeleportIDList())
            taken_out |= self._teleporting
            self._teleporting.difference_update(gone)
        if self._removes:
            if self.teleports > before or self._teleports_before is None:
                taken_out.update(self._stuck)
            on_road = set(self._ask.getIDList()).intersection(buses)
            self._stuck = [bus for bus in on_road if self._ask.getWaitingTime(bus) > 0]
        return taken_out
