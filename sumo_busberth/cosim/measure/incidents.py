"""Counts teleports, collisions and emergency manoeuvres as SUMO's statistics do."""

from collections.abc import Sized

from sumo_busberth.cosim.sumo import Sumo

TELEPORTS, BRAKING = "stats.teleports.total", "stats.safety.emergencyBraking"


class Incidents:
    """SUMO's list of teleports holds jumps too, and lacks the vehicles that it removes from a jam."""

    def __init__(self, sumo: Sumo) -> None:
        self._simulation = sumo.simulation
        self._removes = sumo.simulation.getOption("time-to-teleport.remove") == "true"
        self._teleports_before, self._braking_before = self._total(TELEPORTS), self._total(BRAKING)
        self.teleports = self.collisions = self.emergency_stops = 0
        self.emergency_braking = None if self._braking_before is None else 0

    def _total(self, key: str) -> int | None:
        """None in SUMO 1.20, which does not tell its statistics."""
        total = self._simulation.getParameter("", key)
        return int(total) if total else None

    def step(self, teleporting: Sized, gone: Sized) -> None:
        """No event tells of emergency braking, so that count is asked for after every step."""
        if self._teleports_before is None:
            self.teleports += len(teleporting)
        elif teleporting or (gone and self._removes):
            self.teleports = (self._total(TELEPORTS) or 0) - self._teleports_before
        if self._braking_before is not None:
            self.emergency_braking = int(self._simulation.getParameter("", BRAKING)) - self._braking_before
        self.emergency_stops += self._simulation.getEmergencyStoppingVehiclesNumber()
        if self._simulation.getCollidingVehiclesNumber():
            self.collisions += len(self._simulation.getCollisions())
