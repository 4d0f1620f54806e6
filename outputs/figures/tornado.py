"""One-way sensitivity."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.patches import Patch

from ..measures import words_for
from ..wording import first_of, number, per_effect, price
from . import canvas
from .scene import THRESHOLD, Scene, parts
from .style import BLUE, INK, ORANGE, Figure
from .text import fitted

MOST_BARS = 15
TRADE_OFFS = {
    "more costly and more effective": "The strategy costs more and gains {} throughout, so lower is better.",
    "less costly and less effective": "The strategy saves money and loses {} throughout, so higher is better.",
}


def tornado(scene: Scene) -> Iterator[Figure]:
    table = scene.tables["tornado"]
    shown = scene.shown(table["strategy"].unique())
    for strategy, rows in parts(table[table["strategy"].isin(shown)], "strategy"):
        measure, axis, reading = _measure(scene, rows)
        top = _widest(rows, measure)
        if top.empty:
            continue
        base = float(top[f"{measure}_base"].iloc[0])
        names = [
            f"{fitted(scene.study.label(name), 5.6, 1)} ({number(low, 3)} to {number(high, 3)})"
            for name, low, high in zip(top["parameter"], top["low"], top["high"], strict=True)
        ]
        ends = ("low", BLUE, -0.18), ("high", ORANGE, 0.18)
        key: canvas.Key = [(f"Parameter at its {end} value", Patch(color=color)) for end, color, _ in ends]
        values = top[[f"{measure}_low", f"{measure}_high"]].to_numpy(dtype=float)
        decisive = {"icer": scene.study.willingness_to_pay, "net_benefit": 0}.get(measure)
        crossed = decisive is not None and np.nanmin(values) < decisive < np.nanmax(values)
        sheet, axes = canvas.rows(axis, names, [*key, *scene.threshold_key()] if crossed and decisive else key)
        axes.use_sticky_edges = False
        for (_, color, offset), value in zip(ends, values.T, strict=True):
            axes.barh(np.arange(len(top)) + offset, value - base, 0.36, left=base, color=color)
        axes.axvline(base, color=INK, linewidth=1)
        if crossed and decisive is not None:
            axes.axvline(decisive, **THRESHOLD)
        caption = (
            f"One parameter at a time goes to each end of its range. The solid line is the base case, {number(base)}."
        )
        caption += f" {reading}".rstrip() + first_of(len(top), len(rows), "parameters") + scene.left_out(table)
        yield Figure(strategy if len(shown) > 1 else "", f"Tornado: {strategy}", caption, sheet)


def _measure(scene: Scene, rows: pd.DataFrame) -> tuple[str, str, str]:
    """Which columns to draw, the name of their axis, and how to read them."""
    study = scene.study
    if "outcome" in rows and rows["outcome"].notna().any():
        return "outcome", study.label(rows["outcome"].iloc[0]), ""
    lone = len(scene.tables.get("summary", ())) == 1 or rows["comparison_low"].isin(["comparator"]).all()
    # Every parameter counts, shown or not: an end in another quadrant can hide behind a narrow span of ICERs.
    kinds = {*rows["comparison_low"], *rows["comparison_high"]}
    if not lone and len(kinds) == 1 and kinds <= TRADE_OFFS.keys() and rows["icer_base"].iloc[0] > 0:
        return (
            "icer",
            per_effect(study, "ICER against the comparator"),
            TRADE_OFFS[kinds.pop()].format(words_for(study).plural),
        )
    if rows["net_benefit_base"].isna().all():
        return "incremental_cost", scene.cost("Cost" if lone else "Added cost against the comparator"), ""
    at = "" if study.willingness_to_pay is None else f" at {price(study, study.willingness_to_pay)}"
    if lone:
        return "net_benefit", scene.cost(f"Net benefit{at}"), ""
    reading = "Above 0, the strategy beats the comparator. ICERs would mislead: not every end is the same trade-off."
    return "net_benefit", scene.cost(f"Incremental net benefit{at}"), reading


def _widest(rows: pd.DataFrame, measure: str) -> pd.DataFrame:
    values = rows.reindex(columns=[f"{measure}_{end}" for end in ("low", "high", "base")]).astype(float)
    rows = rows.assign(span=(values.max(axis=1) - values.min(axis=1)).to_numpy()).dropna(subset="span")
    return rows.sort_values("span", ascending=False, kind="stable").head(MOST_BARS)
