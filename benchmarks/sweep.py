"""Looks for incidents that the advice causes, in random scenarios that are each run plain and controlled.

python benchmarks/sweep.py [--first 0] [--count 300] [--keep FOLDER]

Lists every incident of the controlled runs, and fails if one is laid to the advice.
"""

import argparse
import math
import re
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

from random_streets import END, Street, random_street, vary_control
from tables import header, row

from sumo_busberth.control.kinematics import braking_distance
from sumo_busberth.cosim.actuate.expiry import REASONS
from sumo_busberth.cosim.launch import backend, install
from sumo_busberth.cosim.session import Session
from sumo_busberth.cosim.sumo import Sumo
from sumo_busberth.scenarios.elements import read

NEAR, RECENT = 100.0, 10.0
"""Metres and seconds within which a bus under advice takes the blame."""
JAM = 300.0
"""Seconds after which SUMO teleports a vehicle that stands. For a teleport, they all count as recent."""
FAR_LONGER = 180.0
"""Seconds by which one unbroken stand must exceed the same bus's longest in plain SUMO, to be an incident."""
AT_REST, PER_PERSON = 0.1, 0.5
"""m/s below which a bus stands, and the seconds that SUMO takes for each person who gets on or off."""
WARNINGS = {
    "collision": r"ehicle '([^']+)'[;,] .*collision with vehicle '([^']+)'",
    "emergency stop": r"Vehicle '([^']+)' performs emergency stop",
    "emergency braking": r"Vehicle '([^']+)' performs emergency braking",
    "teleport": r"Teleporting vehicle '([^']+)'; (?!.*collision)",
}
KINDS = (*WARNINGS, "missed stop", "long stand", "TraCI error")
OURS, SAME, APART = "the advice", "also in plain SUMO", "no advised bus near"


class Incident(NamedTuple):
    kind: str
    vehicles: tuple[str, ...]
    time: float | None
    where: str
    lasts: float = 0.0
    """Seconds from `time` for which it went on."""

    def repeats(self, other: "Incident") -> bool:
        soon = abs((self.time or 0.0) - (other.time or 0.0)) <= RECENT
        return soon and self._replace(time=None) == other._replace(time=None)


def _outputs(folder: Path, name: str) -> list[str]:
    files = [f"--{output}-output={folder / name}.{output}.xml" for output in ("stop", "statistic", "fcd")]
    buses = ",".join(bus.get("id") for bus in read(folder / "route-files.xml").iter("vehicle"))
    tracks = [f"--device.fcd.explicit={buses}", "--device.fcd.period=1", "--fcd-output.attributes=speed,lane"]
    return [*files, *tracks, "--person-device.fcd.probability=0", "--stop-output.write-unfinished"]


def _rightful_waits(folder: Path, name: str, max_hold: float) -> dict[str, list[tuple[float, float]]]:
    """By bus, the periods in which it serves a stop, is held there, or waits for its timetable."""
    made = {(stop.get("id"), stop.get("busStop")): stop for stop in read(folder / f"{name}.stop.xml")}
    waits = defaultdict(list)
    for asked in read(folder / "route-files.xml").iter("stop"):
        bus, until = asked.getparent().get("id"), float(asked.get("until", 0))
        waits[bus].append((0.0, until))
        if (stop := made.get((bus, asked.get("busStop")))) is not None:
            started, ended = float(stop.get("started")), float(stop.get("ended"))
            boarding = PER_PERSON * (int(stop.get("loadedPersons")) + int(stop.get("unloadedPersons")))
            latest = max(started + float(asked.get("duration")) + boarding, until) + max_hold
            waits[bus].append((started, latest if ended < 0 else min(ended, latest)))
    return waits


def _stands(folder: Path, name: str, max_hold: float) -> Iterator[Incident]:
    """Every unbroken stand of a bus outside its rightful waits, however short."""
    waits, tracks = _rightful_waits(folder, name, max_hold), defaultdict(list)
    for track in read(folder / f"{name}.fcd.xml").iter("vehicle"):
        bus, time = track.get("id"), float(track.getparent().get("time"))
        stands = float(track.get("speed")) < AT_REST and not any(a <= time <= b for a, b in waits[bus])
        tracks[bus].append((stands, time, track.get("lane")))
    for bus, samples in tracks.items():
        for stands, group in groupby(samples, key=itemgetter(0)):
            _, times, lanes = zip(*group, strict=True)
            if stands:
                yield Incident("long stand", (bus,), times[0], lanes[0], times[-1] - times[0])


def long_stands(folder: Path, max_hold: float) -> list[Incident]:
    """Compares the controlled run with the plain one. Both must have left their files in the folder."""
    longest: defaultdict[tuple[str, ...], float] = defaultdict(float)
    for stand in _stands(folder, "plain", 0.0):
        longest[stand.vehicles] = max(longest[stand.vehicles], stand.lasts)
    stands = _stands(folder, "ours", max_hold)
    return [stand for stand in stands if stand.lasts > longest[stand.vehicles] + FAR_LONGER]


def _warned_of(log: str) -> Iterator[Incident]:
    for line in log.splitlines():
        for kind, pattern in WARNINGS.items():
            if found := re.search(pattern, line):
                time, lane = re.search(r"time=(\d+\.\d+)", line), re.search(r"lane[= ]'([^']+)'", line)
                assert time, line
                yield Incident(kind, found.groups(), float(time[1]), lane[1] if lane else "")


def _incidents(folder: Path, name: str, log: str) -> list[Incident]:
    """From SUMO's warnings, checked against its statistics. A stop that was cut short counts as missed."""
    (folder / f"{name}.log").write_text(log)
    found = list(_warned_of(log))
    statistics = read(folder / f"{name}.statistic.xml")
    safety, teleports = (statistics.findall(tag)[0].attrib for tag in ("safety", "teleports"))
    totals = [int(safety[key]) for key in ("collisions", "emergencyStops", "emergencyBraking")]
    counts = [sum(incident.kind == kind for incident in found) for kind in WARNINGS]
    assert counts[:3] == totals and counts[3] <= int(teleports["total"]) <= counts[0] + counts[3], log
    made = {(stop.get("id"), stop.get("busStop")): stop for stop in read(folder / f"{name}.stop.xml")}
    for asked in read(folder / "route-files.xml").iter("stop"):
        bus, place = asked.getparent().get("id"), asked.get("busStop")
        stop = made.get((bus, place))
        least = stop is not None and float(stop.get("started")) + float(asked.get("duration"))
        if stop is None or float(stop.get("ended")) < max(least, float(asked.get("until", 0))) - 0.01:
            found.append(Incident("missed stop", (bus,), None, place))
    return found


def plain(street: Street, folder: Path) -> list[Incident]:
    command = [install.binary("sumo"), *street.arguments, *_outputs(folder, "plain")]
    return _incidents(
        folder, "plain", subprocess.run(command, capture_output=True, text=True, check=True).stderr
    )


def controlled(
    street: Street, folder: Path, watch: Callable[[Sumo, Session], None] | None = None
) -> tuple[list[Incident], Counter[str]]:
    """The incidents, and counts of what the controller did. Call `plain` first."""
    errors = []
    with tempfile.TemporaryFile("a+b", buffering=0) as log:
        with backend.start(
            [*street.arguments, *_outputs(folder, "ours")], street.backend, False, log
        ) as running:
            sumo = running.sumo
            session = Session(sumo, (), street.settings, tracks=False, shared=street.attached)
            try:
                while session.time < END and _vehicles_remain(sumo, session.time):
                    sumo.simulationStep()
                    session.step()
                    if watch:
                        watch(sumo, session)
            except running.failures as error:
                errors.append(Incident("TraCI error", (), None, str(error)))
        records = session.actuator.log.values()
        signals = session.signals.records() if session.signals else []
        done = Counter(
            advised=sum(record.advised for record in records),
            held=sum(record.held_in_berth > 0 for record in records),
            expired=sum(record.left_alone in REASONS for record in records),
            greens=sum(signal.extensions + signal.early_greens for signal in signals),
        )
        stands = long_stands(folder, street.settings.control.max_hold)
        return errors + _incidents(folder, "ours", running.messages()) + stands, done


def _vehicles_remain(sumo: Sumo, time: float) -> bool:
    """Persons who came after the last bus would keep the run going."""
    return bool(time % 20 or time < 300 or sumo.vehicle.getLoadedIDList())


def _under_advice(session: Session) -> Iterator[str]:
    """The buses with a speed, a lane, a hold or a berth close ahead, even if the guard refuses it.

    A bus whose advice has expired counts until it reaches its berth, since advice put it where it is.
    """
    for call in session.tracker.calls.open:
        bus, advice = call.state, session.actuator.advice_for(call)
        close = bus.distance < bus.road.stop_length + braking_distance(bus.vehicle, bus.speed) + NEAR
        told = advice and (advice.speed is not None or advice.lane is not None or (advice.send and close))
        if told or (bus.exempt in REASONS and bus.phase == "approaching") or session.actuator.is_held(call):
            yield bus.id


def _near_advice(street: Street, folder: Path, incidents: list[Incident]) -> set[Incident]:
    """Repeats the run, now that it is known which vehicles to watch and when."""
    near = set()

    def watch(sumo: Sumo, session: Session) -> None:
        for incident in incidents:
            before = RECENT + JAM * (incident.kind == "teleport")
            if incident.time - before <= session.time <= incident.time + incident.lasts:
                present, position = sumo.vehicle.getIDList(), sumo.vehicle.getPosition
                places = [position(vehicle) for vehicle in incident.vehicles if vehicle in present]
                if any(
                    math.dist(position(bus), at) <= NEAR for bus in _under_advice(session) for at in places
                ):
                    near.add(incident)

    assert set(incidents) <= set(controlled(street, folder, watch)[0]), "the run did not repeat"
    return near


def causes(street: Street, folder: Path, theirs: list[Incident], ours: list[Incident]) -> dict[Incident, str]:
    """Whatever cannot be shown to be another's doing is laid to the advice."""
    cause = {incident: SAME if any(map(incident.repeats, theirs)) else OURS for incident in ours}
    if timed := [incident for incident in ours if cause[incident] == OURS and incident.time is not None]:
        cause |= dict.fromkeys(set(timed) - _near_advice(street, folder, timed), APART)
    return cause


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=300)
    parser.add_argument("--keep", type=Path, help="a new folder for each seed's files, in this one")
    args = parser.parse_args()
    counts: Counter[tuple[str, str]] = Counter()
    totals: Counter[str] = Counter()
    header("Seed", "Incident", "Vehicles", "Time (s)", "Where", "Cause", "Scenario")
    for seed in range(args.first, args.first + args.count):
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(args.keep or scratch, str(seed))
            folder.mkdir(parents=True)
            street = vary_control(random_street(seed, folder), seed)
            theirs, (ours, done) = plain(street, folder), controlled(street, folder)
            totals += done + Counter(
                sublanes="lateral-resolution" in street.description,
                no_teleports="time-to-teleport" in street.description,
            )
            counts.update((incident.kind, "plain") for incident in theirs)
            for (kind, vehicles, time, where, lasts), cause in causes(street, folder, theirs, ours).items():
                counts.update([(kind, "controlled"), (kind, cause)])
                when = f"{time:g} to {time + lasts:g}" if lasts else time or ""
                row(seed, kind, " ".join(vehicles), when, where, cause, street.description)
    columns = "plain", "controlled", SAME, APART, OURS
    header("Incident", *(column[0].upper() + column[1:] for column in columns))
    for kind in KINDS:
        row(kind, *(counts[kind, column] for column in columns))
    print(
        f"\n{args.count} scenarios, {totals['sublanes']} of them with sublanes and {totals['no_teleports']} "
        f"without teleporting. {totals['advised']:,} visits had advice, which expired at "
        f"{totals['expired']:,}. {totals['held']:,} were held. Priority changed {totals['greens']:,} greens."
    )
    return int(any(counts[kind, OURS] for kind in KINDS))


if __name__ == "__main__":
    sys.exit(main())
