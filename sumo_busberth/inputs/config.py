"""Reads a config file."""

import sys
from collections.abc import Iterable
from pathlib import Path

from sumo_busberth.control.policies.own import OwnPolicy
from sumo_busberth.control.settings import POLICY_ALIASES, RunPolicy, Settings


def announce_code(file: str | Path, policies: Iterable[RunPolicy]) -> None:
    """A file of settings looks harmless, so one that names a program says so before any of that runs."""
    for policy in policies:
        if isinstance(policy, OwnPolicy):
            said = f"{file} names Python code, which runs with your rights: {policy} in {policy.path}"
            print(said, file=sys.stderr, flush=True)


def load_settings(path: str | Path | None) -> Settings:
    """The settings in a TOML file, or the defaults if there is none. Raises InputError."""
    if path is None:
        return Settings()
    # Imported here so that a run without a config file does not load the parser.
    from sumo_busberth.inputs.tables import build
    from sumo_busberth.inputs.toml_file import read_toml

    settings = build(Settings, read_toml(path), aliases=POLICY_ALIASES)
    announce_code(path, [settings.control.policy])
    return settings
