"""The priority given at each signal, as a table."""

from collections import defaultdict
from collections.abc import Sequence

from sumo_busberth.results.records import RunResult, SignalPriority

HEADER = ("Signal", "Buses", "Extensions", "Seconds", "Early greens", "Seconds", "Largest shift (s)")
SUMMED = ("buses", "extensions", "extension_seconds", "early_greens", "early_seconds")


def title(runs: Sequence[RunResult]) -> str:
    """Of the runs of one policy."""
    mean = f", mean of {len(runs)} seeds" if len(runs) > 1 else ""
    return f"{runs[0].priority.capitalize()} priority under policy {runs[0].policy}{mean}"


def rows(runs: Sequence[RunResult]) -> list[list[str]]:
    """The signals with the most buses come first."""
    signals: dict[str, list[SignalPriority]] = defaultdict(list)
    for record in (record for run in runs for record in run.signals):
        signals[record.signal].append(record)
    return [
        [
            name + " (left alone)" * any(record.left_alone for record in own),
            *(f"{sum(getattr(record, figure) for record in own) / len(runs):,.0f}" for figure in SUMMED),
            f"{max(record.largest_shift for record in own):.0f}",
        ]
        for name, own in sorted(signals.items(), key=lambda item: -sum(record.buses for record in item[1]))
    ]
