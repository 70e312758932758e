"""What to run."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from sumo_busberth.control.settings import Settings


@dataclass(frozen=True)
class RunSpec:
    """One SUMO run."""

    sumo_args: tuple[str, ...]
    """SUMO's command line without the program, such as ("-c", "city.sumocfg")."""
    stops: tuple[str, ...] = ()
    """The busStop ids to control and measure; empty means all."""
    settings: Settings = field(default_factory=Settings)
    seed: int | None = None
    """None keeps the scenario's own."""
    gui: bool = False
    backend: Literal["auto", "libsumo", "traci"] = "auto"
    """auto takes libsumo for headless runs, which allows one run at a time in a process."""
    tracks: bool = True
    """Whether to keep trajectories."""
    quiet: bool = False
    """Whether to keep SUMO's own messages off the terminal."""
    log: Path | None = None
    """A file in which to keep them all."""
