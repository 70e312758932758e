"""Priority commands only a program that it has read and understood, and knows only what it may."""

import libsumo
import pytest
from signals import junction as x
from signals.test_priority import BOTH, JUST_LATE, greens, plain_record, run, scene

import sumo_busberth
from sumo_busberth.control.settings import ControlSettings, LineSettings, Settings, UncertaintySettings
from sumo_busberth.cosim.observe.signals import traffic

PLANNED = ControlSettings(solver="dp", priority="planned")


def with_cross_green(attributes, kind="actuated", more=""):
    phases = [(*phase, 'minDur="10" maxDur="45"') if "G" in phase[0] else phase for phase in x.TWO_STAGES]
    phases[3] = (*x.TWO_STAGES[3], attributes)
    return x.program(phases, kind, more=more)


@pytest.mark.parametrize(
    ("programs", "cause"),
    [
        (
            with_cross_green('minDur="-1" maxDur="45"', more='<condition id="minDur:3" value="35"/>'),
            "condition",
        ),
        (with_cross_green('minDur="-1" maxDur="45"', "static"), "a negative minDur"),
        (with_cross_green('minDur="10" maxDur="45" next="4 3"'), "a choice of next phases"),
        (x.program([*x.TWO_STAGES[:5], ("oooooo", 2)]), "off in some phases only"),
        (x.program() + '<tlLogic id="x" programID="own"><param key="k" value="1"/></tlLogic>', "'k'"),
    ],
    ids=["condition", "negative", "choice", "off", "override"],
)
def test_a_program_that_is_not_understood_is_left_alone(tmp_path, programs, cause):
    scenario = scene(tmp_path, x.bus("b", JUST_LATE), x.traffic("n", 900), programs=programs)
    plain = plain_record(scenario)
    (record,) = run(scenario, "basic").result.signals
    assert x.switches(scenario) == plain and cause in record.left_alone


def test_the_program_of_the_network_gives_priority(tmp_path):
    scenario = x.junction(tmp_path, "", [x.bus(f"b{t}", t) for t in (0, 25, 50, 75)], "--end", "200")
    (record,) = run(scenario, "basic").result.signals
    assert not record.left_alone and record.extensions + record.early_greens > 0


def test_a_fixed_green_whose_bounds_are_equal_keeps_its_duration(tmp_path):
    phases = [*x.TWO_STAGES[:3], (*x.TWO_STAGES[3], 'minDur="30" maxDur="30"'), *x.TWO_STAGES[4:]]
    scenario = scene(tmp_path, x.bus("b", JUST_LATE), x.bus("c", 170), programs=x.program(phases))
    assert run(scenario, "basic").result.signals[0].extensions == 1
    assert {end - start for start, end in x.periods(scenario, x.NORTH, "G")} == {30}


def replace_program(lights, name):
    logic = next(logic for logic in lights.getAllProgramLogics("x") if logic.programID == "own")
    phases = [libsumo.trafficlight.Phase(p.duration, p.state, p.duration, 99) for p in logic.phases]
    lights.setProgramLogic("x", libsumo.trafficlight.Logic(name, 0, lights.getPhase("x"), phases))


@pytest.mark.parametrize(
    ("when", "change", "cause"),
    [
        (0, lambda lights: replace_program(lights, "new"), "in none of the scenario's files"),
        (0, lambda lights: replace_program(lights, "own"), "TraCI has changed"),
        (70, lambda lights: replace_program(lights, "own"), "TraCI"),
        (102, lambda lights: lights.setParameter("x", "cycleTime", "80"), "TraCI has changed"),
    ],
    ids=["new", "before attach", "after attach", "parameter"],
)
def test_a_program_that_traci_has_made_or_changed_is_left_alone(tmp_path, when, change, cause):
    scenario = scene(tmp_path, x.bus("b", 100), x.bus("c", JUST_LATE + 70))
    with x.running(scenario) as sumo:
        if not when:
            change(sumo.trafficlight)
        with sumo_busberth.attach(sumo, policy="none", priority="basic") as controller:
            for time in range(1, 300):
                sumo.simulationStep()
                if time == when:
                    change(sumo.trafficlight)
    assert cause in controller.summary()["signals"]["x"]["left_alone"]
    assert all(abs(end - start - 30) <= 1 for start, end in greens(scenario))


@BOTH
def test_a_bus_in_a_long_queue_does_not_lose_its_actuated_green(tmp_path, priority):
    buses = [x.bus(f"b{t}", t) for t in range(100, 700, 127)]
    demand = [*buses, x.traffic("w", 1030, 700), x.traffic("n", 600, 700)]
    scenario = x.junction(tmp_path, x.actuated(), demand, "--end", "1100")
    trips, lengths = [], []
    for mode in ("none", priority):
        outcome = run(scenario, mode)
        trips.append(sum(float(trip["duration"]) for name, trip in outcome.trips.items() if name[0] == "b"))
        busy = [end - start for start, end in greens(scenario) if 100 < start < 650]
        lengths.append(sum(busy) / len(busy))
    assert trips[1] <= trips[0]
    assert lengths[1] > 0.85 * lengths[0] or priority == "planned"  # which also shortens the cycle


def with_cross_traffic(folder, load, *more, stops=(), **settings):
    """What the signal shows while one bus comes under planned priority, and the run's notes."""
    scenario = scene(folder, x.bus("b", JUST_LATE + 76, load=load), *more, x.traffic("n", 700))
    result = scenario.run("none", settings=Settings(PLANNED, **settings), stops=stops).result
    return x.switches(scenario), " ".join(result.notes)


def test_a_pedestrian_does_not_empty_the_buses(tmp_path):
    walker = '<person id="p" depart="0"><walk edges="xs" arrivalPos="20"/></person>'
    shown, notes = with_cross_traffic(tmp_path, 0, walker)
    assert shown == with_cross_traffic(tmp_path, 30, walker)[0] != with_cross_traffic(tmp_path, 1, walker)[0]
    assert "counted 30 persons" in notes


def test_the_passengers_of_a_line_count_far_from_any_chosen_stop(tmp_path):
    for passengers in (1, 80):
        lines = {"w": LineSettings(passengers=passengers)}
        shown, notes = with_cross_traffic(tmp_path, 0, stops=["near_n"], lines=lines)
        assert shown == with_cross_traffic(tmp_path, passengers, stops=["near_n"])[0]
        assert "counted" not in notes


def test_the_error_in_dwells_holds_at_a_stop_that_is_not_chosen(tmp_path):
    scenario = scene(tmp_path, *(x.bus(f"b{t}", t, near=5 + t % 37) for t in range(0, 300, 50)))
    records = []
    for error in (0.0, 2.0):
        scenario.run(
            "none", settings=Settings(PLANNED, uncertainty=UncertaintySettings(error)), stops=["far_w"]
        )
        records.append(x.switches(scenario))
    assert records[0] != records[1]


class Spy:
    """Passes on the calls to one of SUMO's domains, and notes which were made of whom."""

    def __init__(self, domain, calls):
        self.domain, self.calls = domain, calls

    def __getattr__(self, name):
        def call(*arguments):
            self.calls.add((name, arguments[0].partition(".")[0] if arguments else ""))
            return getattr(self.domain, name)(*arguments)

        return call


@pytest.mark.parametrize("knowledge", ["exact", "operator"])
def test_an_operator_counts_cars_and_pedestrians_without_their_routes(tmp_path, monkeypatch, knowledge):
    phases = [x.TWO_STAGES[0], *x.TWO_STAGES[1:3], ("GrGrrG", 25), ("GrGrrr", 5), *x.TWO_STAGES[4:]]
    crowd = (
        '<personFlow id="p" begin="20" end="120" period="1" departPos="395">'
        '<walk from="ex" to="xe" arrivalPos="10"/></personFlow>'
    )
    calls, build = set(), traffic.SignalTraffic.__init__

    def spied_on(self, sumo, *arguments):
        stand_in = type("Sumo", (), {"__getattr__": lambda _, name: getattr(sumo, name)})()
        stand_in.vehicle, stand_in.person = Spy(sumo.vehicle, calls), Spy(sumo.person, calls)
        build(self, stand_in, *arguments)

    monkeypatch.setattr(traffic.SignalTraffic, "__init__", spied_on)
    settings = Settings(PLANNED, uncertainty=UncertaintySettings(knowledge=knowledge))

    def seconds(*others):
        scenario = scene(tmp_path, x.bus("b", JUST_LATE + 6, load=2), *others, programs=x.program(phases))
        return scenario.run("none", settings=settings).result.signals[0].extension_seconds

    assert seconds() > 0 == seconds(crowd) == seconds(*(x.traffic(arm, 750) for arm in "ns"))
    seen_in_the_street = {"getLaneID", "getLanePosition", "getAllowedSpeed", "getSpeed"}
    assert ({name for name, _ in calls} <= seen_in_the_street) == (knowledge == "operator")
