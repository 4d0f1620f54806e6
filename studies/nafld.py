"""Xiao's thesis, chapter 4; results by arm from the author's ISPOR Europe 2023 poster; and Chhatwal 2022."""

import pandas as pd
from scipy.stats import mannwhitneyu

import microsim
from studies.tables import ROOT, Row, compared, figures, icer_text, recipe, rows_of, run, shipped

USUAL, PATHWAY = "Usual care", "Clinical Care Pathway"
BY_ARM = {  # Label, scale, usual care, pathway, aim.
    "decompensated_cirrhosis": ("Decompensations per 100,000", 1e5, 12026, 9978, 0.08),
    "hepatocellular_carcinoma": ("HCC per 100,000", 1e5, 5562, 4619, 0.08),
    "liver_deaths": ("Liver deaths per 100,000", 1e5, 20168, 16765, 0.08),
    "non_liver_deaths": ("Non-liver deaths per 100,000", 1e5, 42302, 41356, 0.08),
    "screening": ("Screening cost, $", 1, 40, 2345, 0.1),
    "treatment": ("Treatment cost, $", 1, 2917, 18289, 0.08),
    "management": ("Management cost, $", 1, 37664, 34362, 0.08),
    "qalys": ("QALYs", 1, 11.95, 12.23, 0.02),
}
ICERS = {"age-40": 38920, "age-60": 65446, "age-70": 92873, "semaglutide": 99351, "combined": 96604}
TOP_FOUR = ["pioglitazone_regression", "pioglitazone_resolution", "cost_semaglutide", "utility_mild"]
WITHOUT_INTERVALS = {
    "decompensated_cirrhosis": [0.08, 0.15, 0.7, 2.7, 17.2],
    "hepatocellular_carcinoma": [0.03, 0.06, 0.3, 1.1, 7.9],
}
TARGETS = ROOT / "configs" / "liver" / "targets.csv"


def _ratio(results: microsim.Results) -> float:
    pathway = results.summary.iloc[1]
    return float(pathway.incremental_cost / pathway.incremental_qalys)


def outcomes() -> list[Row]:
    results, rows = run("nafld"), []
    found = figures(results)
    for name, (label, scale, *published, aim) in BY_ARM.items():
        for arm, short, figure in zip((USUAL, PATHWAY), ("usual care", "pathway"), published, strict=True):
            fitted = " (fitted to)" * (arm == PATHWAY and name in ("screening", "treatment"))
            form = ".2f" if name == "qalys" else ",.0f"
            rows.append(compared(f"{label}: {short}{fitted}", figure, scale * found[name][arm], aim, form))
    gain = compared("QALYs gained", 0.283, found.incremental_qalys[PATHWAY], 0.05, ".3f")
    return [*rows, gain, compared("ICER, $ per QALY", 50777, _ratio(results), 0.05)]


def averted() -> list[Row]:
    found = figures(run("nafld"))
    return [
        {
            "Averted": label,
            "Published": f"{usual - pathway:,}",
            "Computed": f"{scale * (found[name][USUAL] - found[name][PATHWAY]):,.0f}",
        }
        for name, (label, scale, usual, pathway, _) in list(BY_ARM.items())[:4]
    ]


def accuracy(model: str = "nafld", people: int = 200_000) -> list[Row]:
    """Of each score for F3 or worse, in the adults at the start, beside Mózes 2022."""
    drawn = run(model, patients=people, cycles=1, individuals=True).individuals
    adults = drawn[(drawn.strategy == drawn.strategy.iloc[0]) & (drawn.age >= 18)]
    advanced, rows = adults.liver.isin(["F3", "F4"]), []
    for label, score, published, cut_offs in (
        ("FIB-4", adults.fib4, 0.76, (1.3, 2.67)),
        ("VCTE", adults.lsm, 0.85, (8,)),
    ):
        ill, others = score[advanced], score[~advanced]
        area = mannwhitneyu(ill, others).statistic / (len(ill) * len(others))
        rows.append({"Test": label, "Figure": "AUROC", "Published": f"{published:.2f}", "Simulated": f"{area:.2f}"})
        for cut in cut_offs:
            both = f"{(ill >= cut).mean():.0%}; {(others < cut).mean():.0%}"
            rows.append({"Test": label, "Figure": f"Sensitivity; specificity at {cut}", "Simulated": both})
    return rows


def accuracy_of_mre() -> list[Row]:
    found = figures(run("nafld")).loc[PATHWAY]
    ill = found.mre_true_positives + found.mre_false_negatives
    sensitivity, specificity = found.mre_true_positives / ill, 1 - found.mre_false_positives / (found.mre_tests - ill)
    row = {"Test": "MRE, for F2 or worse", "Figure": "Sensitivity; specificity", "Published": "73.2%; 90.7%"}
    return [row | {"Simulated": f"{sensitivity:.1%}; {specificity:.1%}"}]


def tests() -> list[Row]:
    return accuracy() + accuracy_of_mre()


def age_weighted() -> list[Row]:
    rows = []
    for label, scenario in (("Base case", None), ("`age-weighted`", "age-weighted")):
        results = run("nafld", scenario=scenario)
        found = figures(results)
        row = {"Utilities": label, "QALYs, usual care": f"{found.qalys[USUAL]:.2f}"}
        rows.append(
            row | {"QALYs gained": f"{found.incremental_qalys[PATHWAY]:.3f}", "ICER": f"{_ratio(results):,.0f}"}
        )
    return rows


def scenarios() -> list[Row]:
    rows = [compared(f"`{name}`", icer, _ratio(run("nafld", scenario=name)), 0.16) for name, icer in ICERS.items()]
    icer = _ratio(run("nafld", scenario="pioglitazone"))
    in_dollars = {"Difference": f"{icer + 2331:+,.0f}", "Aim": "$3,000", "Within aim": bool(abs(icer + 2331) <= 3000)}
    return [*rows, compared("`pioglitazone`", -2331, icer, 1) | {"Published": "-2,331 (saves money)"} | in_dollars]


def tornado() -> list[Row]:
    """The thesis varies only what its Table 4.1 gives a range, so the Simulator's inputs have no rank to match."""
    bars = microsim.tornado(shipped("nafld"), patients=200_000, progress=False).tornado
    bars = bars.assign(swing=(bars.icer_high - bars.icer_low).abs()).sort_values("swing", ascending=False)
    inputs = shipped("nafld").to_dict()["parameters"]
    in_thesis = [name for name in bars.parameter if "distribution" in inputs[name]]
    rows = []
    for position, bar in enumerate(rows_of(bars)):
        if position < 10 or bar.parameter in TOP_FOUR:
            rank = in_thesis.index(bar.parameter) + 1 if bar.parameter in in_thesis else "not varied there"
            row: Row = {"Parameter": f"`{bar.parameter}`", "ICER at low": f"{bar.icer_low:,.0f}"}
            row |= {"ICER at high": f"{bar.icer_high:,.0f}", "Rank among the thesis's": rank}
            if bar.parameter in TOP_FOUR:
                published = TOP_FOUR.index(bar.parameter) + 1
                row |= {"Published rank": published, "Same rank": rank == published}
            rows.append(row)
    return rows


def share_cost_effective(draws: int = 1000) -> float:
    curve = microsim.psa(shipped("nafld"), draws=draws, patients=20_000, wtp=[100_000], progress=False).ceac
    return float(curve.set_index("strategy").probability[PATHWAY])


def acceptability() -> list[Row]:
    return [
        {"Figure": "Draws cost-effective at $100,000", "Published": "98%", "Computed": f"{share_cost_effective():.1%}"}
    ]


def general_population() -> list[Row]:
    """Each cell is computed (published), with the published interval if there is one."""
    targets, rows = pd.read_csv(TARGETS).dropna(subset="low"), []
    for stage in range(5):
        decade, twenty = (
            run("nafld", scenario="general-population", set={"start_stage": stage}, cycles=years) for years in (10, 20)
        )
        found = figures(decade).iloc[0]
        alive = [1 - each.trace.query("level == 'dead'").share.iloc[-1] for each in (decade, twenty)]
        computed = [found.liver_deaths, found.non_liver_deaths, *alive]
        row, inside = {"Start": f"F{stage}"}, True
        for target, share in zip(rows_of(targets[targets.scenario == f"simulator-F{stage}"]), computed, strict=True):
            value, low, high = (float(text.rstrip("%")) for text in (target.value, target.low, target.high))
            row[f"{target.target[4:].capitalize()} †"] = (
                f"{100 * share:.{1 + (value < 1)}f} ({value:g}; {low:g}-{high:g})"
            )
            inside &= bool(low <= 100 * share <= high)
        for (name, published), label in zip(WITHOUT_INTERVALS.items(), ("DCC", "HCC"), strict=True):
            row[f"{label} in 10 years"] = f"{100 * found[name]:.2f} ({published[stage]})" + " †" * (
                label == "HCC" and stage > 2
            )
        rows.append(row | {"Within intervals": inside})
    return rows


def prices() -> list[Row]:
    rows = []
    for drug in ("resmetirom", "semaglutide-2.4"):
        for pathway in (None, "elf", "fib4-by-age"):
            model = shipped("nafld").with_scenario(drug)
            model = model.with_changes(shipped("nafld").to_dict()["scenarios"][pathway]) if pathway else model
            found = microsim.threshold(model, "drug_price", between=(0, 50_000), progress=False)
            rows.append(
                {
                    "Drug": f"`{drug}`",
                    "Pathway": f"`{pathway}`" if pathway else "as published",
                    "List price, $": f"{model.parameters['drug_price']:,.0f}",
                    "ICER at that price": f"{_ratio(run(model)):,.0f}",
                    "Highest cost-effective price, $": f"{found.threshold.threshold[0]:,.0f}",
                }
            )
    return rows


def designs() -> list[Row]:
    over: dict[str, list[float]] = {"fib4_low": [1.0, 1.3, 2.0], "screening_interval": [1, 3, 5]}
    table = microsim.sweep(shipped("nafld"), over, progress=False).sweep
    return [
        {
            "FIB-4 cut-off": f"{row.fib4_low:g}" if row.strategy == PATHWAY else "usual care",
            "Years between screens": f"{row.screening_interval:g}" * (row.strategy == PATHWAY),
            "Cost, $": f"{row.cost:,.0f}",
            "QALYs": f"{row.qalys:.3f}",
            "ICER": icer_text(row),
        }
        for row in table.sort_values("cost").itertuples()
    ]


def scans() -> list[Row]:
    columns = {}
    for label, scenario in (("no cap", None), ("capped", "vcte-cap")):
        found = microsim.budget(shipped("nafld"), scenario=scenario, population=1e6, years=10, progress=False)
        counts = found.yearly.query("strategy == @PATHWAY and outcome == 'vcte_tests'")
        spending = found.budget.query("strategy == @PATHWAY and category == 'total'")
        columns[f"Scans, {label}"] = counts.value.to_numpy()
        columns[f"Extra spending, {label}, $M"] = spending.incremental_spending.to_numpy() / 1e6
    return [{"Year": year + 1} | {name: f"{own[year]:,.0f}" for name, own in columns.items()} for year in range(10)]


def patient_file() -> list[Row]:
    """Runs the file that the how-to page shows."""
    model = recipe("nafld-how-to", "nhanes.yaml")
    return [
        {"Strategy": row.strategy, "Cost, $": f"{row.cost:,.0f}", "QALYs": f"{row.qalys:.3f}", "ICER": icer_text(row)}
        for row in run(model).summary.itertuples()
    ]
