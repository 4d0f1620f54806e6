"""Abdullahi 2020. Its own results are out of reach, so the reference is a separate solution of the mended equations."""

from __future__ import annotations

import math
from typing import Any

import pandas as pd
from scipy.integrate import solve_ivp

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


def solved_directly(strategy: str, misprints: bool) -> float:
    """QALYs in millions, from the paper's equations by scipy.
    No model file can hold the misprints, which make people.
    """
    educating, screening, treating = strategy in "ADE", strategy in "BCDE", strategy in "CE"
    rho, eps, mu = 0.55 * educating, 0.65 * educating, 0.014
    g1, g2, g3, t1, t2 = 0.05 * screening, 0.3 * screening, 0.6 * screening, 0.85 * treating, 0.75 * treating

    def slopes(time: float, state: Any) -> list[float]:
        su, se, iu, ia, cu, ca, xu, xa, _ = state
        force = 0.35 * (0.3 * iu + 0.4 * cu + xu + 0.24 * (0.3 * ia + 0.4 * ca + xa)) / sum(state[:-1])
        leaving_ca, diagnosed, leaving_xa = (cu, cu, xu) if misprints else (ca, xu, xa)
        return [
            (1 - rho) * 1.98 - (force + eps + mu) * su,
            rho * 1.98 + eps * su + t1 * ia + t2 * ca - (0.2 * force + mu) * se,
            force * (su + 0.2 * se) - (0.8 + g1 + 0.005 + mu) * iu,
            g1 * iu - (0.45 + t1 + 0.002 + mu) * ia,
            0.8 * iu - (g2 + 0.3 + 0.008 + mu) * cu,
            g2 * cu + 0.45 * ia - (t2 + 0.1 + 0.0031 + mu) * leaving_ca,
            0.3 * cu - (g3 + 0.035 + mu) * xu,
            g3 * diagnosed + 0.1 * ca - (0.021 + mu) * leaving_xa,
            math.exp(-0.05 * time) * (su + se + iu + 0.94 * (ia + cu) + 0.82 * ca + 0.84 * xu + 0.74 * xa),
        ]

    return float(
        solve_ivp(slopes, (0, 20), [67.2, 16.8, 3, 0.3, 1.8, 0.6, 0.2, 0.1, 0], rtol=1e-9, atol=1e-9).y[-1, -1]
    )


def order() -> list[Row]:
    found: dict[str, dict[Any, float]] = {
        "The paper's Table 4, divided by 100": {name: row[0] / 1e8 for name, row in TABLE_4.items()},
        "The equations as printed": {name: solved_directly(name, misprints=True) for name in TABLE_4},
        "The model, with them mended": (figures(run(NAME)).qalys[list(TABLE_4)] / 1e6).to_dict(),
    }
    return [
        {"QALYs, M": label}
        | {str(name): f"{value:,.1f}" for name, value in qalys.items()}
        | {"Fewest first": ", ".join(map(str, sorted(qalys, key=qalys.__getitem__)))}
        for label, qalys in found.items()
    ]
