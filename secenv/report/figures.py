"""What all figures share. Colours are Okabe and Ito's, and never the only thing that differs."""

import contextlib
import io
import struct
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from secenv._tables import printable

BLUE, ORANGE, RED = "#0072B2", "#E69F00", "#D55E00"
COLOURS = (BLUE, ORANGE, "#009E73", RED, "#CC79A7", "#56B4E9", "#666666")
MARKERS = "osD^v"
WIDTH, _DPI = 7.0, 130
_MARK = "drawn by secenv"
_STYLE: Any = {
    "text.parse_math": False,  # a name such as $x_{$ is text
    "svg.hashsalt": "secenv",  # the same figure gives the same file
    "font.size": 10,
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
    """Version 0.1 marked no PNG or SVG, so those are told by their maker and their size."""
    start = content[:1000]
    if b"Matplotlib" not in start:
        return False
    if start.startswith(b"\x89PNG"):
        width, pixels_a_metre = struct.pack(">I", round(WIDTH * _DPI)), round(_DPI / 0.0254)
        return start[16:20] == width and b"pHYs" + struct.pack(">I", pixels_a_metre) in start
    return f'width="{WIDTH * 72:g}pt"'.encode() in start and b"<dc:date>" not in start


def new_figure(height: float) -> Figure:
    return Figure(figsize=(WIDTH, height), layout="constrained")


def as_floats(values: Any) -> np.ndarray:
    """None becomes NaN, which is not drawn."""
    return np.array(values, float)


def shortened(text: str, width: int = 30) -> str:
    text = printable(text)
    return text if len(text) <= width else f"{text[: width - 13]}...{text[-10:]}"
