"""`import`: a SUMO scenario from an agency's timetable, its records, or both."""

import argparse
from pathlib import Path
from typing import get_args

from sumo_busberth.api.importing import STREET, import_feed
from sumo_busberth.cli.display import command_line, print_list, print_table
from sumo_busberth.cli.generate import add_parameter, meaning
from sumo_busberth.errors import InputError
from sumo_busberth.inputs.gtfs.feed import Overview, named_date, overview, read_feed
from sumo_busberth.scenarios.sources.around import LATENESS
from sumo_busberth.scenarios.sources.feed.plan import chosen_date, feed_path
from sumo_busberth.scenarios.stop_street import OPTIONS
from sumo_busberth.scheduling.problem import Layout
from sumo_busberth.studies.progress import shown_progress


def _table_or_number(word: str) -> Path | int:
    return int(word) if word.removeprefix("-").isdecimal() and not Path(word).is_file() else Path(word)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("feed", nargs="?", metavar="FEED", help="a GTFS zip or folder, or the word example or example-stop")
    add(
        "--out",
        type=Path,
        metavar="DIR",
        help="folder for the files; without it, dates and routes are listed",
    )
    add("--date", metavar="YYYY-MM-DD", help="the service day (default: an ordinary busy day)")
    add("--routes", nargs="+", default=[], metavar="R", help="short names or ids (default: all bus routes)")
    add("--from", dest="start", metavar="HH:MM", help="the first departure that counts (default: all day)")
    add("--to", dest="end", metavar="HH:MM", help="the end of the hours that count; it may lie past 24:00")
    streets = parser.add_mutually_exclusive_group()
    streets.add_argument("--net", type=Path, metavar="NET", help="map the routes onto this SUMO network")
    streets.add_argument("--osm", type=Path, metavar="FILE", help="map them onto an .osm or .osm.gz extract")
    observed = "a folder of TIDES tables to fit to: stop_visits and trips_performed, or vehicle_locations"
    add("--observed", type=Path, metavar="DIR", help=observed)
    demand = "stop,boarding and optionally alighting,line,from,to, in persons an hour (default: assumed)"
    add("--demand", type=Path, metavar="CSV", help=demand)
    add(
        "--berths",
        type=_table_or_number,
        metavar="CSV",
        help="stop with berths, layout or both (default: as many as a stop's buses need)",
    )
    add("--seed", type=int, default=1, metavar="N", help="draws passengers and running times (default: 1)")
    cut = parser.add_argument_group(
        "stops on their own",
        "--from and --to are the hours at those stops (default: the busiest), and --berths may be a number.",
    )
    cut.add_argument(
        "--around", nargs="+", action="extend", metavar="STOP", help="ids or names of the stops to cut out"
    )
    late = f"standard deviation of a timetabled bus's arrival, in seconds (default: {LATENESS:g})"
    cut.add_argument("--lateness", type=float, metavar="S", help=late)
    cut.add_argument("--layout", type=str.lower, choices=get_args(Layout), help="default: linear")
    for parameter in OPTIONS:
        add_parameter(cut, parameter, meaning(parameter))


def _print_overview(feed: str, found: Overview, out: Path | None) -> None:
    print(f"{found.dates}\n\nBus routes, by their trips on {named_date(found.date)}:")
    rows = [(route.name, f"{trips:,}", route.id, route.long_name) for route, trips in found.routes]
    print_table(("Route", "Trips", "Id", "Name"), rows, left=(0, 2, 3))
    choice = ["--date", found.date.isoformat(), "--routes", found.routes[0][0].name]
    choice += ["--from", "07:00", "--to", "09:00", "--out", str(out or "line")]
    print(f"\nNothing was written. Try: {command_line('import', feed, *choice)}")


def execute(args: argparse.Namespace) -> int:
    chose = args.routes or args.start or args.end or args.net or args.osm or args.demand or args.berths
    of_stops = {name: getattr(args, name) for name in ("around", "lateness", *STREET)}
    chose = chose or any(value is not None for value in of_stops.values())
    if args.feed is not None and not chose and not args.observed and not (args.date and args.out):
        with shown_progress() as progress:
            found = overview(read_feed(feed_path(args.feed), progress), chosen_date(args.date))
        if args.out is None or len(found.routes) > 1:  # With one route there is nothing to choose.
            _print_overview(args.feed, found, args.out)
            return 0
    if args.out is None and (args.feed is not None or args.observed):
        raise InputError("name the folder for the scenario with --out DIR")
    names = ("out", "date", "routes", "start", "end", "net", "osm", "observed", "demand", "berths", "seed")
    with shown_progress() as progress:
        imported = import_feed(
            args.feed, **{name: getattr(args, name) for name in names}, **of_stops, progress=progress
        )
    print(*imported.summary, sep="\n")
    print_list("Where the time goes:", imported.findings)
    print_list("Assumed:", imported.assumptions)
    print_list("Please check:", [note for note in imported.notes if note not in imported.assumptions])
    print(f"\nWrote {imported.config} and {imported.report}.")
    config = str(imported.config)
    compare = command_line("compare", "-c", config)
    if args.around:
        answer = str(imported.config.parent / "design")
        design = command_line("design", "-c", config, "--stop", imported.stops[0], "--out", answer)
        print(f"To size the stop, try: {design}\nTo see what control gains: {compare}")
    else:
        print(f"Try: {compare}")
    return 0
