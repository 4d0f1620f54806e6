"""Survival fits as other programs write them. The files in fits/ come from the two scripts there."""

import csv
import math
import re
import shutil
import subprocess
from pathlib import Path

import pytest

import microsim
from microsim import InputError
from microsim.compiler.parameters.draws import draws
from microsim.model import checked

FILES = Path(__file__).parent / "fits"
BASE = {
    "name": "Fits",
    "solver": "cohort",
    "time": {"cycle": "1 year", "cycles": 1},
    "cohort": {},
    "states": {"life": {"levels": ["alive", "dead"], "dead": "dead"}},
    "strategies": {"Only": {}},
}
# One Weibull fit to R's ovarian data has these shares alive at 730 days, in each arm.
AT_730 = {0: 0.463009, 1: 0.663985}
FLEXSURV = {"shape": 0.1214247, "scale": 6.8245132, "arm": 0.5592735}


def model_of(fit, covariates=None, time=730, curve={}, **more):
    """Its cost is the share who survive to that time, which is in the fit's unit."""
    return microsim.load(
        BASE
        | {"coefficients": {"f": fit}, "costs": {"share": f"os({time})"}}
        | {"curves": {"os": {"fit": "f", "unit": "year", "covariates": covariates} | curve}}
        | more
    )


def share(model):
    return microsim.run(model).summary["cost"].iloc[0]


def survival(*arguments, **more):
    return share(model_of(*arguments, **more))


def expected(path, **wanted):
    rows = [row for row in csv.DictReader(path.read_text().splitlines()) if wanted.items() <= row.items()]
    assert rows
    return rows


def survreg(family, estimates="table", folder=FILES):
    files = {"file": f"survreg-{family}-{estimates}.csv", "covariance": f"survreg-{family}-vcov.csv"}
    return {"program": "survreg", "family": family} | {key: folder / name for key, name in files.items()}


def lifelines(fitter, estimates="summary"):
    files = {"file": f"lifelines-{fitter}-{estimates}.csv", "covariance": f"lifelines-{fitter}-variance.csv"}
    return {"program": "lifelines", "family": fitter} | {key: FILES / name for key, name in files.items()}


def arm_fit(**changes):
    fit = {"program": "survreg", "family": "weibull", "file": FILES / "arm-table.txt"}
    return fit | {"covariance": FILES / "arm-vcov.txt"} | changes


def agrees_with_survreg(family, folder):
    for row in expected(folder / "survreg-expected.csv", family=family):
        scale = {} if family in ("exponential", "rayleigh") else {"scale": row["scale"]}
        for fit in (survreg(family, "table", folder), survreg(family, "coef", folder) | scale):
            found = survival(fit, {"arm": row["arm"], "age": 60}, row["day"])
            assert found == pytest.approx(float(row["survival"]), rel=1e-8)


@pytest.mark.parametrize("family", ["weibull", "exponential", "lognormal", "loglogistic", "rayleigh"])
def test_a_survreg_fit_gives_the_survival_that_r_predicts(family):
    agrees_with_survreg(family, FILES)


def test_files_that_r_writes_now_give_the_survival_that_it_predicts(tmp_path):
    if not shutil.which("Rscript") or subprocess.run(["Rscript", "-e", "library(survival)"]).returncode:
        pytest.skip("R with its survival package is not installed")
    subprocess.run(["Rscript", FILES / "write_survreg.R"], cwd=tmp_path, check=True)
    agrees_with_survreg("weibull", tmp_path)


@pytest.mark.parametrize("estimates", ["params", "summary"])
@pytest.mark.parametrize("fitter", sorted({row["fitter"] for row in expected(FILES / "lifelines-expected.csv")}))
def test_a_lifelines_fit_gives_the_survival_that_it_predicts(fitter, estimates):
    knots = {"PiecewiseExponentialFitter": {"knots": [300, 500]}, "SplineFitter": {"knots": [59, 350, 638]}}
    for row in expected(FILES / "lifelines-expected.csv", fitter=fitter):
        covariates = {"arm": row["arm"], "age": 60} if "AFT" in fitter else {}
        found = survival(lifelines(fitter, estimates) | knots.get(fitter, {}), covariates, row["day"])
        assert found == pytest.approx(float(row["survival"]), rel=1e-7)


def test_unlogged_estimates_are_drawn_as_logarithms():
    """survreg's fit of the same data, with no covariates, has standard errors of 0.2927 and 0.2536 for these."""
    written = model_of(lifelines("WeibullFitter")).to_dict()
    errors = [written["parameters"][name]["distribution"]["sd"] for name in ("f.log_lambda", "f.log_rho")]
    assert errors == pytest.approx([0.2927, 0.2536], abs=1e-4)


@pytest.mark.parametrize("family", ["LogNormal", "LogLogistic"])
def test_lifelines_and_survreg_give_the_same_uncertainty(family):
    def spread(fit):
        model = checked(model_of(fit, {"arm": 1, "age": 60}))
        values = draws(model.uncertainty, 20_000, 1, "latin")
        intercept, arm, age, scale = (
            next(each for name, each in values.items() if re.search(pattern, name))
            for pattern in (r"\.(mu_|alpha_)?Intercept", "arm", "age", "scale|sigma|beta")
        )
        return [(intercept + arm + 60 * age).std(), scale.std()]

    assert spread(lifelines(f"{family}AFTFitter")) == pytest.approx(spread(survreg(family.lower())), rel=0.02)


SPLINE = {"gamma0": -2, "gamma1": 1.5, "gamma2": 0.08, "gamma3": -0.03}
KNOTS = {"knots": [-2, 0, 1, 2]}
log = math.log


@pytest.mark.parametrize(
    ("program", "family", "values", "more", "at_8"),
    [
        ("flexsurv", "exp", {"rate": log(0.2)}, {}, 0.20189652),
        ("flexsurv", "weibull", {"shape": "log(1.3)", "scale": "log(5)"}, {}, 0.15845551),
        ("flexsurv", "weibullPH", {"shape": log(1.3), "scale": log(0.1)}, {}, 0.22473063),
        ("flexsurv", "gompertz", {"shape": -0.25, "rate": log(0.2)}, {}, 0.50070820),
        ("flexsurv", "lnorm", {"meanlog": 1.2, "sdlog": log(0.8)}, {}, 0.13581820),
        ("flexsurv", "llogis", {"shape": log(1.7), "scale": log(4)}, {"logged": True}, 0.23534896),
        ("flexsurv", "gamma", {"shape": log(2.5), "rate": log(0.6)}, {}, 0.08739565),
        ("flexsurv", "gengamma", {"mu": 1.2, "sigma": log(0.8), "Q": -0.6}, {}, 0.21764297),
        ("flexsurv", "spline", SPLINE, KNOTS, 0.51348121),
        ("flexsurv", "spline", SPLINE, KNOTS | {"scale": "odds"}, 1 / (1 - log(0.51348121))),
        ("streg", "exponential", {"_cons": log(0.2)}, {"metric": "hazard"}, 0.20189652),
        ("streg", "exponential", {"_cons": log(5)}, {"metric": "time"}, 0.20189652),
        ("streg", "weibull", {"_cons": log(0.1), "/ln_p": log(1.3)}, {"metric": "hazard"}, 0.22473063),
        ("streg", "weibull", {"_cons": log(5), "ln_p": log(1.3)}, {"metric": "time"}, 0.15845551),
        ("streg", "gompertz", {"_cons": log(0.1), "gamma": 0.15}, {}, 0.21294005),
        ("streg", "lognormal", {"_cons": 1.2, "lnsigma": log(0.8)}, {}, 0.13581820),
        ("streg", "loglogistic", {"_cons": log(4), "lngamma": -log(1.7)}, {}, 0.23534896),
        ("streg", "ggamma", {"_cons": 1.2, "lnsigma": log(0.8), "kappa": 0.6}, {}, 0.07719616),
    ],
)
def test_each_family_gives_the_survival_that_flexsurv_does(program, family, values, more, at_8):
    fit = {"program": program, "family": family, "values": values} | more
    assert survival(fit, time=8) == pytest.approx(at_8, abs=1e-8)


@pytest.mark.parametrize("arm", [0, 1])
@pytest.mark.parametrize(
    "fit",
    [
        {"family": "weibull", "values": FLEXSURV, "logged": True},
        {"family": "weibullPH", "values": {"shape": 0.1214247, "scale": -7.7055872, "arm": -0.6314782}},
        arm_fit(),
    ],
)
def test_one_fit_gives_one_curve_in_every_form(fit, arm):
    assert survival({"program": "flexsurv"} | fit, {"arm": arm}) == pytest.approx(AT_730[arm], abs=1e-6)


def test_covariates_add_to_ancillary_arguments_on_their_own_scale():
    values = {"shape": log(1.3) - 0.4, "scale": log(5) + 0.2, "log(dose)": -0.1, "shape(log(dose))": 0.2}
    fit = {"program": "flexsurv", "family": "weibull", "values": values}
    assert survival(fit, {"log(dose)": "1 + 1"}, 8) == pytest.approx(0.15845551, abs=1e-8)
    values = SPLINE | {"gamma0": -2.5, "gamma1": 1.25, "arm": 0.5, "gamma1(arm)": 0.25}
    fit = {"program": "flexsurv", "family": "spline", "values": values} | KNOTS
    assert survival(fit, {"arm": 1}, 8) == pytest.approx(0.51348121, abs=1e-8)


def test_statas_listed_matrices_are_read_and_a_base_level_needs_no_value(tmp_path):
    (tmp_path / "b.txt").write_text(
        "\nb[4,1]\n    y1\n_t:0b.arm  0\n_t:1.arm  -.6314782\n_t:_cons  -7.7055872\n/:ln_p  .1214247\n"
    )
    (tmp_path / "v.txt").write_text(
        "\nsymmetric e(V)[4,4]\n      _t:   _t:   _t:   /:\n      0b.   1.\n      arm   arm   _cons   ln_p\n"
        "_t:0b.arm  0\n_t:1.arm  0  .36\n_t:_cons  0  -.1  4\n/:ln_p  0  .01  -.4  .0625\n"
    )
    fit = {"program": "streg", "family": "weibull", "metric": "hazard"}
    model = model_of(fit | {"file": tmp_path / "b.txt", "covariance": tmp_path / "v.txt"}, {"1.arm": 1})
    assert share(model) == pytest.approx(AT_730[1], abs=1e-6)
    assert model.to_dict()["correlations"][-1] == {"between": ["f.cons", "f.ln_p"], "normal": pytest.approx(-0.8)}


@pytest.mark.parametrize(
    "name", ["vcov.txt", "vcov-semicolons.csv", "vcov-no-rows.csv", "vcov-reversed.csv", "vcov-printed.txt", "chol.csv"]
)
def test_a_matrix_is_the_same_however_r_writes_it(name):
    """flexsurv's covariances for this fit, with the sign changed in the row of Log(scale)."""
    matrix = {"covariance": None, "cholesky" if "chol" in name else "covariance": FILES / f"arm-{name}"}
    written = model_of(arm_fit(**matrix), {"arm": 0}).to_dict()
    errors = {name: each["distribution"]["sd"] for name, each in written["parameters"].items()}
    assert [error**2 for error in errors.values()] == pytest.approx([0.11832375, 0.28007186, 0.06324686], abs=1e-8)
    found = [each["normal"] * math.prod(map(errors.get, each["between"])) for each in written["correlations"]]
    assert found == pytest.approx([-0.10370011, 0.01991071, 0.02654166], abs=1e-8)


def test_two_fits_can_have_the_same_coefficients():
    (row,) = expected(FILES / "survreg-expected.csv", family="lognormal", arm="1", day="730")
    curves = {
        "os": {"fit": "f", "unit": "day", "covariates": {"arm": 0}, "hazard_ratio": 2},
        "pfs": {"fit": "g", "unit": "year", "covariates": {"arm": 1, "age": 60}},
    }
    fits = {"f": arm_fit(), "g": survreg("lognormal")}
    model = BASE | {"coefficients": fits, "curves": curves, "costs": {"both": "os(730 / 365.25) + pfs(730)"}}
    assert share(model) == pytest.approx(AT_730[0] ** 2 + float(row["survival"]), abs=1e-6)


def test_scenarios_replace_a_fit_or_a_curve_and_are_saved(tmp_path):
    scenarios = {
        "loglogistic": {"coefficients": {"f": survreg("loglogistic")}},
        "lognormal": {"curves": {"os": {"fit": "g"}}},
        "plain": {"curves": {"os": {"family": "exponential", "rate": 0.001}}},
        "treated": {"curves": {"os": {"covariates": {"arm": 1}}}},
    }
    fits = {"f": survreg("weibull"), "g": survreg("lognormal")}
    model = model_of(None, {"arm": 0, "age": 60}, coefficients=fits, scenarios=scenarios)
    model.save(tmp_path / "saved.yaml")
    assert "survreg" not in (tmp_path / "saved.yaml").read_text()
    rows = expected(FILES / "survreg-expected.csv", day="730")
    by_r = {(row["family"], row["arm"]): float(row["survival"]) for row in rows}
    wanted = [by_r["loglogistic", "0"], by_r["lognormal", "0"], math.exp(-0.73), by_r["weibull", "1"]]
    for each in (model, microsim.load(tmp_path / "saved.yaml")):
        assert [share(each.with_scenario(name)) for name in scenarios] == pytest.approx(wanted)
    assert [each for each in microsim.run(model).notes if "never used" in each] == []


def test_a_replaced_fit_does_not_keep_the_old_covariance():
    model = model_of(survreg("weibull"), {"arm": 0, "age": 60})
    other = {"family": "lognormal", "file": FILES / "survreg-lognormal-table.csv"}
    changed = model.with_changes({"coefficients": {"f": other}})
    assert "correlations" not in changed.to_dict()
    assert any("has no 'covariance'" in each for each in microsim.run(changed).notes)


PRINTED = {"shape": 1.129104, "scale": 920.1284, "arm": 0.5592735}
HAZARD_RATIOS = {"arm": 0.5318, "_cons": 0.00045, "ln_p": 0.1214}


@pytest.mark.parametrize(
    ("fit", "covariates", "words"),
    [
        (arm_fit(), {}, "has a coefficient for 'arm', but this curve gives no value"),
        (arm_fit(), {"arms": 1}, "no covariate 'arms'. Did you mean 'arm'"),
        (arm_fit(program="sas"), {}, "'sas' is not a program"),
        (arm_fit(program="flexsurv"), {}, "flexsurv's weibull has the coefficient 'scale'"),
        (arm_fit(family="gompertz"), {}, "'gompertz' is not a family of survreg"),
        (arm_fit(family="exponential"), {}, r"arm-table.txt:4: survreg's exponential has no coefficient 'Log\(scale"),
        (arm_fit(knots=[1, 2]), {}, "'knots' does not go with"),
        (survreg("weibull", "coef"), {}, r"coef\(f\) leaves it out"),
        (survreg("weibull") | {"covariance": FILES / "survreg-lognormal-vcov.csv"}, {}, "from the same fit"),
        (survreg("weibull") | {"covariance": FILES / "arm-vcov.txt"}, {}, "no row for 'age'"),
        (lifelines("WeibullAFTFitter") | {"family": "WeibullFitter"}, {}, "has no coefficient 'lambda_:age'"),
        (lifelines("WeibullFitter") | {"family": "WeibullAFTFitter"}, {}, "has no coefficient 'lambda_'"),
        ({"program": "flexsurv", "family": "weibull", "values": PRINTED, "logged": True}, {}, r"Give coef\(f\)"),
        ({"program": "flexsurv", "family": "exp", "values": {"rate": 0.2}}, {}, "could be the natural-scale"),
        ({"program": "flexsurv", "family": "spline", "values": SPLINE, "knots": [0, 1, 2]}, {}, "no coefficient 'gam"),
        ({"program": "streg", "family": "weibull", "values": HAZARD_RATIOS}, {}, "needs 'metric'"),
        ({"program": "streg", "family": "weibull", "values": HAZARD_RATIOS, "metric": "hazard"}, {}, "hazard ratios"),
        ({"values": {"a": 1}}, {}, "needs a 'program'"),
    ],
)
def test_a_mistake_in_a_fit_is_refused(fit, covariates, words):
    with pytest.raises(InputError, match=words):
        model_of(fit, covariates)


@pytest.mark.parametrize(
    "text",
    [
        '"","est","L95%","U95%","se"\n"shape",1.129,0.690,1.848,0.284\n"scale",2.52,1.28,4.94,0.867\n',
        "  data mean  est  L95%  U95%  se  exp(est)\nshape  NA  1.129  0.69  1.848  0.284  NA\n",
    ],
)
def test_a_file_of_flexsurvs_printed_table_is_refused(saved, text):
    with pytest.raises(InputError, match=r"flexsurv prints.*coef\(f\)"):
        model_of({"program": "flexsurv", "family": "weibull", "file": saved(text), "logged": True})


def test_a_curve_from_a_fit_takes_no_arguments_of_its_own():
    with pytest.raises(InputError, match="takes no 'shape'"):
        model_of(arm_fit(), {"arm": 0}, curve={"shape": 2})
