"""How policies, numbers and differences read, on the terminal and in reports."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from sumo_busberth.results.measures import MEASURES
from sumo_busberth.studies.digits import number
from sumo_busberth.studies.paired import Comparison, Difference
from sumo_busberth.studies.tidy import Factors, Row

POLICY_LABELS = {
    "none": "Plain SUMO",
    "fcfs": "fcfs (M0)",
    "delay": "delay (M1)",
    "punctual": "punctual (M2)",
}
SEEDS_ALIKE = (
    "Every seed gave the baseline the same delay: the seeds do not vary this scenario's buses, so the "
    "intervals understate the uncertainty. A batch study on a generated scenario draws new demand per seed."
)


def label(policy: str) -> str:
    own, _, priority = policy.rpartition("+")
    if priority in ("basic", "planned"):
        return f"{priority} priority alone" if own == "none" else f"{own} with {priority} priority"
    return POLICY_LABELS.get(policy, policy)


def plain_label(policy: str) -> str:
    """For readers who need not know SUMO."""
    return "No control" if policy == "none" else label(policy)


def listed(parts: Sequence[str]) -> str:
    """Such as `a, b, and c`."""
    return (
        ", ".join([*parts[:-1], "and " * (len(parts) > 1) + parts[-1]]) if parts[2:] else " and ".join(parts)
    )


def measure_label(measure: str) -> str:
    shown = MEASURES[measure]
    return f"{shown.label} ({shown.unit})" if shown.unit not in ("", "share") else shown.label


def figure(measure: str, value: float | None) -> str:
    """A value of the measure. A share reads as a percentage."""
    if value is not None and MEASURES[measure].unit == "share":
        return f"{value:.1%}"
    return number(value)


def change(difference: Difference | None, unit: str = "") -> str:
    """Such as `-6.1 ± 1.2 (-30%)`. A share changes by percentage points."""
    if difference is None:
        return "-"
    share = MEASURES[difference.measure].unit == "share"
    scale = 100 if share else 1
    text = number(scale * difference.change.mean, "+")
    if (margin := number(scale * (difference.change.margin or 0))) != "0":
        text += f" ± {margin}"
    if share:
        return f"{text} points"
    text = f"{text} {unit}".rstrip()
    return f"{text} ({difference.percent:+.0f}%)" if round(difference.percent or 0) else text


def table(
    comparison: Comparison, measures: Iterable[str] = MEASURES
) -> tuple[list[str], list[list[tuple[str, str]]]]:
    """A header and one row per measure. Each cell is its text and its verdict, if it has one."""
    baseline = comparison.baseline
    header = ["Measure", label(baseline)]
    for policy in comparison.others:
        header += [label(policy), "Change"]
    rows = []
    for measure in filter(comparison.has, measures):
        row = [(measure_label(measure), ""), (figure(measure, comparison.mean(baseline, measure)), "")]
        for policy in comparison.others:
            found = comparison.difference(policy, measure)
            mean = figure(measure, comparison.mean(policy, measure))
            if found and (paired := figure(measure, found.baseline_mean)) != row[1][0]:
                mean += f" (against {paired} on its seeds)"
            row += [
                (mean, ""),
                (change(found), found.verdict if found else ""),
            ]
        rows.append(row)
    return header, rows


def case(factors: Factors) -> str:
    """Such as `berths 2, solver dp`."""
    shown = (f"{name.partition('.')[2] or name} {_plain(value)}" for name, value in factors)
    return ", ".join(shown) or "All runs"


def notes(rows: Sequence[Row]) -> list[str]:
    """The runs' notes. Of those that differ only in their counts, one stands for all."""
    kinds: dict[str, list[tuple[Row, str]]] = {}
    for row in rows:
        for note in row.notes:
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


def sumo_used(provenance: Mapping[str, Any]) -> str:
    """Such as `Ran SUMO 1.22.0 (/opt/sumo/bin/sumo) over traci.`"""
    if "versions" not in provenance:
        return ""
    program = f" ({provenance['sumo_binary']})" if provenance.get("sumo_binary") else ""
    return f"Ran {provenance['versions']['sumo']}{program} over {provenance['backend']}."


def more(all_figures: bool) -> str:
    return "" if all_figures else " --all-figures prints the other figures."


def _plain(value: str | float) -> str:
    return f"{value:.10g}" if isinstance(value, float) else str(value)
