"""The priority of one signal: requests in, the ends of its phases out."""

import math
from collections.abc import Sequence

import numpy as np

from sumo_busberth.control.signals.basic import basic
from sumo_busberth.control.signals.demand import Request, Stream
from sumo_busberth.control.signals.planned import planned, span
from sumo_busberth.control.signals.timing import Outlook, Timing


class SignalController:
    """Keeps its wishes from one plan to the next."""

    def __init__(self, weighs_delay: bool) -> None:
        self._weighs_delay = weighs_delay
        self._wishes: list[tuple[int, float]] = []
        """Each phase from the present one on, and its wished end or not a number."""
        self.needed_until = -math.inf
        """The last arrival of a bus that counts on the present phase."""

    def wish(self, phase: int) -> float | None:
        """When the present phase should end. None leaves that to the program."""
        if not self._wishes or self._wishes[0][0] != phase:
            self.needed_until = -math.inf
            phases = [own for own, _ in self._wishes]
            del self._wishes[: phases.index(phase) if phase in phases else None]
        return None if not self._wishes or math.isnan(self._wishes[0][1]) else self._wishes[0][1]

    @property
    def idle(self) -> bool:
        return all(math.isnan(end) for _, end in self._wishes)

    def forget(self) -> None:
        self._wishes, self.needed_until = [], -math.inf

    def update(self, timing: Timing, requests: Sequence[Request], streams: Sequence[Stream]) -> list[float]:
        """Plans anew. Returns the ends that the phases are to have, from the present one on."""
        self.wish(timing.phase)
        outlook = Outlook(timing, span(timing.limits))
        ends = np.full(len(outlook.phases), np.nan)
        kept = [end for _, end in self._wishes[: len(ends)]]
        ends[: len(kept)] = kept
        standing = (ends - outlook.nominal_ends)[None, outlook.slots]
        wishes = (
            planned(outlook, requests, streams, standing) if self._weighs_delay else basic(outlook, requests)
        )
        changes = outlook.changes(outlook.feasible(wishes))[0, 1:]
        ends[outlook.slots] = np.where(np.isnan(wishes[0]), np.nan, changes[outlook.slots])
        self._wishes = list(zip(outlook.phases, ends.tolist(), strict=True))
        served = (
            r.arrival for r in requests if outlook.runs(r.link).first[:1] == [0] and r.arrival < changes[0]
        )
        self.needed_until = max(served, default=-math.inf)
        return list(changes.tolist())
