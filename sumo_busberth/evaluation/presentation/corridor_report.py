"""The part of a report that shows whole lines."""

from collections.abc import Mapping, Sequence
from typing import Any

from sumo_busberth.evaluation.presentation.corridors import corridors
from sumo_busberth.evaluation.presentation.plots.headway_spread import draw_headway_spread
from sumo_busberth.evaluation.presentation.plots.style import data_uri
from sumo_busberth.evaluation.presentation.plots.time_space import draw_time_space
from sumo_busberth.results.records import RunResult


def corridor_pictures(results: Mapping[str, Sequence[RunResult]]) -> list[dict[str, Any]]:
    """Plain SUMO comes first, and its run decides what is drawn."""
    results = dict(sorted(results.items(), key=lambda item: item[0] != "none"))
    firsts = {policy: runs[0] for policy, runs in results.items()}
    complete = {
        policy: own for policy, runs in results.items() if (own := [r for r in runs if not r.partial])
    }
    pictures = []
    for corridor in corridors(next(iter(firsts.values()))):
        spread = draw_headway_spread(complete, corridor)
        pictures.append(
            {
                "corridor": corridor,
                "time_space": data_uri(draw_time_space(firsts, corridor)),
                "spread": data_uri(spread) if spread else "",
            }
        )
    return pictures
