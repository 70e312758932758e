"""Reads a config file."""

from pathlib import Path

from sumo_busberth.control.settings import POLICY_ALIASES, Settings


def load_settings(path: str | Path | None) -> Settings:
    """The settings in a TOML file, or the defaults if there is none. Raises InputError."""
    if path is None:
        return Settings()
    # Imported here so that a run without a config file does not load the parser.
    from sumo_busberth.inputs.tables import build
    from sumo_busberth.inputs.toml_file import read_toml

    return build(Settings, read_toml(path), aliases=POLICY_ALIASES)
