"""The scenario that ships with the package, in networks/ and routes/."""

from pathlib import Path

from sumo_busberth.scenarios.parameters import ScenarioParams

STOP = "central"
PARAMS = ScenarioParams(duration=3600.0, cars_per_hour=300.0)


def config() -> Path:
    """Its .sumocfg: inside the package when installed from a wheel, else at the top of the checkout."""
    here = Path(__file__).resolve().parent
    root = here / "data" if (here / "data").is_dir() else here.parents[1]
    return root / "networks" / "corridor.sumocfg"
