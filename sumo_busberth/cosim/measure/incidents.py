"""Counts teleports and collisions as SUMO's statistics do."""

from collections.abc import Sized

from sumo_busberth.cosim.sumo import Sumo


class Incidents:
    """SUMO's list of teleports holds jumps too, and lacks the vehicles that it removes from a jam."""

    def __init__(self, sumo: Sumo) -> None:
        self._simulation = sumo.simulation
        self._removes = sumo.simulation.getOption("time-to-teleport.remove") == "true"
        self._before = self._total()
        self.teleports = self.collisions = 0

    def _total(self) -> int | None:
        """None in SUMO 1.20, which does not tell its statistics."""
        total = self._simulation.getParameter("", "stats.teleports.total")
        return int(total) if total else None

    def step(self, teleporting: Sized, gone: Sized) -> None:
        """Asks SUMO only after a step in which a count can have changed."""
        if self._before is None:
            self.teleports += len(teleporting)
        elif teleporting or (gone and self._removes):
            self.teleports = (self._total() or 0) - self._before
        if self._simulation.getCollidingVehiclesNumber():
            self.collisions += len(self._simulation.getCollisions())
