"""Measures `import` and `stops` on an invented feed with five million stop times. It needs Linux or macOS.

python benchmarks/big_feed.py

Exits 1 if a case takes over a minute of CPU time or over 1 GB of memory.
"""

import io
import os
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Iterator
from pathlib import Path

from tables import header, row

LAUNCHER = Path(__file__).resolve().parents[1] / "run_cosim.py"
ROUTES, TRIPS, STOPS = 500, 250, 40
HOURS = ("--date", "2026-02-10", "--from", "07:00", "--to", "09:00")
CASES = {
    "List the dates and routes": ("import", (), 0),
    "Import one route": ("import", ("--routes", "R7", *HOURS), 0),
    "Read all routes, and refuse them as too many": ("import", HOURS, 2),
    "Rank all stops": ("stops", (), 0),
}


def stop_times() -> Iterator[str]:
    """In order of stop_sequence, so that no two rows of a trip are together."""
    yield "trip_id,arrival_time,departure_time,stop_id,stop_sequence,shape_dist_traveled,timepoint"
    clock = [time.strftime("%H:%M:%S", time.gmtime(second)) for second in range(86_400)]
    for stop in range(STOPS):
        for route in range(ROUTES):
            for trip in range(TRIPS):
                when = clock[18_000 + trip // 2 * 480 + stop * 75 + route % 60]
                place = STOPS - 1 - stop if trip % 2 else stop
                timepoint = int(stop % 10 == 0)
                yield f"R{route}-{trip},{when},{when},{route}-{place},{stop},{stop * 370.5},{timepoint}"


def write_feed(path: Path) -> None:
    routes = range(ROUTES)
    tables = {
        "routes": ["route_id,route_short_name,route_type", *(f"R{r},R{r},3" for r in routes)],
        "calendar_dates": ["service_id,date,exception_type", "day,20260210,1"],
        "stops": ["stop_id,stop_lat,stop_lon"]
        + [f"{r}-{s},{50 + r / 1000},{8 + s / 200}" for r in routes for s in range(STOPS)],
        "trips": ["route_id,service_id,trip_id"]
        + [f"R{r},day,R{r}-{t}" for r in routes for t in range(TRIPS)],
        "stop_times": stop_times(),
    }
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, lines in tables.items():
            with io.TextIOWrapper(archive.open(f"{name}.txt", "w"), "utf-8") as file:
                file.writelines(line + "\n" for line in lines)


def main() -> int:
    good = True
    with tempfile.TemporaryDirectory() as scratch:
        write_feed(feed := Path(scratch, "feed.zip"))
        header("Case", "CPU time (s)", "Peak memory (MB)")
        for number, (case, (name, words, expected)) in enumerate(CASES.items()):
            command = [sys.executable, LAUNCHER, name, feed, *words, "--out", Path(scratch, str(number))]
            _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
            seconds = usage.ru_utime + usage.ru_stime
            megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
            row(case, f"{seconds:.1f}", f"{megabytes:.0f}")
            good &= os.waitstatus_to_exitcode(status) == expected and seconds < 60 and megabytes < 1000
    return 0 if good else 1


if __name__ == "__main__":
    sys.exit(main())
