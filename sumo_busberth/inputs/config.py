"""Reads the settings: a config file or a dictionary of its tables, and the options that override it."""

import os
import sys
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from sumo_busberth.control.policies.user_policy import UserPolicy
from sumo_busberth.control.settings import RunPolicy, Settings
from sumo_busberth.errors import InputError
from sumo_busberth.inputs.suggest import fold
from sumo_busberth.inputs.toml_file import Keys, TomlFile, build, read_toml

S = TypeVar("S", bound=Settings)
SettingTables = Mapping[str, Mapping[str, Any]]
Config = str | os.PathLike[str] | Mapping[str, Any]
"""The path of a config file, or its tables as a dictionary."""

STREET: SettingTables = {"control": {"min_speed": 5.0}, "uncertainty": {"knowledge": "operator"}}
"""The defaults under street conditions. SUMO's GLOSA device, too, advises no less than 5 m/s."""


def announce_code(file: str | Path, policies: Iterable[RunPolicy]) -> None:
    """A file of settings looks harmless, so one that names a program says so before any of that runs."""
    for policy in policies:
        if isinstance(policy, UserPolicy) and policy.path:
            said = f"{file} names Python code, which runs with your rights: {policy} in {policy.path}"
            print(said, file=sys.stderr, flush=True)


def with_values(tables: Mapping[str, Any], values: SettingTables, *, override: bool) -> dict[str, Any]:
    """The tables with `values` added. A key that both have, in any spelling, goes by `override`."""
    merged = dict(tables)
    for name, added in values.items():
        key = next((key for key in merged if fold(key) == name), name)
        if not isinstance(table := merged.get(key, {}), dict):
            continue  # `build` reports it
        if override:
            others = {setting: value for setting, value in table.items() if fold(setting) not in added}
            merged[key] = others | dict(added)
        else:
            stated = set(map(fold, table))
            merged[key] = {setting: added[setting] for setting in added if setting not in stated} | table
    return merged


def build_settings(kind: type[S], file: TomlFile, keys: Keys = ()) -> S:
    """The file's settings. Those that it leaves out have the defaults of its conditions."""
    settings = build(kind, file, None, keys)
    if settings.control.conditions != "street":
        return settings
    return build(kind, file, with_values(file.data, STREET, override=False), keys)


def _as_toml(value: object) -> object:
    """What a TOML file would hold in place of a Python value."""
    if isinstance(value, Mapping):
        return {str(key): _as_toml(inner) for key, inner in value.items() if inner is not None}
    if isinstance(value, list | tuple | range):
        return [_as_toml(inner) for inner in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value.tolist() if hasattr(value, "tolist") else value  # NumPy's numbers and arrays


def read_tables(config: Config | TomlFile | None, name: str = "config", version: int = 1) -> TomlFile:
    """A dictionary is called `name` in messages, and its paths start at the working directory."""
    if isinstance(config, TomlFile):
        return config
    if isinstance(config, str | os.PathLike):
        return read_toml(Path(config), version)
    if config is not None and not isinstance(config, Mapping):
        raise InputError(f"{name} must be the path of a TOML file or a dict of tables, not {config!r:.60}")
    tables = {str(key): _as_toml(table) for key, table in (config or {}).items() if table is not None}
    tables.pop("version", None)
    return TomlFile(Path(name), tables, "")


def load_settings(
    config: Config | TomlFile | None,
    options: SettingTables | None = None,
    defaults: SettingTables | None = None,
) -> Settings:
    """`options` override what `config` states, and `defaults` fill what neither does. Raises InputError."""
    file = read_tables(config)
    announce_code(file.path, [build_settings(Settings, file).control.policy] if file.text else [])
    tables = with_values(with_values(file.data, options or {}, override=True), defaults or {}, override=False)
    return build_settings(Settings, replace(file, data=tables))
