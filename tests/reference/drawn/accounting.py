"""Other ways to state a model's length, counting, discounting and parameters, and what its results are weighed by."""

from .phrases import Phrases

# Each takes a number between 0 and 1 and gives another.
FUNCTIONS = (
    "logistic(logit(0.1 + 0.8 * ({0})) + 1)",
    "normal_cdf({0}) * normal_cdf({0}, 0.5, 2)",
    "normal_quantile(0.5 + 0.3 * ({0})) * normal_quantile(0.2 + 0.6 * ({0}), 0.5, 0.3)",
    "gamma_cdf(0.1 + ({0}), 1.5) * gamma_cdf(0.1 + ({0}), 2, 3)",
    "blend({0}, blend(risk, {0}))",
)


def add_to(draft):
    model = draft.model
    restate_length(draft)
    if "weights" not in model.get("counting", {}) and draft.maybe("a counting", 45):
        counting = draft.one_of("life_table", "midpoint", "simpson")
        model["counting"] = {"at": counting} if isinstance(model.get("counting"), dict) else counting
    model["definitions"] |= {"logit(p)": "log(p / (1 - p))", "blend(a, risk)": "(a + 2 * risk) / 3"}
    model["parameters"]["fee"] = draft.one_of({"value": 40, "se": 5, "distribution": "gamma"}, "80 * blend(risk, 0.2)")
    if draft.maybe("coefficients", 15):
        add_coefficients(draft)
    unit = draft.one_of("week", "3 months", "quarter", "year", "cycle", "30 days")
    model["costs"]["monitoring"] = f"fee per {unit}"
    if not draft.is_slow:
        model["costs"]["monitoring"] += " * " + draft.one_of(*FUNCTIONS).format(Phrases(draft).fraction(0))
    if "discount" in model and draft.maybe("a category's own rate", 30):
        model["discount"]["categories"] = {"monitoring": draft.one_of(0, "risk / 2")}
    if "discount" in model and draft.maybe("stepped", 25):
        model["discount"]["stepped"] = True
    for treatment in model["treatments"].values():
        if draft.maybe("stop_when", 25):
            treatment["stop_when"] = Phrases(draft, others=False).condition(1)
    if draft.maybe("a perspective", 12):
        model["perspectives"] = {draft.one_of("payer", "payer", "unused"): ["monitoring"]}
    if draft.maybe("a measure", 15):
        model["measure"] = draft.one_of("life_years", {"gained": "some_years"}, {"averted": "some_years"})


def restate_length(draft):
    """The number of cycles stays as it was drawn."""
    time, age = draft.model["time"], draft.model["cohort"].get("age")
    years = round((draft.cycles - draft.number(0, 0.9)) * draft.cycle_length, 6)
    if isinstance(age, dict):
        age = None if "family" in age else age.get("from", next(iter(age)))
    if age and draft.maybe("until_age", 20):
        time["until_age"] = f"{age} + {years}"
    elif draft.maybe("horizon", 25):
        time["horizon"] = draft.one_of(f"{years} years", f"{draft.cycles * draft.cycle_amount} {draft.cycle_unit}s")
    else:
        return
    del time["cycles"]
    if "include" in draft.model:
        time["cycles"] = None


def add_coefficients(draft):
    spread = draft.one_of({"covariance": [[0.04], [-0.01, 0.09]]}, {"cholesky": [[0.2, 0], [-0.05, 0.3]]})
    draft.model["coefficients"] = {"fit": {"values": {"intercept": 3, "slope": draft.number(0.2, 1)}} | spread}
    draft.model["parameters"]["fee"] = "exp(intercept + slope * risk)"
