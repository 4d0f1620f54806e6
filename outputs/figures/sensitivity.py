"""Two-way maps and threshold curves."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.colors import ListedColormap, to_rgba

from ..wording import first_of, number, price
from . import canvas
from .scene import Scene, parts
from .style import MOST_LINES, Figure

MOST_MARKERS = 25  # Along each side of a map.


def two_way(scene: Scene) -> Iterator[Figure]:
    table = scene.tables["two_way"]
    optimal = table[table["optimal"].isin([True])]
    best = optimal.drop_duplicates(["x", "y"])
    if best.empty:
        return
    names = scene.shown(best["strategy"].unique())
    x_name, y_name = (scene.study.label(table[column].iloc[0]) for column in ("parameter_x", "parameter_y"))
    sheet, axes = canvas.chart(x_name, y_name, scene.key(best, linestyle="", markersize=7), height=4)
    xs, ys = np.unique(table["x"]), np.unique(table["y"])
    ranks = best.assign(rank=best["strategy"].astype(object).map({name: rank for rank, name in enumerate(names)}))
    grid = ranks.pivot(index="y", columns="x", values="rank").reindex(index=ys, columns=xs).to_numpy(dtype=float)
    tints = ListedColormap([0.6 + 0.4 * np.array(to_rgba(scene.look(name)["color"])) for name in names])
    axes.pcolormesh(xs, ys, grid, shading="nearest", cmap=tints, vmin=-0.5, vmax=len(names) - 0.5, rasterized=True)
    axes.grid(False)
    xs, ys = (values[:: 1 + (len(values) - 1) // MOST_MARKERS] for values in (xs, ys))
    for name, cells in parts(best[best["x"].isin(xs) & best["y"].isin(ys) & best["strategy"].isin(names)], "strategy"):
        axes.plot(cells["x"], cells["y"], **scene.look(name) | {"linestyle": ""})
    caption = f"The strategy with the most net benefit{_at(scene)}, for each pair of values."
    caption += " Where strategies tie, the first is shown." if len(best) < len(optimal) else ""
    yield Figure("", "Two-way sensitivity", caption + scene.left_out(best), sheet)


def threshold(scene: Scene) -> Iterator[Figure]:
    curves = parts(scene.tables["threshold_curve"].dropna(subset="incremental_net_benefit"), "parameter")
    found = scene.tables.get("threshold", pd.DataFrame(columns=["parameter", "strategy", "threshold"]))
    for parameter, rows in curves[:MOST_LINES]:
        label = scene.study.label(parameter)
        sheet, axes = canvas.chart(label, scene.cost("Incremental net benefit"), scene.key(rows))
        scene.lines(axes, rows, "value", "incremental_net_benefit")
        canvas.zero_line(axes)
        roots = found[(found["parameter"] == parameter) & found["strategy"].isin(scene.shown(rows["strategy"]))]
        roots = roots.dropna(subset="threshold")
        for name, value in zip(roots["strategy"], roots["threshold"], strict=True):
            axes.plot(value, 0, "o", color=scene.look(name)["color"], markersize=10, fillstyle="none")
        caption = f"Above 0, a strategy beats the comparator{_at(scene)}."
        if len(roots):
            caption += f" Rings mark where it breaks even: {'; '.join(map(number, roots['threshold']))}."
        caption += scene.left_out(rows) + first_of(MOST_LINES, len(curves), "parameters")
        yield Figure(parameter if len(curves) > 1 else "", f"Threshold: {label}", caption, sheet)


def _at(scene: Scene) -> str:
    stated = scene.study.willingness_to_pay
    return "" if stated is None else f" at {price(scene.study, stated)}"
