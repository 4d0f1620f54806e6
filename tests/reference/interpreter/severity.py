"""QALY shortfall, by running the general population as a model of its own."""

from .results import interpret

NICE = [{"weight": 1.2, "absolute": 12, "proportional": 0.85}, {"weight": 1.7, "absolute": 18, "proportional": 0.95}]
KEPT = ("name", "counting", "discount", "parameters", "tables", "cohort", "states")


def shortfall(model):
    """For a model as a dict, with cycles of a month or more, whose life table leaves no one alive at `until_age`."""
    stated = model["severity"]
    (dead,) = (state["dead"] for state in model["states"].values() if "dead" in state)
    dying = {key: stated[key] for key in ("annual_probability", "rate") if key in stated}
    general = {key: model[key] for key in KEPT if key in model} | {
        "time": {"cycle": model["time"]["cycle"], "horizon": f"{stated.get('until_age', 120)} years"},
        "transitions": {"life": {"death": {"to": dead, **dying}}},
        "utility": stated["utility"],
        "strategies": {"All": {}},
    }
    expected = interpret(general)["All"].totals["qalys"].mean
    with_condition = interpret({key: value for key, value in model.items() if key != "severity"})
    absolute = expected - with_condition[stated.get("strategy", next(iter(with_condition)))].totals["qalys"].mean
    reached = [
        band["weight"]
        for band in stated.get("bands", NICE)
        if absolute >= band.get("absolute", float("inf")) or absolute / expected >= band.get("proportional", 2)
    ]
    return {
        "general_qalys": expected,
        "absolute_shortfall": absolute,
        "proportional_shortfall": absolute / expected,
        "weight": max(reached, default=1),
    }
