"""What happened to vehicles in the last step, including what SUMO leaves out of its own lists."""

from collections.abc import Collection, Container, Iterable

from sumo_busberth.cosim.observe.scene import Scene
from sumo_busberth.cosim.observe.stop_record import STOPPED
from sumo_busberth.cosim.sumo import Ids, Sumo

STATISTICS = ("teleports.total", "safety.collisions", "safety.emergencyStops", "safety.emergencyBraking")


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
        self._any = False
        self._running, self._off_road = set(self._ask.getIDList()), 0

    def read(self, standing: Iterable[str], buses: Container[str]) -> bool:
        """Call after each step. Returns whether anything happened.

        The buses that were `standing` at a stop are watched for being resumed by the user's code.
        """
        lists = self._lists
        starts, ends = lists.getStopStartingVehiclesNumber(), lists.getStopEndingVehiclesNumber()
        rare = lists.getDepartedNumber() or lists.getArrivedNumber() or lists.getStartingTeleportNumber()
        if not (starts or ends or rare or self._any or self._shared):  # a count costs less than a list
            return False
        self.starting = lists.getStopStartingVehiclesIDList() if starts else ()
        self.ending = lists.getStopEndingVehiclesIDList() if ends else ()
        if rare:
            self.departed, self.arrived = lists.getDepartedIDList(), lists.getArrivedIDList()
            self.lifted = lists.getStartingTeleportIDList()
        else:
            self.departed = self.arrived = self.lifted = ()
        if self._shared:
            self._take_stock()
            self.ending += tuple(
                bus
                for bus in standing
                if bus in buses
                and bus not in (*self.ending, *self.arrived, *self.removed)
                and (bus in self.starting or not self._ask.getStopState(bus) & STOPPED)
            )
        self._any = bool(starts or ends or rare)
        return self._any or self._shared

    def departures(self) -> bool:
        """Whether a vehicle entered in the last step, or the lists still hold those of an earlier one."""
        return self._any or self._lists.getDepartedNumber() > 0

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


class Incidents:
    """Counts teleports, collisions and emergency manoeuvres as SUMO's statistics do, and whom they took out.

    SUMO's list of teleports holds jumps too, and lacks the vehicles that it removes from a jam.
    """

    def __init__(self, sumo: Sumo) -> None:
        self._simulation, self._ask = sumo.simulation, sumo.vehicle
        self._removes = sumo.simulation.getOption("time-to-teleport.remove") == "true"
        self._crashes_remove = sumo.simulation.getOption("collision.action") == "remove"
        self.teleporting: set[str] = set()
        self._stuck: Collection[str] = ()
        """The buses that stood in traffic a step ago, if SUMO removes those that stand too long."""
        self._before = self._totals()
        self.teleports = self.collisions = self.emergency_stops = 0
        self.emergency_braking = 0 if self._before else None
        self.needs_every_step = self._removes or self._crashes_remove or not self._before
        """Otherwise `step` is needed only while a vehicle is `teleporting`, or when one begins to."""

    def _totals(self) -> list[int]:
        """Empty in SUMO 1.20, which does not tell its statistics."""
        totals = [self._simulation.getParameter("", f"stats.{name}") for name in STATISTICS]
        return [int(total) for total in totals] if all(totals) else []

    def count(self) -> None:
        """Brings the counts up to date."""
        if self._before:
            counts = (total - before for total, before in zip(self._totals(), self._before, strict=True))
            self.teleports, self.collisions, self.emergency_stops, self.emergency_braking = counts

    def step(self, lifted: Ids, gone: Ids, buses: Iterable[str]) -> Collection[str]:
        """Returns vehicles that SUMO removed if they are `gone`, though it then lists them as arrived."""
        simulation, teleports_before = self._simulation, self.teleports
        if not self._before:
            self.teleports += len(lifted)
            self.emergency_stops += simulation.getEmergencyStoppingVehiclesNumber()
            self.collisions += len(simulation.getCollisions())
        elif lifted or (gone and self._removes):
            self.count()
        taken_out = set(simulation.getCollidingVehiclesIDList() if self._crashes_remove else ())
        if lifted or self.teleporting:
            self.teleporting.update(lifted)
            self.teleporting.difference_update(simulation.getEndingTeleportIDList())
            taken_out |= self.teleporting
            self.teleporting.difference_update(gone)
        if self._removes:
            if self.teleports > teleports_before or not self._before:
                taken_out.update(self._stuck)
            on_road = set(self._ask.getIDList()).intersection(buses)
            self._stuck = [bus for bus in on_road if self._ask.getWaitingTime(bus) > 0]
        return taken_out
