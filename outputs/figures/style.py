"""A finished figure, and the look that all figures share."""

import io
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import matplotlib.figure

from .. import fonts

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

_LOCK = threading.RLock()


@dataclass(frozen=True)
class Figure:
    name: str
    title: str
    caption: str
    figure: matplotlib.figure.Figure
    secondary: bool = False  # It belongs in an appendix.
    outlined: bool = False  # Whether it may have letters for which a reader's machine has no font.
    _saved: dict[str, bytes] = field(default_factory=dict, compare=False, repr=False)  # By format.

    @property
    def kind(self) -> str:
        return self.name.split("-")[0]

    def svg(self) -> str:
        """Its words stay text, so that they can be searched and edited, unless they need a font of their own."""
        return self._as("svg", {"Date": None, "Creator": None}).decode()

    def png(self) -> bytes:
        return self._as("png", {"Software": None})

    def _as(self, format: str, metadata: dict[str, None]) -> bytes:
        if format not in self._saved:
            file = io.BytesIO()
            with styled():
                matplotlib.rcParams["svg.fonttype"] = "path" if self.outlined else "none"
                self.figure.savefig(file, format=format, dpi=200, metadata=metadata)
            self._saved[format] = file.getvalue()
        return self._saved[format]


def look(index: int) -> dict[str, Any]:
    """How the line of this rank is drawn."""
    return {
        "color": COLORS[index % MOST_LINES],
        "marker": MARKERS[index % MOST_LINES],
        "linestyle": DASHES[index % len(DASHES)],
    }


@contextmanager
def styled(families: Sequence[str] = ()) -> Iterator[None]:
    """Matplotlib's settings and font caches are global, so only one thread at a time may draw."""
    with _LOCK, matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_settings())
        matplotlib.rcParams["font.family"] = [fonts.STANDARD, *families, "sans-serif"]
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


@cache
def _settings() -> dict[Any, Any]:
    return {
        "font.sans-serif": ["Verdana", "Arial", "DejaVu Sans"],
        "font.size": FONT_SIZE,
        "text.parse_math": False,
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
