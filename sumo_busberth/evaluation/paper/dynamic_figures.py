"""Figures 8 to 13, each with the idealised model on the left and SUMO on the right."""

from collections.abc import Sequence
from dataclasses import dataclass

from matplotlib.axes import Axes

from sumo_busberth.evaluation.paper.design import WORLDS, Cell, Design
from sumo_busberth.evaluation.paper.picture import Picture
from sumo_busberth.evaluation.paper.samples import PLAIN, POLICIES, SCHEDULE_DELAY, World
from sumo_busberth.evaluation.paper.static import Record
from sumo_busberth.evaluation.plots.style import BLUE, GREEN, GREY, POLICY_LOOKS, PURPLE, RED, canvas, svg

INTERVAL, SPREAD, MEAN = "Fleet interval (s)", "SD of service time (s)", "Mean service time (s)"
_Y_LABELS = {
    "weighted_delay": "Weighted delay{} (s/bus)",
    SCHEDULE_DELAY: "Schedule delay{} (s/bus)",
    "late_buses": "Late buses{} (per run)",
}
_BERTH_LOOKS = ((RED, "v"), (BLUE, "o"), (GREEN, "D"), (PURPLE, "P"))


@dataclass(frozen=True)
class _Line:
    """The measure under `model`, or what `model` saves against `against`."""

    label: str
    look: tuple[str, str]
    cells: dict[float, Cell]
    model: str
    against: str = ""

    @property
    def needs_sumo(self) -> bool:
        return PLAIN in (self.model, self.against)


@dataclass(frozen=True)
class _Panel:
    measure: str
    x_label: str
    lines: Sequence[_Line]


def _levels(measure: str, design: Design) -> _Panel:
    lines = [
        _Line(name, POLICY_LOOKS[policy], design.by_interval(), name) for name, policy in POLICIES.items()
    ]
    return _Panel(measure, INTERVAL, lines)


def _savings(measure: str, x_label: str, cells: dict[float, Cell], *pairs: tuple[str, str]) -> _Panel:
    lines = [
        _Line(f"{model} against {against}", POLICY_LOOKS[POLICIES[model]], cells, model, against)
        for model, against in pairs
    ]
    return _Panel(
        measure, x_label, [*lines, _Line("M2 against plain SUMO", POLICY_LOOKS["none"], cells, "M2", PLAIN)]
    )


def _by_berths(measure: str, against: str, design: Design) -> _Panel:
    lines = []
    for berths, look in zip(design.berths, _BERTH_LOOKS, strict=False):
        name, cells = f"{berths} berth{'s' * (berths > 1)}", design.by_interval(berths)
        lines += [
            _Line(name, look, cells, "M2", against),
            _Line(f"{name}, plain SUMO", look, cells, "M2", PLAIN),
        ]
    return _Panel(measure, INTERVAL, lines)


def _draw_panel(axes: Axes, panel: _Panel, world: World) -> list[Record]:
    data: list[Record] = []
    lines = [line for line in panel.lines if world.name == "sumo" or not line.needs_sumo]
    ticks = list(lines[0].cells)
    for place, line in enumerate(lines):
        points = {}
        for x, cell in line.cells.items():
            own = world.sample(panel.measure, line.model, cell)
            sample = world.sample(panel.measure, line.against, cell) - own if line.against else own
            if found := sample.estimate():
                points[x] = found
                low, high = found.interval
                data.append(
                    {"world": world.name, **cell._asdict(), "measure": panel.measure, "model": line.model}
                    | {"saved_against": line.against, "mean": found.mean, "ci95_low": low, "ci95_high": high}
                    | {"seeds": found.count}
                )
        shift = (place - (len(lines) - 1) / 2) * (ticks[-1] - ticks[0]) * 0.007
        axes.errorbar(
            [x + shift for x in points],
            [point.mean for point in points.values()],
            yerr=[point.margin or 0 for point in points.values()],
            color=line.look[0],
            marker=line.look[1],
            markerfacecolor="white" if line.needs_sumo else None,
            linestyle="--" if line.needs_sumo else "-",
            markersize=4,
            linewidth=1.2,
            elinewidth=0.6,
            label=line.label,
        )
    saved = " saved" if lines[0].against else ""
    axes.axhline(0, color=GREY, linewidth=0.6)
    axes.set(xlabel=panel.x_label, ylabel=_Y_LABELS[panel.measure].format(saved), xticks=ticks)
    axes.grid(axis="y")
    axes.legend(fontsize=7.5)
    return data


def _draw(number: int, caption: str, panels: Sequence[_Panel], worlds: Sequence[World]) -> Picture:
    data: list[Record] = []
    with canvas(8.6, 2.9 * len(panels)) as figure:
        grid = figure.subplots(len(panels), len(worlds), squeeze=False)
        for letter, panel, row in zip("abc", panels, grid, strict=False):
            for axes, world in zip(row, worlds, strict=True):
                axes.set_title(f"({letter}) {WORLDS[world.name]}")
                data += [{"panel": letter} | record for record in _draw_panel(axes, panel, world)]
        return Picture(number, caption, svg(figure), data)


def dynamic_figures(worlds: Sequence[World], design: Design) -> list[Picture]:
    def by_service(measure: str, against: str) -> list[_Panel]:
        sweeps = ((SPREAD, design.by_spread()), (MEAN, design.by_mean()))
        return [_savings(measure, x_label, cells, ("M2", against)) for x_label, cells in sweeps]

    delay = "weighted_delay"
    saved = _savings(delay, INTERVAL, design.by_interval(), ("M1", "M0"), ("M2", "M0"))
    figures = {
        "Weighted delay, and the delay saved, by fleet interval.": [_levels(delay, design), saved],
        "Schedule delay beyond the tolerance of 300 s, and late buses, by fleet interval.": [
            _levels(SCHEDULE_DELAY, design),
            _levels("late_buses", design),
        ],
        "Weighted delay saved, by spread and mean of the service time.": by_service(delay, "M0"),
        "Schedule delay saved, by spread and mean of the service time.": by_service(SCHEDULE_DELAY, "M1"),
        "Late buses saved, by spread and mean of the service time.": by_service("late_buses", "M1"),
        "What M2 saves by number of berths: against M0 in (a), against M1 in (b) and (c), and against "
        "plain SUMO where dashed.": [
            _by_berths(delay, "M0", design),
            _by_berths(SCHEDULE_DELAY, "M1", design),
            _by_berths("late_buses", "M1", design),
        ],
    }
    return [_draw(number, *figure, worlds) for number, figure in enumerate(figures.items(), 8)]
