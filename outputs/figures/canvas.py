"""Empty charts, laid out in inches. Measuring the labels first is several times faster than automatic layout."""

import io
import math
from collections.abc import Iterable, Sequence
from typing import Any

import matplotlib.figure
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from . import ticks
from .style import FONT_SIZE, INK
from .text import LINE, fitted, width

WIDTH = 7.2
LEFT, RIGHT, TOP, BOTTOM = 1.0, 0.35, 0.15, 0.7


class Sheet(matplotlib.figure.Figure):
    """A figure that shows itself in a notebook, although pyplot does not know of it."""

    def _repr_png_(self) -> bytes:
        self.savefig(file := io.BytesIO(), format="png")
        return file.getvalue()


Key = Sequence[tuple[object, Artist]]  # A legend's names and symbols.


def symbol(**look: Any) -> Line2D:
    return Line2D([], [], **look)


def chart(
    x: str, y: str, key: Key = (), *, height: float = 3.4, left: float = LEFT, right: float = RIGHT
) -> tuple[Sheet, Axes]:
    sheet, floor = _sheet(height + TOP + BOTTOM, key)
    axes = _axes(sheet, left, floor + BOTTOM, WIDTH - left - right, height)
    _name_axes(sheet, x, y, (left, floor + BOTTOM, WIDTH - left - right, height))
    return sheet, axes


def rows(x: str, names: Iterable[object], key: Key = (), y: str = "") -> tuple[Sheet, Axes]:
    """A chart with a named row at each of 0, 1, 2... from the top."""
    labels = [fitted(name, 3.3, 3) for name in names]
    pitch = 0.14 + LINE * max(label.count("\n") + 1 for label in labels)
    left = max(map(width, labels)) + (0.65 if y else 0.3)
    sheet, axes = chart(x, y, key, height=max(pitch * len(labels), 0.9), left=max(left, 0.6))
    axes.set_yticks(range(len(labels)), labels)
    axes.set_ylim(len(labels) - 0.4, -0.6)
    axes.grid(False, axis="y")
    return sheet, axes


def panels(x: str, y: str, titles: Sequence[object], key: Key = ()) -> tuple[Sheet, list[Axes]]:
    """Small multiples. A lone panel without a title is an ordinary chart."""
    if list(titles) == [""]:
        sheet, axes = chart(x, y, key)
        return sheet, [axes]
    across = len(titles) if len(titles) < 3 else 2 if len(titles) == 4 else 3
    down, gap = math.ceil(len(titles) / across), 0.72
    wide, high = (WIDTH - LEFT - RIGHT + gap) / across - gap, (3.0, 1.9, 1.45)[across - 1]
    labels = [fitted(title, wide + 0.4) for title in titles]
    above = 0.12 + LINE * max(label.count("\n") + 1 for label in labels)
    pitch = high + above + 0.4
    sheet, floor = _sheet(down * pitch - 0.4 + TOP + BOTTOM, key)
    grid = []
    for index, label in enumerate(labels):
        row, column = divmod(index, across)
        grid.append(_axes(sheet, LEFT + column * (wide + gap), floor + BOTTOM + (down - 1 - row) * pitch, wide, high))
        grid[-1].set_title(label)
    _name_axes(sheet, x, y, (LEFT, floor + BOTTOM, WIDTH - LEFT - RIGHT, down * pitch - 0.4 - above))
    return sheet, grid


def drawing(wide: float, high: float, key: Key = ()) -> tuple[Sheet, Axes]:
    """A blank area whose units are inches from its top left corner, centered on the sheet."""
    full = max(wide + 0.2, WIDTH)
    sheet, floor = _sheet(high + 0.2, key, full)
    axes = sheet.add_axes((0, floor / sheet.get_figheight(), 1, 1 - floor / sheet.get_figheight()))
    axes.set(xlim=((wide - full) / 2, (wide + full) / 2), ylim=(high + 0.1, -0.1))
    axes.set_axis_off()
    return sheet, axes


def line(axes: Axes, x: Any, y: ArrayLike, look: dict[str, Any], rank: int = 0) -> None:
    """Markers are few, and staggered by rank so that lines on top of each other can still be seen."""
    every = max(1, len(x) // 5)
    axes.plot(x, y, markevery=(rank * max(1, every // 4) % every, every) if len(x) > 12 else None, **look)


def zero_line(axes: Axes) -> None:
    axes.axhline(0, color=INK, linewidth=0.7, zorder=1)


def from_zero(axes: Axes) -> None:
    """Start the vertical axis at 0, unless something lies below."""
    if axes.dataLim.y0 >= 0:
        axes.set_ylim(0, axes.dataLim.y1 * 1.06 if axes.dataLim.y1 > 0 else 1)


def _sheet(height: float, key: Key, wide: float = WIDTH) -> tuple[Sheet, float]:
    """A sheet with the legend at its foot, and the height that the legend takes."""
    labels = [fitted(name, 2.75) for name, _ in key]
    if not labels:
        return Sheet((wide, height)), 0
    across = min(len(labels), max(2, int((WIDTH - 0.2) / (max(map(width, labels)) + 0.73))))
    lines = sorted((label.count("\n") + 1 for label in labels), reverse=True)[: math.ceil(len(labels) / across)]
    floor = sum(lines) * LINE + len(lines) * 0.5 * FONT_SIZE / 72 + 0.12
    sheet = Sheet((wide, height + floor))
    place = (0.5, floor / (height + floor))
    # Matplotlib leaves out a label that starts with an underscore, so the names go in afterwards.
    legend = sheet.legend(
        [mark for _, mark in key],
        ["x"] * len(key),
        loc="upper center",
        bbox_to_anchor=place,
        ncols=across,
        borderaxespad=0,
    )
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(label)
    return sheet, floor


def _axes(sheet: Sheet, left: float, bottom: float, wide: float, high: float) -> Axes:
    across, up = sheet.get_size_inches()
    axes = sheet.add_axes((left / across, bottom / up, wide / across, high / up))
    ticks.numbers(axes.xaxis, max(3, int(wide / 0.8)))
    ticks.numbers(axes.yaxis, max(4, int(high / 0.5)))
    # Fixed places save matplotlib from measuring every tick label to place these.
    axes.xaxis.set_label_coords(0.5, 0)
    axes.yaxis.set_label_coords(0, 0.5)
    return axes


def _name_axes(sheet: Sheet, x: str, y: str, area: tuple[float, float, float, float]) -> None:
    left, bottom, wide, high = area
    inches: dict[str, Any] = {"transform": sheet.dpi_scale_trans, "ha": "center", "va": "center"}
    sheet.text(left + wide / 2, bottom - 0.48, fitted(x, wide + 0.4), **inches)
    sheet.text(0.22, bottom + high / 2, fitted(y, high + 0.25), rotation=90, **inches)
