"""How each program names the coefficients of a survival model, and on what scale it reports them."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from microsim.errors import suggest
from microsim.language.document import Text
from microsim.language.schema.coefficients import Coefficients

# How a linear predictor gives an argument of the curve.
SAME, EXP, INVERSE = "{}", "exp({})", "exp(-({}))"


@dataclass(frozen=True)
class Form:
    """One program's way of stating one family.

    parts: for each linear predictor, by the program's name for it, the curve's argument and how it follows. Plain
        covariates add to the first. An argument that several parts share is a list.
    given: the curve's arguments that are not estimated.
    unlogged: whether the program reports the parts that are not `SAME` as they are, and not as logarithms.
    """

    family: str
    parts: Mapping[str, tuple[str, str]]
    given: Mapping[str, str | list[str]] = field(default_factory=dict)
    unlogged: bool = False


def _survreg(family: str, location: tuple[str, str], spread: tuple[str, str]) -> Form:
    return Form(family, {"(Intercept)": location, "Log(scale)": spread})


_FLEXSURV = {
    "exp": Form("exponential", {"rate": ("rate", EXP)}),
    "weibull": Form("weibull", {"scale": ("scale", EXP), "shape": ("shape", EXP)}),
    "weibullPH": Form("weibull_ph", {"scale": ("scale", EXP), "shape": ("shape", EXP)}),
    "gompertz": Form("gompertz", {"rate": ("rate", EXP), "shape": ("shape", SAME)}),
    "lnorm": Form("lognormal", {"meanlog": ("meanlog", SAME), "sdlog": ("sdlog", EXP)}),
    "llogis": Form("loglogistic", {"scale": ("scale", EXP), "shape": ("shape", EXP)}),
    "gamma": Form("gamma", {"rate": ("rate", EXP), "shape": ("shape", EXP)}),
    "gengamma": Form("generalized_gamma", {"mu": ("mu", SAME), "sigma": ("sigma", EXP), "Q": ("q", SAME)}),
    "spline": Form("spline", {}),
}
_SURVREG = {
    "exponential": Form("exponential", {"(Intercept)": ("rate", INVERSE)}),
    "weibull": _survreg("weibull", ("scale", EXP), ("shape", INVERSE)),
    "rayleigh": Form("weibull", {"(Intercept)": ("scale", EXP)}, {"shape": "2"}),
    "lognormal": _survreg("lognormal", ("meanlog", SAME), ("sdlog", EXP)),
    "loglogistic": _survreg("loglogistic", ("scale", EXP), ("shape", INVERSE)),
}
_WEIBULL = {"lambda_": ("scale", EXP), "rho_": ("shape", EXP)}
_LOGNORMAL = {"mu_": ("meanlog", SAME), "sigma_": ("sdlog", EXP)}
_LOGLOGISTIC = {"alpha_": ("scale", EXP), "beta_": ("shape", EXP)}
_LIFELINES = {
    "ExponentialFitter": Form("exponential", {"lambda_": ("rate", INVERSE)}, unlogged=True),
    "WeibullFitter": Form("weibull", _WEIBULL, unlogged=True),
    "LogNormalFitter": Form("lognormal", _LOGNORMAL, unlogged=True),
    "LogLogisticFitter": Form("loglogistic", _LOGLOGISTIC, unlogged=True),
    "GeneralizedGammaFitter": Form(
        "generalized_gamma", {"mu_": ("mu", SAME), "ln_sigma_": ("sigma", EXP), "lambda_": ("q", SAME)}
    ),
    "PiecewiseExponentialFitter": Form("piecewise", {}),
    "SplineFitter": Form("spline", {}),
    "WeibullAFTFitter": Form("weibull", _WEIBULL),
    "LogNormalAFTFitter": Form("lognormal", _LOGNORMAL),
    "LogLogisticAFTFitter": Form("loglogistic", _LOGLOGISTIC),
    # GeneralizedGammaRegressionFitter is left out: lifelines 0.30.3 can put its variances under the wrong names.
}
_STREG = {
    "exponential": Form("exponential", {"_cons": ("rate", EXP)}),
    "weibull": Form("weibull_ph", {"_cons": ("scale", EXP), "ln_p": ("shape", EXP)}),
    "gompertz": Form("gompertz", {"_cons": ("rate", EXP), "gamma": ("shape", SAME)}),
    "lognormal": Form("lognormal", {"_cons": ("meanlog", SAME), "lnsigma": ("sdlog", EXP)}),
    "loglogistic": Form("loglogistic", {"_cons": ("scale", EXP), "lngamma": ("shape", INVERSE)}),
    "ggamma": Form("generalized_gamma", {"_cons": ("mu", SAME), "lnsigma": ("sigma", EXP), "kappa": ("q", SAME)}),
}
_STREG_IN_TIME = {
    "exponential": Form("exponential", {"_cons": ("rate", INVERSE)}),
    "weibull": Form("weibull", {"_cons": ("scale", EXP), "ln_p": ("shape", EXP)}),
}
PROGRAMS = {"flexsurv": _FLEXSURV, "survreg": _SURVREG, "lifelines": _LIFELINES, "streg": _STREG}
_ALSO = {"flexsurvreg": "flexsurv", "flexsurvspline": "flexsurv", "stata": "streg"}


def program_named(text: Text) -> str:
    if (program := _ALSO.get(text.lower(), text.lower())) not in PROGRAMS:
        raise text.error(f"'{text}' is not a program whose fits can be read.{suggest(text, PROGRAMS)}")
    return program


def form_of(name: Text, fit: Coefficients, program: str) -> Form:
    forms = PROGRAMS[program]
    if fit.family is None:
        raise name.error(f"'{name}' needs the 'family' that {program} fitted: {', '.join(forms)}.")
    # The program's own names win over ours. In lifelines, ours would not tell a regression from a univariate fit.
    ours = {form.family: form for form in forms.values() if program != "lifelines" and form.family != "weibull_ph"}
    own = {key.lower(): form for key, form in forms.items()}
    form = own.get(fit.family.lower().replace("_", "")) or ours.get(fit.family.lower())
    if form is None:
        raise fit.family.error(f"'{fit.family}' is not a family of {program} here. Choose from: {', '.join(forms)}.")
    two_metrics = program == "streg" and fit.family.lower() in _STREG_IN_TIME
    takes = {
        "knots": not form.parts,
        "metric": two_metrics,
        "scale": "Log(scale)" in form.parts or (program, form.family) == ("flexsurv", "spline"),
        "logged": program in ("flexsurv", "streg"),
    }
    for key in (key for key in takes if key in fit.model_fields_set and not takes[key]):
        raise name.error(f"'{key}' does not go with {program}'s {fit.family}. Remove it from '{name}'.")
    if two_metrics and fit.metric is None:
        raise name.error(f"'{name}' needs 'metric': time if streg was run with that option, and otherwise hazard.")
    if not form.parts:
        return _with_knots(name, fit, program, form.family)
    return _STREG_IN_TIME[fit.family.lower()] if fit.metric == "time" else form


def _with_knots(name: Text, fit: Coefficients, program: str, family: str) -> Form:
    if not fit.knots:
        where = "f$knots" if program == "flexsurv" else "f.knots" if family == "spline" else "f.breakpoints"
        raise name.error(f"'{name}' needs 'knots'. List those of {where}.")
    knots, count = list(map(str, fit.knots)), len(fit.knots)
    if family == "piecewise":
        parts = {f"lambda_{i}_": ("rates", INVERSE) for i in range(count + 1)}
        return Form(family, parts, {"starts": ["0", *knots]}, unlogged=True)
    if program == "lifelines":
        parts = {f"phi_{i}_": ("gamma", SAME) for i in range(count)}
        return Form(family, parts, {"knots": [f"log({knot})" for knot in knots]})
    if fit.scale is not None and fit.scale not in ("hazard", "odds", "normal"):
        raise fit.scale.error(f"a spline's 'scale' is hazard, odds or normal, and not '{fit.scale}'.")
    parts = {f"gamma{i}": ("gamma", SAME) for i in range(count)}
    return Form(family, parts, {"knots": knots, "scale": str(fit.scale or "hazard")})


def spelled(program: str, name: str) -> str:
    """One spelling of a name. Stata's _t:arm is arm, and its /ln_p, /:ln_p and ln_p:_cons are all ln_p."""
    if program == "streg":
        return re.sub(r"^(_t:|/:?)", "", name).removesuffix(":_cons")
    return name


def term_of(program: str, form: Form, name: str) -> tuple[str, str | None] | None:
    """The part that a coefficient adds to and its covariate, if any. None if the form has no place for it."""
    if name in form.parts:
        return name, None
    if program == "flexsurv":
        ancillary = re.fullmatch(r"(\w+)\((.+)\)", name)
        if re.fullmatch(r"gamma\d+", ancillary[1] if ancillary else name) and form.family == "spline":
            return (ancillary[1], ancillary[2]) if ancillary and ancillary[1] in form.parts else None
        if ancillary and ancillary[1] in form.parts:
            return ancillary[1], ancillary[2]
    part, _, covariate = name.partition(":")
    if program in ("lifelines", "streg") and part in form.parts:
        return part, None if covariate == "Intercept" else covariate
    if program == "lifelines" or (program, name) in (("survreg", "Log(scale)"), ("streg", "ln_p")):
        return None
    return next(iter(form.parts)), name
