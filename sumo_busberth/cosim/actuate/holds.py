"""Keeps buses in their berths, by lengthening what remains of their stops."""

import math
from collections.abc import Callable

from sumo_busberth.control.snapshot import Hold
from sumo_busberth.cosim.actuate.guard import longest_hold
from sumo_busberth.cosim.observe.bus import Call
from sumo_busberth.cosim.observe.scene import Scene
from sumo_busberth.cosim.observe.stop_record import remaining, set_remaining

MOST = 86_400.0
"""Seconds beyond any `max_hold`, which stand for a hold without an end."""


class Holds:
    """A stop is never shortened, since that could leave a latecomer behind.

    So a hold is set at once only as far as it is sure to be kept. In the user's loop, which may take its
    buses back at any time, that is one step.
    """

    def __init__(
        self, scene: Scene, allowed: Callable[[Call], float], count: Callable[[Call, float, float], None]
    ) -> None:
        """`allowed` gives the seconds for which a bus may yet be held. `count` hears of the seconds that
        have been added, and of the time."""
        self._ask, self._step, self._shared = scene.sumo.vehicle, scene.step, scene.shared
        self._allowed, self._count = allowed, count
        self.unset: dict[Call, float] = {}
        """The holds that SUMO has not been given in full, each with its end."""

    def order(self, call: Call, hold: Hold | None) -> None:
        if hold:
            self.unset[call] = hold.until
        elif self.unset:
            self.unset.pop(call, None)

    def keep(self, now: float) -> None:
        """Call after each step while a hold is `unset`."""
        self.unset = {call: until for call, until in self.unset.items() if self._lengthen(call, until, now)}

    def _lengthen(self, call: Call, until: float, now: float) -> bool:
        """Returns whether more is to be added later. SUMO counts a stop down by the driver's action steps."""
        name, step, wanted = call.state.id, call.bus.profile.action_step, until - now - self._step
        if wanted < 1e-6 or call.state.phase != "serving" or call.ending:
            return False
        just_ready = call.state.doors_closed == now
        if not just_ready and remaining(self._ask, name) > step + 1e-6:
            return True  # a latecomer is boarding, or an earlier part of the hold still runs
        steps = math.ceil(min(wanted, MOST) / step - 1e-6)
        limit = min(
            self._allowed(call), longest_hold(self._ask, call.state), step if self._shared else math.inf
        )
        added = steps if limit >= steps * step else math.floor(limit / step + 1e-6)
        if added > 0:
            set_remaining(self._ask, name, (added + 1) * step)
            self._count(call, added * step, now)
        return 0 < added < steps
