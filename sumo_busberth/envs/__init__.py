"""The Gymnasium environment `BusHolding-v0`, and the way from a trained agent to a policy."""

try:
    import gymnasium
except ImportError:
    raise ImportError("the environment needs Gymnasium: pip install 'sumo-busberth[gym]'") from None

from sumo_busberth.envs.agents import as_policy
from sumo_busberth.envs.holding import BusHolding
from sumo_busberth.envs.views import Transition

__all__ = ["BusHolding", "Transition", "as_policy"]

gymnasium.register("BusHolding-v0", entry_point=f"{__name__}:BusHolding")
