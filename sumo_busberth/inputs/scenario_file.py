"""`scenario.json`, which lies beside the .sumocfg of every scenario that we generate or import."""

import hashlib
import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from sumo_busberth.errors import InputError
from sumo_busberth.inputs.suggest import too_new

FILE_NAME, VERSION = "scenario.json", 2
MISMATCH = "The model does not match the records"
"""How the warning begins that a fitted scenario differs from its records."""
GUESSED_SIGNALS = "OpenStreetMap says where the signals are"
INFERRED_TIMETABLE = "The records have no timetable"
INVENTED_PASSENGERS = (
    "The passengers are assumed",
    "The records count no passengers",
    "On trips without counts",
    "Nobody counted the passengers",
)
"""How the assumptions begin that limit what an answer can say. Stored scenarios have these words too."""
IMPORT_WARNS = "The import warns: "
"""Marks those notes of a run that repeat a warning of its scenario."""
RUNNING_TIME_SIGN = "running_time_"
"""The start of the id of a variableSpeedSign that stands for traffic in a scenario that we wrote."""
PACE_CALIBRATOR = "pace_"
"""The same for a calibrator that only gives one bus another type, with the pace of its next trip."""
_RECIPE, _END = ',\n "recipe": ', "\n}\n"


def digest(content: bytes) -> str:
    """The file's SHA-256, which is the same whichever line ends version control gave it."""
    return hashlib.sha256(content.replace(b"\r\n", b"\n") if b"\r" in content else content).hexdigest()


@dataclass(frozen=True)
class ScenarioFile:
    """What SUMO's own files do not say about a scenario."""

    config: Path
    """The .sumocfg."""
    seed: int
    recipe: str
    """All that it takes to draw another seed, as JSON. It is empty where that cannot be done.

    It can have megabytes, so it is parsed only when a seed is drawn."""
    counted: tuple[float, float] | None = None
    """The seconds between the warm-up and the cool-down. None counts the whole run."""
    imported: bool = False
    title: str = ""
    assumptions: tuple[str, ...] = ()
    line_names: dict[str, str] = field(default_factory=dict)
    stop_names: dict[str, str] = field(default_factory=dict)
    """What riders call each line and each stop, by its id in SUMO."""
    stop_ids: dict[str, str] = field(default_factory=dict)
    line_ids: dict[str, str] = field(default_factory=dict)
    trip_ids: dict[str, str] = field(default_factory=dict)
    """The id in SUMO by the id in the source, only where SUMO would have refused the latter."""
    files: dict[str, str] = field(default_factory=dict)
    """The digest of each file as it was written, by its path from the .sumocfg's folder."""
    warnings: tuple[str, ...] = ()
    """What the import found that puts the figures in doubt. Every run of the scenario repeats it."""
    changes: tuple[str, ...] = ()
    """Sentences on what a planner has changed, and on the buses and headways that follow."""
    walks: dict[str, float] = field(default_factory=dict)
    """By the id of a passenger whose stop was removed: the seconds that they walk more than before."""
    walkers: dict[str, tuple[float, float]] = field(default_factory=dict)
    """By the id of a passenger who now walks all the way, and is not in SUMO's files: when they set out,
    and the seconds that this adds to the walks that they had before."""
    moved: dict[str, tuple[str, str]] = field(default_factory=dict)
    """For both kinds of passenger, SUMO's ids of the stops at which they got on and off before."""
    came_before: dict[str, float] = field(default_factory=dict)
    """By the id of a passenger who comes at another time after a change: when they came before."""
    starts_before: tuple[float, float] | None = None
    """When the first and the last trip were due to start before a change."""
    diagnosis: dict[str, Any] | None = None
    """Where the import found the time of its lines to go."""
    around: tuple[str, ...] = ()
    """SUMO's ids of the stops that were cut out. Their riders' journeys go on beyond the scenario."""
    format_version: int = VERSION
    """Format 1 differs only in its recipe."""

    def edited(self) -> list[str]:
        """The files that have been changed or removed since they were written."""
        paths = {name: self.config.parent / name for name in self.files}
        return [
            name
            for name, path in paths.items()
            if not path.is_file() or digest(path.read_bytes()) != self.files[name]
        ]

    def to_bytes(self) -> bytes:
        """One key a line, with the long recipe last."""
        values = {"format_version": VERSION} | vars(self) | {"config": self.config.name}
        recipe = values.pop("recipe") or "{}"
        lines = (f' "{key}": {json.dumps(value, ensure_ascii=False)}' for key, value in values.items())
        return ("{\n" + ",\n".join(lines) + f"{_RECIPE}{recipe}{_END}").encode()


def _parse(text: str) -> Any:
    """The recipe stays text. It is not even read if it still stands on the last line, as we wrote it."""
    head, found, rest = text.partition(_RECIPE)
    if found and rest.endswith(_END) and "\n" not in (recipe := rest.removesuffix(_END)):
        return json.loads(head + "}") | {"recipe": recipe}
    values = json.loads(text)
    if isinstance(values, dict) and "recipe" in values:
        values["recipe"] = json.dumps(values["recipe"])
    return values


def read_scenario_file(config: Path) -> ScenarioFile | None:
    """None for a scenario that we did not write. Raises InputError if the file is ours, but unusable."""
    path = config.with_name(FILE_NAME)
    try:
        content = path.read_bytes()
    except OSError:
        return None
    try:
        values = _parse(content.decode("utf-8-sig"))
    except ValueError as error:
        if b'"format_version"' not in content or config.name.encode() not in content:
            return None
        raise InputError(f"{path}: not valid JSON ({error}); mend it, or write the scenario again") from None
    if not isinstance(values, dict) or "format_version" not in values or values.get("config") != config.name:
        return None
    if values["format_version"] not in range(1, VERSION + 1):
        raise InputError(f"{path}: {too_new(values['format_version'], VERSION)}")
    known = {key: value for key, value in values.items() if key in ScenarioFile.__dataclass_fields__}
    try:
        if known.get("counted") is not None:
            begin, end = map(float, known["counted"])
            known["counted"] = begin, end
        assumed = known.get("assumptions", ())
        mismatch = [text for text in assumed if str(text).startswith(MISMATCH)]  # where 0.2.0 stored it
        known.update(
            config=config,
            around=tuple(known.get("around", ())),
            changes=tuple(known.get("changes", ())),
            assumptions=tuple(text for text in assumed if text not in mismatch),
            warnings=(*mismatch, *known.get("warnings", ())),
        )
        if known.get("recipe") in ("{}", "null"):
            known["recipe"] = ""
        return ScenarioFile(**known)
    except (TypeError, ValueError):
        raise InputError(f'{path}: it needs "seed", "recipe", and "counted" as [from, to] or null') from None
