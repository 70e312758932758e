"""Bus scheduling and berth assignment at curbside stops, as a SUMO plugin."""

from typing import TYPE_CHECKING, Any

from sumo_busberth.errors import BusBerthError, InputError
from sumo_busberth.version import __version__

if TYPE_CHECKING:
    from sumo_busberth.cosim.plugin import Controller, attach

__all__ = ["BusBerthError", "Controller", "InputError", "__version__", "attach"]


def __getattr__(name: str) -> Any:
    """Loads the plugin on first use, so that commands without SUMO start quickly."""
    if name in ("Controller", "attach"):
        from sumo_busberth.cosim import plugin

        return getattr(plugin, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
