"""Figures 6 and 7."""

from sumo_busberth.report.paper.picture import Picture
from sumo_busberth.report.plots.schedule import draw_schedule
from sumo_busberth.report.plots.style import BLUE, ORANGE, canvas, svg
from sumo_busberth.studies.paper.static import Record, Static

_PARTS = (
    ("travel", "Travel delay", BLUE),
    ("dwelling", "Dwelling delay", ORANGE),
    ("crossing", "Crossing the stop (fixed)", "#cccccc"),
)


def figure_6(static: Static) -> Picture:
    data: list[Record] = [
        {"scenario": number, "model": model, "weighted_delay": solved.delay}
        | {part: getattr(solved, part) for part, _, _ in _PARTS}
        for number, models in static.items()
        for model, solved in models.items()
    ]
    with canvas(8.6, 3.2) as figure:
        panels = figure.subplots(1, len(static), sharey=True)
        for axes, (number, models) in zip(panels, static.items(), strict=True):
            tops = [0.0] * len(models)
            for part, name, colour in _PARTS:
                heights = [getattr(solved, part) for solved in models.values()]
                bars = axes.bar(list(models), heights, 0.6, bottom=tops, color=colour, label=name)
                tops = [top + height for top, height in zip(tops, heights, strict=True)]
            axes.bar_label(bars, [f"{top:.0f}" for top in tops], padding=2)
            axes.set_title(f"Scenario {number}")
        panels[0].set_ylabel("Weighted delay of six buses (s)")
        panels[0].set_ylim(0, 1.1 * max(s.delay for models in static.values() for s in models.values()))
        figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper right", ncols=len(_PARTS))
        return Picture(6, "Weighted delay (eq. 15) in the static scenarios.", svg(figure), data)


def figure_7(static: Static) -> Picture:
    models = static[3]
    data: list[Record] = [
        {
            "model": model,
            "bus": slot.bus,
            "berth": slot.berth,
            "arrival": slot.arrival,
            "departure": slot.departure,
        }
        for model, solved in models.items()
        for slot in solved.schedule.slots
    ]
    with canvas(8.6, 5.4) as figure:
        panels = figure.subplots(len(models), sharex=True)
        for axes, letter, (model, solved) in zip(panels, "abc", models.items(), strict=True):
            draw_schedule(axes, solved.problem, solved.schedule)
            axes.set_title(f"({letter}) {model}: serving occupation rate {solved.occupation:.0%}")
            axes.label_outer()
        panels[0].set_xlim(0, 5 + max(solved.schedule.slots[-1].departure for solved in models.values()))
        return Picture(7, "Berth-time diagrams of scenario 3.", svg(figure), data)
