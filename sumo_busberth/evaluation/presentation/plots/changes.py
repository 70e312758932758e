"""Each policy's change in one measure, with its interval, for every case of a study."""

from collections.abc import Mapping

from sumo_busberth.evaluation.paired import Comparison
from sumo_busberth.evaluation.presentation.plots.style import GREY, POLICY_LOOKS, canvas, shorten, svg
from sumo_busberth.evaluation.presentation.wording import label, measure_label

SHOWN = ("weighted_delay", "halted_share", "lateness")


def draw_changes(cases: Mapping[str, Comparison]) -> bytes:
    """`cases` are keyed by their label, and share their policies."""
    first = next(iter(cases.values()))
    policies = first.others
    with canvas(9.6, 1.3 + len(cases) * (0.2 + 0.12 * len(policies))) as figure:
        panels = figure.subplots(1, len(SHOWN), sharey=True)
        for axes, measure in zip(panels, SHOWN, strict=True):
            axes.axvline(0, color=GREY, linewidth=0.8)
            for place, policy in enumerate(policies):
                shift = (place - (len(policies) - 1) / 2) * 0.22
                found = [case.difference(policy, measure) for case in cases.values()]
                changes = {row + shift: one.change for row, one in enumerate(found) if one}
                colour, marker = POLICY_LOOKS[policy]
                axes.errorbar(
                    [change.mean for change in changes.values()],
                    list(changes),
                    xerr=[change.margin or 0 for change in changes.values()],
                    fmt=marker,
                    color=colour,
                    markersize=4,
                    label=label(policy),
                )
            axes.set_xlabel(measure_label(measure).replace(" (", "\n("))
            axes.locator_params(axis="x", nbins=4)
            axes.grid(axis="x")
        panels[0].set_yticks(range(len(cases)), [shorten(name, 45) for name in cases])
        panels[0].set_ylim(len(cases) - 0.5, -0.5)
        figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper right", ncols=len(policies))
        return svg(figure)
