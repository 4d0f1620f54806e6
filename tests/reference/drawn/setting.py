"""Time, counting, discounting, parameters and tables."""

import datetime
import itertools

CYCLES = [(1, "year"), (1, "year"), (6, "month"), (1, "quarter"), (1, "month"), (2, "year"), (13, "week"), (45, "day")]
YEARS = {"year": 1, "quarter": 1 / 4, "month": 1 / 12, "week": 7 / 365.25, "day": 1 / 365.25}
WEIGHTS = [
    "0.5 if point == 0 or point == cycles else 1",
    "1 / 3 if point == 0 or point == cycles else (4 / 3 if mod(point, 2) == 1 else 2 / 3)",
    "risk + point / cycles",
]


def add_to(draft):
    model = draft.model
    model["solver"] = {"closed": "cohort", "population": "cohort", "ode": "ode"}.get(draft.family, "individual")
    draft.cycle_amount, draft.cycle_unit = draft.one_of(*CYCLES)
    draft.cycle_length = draft.cycle_amount * YEARS[draft.cycle_unit]
    draft.cycles = draft.between(2, 3) if draft.is_slow else draft.between(3, 5)
    model["time"] = {"cycle": f"{draft.cycle_amount} {draft.cycle_unit}s", "cycles": draft.cycles}
    if draft.has_dates:
        model["time"]["start"] = draft.one_of("2020-01-01", "2019-12-31", "2020-01-15")

    if draft.maybe("weights", 30):
        model["counting"] = {"weights": draft.one_of(*WEIGHTS), "weigh_one_offs": draft.maybe("weigh_one_offs")}
    elif draft.maybe("counting", 75):
        model["counting"] = draft.one_of("start", "end", "half", {"at": "end"})
    if draft.maybe("discount", 85):
        model["discount"] = {"costs": draft.one_of("3%", 0.2, "risk / 4"), "effects": draft.number(0, 0.2)}
        if draft.maybe("continuous", 30):
            model["discount"]["continuous"] = True
    model["willingness_to_pay"] = draft.one_of(20_000, "30 * price")
    add_parameters(draft)


def add_parameters(draft):
    draft.model["parameters"] = {
        "risk": draft.number(0.2, 0.8),
        "price": {"value": draft.number(200, 900), "range": [100, 1000], "distribution": "gamma"},
        "derived": draft.one_of("risk ** 2", {"value": "1 - risk / 2"}),
        "interval": draft.between(1, 2),
    }
    draft.constants += ["risk", "derived", "price / 1_000"]
    if draft.maybe("a Dirichlet set", 30):
        for name, share in {"stays": 0.5, "leaves": 0.3, "returns": 0.2}.items():
            distribution = {"family": "dirichlet", "set": "fates", "alpha": 20 * share}
            draft.model["parameters"][name] = {"value": share, "distribution": distribution}
            draft.constants.append(name)


def add_tables(draft, numbers):
    """`numbers` has keys for each number by which a table can be read. Every cell lies between 0 and 1."""
    for index in range(draft.between(0, 2)):
        add_table(draft, f"table_{index}", numbers)
    if draft.reads_age and draft.maybe("a life table", 30):
        add_life_table(draft)
    if draft.has_dates and draft.maybe("a daily series", 40):
        add_daily_series(draft)


def add_table(draft, name, numbers):
    dimensions = {"sex": draft.groups} if draft.maybe("by a state") else {}
    dimensions |= {number: numbers[number] for number in draft.some_of(numbers, 2)}
    table = {"by": list(dimensions), "before": draft.one_of("hold", 0.15), "after": draft.one_of("hold", "risk")}
    if len(dimensions.keys() - {"sex"}) > 1:
        table["before"] = table["after"] = "hold"
    if draft.maybe("between", 60):
        table["between"] = draft.one_of("linear", "linear", "step", *["exact"] * (table["by"] in EXACT))
    cells = {keys: draft.number(0.05, 1) for keys in itertools.product(*dimensions.values())}
    if draft.maybe("a file", 40):
        table |= in_file(draft, name, dimensions, cells)
    else:
        cells[next(iter(cells))] = draft.one_of(0.5, "derived")
        if draft.maybe("keys"):
            table["keys"] = [*dimensions.values()][-1]
        table["values"] = nested(list(dimensions.values()), cells, "keys" in table)
    draft.section("tables")[name] = table
    draft.cells = {"table": name, "keys": list(cells)}
    draft.fractions.append(name)
    if table["by"][-1] == "age" and len(dimensions.keys() - {"sex"}) == 1:
        draft.fractions.append(f"{name}(age + {draft.number(1, 9)})")


EXACT = (["cycle"], ["sex", "cycle"])


def nested(dimensions, cells, innermost_as_list, keys=()):
    if len(keys) == len(dimensions):
        return cells[keys]
    inner = {key: nested(dimensions, cells, innermost_as_list, (*keys, key)) for key in dimensions[len(keys)]}
    return list(inner.values()) if innermost_as_list and len(keys) == len(dimensions) - 1 else inner


def in_file(draft, name, dimensions, cells):
    names = list(dimensions)
    if "sex" in dimensions and draft.maybe("a column for each level"):
        others = itertools.product(*list(dimensions.values())[1:])
        rows = [[*keys, *(cells[sex, *keys] for sex in draft.groups)] for keys in others]
        return {"file": draft.write(f"{name}.csv", [*names[1:], *draft.groups], rows)}
    rows = [
        [place, *keys, cell / scale, 7] for place, scale in (("north", 2), ("south", 1)) for keys, cell in cells.items()
    ]
    file = draft.write(f"{name}.csv", ["region", *names[:-1], "heading", "estimate", "sample"], rows)
    return {"file": file, "column": "estimate", "columns": {names[-1]: "heading"}, "where": {"region": "south"}}


def add_life_table(draft):
    growth = draft.number(0.03, 0.04)
    rows = [
        [age, round(0.01 * 2.7 ** (growth * age), 6), round(0.013 * 2.7 ** (growth * age), 6)] for age in range(101)
    ]
    table = {"file": draft.write("life.csv", ["age", "female", "male"], rows), "life_table": True, "after": "hold"}
    table["holds"] = draft.one_of("probability", "rate")
    if draft.maybe("one sex", 35):
        table["sex"] = draft.one_of(*draft.groups)
    else:
        table["by"] = ["sex", "age"]
    draft.section("tables")["mortality"] = table
    draft.fractions.append("mortality")


def add_daily_series(draft):
    stride, is_cumulative = draft.between(3, 9), draft.maybe("cumulative")
    counts = [1 + day * stride % 23 for day in range(120)]
    days = [datetime.date(2019, 12, 1) + datetime.timedelta(day) for day in range(len(counts))]
    rows = zip(days, itertools.accumulate(counts) if is_cumulative else counts, strict=True)
    daily = {"cumulative": is_cumulative, "smooth": draft.one_of(1, 4, 7)}
    file = draft.write("daily.csv", ["date", "doses"], rows)
    draft.section("tables")["doses"] = {"file": file, "by": ["date"], "daily": daily, "after": 12}
    draft.fractions.append("doses / 30")
