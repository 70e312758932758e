"""Inputs and results as the paper prints them (CC BY). No figure of ours comes from the results."""

from sumo_busberth.scheduling import Bus, Policy, Problem

MODELS: dict[str, Policy] = {"M0": "fcfs", "M1": "delay", "M2": "punctual"}

# Service time, passengers, earliest and latest arrival, scheduled departure.
_TABLE_2 = {
    1: (
        (18, 17, 11, 87, 12),
        (5, 16, 14, 108, -261),
        (16, 17, 15, 119, 0),
        (7, 18, 17, 130, -231),
        (24, 15, 19, 152, -218),
        (8, 17, 22, 173, -190),
    ),
    2: (
        (23, 24, 11, 87, -290),
        (9, 7, 14, 108, -287),
        (31, 27, 15, 119, -244),
        (9, 10, 17, 130, -241),
        (32, 18, 19, 152, -190),
        (11, 14, 22, 173, -188),
    ),
    3: (
        (28, 16, 8, 62, -254),
        (8, 16, 9, 72, -242),
        (37, 18, 12, 90, -185),
        (11, 14, 14, 108, -282),
        (42, 15, 27, 209, -132),
        (12, 21, 29, 227, -123),
    ),
}
SCENARIOS = {
    number: Problem(tuple(Bus(str(bus), *row, hold=row[-1]) for bus, row in enumerate(rows, 1)))
    for number, rows in _TABLE_2.items()
}

TABLE_3_MS = {1: 12.6, 2: 18.5, 3: 26.3, 4: 45.4, 5: 64.1, 6: 77.8}

TABLE_4 = {
    "M0": ((310, 301, 301, 401, 313, 307), 22.17),
    "M1": ((347, None, None, 327, 302, None), 12.67),
    "M2": ((347, None, None, 327, None, None), 12.33),
}
"""Departure minus scheduled departure of each bus, None if on time; and the mean lateness."""
