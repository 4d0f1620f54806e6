"""The manual's lines of R, taken from its pages and run."""

import re
from pathlib import Path

import pytest

import microsim

DOCS = Path(__file__).parents[1] / "docs"
# Debian has none of these packages. Each call gets a function with the package's own arguments, which hands them back.
ARGUMENTS = """
`::` <- function(package, name) switch(as.character(substitute(name)),
  bcea = function(eff, cost, ref = NULL, interventions = NULL, .comparison = NULL, Kmax = 50000, k = NULL)
    invisible(bcea <<- as.list(environment())),
  make_psa_obj = function(cost, effectiveness, parameters = NULL, strategies = NULL, currency = "$")
    invisible(dampack <<- as.list(environment())),
  read_parquet = function(file) stopifnot(identical(readBin(file, "raw", 4), charToRaw("PAR1"))))
show <- function(...) cat(..., "\\n", sep = "|")
options(digits = 15)
"""


def test_a_psa_reaches_r_with_its_names_figures_and_thresholds(in_r, tmp_path):
    (lines,) = re.findall(r"(?ms)^```r\n(.*?)^```", (DOCS / "results.md").read_text("utf-8"))
    names = ["No treatment", "Treatment", 'Dépistage, "≥ 50" 筛查']
    model = microsim.load("sick-sicker").with_changes({"strategies": {names[2]: {}}})
    folder = tmp_path / "results" / "sick-sicker" / "psa"
    psa = microsim.psa(model, solver="cohort", draws=50, out=folder, report=False)
    microsim.export(folder, folder)
    printed = in_r(
        ARGUMENTS,
        lines,
        "stopifnot(is.matrix(bcea$eff), is.double(bcea$eff), is.matrix(bcea$cost), is.double(bcea$cost))",
        "stopifnot(is.data.frame(dampack$cost), is.data.frame(dampack$effectiveness))",
        "show(means$strategy); show(bcea$interventions); show(dampack$strategies)",
        "show(means$cost); show(colMeans(bcea$cost)); show(colMeans(dampack$cost))",
        "show(colMeans(bcea$eff)); show(colMeans(dampack$effectiveness)); show(bcea$Kmax, dim(bcea$cost))",
    )
    rows = [line.split("|")[:-1] for line in printed.splitlines()]
    assert rows[:3] == [names] * 3
    means = psa.psa.groupby("strategy")[["cost", "qalys"]].mean().loc[names]
    expected = [*[means["cost"]] * 3, *[means["qalys"]] * 2, [psa.ceac["wtp"].max(), 50, 3]]
    for row, figures in zip(rows[3:], expected, strict=True):
        assert list(map(float, row)) == pytest.approx(list(figures), rel=1e-12)
    assert float(rows[-1][0]) > 50_000


@pytest.mark.parametrize("program", ["survreg", "flexsurv"])
def test_the_line_that_writes_a_fit_gives_the_survival_that_r_predicts(program, in_r, tmp_path):
    """Debian has no flexsurv. Its line uses only coef and vcov, so it is run on a fit by survreg, with its scale."""
    (line,) = re.findall(rf"(?m)^\| `{program}` \| `(write\.csv[^`]+)`", (DOCS / "fits.md").read_text("utf-8"))
    scale, survival = in_r(
        "library(survival)",
        "f <- survreg(Surv(futime, fustat) ~ age, ovarian)",
        line,
        "at_60 <- predict(f, data.frame(age = 60), type = 'lp')",
        "cat(sprintf('%.15g', c(f$scale, 1 - psurvreg(730.5, at_60, f$scale))))",
    ).split()
    files = {"file": tmp_path / "coef.csv", "covariance": tmp_path / "vcov.csv"}
    fit = {"program": "survreg", "family": "weibull"} | files | ({"scale": scale} if program == "flexsurv" else {})
    model = {
        "name": "Ovarian",
        "time": {"cycle": "1 year", "cycles": 2},
        "cohort": {"size": 1000},
        "coefficients": {"os_fit": fit},
        "curves": {"os": {"fit": "os_fit", "unit": "day", "covariates": {"age": 60}}},
        "states": {"health": {"levels": ["alive", "dead"], "dead": "dead"}},
        "transitions": {"course": {"death": {"to": "dead", "curve": "os"}}},
        "strategies": {"Usual care": {}},
    }
    alive = microsim.run(model, solver="cohort").trace.query("level == 'alive'")["share"].iloc[-1]
    assert alive == pytest.approx(float(survival), rel=1e-9)
