import numpy as np
import pandas as pd
import pytest

from microsim.outputs.acceptability import acceptability, intervals, thresholds_around
from microsim.outputs.frontier import compare
from microsim.outputs.information import evpi
from microsim.outputs.records import Findings, Study

WTP = 50_000


@pytest.fixture(scope="session")
def psa_of():
    """A long PSA table from each strategy's (costs, QALYs)."""

    def build(**strategies):
        columns = np.broadcast_arrays(*[np.atleast_1d(values) for pair in strategies.values() for values in pair])
        return pd.concat(
            pd.DataFrame({"draw": np.arange(len(cost)), "strategy": name, "cost": cost, "qalys": qalys})
            for name, cost, qalys in zip(strategies, columns[::2], columns[1::2], strict=True)
        )

    return build


@pytest.fixture(scope="session")
def published_psa(reference_data, psa_of):
    def read(name):
        table = pd.read_csv(reference_data / name)
        strategies = [column.removeprefix("cost:") for column in table if column.startswith("cost:")]
        return psa_of(**{name: (table[f"cost:{name}"], table[f"effect:{name}"]) for name in strategies})

    return read


@pytest.fixture(scope="session")
def awkward_names():
    long = "Screening with a blood test and then a scan for everyone over fifty, repeated "
    names = ["No screen", "No.screen", "Test & treat", "=1+1", "<b>x</b>", "$5 and $6", "_hidden", "筛查 Скрининг"]
    return [*names, long + "every year", long + "every 5 years", "W" * 70, "<script>alert(1)</script>"]


@pytest.fixture(scope="session")
def study():
    arrows = [("", "healthy", "birth"), ("healthy", "mild", "onset"), ("mild", "healthy", "recovery")]
    arrows += [("mild", "severe", "worsening"), ("severe", "healthy", "cure"), ("healthy", "severe", "acute_onset")]
    arrows += [(level, "dead", "death") for level in ("healthy", "mild", "severe")]
    moves = pd.DataFrame(arrows, columns=["origin", "destination", "move"])
    inputs = pd.DataFrame(
        [
            ("price", "Price of the drug", "12,000", 9000, 15000, "gamma", "published", "<i>Smith</i> 2020, Table 2"),
            ("uptake", "", "0.6", np.nan, np.nan, "", "assumed", ""),
        ],
        columns=["parameter", "label", "value", "low", "high", "distribution", "basis", "source"],
    )
    moves = moves.assign(state="health", dead=moves.destination == "dead")
    labels = {"price": "Price of the drug"}
    return Study("A <made-up> model", "Screening.", "Inputs are stand-ins.", "$", WTP, False, inputs, moves, labels)


def crossed(**columns):
    return pd.MultiIndex.from_product(columns.values(), names=list(columns)).to_frame(index=False)


@pytest.fixture(scope="session")
def made_up(psa_of):
    """Findings with every table that has a figure, for these strategies."""

    def build(names, scale=1.0, draws=200, cycles=41, levels=("healthy", "mild", "severe", "dead"), qalys=True):
        random = np.random.default_rng(3)
        rank = {name: index for index, name in enumerate(names)}
        ranks = np.arange(len(names))
        gain = scale * (12 + 0.3 * np.sqrt(ranks) - 0.1 * (ranks % 3 == 2)) * (1 if qalys else np.nan)
        cost = scale * (40_000 + 4000 * ranks)
        means = pd.DataFrame({"strategy": names, "cost": cost, "qalys": gain, "life_years": 20.0 * scale})
        summary = compare(means.assign(cost_se=cost / 900, qalys_se=gain / 800), WTP)
        psa = psa_of(
            **{
                name: (cost[at] * random.normal(1, 0.02, draws), gain[at] * random.normal(1, 0.004, draws))
                for name, at in rank.items()
            }
        )
        grid = thresholds_around(WTP, psa)
        tables = {"summary": summary, "psa": psa, "ceac": acceptability(psa, grid), "evpi": evpi(psa, grid, 1e6)}
        tables["intervals"] = intervals(psa, WTP)
        tables |= over_time(rank, scale, cycles, levels) | sensitivity(rank, summary, scale) | planning(rank, scale)
        return Findings("run", tables | population(), ["A test reaches <nobody>."], {"patients": "10,000", "seed": "1"})

    return build


def over_time(rank, scale, cycles, levels):
    trace = crossed(strategy=rank, cycle=range(cycles), level=levels)
    trace = trace.assign(time=trace.cycle * 40 / cycles, state="health", dead=trace.level == levels[-1])
    stage = trace.level.map({level: index for index, level in enumerate(levels)})
    weight = (trace.time / (15 + trace.strategy.map(rank))) ** (3 * stage / (len(levels) - 1))
    trace["share"] = weight / weight.groupby([trace.strategy, trace.cycle]).transform("sum")
    series = crossed(scenario=["Base", "Waning", "Variant"], strategy=rank, cycle=range(cycles), outcome=["deaths"])
    series = series.assign(
        time=series.cycle / 365, date=pd.Timestamp("2021-03-01") + pd.to_timedelta(series.cycle, "D")
    )
    series["value"] = scale * series.scenario.str.len() * (1.1 + np.sin(9 * series.cycle / cycles))
    series = series.assign(value=series.value / (1 + series.strategy.map(rank)), plot=True)
    cases = series[series.scenario == "Base"].assign(outcome="cases")
    bands = cases.drop(columns="scenario").assign(low=cases.value * 0.8, median=cases.value, high=cases.value * 1.3)
    curve = cases[["strategy", "time"]].assign(curve="overall_survival", person="age 65", floor=0.01)
    curve = curve.assign(hazard=0.1 / (1 + curve.strategy.map(rank)))
    curve = curve.assign(survival=np.exp(-curve.hazard * curve.time), observed=np.exp(-0.1 * curve.time))
    routes = [("eligible", "", "blood_test", 0.8), ("eligible", "does not attend", "stop", 0.2)]
    routes += [("blood_test", "high", "biopsy", 0.05), ("blood_test", "indeterminate", "scan", 0.25)]
    routes += [
        ("blood_test", "low", "stop", 0.5),
        ("scan", "positive", "biopsy", 0.07),
        ("scan", "negative", "stop", 0.18),
    ]
    routes += [("biopsy", "positive", "lifestyle_program", 0.08), ("biopsy", "negative", "stop", 0.04)]
    flows = pd.DataFrame(routes, columns=["source", "result", "target", "people"])
    outcomes = crossed(strategy=rank, outcome=["liver_deaths", "scans"]).assign(
        kind="count", value=0.0312 * scale, se=0.002
    )
    fit = cases[cases.strategy == cases.strategy.iloc[0]].assign(target="deaths", low=np.nan, high=np.nan)
    fit = fit.assign(
        observed=fit.value * (1 + 0.1 * np.sin(fit.cycle)), fitted=fit.value, used=fit.cycle < 0.8 * cycles
    )
    points = pd.DataFrame({"target": ["prevalence", "mortality"], "observed": [0.3, 0.1], "fitted": [0.31, 0.08]})
    points = points.assign(scenario="Base", low=points.observed * 0.9, high=points.observed * 1.2, used=True)
    return {
        "trace": trace,
        "series": pd.concat([series, cases]),
        "bands": bands,
        "curve_points": curve,
        "flows": flows.assign(strategy=list(rank)[-1], pathway="screening"),
        "outcomes": outcomes,
        "fit": pd.concat([fit.drop(columns=["strategy", "cycle", "outcome", "value", "plot"]), points]),
    }


def sensitivity(rank, summary, scale):
    names, known = list(rank), 1 if summary.qalys.notna().all() else np.nan
    parameters = ["price", *(f"yearly_chance_of_moving_on_from_stage_{stage}_without_treatment" for stage in range(17))]
    swing = (-0.8) ** np.arange(len(parameters))
    tornado = pd.DataFrame({"parameter": parameters, "strategy": names[-1], "low": 0.0125, "high": 15_000})
    for measure, base in ("icer", 4e4 * known), ("net_benefit", 900 * scale * known), ("incremental_cost", 4e3 * scale):
        ends = {"low": base * (1 - 0.3 * swing), "high": base * (1 + 0.5 * swing), "base": base}
        tornado = tornado.assign(**{f"{measure}_{end}": value for end, value in ends.items()})
    tornado[["comparison_low", "comparison_high"]] = "more costly and more effective" if known == 1 else None
    two_way = crossed(x=np.linspace(0, 9000, 9), y=np.linspace(0, 1, 7), strategy=names)
    best = (two_way.x / 9000 * two_way.y * (len(names) - 1)).round()
    two_way = two_way.assign(parameter_x="price", parameter_y="uptake", optimal=two_way.strategy.map(rank) == best)
    curve = crossed(parameter=["price"], strategy=names[1:], value=np.linspace(0, 20_000, 9))
    designs = crossed(cut=np.linspace(1, 3, 9), years=[1, 2, 5, 10]).assign(strategy=names[-1])
    designs["design"] = [
        f"cut-off {cut}, every {years} years" for cut, years in zip(designs.cut, designs.years, strict=True)
    ]
    effort = 1 / designs.cut / designs.years
    designs = designs.assign(
        cost=scale * (9e3 + 4e3 * effort + 50 * designs.cut), qalys=known * scale * (12 + effort**0.5 / 9)
    )
    return {
        "tornado": tornado,
        "two_way": two_way,
        "threshold_curve": curve.assign(
            incremental_net_benefit=scale * (1000 * curve.strategy.map(rank) - curve.value)
        ),
        "threshold": pd.DataFrame(
            {"parameter": "price", "strategy": names, "threshold": 1000.0 * np.arange(len(names))}
        )[1:],
        "sweep": compare(designs, WTP),
        "scenarios": pd.concat([summary.assign(scenario=name) for name in ("Base", "Cheaper drug")]),
        "evppi": pd.DataFrame({"parameters": parameters, "wtp": WTP, "evppi": 300 * scale * swing**2}),
        "evsi": pd.DataFrame({"parameters": "uptake", "size": [50, 200, 800], "wtp": WTP, "evsi": [40, 90, 120]}),
    }


def planning(rank, scale):
    budget = crossed(strategy=rank, year=range(1, 16), category=["tests", "drugs", "total"])
    added = scale * budget.strategy.map(rank) * (300 / budget.year - 30) * (1 + (budget.category == "total"))
    budget = budget.assign(spending=2000 * scale + added, incremental_spending=added)
    total = budget[budget.category == "total"]
    grid = crossed(decision=["share_treated"], row=["F4", "F3", "F0 to F2"], column=["2020", "2021", "2022", "2023"])
    months = crossed(decision=["screening_rate"], row=[str(month) for month in range(60)], column=[""])
    decisions = pd.concat([grid, months, crossed(decision=["price", "uptake"], row=[""], column=[""])])
    return {
        "budget": budget,
        "budget_use": total[["strategy", "year"]].assign(budget="drugs", limit=3000 * scale, used=total.spending),
        "yearly": total[["strategy", "year"]].assign(outcome="scans", value=total.spending / 9),
        "decisions": decisions.assign(value=np.sin(np.arange(len(decisions)) / 7) ** 2),
    }


def population():
    ages = [81, 79, 56, 54, 51, 55, 30, 27, 24, 50, 19, 3, 31, 83]
    people = pd.DataFrame({"person": range(14), "age": ages, "sex": ["male", "female"] * 7})
    parents = {2: (0, 1), 3: (0, 1), 4: (0, 1), 6: (2, 5), 7: (2, 5), 8: (2, 5), 10: (4, 9), 11: (7, 12), 9: (13,)}
    links = [(child, parent, "parent") for child, pair in parents.items() for parent in pair]
    links += [(parent, child, "child") for child, parent, _ in links]
    targets = {"target": ["prevalence", "risk_in_siblings"], "wanted": [0.3, 0.15], "achieved": [0.301, 0.12]}
    shares = {"network_share": [0.3, 0.5, 0.2], "reference_share": [0.25, 0.55, 0.2]}
    return {
        "family_people": people.assign(health=(["none", "mild", "none", "advanced", "mild"] * 3)[:14]),
        "family_relatives": pd.DataFrame(links, columns=["person", "relative", "relation"]),
        "targets": pd.DataFrame(targets).assign(fitted=[True, False]),
        "ages": pd.DataFrame({"age_band": ["0-19", "20-64", "65+"], **shares}),
    }
