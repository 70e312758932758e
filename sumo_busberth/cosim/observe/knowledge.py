"""What the controller may know."""

import random
from dataclasses import dataclass

from sumo_busberth.control.settings import UncertaintySettings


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
