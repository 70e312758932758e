"""What a scenario cannot show. A run's notes state each limit, and every answer opens with them."""

from collections.abc import Iterable
from enum import Enum

from sumo_busberth.inputs import scenario_file
from sumo_busberth.inputs.scenario_file import IMPORT_WARNS, ScenarioFile
from sumo_busberth.results.records import RunResult


class Limit(Enum):
    """The value is the sentence. Stored runs are recognised by it, so it cannot be reworded freely."""

    MISMATCH = "The figures therefore describe the simulation, and prove no saving on the real line."
    NO_CARS = "No cars are simulated, so what other traffic would lose is unknown."
    NO_CROSS_TRAFFIC = "No cars cross the buses' streets, so what priority costs side streets is unknown."
    GUESSED_SIGNALS = "The signals' timings are guessed, and so is whatever a bus gains or loses at them."
    INVENTED_PASSENGERS = (
        "Passengers are assumed where none were counted, so their times are only an illustration."
    )
    INFERRED_TIMETABLE = (
        "The operator's timetable is unknown. Late starts, on-time running and excess wait are measured "
        "against one that was inferred from the records."
    )


_ASSUMED: dict[Limit, str | tuple[str, ...]] = {
    Limit.GUESSED_SIGNALS: scenario_file.GUESSED_SIGNALS,
    Limit.INVENTED_PASSENGERS: scenario_file.INVENTED_PASSENGERS,
    Limit.INFERRED_TIMETABLE: scenario_file.INFERRED_TIMETABLE,
}
"""How the assumption begins from which each of these limits follows."""


def is_mismatch(note: str) -> bool:
    return note.startswith(IMPORT_WARNS + scenario_file.MISMATCH)


def opening_notes(result: RunResult, scenario: ScenarioFile | None) -> list[str]:
    """The run's limits and the import's warnings. A model that does not match its records comes first."""
    warnings = [IMPORT_WARNS + warning for warning in scenario.warnings] if scenario else []
    mismatch = list(filter(is_mismatch, warnings))
    limits, counts, priority = [Limit.MISMATCH] * bool(mismatch), result.counts, result.priority != "none"
    if counts.car_delay is None and not counts.cars_unfinished:  # The user may have added cars since.
        limits += [Limit.NO_CARS] * (priority or bool(scenario and scenario.imported))
    elif priority and counts.cross_delay is None:
        limits.append(Limit.NO_CROSS_TRAFFIC)
    assumed = scenario.assumptions if scenario else ()
    limits += [limit for limit, start in _ASSUMED.items() if any(text.startswith(start) for text in assumed)]
    return list(dict.fromkeys([*mismatch, *(limit.value for limit in limits), *warnings]))


def limits_in(notes: Iterable[str]) -> frozenset[Limit]:
    said = {Limit.MISMATCH.value if is_mismatch(note) else note for note in notes}
    return frozenset(limit for limit in Limit if limit.value in said)
