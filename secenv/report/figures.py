"""What all figures share. Colours are Okabe and Ito's, and never the only thing that differs."""

import contextlib
import io
import itertools
import struct
import textwrap
import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from secenv._support.grids import printable

BLUE, ORANGE, RED = "#0072B2", "#E69F00", "#D55E00"
_COLOURS = (BLUE, ORANGE, "#009E73", RED, "#CC79A7", "#56B4E9", "#666666")
_MARKERS = "osD^v"
# In inches. A page 400 px wide shows the smallest text, of 9 points, at 11 px.
WIDTH, _DPI = 4.3, 180
_UNMARKED_WIDTH, _UNMARKED_DPI = 7.0, 130  # of the figures of version 0.1
_NAME_LINE = 16
_MARK = "drawn by secenv"
_STYLE: Any = {
    "text.parse_math": False,  # a name such as $x_{$ is text
    "svg.hashsalt": "secenv",  # the same figure gives the same file
    "font.size": 9,
    "axes.titlesize": 9,
    "figure.titlesize": 9,
    "figure.labelsize": 9,
    "legend.columnspacing": 1.0,
    "legend.handletextpad": 0.3,
    "axes.formatter.useoffset": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
}


@contextlib.contextmanager
def styled() -> Iterator[None]:
    """Build and save figures inside this, whatever the user's own matplotlib settings."""
    defaults: Any = {k: v for k, v in matplotlib.rcParamsDefault.items() if k != "backend"}
    with matplotlib.rc_context(defaults | _STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def encoded(figure: Figure, kind: str) -> bytes:
    """The figure as a "png", "svg" or "pdf" file."""
    metadata: Any = {"Subject" if kind == "pdf" else "Description": _MARK}
    if kind == "svg":
        metadata["Date"] = None
    buffer = io.BytesIO()
    settings: Any = {"pil_kwargs": {"compress_level": 3}} if kind == "png" else {}  # twice as quick
    figure.savefig(buffer, format=kind, dpi=_DPI, metadata=metadata, **settings)
    return buffer.getvalue()


def png_and_svg(draw: Callable[[], Figure]) -> tuple[bytes, bytes]:
    with styled():
        figure = draw()
        png = encoded(figure, "png")
        figure.set_layout_engine(None)  # it is laid out; any engine, even "none", draws it twice
        return png, encoded(figure, "svg")


def is_our_figure(content: bytes) -> bool:
    """Whether a file has the mark that `encoded` writes."""
    if content.startswith(b"%PDF"):
        return f"/Subject ({_MARK})".encode() in content
    return _MARK.encode() in content[:1000]


def looks_like_our_figure(content: bytes) -> bool:
    """Version 0.1 marked no PNG or SVG, so its figures are told by their maker and their size."""
    start = content[:1000]
    if is_our_figure(content):
        return True
    if b"Matplotlib" not in start:
        return False
    if start.startswith(b"\x89PNG"):
        width = struct.pack(">I", round(_UNMARKED_WIDTH * _UNMARKED_DPI))
        pixels_a_metre = round(_UNMARKED_DPI / 0.0254)
        return start[16:20] == width and b"pHYs" + struct.pack(">I", pixels_a_metre) in start
    return f'width="{_UNMARKED_WIDTH * 72:g}pt"'.encode() in start and b"<dc:date>" not in start


def new_figure(height: float) -> Figure:
    return Figure(figsize=(WIDTH, height), layout="constrained")


def line_styles(**shared: float) -> Iterator[dict[str, Any]]:
    """A colour and a marker for each line in turn, with the `shared` settings."""
    for colour, marker in zip(itertools.cycle(_COLOURS), itertools.cycle(_MARKERS)):
        yield {"color": colour, "marker": marker, **shared}


def add_legend(figure: Figure, handles: list[Any], names: Iterable[str], place: Any) -> None:
    """Name the lines, in two columns. `place` is matplotlib's `loc`."""
    # Padded, since a legend leaves out a label that starts with an underscore.
    labels = [f" {name}" for name in names]
    figure.legend(handles, labels, loc=place, ncols=2, frameon=False)


def as_floats(values: Any) -> np.ndarray:
    """None becomes NaN, which is not drawn."""
    return np.array(values, float)


def shortened(text: str, width: int = 30) -> str:
    """At most `width` characters, with the middle left out."""
    text = printable(text)
    return text if len(text) <= width else f"{text[: width - 13]}...{text[-10:]}"


def name_label(name: str) -> str:
    """A name in lines that are short enough to leave room for the chart."""
    text = shortened(name)
    lines = textwrap.wrap(text, _NAME_LINE)
    return "\n".join(lines if len(lines) <= 2 else [text[:_NAME_LINE], text[_NAME_LINE:]])
