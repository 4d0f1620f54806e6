"""Models drawn at random from what can go from event to event: clocks, waits, treatments, pathways and
lasting factors.
"""

import random

from microsim.solvers.individual import racing

LIVING = ["well", "ill", "worse"]


_FRAILTY = {"distribution": {"family": "gamma", "shape": 2, "rate": 2}}


def always_skip(monkeypatch):
    """However few the cycles are, and however frequent the events."""
    monkeypatch.setattr(racing, "FEWEST_CYCLES", 1)
    monkeypatch.setattr(racing, "MANY_CYCLES", 1)
    monkeypatch.setattr(racing, "pays", lambda chart, values: True)


def _rate(draw, origin, personal):
    base = round(draw.uniform(0.05, 1.5), 2)
    options = [
        f"{base}",
        f"{base} * scale",
        f"{base} * exp(0.05 * (age - 60))",
        f"{base} * (1 + time) * (2 if male else 1)",
        f"{base} * (0.2 + years_in({origin}))",
        f"{base} * (3 if cycles_in({origin}) < 3 else 0.5) * (1 + time)",
        f"{base} * (1 + events) * (time < 0.6)",
        f"{base} * (4 if was(well) else 1)",
        f"{base} * (2 if marked else 1) / (1 + min(years_in(marked), 0.4))",
        f"400 * (cycle == {draw.randrange(8)})",
    ]
    if personal:
        options += [
            f"{base} * frailty",
            "exp(-2 + 0.1 * time + 0.02 * age + frailty / 4)",
            "frailty * time ** 0.5",
        ] * 2
    return draw.choice(options)


def _move(draw, origin, target, personal, by_rates):
    move = {"from": origin, "to": target}
    kind = draw.choice(["rate"] * 4 + ["curve", "after"] if by_rates else ["probability"] * 4 + ["after", "rate"])
    if kind == "rate":
        move["rate"] = _rate(draw, origin, personal) if by_rates else 0.4
    elif kind == "probability":
        move["probability"] = draw.choice(["0.03", "0.01 + 0.08 * male", "0.1 * (cycle > 2)", "0.2 / (1 + time)"])
    elif kind == "after":
        move["after"] = draw.choice(["2 months", "5 months", "scale years"])
    else:
        move |= {"curve": draw.choice(["rising", "falling"]), "clock": draw.choice(["entry", "start"])}
    if (kind == "after" or move.get("clock") == "entry") and draw.random() < 0.3:
        move["elapsed"] = 0.2
    if draw.random() < 0.4:
        move["cost"] = draw.choice(["500", "10 * age", "100 + 50 * male", f"900 * (years_in({origin}) < 0.3)"])
    if draw.random() < 0.15:
        move["set"] = {"events": "min(events + 1, 2)"}
    if draw.random() < 0.1:
        move["when"] = draw.choice(["cycle >= 3", "male", "not treated"])
    return move


_BY_BAND = [  # Each reads a continuous age or attribute, through cuts or as a polynomial.
    "risk",
    "risk(floor(age))",
    "max(risk, 0.3 * time) * frailty",
    "0.2 if age < 56.25 else 0.9",
    "0.1 + (age >= 55 + 3 * scale) * (2 if male else 1)",
    "0.1 + (60 - age > frailty)",
    "0.1 + (frailty > 1) * time",
    "0.2 + (frailty + time / 2 > 1.5) + (frailty - time > 0.3)",
    "0.3 + (age == 56)",
    "0.2 + 0.1 * exp(0.3 * (age - 55))",
    "max(frailty * (1 - time), risk)",
    "frailty * time + risk",
]


def banded(seed, cycles):
    """The same, with continuous ages that are read in bands. Some people reach a band just as a cycle begins."""
    draw, model = random.Random(seed), drawn(seed, cycles, personal=True)
    model["cohort"]["age"] = draw.choice(
        [{"family": "uniform", "low": 54, "high": 58}, {"family": "empirical", "values": [55, 55.5, 55.75, 56.1]}]
    )
    keys = draw.choice([[54, 55, 56, 57, 58], [50, 55.5, 56, 56.25, 59]])
    values = {"female": [0.1, 0.5, 0.2, 0.9, 0.4], "male": [0.3, 0, 1.2, 0.6, 0.7]}
    model["tables"] = {"risk": {"by": ["sex", "age"], "keys": keys, "values": values, "after": "hold"}}
    model["transitions"]["first"]["onset"]["rate"] = draw.choice(_BY_BAND)
    model["transitions"]["last"]["other_death"]["rate"] = f"0.3 * ({draw.choice(_BY_BAND)})"
    model["costs"]["visits"] = draw.choice([*_BY_BAND, "(age - 50) ** 2 * (1 + ill) - frailty * (time + age)"])
    model["pathways"]["screening"]["eligible"] = draw.choice(
        ["age > 56.3", "age <= 56 and frailty > 0.5", "risk > 0.3"]
    )
    return model


_ON_TWO_CLOCKS = [  # Each reads the time in a level, with age, time or another such time.
    "(0.2 + years_in({0})) * exp(0.1 * (age - 60))",
    "exp(-years_in({0}) + time / 2) * (2 if male else 1)",
    "max(1.5 * exp(-3 * years_in({0})), 0.3 * time + 0.1 * male)",
    "scale * max(time - 1, 0.4 + 0.3 * mod(cycles_in({0}), 2))",
    "(0.1 + years_in({0})) ** 0.5 / (1 + years_in(treated))",
    "0.5 * exp(-years_in({0})) + 0.1 + 0.01 * (age - 50)",
    "500 * (mod(cycles_in({0}), 2) == 0) * (time > 0.8)",
]


TWO_CLOCKS = {
    "name": "Two clocks",
    "solver": "cohort",
    "time": {"cycle": "1 month", "cycles": 20},
    "discount": {"costs": 0.1, "effects": 0.05},
    "cohort": {"size": 200_000, "age": 60},
    "states": {"health": {"levels": ["well", "ill", "dead"], "dead": "dead"}},
    "transitions": {
        "course": {
            "onset": {"from": "well", "to": "ill", "rate": 2},
            "cure": {"from": "ill", "to": "well", "rate": "(0.2 + years_in(ill)) * exp(age - 60)"},
            "death": {"from": "ill", "to": "dead", "rate": "max(1.5 * exp(-3 * years_in(ill)), 0.5 * time)"},
        }
    },
    "costs": {"care": "900 * (mod(cycles_in(ill), 2) == 1) * (1 + time)"},
    "strategies": {"Everyone": {}},
}


def clocked(seed, cycles, personal=False):
    """The same, with hazards and amounts that no one table can hold."""
    draw, model = random.Random(seed), drawn(seed, cycles, personal)
    own = " * frailty" * personal
    model["transitions"]["first"]["onset"] = {
        "from": "well",
        "to": "ill",
        "rate": draw.choice(_ON_TWO_CLOCKS).format("well"),
    }
    for name, origin, target in (("cure", "ill", "well"), ("harm", "ill or worse", "dead")):
        rate = draw.choice(_ON_TWO_CLOCKS).format(origin) + own * draw.randrange(2)
        model["transitions"]["last"][name] = {"from": origin.split(" or "), "to": target, "rate": rate}
    model["costs"]["doses"] = draw.choice(
        [
            "900 * (mod(cycles_in(ill), 2) == 1)" + own,
            "age * exp(-years_in(ill or worse)) + 30 * male",
            "(1 + time) * (2 + years_in(treated)) - years_in(treated) ** 2" + own,
        ]
    )
    return model


_OWN_CURVES = [  # No hazard is a person's own factor times a function of time.
    {"family": "lognormal", "meanlog": "-0.5 + 0.6 * frailty + 0.3 * male", "sdlog": "0.6 + scale"},
    {"family": "loglogistic", "shape": 1.7, "scale": "exp(0.4 - frailty / 2 - 0.3 * treated)"},
    {"family": "weibull", "shape": "0.5 + frailty", "scale": "2 if frailty > 1 else 1.5"},
    {"family": "gompertz", "shape": "frailty - 1", "rate": "0.7 * (1 + events)"},
    {"family": "gamma", "shape": 2, "rate": "frailty + 0.5 * marked"},
    {"family": "generalized_gamma", "mu": "frailty / 3", "sigma": 0.9, "q": "0.5 - male"},
    {"family": "piecewise", "starts": [0, 0.5, 1], "rates": [0.3, 0, 2], "time_ratio": "0.2 + frailty"},
    {"family": "exponential", "rate": 2, "cure": "frailty / (2 + frailty)", "hazard_ratio": "1 + male"},
    {
        "family": "kaplan_meier",
        "times": [0.2, 0.5, 0.9],
        "survival": [0.8, 0.7, 0.4],
        "then": "falling",
        "time_ratio": "0.5 + frailty",
    },
]


OWN_CURVE = TWO_CLOCKS | {
    "name": "A lognormal regression",
    "solver": "individual",
    "time": {"cycle": "3 months", "cycles": 6},
    "attributes": {"frailty": _FRAILTY},
    "curves": {"life": {"family": "lognormal", "meanlog": "0.5 - frailty", "sdlog": 0.7, "unit": "year"}},
    "transitions": {
        "course": {
            "onset": {"from": "well", "to": "ill", "rate": 2},
            "cure": {"from": "ill", "to": "well", "rate": 1},
            "death": {"from": "ill", "to": "dead", "curve": "life"},
        }
    },
}


def regressed(seed, cycles):
    """The same, with survival curves that are each person's own."""
    draw, model = random.Random(seed), drawn(seed, cycles, personal=True)
    for name, origin, target in (("cure", "ill", "well"), ("harm", draw.choice(["ill", "worse"]), "dead")):
        model["curves"][name] = draw.choice(_OWN_CURVES) | {"unit": "year"}
        clock = draw.choice([{}, {}, {"elapsed": "frailty / 4"}, {"clock": "start"}])
        when = draw.choice([{}, {}, {"when": draw.choice(["male", "frailty < 1.5", "not treated"])}])
        model["transitions"]["last"][name] = {"from": origin, "to": target, "curve": name} | clock | when
    model["treatments"]["drug"]["effects"][draw.choice(["cure", "harm"])] = {"hazard_ratio": "scale * male"}
    if draw.random() < 0.4:
        model["cohort"]["age"] = {"family": "uniform", "low": 54, "high": 58}
        model["curves"]["ageing"] = {"family": "loglogistic", "shape": 30, "scale": 60, "unit": "year"}
        model["transitions"]["last"]["other_death"] = {"to": "dead", "curve": "ageing", "clock": "age"}
    return model


def with_comorbidities(seed, cycles):
    """Any of the above, with further states that come and go, and that bear on hazards, amounts and the pathway."""
    draw = random.Random(seed)
    model = draw.choice([drawn, drawn, banded, clocked])(seed, cycles)
    model["states"] |= {
        "joints": {"levels": ["supple", "gout", "stiff"], "start": {"supple": 0.7, "gout": "rest"}},
        "eyes": {"levels": ["sighted", "blind", "fallen"], "dead": "fallen"},
    }
    model["transitions"] |= {
        "joints": {
            "flare": {
                "to": "gout",
                "rate": draw.choice(["0.8", "exp(0.05 * (age - 60)) * (1 + blind)"]),
                "cost": "9 + stiff",
            },
            "easing": {"from": "gout", "to": draw.choice(["supple", "stiff"]), "rate": "1.5 + time * (ill or blind)"},
        },
        "eyes": {
            "loss": {
                "from": "sighted",
                "to": ["blind", "stiff"],
                "rate": "0.3 * (1 + gout)",
                "set": {"falls": "min(falls + 1, 2)"},
            },
            "fall": {"from": "blind", "to": "fallen", "rate": "0.2 * (1 + falls) * (1 + time)"},
        },
    }
    model["attributes"]["falls"] = {"start": 0}
    model["costs"]["aids"] = draw.choice(["50 * gout + 70 * blind", "age * (1 + gout) + time * blind"])
    model["pathways"]["screening"]["uptake"] = "0.9 - 0.4 * blind"
    model["pathways"]["screening"]["routes"]["visit"]["to"] = "supple"
    return model


def drawn(seed, cycles, personal=False):
    """With `personal`, people have a continuous attribute that lasts for life."""
    draw, steps = random.Random(seed), {}
    pairs = [(a, b) for a in LIVING for b in [*LIVING, "dead"] if a != b or a == "ill"]
    draw.shuffle(pairs)
    for number in range(draw.randint(1, 3)):
        by_rates = draw.random() < 0.75
        own = [pairs.pop() for _ in range(draw.randint(1, 3))]
        steps[f"step_{number}"] = {f"{a}_{b}": _move(draw, a, b, personal, by_rates) for a, b in own}
    steps["first"] = {"onset": {"from": "well", "to": "ill", "rate": 0.9}}
    if draw.random() < 0.2:
        steps["first"]["onset"]["stages"] = 3
    steps["last"] = {"other_death": {"to": "dead", "rate": "0.05 * exp(0.08 * (age - 60))"}}
    if draw.random() < 0.3:
        steps["mark"] = {"marking": {"from": "plain", "to": "marked", "rate": 1, "when": "cycle < 7"}}
    drug = {"cost": draw.choice(["100", "100 * (1 + male)"]), "effects": {"other_death": {"hazard_ratio": 0.5}}}
    drug |= draw.choice([{}, {"duration": "4 months"}, {"waning": {"after": "2 months", "over": "2 months"}}])
    drug |= draw.choice([{}, {"discontinuation": {"rate": 0.8}}, {"stop_when": "worse"}])
    utility = draw.choice(["0.9 - 0.2 * ill", "0.9 - age / 500", "0.5 if cycles_in(ill) == 1 else 0.8"])
    return {
        "name": f"Spells {seed}",
        "solver": "individual" if personal else "cohort",
        "time": {"cycle": "1 month", "cycles": cycles},
        "counting": draw.choice(["start", "end", "half", "simpson"]),
        "discount": {"costs": 0.1, "effects": 0.05},
        "parameters": {"scale": 0.5, "accuracy": 0.8},
        "cohort": {"size": 20_000, "age": draw.choice([60, {"from": 55, "to": 58}])},
        "attributes": {"events": {"start": 0}} | ({"frailty": _FRAILTY} if personal else {}),
        "states": {
            "health": {
                "levels": [*LIVING, "dead"],
                "dead": "dead",
                "start": draw.choice(["well", {"well": 0.6, "ill": 0.3, "dead": 0.1}]),
            },
            "sex": {"levels": ["female", "male"], "start": {"female": 0.5, "male": 0.5}},
            "mark": {"levels": ["plain", "marked"]},
        },
        "curves": {
            "rising": {"family": "weibull_ph", "shape": 2, "scale": "frailty" if personal else 1.5, "unit": "year"},
            "falling": {"family": "lognormal", "meanlog": 2, "sdlog": 1.5, "unit": "month"},
        },
        "transitions": steps,
        "costs": {"care": {"ill": "1000 * frailty" if personal else 1000, "worse": "3000 + 20 * age"}},
        "utility": utility,
        "tests": {
            "scan": {"cost": "20 + male", "detects": "ill or worse", "sensitivity": "accuracy", "specificity": 0.9}
        },
        "treatments": {"drug": drug},
        "pathways": {
            "screening": {
                "every": draw.choice(["1 month", "3 months"]),
                "eligible": draw.choice(["not treated", "age > 56.3", "cycles_in(well) < 4"]),
                "uptake": draw.choice([1, 0.6]),
                "start": "scan",
                "routes": {
                    "scan": {"positive": "visit"},
                    "visit": {"cost": 30, "split": {"drug": 0.5, "operate": 0.2, "stop": "rest"}},
                    "operate": {"to": draw.choice(["well", "dead", "marked"]), "qaly_loss": 0.01},
                },
            }
        },
        "outcomes": {"onsets": {"events": "onset"}, "illness": {"years": "ill"}, "at_end": {"level": "worse"}},
        "strategies": {
            "None": {},
            "All": {"treatments": "drug"},
            "Screen": {"pathways": "screening", "set": {"scale": 0.3}},
            "Screen badly": {"pathways": "screening", "set": {"scale": 0.3, "accuracy": 0.4}},  # Its lives start alike.
        },
    }
