"""Each policy's change in the leading measures, with its interval, for every case of a study."""

from collections.abc import Mapping

from matplotlib.figure import Figure

from sumo_busberth.report.plots.style import GREY, canvas, look, shorten
from sumo_busberth.report.tables import main_measure
from sumo_busberth.report.wording import label, label_in, measure_label
from sumo_busberth.studies.paired import Comparison

BESIDE = ("wait_time", "delay_p95", "car_delay", "blocked_before", "lateness")
"""The first two that the runs have are drawn beside the main measure."""


def draw_changes(cases: Mapping[str, Comparison]) -> Figure:
    """`cases` are keyed by their label, and share their policies."""
    first = next(iter(cases.values()))
    policies = first.others
    beside = [name for name in BESIDE if any(case.has(name) for case in cases.values())]
    beside = ["bus_hours", "on_time"] if first.changed and first.has("on_time") else beside
    shown = [main_measure(*cases.values()), *beside[:2]]
    gap = min(0.22, 0.8 / max(1, len(policies)))
    shifts = [(place - (len(policies) - 1) / 2) * gap for place in range(len(policies))]
    with canvas(9.6, 1.5 + len(cases) * (0.2 + 0.15 * len(policies))) as figure:
        panels = figure.subplots(1, len(shown), sharey=True, squeeze=False)[0]
        for axes, measure in zip(panels, shown, strict=True):
            axes.axvline(0, color=GREY, linewidth=0.8)
            for place, policy in enumerate(policies):
                found = [case.joint_difference(policy, measure) for case in cases.values()]
                changes = {row + shifts[place]: one.change for row, one in enumerate(found) if one}
                colour, marker = look(policy, place + 1)  # other plots count the baseline too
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
        baseline = label_in(first, first.baseline)
        figure.supxlabel(f"Change against {baseline}, with its 95% interval", fontsize="medium")
        panels[0].set_ylim(len(cases) - 0.5, -0.5)
        if len(cases) == 1:
            panels[0].set_yticks(shifts, [shorten(label(policy), 45) for policy in policies])
            return figure
        panels[0].set_yticks(range(len(cases)), [shorten(name, 45) for name in cases])
        columns = min(len(policies), 5)
        figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper right", ncols=columns)
        return figure
