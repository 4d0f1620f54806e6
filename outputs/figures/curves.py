"""Each survival curve and its hazard over the horizon, by which a reviewer judges the extrapolation."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ..wording import first_of
from . import canvas, ticks
from .course import timeline
from .scene import Scene, parts
from .style import Figure

MOST_CURVES = 12
MAIN_CURVES = 4  # Any more are secondary.
_OBSERVED: dict[str, Any] = {"color": "black", "linewidth": 0.9, "drawstyle": "steps-post"}
_FLOOR: dict[str, Any] = {"color": "black", "linewidth": 1.1, "linestyle": (0, (1, 2))}


def curves(scene: Scene) -> Iterator[Figure]:
    table, axis = timeline(scene.tables["curve_points"])
    each = parts(table, "curve")
    for rank, (name, rows) in enumerate(each[:MOST_CURVES]):
        if scene.skips(rank >= MAIN_CURVES):
            return
        rows = _distinct(rows)
        key = scene.key(rows) if rows["strategy"].nunique() > 1 else []
        key += [("Kaplan-Meier estimate", canvas.symbol(**_OBSERVED))] * bool(rows["observed"].notna().any())
        key += [("Least hazard (background mortality)", canvas.symbol(**_FLOOR))] * bool(rows["floor"].notna().any())
        sheet, (survival, hazard) = canvas.panels(
            f"{axis.split()[0]} of follow-up", "", ["Survival", "Hazard, per year"], key
        )
        for axes, column in ((survival, "survival"), (hazard, "hazard")):
            _draw(scene, axes, rows, column)
        for _, own in parts(rows, "strategy"):
            survival.plot(own["when"], own["observed"], **_OBSERVED)
            hazard.plot(own["when"], own["floor"], **_FLOOR)
        survival.set_ylim(0, 1.03)
        ticks.numbers(survival.yaxis, 6, percent=True)
        caption = (
            _caption(rows) + _limit(hazard, rows) + scene.left_out(rows) + first_of(MOST_CURVES, len(each), "curves")
        )
        yield Figure(name, f"Survival curve: {scene.study.label(name)}", caption, sheet, rank >= MAIN_CURVES)


def _distinct(rows: pd.DataFrame) -> pd.DataFrame:
    """The first strategy's rows alone, if the curve is the same under all."""
    own = [part.select_dtypes("number").to_numpy() for _, part in parts(rows, "strategy")]
    return parts(rows, "strategy")[0][1] if all(np.array_equal(own[0], each, equal_nan=True) for each in own) else rows


def _draw(scene: Scene, axes: Axes, rows: pd.DataFrame, column: str) -> None:
    scene.lines(axes, rows, "when", column)
    ticks.numbers(axes.xaxis, 6)
    for name in scene.shown(rows["strategy"].unique()) if f"{column}_low" in rows else ():
        band = rows[rows["strategy"] == name]
        low, high = band[f"{column}_low"], band[f"{column}_high"]
        axes.fill_between(band["when"], low, high, color=scene.look(name)["color"], alpha=0.18, linewidth=0)


def _limit(axes: Axes, rows: pd.DataFrame) -> str:
    """Keeps a hazard that soars at the start, or once nearly no one is left, from flattening the rest."""
    canvas.from_zero(axes)
    seen = (rows["survival"] > 1e-4) & (rows["time"] > rows["time"].max() / 200)
    heights = rows.loc[seen, "hazard_high" if "hazard_high" in rows else "hazard"].dropna()
    top = 3 * float(heights[heights > 0].quantile(0.95))
    if not top < axes.get_ylim()[1]:
        return ""
    axes.set_ylim(0, top)
    return " The highest hazards are cut off."


def _caption(rows: pd.DataFrame) -> str:
    caption = "At the base values, over the model's horizon."
    caption += " It is the same under every strategy." * (rows["strategy"].nunique() == 1)
    caption += " Bands hold the central 95% of the draws." * ("survival_low" in rows)
    person = rows["person"].iloc[0]
    return caption + f" It is for a person with median starting values ({person}), which then stay." * bool(person)
