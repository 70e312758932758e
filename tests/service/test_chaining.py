import math
import random
from itertools import combinations, pairwise

import pytest

from sumo_busberth.service.chaining import end_of, fewest_buses, start_of
from sumo_busberth.service.trips import PlannedStop, Trip


def trip(name, origin, start, destination, end, line="1"):
    return Trip(name, line, (PlannedStop(origin, until=start), PlannedStop(destination, due=end)))


def names(buses):
    return ["".join(leg.id for leg in bus) for bus in buses]


def stay(end, start):
    return 0 if end[1] == start[1] else math.inf


def on_a_line(end, start):
    return 5 * abs(int(end[1]) - int(start[1]))


@pytest.mark.parametrize("seed", range(30))
def test_the_fleet_is_as_small_as_the_most_trips_of_which_no_two_can_share_a_bus(seed):
    draw = random.Random(seed)
    trips = []
    for name in "abcdefghi":
        start, origin, destination = draw.randrange(60), draw.randrange(4), draw.randrange(4)
        end = start + 5 * abs(origin - destination) + draw.randrange(1, 9)
        trips.append(trip(name, str(origin), start, str(destination), end))

    def follows(a, b):
        return end_of(a) + on_a_line(("", a.destination), ("", b.origin)) <= start_of(b)

    buses = fewest_buses(trips, on_a_line)
    groups = (group for size in range(1, 10) for group in combinations(trips, size))
    apart = max(len(group) for group in groups if not any(follows(a, b) for a in group for b in group))
    assert len(buses) == apart
    assert sorted("".join(names(buses))) == list("abcdefghi")
    assert all(follows(*pair) for bus in buses for pair in pairwise(bus))


def test_the_first_bus_in_is_the_first_out():
    trips = [trip("a", "A", 0, "B", 600), trip("b", "A", 60, "B", 660)]
    trips += [trip("c", "B", 700, "A", 1300), trip("d", "B", 760, "A", 1400)]
    assert names(fewest_buses(trips, stay)) == ["ac", "bd"]


def test_a_bus_keeps_its_line_unless_a_change_saves_a_bus():
    trips = [
        trip("a", "A", 0, "B", 600),
        trip("b", "A", 60, "B", 660, "2"),
        trip("c", "B", 700, "A", 999, "2"),
    ]
    assert names(fewest_buses([*trips, trip("d", "B", 760, "A", 999)], stay)) == ["ad", "bc"]
    assert names(fewest_buses(trips[::2], stay)) == ["ac"]
