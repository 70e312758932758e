"""TIDES tables, written for each test."""

import csv
import datetime as dt
import math
import random

from sumo_busberth.scenarios.sources.feed.plan import Extras
from sumo_busberth.scenarios.sources.records.plan import choose, fitted_plan

MONDAY = dt.date(2026, 3, 2)


def stamp(date, seconds, zone="+01:00"):
    time = dt.datetime.combine(date, dt.time()) + dt.timedelta(seconds=round(seconds))
    return time.isoformat() + zone


def write(folder, visits, trips):
    folder.mkdir(exist_ok=True)
    for name, rows in (("stop_visits", visits), ("trips_performed", trips)):
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, list(dict.fromkeys(column for row in rows for column in row)))
            writer.writeheader()
            writer.writerows(rows)
    return folder


def trip(name, calls, date=MONDAY, **columns):
    """`calls` are (stop, arrival, departure) or (stop, arrival, departure, further columns)."""
    key = {"service_date": date, "trip_id_performed": name}
    visits = [
        key
        | {"trip_stop_sequence": number, "stop_id": stop}
        | {"actual_arrival_time": stamp(date, arrival), "actual_departure_time": stamp(date, departure)}
        | (more[0] if more else {})
        for number, (stop, arrival, departure, *more) in enumerate(calls, 1)
    ]
    return visits, key | {"route_id": "5", "vehicle_id": f"bus {name}"} | columns


def tables(trips):
    return [visit for visits, _ in trips for visit in visits], [row for _, row in trips]


def even(stops, start, step=90):
    return [(stop, start + step * n, start + step * n + 20) for n, stop in enumerate(stops)]


def busy_line(
    seed, days=3, stops=16, trips=40, headway=240, running=80, spread=20, fixed=12, each=3, late=40
):
    """A line without SUMO, whose dwell is a sum. Each link of each bus is drawn on its own."""
    draw, found = random.Random(seed), []
    sigma = math.sqrt(math.log(1 + (spread / running) ** 2))
    for day in range(days):
        date, left = MONDAY + dt.timedelta(day), {}
        for number in range(trips):
            time = 7 * 3600 + number * headway + draw.gauss(0, late)
            calls = [("s0", time - 60, time, {"boarding_1": 0})]
            for stop in range(1, stops):
                time += running * draw.lognormvariate(-(sigma**2) / 2, sigma)
                gap, boarded = max(0, time - left.get(stop, time - headway)), 0
                while stop < stops - 1 and (gap := gap - draw.expovariate(1 / 60)) > 0:
                    boarded += 1
                left[stop] = max(time, left.get(stop, 0))
                dwell = max(3, draw.gauss(fixed, 4)) + each * boarded
                calls.append((f"s{stop}", time, time + dwell, {"boarding_1": boarded, "distance": 450}))
                time += dwell
            found.append(trip(str(number), calls, date))
    return found


def spoil(visits, seed):
    """Loses 5% of the rows and 5% of the times, and garbles or repeats a few."""
    draw, spoiled = random.Random(seed), []
    for visit in (dict(visit) for visit in visits):
        chance, column = draw.random(), draw.choice(("actual_arrival_time", "actual_departure_time"))
        if chance < 0.05:
            continue
        if chance < 0.10:
            visit[column] = draw.choice(("", "NA"))
        elif chance < 0.11:
            visit[column] = stamp(visit["service_date"], draw.uniform(0, 3600))
        elif chance < 0.115:
            visit[column] = "error"
        spoiled += [visit] * (1 + (chance > 0.99))
    draw.shuffle(spoiled)
    return spoiled


def fitted(folder, feed=None, date=None, routes=(), hours=(0, math.inf), **extras):
    return fitted_plan(choose(folder, feed, date, routes, hours), Extras(**extras), folder)
