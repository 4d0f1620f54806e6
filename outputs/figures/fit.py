"""A calibrated model against its targets."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ..wording import first_of
from . import canvas, ticks
from .course import MOST_PANELS, mark_time, timeline
from .scene import Scene, parts
from .style import BLUE, INK, RED, Figure

MOST_ROWS = 40
OBSERVED: dict[bool, tuple[str, dict[str, Any]]] = {
    True: ("Target", {"color": INK, "marker": "o", "linestyle": ""}),
    False: ("Held out from the fit", {"color": RED, "marker": "^", "linestyle": ""}),
}
FITTED: dict[str, Any] = {"color": BLUE, "marker": "D", "linestyle": "", "markersize": 6}


def points(scene: Scene) -> Iterator[Figure]:
    targets = _targets(scene, over_time=False)
    table = targets.head(MOST_ROWS)
    if table.empty:
        return
    size = table["observed"].abs()
    relative = bool(size.min() > 0 and size.max() > 20 * size.min())
    values = (
        table[["observed", "low", "high", "fitted"]].astype(float).div(table["observed"] if relative else 1, axis=0)
    )
    key = [*_key(table), ("Model", canvas.symbol(**FITTED))]
    sheet, axes = canvas.rows("Share of the target's value" if relative else "Value", table["name"], key)
    places = np.arange(len(table)) - 0.15
    axes.hlines(places, values["low"], values["high"], color=INK, linewidth=1)
    for used, (_, look) in OBSERVED.items():
        axes.plot(values["observed"][table["used"] == used], places[table["used"] == used], **look)
    axes.plot(values["fitted"], places + 0.3, **FITTED)
    ticks.numbers(axes.xaxis, 5, percent=relative)
    caption = "The best fit beside each target and its interval, where it has one."
    yield Figure("", "Fit to the targets", caption + first_of(len(table), len(targets), "targets"), sheet)


def over_time(scene: Scene) -> Iterator[Figure]:
    table = _targets(scene, over_time=True)
    if table.empty:
        return
    table, axis = timeline(table)
    targets = parts(table, "name")
    shown = dict(targets[:MOST_PANELS])
    key = [*_key(table), ("Model", canvas.symbol(color=BLUE))]
    sheet, grid = canvas.panels(axis, "Value", list(shown), key)
    for axes, rows in zip(grid, shown.values(), strict=True):
        rows = rows.sort_values("when").astype({"low": float, "high": float})
        dense = len(rows) > 40
        axes.vlines(rows["when"], rows["low"], rows["high"], color=INK, linewidth=0.8, alpha=0.15 if dense else 1)
        for used, (_, look) in OBSERVED.items():
            part = rows[rows["used"] == used]
            axes.plot(part["when"], part["observed"], markersize=2 if dense else 4.5, **look)
        axes.plot(rows["when"], rows["fitted"], color=BLUE)
        canvas.from_zero(axes)
        mark_time(axes, rows["when"])
    caption = "The best fit against each series of targets." + first_of(len(shown), len(targets), "series")
    yield Figure("", "Fit over time", caption, sheet)


def _targets(scene: Scene, over_time: bool) -> pd.DataFrame:
    """The targets that are series, or those that are not, each with a `name` in words."""
    table = scene.tables["fit"]
    scenarios = table["scenario"].astype(object).fillna("")
    several = scenarios.nunique() > 1
    names = [
        scene.study.label(target) + (f" ({scenario})" if several and scenario else "")
        for target, scenario in zip(table["target"], scenarios, strict=True)
    ]
    table = table.assign(name=names).reset_index(drop=True)
    moments = table.groupby("name")[["time", "date"]].transform("nunique").max(axis=1)
    return table[(moments > 1) == over_time]


def _key(table: pd.DataFrame) -> canvas.Key:
    return [(name, canvas.symbol(**look)) for used, (name, look) in OBSERVED.items() if (table["used"] == used).any()]
