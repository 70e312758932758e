"""Finds the period that the figures count."""

from dataclasses import replace
from pathlib import Path

from sumo_busberth.control.settings import Settings
from sumo_busberth.cosim.sumo import Sumo
from sumo_busberth.errors import InputError
from sumo_busberth.inputs.scenario_file import read_scenario_file


def with_counted_period(settings: Settings, sumo: Sumo) -> Settings:
    """A scenario that we generated states the period. Each end that the user gives wins."""
    config, given = sumo.simulation.getOption("configuration-file"), settings.measures
    about = read_scenario_file(Path(config)) if config else None
    if about is None or about.counted is None:
        return settings
    begin = about.counted[0] if given.count_from is None else given.count_from
    end = about.counted[1] if given.count_to is None else given.count_to
    if begin >= end:
        raise InputError(
            f"the counted period would run from {begin:g} s to {end:g} s, as the scenario counts from "
            f"{about.counted[0]:g} s to {about.counted[1]:g} s; "
            "give both count_from and count_to under [measures]"
        )
    return replace(settings, measures=replace(given, count_from=begin, count_to=end))
