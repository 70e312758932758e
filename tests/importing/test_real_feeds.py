"""Agencies' own feeds, which are not ours to ship. SUMO_BUSBERTH_DATA names the folder that has them."""

import json
import os
from itertools import pairwise
from pathlib import Path

import pytest
from scenarios.plans import simulate

from sumo_busberth import import_feed
from sumo_busberth.inputs.fields import seconds
from sumo_busberth.scenarios.elements import read

FOLDER = Path(os.environ.get("SUMO_BUSBERTH_DATA", ""))
pytestmark = pytest.mark.skipif("SUMO_BUSBERTH_DATA" not in os.environ, reason="needs SUMO_BUSBERTH_DATA")


def trips_in(config):
    """The departure, the bus and the stops of each trip, as the route file has them."""
    for bus in read(config.with_suffix(".rou.xml")).iter("vehicle"):
        calls = bus.findall("stop")
        starts = [n for n, call in enumerate(calls) if call.get("tripId")]
        for first, following in pairwise([*starts, len(calls)]):
            last = following - (calls[following - 1].get("actType") == "end of trip")
            stops = [call.get("busStop").partition("#")[0] for call in calls[first : last + 1]]
            yield float(calls[first].get("until")), bus.get("id"), stops


@pytest.mark.parametrize("name", ["umich", "wmata-bus", "sao-paulo", "addison", "porto-alegre", "streets"])
def test_a_real_feed_gives_the_right_trips_blocks_and_stops_and_runs_to_the_end(tmp_path, name):
    osm = FOLDER / "porto-alegre" / "streets.osm.gz" if name == "streets" else None
    name = "porto-alegre" if osm else name
    right = json.loads((FOLDER / "gtfs" / "right_answers.json").read_text())[name]
    feed = FOLDER / ("porto-alegre/gtfs.zip" if name == "porto-alegre" else f"gtfs/{name}.zip")
    start, end = right["window"].split("-")
    choice = {"date": right["date"], "routes": right["route_id"], "start": start, "end": end}
    imported = import_feed(feed, **choice, osm=osm, out=tmp_path)
    trips = [trip for trip in trips_in(imported.config) if seconds(start, "") <= trip[0] < seconds(end, "")]
    directions = right["directions"].values()
    departures = [seconds(time, "") for direction in directions for time in direction["departures"]]
    assert sorted(trip[0] for trip in trips) == sorted(departures)
    for direction in directions:
        assert sum(stops == direction["stop_ids"] for _, _, stops in trips) == direction["main_pattern_trips"]
    if right["blocks_in_window"]:
        assert sorted({bus for _, bus, _ in trips}) == right["blocks_in_window"]
    assert not [note for note in imported.notes if "off its shape" in note or "not be placed" in note]
    visits, _ = simulate(imported.config)
    assert right["blocks_in_window"] or 0 <= len(visits) - right["most_trips_under_way_in_window"] <= 3
