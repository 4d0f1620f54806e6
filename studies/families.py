"""Xiao's thesis, chapter 5. It gives targets for the network, and no results for screening."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache

import pandas as pd

import microsim
from studies import nafld
from studies.tables import Row, figures, icer_text, rows_of, run


@cache
def _network() -> microsim.Results:
    return microsim.families(people=200_000)


@cache
def _screening() -> microsim.Results:
    return run("nafld-families", patients=1_000_000)


def targets() -> list[Row]:
    return [
        {
            "Share with": row.target,
            "Published": f"{row.wanted:.2%}",
            "Achieved": f"{row.achieved:.2%}",
            "Within half a point": bool(abs(row.achieved - row.wanted) <= 0.005) if row.fitted else "not a target",
        }
        for row in rows_of(_network().targets)
    ]


def ages() -> list[Row]:
    shares = _network().ages.set_index("age_band")
    return [
        {"Ages": label, **shares[column].map("{:.1%}".format)}
        for label, column in (("Network", "network_share"), ("United States, 2021", "reference_share"))
    ]


def _by_strategy(lines: Mapping[str, tuple[pd.Series[float], str]]) -> list[Row]:
    return [
        {"Figure": label} | {str(name): format(value, form) if value == value else "" for name, value in values.items()}
        for label, (values, form) in lines.items()
    ]


def cases() -> list[Row]:
    found = figures(_screening()).iloc[1:]
    counts = {
        "index_cases": "Index cases",
        "invitations": "Invited",
        "fib4_tests": "Attended",
        "true_positives": "Cases of F2-F4 found",
        "false_positives": "False positives",
        "found_at_depth_1": "Positives at depth 1",
        "found_at_depth_2": "Positives at depth 2",
        "found_deeper": "Positives deeper",
    }
    ratios = {
        "Mean depth": (found.mean_depth, ".2f"),
        "Cases for each index case": (found.cases_per_index_case, ".3f"),
        "Tests for each case": (found.tests_per_case, ".1f"),
    }
    return _by_strategy({label: (1e6 * found[name], ",.0f") for name, label in counts.items()} | ratios)


def value() -> list[Row]:
    return [
        {
            "Strategy": row.strategy,
            "Cost a person, $": f"{row.cost:,.0f}",
            "QALYs a person": f"{row.qalys:.4f}",
            "Extra cost, $M": f"{row.incremental_cost:.1f} ± {row.incremental_cost_se:.1f}",
            "QALYs gained": f"{1e6 * row.incremental_qalys:,.0f} ± {1e6 * row.incremental_qalys_se:,.0f}",
            "ICER": icer_text(row) + (f" ± {row.icer_se:,.0f}" if row.icer_se > 0 else ""),
        }
        for row in rows_of(_screening().summary)
    ]


def accuracy() -> list[Row]:
    return nafld.accuracy("nafld-families")
