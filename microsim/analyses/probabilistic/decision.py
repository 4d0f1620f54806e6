"""What follows from costs and QALYs by draw, whichever tool they come from: acceptability and value of information."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import pandas as pd

from microsim.errors import InputError
from microsim.language.layers import option
from microsim.outputs import information
from microsim.outputs.acceptability import acceptability, intervals, thresholds_around
from microsim.outputs.frontier import checked_threshold, compare

TABLES = "summary intervals ceac evpi evppi"


def check_thresholds(wtp: Sequence[float] | None) -> None:
    try:
        for each in wtp or ():
            checked_threshold(each)
    except ValueError as error:
        raise InputError(str(error), option("wtp")) from None


def tables(
    psa: pd.DataFrame,
    draws: pd.DataFrame | None,
    willingness_to_pay: float | None,
    wtp: Sequence[float] | None,
    groups: Mapping[str, Sequence[str]],
    population: float | None = None,
) -> dict[str, pd.DataFrame]:
    by_strategy = psa.reindex(columns=["strategy", "cost", "qalys", "life_years"]).groupby("strategy", sort=False)
    means, errors = by_strategy.mean(), by_strategy.sem()
    thresholds = list(dict.fromkeys(wtp)) if wtp else thresholds_around(willingness_to_pay, psa)
    summary = compare(means.reset_index(), willingness_to_pay)
    found = {
        "summary": summary.assign(cost_se=errors["cost"].to_numpy(), qalys_se=errors["qalys"].to_numpy()),
        "intervals": intervals(psa, willingness_to_pay),
    }
    found |= {"ceac": acceptability(psa, thresholds), "evpi": information.evpi(psa, thresholds, population)}
    decided = len(means) > 1 and psa["qalys"].notna().all()
    if decided and groups and draws is not None and willingness_to_pay is not None:
        evppi = information.evppi(psa, draws, groups, willingness_to_pay)
        evppi = evppi.sort_values("evppi", ascending=False, kind="stable", ignore_index=True)
        found["evppi"] = information.for_population(evppi, "evppi", population)
    return found
