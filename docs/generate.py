"""Writes the tables of the manual that come from the code. Run `python docs/generate.py` after changing one.

A page asks for a table with `<!-- table: NAME -->` and `<!-- end -->`, each on a line of its own. NAME is a
key of `TABLES`.
"""

import ast
import inspect
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import Field, fields, is_dataclass
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Literal, get_args, get_origin, get_type_hints

from sumo_busberth import ReadyBus
from sumo_busberth.control.settings import Settings
from sumo_busberth.results.catalogue import MEASURES
from sumo_busberth.results.tables import COLUMNS, ROWS
from sumo_busberth.scenarios.benchmark import BENCHMARKS

DOCS = Path(__file__).parent
SHARED_COLUMNS = ("bus", "stop", "trip", "line", "direction", "counted")
"""Most tables have these, so outputs.md explains them once."""
PLAIN_COLUMNS = {
    "visits": ("scheduled", "planned_departure", "planned_berth", "berth", "boarded", "alighted", "advised"),
    "trips": ("origin", "destination", "stops", "due", "departed", "arrived", "held", "rest"),
    "rides": ("person", "destination", "wait_time", "ride_time", "journey_time", "left_behind"),
    "buses": ("due", "departed", "ended"),
    "headways": ("mean",),
    "signals": ("signal", "buses", "extensions", "extension_seconds", "early_greens", "early_seconds"),
}
"""These are only named, since the name, or the figure of that name, says what they hold."""
MARKED = re.compile(r"^(<!-- table: (.+?) -->\n).*?^(<!-- end -->)$", re.S | re.M)


def markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [" | ".join(cell.replace("|", r"\|") for cell in row) for row in (header, *rows)]
    return "\n".join((lines[0], "|".join(["---"] * len(header)), *lines[1:], ""))


def with_unit(names: Iterable[str], unit: str) -> str:
    return ", ".join(f"`{name}`" for name in names) + (f" ({unit})" if unit else "")


def figures(group: str) -> str:
    """Figures with the same unit and meaning share a row."""
    names: dict[tuple[str, str], list[str]] = {}
    for name, measure in MEASURES.items():
        if measure.group == group:
            names.setdefault((measure.unit, measure.meaning), []).append(name)
    rows = ((with_unit(alike, unit), meaning) for (unit, meaning), alike in names.items())
    return markdown(("Figure", "Meaning"), rows)


def columns() -> str:
    sections = []
    for table, described in COLUMNS.items():
        named = [name for name in described if name in (*SHARED_COLUMNS, *PLAIN_COLUMNS.get(table, ()))]
        rows = (
            (with_unit([name], column.unit * (column.unit != "s")), column.meaning)
            for name, column in described.items()
            if name not in named
        )
        row = f"A row is {ROWS[table][0].lower()}{ROWS[table][1:]}. It has {with_unit(named, '')} and these:"
        sections.append(f"### {table}.csv\n\n{row}\n\n{markdown(('Column', 'Meaning'), rows)}")
    return "\n".join(sections)


def docstrings(record: type) -> dict[str, str]:
    """The docstring below each field of a dataclass that has one, inherited fields included."""
    return {
        node.target.id: " ".join(after.value.value.split())
        for source in sources(record)
        for node, after in pairwise(source.body)
        if isinstance(node, ast.AnnAssign) and isinstance(after, ast.Expr)
    }


def sources(record: type) -> list[ast.ClassDef]:
    return [ast.parse(inspect.getsource(kind)).body[0] for kind in reversed(record.__mro__[:-1])]


def fields_of(record: type, plain: Sequence[str]) -> str:
    rows = ((f"`{name}`", said) for name, said in docstrings(record).items() if name not in plain)
    return markdown(("Field", "Meaning"), rows)


def allowed_values(group: type) -> dict[str, str]:
    """The choices of a setting's type, or its range, in brackets."""
    allowed = {}
    for name, kind in get_type_hints(group).items():
        for option in (kind, *get_args(kind)):
            if get_origin(option) is Literal and name != "policy":
                allowed[name] = ", ".join(f"`{choice}`" for choice in get_args(option))
    for setting in fields(group):
        if limits := setting.metadata.get("range"):
            allowed[setting.name] = f"{limits.low:,.10g}\N{EN DASH}{limits.high:,.10g}"
    return {name: f" ({values})" for name, values in allowed.items()}


def with_default(setting: Field) -> str:
    """As a config file would state it. A setting without a fixed default has only its name."""
    value = setting.default
    if isinstance(value, bool):
        return f"`{setting.name}={str(value).lower()}`"
    if isinstance(value, str):
        return f'`{setting.name}="{value}"`'
    return f"`{setting.name}={value:g}`" if isinstance(value, int | float) else f"`{setting.name}`"


def settings() -> str:
    """A section for each table of a config file. One that holds a table for each id is named `table.ID`."""
    sections, described = [], {}
    for table, kind in get_type_hints(Settings).items():
        group = get_args(kind)[1] if get_origin(kind) is dict else kind
        if not is_dataclass(group):
            sections.append(f"## [{table}]\n\n{docstrings(Settings)[table]}\n")
            continue
        meanings, allowed = docstrings(group), allowed_values(group)
        rows, repeated = [], []
        for one in fields(group):
            row = (with_default(one) + allowed.get(one.name, ""), meanings[one.name])
            if described.setdefault(row, table) == table:
                rows.append(row)
            else:
                repeated.append(one.name)
        intro = group.__doc__ + f" It also takes {with_unit(repeated, '')} as above." * bool(repeated)
        listed = markdown(("Key", "Meaning"), rows)
        sections.append(f"## [{table}{'' if group is kind else '.ID'}]\n\n{intro}\n\n{listed}")
    return "\n".join(sections)


def benchmarks() -> str:
    rows = ((f"`{one.name}`", one.description, f"`{one.score}`") for one in BENCHMARKS.values())
    return markdown(("Scenario", "Description", "Score"), rows)


TABLES: dict[str, Callable[[], str]] = {
    "settings": settings,
    "columns": columns,
    "benchmark": benchmarks,
    "fields of ReadyBus": partial(fields_of, ReadyBus, plain=("time", "load")),
    **{
        f"figures of {group}": partial(figures, group)
        for group in ("passengers", "operator", "stops", "traffic")
    },
}


def filled_in(page: str) -> str:
    return MARKED.sub(lambda found: found[1] + TABLES[found[2]]() + found[3], page)


if __name__ == "__main__":
    for path in sorted(DOCS.glob("*.md")):
        if (text := filled_in(before := path.read_text("utf-8"))) != before:
            path.write_text(text, "utf-8")
            print(f"rewrote {path}")
