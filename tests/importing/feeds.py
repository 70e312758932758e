"""Small feeds, written for each test."""

import datetime as dt
import math
import zipfile

from sumo_busberth.inputs.gtfs.feed import read_feed
from sumo_busberth.inputs.gtfs.timetable import read_timetable
from sumo_busberth.scenarios.sources.feed.plan import Extras, plan_from_feed

TUESDAY = dt.date(2026, 2, 10)
WEEK = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
TIMES = "trip_id,arrival_time,departure_time,stop_id,stop_sequence,timepoint,pickup_type,drop_off_type\n"
TRIPS = "route_id,service_id,trip_id,block_id,shape_id\n"


def degrees(x, y):
    """The latitude and longitude of a place so many metres east and north of 50 N, 8 E."""
    return 50 + y / 111_229, 8 + x / 71_696


def stops(**places):
    rows = ("{0},Stop {0},{1:.7f},{2:.7f}\n".format(stop, *degrees(*xy)) for stop, xy in places.items())
    return "stop_id,stop_name,stop_lat,stop_lon\n" + "".join(rows)


def shapes(**lines):
    points = ((name, *degrees(*xy), n) for name, line in lines.items() for n, xy in enumerate(line))
    rows = ("{},{:.7f},{:.7f},{}\n".format(*point) for point in points)
    return "shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\n" + "".join(rows)


def service(*trips, minutes=2):
    """Each trip is "route id start stops [block [shape]]", such as "1 out 07:00 ABC"."""
    table, times = TRIPS, TIMES
    for trip in trips:
        route, name, start, calls, block, shape = [*trip.split(), "", ""][:6]
        table += f"{route},week,{name},{block.strip('-')},{shape}\n"
        for n, stop in enumerate(calls):
            time = "{:02}:{:02}:00".format(*divmod(int(start[:2]) * 60 + int(start[3:]) + minutes * n, 60))
            times += f"{name},{time},{time},{stop},{n},{int(n in (0, len(calls) - 1))},,\n"
    return {"trips": table, "stop_times": times}


def tables(**changes):
    """Route 1 runs from A to D and back on weekdays of 2026. A table that is None is left out."""
    usual = {
        "agency": "agency_name,agency_url,agency_timezone\nBuses,https://example.org,Europe/Berlin\n",
        "routes": "route_id,route_short_name,route_long_name,route_type\n1,,Harbour Line,3\n2,X2,,3\n",
        "calendar": WEEK + "week,1,1,1,1,1,0,0,20260101,20261231\n",
        "stops": stops(A=(0, 0), B=(400, 0), C=(1200, 0), D=(1600, 0), E=(1200, 500)),
        **service("1 out 07:00 ABCD", "1 back 07:10 DCBA"),
    }
    return {name: text for name, text in (usual | changes).items() if text is not None}


def write(folder, encoding="utf-8", inside="", **changes):
    path = folder / "feed.zip"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in tables(**changes).items():
            archive.writestr(f"{inside}{name}.txt", text.encode(encoding))
    return path


def timetable(path, hours=(0, math.inf), date=TUESDAY, routes=()):
    feed = read_feed(path)
    return read_timetable(feed, date, feed.choose(routes), tuple(3600 * hour for hour in hours))


def planned(path, routes=(), **extras):
    feed = read_feed(path)
    return plan_from_feed(
        feed, read_timetable(feed, TUESDAY, feed.choose(routes)), Extras(**extras), path.parent
    )
