"""How results show in a notebook. A user's text stays text."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from html import escape
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from sumo_busberth.report.tables import ShownTable


def paragraphs(texts: Iterable[str]) -> str:
    # The class keeps MathJax from reading text between dollar signs as a formula.
    return "".join(f'<p class="tex2jax_ignore">{escape(text)}</p>' for text in texts if text)


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(tag: str, cells: Sequence[str]) -> str:
        first, *others = map(escape, cells)
        spacing = "white-space:nowrap" * (tag == "td")
        rest = "".join(f'<{tag} style="text-align:right;{spacing}">{cell}</{tag}>' for cell in others)
        return f'<tr><{tag} style="text-align:left">{first}</{tag}>{rest}</tr>'

    body = "".join(line("td", row) for row in rows)
    return f'<table class="tex2jax_ignore"><thead>{line("th", header)}</thead><tbody>{body}</tbody></table>'


def html(parts: Iterable["str | ShownTable"]) -> str:
    return "".join(paragraphs([part]) if isinstance(part, str) else table(*part.texts) for part in parts)


def _svg(figure: "Figure") -> str:
    from sumo_busberth.report.plots.style import svg

    return svg(figure).decode()


def displayable(figures: Mapping[str, "Figure"]) -> dict[str, "Figure"]:
    """A notebook shows a figure by itself only once pyplot is loaded, which we leave to the user."""
    for figure in figures.values():
        vars(figure)["_repr_svg_"] = partial(_svg, figure)
    return dict(figures)
