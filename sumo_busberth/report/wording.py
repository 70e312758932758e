"""How policies, figures, notes and incidents are worded, on the terminal, in a notebook and on a page."""

import itertools
import re
from collections import Counter
from collections.abc import Container, Mapping, Sequence
from pathlib import Path
from typing import Any

from sumo_busberth.errors import InputError
from sumo_busberth.inputs.scenario_file import IMPORT_WARNS, ScenarioFile
from sumo_busberth.results.catalogue import MEASURES
from sumo_busberth.results.limits import Limit, is_mismatch, limits_in
from sumo_busberth.results.records import RunResult
from sumo_busberth.studies.fingerprint import software
from sumo_busberth.studies.paired import Comparison, Difference, number
from sumo_busberth.studies.seeds import about
from sumo_busberth.studies.store import INCOMPLETE, Store, named
from sumo_busberth.studies.tidy import Factors, Row

POLICY_LABELS = {
    "none": "Plain SUMO",
    "fcfs": "fcfs (M0)",
    "delay": "delay (M1)",
    "punctual": "punctual (M2)",
}
INCIDENTS = ("collisions", "emergency_stops", "emergency_braking", "teleports")
BY_TIMETABLE = ("on_time", "late_starts", "late_buses", "lateness")
"""The figures that judge a bus by its timetable."""


def label(policy: str) -> str:
    control, _, priority = policy.rpartition("+")
    if priority in ("basic", "planned") and control:
        if control.endswith(" under none"):
            return f"{control.removesuffix(' under none')} with {priority} priority"
        return f"{priority} priority alone" if control == "none" else f"{control} with {priority} priority"
    return POLICY_LABELS.get(policy, policy)


def label_in(comparison: Comparison, policy: str, plain: bool = False) -> str:
    """`plain` is for readers who need not know SUMO. Beside changes, plain SUMO is today's service."""
    if policy == "none" and (comparison.changed or plain):
        return "Today" if comparison.changed else "No control"
    return label(policy)


def listed(parts: Sequence[str]) -> str:
    """Such as `a, b, and c`."""
    return f"{', '.join(parts[:-1])}, and {parts[-1]}" if len(parts) > 2 else " and ".join(parts)


def is_time(measure: str) -> bool:
    return MEASURES[measure].unit.partition("/")[0] == "s"


def unit(measure: str, minutes: bool = False) -> str:
    """In words. A figure "per bus" is a mean over stop visits, of which a bus on a line makes many."""
    amount, _, each = MEASURES[measure].unit.partition("/")
    amount = "minutes" if minutes and is_time(measure) else amount
    each = {"bus": "stop visit", "h": "hour"}.get(each, each)
    return f"{amount} per {each}" if each else amount


def measure_label(
    measure: str, minutes: bool = False, limits: Container[Limit] = (), currency: str = ""
) -> str:
    name, words = MEASURES[measure].label + against(measure, limits), unit(measure, minutes)
    words = currency if words == "money" else words
    return name if words in ("", "share") else f"{name} ({words})"


def against(measure: str, limits: Container[Limit]) -> str:
    """What follows the name of a figure that a reader would take to be against the operator's timetable."""
    inferred = measure in BY_TIMETABLE and Limit.INFERRED_TIMETABLE in limits
    return " against the inferred timetable" * inferred


def figure(measure: str, value: float | None, minutes: bool = False) -> str:
    """A value of the measure. A share reads as a percentage."""
    if value is not None and MEASURES[measure].unit == "share":
        return f"{value:.1%}"
    if value is not None and minutes and is_time(measure):
        return f"{value / 60:z,.2f}"
    return number(value)


def amount(difference: Difference, signed: bool = False, minutes: bool = False) -> str:
    """The size of a change with its margin, such as `6.1 ± 1.2`. A share changes by percentage points."""
    measure, mean, margin = difference.measure, difference.change.mean, difference.change.margin or 0
    mean, sign = (mean, "+") if signed else (abs(mean), "")
    share = MEASURES[measure].unit == "share"
    if minutes and is_time(measure):
        size, spread = f"{mean / 60:{sign * bool(mean)}z,.2f}", f"{margin / 60:,.2f}"
    else:
        size, spread = number(mean * (100 if share else 1), sign), number(margin * (100 if share else 1))
    return size + f" ± {spread}" * (spread not in ("0", "0.00")) + " points" * share


def change(difference: Difference | None, minutes: bool = False) -> str:
    """Such as `-6.1 ± 1.2 (-30%)`."""
    if difference is None:
        return "-"
    text = amount(difference, signed=True, minutes=minutes)
    if MEASURES[difference.measure].unit == "share" or not round(difference.percent or 0):
        return text
    return f"{text} ({difference.percent:+.0f}%)"


def case(factors: Factors) -> str:
    """Such as `berths 2, solver dp`."""
    shown = (f"{name.partition('.')[2] or name} {_plain(value)}" for name, value in factors)
    return ", ".join(shown) or "All runs"


def warnings(rows: Sequence[Row]) -> list[str]:
    """What every view opens with: any mismatch, any missing runs, what the scenario cannot show, and the
    warnings of the import and of each change."""
    of_changes = ((row.policy, text) for row in rows if row.change for text in row.change["warns"])
    said = dict.fromkeys(note for row in rows for note in row.notes)
    limits = limits_in(said)
    return [
        *(f"{note} {Limit.MISMATCH.value}" for note in said if is_mismatch(note)),
        *(note for note in said if note.startswith(INCOMPLETE)),
        *filter(None, [" ".join(limit.value for limit in Limit if limit in limits - {Limit.MISMATCH})]),
        *(note for note in said if note.startswith(IMPORT_WARNS) and not is_mismatch(note)),
        *dict.fromkeys(f"A warning on “{label(name)}”: {text}" for name, text in of_changes),
    ]


def _is_warning(note: str) -> bool:
    return note.startswith((IMPORT_WARNS, INCOMPLETE)) or bool(limits_in([note]))


def notes(rows: Sequence[Row]) -> list[str]:
    """The runs' notes, without the `warnings`. Of those that differ only in counts, one is told."""
    kinds: dict[str, list[tuple[Row, str]]] = {}
    for row in rows:
        for note in itertools.filterfalse(_is_warning, row.notes):
            kinds.setdefault(re.sub(r"(?<!\S)\d[\d,]*(?=[ :])", "", note), []).append((row, note))
    lines = []
    for found in kinds.values():
        row, note = found[0]
        run = ", ".join([case(row.factors)] * bool(row.factors) + [label(row.policy), f"seed {row.seed}"])
        more = f"; {len(found) - 1} more like it" if len(found) > 1 else ""
        if others := dict.fromkeys(label(other.policy) for other, _ in found if other.policy != row.policy):
            more += f", also under {', '.join(others)}"
        everywhere = sum(other == note for _, other in found) == len(rows)
        lines.append(note if everywhere else f"{note} ({run}{more})")
    return lines


def failures(rows: Sequence[Row]) -> str:
    """It is empty if every run has finished."""
    failed = sum(row.status != "ok" for row in rows)
    return (
        f"Runs that did not finish: {failed:,}. Each is left out of every mean, and its seed out of the "
        "paired differences that need it."
    ) * bool(failed)


def incident_counts(rows: Sequence[Row]) -> dict[str, dict[str, float]]:
    """By policy, the total of each kind of incident that occurred, partial runs included."""
    totals: dict[str, dict[str, float]] = {}
    for row in rows:
        counts = totals.setdefault(row.policy, {})
        for kind in INCIDENTS:
            if count := row.figures.get(kind):
                counts[kind] = counts.get(kind, 0) + count
    return totals


def incidents(rows: Sequence[Row]) -> str:
    """One sentence, also when there were none. It names only the kinds that the runs counted."""
    rows = [row for row in rows if row.figures]
    totals = incident_counts(rows)
    if not any(totals.values()):
        counted = [kind for kind in INCIDENTS if any(row.figures.get(kind) is not None for row in rows)]
        return f"Incidents ({', '.join(counted).replace('_', ' ')}): none." if counted else ""
    parts = (
        f"{label(policy)}: "
        + (", ".join(f"{kind.replace('_', ' ')} {count:,.0f}" for kind, count in counts.items()) or "none")
        for policy, counts in totals.items()
    )
    return f"Incidents{' in all runs' * (len(rows) > len(totals))}: {'; '.join(parts)}."


def sumo_used(provenance: Mapping[str, Any]) -> str:
    """Such as `Ran SUMO 1.22.0 (/opt/sumo/bin/sumo) over traci.`"""
    if "versions" not in provenance:
        return ""
    program = f" ({provenance['sumo_binary']})" if provenance.get("sumo_binary") else ""
    return f"Ran {provenance['versions']['sumo']}{program} over {provenance['backend']}."


def _plain(value: str | float) -> str:
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def scenario_of(run: RunResult) -> ScenarioFile | None:
    """What we know of the run's scenario, if we wrote it. Release 0.2.0 stored only where it was."""
    if stored := run.provenance.get("scenario"):
        return ScenarioFile(Path(), run.seed, "", **stored)
    try:
        return about(run.provenance.get("sumo_arguments", ()))
    except InputError:
        return None


def stop_names(run: RunResult) -> dict[str, str]:
    """By id. Stops of one name, as on two sides of a street, are told apart by where their buses go."""
    scenario = scenario_of(run)
    names = run.street_map.names or (scenario.stop_names if scenario else {})
    towards = {call.stop: trip.planned[-1].stop for trip in run.trips for call in trip.planned[:-1]}
    shared = Counter(names.values())
    return {
        stop: f"{name} (towards {names.get(towards[stop], towards[stop])})"
        if shared[name] > 1 and stop in towards
        else name or stop
        for stop, name in names.items()
    }


def origin(store: Store) -> str:
    """Which software computed the runs of a study's folder."""
    stored = store.question.get("software") or {}
    text = f"The runs are of SUMO {stored.get('SUMO', 'unknown')}."
    if store.read_only:
        differing = ", ".join(name for name, value in software().items() if stored.get(name) != value)
        text += (
            f" They were computed by other software than this (it differs in: {differing}), and are shown "
            "as they were stored. --update repeats them all with this software, and keeps the old ones."
        )
    if store.changed:
        text += f" The study was updated after these changed: {named(store.changed)}."
    if store.earlier:
        text += f" The results of the earlier software are in {store.earlier.name}/ and are not mixed in."
    return text
