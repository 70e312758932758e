"""Says plainly where a fitted scenario matches its records, and where it does not."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from sumo_busberth.inputs.scenario_file import MISMATCH
from sumo_busberth.scenarios.plan import Plan
from sumo_busberth.scenarios.sources.records.check import Check, Measured

TRIP_TIME, HEADWAY_CV, ON_TIME, BOARDINGS, SPREAD_RATIO = 0.03, 0.15, 0.1, 0.1, 1.5
"""The errors up to which we speak of a match. That of the headway spread is a root mean square."""
FEW_TRIPS = 10


class Aspect(NamedTuple):
    """One row of the table of observed beside simulated."""

    label: str
    observed: str
    simulated: str
    mismatch: str
    """How the simulation differs, if it does by more than the limit."""


class Verdict(NamedTuple):
    title: str
    sentences: list[str]
    aspects: list[Aspect]

    @property
    def mismatches(self) -> list[str]:
        return [aspect.mismatch for aspect in self.aspects if aspect.mismatch]


def _trip_times(check: Check) -> Iterator[Aspect]:
    sides, error = (check.observed, check.simulated), check.trip_time_error
    real, model = (f"{side.trip_times.mean() / 60:.1f}" for side in sides)
    off = f"trips take {abs(error):.1%} {'longer' if error > 0 else 'less time'}"
    yield Aspect("Mean trip time (minutes per trip)", real, model, off * (abs(error) > TRIP_TIME))
    spreads = [float(side.trip_times.std()) for side in sides]
    off = f"trip times vary {'more' if spreads[1] > spreads[0] else 'less'}"
    far = max(spreads) > max(SPREAD_RATIO * min(spreads), min(spreads) + 30)
    real, model = (f"{spread / 60:.1f}" for spread in spreads)
    yield Aspect("Standard deviation of trip time (minutes per trip)", real, model, off * far)


def _ends(side: Measured, stops: Sequence[int]) -> str:
    return f"{side.headway_cv[stops[0]]:.0%} to {side.headway_cv[stops[-1]]:.0%}"


def _aspects(check: Check) -> Iterator[Aspect]:
    yield from _trip_times(check)
    real, model = check.observed, check.simulated
    if not math.isnan(check.cv_error):
        errors = model.headway_cv - real.headway_cv
        stops = np.flatnonzero(~np.isnan(errors)).tolist()
        off = f"buses bunch {'more' if np.nanmean(errors) > 0 else 'less'}" * (check.cv_error > HEADWAY_CV)
        label = "Headway spread, from the start to the end (share of the mean headway)"
        yield Aspect(label, _ends(real, stops), _ends(model, stops), off)
    if not math.isnan(error := model.on_time - real.on_time):
        off = f"buses are on time {'more' if error > 0 else 'less'} often" * (abs(error) > ON_TIME)
        label = "On time, from 1 minute early to 5 late (share of departures from timepoints)"
        yield Aspect(label, f"{real.on_time:.0%}", f"{model.on_time:.0%}", off)
    if not math.isnan(error := model.boardings / real.boardings - 1):
        off = f"{'more' if error > 0 else 'fewer'} passengers board" * (abs(error) > BOARDINGS)
        yield Aspect(
            "Boardings (passengers per trip)", f"{real.boardings:.0f}", f"{model.boardings:.0f}", off
        )


def verdict(check: Check, plan: Plan) -> Verdict:
    names, (line, stops) = {stop.id: stop.name or stop.id for stop in plan.stops}, check.pattern
    found = Verdict(
        f"Line {plan.line_names.get(line, line)} from {names[stops[0]]} to {names[stops[-1]]}",
        [],
        list(_aspects(check)),
    )
    if found.mismatches:
        found.sentences.append(f"The model does not match: in the simulation {'; '.join(found.mismatches)}.")
    else:
        found.sentences.append("The model matches the records within our limits.")
    cv = (
        "" if math.isnan(check.cv_error) else f", and the headway spread by {100 * check.cv_error:.0f} points"
    )
    found.sentences.append(f"The mean trip time is off by {check.trip_time_error:+.1%}{cv}.")
    if (trips := len(check.observed.trip_times)) < FEW_TRIPS:
        found.sentences.append(f"Only {trips} whole trips were recorded, which is too few to be sure.")
    return found


def caveat_of(verdicts: Sequence[Verdict]) -> str:
    """A sentence for every later answer on the scenario, or none if the model matches throughout."""
    if not verdicts:
        return "Too few whole trips were recorded in these hours to check the simulation against them."
    mismatches = dict.fromkeys(
        "trip times are off" if text.startswith("trips take") else text
        for own in verdicts
        for text in own.mismatches
    )
    if not mismatches:
        return ""
    failing = sum(bool(own.mismatches) for own in verdicts)
    where = f" on {failing} of {len(verdicts)} routes and directions" * (len(verdicts) > 1)
    effect = " Control will gain more here than on the street." * ("buses bunch more" in mismatches)
    return f"{MISMATCH}{where}: in the simulation {'; '.join(mismatches)}.{effect}"
