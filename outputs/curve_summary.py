"""The table of survival curves in words, for the terminal and the report alike."""

import math

import pandas as pd

from . import wording

CURVE_NOTE = (
    "Times are in years, and S(t) is survival to t years. Each curve is read without 'at_least' and with its arguments "
    "at the start, except in the mean within the horizon."
)


def curve_cells(table: pd.DataFrame) -> pd.DataFrame:
    """A curve that is the same under all strategies gets one row."""
    alike = table.groupby("curve")["curve"].transform(
        lambda own: len(table.loc[own.index].drop(columns="strategy").drop_duplicates()) == 1
    )
    table = table.assign(strategy=table["strategy"].mask(alike.astype(bool), "all")).drop_duplicates()
    cells = {"Curve": table["curve"], "Strategy": table["strategy"]}
    cells |= {"Person": table["person"]} if table["person"].any() else {}
    for column, heading in (("median", "Median"), ("mean", "Mean"), ("restricted_mean", "Mean within horizon")):
        cells[heading] = table[column].map(_years)
    for column in table.filter(like="survival_").columns:
        shares = table[column].map(lambda share: "unknown" if math.isnan(share) else f"{share:.4f}")
        cells[f"S({str(column).removeprefix('survival_')})"] = shares
    return pd.DataFrame(cells)


def _years(value: float) -> str:
    return "unknown" if math.isnan(value) else "infinite" if math.isinf(value) else wording.number(value)
