"""Writes the tables of the manual that come from the code. Run `python docs/generate.py` after changing one.

A page asks for a table with `<!-- table: NAME -->` and `<!-- end -->`, each on a line of its own. NAME is a
key of `TABLES`.
"""

import ast
import inspect
import re
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import get_args

from sumo_busberth import ReadyBus
from sumo_busberth.results.catalogue import MEASURES, Group
from sumo_busberth.results.columns import COLUMNS, ROWS
from sumo_busberth.scenarios.benchmark import BENCHMARKS

DOCS = Path(__file__).parent
MARKED = re.compile(r"^(<!-- table: (.+?) -->\n).*?^(<!-- end -->)$", re.S | re.M)


def markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [" | ".join(cell.replace("|", r"\|") for cell in row) for row in (header, *rows)]
    top, *body = (f"| {line} |\n" for line in lines)
    return top + "|---" * len(header) + "|\n" + "".join(body)


def figures(group: str) -> str:
    """Figures with the same unit and meaning share a row."""
    names: dict[tuple[str, str], list[str]] = {}
    for name, measure in MEASURES.items():
        if measure.group == group:
            names.setdefault((measure.unit, measure.meaning), []).append(f"`{name}`")
    return markdown(("Figure", "Unit", "Meaning"), ((", ".join(own), *said) for said, own in names.items()))


def columns(table: str) -> str:
    rows = ((f"`{name}`", column.unit, column.meaning) for name, column in COLUMNS[table].items())
    return markdown(("Column", "Unit", "Meaning"), rows)


def files() -> str:
    return markdown(("Table", "Each row is"), ((f"`{name}.csv`", row) for name, row in ROWS.items()))


def fields_of(record: type) -> str:
    """Each field of a dataclass, with the docstring below it."""
    body = ast.parse(inspect.getsource(record)).body[0].body
    rows = (
        (f"`{node.target.id}`", " ".join(after.value.value.split()))
        for node, after in pairwise(body)
        if isinstance(node, ast.AnnAssign) and isinstance(after, ast.Expr)
    )
    return markdown(("Field", "Meaning"), rows)


def benchmarks() -> str:
    rows = ((f"`{one.name}`", one.description, f"`{one.score}`") for one in BENCHMARKS.values())
    return markdown(("Scenario", "Is", "Score"), rows)


TABLES: dict[str, Callable[[], str]] = {
    "files": files,
    "benchmark": benchmarks,
    "fields of ReadyBus": partial(fields_of, ReadyBus),
    **{f"figures of {group}": partial(figures, group) for group in get_args(Group)},
    **{f"columns of {table}": partial(columns, table) for table in COLUMNS},
}


def filled_in(page: str) -> str:
    return MARKED.sub(lambda found: found[1] + TABLES[found[2]]() + found[3], page)


if __name__ == "__main__":
    for path in sorted(DOCS.glob("*.md")):
        if (text := filled_in(before := path.read_text("utf-8"))) != before:
            path.write_text(text, "utf-8")
            print(f"rewrote {path}")
