"""Random programs under reckless wishes and under both kinds of priority, judged by SUMO's own record."""

import itertools
import random
from dataclasses import dataclass

import pytest
from signals import junction as x

from sumo_busberth.control.settings import ControlSettings, Settings, SignalSettings
from sumo_busberth.cosim.actuate.signal_guard import SignalGuard
from sumo_busberth.cosim.observe.signals.forecasts import Signals
from sumo_busberth.cosim.observe.signals.traffic import crossings

CROSSED_BY = {x.OVER_NORTH: {x.NORTH, x.SOUTH}, x.OVER_EAST: {x.EAST, x.WEST}}
STAGES = [
    [{x.NORTH, x.SOUTH}, {x.EAST, x.WEST}],
    [{x.NORTH, x.SOUTH}, {x.EAST}, {x.WEST}],
    [{x.NORTH}, {x.NORTH, x.SOUTH}, {x.EAST, x.WEST}, {x.WEST}],
    [{x.NORTH}, {x.EAST}, {x.SOUTH}, {x.WEST}],
    [{x.NORTH, x.SOUTH}, set(), {x.EAST, x.WEST}],
]
WISHES_END, END = 900, 2000


@dataclass
class Step:
    """A phase, and whether the author of the program meant it as a green that can vary."""

    state: str
    duration: float
    varies: bool = False
    least: float | None = None
    most: float | None = None


def shown(**letters):
    return "".join(next((k for k, links in letters.items() if link in links), "r") for link in range(6))


def random_program(rng, ranges):
    """With overlaps, walks and their clearances, all-reds, red-yellows, and a stage for pedestrians alone."""
    stages, steps = rng.choice(STAGES), []
    for cars, following in zip(stages, stages[1:] + stages[:1], strict=True):
        walks = {k for k, foes in CROSSED_BY.items() if not foes & cars and (not cars or rng.random() < 0.6)}
        green = Step(shown(G=cars | walks), rng.choice([6, 12, 20, 33, 45]), varies=bool(cars))
        if ranges and cars:
            green.least, green.most = (
                green.duration - rng.choice([0, 2, 5]),
                green.duration + rng.choice([4, 25]),
            )
        steps.append(green)
        if walks:
            steps.append(Step(shown(G=cars), rng.choice([4, 14])))
        stays = cars & following
        if cars - stays:
            steps.append(Step(shown(y=cars - stays, G=stays), rng.choice([3, 4, 3.5])))
            steps += [Step(shown(G=stays), rng.choice([2, 11]))] * (rng.random() < 0.7)
        steps += [Step(shown(u=following - stays, G=stays), 1)] * (rng.random() < 0.3)
    # SUMO records only a change of state.
    return [step for before, step in itertools.pairwise([steps[-1], *steps]) if step.state != before.state]


def as_xml(steps, kind, offset):
    limits = ["" if s.most is None else f'minDur="{s.least}" maxDur="{s.most}"' for s in steps]
    return x.program([(s.state, s.duration, own) for s, own in zip(steps, limits, strict=True)], kind, offset)


def assert_safe(scenario, plain, steps, kind, settings):
    """`plain` is the record without priority. Returns whether the last run differs from it."""
    record = x.switches(scenario)
    for (start, phase, state), (end, following, _) in itertools.pairwise(record[1:]):
        step, lasted = steps[phase], end - start
        assert state == step.state and following == (phase + 1) % len(steps)
        if step.varies:
            assert lasted >= (step.least or 0) and lasted <= (step.most or 1e9)
            assert lasted >= min(settings.min_green, step.duration) or kind == "actuated"
        else:
            assert lasted >= int(step.duration)
            assert lasted <= step.duration + 0.5 or ("y" not in state and "G" in state)
    if kind == "static":
        assert [row for row in record if row[0] > END - 300] == [row for row in plain if row[0] > END - 300]
        assert max(abs(a[0] - b[0]) for a, b in zip(record, plain, strict=True)) <= settings.max_shift
        for link in range(6):
            runs = itertools.groupby(steps * 2, lambda step, link=link: step.state[link] in "ru")
            own = max((sum(step.duration for step in run) for red, run in runs if red), default=0)
            longest = max((end - start for start, end in x.periods(scenario, link, "ru")), default=0)
            assert longest <= (settings.max_red if own <= settings.max_red else own + 15) + 0.5
    return record != plain


def random_case(folder, seed, demand=()):
    rng = random.Random(seed)
    kind = "actuated" if seed % 4 == 3 else "static"
    steps = random_program(rng, ranges=kind == "actuated" or rng.random() < 0.3)
    options = (
        "--step-length",
        rng.choice(["1", "1", "0.5"]),
        "--begin",
        rng.choice(["0", "13"]),
        "--end",
        str(END),
    )
    scenario = x.junction(folder, as_xml(steps, kind, rng.randrange(60)), demand, *options)
    settings = SignalSettings(
        (), rng.choice([7, 10, 15]), rng.choice([60, 90, 120]), rng.choice([10, 30, 60])
    )
    with x.running(scenario) as sumo:
        sumo.simulationStep(END)
    return rng, scenario, (x.switches(scenario), steps, kind, settings)


def test_no_wish_gets_past_the_guard(tmp_path):
    changed = 0
    for seed in range(60):
        rng, scenario, case = random_case(tmp_path, seed)
        with x.running(scenario) as sumo:
            time, step = sumo.simulation.getTime(), sumo.simulation.getDeltaT()
            clock = Signals(sumo).clock("x", time)
            guard = SignalGuard(sumo.trafficlight, clock, crossings(sumo, "x"), case[3], step)
            while time < END:
                if time >= WISHES_END or rng.random() < 0.05:
                    wish = rng.choice([-500, 500, rng.uniform(-5, 40)])
                elif time < 14:
                    wish = -500
                guard.follow(time)
                guard.end_phase(*(time + wish,) * 2 if time < WISHES_END else (None,))
                time = min(END, time + rng.choice([step] * 30 + [3, 3, 25 if time < WISHES_END else 2]))
                sumo.simulationStep(time)
            assert "TraCI" not in guard.record.left_alone and not guard.shifted
        changed += assert_safe(scenario, *case)
    assert changed > 50


@pytest.mark.parametrize("priority", ["basic", "planned"])
def test_priority_for_buses_on_all_arms_keeps_every_rule(tmp_path, priority):
    changed = 0
    for seed in range(100, 106):
        rng = random.Random(seed)
        demand = [x.traffic(arm, 120, WISHES_END) for arm in "nesw"]
        demand += [
            x.bus(f"b{t}", t, rng.choice("nesw"), near=rng.choice([None, 12])) for t in range(20, 600, 45)
        ]
        _, scenario, case = random_case(tmp_path / str(seed), seed, demand)
        settings = Settings(ControlSettings(solver="dp", priority=priority), signals=case[3])
        outcome = scenario.run(["none", "punctual"][seed % 2], settings=settings)
        changed += assert_safe(scenario, *case)
        assert outcome.safety["collisions"] == 0 and len(outcome.stops) >= 13
    assert changed >= 5


def test_an_actuated_green_is_not_ended_before_the_minimum_green(tmp_path):
    limits = 'minDur="3" maxDur="40"'
    phases = [(state, 4, limits) if "G" in state else (state, time) for state, time in x.TWO_STAGES]
    scenario = x.junction(tmp_path, x.program(phases, "actuated"), [x.traffic(arm, 1500) for arm in "nesw"])
    cut_after = set()
    with x.running(scenario) as sumo:
        guard = SignalGuard(sumo.trafficlight, Signals(sumo).clock("x", 0), {}, SignalSettings(), 1.0)
        for time in range(500):
            guard.follow(time)
            own = sumo.trafficlight.getNextSwitch("x")
            guard.end_phase(0.0)
            if sumo.trafficlight.getNextSwitch("x") < own:
                cut_after.add(sumo.trafficlight.getSpentDuration("x"))
            sumo.simulationStep()
    assert cut_after == {10}
