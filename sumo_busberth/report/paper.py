"""The report of `reproduce`: the paper's figures 6 to 13 with their data, and the verdicts on its claims."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from matplotlib.axes import Axes

from sumo_busberth.report.pages import write_page
from sumo_busberth.report.plots import style
from sumo_busberth.report.plots.schedule import draw_schedule
from sumo_busberth.report.plots.style import POLICY_LOOKS, canvas, data_uri, svg
from sumo_busberth.studies.paired import Estimate
from sumo_busberth.studies.paper.design import WORLDS, Design, GridCell
from sumo_busberth.studies.paper.idealised import HORIZON, SPEED_RATIO
from sumo_busberth.studies.paper.reproduce import Reproduction
from sumo_busberth.studies.paper.static import Record, Static
from sumo_busberth.studies.paper.verdicts import PLAIN, POLICIES, SCHEDULE_DELAY, World
from sumo_busberth.studies.tidy import write_records

_PARTS = (
    ("travel", "Travel delay", style.BLUE),
    ("dwelling", "Dwelling delay", style.ORANGE),
    ("crossing", "Crossing the stop (fixed)", "#cccccc"),
)
INTERVAL, SPREAD, MEAN = "Fleet interval (s)", "SD of service time (s)", "Mean service time (s)"
_Y_LABELS = {
    "weighted_delay": "Weighted delay{} (s/bus)",
    SCHEDULE_DELAY: "Schedule delay{} (s/bus)",
    "late_buses": "Late buses{} (per run)",
}
OVERLOADED = GridCell(berths=1, fleet_interval=60)
"""Its queue grows for as long as the run lasts, which would flatten every other point."""
_BERTH_LOOKS = ((style.RED, "v"), (style.BLUE, "o"), (style.GREEN, "D"), (style.PURPLE, "P"))


@dataclass(frozen=True)
class Picture:
    number: int
    caption: str
    svg: bytes
    data: list[Record]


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
        {"model": model} | {key: getattr(slot, key) for key in ("bus", "berth", "arrival", "departure")}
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


@dataclass(frozen=True)
class _Line:
    """The measure under `model`, or what `model` saves against `against`."""

    label: str
    look: tuple[str, str]
    cells: dict[float, GridCell]
    model: str
    against: str = ""

    @property
    def needs_sumo(self) -> bool:
        return PLAIN in (self.model, self.against)


@dataclass(frozen=True)
class _Panel:
    title: str
    world: str
    measure: str
    x_label: str
    lines: Sequence[_Line]


def _both_worlds(measure: str, x_label: str, lines: Sequence[_Line]) -> list[_Panel]:
    by_world = {"model": [line for line in lines if not line.needs_sumo], "sumo": lines}
    return [_Panel(title, world, measure, x_label, by_world[world]) for world, title in WORLDS.items()]


def _levels(measure: str, design: Design) -> list[_Panel]:
    lines = [
        _Line(name, POLICY_LOOKS[policy], design.by_interval(), name) for name, policy in POLICIES.items()
    ]
    return _both_worlds(measure, INTERVAL, lines)


def _savings(
    measure: str, x_label: str, cells: dict[float, GridCell], *pairs: tuple[str, str]
) -> list[_Panel]:
    lines = [
        _Line(f"{model} against {against}", POLICY_LOOKS[POLICIES[model]], cells, model, against)
        for model, against in pairs
    ]
    plain = _Line("M2 against\nplain SUMO", POLICY_LOOKS["none"], cells, "M2", PLAIN)
    return _both_worlds(measure, x_label, [*lines, plain])


def _by_berths(measure: str, against: str, design: Design) -> list[_Panel]:
    def panel(title: str, world: str, baseline: str) -> _Panel:
        lines = [
            _Line(f"{berths} berth{'s' * (berths > 1)}", look, design.by_interval(berths), "M2", baseline)
            for berths, look in zip(design.berths, _BERTH_LOOKS, strict=False)
        ]
        return _Panel(title, world, measure, INTERVAL, lines)

    return [
        panel(f"Model, against {against}", "model", against),
        panel(f"SUMO, against {against}", "sumo", against),
        panel("SUMO, against plain", "sumo", PLAIN),
    ]


def _estimates(panel: _Panel, line: _Line, world: World) -> dict[float, Estimate]:
    points = {}
    for x, cell in line.cells.items():
        level = world.sample(panel.measure, line.model, cell)
        sample = world.sample(panel.measure, line.against, cell) - level if line.against else level
        if found := sample.estimate():
            points[x] = found
    return points


def _draw_panel(axes: Axes, panel: _Panel, world: World) -> list[Record]:
    data: list[Record] = []
    ticks = list(panel.lines[0].cells)
    for place, line in enumerate(panel.lines):
        points = _estimates(panel, line, world)
        data += [
            {"world": world.name, **line.cells[x]._asdict(), "measure": panel.measure, "model": line.model}
            | {"saved_against": line.against, "mean": found.mean}
            | {"ci95_low": found.interval[0], "ci95_high": found.interval[1], "seeds": found.count}
            for x, found in points.items()
        ]
        drawn = {x: found for x, found in points.items() if line.cells[x] != OVERLOADED}
        shift = (place - (len(panel.lines) - 1) / 2) * (ticks[-1] - ticks[0]) * 0.014
        axes.errorbar(
            [x + shift for x in drawn],
            [point.mean for point in drawn.values()],
            yerr=[point.margin or 0 for point in drawn.values()],
            color=line.look[0],
            marker=line.look[1],
            linestyle="--" if line.look == POLICY_LOOKS["none"] else "-",
            markersize=4,
            linewidth=1.2,
            elinewidth=0.6,
            label=line.label,
        )
    axes.set(xlabel=panel.x_label, xticks=ticks)
    axes.grid(axis="y")
    if panel.lines[0].against:
        axes.axhline(0, color=style.GREY, linewidth=0.6)
    else:
        axes.set_ylim(bottom=0)
    return data


def _draw(number: int, caption: str, rows: Sequence[Sequence[_Panel]], worlds: Sequence[World]) -> Picture:
    data: list[Record] = []
    by_name = {world.name: world for world in worlds}
    with canvas(9.6, 2.9 * len(rows)) as figure:
        grid = figure.subplots(len(rows), len(rows[0]), squeeze=False, gridspec_kw={"hspace": 0.08})
        for letter, panels, row in zip("abc", rows, grid, strict=False):
            for axes, panel in zip(row, panels, strict=True):
                axes.set_title(f"({letter}) {panel.title}")
                records = _draw_panel(axes, panel, by_name[panel.world])
                data += [{"panel": letter} | record for record in records]
            saved = " saved" if panels[0].lines[0].against else ""
            row[0].set_ylabel(_Y_LABELS[panels[0].measure].format(saved))
            row[-1].legend(loc="upper left", bbox_to_anchor=(1.01, 1))
        return Picture(number, caption, svg(figure), data)


def dynamic_figures(worlds: Sequence[World], design: Design) -> list[Picture]:
    def by_service(measure: str, against: str) -> list[list[_Panel]]:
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
        "What M2 saves, by number of berths. One berth at 60 s is in the data but not drawn: "
        "the paper rules that demand out as above capacity.": [
            _by_berths(delay, "M0", design),
            _by_berths(SCHEDULE_DELAY, "M1", design),
            _by_berths("late_buses", "M1", design),
        ],
    }
    return [_draw(number, *figure, worlds) for number, figure in enumerate(figures.items(), 8)]


def write_paper_report(found: Reproduction, folder: Path) -> None:
    pictures = [figure_6(found.solved), figure_7(found.solved), *dynamic_figures(found.worlds, found.design)]
    for picture in pictures:
        (folder / f"figure{picture.number}.svg").write_bytes(picture.svg)
        write_records(folder / f"figure{picture.number}.csv", picture.data)
    write_page(
        "paper.html",
        folder / "report.html",
        design=found.design,
        small=found.design.duration < Design.duration,
        claims=found.claims,
        pictures=[(picture, data_uri(picture.svg)) for picture in pictures],
        failures=found.failures,
        software=found.store.question["software"],
        horizon=HORIZON,
        speed_ratio=SPEED_RATIO,
        **found.tables,
    )
