"""Puts a scenario's files into a folder, together with its .sumocfg and its scenario.json."""

from collections.abc import Mapping
from dataclasses import replace

from lxml import etree

from sumo_busberth.errors import InputError
from sumo_busberth.inputs.scenario_file import FILE_NAME, ScenarioFile, digest
from sumo_busberth.scenarios.elements import Element, add, to_bytes


def configuration(
    remark: str, inputs: Mapping[str, str], step_length: float, seed: int, teleport: float, begin: float = 0
) -> Element:
    """The .sumocfg. SUMO moves a vehicle on that has been stuck for `teleport` seconds; -1 is never."""
    root = etree.Element("configuration")
    root.append(etree.Comment(f" {remark} "))
    groups: dict[str, Mapping[str, str | float]] = {
        "input": inputs,
        "time": ({"begin": begin} if begin else {}) | {"step-length": step_length},
        "processing": {"time-to-teleport": teleport},
        "random_number": {"seed": seed},
    }
    for name, options in groups.items():
        group = add(root, name)
        for option, value in options.items():
            add(group, option, value=value)
    return root


def write_files(files: Mapping[str, Element | bytes], about: ScenarioFile) -> None:
    """Writes all the files, or none if one exists. Their names are paths from the .sumocfg's folder."""
    folder = about.config.parent
    contents = {name: own if isinstance(own, bytes) else to_bytes(own) for name, own in files.items()}
    contents[FILE_NAME] = replace(
        about, files={name: digest(own) for name, own in contents.items()}
    ).to_bytes()
    if folder.is_file():
        raise InputError(f"{folder} is a file, not a folder")
    try:
        for name in contents:
            if (folder / name).exists():
                raise InputError(f"{folder / name} exists already; choose another folder")
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in contents.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            with (folder / name).open("xb") as file:
                file.write(content)
    except OSError as error:
        raise InputError(f"cannot write to the folder {folder}: {error.strerror}") from None
