"""Absolute and proportional QALY shortfall, and the severity weight (NICE 2022, PMG36, section 6.2)."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from .frontier import ROUNDING, compare


class Band(NamedTuple):
    """A weight, and the shortfalls from which it applies. Reaching either is enough."""

    weight: float
    absolute: float | None
    proportional: float | None


NICE_BANDS = [Band(1.2, 12, 0.85), Band(1.7, 18, 0.95)]
SHORTFALLS = ["general_qalys", "condition_qalys", "absolute_shortfall", "proportional_shortfall", "weight"]
WEIGHTED = ["incremental_cost", "weighted_incremental_qalys", "weighted_icer", "weighted_incremental_net_benefit"]


def weight_for(general: float, condition: float, bands: Sequence[Band]) -> float:
    """From the QALYs of the general population and of people with the condition: the greatest weight reached, or 1."""
    shortfall = general - condition + ROUNDING * general
    reached = [
        band.weight
        for band in bands
        if (band.absolute is not None and shortfall >= band.absolute)
        or (band.proportional is not None and shortfall / general >= band.proportional)
    ]
    return max(reached, default=1.0)


def severity_table(
    summary: pd.DataFrame, general: float, condition: float, bands: Sequence[Band], willingness_to_pay: float | None
) -> pd.DataFrame:
    """A row for each strategy. As in the summary, an ICER is against the next cheaper strategy on the frontier."""
    weight, shortfall = weight_for(general, condition, bands), general - condition
    weighted = compare(summary[["strategy", "cost"]].assign(qalys=summary["qalys"] * weight), willingness_to_pay)
    shared = dict(zip(SHORTFALLS, (general, condition, shortfall, shortfall / general, weight), strict=True))
    own = zip(WEIGHTED, ("incremental_cost", "incremental_qalys", "icer", "incremental_net_benefit"), strict=True)
    columns = {name: weighted[source] for name, source in own}
    return summary[["strategy"]].assign(**shared, **columns, status=weighted["status"])
