"""Fits R's ovarian data with lifelines, and writes each fit as a user would, with lifelines' own predicted survival.

Run it in the folder that is to hold the files, with lifelines and R installed: python write_lifelines.py
"""

import io
import subprocess

import lifelines
import pandas as pd

text = subprocess.check_output(["Rscript", "-e", "write.csv(survival::ovarian)"], text=True)
trial = pd.read_csv(io.StringIO(text)).assign(arm=lambda table: table.rx - 1)[["futime", "fustat", "arm", "age"]]
days, expected = [200, 730], []


def write(name, fit):
    fit.params_.to_csv(f"lifelines-{name}-params.csv")
    fit.summary.to_csv(f"lifelines-{name}-summary.csv")
    fit.variance_matrix_.to_csv(f"lifelines-{name}-variance.csv")


knots = {"PiecewiseExponential": [[300, 500]], "Spline": [[59, 350, 638]]}
for family in ("Exponential", "Weibull", "LogNormal", "LogLogistic", "GeneralizedGamma", *knots):
    fit = getattr(lifelines, name := f"{family}Fitter")(*knots.get(family, [])).fit(trial.futime, trial.fustat)
    write(name, fit)
    expected += [(name, None, day, survival) for day, survival in fit.predict(days).items()]
for family in ("Weibull", "LogNormal", "LogLogistic"):
    ancillary = trial[["arm"]] if family == "Weibull" else None
    fit = getattr(lifelines, name := f"{family}AFTFitter")().fit(trial, "futime", "fustat", ancillary=ancillary)
    write(name, fit)
    for arm in (0, 1):
        person = pd.DataFrame({"arm": [arm], "age": [60]})
        predicted = fit.predict_survival_function(person, times=days)[0]
        expected += [(name, arm, day, survival) for day, survival in predicted.items()]
pd.DataFrame(expected, columns=["fitter", "arm", "day", "survival"]).to_csv("lifelines-expected.csv", index=False)
