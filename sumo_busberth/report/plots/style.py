"""One look for every picture, without touching pyplot or the user's matplotlib settings."""

import base64
import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.figure import Figure

# The palette of Okabe and Ito, which readers with colour blindness can tell apart.
BLUE, ORANGE, GREEN, RED = "#0072B2", "#E69F00", "#009E73", "#D55E00"
SKY, PURPLE, GREY = "#56B4E9", "#CC79A7", "#555555"
CYCLE = (BLUE, RED, GREEN, PURPLE, ORANGE, SKY, GREY)
POLICY_LOOKS = {"none": (GREY, "x"), "fcfs": (ORANGE, "s"), "delay": (GREEN, "^"), "punctual": (BLUE, "o")}
POLICY_LOOKS |= {"corridor": (RED, "D"), "holding": (PURPLE, "v"), "fixed": (SKY, "P")}

_SETTINGS: Any = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e4e4e4",
    "legend.frameon": False,
    "figure.constrained_layout.use": True,
    "svg.hashsalt": "sumo-busberth",
    "text.parse_math": False,
    "text.usetex": False,
}


@contextmanager
def _our_look() -> Iterator[None]:
    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


@contextmanager
def canvas(width: float, height: float) -> Iterator[Figure]:
    """A figure of that many inches. Draw it inside the block."""
    with _our_look():
        yield Figure(figsize=(width, height))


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
