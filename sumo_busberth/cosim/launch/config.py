"""What a SUMO command line and its configuration file ask for, as SUMO itself reads them."""

import os
import re
import subprocess
from collections.abc import Sequence
from pathlib import Path

from lxml import etree

from sumo_busberth.cosim.launch import install
from sumo_busberth.cosim.launch.install import missing_library
from sumo_busberth.errors import BusBerthError, InputError

CONFIG_FLAGS = ("-c", "--configuration-file", "--configuration")
INPUT_OPTIONS = ("net-file", "route-files", "additional-files", "weight-files", "load-state")
FURTHER_INPUTS = (
    "alternative-net-file",
    "astar.all-distances",
    "astar.landmark-distances",
    "device.fcd-replay.files",
    "device.ssm.filter-edges.input-file",
    "fcd-output.filter-edges.input-file",
    "phemlight-path",
)
"""The other options that name what a headless SUMO reads."""
_DEEPEST_FOLDER = 64
"""More levels than any folder is below the root. A path that climbs past the root stays there."""
SAFE_XML = {"resolve_entities": False, "no_network": True, "load_dtd": False}


def sumo_errors(log: str) -> str:
    """SUMO's error lines, each with its continuation, on one line. A refused command is no such error."""
    errors = re.findall(r"Error: (?!Answered with error)(.*(?:\n [^\n]*)*)", log)
    return " ".join(" ".join(list(dict.fromkeys(errors))[:4]).split())


def load_failure(log: str, reason: str = "") -> BusBerthError:
    """The error for a scenario that SUMO refused, from what SUMO printed."""
    cause = sumo_errors(log) or " ".join(reason.split()) or " ".join(log.split()[-60:]) or "it gave no reason"
    return missing_library(log) or InputError(f"SUMO could not load the scenario: {cause}")


def _config_text(sumo_args: Sequence[str]) -> str:
    """The configuration file, if there is one, decoded well enough to search for ASCII words."""
    path = without(sumo_args, *CONFIG_FLAGS)[1]
    if not path or not Path(path).is_file():
        return ""
    return Path(path).read_bytes().replace(b"\0", b"").decode(errors="replace")


def refuse_entities(sumo_args: Sequence[str]) -> None:
    """SUMO takes no entities in its inputs, but in a configuration it expands and fetches any."""
    text = re.sub(r"<!--.*?(?:-->|\Z)", "", _config_text(sumo_args), flags=re.DOTALL)
    if re.search(r"<!DOCTYPE[^>]*(?:\[|SYSTEM|PUBLIC)", text):
        path = without(sumo_args, *CONFIG_FLAGS)[1]
        raise InputError(f"{path}: XML entities are not read; remove the <!DOCTYPE> and write them out")


def _located(saved_path: str) -> str:
    # A space after a comma in a file list is saved as part of the path, though SUMO ignores it.
    path = saved_path if Path(saved_path).exists() else re.sub(r"([/\\]) +", r"\1", saved_path).strip()
    whole = os.path.normpath(Path.cwd() / path)
    return path if "," in whole else whole


def options(sumo_args: Sequence[str]) -> dict[str, str]:
    """Every option that is set, under its full name. Paths are absolute, unless that adds a comma to them."""
    refuse_entities(sumo_args)
    command = [install.binary("sumo"), *sumo_args, "--save-configuration", "-"]
    done = subprocess.run(command, capture_output=True, check=False)
    if done.returncode or not (saved := re.search(rb"<\?xml.*>", done.stdout, re.DOTALL)):
        raise load_failure(done.stderr.decode(errors="replace"))
    root = etree.fromstring(saved[0], etree.XMLParser(**SAFE_XML))  # type: ignore[arg-type]
    found = {str(node.tag): str(node.get("value")) for node in root.iter() if node.get("value")}
    for name in (*INPUT_OPTIONS, *FURTHER_INPUTS, "gui-settings-file", "tripinfo-output"):
        if name in found:
            found[name] = ",".join(map(_located, found[name].split(",")))
    return found


def without(sumo_args: Sequence[str], *flags: str) -> tuple[list[str], str | None]:
    """The arguments less one option and its value, and that value."""
    rest, value, words = [], None, iter(sumo_args)
    for word in words:
        flag, equals, attached = word.partition("=")
        if flag in flags:
            value = attached if equals else next(words, "")
        else:
            rest.append(word)
    return rest, value


def values(sumo_args: Sequence[str], *names: str) -> dict[str, str]:
    """Those of the named options that are set. SUMO is asked only if the text leaves room for doubt."""
    rest, found = list(sumo_args), {}
    for name in names:
        rest, value = without(rest, f"--{name}")
        if value is not None:
            found[name] = value
    text = " ".join(rest) + _config_text(rest)
    # Options have synonyms that lack the ending, such as --tripinfo.
    if any(name.removesuffix("-output") in text for name in names if name not in found):
        found = {name: value for name, value in options(sumo_args).items() if name in names} | found
    return found


def input_files(sumo_args: Sequence[str]) -> list[Path]:
    """The configuration file and the input files that it or the command line names."""
    found = options(sumo_args)
    config = without(sumo_args, *CONFIG_FLAGS)[1]
    names = [part for name in INPUT_OPTIONS if name in found for part in found[name].split(",")]
    return [Path(name).resolve() for name in ([config] if config else []) + names]


def redirect_outputs(sumo_args: Sequence[str], folder: Path) -> tuple[str, ...]:
    """Arguments under which every output of the scenario, detectors included, lands in `folder`."""
    folder = folder.resolve()
    folder.mkdir(parents=True, exist_ok=True)
    # SUMO puts the prefix between an output's folder and its name, so it must climb to the root first.
    prefix = "../" * _DEEPEST_FOLDER + folder.relative_to(folder.anchor).as_posix() + "/"
    users_prefix = values(sumo_args, "output-prefix").get("output-prefix", "").rpartition("/")[2]
    return (*without(sumo_args, "--output-prefix")[0], "--output-prefix", prefix + users_prefix)
