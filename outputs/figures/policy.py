"""The best policy that a search found."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ..wording import first_of, number
from . import canvas, ticks
from .scene import Scene, parts
from .style import BLUE, Figure
from .text import fitted, width

MOST_BARS = 40
MOST_ROWS = 60
LONGEST_NUMBERED_BARS = 12


def policy(scene: Scene) -> Iterator[Figure]:
    table = scene.tables["decisions"].fillna({"row": "", "column": ""})
    single = (table["row"] == "") & (table["column"] == "")
    if single.any():
        rows = table[single]
        sheet = _bars("Value", list(map(scene.study.label, rows["decision"])), rows["value"])
        caption = "The value of each decision, in its own unit." + first_of(MOST_BARS, len(rows), "decisions")
        yield Figure("", "Best policy", caption, sheet)
    for decision, rows in parts(table[~single], "decision"):
        label = scene.study.label(decision)
        if (rows["row"] != "").any() and (rows["column"] != "").any():
            sheet, cut = _grid(label, rows), first_of(MOST_ROWS, rows["row"].nunique(), "rows")
        elif len(names := list(rows["row"] + rows["column"])) > MOST_BARS or (
            len(names) > LONGEST_NUMBERED_BARS and all(name[-1:].isdigit() for name in names)
        ):
            sheet, axes = canvas.chart("", label)
            axes.plot(range(len(rows)), rows["value"], color=BLUE, drawstyle="steps-mid")
            canvas.from_zero(axes)
            _name_columns(axes, names)
            cut = ""
        else:
            sheet, cut = _bars(label, names, rows["value"]), ""
        yield Figure(decision, f"Best policy: {label}", "The values in the best policy found." + cut, sheet)


def _bars(axis: str, names: list[str], values: "pd.Series[float]") -> canvas.Sheet:
    values = values.head(MOST_BARS)
    sheet, axes = canvas.rows(axis, names[:MOST_BARS])
    bars = axes.barh(range(len(values)), values, 0.6, color=BLUE)
    axes.bar_label(bars, list(map(number, values)), padding=3)
    axes.margins(x=0.25)
    return sheet


def _grid(label: str, rows: pd.DataFrame) -> canvas.Sheet:
    grid = rows.pivot(index="row", columns="column", values="value")
    grid = grid.reindex(index=rows["row"].unique()[:MOST_ROWS], columns=rows["column"].unique())
    sheet, axes = canvas.rows("", grid.index)
    values = grid.to_numpy(dtype=float)
    low = min(0, np.nanmin(values))
    high = max(np.nanmax(values), low + 1e-12)
    edges = [np.arange(count + 1) - 0.5 for count in values.shape]
    mesh = axes.pcolormesh(edges[1], edges[0], values, cmap="Blues", vmin=low, vmax=high, edgecolor="white", lw=0.3)
    axes.grid(False)
    place = axes.get_position()
    axes.set_position((place.x0, place.y0, place.width - 0.13, place.height))
    scale = sheet.colorbar(mesh, sheet.add_axes((0.84, place.y0, 0.018, place.height)))
    scale.set_label(fitted(label, place.height * sheet.get_figheight() + 0.2))
    ticks.numbers(scale.ax.yaxis, 3)
    _name_columns(axes, list(grid.columns))
    cell = axes.bbox.width / sheet.dpi / values.shape[1]
    if values.size <= 120 and all(width(number(value, 3)) < cell - 0.05 for value in values.flat):
        for (row, column), value in np.ndenumerate(values):
            color = "white" if value - low > 0.6 * (high - low) else "black"
            axes.text(column, row, number(value, 3), ha="center", va="center", color=color)
    return sheet


def _name_columns(axes: Axes, names: list[str]) -> None:
    """Name as many evenly spaced columns as fit."""
    pitch = axes.bbox.width / axes.figure.dpi / (1.1 * len(names))
    step = math.ceil((min(max(map(width, names)), 0.75) + 0.1) / pitch)
    axes.set_xticks(
        range(0, len(names), step), [fitted(name, min(step * pitch - 0.08, 1.1), 3) for name in names[::step]]
    )
