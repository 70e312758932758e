"""How policies, numbers and differences read, on the terminal and in reports."""

import re
from collections.abc import Sequence

from sumo_busberth.evaluation.digits import number
from sumo_busberth.evaluation.paired import Comparison, Difference
from sumo_busberth.evaluation.tidy import Factors, Row
from sumo_busberth.results.measures import MEASURES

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
    return POLICY_LABELS.get(policy, policy)


def measure_label(measure: str) -> str:
    shown = MEASURES[measure]
    return f"{shown.label} ({shown.unit})" if shown.unit else shown.label


def change(difference: Difference | None) -> str:
    """Such as `-6.1 ± 1.2 (-30%)`."""
    if difference is None:
        return "-"
    text = number(difference.change.mean, "+")
    if difference.change.margin:
        text += f" ± {number(difference.change.margin)}"
    return f"{text} ({difference.percent:+.0f}%)" if round(difference.percent or 0) else text


def headline(comparison: Comparison, policy: str) -> str:
    """One sentence on what the policy did to passenger-weighted delay."""
    found = comparison.difference(policy, "weighted_delay")
    if found is None:
        return f"{label(policy)}: no pair of complete runs with served buses to compare."
    low, high = found.change.interval
    percent = "" if found.percent is None else f" ({found.percent:+.1f}%)"
    evidence = "one seed, so no interval"
    if low is not None:
        evidence = f"{found.change.count} seeds, 95% interval of the change {low:+.1f} to {high:+.1f} s"
    return (
        f"{label(policy)}: weighted delay {found.mean:.1f} s per bus against {found.baseline_mean:.1f} s "
        f"under {label(found.baseline)}{percent}; {evidence}."
    )


def table(comparison: Comparison) -> tuple[list[str], list[list[tuple[str, str]]]]:
    """A header and one row per measure. Each cell is its text and its verdict, if it has one."""
    header = ["Measure", label(comparison.baseline)]
    for policy in comparison.others:
        header += [label(policy), "Change"]
    rows = []
    for measure in MEASURES:
        if all(comparison.mean(policy, measure) is None for policy in comparison.runs):
            continue
        row = [(measure_label(measure), ""), (number(comparison.mean(comparison.baseline, measure)), "")]
        for policy in comparison.others:
            found = comparison.difference(policy, measure)
            row += [
                (number(comparison.mean(policy, measure)), ""),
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
            kinds.setdefault(re.sub(r"(?<!\S)\d[\d,]*(?= )", "", note), []).append((row, note))
    lines = []
    for found in kinds.values():
        row, note = found[0]
        run = ", ".join([case(row.factors)] * bool(row.factors) + [label(row.policy), f"seed {row.seed}"])
        more = f"; {len(found) - 1} more like it" if len(found) > 1 else ""
        everywhere = sum(other == note for _, other in found) == len(rows)
        lines.append(note if everywhere else f"{note} ({run}{more})")
    return lines


def _plain(value: str | float) -> str:
    return f"{value:.10g}" if isinstance(value, float) else str(value)
