"""Runs a scenario of ours in plain SUMO, and gives its trips in the form that records have."""

import datetime as dt
import subprocess
import tempfile
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from sumo_busberth.cosim.launch.install import binary
from sumo_busberth.errors import BusBerthError
from sumo_busberth.inputs.scenario_file import read_scenario_file
from sumo_busberth.inputs.tides.records import RecordedTrip, RecordedVisit
from sumo_busberth.scenarios.elements import read
from sumo_busberth.scenarios.fitting.passages import Passages
from sumo_busberth.scenarios.fitting.patterns import Pattern
from sumo_busberth.scenarios.writer import redraw
from sumo_busberth.service.trips import END_OF_TRIP


def _simulated_trips(config: Path, output: Path, day: dt.date) -> Iterator[RecordedTrip]:
    about = read_scenario_file(config)
    assert about is not None
    stops, lines = ({sumo: own for own, sumo in ids.items()} for ids in (about.stop_ids, about.line_ids))
    made = defaultdict(list)
    for call in read(output):
        made[call.get("id")].append(call)
    for bus in read(config.with_suffix(".rou.xml")).iter("vehicle"):
        trip = None
        for planned, call in zip(bus.findall("stop"), made[bus.get("id")], strict=False):
            stop, due = planned.get("busStop", ""), planned.get("until") or planned.get("arrival") or "nan"
            times = float(call.get("started", "")), float(call.get("ended", "")), float(due)
            visit = RecordedVisit(0, stops.get(stop, stop), *times, timepoint="until" in planned.attrib)
            visit.boarded = float(call.get("loadedPersons", 0))
            if trip:
                trip.visits.append(replace(visit, boarded=0) if "tripId" in planned.attrib else visit)
                if "tripId" in planned.attrib or planned.get("actType") == END_OF_TRIP:
                    yield trip
                    trip = None
            if name := planned.get("tripId"):
                line = planned.get("line", "")
                trip = RecordedTrip(
                    day, name, lines.get(line, line), vehicle=bus.get("id", ""), visits=[visit]
                )


def simulate(config: Path, seeds: Iterable[int]) -> dict[Pattern, Passages]:
    """The trips of each pattern in plain SUMO. Each seed draws anew, and counts as a day of its own."""
    found = defaultdict(list)
    for day, seed in enumerate(seeds, 1):
        with tempfile.TemporaryDirectory() as folder:
            drawn, output = redraw(config, seed, Path(folder)), Path(folder, "stops.xml")
            command = [binary("sumo"), "-c", str(drawn), "--stop-output", str(output), "--no-step-log"]
            done = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
            if done.returncode:
                raise BusBerthError(f"SUMO failed on {config} with seed {seed}: {done.stderr.strip()[-300:]}")
            for trip in _simulated_trips(drawn, output, dt.date.fromordinal(day)):
                found[Pattern(trip.route, tuple(visit.stop for visit in trip.visits))].append(trip)
    return {p: Passages(p, own, [dict(enumerate(trip.visits)) for trip in own]) for p, own in found.items()}
