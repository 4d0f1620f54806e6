"""Abdullahi 2020. Its own results are out of reach, so the reference is a separate solution of the mended equations."""

from __future__ import annotations

from typing import Any

import pandas as pd

import microsim
from studies.tables import Row, figures, icer_text, row_of, run, shipped, within

NAME = "hcv-transmission"
REFERENCE = {  # QALYs, cost and the infected at the end, all in millions.
    "None": (1156.138, 0, 50.253),
    "A": (1182.067, 1469.1, 8.498),
    "B": (1175.624, 861.5, 15.177),
    "C": (1188.453, 1_046_604.0, 6.250),
    "D": (1185.160, 1831.1, 5.272),
    "E": (1193.648, 763_645.2, 2.278),
}
TABLE_4 = {  # QALYs, cost and the printed ICER.
    "A": (1.1526e11, 1.4270e11, "dominated"),
    "B": (1.1691e11, 2.1323e10, "74"),
    "C": (1.1962e11, 1.2728e13, "dominated"),
    "D": (1.2000e11, 1.6693e11, "33,055"),
    "E": (1.2114e11, 8.7017e12, "7,487"),
}


def strategies() -> list[Row]:
    found, without_care, rows = figures(run(NAME)), figures(run(NAME, scenario="no-cirrhosis-care")), []
    for strategy, (qalys, cost, infected) in REFERENCE.items():
        own = row_of(found, strategy)
        pairs = (own.qalys / 1e6, qalys), (own.cost / 1e6, cost), (own.infected / 1e6, infected)
        rows.append(
            {
                "Strategy": strategy,
                "QALYs, M": "{:,.3f} ({:,.3f})".format(*pairs[0]),
                "Cost, $M": "{:,.1f} ({:,.1f})".format(*pairs[1]),
                "Infected at 20 years, M": "{:.3f} ({:.3f})".format(*pairs[2]),
                "Within 0.1%": all(within(*pair, 0.001) for pair in pairs),
                "ICER": icer_text(own),
                "ICER without cirrhosis care": icer_text(without_care.loc[strategy]),
            }
        )
    return rows


def printed_frontier() -> pd.DataFrame:
    table = pd.DataFrame([(name, *row[:2]) for name, row in TABLE_4.items()], columns=["strategy", "effect", "cost"])
    return microsim.cea(table).summary.set_index("strategy")


def printed_table() -> list[Row]:
    frontier = printed_frontier()
    return [
        {
            "Strategy": name,
            "QALYs, M": f"{qalys / 1e6:,.0f}",
            "Cost, $M": f"{cost / 1e6:,.0f}",
            "Printed ICER": printed,
            "ICER from those figures": icer_text(frontier.loc[name]) or "the cheapest",
        }
        for name, (qalys, cost, printed) in TABLE_4.items()
    ]


def strategy_e(**options: Any) -> pd.Series[float]:
    alone = shipped(NAME).with_changes({"strategies": dict.fromkeys(list(REFERENCE)[:-1])})
    return row_of(figures(run(alone, replicates=1, **options)), "E")


def convergence() -> list[Row]:
    exact, rows = strategy_e(), []
    for length in ("1 year", "3 months", "1 month", "1 week"):
        row = {"Cycle": length}
        for solver in ("cohort", "individual"):
            found = strategy_e(solver=solver, cycle_length=length, patients=200_000)
            row |= {
                f"{label}, {solver}": f"{found[name] / exact[name] - 1:+.2%}"
                for name, label in (("cost", "Cost"), ("qalys", "QALYs"))
            }
        rows.append(row)
    return rows
