from dataclasses import replace
from itertools import pairwise
from statistics import correlation, fmean, pstdev

import pytest
from scenarios.plans import leg, link_times, plan_of, simulate

import sumo_busberth
from sumo_busberth.errors import InputError
from sumo_busberth.inputs.scenario_file import read_scenario_file
from sumo_busberth.scenarios.elements import read
from sumo_busberth.scenarios.generate import generate
from sumo_busberth.scenarios.parameters import ScenarioParams
from sumo_busberth.scenarios.plan import BusType, Dispatch, DwellRule, Link, Plan, RiderFlow, Stop, Variation
from sumo_busberth.scenarios.rounds import fleet_blocks
from sumo_busberth.scenarios.writer import redraw, write_scenario
from sumo_busberth.service.trips import END_OF_TRIP, Block

SEVEN = 7 * 3600


def dispatched(links, buses, **more):
    """One line over links of these lengths, running times and spreads."""
    stops = [f"s{n}" for n in range(len(links) + 1)]
    return Plan(
        tuple(map(Stop, stops)),
        tuple(
            Link(*pair, link[0], running=link[1], spread=link[2])
            for pair, link in zip(pairwise(stops), links, strict=True)
        ),
        dispatches=(Dispatch(leg("1", stops).trip("t", 0, 20, False), 0, 200 * buses, ((0, 200),)),),
        **more,
    )


def both_ways(**more):
    legs = [leg("1", "ABCD", timepoints="C"), leg("1", "DCBA")]
    flows = tuple(RiderFlow(*pair, ((0, 60),)) for pair in ("AC", "BD", "BA", "CB", "DA"))
    return plan_of(fleet_blocks(legs, 3, 240, (SEVEN, SEVEN + 1500), 60), 60, 12, flows=flows, **more)


def test_each_link_has_the_mean_and_spread_of_the_plan(tmp_path):
    links = [(400, 60, 0), (500, 100, 35), (200, 32, 7), (100, 45, 12), (1000, 85, 10)]
    plan = dispatched([(length, ((0, mean),), spread) for length, mean, spread in links], 300)
    visits, _ = simulate(write_scenario(plan, tmp_path).config)
    for times, (_, mean, spread) in zip(link_times(visits).values(), links, strict=True):
        seconds = [time for _, time in times]
        assert fmean(seconds) == pytest.approx(mean, abs=1 + 3 * spread / 300**0.5)
        assert pstdev(seconds) == pytest.approx(spread, rel=0.17, abs=0.5)
    routes = read(tmp_path / "scenario.rou.xml")
    assert set(routes.xpath("vehicle/stop[not(@parking)]/@duration")) == {"3"}, "nothing to read ahead"


def test_running_times_follow_the_day_and_carry_over(tmp_path):
    links = [(400, ((0, 70), (20_000, 110)), 0), (400, ((0, 80),), 12), (400, ((0, 80),), 12)]
    plan = dispatched(links, 200, variation=Variation(carry_over=0.5, traffic_duration=300))
    first, second, third = link_times(simulate(write_scenario(plan, tmp_path).config)[0]).values()
    assert fmean(time for start, time in first if start < 19_800) == pytest.approx(70, abs=1)
    assert fmean(time for start, time in first if start > 20_000) == pytest.approx(110, abs=1)
    assert correlation([x for _, x in second], [x for _, x in third]) == pytest.approx(0.5, abs=0.2)


def test_drivers_differ_and_start_late(tmp_path):
    plan = dispatched([(600, ((0, 90),), 0)], 150, variation=Variation(0.06, start_delay=40, start_spread=30))
    visits, _ = simulate(write_scenario(plan, tmp_path).config)
    assert pstdev(time for _, time in link_times(visits)["s0", "s1"]) == pytest.approx(0.06 * 90, rel=0.2)
    late = [float(of_bus[0].get("delay")) for of_bus in visits.values()]
    assert (fmean(late), pstdev(late)) == pytest.approx((40, 30), rel=0.2)


@pytest.mark.parametrize("overlap", [20, 100])
def test_no_arrival_is_written_that_lies_after_the_departure(overlap, tmp_path):
    trips = leg("1", "ABCD").trip("in", SEVEN, 0), leg("1", "DCBA").trip("out", SEVEN + 210 - overlap, 0)
    config = write_scenario(plan_of([Block("bus", trips)], variation=Variation(pacing=0.8)), tmp_path).config
    simulate(config)
    (turn,) = read(tmp_path / "scenario.rou.xml").xpath("vehicle/stop[@tripId='out']")
    assert float(turn.get("arrival")) == float(turn.get("until")) == SEVEN + 210 - overlap


def test_each_trip_has_its_own_pace_and_a_slow_one_counts_as_no_delay(tmp_path):
    trips = leg("1", "ABCD").trip("usual", SEVEN, 0), leg("1", "DCBA").trip("slow", SEVEN + 400, 0)
    config = write_scenario(plan_of([Block("bus", trips)], paces={"slow": 1.5}), tmp_path).config
    times = link_times(simulate(config)[0])
    assert (times["B", "C"][0][1], times["C", "B"][0][1]) == pytest.approx((60, 90), abs=3)
    visits = sumo_busberth.run(config, "none").table()
    assert visits["travel_delay"].iloc[-2:].tolist() == pytest.approx([0, 0], abs=3)


def test_a_block_is_one_vehicle_that_rests_keeps_its_timepoints_and_runs_dead(tmp_path):
    trips = (
        leg("1", "ABCD", 100, timepoints="C").trip("first", SEVEN, 0),
        leg("2", "DEE").trip("second", SEVEN + 330, 0),
        leg("1", "AB").trip("third", SEVEN + 900, 120),
    )
    plan = plan_of([Block("2", trips)], flows=(RiderFlow("D", "E", ((0, 40),), ("2",)),))
    visits, rides = simulate(write_scenario(plan, tmp_path).config)
    (bus,) = read(tmp_path / "scenario.rou.xml").iter("vehicle")
    names = ("busStop", "tripId", "line", "parking", "duration", "actType")
    assert [tuple(stop.get(name, "") for name in names) for stop in bus.iter("stop")] == [
        ("A", "first", "1", "true", "60", ""),
        ("B", "", "", "", "3", ""),
        ("C", "", "", "", "3", ""),
        ("D", "second", "2", "true", "30", ""),
        ("E", "", "", "", "3", ""),
        ("E", "", "", "", "3", END_OF_TRIP),
        ("A", "third", "1", "true", "120", ""),
        ("B", "", "", "", "3", END_OF_TRIP),
    ]
    left = [float(visit.get("ended")) - SEVEN for visit in visits["bus_2"]]
    assert (left[0], left[2], left[3], left[6]) == pytest.approx((0, 200, 330, 900), abs=1)
    assert left[1] < 70, "no bus waits for its time at an ordinary stop"
    assert rides


def test_nobody_boards_a_bus_that_goes_the_other_way_first(tmp_path):
    _, rides = simulate(write_scenario(both_ways(), tmp_path).config)
    assert len(rides) > 80
    assert max(float(ride.get("routeLength")) for ride in rides) < 3.2 * 400


def test_riders_stay_aboard_through_the_terminus_of_a_loop(tmp_path):
    blocks = fleet_blocks([leg("O", "ABCA")], 2, None, (600, 2400), 60)
    _, rides = simulate(
        write_scenario(plan_of(blocks, flows=(RiderFlow("C", "B", ((0, 90),)),)), tmp_path).config
    )
    assert len(rides) > 20
    assert all(float(ride.get("routeLength")) == pytest.approx(800, abs=30) for ride in rides)


def test_full_buses_delete_no_passenger(tmp_path):
    roomy = write_scenario(both_ways(), tmp_path / "roomy")
    written = write_scenario(both_ways(buses=BusType(capacity=5)), tmp_path / "full")
    assert (written.passengers, written.notes) == (roomy.passengers, ())
    _, rides = simulate(written.config, stranded=True)
    assert 0 < sum(float(ride.get("arrival")) > 0 for ride in rides) < written.passengers


@pytest.mark.parametrize(("headway", "wait"), [(600, 300), (1800, 180)])
def test_passengers_come_for_the_timetable_only_if_buses_are_rare(tmp_path, headway, wait):
    blocks = fleet_blocks([leg("1", "ABCA", 63)], 1, headway, (SEVEN, SEVEN + 7200), 60)
    _, rides = simulate(
        write_scenario(
            plan_of(blocks, flows=(RiderFlow("B", "C", ((0, 80),)),), dwell=DwellRule(3, 0.1)), tmp_path
        ).config
    )
    assert fmean(float(ride.get("waitingTime")) for ride in rides) == pytest.approx(wait, rel=0.15)


def test_ids_that_sumo_refuses_are_changed_and_names_stay(tmp_path):
    stops = ("Old Mill", "Old_Mill", "<天河 & Co>\x01")
    lines = ("taxi", "ANY", "taxi:1", "night bus")
    blocks = [
        Block(line, (leg(line, stops).trip(f"{line} 1", 900 + 99 * n, 0),)) for n, line in enumerate(lines)
    ]
    flows = tuple(RiderFlow(stops[0], stops[2], ((0, 60),), (line,)) for line in lines)
    config = write_scenario(plan_of(blocks, flows=flows), tmp_path).config
    assert len({ride.get("vehicle") for ride in simulate(config)[1]}) == 4
    about = read_scenario_file(config)
    assert about.stop_ids == {"Old Mill": "Old_Mill_", stops[2]: "_天河___Co__"}
    assert about.stop_names["Old_Mill_"] == "Old Mill"
    assert sorted(about.line_names.values()) == sorted(lines)


def test_a_busy_stop_gets_more_berths_and_a_link_that_is_too_fast_is_named(tmp_path):
    blocks = [
        Block(f"b{n}", (leg("1", "ABC" if n % 8 else "ABCDE").trip(f"t{n}", 40 * n, 0),)) for n in range(90)
    ]
    plan = plan_of(blocks, flows=(RiderFlow("B", "C", ((0, 500),)),))
    plan = replace(plan, links=(*plan.links[:-1], replace(plan.links[-1], running=((0, 10),))))
    written = write_scenario(plan, tmp_path)
    lengths = [
        float(stop.get("endPos")) - float(stop.get("startPos"))
        for stop in read(tmp_path / "scenario.add.xml")
    ]
    assert (lengths[1], lengths[3]) == (2 * 14.5, 14.5)
    assert "link 'D to E'" in written.notes[0]


@pytest.mark.parametrize("kind", ["plan", "stop"])
def test_a_seed_repeats_another_differs_and_an_edit_is_noticed(tmp_path, kind):
    def contents(config):
        return {path.name: path.read_bytes() for path in config.parent.iterdir()}

    if kind == "plan":
        config = write_scenario(both_ways(counted=(SEVEN, SEVEN + 900)), tmp_path / "first", 4).config
        assert read_scenario_file(config).counted == (SEVEN, SEVEN + 900)
    else:
        config = generate(ScenarioParams(duration=600, seed=4), tmp_path / "first")
    first, other = contents(config), redraw(config, 5, tmp_path / "other")
    assert contents(redraw(other, 4, tmp_path / "again")) == first
    same = {name.partition(".")[2] for name, content in contents(other).items() if content == first[name]}
    assert same == {"net.xml", "add.xml"}
    assert read_scenario_file(config.with_name("mine.sumocfg")) is None
    with config.with_suffix(".rou.xml").open("a") as file:
        file.write("<!-- my own buses -->")
    with pytest.raises(InputError, match=r"after the changes to file '\w+.rou.xml'"):
        redraw(config, 6, tmp_path / "edited")


def test_a_bus_that_drives_past_does_not_lock_the_queue_of_a_request_stop(tmp_path):
    """SUMO counts a passing bus as being in the stop, and then finds no room for the bus ahead of it."""
    flows = (RiderFlow("B", "C", ((0, 30),)), RiderFlow("A", "B", ((0, 90),)))
    plan = plan_of(fleet_blocks([leg("1", "ABC")], 60, 20, (0, 1200), 5), flows=flows, overtaking=False)
    stops = (plan.stops[0], Stop("B", berths=1, stay=(40, 5), on_request=True), plan.stops[2])
    visits, _ = simulate(write_scenario(replace(plan, stops=stops), tmp_path).config)
    assert 0.2 < fmean(of_bus[1].get("state") == "skippedOnDemand" for of_bus in visits.values()) < 0.8
