"""Drawn models with something for every analysis to vary, and plain runs to hold the analyses against."""

import os
from dataclasses import dataclass
from random import Random

import numpy as np

import microsim
from tests.reference import drawn

FAMILIES = ("closed", "population", "ode", "attributes", "continuous")
SHARES = {"kept": 0.5, "spent": 0.3, "lost": 0.2}
FEE, LEVY = (300, 400, 550), (150, 200, 260)  # The low end, the value and the high end, where `ratio` is 1.


def names(*families):
    """One model of each family, or as many more as MICROSIM_DRAWN_MODELS asks for."""
    count = max(1, round(len(drawn.seeded_names()) / sum(drawn.FAMILIES.values())))
    seed = os.environ.get("MICROSIM_DRAWN_SEED", 1)
    return [f"{family}-{seed}-{index}" for family in families or FAMILIES for index in range(count)]


@dataclass
class Case:
    written: dict
    model: microsim.Model
    options: dict

    def ask(self, analysis, *arguments, **options):
        return analysis(self.model, *arguments, **self.options | options)

    def plain(self, values=None, **options):
        """Cost, QALYs and net benefit by strategy, from `run` with these values under `set`."""
        return figures(self.ask(microsim.run, set=values, **options).summary)

    def changed(self, changes):
        return Case(self.written, self.model.with_changes(changes), self.options)


def figures(table, columns=("cost", "qalys", "net_benefit")):
    return table[list(columns)].to_numpy(float)


def assert_same(found, expected, case, scale=None):
    """To rounding, or to the ode solver's own error. A difference is judged by the `scale` of what it is taken from."""
    error = 1e-5 if case.written["solver"] == "ode" else 1e-9
    scale = np.abs(expected if scale is None else scale).max(axis=0)
    assert np.shape(found) == np.shape(expected)
    assert (np.abs(found - expected) <= error * scale + 1e-12).all(), (found, expected, case.written)


def case_of(name, folder):
    """A new name is a new model, so a test's own word goes into it: `ode-1-7-tornado`."""
    model, random = drawn.seeded_model(name, folder), Random(f"{name} uncertain")
    model.setdefault("utility", 0.8)
    model["willingness_to_pay"] = random.choice([model["willingness_to_pay"], "50 * levy"])
    model["parameters"] |= {
        "ratio": {"value": 1, "range": [0.8, 1.2], "distribution": random.choice(["lognormal", "uniform"])},
        "fee": {"value": f"{FEE[1]} * ratio", "range": [f"{FEE[0]} * ratio", f"{FEE[2]} * ratio"]},
        "levy": {"value": f"{LEVY[1]} * ratio", "range": [LEVY[0], LEVY[2]]},
        "rebate": {"value": 50, "range": [0, 90]},
    }
    for derived in ("fee", "levy"):
        model["parameters"][derived]["distribution"] = random.choice(["gamma", "normal"])
    for member, share in SHARES.items():
        distribution = {"family": "dirichlet", "set": "uses", "alpha": 30 * share}
        model["parameters"][member] = {
            "value": share,
            "range": [share - 0.1, share + 0.1],
            "distribution": distribution,
        }
    risk = {"value": model["parameters"]["risk"], "range": [0.2, 0.8]}
    model["parameters"]["risk"] = risk | {"distribution": {"family": "uniform", "low": 0.2, "high": 0.8}}
    # A drawn model uses price / 1000 as a probability.
    model["parameters"]["price"]["distribution"] = {"family": "uniform", "low": 100, "high": 1000}
    model["costs"]["extra"] = "fee * (1 + mild) + levy * female + 900 * kept + 300 * spent + 70 * lost * male - rebate"

    own = model["strategies"]["Intervention"].setdefault("set", {})
    own |= {"ratio": "ratio * 0.7", "rebate": random.choice([20, "rebate * 3"])}
    if random.random() < 0.7:
        own["spent"] = random.choice([0.15, "spent / 2"])
    model["strategies"] = {"Usual care": {}} | model["strategies"]
    model["subgroups"] = {"ill": "mild or severe", "fit women": "well and female"}
    model["subgroups"]["others"] = "not (mild or severe or well and female)"

    options = {"threads": 1, "progress": False, "seed": random.randint(1, 99)}
    options["solver"] = random.choice(["cohort", "individual"]) if model["solver"] == "cohort" else model["solver"]
    if options["solver"] == "individual":
        options["patients"] = 600
        if "population" in model["cohort"] and "replicates" not in model["cohort"]:
            model["cohort"]["replicates"] = 1
    return Case(model, microsim.load(model), options)
