"""`stops`: a scenario's stops under plain SUMO, and which are worth controlling."""

import argparse
import tempfile
from dataclasses import replace
from pathlib import Path

from sumo_busberth.api.scenario import scenario_spec
from sumo_busberth.cli.display import command_line, print_table, print_view
from sumo_busberth.cli.options import add_scenario_arguments, scenario_files
from sumo_busberth.cosim import runner
from sumo_busberth.cosim.launch.config import redirect_outputs
from sumo_busberth.errors import BusBerthError
from sumo_busberth.inputs.config import load_settings
from sumo_busberth.report.wording import sumo_used
from sumo_busberth.results.limits import opening_notes
from sumo_busberth.studies.progress import clock_to, shown_progress
from sumo_busberth.studies.seeds import about
from sumo_busberth.studies.survey import SurveyedStop, survey

HEADER = ("Stop", "Berths", "Layout", "Bus/h", "Blocked", "s/bus", "Pass (m)", "Worth controlling")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario_arguments(parser)
    parser.add_argument("--config", type=Path, metavar="F.toml", help="settings, as for run")


def _row(found: SurveyedStop) -> list[str]:
    return [
        found.stop.id,
        str(found.stop.berths),
        found.stop.layout,
        f"{found.buses_per_hour:,.1f}",
        f"{found.blocked_share:.1%}",
        f"{found.seconds_per_bus:,.1f}",
        f"{found.stop.passing_length:,.0f}",
        f"{found.verdict}: {found.reason}",
    ]


def execute(args: argparse.Namespace) -> int:
    spec = replace(scenario_spec(scenario_files(args), (), args.sumo_options), stops=())
    settings = load_settings(args.config).with_policy("none").with_priority("none")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        arguments = redirect_outputs(spec.sumo_args, Path(scratch))
        with shown_progress() as progress:
            plain = replace(spec, sumo_args=arguments, settings=settings, tracks=False, quiet=True)
            result = runner.run(plain, clock_to(progress))
    findings = survey(result)
    used = [found for found in findings if found.buses_per_hour]
    print_view(opening_notes(result, about(spec.sumo_args)))
    print_table(HEADER, [_row(found) for found in used], left=(0, 2, len(HEADER) - 1))
    if unused := [found.stop.id for found in findings if not found.buses_per_hour]:
        print(f"No bus was served at {len(unused):,} of {len(findings):,} stops: {', '.join(unused)}")
    print(
        f"Measured in plain SUMO from {result.begin:g} s to {result.end:g} s.", sumo_used(result.provenance)
    )
    if best := [found.stop.id for found in findings if found.verdict == "yes"][:3]:
        flags = {"-c": args.sumocfg, "-n": args.net, "-r": args.routes, "-a": args.additional}
        flags["--sumo-binary"] = args.sumo_binary
        words = [str(word) for flag, value in flags.items() if value for word in (flag, value)]
        words += [f"--stop={stop}" for stop in best] + ["--seeds", "5", "--solver", "dp"]
        print(f"A gain is not certain; measure it with:\n  {command_line('compare', *words)}")
    else:
        print("Expect control of single stops to cut little or no delay in this scenario.")
        if len(used) > 1:
            print("If buses bunch along their lines, try compare with --policies none corridor.")
    if result.partial:
        raise BusBerthError(f"the run ended early because {result.partial}; the figures are partial")
    return 0
