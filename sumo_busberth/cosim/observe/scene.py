"""What holds for a whole simulation."""

from sumo_busberth.cosim.observe.input_files import InputFiles
from sumo_busberth.cosim.observe.stop_record import StopRecord
from sumo_busberth.cosim.sumo import Sumo


class Scene:
    """The running SUMO, those of its options that bear on a stop, and its files."""

    def __init__(self, sumo: Sumo, shared: bool) -> None:
        option = sumo.simulation.getOption
        self.sumo, self.files = sumo, InputFiles(sumo)
        self.shared = shared
        """Whether the user's code commands vehicles and persons too, so that what was read can change."""
        self.step = sumo.simulation.getDeltaT()
        self.stop_tolerance = float(option("ride.stop-tolerance"))
        """Metres beyond either end of a stop from which persons still board."""
        self.replays = option("use-stop-ended") == "true"
        """Whether each stop ends at the time that the input recorded for it."""

    def in_force(self, stop: StopRecord) -> StopRecord:
        """Of a stop that is not over. Under --use-stop-ended, its `ended` replaces all other times."""
        if self.replays and stop.ended is not None:
            return stop._replace(until=stop.ended, duration=0.0)
        return stop
