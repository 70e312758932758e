"""Bus control for SUMO: berth plans, headway holding and signal priority, with fair comparisons."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from sumo_busberth.errors import BusBerthError, InputError
from sumo_busberth.version import __version__

if TYPE_CHECKING:
    from sumo_busberth.api.advising import advise
    from sumo_busberth.api.baselines import baseline
    from sumo_busberth.api.changing import change
    from sumo_busberth.api.designing import design
    from sumo_busberth.api.generating import generate
    from sumo_busberth.api.importing import import_feed
    from sumo_busberth.api.loading import load
    from sumo_busberth.api.ranking import stops
    from sumo_busberth.api.running import run
    from sumo_busberth.api.studies import batch, benchmark, compare
    from sumo_busberth.control.policies.holding_rule import ReadyBus, holding_rule
    from sumo_busberth.cosim.plugin import Controller, attach

__all__ = [
    "BusBerthError",
    "Controller",
    "InputError",
    "ReadyBus",
    "__version__",
    "advise",
    "attach",
    "baseline",
    "batch",
    "benchmark",
    "change",
    "compare",
    "design",
    "generate",
    "holding_rule",
    "import_feed",
    "load",
    "run",
    "stops",
]

_MODULES = {
    "Controller": "cosim.plugin",
    "ReadyBus": "control.policies.holding_rule",
    "advise": "api.advising",
    "attach": "cosim.plugin",
    "baseline": "api.baselines",
    "batch": "api.studies",
    "benchmark": "api.studies",
    "change": "api.changing",
    "compare": "api.studies",
    "design": "api.designing",
    "generate": "api.generating",
    "holding_rule": "control.policies.holding_rule",
    "import_feed": "api.importing",
    "load": "api.loading",
    "run": "api.running",
    "stops": "api.ranking",
}


def __getattr__(name: str) -> Any:
    """Loads each part on first use, so that a command loads only what it needs."""
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
