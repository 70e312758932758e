"""What happened to vehicles in the last step, including what SUMO leaves out of its own lists."""

from collections.abc import Collection, Container, Iterable

from sumo_busberth.cosim.observe.scene import Scene
from sumo_busberth.cosim.observe.stop_record import STOPPED
from sumo_busberth.cosim.sumo import Ids, Sumo


class Events:
    """SUMO clears its lists as a step begins, so they miss whatever the user's code did between steps."""

    def __init__(self, scene: Scene) -> None:
        self._lists, self._ask, self._shared = scene.sumo.simulation, scene.sumo.vehicle, scene.shared
        self.departed: Ids = ()
        self.arrived: Ids = ()
        self.removed: Ids = ()
        """Those that the user's code took out of the simulation. They are not among the `arrived`."""
        self.lifted: Ids = ()
        """Those that began a teleport or a jump."""
        self.starting: Ids = ()
        self.ending: Ids = ()
        """These two hold the vehicles that began a stop, and those that ended one or were resumed."""
        running = self._ask.getIDList()
        self.standing = {vehicle: None for vehicle in running if self._is_at_stop(vehicle)}
        """The vehicles that are at a stop."""
        self._running, self._off_road = set(running), 0

    def _is_at_stop(self, vehicle: str) -> bool:
        return bool(self._ask.getStopState(vehicle) & STOPPED)

    def read(self, buses: Container[str]) -> None:
        """Call after each step. Only the `buses` are watched for being resumed."""
        lists, standing = self._lists, self.standing
        self.departed, self.arrived = lists.getDepartedIDList(), lists.getArrivedIDList()
        self.lifted = lists.getStartingTeleportIDList()
        self.starting = lists.getStopStartingVehiclesIDList()
        self.ending = lists.getStopEndingVehiclesIDList()
        if self._shared:
            self._take_stock()
            self.ending += tuple(
                bus
                for bus in standing
                if bus in buses
                and bus not in self.ending
                and bus not in self.arrived
                and (bus in self.starting or not self._is_at_stop(bus))
            )
        for vehicle in self.ending + self.arrived:
            standing.pop(vehicle, None)
        for vehicle in self.starting:
            if vehicle not in self.arrived and self._is_at_stop(vehicle):
                standing[vehicle] = None

    def _take_stock(self) -> None:
        """Finds the vehicles that were removed or put on the road, if the number that run shows any."""
        running = self._running
        replaced = running.intersection(self.departed)  # removed, and added again under the same id
        running.update(self.departed)
        running.difference_update(self.arrived)
        missing: set[str] = set()
        if self._ask.getIDCount() + self._off_road != len(running) or self._off_road or self.lifted:
            on_road = set(self._ask.getIDList())
            if missing := running - on_road:
                missing.difference_update(self._ask.getLoadedIDList())
            self.departed += tuple(sorted(on_road - running))
            running -= missing
            running |= on_road
            self._off_road = len(running) - len(on_road)
        self.removed = tuple(sorted(missing | replaced))
        for vehicle in self.removed:
            self.standing.pop(vehicle, None)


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
