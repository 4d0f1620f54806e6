"""Another program's survival fit: its estimates checked against its family, and the curve that they give."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from microsim.compiler.fits.estimates import Estimate, constant
from microsim.compiler.fits.programs import SAME, Form, form_of, term_of
from microsim.errors import suggest
from microsim.language import syntax
from microsim.language.document import Document, Text
from microsim.language.schema.coefficients import Coefficients

_LARGEST_LOGARITHM = 50  # No time or rate is e to this power, in any unit.


@dataclass(frozen=True)
class SurvivalFit:
    """terms: for each estimate, the part of the form that it adds to, and its covariate if it has one."""

    name: Text
    program: str
    form: Form
    estimates: Sequence[Estimate]
    terms: Sequence[tuple[str, str | None]]

    def hides_logarithm(self, position: int) -> bool:
        """Whether the parameter is the logarithm of what the program calls it."""
        part, covariate = self.terms[position]
        plain = self.program in ("flexsurv", "lifelines") and not part.startswith("ln_")
        return (
            plain and covariate is None and self.form.parts[part][1] != SAME and self.estimates[position].name == part
        )

    def curve(self, place: Text, parameters: Sequence[str], covariates: Mapping[Text, Text]) -> Document:
        """The family and its arguments, as expressions of the parameters that the estimates became."""
        # Stata lists the base level of a factor, and what it omits, with a coefficient of 0.
        idle = {
            covariate
            for each, (_, covariate) in zip(self.estimates, self.terms, strict=True)
            if self.program == "streg" and each.value == 0 and re.search(r"(^|#)(\d+b|\d*o|co)\.", covariate or "")
        }
        known = list(dict.fromkeys(covariate for _, covariate in self.terms if covariate))
        for covariate, value in covariates.items():
            if covariate not in known:
                raise covariate.error(f"'{self.name}' has no covariate '{covariate}'.{suggest(covariate, known)}")
            syntax.parse(value)  # Its brackets must close, or it would reach into the sum around it.
        if missing := [each for each in known if each not in covariates and each not in idle]:
            raise place.error(
                f"'{self.name}' has a coefficient for {', '.join(map(repr, missing))}, but this curve gives no value. "
                f"Add it, as in covariates: {{{missing[0]}: 0}}. If that is no covariate, check the fit's 'family'."
            )
        values = {str(covariate): value for covariate, value in covariates.items()}
        sums: dict[str, list[str]] = {part: [] for part in self.form.parts}
        for parameter, (part, own) in zip(parameters, self.terms, strict=True):
            if own is None or own in values:
                sums[part].append(f"`{parameter}`" + (f" * ({values[own]})" if own else ""))
        found: dict[str, str | list[str]] = {"family": self.form.family}
        listed: dict[str, list[str]] = {"gamma": [], "rates": []}
        for part, (argument, link) in self.form.parts.items():
            formula = link.format(" + ".join(sums[part]))
            listed.get(argument, []).append(formula)
            found[argument] = listed.get(argument, formula)
        at = next(iter(covariates.values()), place).location
        return {
            Text(key, at): [Text(each, at) for each in value] if isinstance(value, list) else Text(value, at)
            for key, value in (found | dict(self.form.given)).items()
        }


def survival_fit(name: Text, fit: Coefficients, program: str, estimates: list[Estimate]) -> SurvivalFit:
    form = form_of(name, fit, program)
    estimates = _completed(name, fit, form, estimates)
    terms, what = [], f"{program}'s {fit.family}"
    mend = f"Check the 'program' and 'family'{' and the knots' if fit.knots else ''} of '{name}'."
    regression = program == "lifelines" and str(fit.family).lower().endswith("aftfitter")
    for each in estimates:
        term = term_of(program, form, each.name)
        if term is None or (program == "lifelines" and regression != (":" in each.name)):
            example = f" Its names are like '{next(iter(form.parts))}:Intercept'." * regression
            raise each.name.error(f"{what} has no coefficient '{each.name}'.{example} {mend}")
        terms.append(term)
    for part in (part for part in form.parts if (part, None) not in terms):
        if part == "Log(scale)" and ("(Intercept)", None) in terms:
            mend = "coef(f) leaves it out: write summary(f)$table, or add the Scale that R prints, as in 'scale: 0.89'."
        raise name.error(
            f"{what} has the coefficient '{part}{':Intercept' * regression}', but '{name}' has only "
            f"{', '.join(each.name for each in estimates)}. {mend}"
        )
    found = SurvivalFit(name, program, form, estimates, terms)
    _refuse_the_wrong_scale(found, fit)
    return found


def _completed(name: Text, fit: Coefficients, form: Form, estimates: list[Estimate]) -> list[Estimate]:
    if [each.name for each in estimates] == ["1"] and list(form.parts) == ["rate"]:  # R drops the name of a lone value.
        return [replace(estimates[0], name=Text("rate", estimates[0].name.location))]
    if fit.scale is None or "Log(scale)" not in form.parts:
        return estimates
    if any(each.name == "Log(scale)" for each in estimates):
        raise fit.scale.error(f"'{name}' already has Log(scale) among its estimates. Remove 'scale'.")
    if (scale := constant(fit.scale)) <= 0:
        raise fit.scale.error("'scale' is the Scale that survreg prints, which is above 0, and not its logarithm.")
    at = fit.scale.location
    return [*estimates, Estimate(Text("Log(scale)", at), Text(repr(math.log(scale)), at), math.log(scale))]


def _refuse_the_wrong_scale(found: SurvivalFit, fit: Coefficients) -> None:
    """flexsurv and streg print natural-scale figures under the names that their logarithms have too."""
    logs = [each for position, each in enumerate(found.estimates) if found.hides_logarithm(position)]
    if found.form.unlogged:
        for each in (each for each in logs if each.value <= 0):
            raise each.name.error(f"{fit.family} reports '{each.name}' itself, which is above 0. Give that figure.")
        return
    if found.program == "flexsurv":
        printed, needed = "the natural-scale figures that flexsurv prints", "coef(f)"
        for each in logs:
            above, below = each.high - each.value, each.value - each.low
            if each.value > _LARGEST_LOGARITHM or (each.low > 0 and above - below > 0.01 * (above + below)):
                raise each.name.error(
                    f"'{each.name}' is {each.value:g}, which is one of {printed}. Give {needed}, which has its "
                    "logarithm, as vcov(f) does."
                )
    elif found.program == "streg" and (fit.metric == "hazard" or found.form.family == "gompertz"):
        printed, needed = "the hazard ratios that streg prints", "e(b), or what it prints with nohr"
        logs = [each for each, (part, _) in zip(found.estimates, found.terms, strict=True) if part == "_cons"]
    else:
        return
    # What R wrote from a vector is taken to be coef(f). A logarithm that is typed as log(1.13) leaves no doubt.
    doubtful = all(each.value > 0 and each.heading != "x" and not each.written.startswith("log(") for each in logs)
    if logs and doubtful and not fit.logged:
        raise found.name.error(
            f"the estimates of '{found.name}' could be {printed}, but their logarithms are needed. Give {needed}. If "
            "that is what they are, add 'logged: true'."
        )
