"""Who gets priority, and who does not. East and west have green from 0 s to 30 s of a cycle of 70 s."""

import csv
import json

import pytest
from lxml import etree
from signals import junction as x

import sumo_busberth
from sumo_busberth.cli.main import main
from sumo_busberth.control.settings import ControlSettings, LineSettings, Settings, SignalSettings
from sumo_busberth.control.snapshot import Decision
from sumo_busberth.control.stop.plan.planner import PlanningStats
from sumo_busberth.cosim import session

JUST_LATE, IN_THE_RED = 75, 100
"""Departures of a bus that reaches the line 4 s after the end of a green, and 11 s before the next."""
BOTH = pytest.mark.parametrize("priority", ["basic", "planned"])


def scene(folder, *demand, programs=None):
    return x.junction(folder, programs or x.program(), demand, "--end", "400")


def run(scenario, priority, policy="none", stops=(), **signals):
    settings = Settings(ControlSettings(solver="dp", priority=priority), signals=SignalSettings(**signals))
    return scenario.run(policy, settings=settings, stops=stops)


def plain_record(scenario):
    scenario.plain()
    return x.switches(scenario)


def greens(scenario):
    return x.periods(scenario, x.WEST, "G")


@pytest.mark.parametrize("policy", ["none", "punctual"])
def test_without_priority_the_signal_does_what_it_does_in_plain_sumo(tmp_path, policy):
    buses = [x.bus(f"b{t}", t, near=15) for t in range(0, 200, 13)]
    scenario = scene(tmp_path, *buses, x.traffic("n", 400), programs=x.program(offset=23))
    plain = plain_record(scenario)
    assert not run(scenario, "none", policy).result.signals
    assert x.switches(scenario) == plain


@BOTH
def test_a_green_is_extended_for_a_bus_that_would_just_miss_it(tmp_path, priority):
    scenario = scene(tmp_path, x.bus("b", JUST_LATE))
    outcome = run(scenario, priority, stops=["near_n"])  # its own stop is not even watched
    _, (start, end), *later = greens(scenario)
    assert start == 70 and 103 <= end <= 112 and later[-1] == (350, 380)
    assert outcome.trips["b"]["waitingCount"] == "0"
    (record,) = outcome.result.signals
    assert (record.buses, record.extensions, record.extension_seconds) == (1, 1, end - 100)


@BOTH
def test_a_green_comes_early_for_a_bus_that_would_wait(tmp_path, priority):
    scenario = scene(tmp_path, x.bus("b", IN_THE_RED))
    outcome = run(scenario, priority)
    assert 120 <= greens(scenario)[2][0] <= 128 and greens(scenario)[-1] == (350, 380)
    assert outcome.trips["b"]["waitingCount"] == "0"
    assert outcome.result.signals[0].early_greens >= 1


def test_a_signal_says_when_it_gives_priority(tmp_path):
    scenario, times = scene(tmp_path, x.bus("b", JUST_LATE)), []
    with x.running(scenario) as sumo:
        run = session.Session(sumo, (), Settings(ControlSettings("none", priority="basic")), tracks=False)
        while run.time < 200:
            sumo.simulationStep()
            run.step()
            times += [run.time] * (run.signals.giving_priority() == ["x"])
    assert JUST_LATE <= times[0] < 100 and 100 < times[-1] < greens(scenario)[1][1]


def test_the_new_greens_reach_the_arrival_windows(tmp_path):
    scenario = scene(tmp_path, x.bus("b", JUST_LATE))
    visit = run(scenario, "planned", "punctual").visit_of("b", "far_w")
    assert visit.arrival < 120 and visit.planned_arrival == pytest.approx(visit.arrival, abs=3)


def test_planned_weighs_a_bus_against_the_cars_that_would_wait(tmp_path):
    def shift(load, priority):
        cars = (x.traffic(arm, 750) for arm in "ns")
        scenario = scene(tmp_path, x.bus("b", JUST_LATE + 70 + 6, load=load), *cars)
        return run(scenario, priority).result.signals[0].extension_seconds

    assert shift(1, "planned") == 0 < shift(1, "basic")
    assert shift(80, "planned") > 0


def test_planned_counts_the_pedestrians_who_would_wait(tmp_path):
    phases = [x.TWO_STAGES[0], *x.TWO_STAGES[1:3], ("GrGrrG", 25), ("GrGrrr", 5), *x.TWO_STAGES[4:]]
    crowd = (
        '<personFlow id="p" begin="20" end="120" period="1" departPos="395">'
        '<walk from="ex" to="xe" arrivalPos="10"/></personFlow>'
    )

    def shift(*more):
        scenario = scene(tmp_path, x.bus("b", JUST_LATE + 5, load=4), *more, programs=x.program(phases))
        return run(scenario, "planned").result.signals[0].extension_seconds

    assert shift(crowd) == 0 < shift()


@pytest.mark.parametrize(("dwell", "extended"), [(10, True), (45, False)])
def test_planned_knows_when_a_bus_will_leave_a_near_side_stop(tmp_path, dwell, extended):
    scenario = scene(tmp_path, x.bus("b", 56, near=dwell))
    outcome = run(scenario, "planned")
    assert (greens(scenario)[1][1] > 100) == extended
    assert float(outcome.trips["b"]["waitingTime"]) == 0


def test_planned_gives_nothing_to_a_bus_whose_berth_is_taken(tmp_path):
    scenario = scene(tmp_path, x.bus("long", 50, far=90), x.bus("b", JUST_LATE))
    plain = plain_record(scenario)
    run(scenario, "planned")
    assert x.switches(scenario) == plain


def test_planned_gives_nothing_to_a_bus_that_must_wait_for_its_timetable(tmp_path):
    scenario = scene(tmp_path, x.bus("b", JUST_LATE).replace('duration="5"', 'duration="5" until="200"'))
    plain = plain_record(scenario)
    run(scenario, "planned")
    assert x.switches(scenario) == plain


def test_planned_gives_nothing_to_a_bus_that_the_policy_gives_no_weight(tmp_path, monkeypatch):
    class WillHold:
        holds, attends, stats, notes = True, None, PlanningStats(), list

        def decide(self, snapshot):
            return Decision(weights={"b": 0.0})

    monkeypatch.setattr(session, "make_policy", lambda *_: WillHold())
    scenario = scene(tmp_path, x.bus("b", JUST_LATE))
    plain = plain_record(scenario)
    run(scenario, "planned", "punctual")
    assert x.switches(scenario) == plain


@BOTH
def test_an_actuated_signal_gives_priority_within_its_own_limits(tmp_path, priority):
    buses = [x.bus(f"b{t}", t) for t in range(20, 330, 61)]
    scenario = scene(tmp_path, *buses, x.traffic("n", 700), x.traffic("s", 700), programs=x.actuated())
    losses = [
        sum(float(trip["timeLoss"]) for name, trip in run(scenario, mode).trips.items() if name[0] == "b")
        for mode in ("none", priority)
    ]
    assert losses[1] < 0.8 * losses[0]
    assert all(
        10 <= end - start <= 45 for link in (x.WEST, x.NORTH) for start, end in x.periods(scenario, link, "G")
    )


@pytest.mark.parametrize(
    ("programs", "cause"),
    [
        (x.nema(), "its program is NEMA"),
        (x.actuated(kind="delay_based"), "its program is delay-based"),
        (x.actuated(more='<param key="coordinated" value="true"/>'), "its program has the parameter"),
        (x.program([(state, min(time, 8)) for state, time in x.TWO_STAGES[:3]]), "none of its greens"),
    ],
    ids=["NEMA", "delay-based", "coordinated", "short"],
)
def test_a_signal_that_cannot_be_handled_is_left_alone_and_named(tmp_path, programs, cause):
    scenario = scene(tmp_path, x.bus("b", JUST_LATE), programs=programs)
    plain = plain_record(scenario)
    notes = run(scenario, "basic").result.notes
    assert x.switches(scenario) == plain
    assert any(note.startswith(f"Priority left signal 'x' alone: {cause}") for note in notes)


@pytest.mark.parametrize("readable", [True, False])
def test_priority_needs_the_files_that_may_switch_programs(tmp_path, readable):
    scenario = scene(tmp_path, x.bus("b", JUST_LATE))
    (tmp_path / "more.xml").write_text("<additional/>")
    scenario.config.write_text(scenario.config.read_text().replace("x.add.xml", "x.add.xml, more.xml"))
    with x.running(scenario) as sumo:
        if not readable:
            (tmp_path / "more.xml").unlink()
        with sumo_busberth.attach(sumo, policy="none", priority="basic") as controller:
            for _ in range(120):
                sumo.simulationStep()
    record = controller.summary()["signals"]["x"]
    assert (record["extensions"], "could not be read" in record["left_alone"]) == (readable, not readable)


def test_a_signal_is_on_its_offset_when_its_program_changes(tmp_path):
    programs = x.program() + x.program(offset=35, name="other") + x.switch_at(453, "other")
    buses = [x.bus(f"b{t}", t) for t in range(5, 800, 70)] + [x.bus(f"c{t}", t) for t in range(30, 800, 70)]
    scenario = x.junction(tmp_path, programs, buses, "--end", "900")
    plain = plain_record(scenario)
    assert not run(scenario, "basic").result.signals[0].left_alone
    ours = x.switches(scenario)
    for start, end, same in ((0, 200, False), (380, 520, True), (560, 900, False)):
        assert ([r for r in ours if start < r[0] < end] == [r for r in plain if start < r[0] < end]) == same


@pytest.mark.parametrize("detach_at", [90, 102, 108, 120])
def test_a_signal_returns_to_its_offset_after_detach(tmp_path, detach_at):
    scenario = scene(tmp_path, x.bus("b", JUST_LATE + 6), x.bus("c", IN_THE_RED))
    plain = plain_record(scenario)
    with x.running(scenario) as sumo:
        controller = sumo_busberth.attach(sumo, policy="none", priority="basic", signals="x")
        for time in range(400):
            if time == detach_at:
                controller.detach()
            sumo.simulationStep()
        assert sumo.trafficlight.getProgram("x") == "own"
        assert not sumo.simulation.getParameter("", "sumo-busberth-signal.x")
    ours = x.switches(scenario)
    assert (ours != plain) == (detach_at > 100)
    assert [row for row in ours if row[0] > 180] == [row for row in plain if row[0] > 180]


@pytest.mark.parametrize("when", [10, 85])
def test_a_signal_that_the_user_drives_is_left_alone_and_named(tmp_path, when):
    scenario = scene(tmp_path, x.bus("b", JUST_LATE + 5), x.bus("c", JUST_LATE + 145))
    with (
        x.running(scenario) as sumo,
        sumo_busberth.attach(sumo, policy="none", priority="basic") as controller,
    ):
        for time in range(400):
            if time == when:
                sumo.trafficlight.setPhaseDuration("x", 4)
            sumo.simulationStep()
    assert all(end - start == 30 for start, end in greens(scenario) if start > when)
    assert any(end == when + 4 for _, end in greens(scenario))
    assert (
        "Priority left signal 'x' alone: your own TraCI commands drive it." in controller.summary()["notes"]
    )


def test_run_reports_the_priority_and_checks_the_choice_of_signals(tmp_path, capsys):
    words = ["run", "-c", str(scene(tmp_path, x.bus("b", JUST_LATE)).config), "--policy", "none"]
    assert main([*words, "--priority", "basic", "--signal", "x", "--out", str(tmp_path / "out")]) == 0
    assert "Basic priority under policy none" in capsys.readouterr().out
    assert "Basic priority under policy none" in (tmp_path / "out/report.html").read_text()
    summary = json.loads((tmp_path / "out/summary.json").read_text())
    (row,) = csv.DictReader((tmp_path / "out/signals.csv").read_text().splitlines())
    assert (
        summary["priority"] == "basic"
        and summary["signals"]["x"]["extensions"] == int(row["extensions"]) == 1
    )
    for more, message in (
        (["--priority", "basic", "--signal", "X"], "Did you mean 'x'?"),
        (["--signal", "x"], "basic or planned"),
    ):
        assert main([*words, *more, "--out", str(tmp_path / "refused")]) == 2
        assert message in capsys.readouterr().err


def trip_times(folder):
    return {
        row["policy"]: float(row["trip_time"])
        for row in csv.DictReader((folder / "runs.csv").read_text().splitlines())
    }


def test_compare_keeps_plain_sumo_plain(tmp_path):
    config = scene(tmp_path, x.bus("b", JUST_LATE)).config
    words = [
        "compare",
        "-c",
        str(config),
        "--solver",
        "dp",
        "--no-report",
        "--workers",
        "1",
        "--priority",
        "planned",
    ]
    assert main([*words, "--out", str(tmp_path / "out")]) == 0
    times = trip_times(tmp_path / "out")
    assert list(times) == ["none", "punctual"] and times["punctual"] < times["none"] - 30


def test_a_study_of_policy_none_sets_priority_beside_plain_sumo(tmp_path):
    scene(tmp_path, x.bus("b", JUST_LATE))
    study = 'policies = ["none"]\nseeds = 1\n[sumo]\nconfig = "x.sumocfg"\n[control]\npriority = "basic"\n'
    (tmp_path / "study.toml").write_text(study + '[signals]\nonly = ["x"]\n')
    assert (
        main(["batch", str(tmp_path / "study.toml"), "--workers", "1", "--out", str(tmp_path / "out")]) == 0
    )
    times = trip_times(tmp_path / "out")
    assert list(times) == ["none", "none+basic"] and times["none+basic"] < times["none"] - 30


def test_corridor_holds_and_priority_work_in_the_same_run(tmp_path):
    departures = [0, 120, 240, 360, 385, 600, 720, 840]
    buses = [x.bus(f"b{t}", t, load=3, near=5) for t in departures]
    riders = (
        '<personFlow id="p" begin="0" end="840" period="5" departPos="350">'
        '<ride from="wx" busStop="far_w" lines="w"/></personFlow>'
    )
    scenario = x.junction(tmp_path, x.program(), [*buses, riders, x.traffic("n", 200, 900)], "--end", "1200")
    alone, together = (run(scenario, priority, "corridor") for priority in ("none", "planned"))
    (record,) = together.result.signals
    assert record.buses == len(buses) and record.extensions + record.early_greens > 0
    assert together.boardings == alone.boardings and together.calls == alone.calls

    def journeys(outcome):
        rides = outcome.records("tripinfo", "ride")
        return sum(float(ride["waitingTime"]) + float(ride["duration"]) for ride in rides)

    assert journeys(together) < journeys(alone)
    assert together.visit_of("b385", "near_w").held > 5


def test_a_bus_waits_out_a_red_in_its_berth_only_without_priority(tmp_path):
    scenario = scene(tmp_path, x.bus("b", 70, load=3, near=5))
    network = etree.parse(tmp_path / "x.net.xml")
    network.find(".//lane[@id='wx_1']").attrib.update({"allow": "bus"})
    del network.find(".//lane[@id='wx_1']").attrib["disallow"]
    network.write(tmp_path / "x.net.xml")

    def held(priority):
        control, line = (
            ControlSettings(solver="dp", priority=priority),
            LineSettings(headway=300, boardings=60),
        )
        outcome = scenario.run("corridor", settings=Settings(control, lines={"w": line}), stops=())
        return outcome.visit_of("b", "near_w").held

    assert held("none") > 15
    assert held("basic") == 0
