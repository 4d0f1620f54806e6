"""Survival curves of every family, each of which falls by about half over a given span of years."""

import math
from dataclasses import dataclass

from .phrases import Phrases

YEARS = {"day": 1 / 365.25, "week": 7 / 365.25, "month": 1 / 12, "year": 1}
OTHER_NAMES = {
    "exponential": "exp",
    "weibull_ph": "weibullPH",
    "lognormal": "lnorm",
    "loglogistic": "llogis",
    "generalized_gamma": "gengamma",
}
FAMILIES = [*OTHER_NAMES, "weibull", "gompertz", "gamma", "spline", "piecewise", "kaplan_meier"]


@dataclass(frozen=True)
class Curves:
    """Curves for one kind of place in a model."""

    draft: object
    span: float
    reads_chance: bool = True  # Whether they can read what chance changes.
    is_steady: bool = False  # No steps, no floor, and nothing that changes over time.

    def about(self, number):
        """Between 0.75 and 1.25 times the number."""
        draft = self.draft
        if draft.maybe("a plain argument", 55):
            return number
        if draft.maybe("an argument by level", 30):
            return {group: number * draft.number(0.75, 1.25) for group in draft.groups}
        fixed = ["risk", "male", *["exp(-time)", "(cycle + 1) / cycles"] * (not self.is_steady)]
        return (
            f"{number} * (0.75 + 0.5 * ({Phrases(draft).fraction(1) if self.reads_chance else draft.one_of(*fixed)}))"
        )

    def named(self, entry):
        curves = self.draft.section("curves")
        curves[name := f"curve_{len(curves)}"] = entry
        return name

    def add(self, family=None):
        """The name of a new curve."""
        draft, unit = self.draft, self.draft.one_of(*YEARS)
        family = family or draft.one_of(*FAMILIES, *["kaplan_meier"] * 2)
        family = "weibull" if family == "kaplan_meier" and self.is_steady else family
        entry = {"family": draft.one_of(family, family, OTHER_NAMES.get(family, family)), "unit": unit}
        name = self.named(entry | self.arguments(family, self.span / YEARS[unit]) | self.modifiers())
        return self.named({"curve": name} | self.modifiers()) if draft.maybe("a curve on a curve", 25) else name

    def modifiers(self):
        sizes = {"time_ratio": 1.4, "hazard_ratio": self.draft.one_of(0.7, 1.5), "cure": 0.25}
        sizes |= {} if self.is_steady else {"at_least": 0.6 / self.span}
        chosen = {key: size for key, size in sizes.items() if self.draft.maybe(key, 30)}
        # A ratio of time stays fixed, so that the times at which a curve jumps are known.
        return {key: size if key == "time_ratio" else self.about(size) for key, size in chosen.items()}

    def arguments(self, family, span):
        draft, about, shape = self.draft, self.about, self.draft.number(0.6, 2.2)
        match family:
            case "exponential":
                return {"rate": about(0.7 / span)}
            case "weibull" | "loglogistic":
                return {"shape": about(shape), "scale": about(span)}
            case "weibull_ph":
                return {"shape": shape, "scale": about(0.7 * span**-shape)}
            case "gompertz":
                return {"shape": about(draft.one_of(-1.2, 0, 0.8) / span), "rate": about(0.6 / span)}
            case "lognormal":
                return {"meanlog": f"log({span}) + male / 3", "sdlog": about(1 / shape)}
            case "gamma":
                return {"shape": about(shape), "rate": about(shape / span)}
            case "generalized_gamma":
                return {"mu": math.log(span), "sigma": about(1 / shape), "q": about(draft.one_of(-0.7, 0, 0.5))}
            case "spline":
                gamma = [f"{-0.4 - 1.3 * math.log(span)} + female / 4", 1.3, 0.04, -0.02]
                knots = [math.log(span) + offset for offset in (-2.5, -1, -0.3, 0.5)]
                scale = draft.one_of({}, {"scale": "hazard"}, {"scale": "odds"}, {"scale": "normal"})
                return {"gamma": gamma, "knots": knots} | scale
            case "piecewise":
                return {"starts": [0, 0.23 * span, 0.61 * span], "rates": [f"risk / {span}", 1.2 / span, 0.3 / span]}
        return self.steps(span)

    def steps(self, span):
        draft, times, survival = self.draft, [span * share for share in (0.13, 0.29, 0.47)], [0.9, 0.72, 0.6]
        entry = {}
        if draft.maybe("then", 65):
            entry["then"] = self.add(draft.one_of(*FAMILIES[:-1]))
        elif self.reads_chance and draft.maybe("no one is left"):
            survival[-1] = 0
        else:
            times[-1] = 4 * span
        if draft.maybe("steps in the model", 40):
            return entry | {"times": times, "survival": survival}
        rows = [[arm, time, share**arm] for arm in (2, 1) for time, share in zip(times, survival, strict=True)]
        header = ["arm", "time", "surv"]
        if draft.maybe("columns", 65):
            header, entry["columns"] = ["arm", "since", "left"], {"times": "since", "survival": "left"}
        file = draft.write(f"steps_{len(draft.section('curves'))}.csv", header, rows)
        return entry | {"file": file, "where": {"arm": 1}}
