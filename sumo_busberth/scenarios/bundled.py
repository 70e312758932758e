"""The scenario that ships with the package, in networks/ and routes/, and the example feeds.

A test holds the scenario's files equal to the generator's output. After a change to the generator, delete
them and call `generate.generate(PARAMS, Path("networks"), routes_folder=Path("routes"))`.
"""

from pathlib import Path

from sumo_busberth.scenarios.parameters import ScenarioParams

STOP = "central"
PARAMS = ScenarioParams(duration=3600.0, cars_per_hour=300.0)
FEEDS = {"example": "feed", "example-stop": "stop-feed"}
"""The folder in examples/ by the word that stands for it: one line, and nine lines that share a busy stop."""


def _root() -> Path:
    """Inside the package when it is installed from a wheel, else the top of the checkout."""
    here = Path(__file__).resolve().parent
    return here / "data" if (here / "data").is_dir() else here.parents[1]


def config() -> Path:
    """The scenario's .sumocfg."""
    return _root() / "networks" / "corridor.sumocfg"


def feed(word: str = "example") -> Path:
    """One of the invented GTFS feeds of `FEEDS`."""
    return _root() / "examples" / FEEDS[word]
