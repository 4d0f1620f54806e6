"""A finished figure, and the look that all figures share."""

import io
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from typing import Any

import matplotlib.figure
import matplotlib.font_manager
import matplotlib.style

# Okabe and Ito's colors, then Tol's. Markers and dashes repeat what color says.
COLORS = (
    *("#444444", "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00"),
    *("#56B4E9", "#332288", "#882255", "#999933", "#44AA99", "#999999"),
)
INK, BLUE, RED, _, _, ORANGE = COLORS[:6]
PALE = "#BBBBBB"
MARKERS = "os^Dv<>PXph*"
DASHES = ("-", "--", "-.", ":", (0, (6, 1.5, 1, 1.5, 1, 1.5)))
MOST_LINES = len(COLORS)
FONT_SIZE = 9

_WIDE_SCRIPT_FONTS = ("Noto Sans CJK JP", "Droid Sans Fallback", "Arial Unicode MS", "Microsoft YaHei", "Nirmala UI")
_LOCK = threading.RLock()


@dataclass(frozen=True)
class Figure:
    name: str
    title: str
    caption: str
    figure: matplotlib.figure.Figure

    @property
    def kind(self) -> str:
        return self.name.split("-")[0]

    def svg(self) -> str:
        """Its words stay text, so that they can be searched and edited."""
        return self._saved("svg", {"Date": None, "Creator": None}).decode()

    def png(self) -> bytes:
        return self._saved("png", {"Software": None})

    def _saved(self, format: str, metadata: dict[str, None]) -> bytes:
        file = io.BytesIO()
        with styled():
            self.figure.savefig(file, format=format, dpi=150, metadata=metadata)
        return file.getvalue()


def look(index: int) -> dict[str, Any]:
    """How the line of this rank is drawn."""
    return {
        "color": COLORS[index % MOST_LINES],
        "marker": MARKERS[index % MOST_LINES],
        "linestyle": DASHES[index % len(DASHES)],
    }


@contextmanager
def styled() -> Iterator[None]:
    """Matplotlib's settings and font caches are global, so only one thread at a time may draw."""
    with _LOCK, matplotlib.style.context(["default", _settings()]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


@cache
def _settings() -> dict[str, Any]:
    installed = {font.name for font in matplotlib.font_manager.fontManager.ttflist}
    return {
        "font.family": ["DejaVu Sans", *(name for name in _WIDE_SCRIPT_FONTS if name in installed), "sans-serif"],
        "font.sans-serif": ["Verdana", "Arial", "DejaVu Sans"],
        "font.size": FONT_SIZE,
        "text.parse_math": False,
        "svg.fonttype": "none",
        "svg.hashsalt": "microsim",
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.edgecolor": "#777777",
        "axes.grid": True,
        "axes.axisbelow": True,
        "axes.titlesize": FONT_SIZE,
        "axes.titley": 1.0,
        "grid.color": "#E8E8E8",
        "xtick.major.size": 0,
        "ytick.major.size": 0,
        "xtick.major.pad": 7,
        "ytick.major.pad": 5,
        "lines.linewidth": 1.6,
        "lines.markersize": 4.5,
        "legend.frameon": False,
        "legend.handlelength": 3,
    }
