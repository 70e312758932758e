"""What holds for a whole simulation, and what the controller may know of it."""

import random
from dataclasses import dataclass

from sumo_busberth.control.settings import UncertaintySettings
from sumo_busberth.cosim.observe.files import ROAD_CHANGERS, InputFiles
from sumo_busberth.cosim.sumo import Sumo
from sumo_busberth.inputs.scenario_file import PACE_CALIBRATOR


@dataclass(frozen=True)
class Knowledge:
    """What the controller knows of each bus. Draws depend on the seed and the ids, never on the policy."""

    settings: UncertaintySettings
    seed: int

    @property
    def exact(self) -> bool:
        """Whether a stop's `duration` and the persons' plans are known, beside positions and past visits."""
        return self.settings.knowledge == "exact"

    @property
    def dwell_error(self) -> float:
        """It applies to exact knowledge only, since an operator's predictions have errors of their own."""
        return self.settings.dwell_error if self.exact else 0.0

    def connected(self, bus: str) -> bool:
        share = self.settings.connected_share
        return share >= 1 or random.Random(f"{self.seed} connected {bus}").random() < share

    def dwell_factor(self, bus: str, stop: str, visit: int) -> float:
        """The predicted service time over the true one."""
        if not (error := self.dwell_error):
            return 1.0
        return max(0.1, random.Random(f"{self.seed} dwell {bus} {stop} {visit}").gauss(1.0, error))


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
        self.paces_change = self.files.holds([PACE_CALIBRATOR])
        """Whether a bus may get another type between two trips."""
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
        """Whether a stop with an `ended` ends at that time, whatever its `duration` and `until`."""

    def slowness(self, person: str) -> float:
        """The `boardingFactor` of the person's type."""
        if not self.files.has_boarding_factors:
            return 1.0
        return float(self.files.attributes(self.sumo.person.getTypeID(person)).get("boardingFactor", 1.0))

    def overtakes(self, vehicle: str, lane: str) -> bool:
        """Whether the vehicle's `lane`, outside a junction, is that of the oncoming traffic."""
        ask = self.sumo.vehicle
        return (
            lane in self.files.opposite
            and ask.getRoadID(vehicle) != ask.getRoute(vehicle)[ask.getRouteIndex(vehicle)]
        )
