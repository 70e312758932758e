"""A user's own TraCI loop around the controller."""

from contextlib import contextmanager

import libsumo
from cosim.street import Outcome

from sumo_busberth.control.settings import ControlSettings, Settings
from sumo_busberth.control.stop.plan.planner import PlanningStats
from sumo_busberth.cosim.launch import install
from sumo_busberth.cosim.session import Session

ask = libsumo.vehicle


class StandIn:
    """What a policy needs beside `decide`."""

    holds, stats = False, PlanningStats()

    def attends(self, state, now):
        return True

    def notes(self):
        return []


class Loop:
    def __init__(self, session, outcome):
        self.session, self.outcome = session, outcome

    def __iter__(self):
        """Steps to the end, and gives the time after each step."""
        while libsumo.simulation.getMinExpectedNumber():
            assert self.session.time < 2000
            libsumo.simulationStep()
            self.session.step()
            yield self.session.time

    def advised(self):
        """Each bus that has advice, with that."""
        pairs = ((c.state, self.session.actuator.advice_for(c)) for c in self.session.tracker.calls.open)
        return [(bus, advice) for bus, advice in pairs if advice]

    def until(self, wanted):
        """Steps until `wanted` holds for a bus and its advice, and returns the bus."""
        return next(bus for _ in self for bus, advice in self.advised() if wanted(bus, advice))

    def finish(self):
        for _ in self:
            pass


@contextmanager
def own_loop(scenario, stand_in=None, stops=("stop",), **control):
    """`stand_in` takes the place of the built-in policy."""
    folder, words = scenario.arguments()
    libsumo.start([install.binary("sumo"), *words, "--no-warnings"])
    try:
        settings = Settings(ControlSettings(solver="dp", **control))
        loop = Loop(
            Session(libsumo, stops, settings, tracks=False, shared=True, policy=stand_in), Outcome(folder)
        )
        yield loop
    finally:
        libsumo.close()
    loop.outcome.result = loop.session.result()
