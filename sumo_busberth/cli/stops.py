"""`stops`: the stops of a feed, of records or of a scenario, ranked by what blocking costs there."""

import argparse
import re
from functools import partial
from pathlib import Path

from sumo_busberth.api.folders import NumberedFolder
from sumo_busberth.api.ranking import TOP, StopRanking, stops
from sumo_busberth.cli import display
from sumo_busberth.cli.options import add_scenario_arguments, scenario_files
from sumo_busberth.inputs.suggest import count
from sumo_busberth.report import ranking
from sumo_busberth.report.wording import sumo_used
from sumo_busberth.studies.survey import WORTHWHILE


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("feed", nargs="?", metavar="FEED", help="a GTFS zip or folder, or the word example-stop")
    add("--observed", type=Path, metavar="DIR", help="a folder of TIDES tables")
    add("--date", metavar="YYYY-MM-DD", help="default: an ordinary busy day, or all like days of the records")
    add("--from", dest="start", metavar="HH:MM", help="seek the busiest hours from then (default: all day)")
    add("--to", dest="end", metavar="HH:MM", help="and until then; it may lie past 24:00")
    add("--berths", type=Path, metavar="CSV", help="stop,berths (default: 2 at each stop)")
    folder = "a folder for the whole table and the map (default: in results/, or none for a scenario)"
    add("--out", type=Path, metavar="DIR", help=folder)
    add_scenario_arguments(parser)
    add("--config", type=Path, metavar="F.toml", help="a scenario's settings, as for run")


def _options(flags: dict[str, object]) -> list[str]:
    return [str(word) for flag, value in flags.items() if value for word in (flag, value)]


def _after_calls(found: StopRanking, args: argparse.Namespace) -> None:
    best = found.table().iloc[0]
    words = [args.feed] * (args.feed is not None)
    words += _options(
        {"--observed": args.observed, "--date": found.date or args.date, "--berths": args.berths}
    )
    words += [f"--around={best['stop']}"] if best["stop"].startswith("-") else ["--around", best["stop"]]
    words += ["--from", best["from"], "--to", best["to"], "--out", "stop-" + re.sub(r"\W", "_", best["stop"])]
    if found.table()["blocked"].max() < WORTHWHILE:
        print(
            f"At no stop is the average bus likely to lose {WORTHWHILE:g} s, so expect little from control."
        )
    print(f"Cut out the first stop with:\n  {display.command_line('import', *words)}")


def _after_run(found: StopRanking, args: argparse.Namespace) -> None:
    table = found.table()
    if best := list(table["stop"][table["verdict"].str.startswith("yes")])[:3]:
        flags = {"-c": args.sumocfg, "-n": args.net, "-r": args.routes, "-a": args.additional}
        words = _options(flags | {"--sumo-binary": args.sumo_binary})
        words += [f"--stop={stop}" for stop in best] + ["--seeds", "5", "--solver", "dp"]
        print(f"A gain is not certain; measure it with:\n  {display.command_line('compare', *words)}")
    else:
        print("Expect control of single stops to cut little or no delay in this scenario.")
        if len(table) > 1:
            print("If buses bunch along their lines, try compare with --policies none corridor.")


def _show(args: argparse.Namespace, found: StopRanking) -> None:
    survey, run = found.survey, found.run
    header, rows = ranking.shown(survey, None if run else TOP)
    display.print_view(survey.notes if run else ())
    display.print_table(header, rows, ranking.text_columns(header))
    if run and (unused := sorted({stop.id for stop in run.stops} - {*survey.table["stop"]})):
        print(f"No bus was served at {len(unused):,} of {len(run.stops):,} stops: {', '.join(unused)}")
    print(f"\n{ranking.how_ranked(survey)}", *[sumo_used(run.provenance)] if run else [])
    display.print_list("Assumed:", survey.assumptions)
    display.print_list("Please check:", () if run else survey.notes)
    print()
    if folder := found.folder:
        every = count(len(survey.table), "stop")
        print(f"Wrote {folder / ranking.TABLE}, with {every}, and {folder / ranking.PAGE}.")
    if run:
        _after_run(found, args)
    else:
        _after_calls(found, args)


def execute(args: argparse.Namespace) -> int:
    names = ("date", "observed", "start", "end", "berths", "config", "sumo_options")
    given, files = {name: getattr(args, name) for name in names}, scenario_files(args)
    if args.feed is not None or args.observed:
        out, scenario = args.out or NumberedFolder(), files if any(files.values()) else None
    else:
        out, scenario = args.out, files
    return display.shown(partial(stops, args.feed, out, scenario=scenario, **given), partial(_show, args))
