"""Random programs under reckless wishes and under both kinds of priority, judged by SUMO's own record."""

import itertools
import random
from pathlib import Path
from typing import NamedTuple

import pytest
import sumo as sumo_package
from lxml import etree
from signals import junction as x
from signals import programs

from sumo_busberth.control.settings import ControlSettings, Settings, SignalSettings
from sumo_busberth.cosim.actuate.signals import SignalGuard
from sumo_busberth.cosim.observe.files import InputFiles
from sumo_busberth.cosim.observe.signals import program_files
from sumo_busberth.cosim.observe.signals.forecasts import Signals
from sumo_busberth.cosim.observe.signals.shift import SignalShift

WISHES_END, END = 900, 2000


class Case(NamedTuple):
    scenario: x.Scenario
    steps: list
    indices: list
    kind: str
    settings: SignalSettings
    plain: list
    """SUMO's record of the signal without priority."""


def random_case(folder, rng, kind, demand=(), on_a_green="", more="", end=END):
    steps = programs.random_program(rng, ranges=kind == "actuated" or rng.random() < 0.3)
    steps[0].more = on_a_green
    xml, indices = programs.as_xml(rng, steps, kind, more)
    options = "--step-length", rng.choice(["1", "1", "0.5"]), "--begin", rng.choice(["0", "13"])
    scenario = x.junction(folder, xml, demand, *options, "--end", str(end))
    limits = rng.choice([7, 10, 15]), rng.choice([60, 90, 120]), rng.choice([10, 30, 60])
    with x.running(scenario) as sumo:
        sumo.simulationStep(end)
    return Case(scenario, steps, indices, kind, SignalSettings((), *limits), x.switches(scenario))


def followed(sumo, settings):
    clock = Signals(sumo).clock("x", sumo.simulation.getTime())
    return SignalShift(sumo, clock, program_files.ProgramFiles(InputFiles(sumo)), settings)


def wish_recklessly(case, rng, wishes_end=WISHES_END, end=END):
    """Returns what priority reports of the signal."""
    with x.running(case.scenario) as sumo:
        time, step = sumo.simulation.getTime(), sumo.simulation.getDeltaT()
        signal, wish = followed(sumo, case.settings), -500
        guard = SignalGuard(sumo.trafficlight, signal)
        while time < end:
            if time > 14 and rng.random() < 0.05:
                wish = rng.choice([-500, 500, rng.uniform(-5, 40)])
            signal.follow(time)
            guard.end_phase(*(time + wish,) * 2 if time < wishes_end else (None,))
            time = min(end, time + rng.choice([step] * 30 + [3, 3, 25 if time < wishes_end else 2]))
            sumo.simulationStep(time)
        assert not signal.shifted
    return signal.record


def assert_safe(case, reported):
    """Returns whether the last run differs from plain SUMO's."""
    record, plain, settings = x.switches(case.scenario), case.plain, case.settings
    for (start, phase, state), (end, following, _) in itertools.pairwise(record[1:]):
        place = case.indices.index(phase)
        step, lasted = case.steps[place], end - start
        assert state == step.state and following == case.indices[(place + 1) % len(case.steps)]
        if step.varies and (step.least is None or step.least != step.most):
            assert (step.least or 0) <= lasted <= (step.most or 1e9)
            assert lasted >= min(settings.min_green, step.duration) or case.kind == "actuated"
        else:
            assert lasted >= int(step.duration)
            assert lasted <= step.duration + 0.5 or (
                not step.varies and set(state) & set("Gg") and not set(state) & set("yYu")
            )
    assert reported.largest_shift <= settings.max_shift
    assert reported.left_alone in ("", "none of its greens can be changed within the limits")
    if case.kind == "static":
        assert [row for row in record if row[0] > END - 300] == [row for row in plain if row[0] > END - 300]
        assert_reported([ours[0] - theirs[0] for ours, theirs in zip(record, plain, strict=True)], reported)
        for link, letters in itertools.product(range(6), ("ru", "rus")):
            runs = itertools.groupby(case.steps * 2, lambda step, k=link, red=letters: step.state[k] in red)
            programmed = max((sum(step.duration for step in run) for red, run in runs if red), default=0)
            longest = max((end - start for start, end in x.periods(case.scenario, link, letters)), default=0)
            assert longest <= (settings.max_red if programmed <= settings.max_red else programmed + 15) + 0.5
    return record != plain


def assert_reported(lags, reported):
    """`lags` are the seconds by which each change of a fixed program came later than in plain SUMO."""
    later = [lag - max(before, 0) for before, lag in itertools.pairwise(lags) if lag > max(before, 0)]
    sooner = [min(before, 0) - lag for before, lag in itertools.pairwise(lags) if lag < min(before, 0)]
    assert (reported.extensions, reported.extension_seconds) == (len(later), sum(later))
    assert (reported.early_greens, reported.early_seconds) == (len(sooner), sum(sooner))
    assert reported.largest_shift == max(map(abs, lags))


def test_no_wish_gets_past_the_guard(tmp_path):
    changed = 0
    for seed in range(60):
        rng, kind = random.Random(seed), "actuated" if seed % 4 == 3 else "static"
        cars = [x.traffic(arm, 500, 400) for arm in "nw" if kind == "actuated"]
        case = random_case(tmp_path, rng, kind, cars)
        changed += assert_safe(case, wish_recklessly(case, rng))
    assert changed > 45


UNKNOWN = {name: {"on_a_green": text} for name, text in programs.UNKNOWN_ON_A_GREEN.items()}
UNKNOWN |= {name: {"more": text} for name, text in programs.UNKNOWN_ELEMENTS.items()}


@pytest.mark.parametrize("kind", ["static", "actuated"])
def test_no_wish_moves_a_program_with_a_feature_that_is_not_understood(tmp_path, kind):
    for seed, (name, feature) in enumerate(UNKNOWN.items()):
        rng = random.Random(seed)
        case = random_case(tmp_path, rng, kind, [x.traffic("n", 600, 200)], **feature, end=200)
        reported = wish_recklessly(case, rng, 200, 200)
        assert name in reported.left_alone and x.switches(case.scenario) == case.plain
        assert reported.extensions == reported.early_greens == 0


def test_the_random_programs_cover_sumos_schema():
    """A new release of SUMO that adds to a program is left alone anyway, and should be added above."""
    types = {}
    for path in Path(sumo_package.SUMO_HOME, "data/xsd").rglob("base*.xsd"):
        for node in etree.parse(path).iter("{*}complexType"):
            types[node.get("name")] = {child.get("name") for child in node.iter("{*}attribute", "{*}element")}
    assert types["phaseType"] == program_files.PHASE_ATTRIBUTES | set(programs.UNKNOWN_ON_A_GREEN)
    elements = {name.strip("<>") for name in programs.UNKNOWN_ELEMENTS if name.startswith("<")}
    other_formats = {"nodes", "pos"}
    assert types["tlLogicType"] - other_formats == {
        "phase",
        "param",
        *program_files.PROGRAM_ATTRIBUTES,
        *elements,
    }


@pytest.mark.parametrize("priority", ["basic", "planned"])
def test_priority_for_buses_on_all_arms_keeps_every_rule(tmp_path, priority):
    changed = 0
    for seed in range(100, 106):
        rng = random.Random(seed)
        demand = [x.traffic(arm, 120, WISHES_END) for arm in "nesw"]
        demand += [
            x.bus(f"b{t}", t, rng.choice("nesw"), near=rng.choice([None, 12])) for t in range(20, 600, 45)
        ]
        case = random_case(tmp_path / str(seed), rng, "actuated" if seed % 3 == 1 else "static", demand)
        settings = Settings(ControlSettings(solver="dp", priority=priority), signals=case.settings)
        outcome = case.scenario.run(["none", "punctual"][seed % 2], settings=settings)
        changed += assert_safe(case, outcome.result.signals[0])
        assert outcome.safety["collisions"] == 0 and len(outcome.stops) >= 13
    assert changed >= 5


def test_an_actuated_green_is_not_ended_before_the_minimum_green(tmp_path):
    limits = 'minDur="3" maxDur="40"'
    phases = [(state, 4, limits) if "G" in state else (state, time) for state, time in x.TWO_STAGES]
    scenario = x.junction(tmp_path, x.program(phases, "actuated"), [x.traffic(arm, 1500) for arm in "nesw"])
    cut_after = set()
    with x.running(scenario) as sumo:
        signal = followed(sumo, SignalSettings())
        for time in range(500):
            signal.follow(time)
            SignalGuard(sumo.trafficlight, signal).end_phase(0.0)
            if signal.commanded_end == time:
                cut_after.add(sumo.trafficlight.getSpentDuration("x"))
            sumo.simulationStep()
    assert cut_after == {10}


def test_an_actuated_green_that_was_taken_over_ends_where_gap_control_ends_it(tmp_path):
    scenario = x.junction(tmp_path, x.actuated(), [x.traffic(arm, 800) for arm in "nw"], "--end", "900")
    scenario.plain()
    plain, taken_over = x.switches(scenario), set()
    with x.running(scenario) as sumo:
        signal = followed(sumo, SignalSettings())
        for time in range(900):
            signal.follow(time)
            busy = signal.commanded_end is None and signal.gaps.called_for(signal.clock.phase) > 1
            SignalGuard(sumo.trafficlight, signal).end_phase(None, time if busy else -99)
            taken_over |= {signal.clock.started} if signal.commanded_end else set()
            sumo.simulationStep()
    assert len(taken_over) > 10 and x.switches(scenario) == plain
    assert signal.record.extensions == signal.record.early_greens == 0
