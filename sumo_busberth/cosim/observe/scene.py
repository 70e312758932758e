"""What holds for a whole simulation."""

from sumo_busberth.cosim.observe.buses.stop_record import StopRecord
from sumo_busberth.cosim.observe.knowledge import Knowledge
from sumo_busberth.cosim.observe.network.input_files import ROAD_CHANGERS, InputFiles
from sumo_busberth.cosim.sumo import Sumo


class Scene:
    """The running SUMO, those of its options that bear on a stop, its files, and what we may know of it."""

    def __init__(self, sumo: Sumo, shared: bool, knowledge: Knowledge, controlled: bool) -> None:
        option = sumo.simulation.getOption
        self.sumo, self.files, self.knowledge = sumo, InputFiles(sumo), knowledge
        self.controlled = controlled
        """False if the run is only measured, and so needs no predictions and no rider's plan."""
        self.shared = shared
        """Whether the user's code commands vehicles and persons too, so that what was read can change."""
        self.roads_change = shared or self.files.holds(ROAD_CHANGERS) or bool(self.files.unread)
        """Whether a lane's limit or permissions may change."""
        self.step = sumo.simulation.getDeltaT()
        self.stop_tolerance = float(option("ride.stop-tolerance"))
        """Metres beyond either end of a stop from which persons still board."""
        self.time_to_teleport = option("time-to-teleport")
        """The option's value, which applies to a vType that sets none."""
        self.sublanes = float(option("lateral-resolution")) > 0
        self.model = option("carfollow.model")
        """The car-following model of a vType that names none."""
        self.waypoints = False
        """Whether a vehicle has been seen to drive through a watched stop at a set speed."""
        self.replays = option("use-stop-ended") == "true"
        """Whether each stop ends at the time that the input recorded for it."""

    def overtakes(self, vehicle: str, lane: str) -> bool:
        """Whether the vehicle's `lane`, outside a junction, is that of the oncoming traffic."""
        ask = self.sumo.vehicle
        return (
            lane in self.files.opposite
            and ask.getRoadID(vehicle) != ask.getRoute(vehicle)[ask.getRouteIndex(vehicle)]
        )

    def in_force(self, stop: StopRecord) -> StopRecord:
        """A coming stop as SUMO will run it. Under --use-stop-ended, its `ended` replaces all other times."""
        if self.replays and stop.ended is not None:
            return stop._replace(until=stop.ended, duration=0.0)
        return stop
