"""Priority at signals: a snapshot and the policy's decision for the buses in, plans for the signals out."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sumo_busberth.control.signals import basic, planned
from sumo_busberth.control.signals.arrivals import Request, requests
from sumo_busberth.control.signals.state import PERIOD, SignalPlan, SignalState
from sumo_busberth.control.signals.timing import PhasesAhead
from sumo_busberth.control.snapshot import Decision, Snapshot

CALM_PERIOD = 8.0
"""Seconds between two plans that weigh delays, for a signal whose green is not about to end."""


@dataclass(frozen=True)
class Priority:
    """Has no memory: the plans that are in force come back in the snapshot."""

    weighs_delay: bool
    """True for `planned` priority, and false for `basic`."""

    def decide(self, snapshot: Snapshot, decision: Decision) -> dict[str, SignalPlan]:
        """The new plans, by signal. A signal that is not named keeps its plan."""
        if snapshot.signals is None:
            return {}
        coming, plans = requests(snapshot.signals, decision, snapshot.now), {}
        for signal, state in snapshot.signals.signals.items():
            asking = [request for request in coming.get(signal, ()) if self._asks(request, state)]
            if not (asking or state.shifted or not state.plan.idle):
                if state.plan.phases:
                    plans[signal] = SignalPlan()
            elif self._is_due(state):
                plans[signal] = self._plan(state, asking)
        return plans

    def _asks(self, request: Request, state: SignalState) -> bool:
        if not self.weighs_delay:
            return basic.asks(request, state.timing.time)
        return request.weight > 0 and request.arrival <= state.timing.time + planned.reach(
            state.timing.limits
        )

    def _is_due(self, state: SignalState) -> bool:
        timing, plan = state.timing, state.plan
        if not self.weighs_delay or timing.time >= plan.made + CALM_PERIOD:
            return True
        end = plan.ends[0] if plan.ends else timing.set_end
        return timing.limits.adjustable(timing.phase) and end < timing.time + 2 * PERIOD

    def _plan(self, state: SignalState, asking: Sequence[Request]) -> SignalPlan:
        timing = state.timing
        phases = PhasesAhead(timing, planned.span(timing.limits))
        wishes = np.full(len(phases.phases), np.nan)
        if self.weighs_delay:
            kept = state.plan.wishes[: len(wishes)]
            wishes[: len(kept)] = kept
            standing = (wishes - phases.nominal_ends)[None, phases.slots]
            lags = planned.planned(phases, asking, state.streams, standing)
        else:
            lags = basic.basic(phases, asking)
        ends = phases.changes(phases.feasible(lags))[0, 1:]
        wishes[phases.slots] = np.where(np.isnan(lags[0]), np.nan, ends[phases.slots])
        actuated, needed_until = timing.limits.program.kind == "actuated", -math.inf
        for request in asking:
            if (runs := phases.runs(request.link)).first[:1] != [0]:
                continue
            if request.arrival < ends[0]:
                needed_until = max(needed_until, request.arrival)
            if actuated and not request.stops_first:
                # The bus may be anywhere in the queue that its green is serving, so that green is not cut.
                wishes[: runs.last[0] + 1] = np.nan
        expected = () if actuated and np.isnan(wishes).all() else tuple(ends.tolist())
        return SignalPlan(tuple(phases.phases), tuple(wishes.tolist()), expected, needed_until, timing.time)
