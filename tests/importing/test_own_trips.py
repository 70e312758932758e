"""In plain SUMO, each trip of a feed keeps its own times, stays and boarding rules."""

from collections import defaultdict

import pytest
from importing.feeds import TIMES, TRIPS, service, stops, write
from scenarios.plans import simulate

import sumo_busberth as sb
from sumo_busberth.scenarios.elements import read

STOPS = stops(A=(0, 0), B=(600, 0), C=(1200, 0), D=(1800, 0))


def driven(config):
    """By trip, the arrival and the departure at each stop."""
    visits, _ = simulate(config)
    trips = defaultdict(dict)
    for bus in read(config.with_suffix(".rou.xml")).iter("vehicle"):
        trip = None
        for call, visit in zip(bus.iter("stop"), visits[bus.get("id")], strict=True):
            trip = call.get("tripId", trip)
            trips[trip][call.get("busStop")] = float(visit.get("started")), float(visit.get("ended"))
    return trips


@pytest.mark.parametrize("blocks", ["xxxx", "xyxy"], ids=["on one bus", "on buses of their own"])
def test_fast_and_slow_trips_on_one_street_each_take_their_own_time(tmp_path, blocks):
    table, times = TRIPS, TIMES
    for n in range(12):
        name, minutes = ("slow", 4) if n % 2 else ("fast", 2)
        start = f"{7 + n // 2:02}:{'01' if name == 'fast' else '16'}"
        trip = service(f"1 {name}{n} {start} ABCD {blocks[n % 4]}", minutes=minutes)
        table += trip["trips"].removeprefix(TRIPS)
        times += trip["stop_times"].removeprefix(TIMES)
    trips = driven(sb.import_feed(write(tmp_path, stops=STOPS, trips=table, stop_times=times)).config)
    for name, seconds in (("fast", 360), ("slow", 720)):
        taken = [at["D"][0] - at["A"][1] for trip, at in trips.items() if trip.startswith(name)]
        assert sum(taken) / len(taken) == pytest.approx(seconds, rel=0.15)


def test_a_stay_on_the_way_is_spent_at_its_stop_and_ends_no_trip(tmp_path):
    rows = "t,7:00:00,7:00:00,A,1\nt,7:02:00,7:02:40,B,2\nt,7:05:00,7:15:00,C,3\nt,7:17:00,7:17:00,D,4\n"
    periods = "trip_id,start_time,end_time,headway_secs\nt,7:00:00,7:30:00,300\n"
    path = write(
        tmp_path, stops=STOPS, trips=TRIPS + "1,week,t,,\n", stop_times=TIMES + rows, frequencies=periods
    )
    config = sb.import_feed(path).config
    trips = driven(config)
    assert {(at["B"][1] - at["B"][0], at["C"][1] - at["C"][0]) for at in trips.values()} == {(40, 600)}
    assert sum(at["C"][0] - at["A"][1] for at in trips.values()) / 6 == pytest.approx(300, abs=60)
    figures = sb.run(config, "none", report=False).figures
    assert (figures["trips"], figures["trip_time"]) == (6, pytest.approx(1020, abs=80))


@pytest.mark.parametrize(("rule", "count"), [("1,0", "loadedPersons"), ("0,1", "unloadedPersons")])
def test_nobody_gets_on_or_off_where_a_trip_forbids_it(tmp_path, rule, count):
    trips = service(*(f"1 t{n} 07:{5 * n:02} ABCD bus{n}" for n in range(12)))
    rows = trips["stop_times"].splitlines()
    barred = [f"t{n}" for n in range(1, 12, 2)]
    rows = [r[:-1] + rule if ",B," in r and r.partition(",")[0] in barred else r for r in rows]
    path = write(tmp_path, stops=STOPS, trips=trips["trips"], stop_times="\n".join(rows))
    visits, _ = simulate(sb.import_feed(path).config)
    at_b = [int(visits[f"bus{n}"][1].get(count)) for n in range(12)]
    assert sum(at_b[1::2]) == 0 < sum(at_b[::2])
