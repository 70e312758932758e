"""Passengers, whole bus trips and the other traffic, against SUMO's own outputs."""

import csv
from itertools import pairwise
from statistics import fmean, pstdev

import libsumo
import pytest
from cosim.street import FAR, STOP, Outcome, bunch, bus, cars, halt, rider, street
from lxml import etree

import sumo_busberth
from sumo_busberth.control.settings import MeasureSettings, Settings
from sumo_busberth.cosim import runner
from sumo_busberth.cosim.spec import RunSpec
from sumo_busberth.results.files import write_run
from sumo_busberth.results.measures import run_figures, summarise

FIRST = '<busStop id="first" lane="west_0" startPos="100" endPos="130" personCapacity="50"/>'
END = 420
ENTRIES = (10, 40, 130, 170, 260, 385)


def person(name, depart, *plan):
    return f'<person id="{name}" depart="{depart}">{"".join(plan)}</person>'


def ride(to, lines="L"):
    return f'<ride busStop="{to}" lines="{lines}"/>'


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    """Small buses that fill up, changes of bus, walks, and a run that ends with everyone in mid-journey."""
    calls = halt(5, "first"), halt(5), halt(5, "far")
    demand = [bus(f"b{time}", time, *calls, type="mini", personNumber=14) for time in ENTRIES]
    demand += [bus("other", 150, *calls[1:], line="M"), bus("express", 45, calls[2], line="X")]
    demand += [person(f"p{time}", time, halt(0, "first"), ride("far")) for time in range(0, END, 11)]
    demand += [
        person("changes", 1, halt(0, "first"), ride("stop"), ride("far", "M")),
        person("rejoins", 2, halt(0, "first"), ride("stop"), ride("far", "ANY")),
        person("walks_on", 3, halt(0, "first"), ride("stop"), '<walk edges="kerb" arrivalPos="70"/>'),
        person("walks_up", 4, '<walk edges="kerb" busStop="stop"/>', ride("far", "M")),
        rider("stranded", 50, lines="none"),
        cars(13, END, name="along", departLane=1),
        cars(29, END, route="side up bypass", name="across"),
        cars(37, END, route="back", name="elsewhere"),
    ]
    options = "--end", str(END), "--tripinfo-output.write-unfinished"
    return street(tmp_path_factory.mktemp("town"), demand, *options, stops=FIRST + STOP + FAR)


def sumos_figures(outcome, occupancy=1.3):
    times = "waitingTime", "depart", "arrival", "duration"
    rides = [{key: float(r[key]) for key in times} for r in outcome.records("tripinfo", "ride")]
    done = [r for r in rides if r["arrival"] >= 0]
    trips = outcome.trips
    spent = {name: float(trip["duration"]) + float(trip["departDelay"]) for name, trip in trips.items()}
    lost = {
        name: float(trip["timeLoss"]) + float(trip["departDelay"])
        for name, trip in trips.items()
        if float(trip["arrival"]) >= 0
    }
    groups = {kind: [s for name, s in lost.items() if name.startswith(kind)] for kind in ("al", "ac", "el")}
    seconds = sum(max(0, r["waitingTime"]) + max(0, r["duration"]) for r in rides)
    seconds += sum(14 * s if name[0] == "b" else occupancy * s * ("." in name) for name, s in spent.items())
    return {
        "rides": len(done),
        "wait_time": fmean(r["waitingTime"] for r in done),
        "ride_time": fmean(r["duration"] for r in done),
        "journey_time": fmean(r["waitingTime"] + r["duration"] for r in done),
        "still_waiting": sum(r["depart"] < 0 <= r["waitingTime"] for r in rides),
        "under_way": sum(r["arrival"] < 0 <= r["depart"] for r in rides),
        "trip_time": fmean(spent[name] for name in lost if "." not in name),
        "along_delay": fmean(groups["al"]),
        "cross_delay": fmean(groups["ac"]),
        "car_delay": fmean(groups["al"] + groups["ac"] + groups["el"]),
        "person_hours": seconds / 3600,
    }


@pytest.mark.parametrize(("policy", "step"), [("none", "1"), ("punctual", "0.5")])
def test_the_figures_are_those_of_sumos_own_outputs(town, policy, step):
    settings = Settings(measures=MeasureSettings(car_occupancy=2)).with_policy(policy)
    outcome = town.run(policy, "--step-length", step, settings=settings)
    theirs, ours = sumos_figures(outcome, occupancy=2), run_figures(outcome.result)
    assert {name: ours[name] for name in theirs} == pytest.approx(theirs)
    assert min(ours["still_waiting"], ours["under_way"], ours["left_behind"]) > 1
    walks = [float(walk["timeLoss"]) for walk in outcome.records("tripinfo", "walk")]
    assert ours["walk_delay"] == pytest.approx(fmean(walks))
    assert not outcome.result.notes


@pytest.mark.parametrize("detaches", [False, True])
def test_attach_gives_the_same_figures_without_any_output(town, detaches):
    folder, words = town.arguments()
    libsumo.start(["sumo", *words])
    controller = sumo_busberth.attach(libsumo, policy="none")
    for _ in range(END - 7 * detaches):
        libsumo.simulationStep()
    if detaches:
        controller.detach()
    libsumo.close()
    theirs, ours = sumos_figures(Outcome(folder)), controller.summary()["figures"]
    for name, value in theirs.items():
        assert ours[name] == pytest.approx(value, abs=0.15 if name.endswith("delay") else 1e-6), name


def test_those_who_wait_are_known_even_once_sumo_has_closed(town):
    libsumo.start(["sumo", *town.arguments()[1]])
    controller = sumo_busberth.attach(libsumo, policy="none")
    for _ in range(100):
        libsumo.simulationStep()
    assert controller.summary()["figures"]["still_waiting"] > 0
    libsumo.simulationStep()
    libsumo.vehicle.remove("b40")
    libsumo.simulationStep()
    libsumo.close()
    summary = controller.summary()
    assert summary["figures"]["still_waiting"] > 0
    assert summary["figures"]["buses_removed"] == 1
    assert "detach()" in summary["notes"][0]


def test_headways_and_trips_by_line_and_stop(town, tmp_path):
    outcome = town.run("none")
    write_run(outcome.result, tmp_path)
    rows = list(csv.DictReader((tmp_path / "headways.csv").read_text().splitlines()))
    assert [(row["line"], row["stop"]) for row in rows] == [("L", "first"), ("L", "stop"), ("L", "far")]
    times = [float(s["started"]) for s in outcome.stops if s["busStop"] == "far" and s["id"][0] == "b"]
    gaps = [later - earlier for earlier, later in pairwise(sorted(times))]
    summary = summarise(outcome.result)
    assert summary["stops"]["far"]["headway_cv"] == pytest.approx(pstdev(gaps) / fmean(gaps))
    assert summary["lines"]["L"]["trips"] == len(ENTRIES)
    assert len((tmp_path / "trips.csv").read_text().splitlines()) == 1 + len(ENTRIES) + 2


def test_the_persons_of_a_loaded_state_keep_their_waits(tmp_path):
    demand = [bus("b", 0, halt(5), halt(5, "far")), rider("rides", 60), rider("waits", 60, depart=50)]
    state = str(tmp_path / "state.xml")
    scenario = street(tmp_path, demand, "--end", "90", stops=STOP + FAR)
    whole = scenario.run(
        "none", "--save-state.times", "55", "--save-state.files", state, "--save-state.transportables"
    )
    words = "-c", str(scenario.config), "--load-state", state, "--begin", "55", "--end", "90"
    rest = runner.run(RunSpec(words, settings=Settings().with_policy("none"), quiet=True))
    before, after = ([(r.since, r.boarded, r.ended) for r in run.rides] for run in (whole.result, rest))
    assert len(before) == 2 and after == before


def test_unnamed_buses_with_other_stops_are_other_lines(tmp_path):
    calls = halt(5, "first"), halt(5), halt(5, "far")
    demand = [bus("all", 0, *calls, line=None), bus("express", 30, *calls[::2], line=None)]
    result = street(tmp_path, demand, stops=FIRST + STOP + FAR).run("none").result
    assert [trip.line for trip in result.trips] == ["first to far (2)", "first to far"]


def test_only_a_bus_that_suits_a_person_leaves_them_behind(tmp_path):
    calls = halt(5), halt(5, "far")
    demand = [bus("full", 0, *calls, type="mini", personNumber=19), bus("roomy", 100, *calls)]
    demand += [bus("short", 30, calls[0], line="S"), bus("foreign", 60, *calls, line="M")]
    demand += [rider(f"p{index}", 62 + index) for index in range(3)] + [rider("late", 65, depart=60)]
    figures = run_figures(street(tmp_path, demand, stops=STOP + FAR).run("none").result)
    assert (figures["rides"], figures["left_behind"], figures["still_waiting"]) == (4, 2, 0)


def test_riders_who_enter_aboard_wait_for_nothing(tmp_path):
    scenario = street(tmp_path, [bus("b", 5, halt(5), halt(5, "far"), personNumber=3)], stops=STOP + FAR)
    routes = etree.parse(tmp_path / "street.rou.xml")
    aboard = '<person id="p" depart="triggered"><ride from="west" busStop="stop" lines="b"/></person>'
    routes.getroot().append(etree.fromstring(aboard))
    routes.write(tmp_path / "street.rou.xml")
    outcome = scenario.run("none")
    figures, riding = run_figures(outcome.result), float(outcome.records("tripinfo", "ride")[0]["duration"])
    assert (figures["wait_time"], figures["journey_time"]) == (0, riding)
    assert figures["journey_time_all"] == (riding + 3 * float(outcome.trips["b"]["duration"])) / 4


def test_buses_that_call_at_no_chosen_stop_are_in_figures_of_their_own(tmp_path):
    demand = [*bunch(), bus("through", 12, halt(5, "far")), bus("away", 0, halt(5, "far"), route="east")]
    outcome = street(tmp_path, demand, stops=STOP + FAR).run(stops=["stop"])
    figures = run_figures(outcome.result)
    for name, measure in (("through", "through_delay"), ("away", "other_bus_delay")):
        trip = outcome.trips[name]
        assert figures[measure] == pytest.approx(float(trip["timeLoss"]) + float(trip["departDelay"]))
    assert figures["through_delay"] > 30
    assert figures["journey_time"] is figures["car_delay"] is None


def test_the_load_of_a_bus_that_cannot_enter_counts_while_it_waits(tmp_path):
    entry = '<busStop id="entry" lane="west_0" startPos="0" endPos="14"/>'
    demand = [
        bus("blocker", 0, halt(900, "entry"), departSpeed=0),
        bus("full", 40, halt(5), personNumber=50),
    ]
    scenario = street(tmp_path, demand, "--end", "400", stops=entry + STOP, lanes=1)
    figures = run_figures(scenario.run("none").result)
    assert figures["buses_not_entered"] == 1
    assert figures["person_hours"] == pytest.approx(50 * 360 / 3600, abs=0.02)
