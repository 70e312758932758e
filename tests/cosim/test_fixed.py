"""The baseline in which each line has its own berth."""

import itertools
import random

import libsumo
import pytest
from cosim.street import FAR, STOP, Scenario, assert_no_harm, bunch, bus, halt, rider, street

from sumo_busberth import attach
from sumo_busberth.control.settings import LineSettings, Settings, StopSettings
from sumo_busberth.control.stop.fixed import balance
from sumo_busberth.errors import InputError
from sumo_busberth.inputs.config import load_settings
from sumo_busberth.scenarios.generate import generate
from sumo_busberth.scenarios.parameters import ScenarioParams
from sumo_busberth.scenarios.plan import Arrival

PLAN = {"A": 3, "B": 1, "C": 2}


def run_crowded(folder, layout):
    draw = random.Random(2)
    trips = [
        Arrival(f"b{n}", draw.choice("ABC"), "west", 9 * n, draw.choice([6, 30]), 9, None) for n in range(20)
    ]
    params = ScenarioParams(3, layout=layout, step_length=1, passing_lane=False)
    scenario = Scenario(generate(params, folder, trips=trips))
    settings = Settings(lines={line: LineSettings(berth=berth) for line, berth in PLAN.items()})
    fixed = scenario.run("fixed", "--end", "2000", stops=["central"], settings=settings)
    assert_no_harm(scenario, fixed, scenario.plain())
    return fixed.result.visits


@pytest.mark.parametrize("layout", ["linear", "exit", "open"])
def test_every_bus_serves_in_the_berth_of_its_line(tmp_path, layout):
    visits = run_crowded(tmp_path, layout)
    assert {(visit.line, visit.berth) for visit in visits} == set(PLAN.items())
    passes = [
        late.entered > early.entered and late.berth < early.berth and late.arrival < early.service_end
        for early, late in itertools.permutations(visits, 2)
    ]
    assert any(passes) == (layout == "open")


def test_with_bays_a_line_never_has_two_buses_in_the_stop(tmp_path):
    visits = sorted(run_crowded(tmp_path, "independent"), key=lambda visit: visit.arrival)
    for line in PLAN:
        of_line = [visit for visit in visits if visit.line == line]
        assert all(first.service_end <= second.arrival for first, second in itertools.pairwise(of_line))
    assert any(first.service_end > second.arrival for first, second in itertools.pairwise(visits))


def test_persons_board_at_the_rear_berth_from_anywhere_on_the_platform(tmp_path):
    demand = [bus("b", 5, halt(0), halt(1, "far")), rider("front", 68), rider("back", 41)]
    settings = Settings(
        stops={"stop": StopSettings(line_berths={"L": 2})}, lines={"L": LineSettings(berth=1)}
    )
    fixed = street(tmp_path, demand, stops=STOP + FAR).run("fixed", settings=settings)
    assert (fixed.visit_of("b").berth, fixed.visit_of("b", "far").berth, fixed.boardings) == (2, 1, 2)


def test_without_a_plan_the_lines_are_spread_and_a_better_plan_is_named(tmp_path):
    lines = "ABCD" + "AC" * 3
    demand = [bus(f"b{n}", 40 * n, halt(20), line=line) for n, line in enumerate(lines)]
    result = street(tmp_path, demand).run("fixed").result
    assert {(visit.line, visit.berth) for visit in result.visits} == {("A", 1), ("B", 2), ("C", 1), ("D", 2)}
    [note] = result.notes
    assert "80 % of the dwell. It would have 50 %" in note
    config = tmp_path / "plan.toml"
    config.write_text("[stops.stop]\n" + note[note.index("line_berths") : note.index("}") + 1])
    assert load_settings(config).stops["stop"].line_berths == {"A": 1, "B": 1, "C": 2, "D": 2}


def test_what_cannot_be_kept_to_is_said(tmp_path):
    demand = [*bunch(line=None), bus("far", 200, halt(5), line="F")]
    fixed = street(tmp_path, demand).run("fixed", settings=Settings(lines={"F": LineSettings(berth=5)}))
    assert fixed.result.notes == [
        "At stop 'stop', 5 buses had no line, and so no fixed berth.",
        "At stop 'stop', there is no berth 5, so line 'F' used the last.",
    ]
    assert (fixed.advised, fixed.visit_of("far").berth) == ({"far"}, 2)


def test_a_berth_that_the_stop_lacks_is_refused(tmp_path):
    (config := tmp_path / "plan.toml").write_text("[stops.s]\nberths = 2\nline_berths = { A = 3 }")
    with pytest.raises(InputError, match="from 1 to 2, not 3 for 'A'"):
        load_settings(config)


@pytest.mark.parametrize("berths", [1, 2, 3])
def test_balancing_comes_close_to_the_best_plan(berths):
    for seed in range(20):
        draw = random.Random(seed)
        loads = {f"L{n}": draw.uniform(1, 10) for n in range(draw.randint(1, 7))}

        def busiest(plan, loads=loads):
            return max(
                sum(x for x, given in zip(loads.values(), plan, strict=True) if given == b) for b in plan
            )

        best = min(map(busiest, itertools.product(range(berths), repeat=len(loads))))
        plan = balance(loads, berths)
        assert busiest([plan[line] for line in loads]) <= 1.06 * best
        assert set(plan.values()) <= set(range(1, berths + 1))


def test_detaching_gives_a_bus_its_whole_stop_back(tmp_path):
    (config := tmp_path / "plan.toml").write_text("[lines.L]\nberth = 1")
    libsumo.start(["sumo", "-c", str(street(tmp_path, [bus("b", 0, halt(5))]).config)])
    try:
        with attach(libsumo, policy="fixed", config=config):
            for _ in range(20):
                libsumo.simulationStep()
            assert libsumo.vehicle.getStops("b")[0].startPos > 50
        stop = libsumo.vehicle.getStops("b")[0]
        assert (stop.startPos, stop.endPos) == (40, 69)
    finally:
        libsumo.close()
