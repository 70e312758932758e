"""Real persons: they set the dwell and the weights, and none is left behind."""

import pytest
from cosim.street import FAR, STOP, both, bus, halt, rider, street

HOME = '<busStop id="home" lane="west_0" startPos="10" endPos="40"/>'
STOPS = STOP + FAR + HOME


def line(name, depart, duration=1, **more):
    return bus(name, depart, halt(duration), halt(1, "far"), line=name, **more)


def planned_service(outcome, name):
    visit = outcome.visit_of(name)
    return visit.planned_departure - visit.planned_arrival


def actual_service(outcome, name):
    stop = outcome.stop_of(name)
    return float(stop["ended"]) - float(stop["started"])


@pytest.mark.parametrize("lines", ["A", "ANY", "Z A"])
def test_dwell_is_predicted_from_those_who_wait_for_this_bus(tmp_path, lines):
    demand = [line("A", 0), *(rider(f"a{n}", 55, lines) for n in range(40))]
    demand += [rider(f"other{n}", 55, "B") for n in range(20)]
    _, controlled = both(street(tmp_path, demand, "--end", "200", stops=STOPS), stops=["stop"])
    assert controlled.visit_of("A").boarded == 40
    assert planned_service(controlled, "A") == pytest.approx(actual_service(controlled, "A"), abs=2)


def test_a_full_bus_takes_only_those_who_fit(tmp_path):
    demand = [line("A", 0, type="mini"), *(rider(f"a{n}", 65, "A") for n in range(50))]
    _, controlled = both(street(tmp_path, demand, "--end", "200", stops=STOPS), stops=["stop"])
    assert controlled.visit_of("A").boarded == 20
    assert planned_service(controlled, "A") == pytest.approx(actual_service(controlled, "A"), abs=2)


def test_those_aboard_set_the_weight_and_those_who_alight_the_dwell(tmp_path):
    demand = [bus("A", 1, halt(1, "home"), halt(1), halt(1, "far"), line="A", departSpeed=0)]
    demand += [rider(f"off{n}", 30, "A", to="stop", edge="west") for n in range(30)]
    demand += [rider(f"on{n}", 30, "A", edge="west") for n in range(10)]
    _, controlled = both(street(tmp_path, demand, stops=STOPS))
    visit = controlled.visit_of("A")
    assert (visit.alighted, visit.passengers) == (30, 40 - 30 / 2)
    assert planned_service(controlled, "A") == pytest.approx(actual_service(controlled, "A"), abs=2)


def test_those_who_alight_at_the_end_of_the_route_are_counted(tmp_path):
    demand = [bus("A", 1, halt(1, "home"), halt(1), line="A", route="west main kerb", arrivalPos=69)]
    demand += [rider(f"off{n}", 30, "A", to="stop", edge="west") for n in range(6)]
    _, controlled = both(street(tmp_path, demand, stops=STOPS))
    assert (controlled.visit_of("A").alighted, controlled.visit_of("A").status) == (6, "served")


@pytest.mark.parametrize("appear", [0, 45, 60, 75])
@pytest.mark.parametrize("start", [40, 10])
def test_nobody_is_left_behind_anywhere_on_the_platform(tmp_path, start, appear):
    dwells = (12, 30, 14, 25, 9, 20)
    demand = [line(f"b{n}", 9 * n, dwell, personNumber=5 * n) for n, dwell in enumerate(dwells)]
    for n in range(2, 6):
        demand += [rider(f"p{n}.{at}", at, f"b{n}", depart=appear) for at in (start + 1, 55, 68)]
    stops = STOPS.replace('startPos="40" endPos="69"', f'startPos="{start}" endPos="69"')
    controlled = street(tmp_path, demand, "--end", "400", stops=stops).run(stops=["stop"])
    calls = [controlled.stop_of(f"b{n}") for n in range(2, 6)]
    in_time = [int(call["loadedPersons"]) for call in calls if float(call["ended"]) > appear + 2]
    assert len(in_time) >= 3
    assert set(in_time) == {3}
    assert controlled.advised


@pytest.mark.parametrize("foreseen", [True, False])
def test_a_bus_sent_to_a_rear_berth_takes_those_who_wait_at_the_front(tmp_path, foreseen):
    berths = set()
    for depart in range(20, 30, 2):  # the second bus comes as the first one leaves
        person = rider("p", 68, "B", depart=0 if foreseen else depart + 36)
        demand = [line("A", 0, 20), line("B", depart, 15), person]
        outcome = street(tmp_path / str(depart), demand, "--end", "200", stops=STOPS).run(stops=["stop"])
        assert outcome.boardings == 1
        berths.add(outcome.visit_of("B").berth)
    assert berths == {1, 2}


def test_persons_who_walk_to_the_stop(tmp_path):
    walkers = """<personFlow id="p" begin="0" period="0.2" number="30" departPos="20">
        <walk from="kerb" busStop="stop"/><ride busStop="far" lines="A"/></personFlow>"""
    scenario = street(tmp_path, [walkers, line("A", 80)], "--pedestrian.model", "nonInteracting", stops=STOPS)
    _, controlled = both(scenario)
    assert controlled.visit_of("A").boarded == 30
    assert planned_service(controlled, "A") == pytest.approx(actual_service(controlled, "A"), abs=2)


def test_a_person_who_gets_off_and_on_again_counts_as_both(tmp_path):
    rides = '<ride from="west" busStop="stop" lines="A"/><ride busStop="far" lines="A"/>'
    demand = [f'<person id="p" depart="0" departPos="30">{rides}</person>']
    demand.append(bus("A", 1, halt(2, "home"), halt(10), halt(1, "far"), line="A", departSpeed=0))
    _, controlled = both(street(tmp_path, demand, "--end", "200", stops=STOPS), stops=["stop"])
    assert (controlled.visit_of("A").alighted, controlled.visit_of("A").boarded) == (1, 1)
