"""One look for every picture, without touching pyplot or the user's matplotlib settings."""

import base64
import io
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import matplotlib
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import TextToPath
from rich.cells import cell_len

# The palette of Okabe and Ito, which readers with colour blindness can tell apart.
BLUE, ORANGE, GREEN, RED = "#0072B2", "#E69F00", "#009E73", "#D55E00"
SKY, PURPLE, GREY = "#56B4E9", "#CC79A7", "#555555"
CYCLE = (BLUE, RED, GREEN, PURPLE, ORANGE, SKY, GREY)
POLICY_LOOKS = {"none": (GREY, "x"), "fcfs": (ORANGE, "s"), "delay": (GREEN, "^"), "punctual": (BLUE, "o")}
POLICY_LOOKS |= {"corridor": (RED, "D"), "holding": (PURPLE, "v"), "fixed": (SKY, "P")}

FONT_SIZE = 9
_SETTINGS: Any = {
    "font.size": FONT_SIZE,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e4e4e4",
    "legend.frameon": False,
    "svg.fonttype": "none",  # Text stays text, so a browser shows names in any script.
    "svg.hashsalt": "sumo-busberth",
    "text.parse_math": False,
    "text.usetex": False,
}


class Margins(NamedTuple):
    """The inches around a figure's panels."""

    left: float
    right: float
    bottom: float
    top: float


@contextmanager
def _our_look() -> Iterator[None]:
    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


@contextmanager
def canvas(width: float, height: float, margins: Margins | None = None) -> Iterator[Figure]:
    """A figure of that many inches. Draw it inside the block.

    Without `margins`, matplotlib finds them, which takes longer than the drawing if there are many labels.
    """
    with _our_look():
        figure = Figure(figsize=(width, height))
        figure.set_layout_engine("none" if margins else "constrained")
        if margins:
            left, right, bottom, top = margins
            edges = left / width, bottom / height, 1 - right / width, 1 - top / height
            figure.subplots_adjust(*edges, wspace=0.07, hspace=0.2)
        yield figure


def text_width(texts: Iterable[str]) -> float:
    """The inches that the widest takes. A wide character that our font lacks takes a full square."""
    font, measure = FontProperties(size=FONT_SIZE), TextToPath().get_text_width_height_descent
    with _our_look():
        points = [
            max(measure(text, font, False)[0], cell_len(text) * FONT_SIZE / 2) for text in texts if text
        ]
    return max(points, default=0) / 72


def svg(figure: Figure) -> bytes:
    buffer = io.BytesIO()
    with _our_look():
        figure.savefig(buffer, format="svg", metadata={"Date": None})
    return buffer.getvalue()


def data_uri(image: Figure | bytes) -> str:
    """An SVG image as the `src` of an <img>, where it can run no script."""
    data = svg(image) if isinstance(image, Figure) else image
    return "data:image/svg+xml;base64," + base64.b64encode(data).decode()


def shorten(text: str, limit: int) -> str:
    """Keeps the end, where ids differ."""
    return text if len(text) <= limit else "…" + text[1 - limit :]


def look(policy: str, place: int) -> tuple[str, str]:
    """A colour and a marker. A user's policy, or one with priority, gets them by its place in the plot."""
    return POLICY_LOOKS.get(policy) or (CYCLE[(place + 3) % (len(CYCLE) - 1)], "*hX<>"[place % 5])
