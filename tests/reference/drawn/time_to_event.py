"""Moves on curves, waits, matrices, partitions and values set by a move, among the moves that a model already has."""

from .care import draw_effect
from .course import ROUTES, ROUTES_WITH_HISTORY
from .curves import Curves
from .phrases import Phrases

LEVELS = ["well", "mild", "severe", "dead", "killed"]


def add_to(draft):
    """Each feature multiplies the kinds of people, so a model has few, and a large model only one."""
    is_large = draft.has_history + bool(draft.staged) + draft.has_entrants + draft.is_slow + draft.is_simulated > 1
    features = [add_move_on_curve, add_move_on_curve, add_set, *[add_wait] * (not draft.is_continuous)]
    if not is_large or (draft.maybe("many more moves in a large model", 15) and not draft.is_continuous):
        features += [add_matrix, add_matrix, *[add_partition] * (not draft.has_entrants)]
    for index, add in enumerate(draft.some_of(features, 1 if is_large or draft.is_slow else 3)):
        add(draft, f"timed_{index}")


def new_step(draft, name):
    steps, moves = list(draft.model["transitions"].items()), {}
    steps.insert(draft.between(0, len(steps)), (f"step_{name}", moves))
    draft.model["transitions"] = dict(steps)
    return moves


def count(draft, name, events):
    outcome = draft.model["outcomes"][f"events_{name}"] = {"events": events}
    if draft.maybe("when", 30):
        outcome["when"] = Phrases(draft).condition(1)


def affect(draft, move, effect):
    treatment = draft.one_of(*draft.model["treatments"].values())
    treatment.setdefault("effects", {})[move] = effect


def draw_route(draft):
    route = draft.one_of(*ROUTES, *ROUTES_WITH_HISTORY * draft.has_history) | Phrases(draft).one_offs()
    return route | ({"when": Phrases(draft).condition(1)} if draft.maybe("when", 30) else {})


def draw_elapsed(draft):
    years = draft.cycle_length * draft.number(0.2, 1.8)
    return draft.one_of(years, {"male": years}, f"risk * {years}")


def add_move_on_curve(draft, name):
    move = draw_route(draft)
    clock = draft.one_of("entry", "entry", "start", *["age"] * draft.reads_age)
    if clock != "entry" or draft.maybe("the default clock, stated", 30):
        move["clock"] = clock
    # In continuous time, that clock needs an exponential curve, or a level into which no one comes.
    is_exponential = clock == "entry" and draft.is_continuous and draft.has_entrants
    if clock == "entry" and draft.is_continuous and not is_exponential:
        move |= {"from": "male", "to": "killed"}
    if clock == "entry" and draft.maybe("elapsed"):
        move["elapsed"] = draw_elapsed(draft)
    curves = Curves(draft, 70 if clock == "age" else draft.cycles * draft.cycle_length)
    move["curve"] = curves.named({"family": "exp", "rate": "risk", "unit": "year"}) if is_exponential else curves.add()
    # Its rate has no bound, so it cannot stand beside a probability that does not give way.
    steps = [
        moves
        for step, moves in draft.model["transitions"].items()
        if step != "rationed" and all("gives_way" in each or "probability" not in each for each in moves.values())
        if not any(each.keys() & {"matrix", "partition"} for each in moves.values())
    ]
    (draft.one_of(*steps) if steps else new_step(draft, name))[name] = move
    count(draft, name, name)
    if draft.maybe(
        "an effect", 60
    ):  # At an instant, only a hazard ratio has a meaning for a step or an infinite hazard.
        affect(draft, name, {"hazard_ratio": "risk"} if draft.is_continuous else draw_effect(draft))
    if draft.maybe("survival in an expression", 40):
        time = "0.77 * cycle_length" if draft.is_continuous else draft.one_of("time", "time + cycle_length")
        draft.model["outcomes"][f"some_survival_{name}"] = {"years": f"{move['curve']}({time})"}


def add_wait(draft, name):
    steps = [moves for moves in draft.model["transitions"].values() if "partition" not in str(moves)]
    step = draft.one_of(*steps)
    lengths = [
        draft.length(1),
        draft.length(2),
        "interval cycles",
        f"{draft.cycle_length * draft.number(0.1, 2.5)} years",
    ]
    lengths += ["(1 + male) cycles", *["abs(score) / 3 cycles"] * ("score" in draft.model.get("attributes", {}))]
    for each in [name, f"{name}_rival"][: draft.between(1, 2)]:
        step[each] = draw_route(draft) | {"after": draft.one_of(*lengths)}
        if draft.maybe("elapsed", 40):
            step[each]["elapsed"] = draw_elapsed(draft)
        count(draft, each, each)


def draw_set(draft):
    attributes = draft.section("attributes")
    attributes.setdefault("strokes", {"start": draft.one_of(0, {"female": 0, "male": 1})})
    draft.model["outcomes"]["some_strokes"] = {"years": "strokes / (1 + strokes)"}
    changes = ["min(strokes + 1, 2)", "2 if mild else 0", *["strokes + 1"] * (not draft.is_continuous)]
    values = {"strokes": draft.one_of(*changes)}
    if "marker" in attributes:
        values["marker"] = "2 * strokes" + " + normal() + uniform()" * (draft.family == "continuous")
    return values


def add_set(draft, name):
    moves = [move for moves in draft.model["transitions"].values() for move in moves.values() if "entrants" not in move]
    for move in draft.some_of(moves, 2):
        move["set"] = draw_set(draft)
    new_step(draft, name)[name] = {"to": "dead", "rate": f"strokes / 5 per {draft.cycle_amount} {draft.cycle_unit}s"}


def add_matrix(draft, name):
    """The cells are near one another in size, so that a root has no negative cell."""
    if any("matrix" in move for moves in draft.model["transitions"].values() for move in moves.values()):
        return  # A second would have cells of the same names.
    phrases, holds = (
        Phrases(draft),
        "rates" if draft.is_continuous else draft.one_of("probabilities", "counts", "rates"),
    )
    matrix = {"holds": holds}
    if holds != "rates" and draft.maybe("per", 60):
        matrix["per"] = draft.one_of(f"{draft.cycle_amount * 3} {draft.cycle_unit}s", f"{draft.cycle_length / 2} years")
    is_converted, is_in_file = holds == "rates" or "per" in matrix, draft.maybe("a file", 35)
    origins = draft.health if "per" in matrix else draft.some_of(draft.health, 3)
    rows = {origin: draw_row(draft, matrix, origin, is_converted, is_in_file) for origin in origins}
    if is_in_file and draft.maybe("where"):
        lines = [[origin, *rows[origin], arm] for arm in ("other", "this") for origin in rows]
        matrix |= {"file": draft.write(f"{name}.csv", ["from", *LEVELS, "arm"], lines), "where": {"arm": "this"}}
    elif is_in_file:
        matrix["file"] = draft.write(f"{name}.csv", ["from", *LEVELS], [[origin, *rows[origin]] for origin in rows])
    else:
        matrix["values"] = rows
    cells = [f"{origin}_to_{target}" for origin in origins for target in LEVELS if target != origin]
    cell, move = draft.one_of(*cells), {"matrix": matrix} | phrases.one_offs()
    if draft.maybe("cells", 70):
        matrix["cells"] = {cell: {"cost": 70} | phrases.one_offs()}
    for entry in [move, *matrix.get("cells", {}).values()]:
        if draft.maybe("when", 35):
            entry["when"] = phrases.condition(1)
        if draft.maybe("set", 25):
            entry["set"] = draw_set(draft)
    step = new_step(draft, name)
    step[name] = move
    if draft.maybe("a move beside the matrix", 40):
        step[f"{name}_beside"] = {"to": "dead", "rate": "0.2 per cycle"}
    count(draft, name, name)
    count(draft, f"{name}_cell", draft.one_of(cell, f"step_{name}.{cell}"))
    for target in draft.some_of([name, draft.one_of(*cells)], 2):
        ratio = draft.one_of(0.75, {"male": 0.8}, "1 - risk / 4", "0.8 + 0.2 * mild")
        effect = {draft.one_of("odds_ratio", "risk_ratio", "hazard_ratio"): ratio}
        affect(draft, target, effect if is_converted else draw_effect(draft))
    if holds == "counts" and "per" not in matrix and draft.maybe("a count's parameter"):
        changes = draft.model["strategies"]["Intervention"].setdefault("set", {})
        changes[f"{name}.{origins[0]}_to_dead"] = draft.number(0.05, 0.2)


def draw_row(draft, matrix, origin, is_converted, is_plain):
    if matrix["holds"] == "counts":
        last = 0 if draft.maybe("a count of 0") and "per" not in matrix else 4
        return [*(80 if level == origin else draft.between(3, 5) for level in LEVELS[:-1]), last]
    scale = 2 / draft.cycle_length if matrix["holds"] == "rates" else 1
    row = {level: round(scale * draft.number(0.03, 0.05), 6) for level in LEVELS if level != origin}
    stay = round((matrix["holds"] != "rates") - sum(row.values()), 6)
    if not is_plain and draft.maybe("an expression", 70):
        target, stay = draft.one_of(*row), "rest"
        fraction = draft.one_of("male", "risk", "exp(-time)", "mild") if is_converted else Phrases(draft).fraction(1)
        row[target] = f"{row[target]} * (1 + ({fraction}) / 3)"
    stay = draft.one_of(stay, *["rest"] * (not is_plain), *[0] * (matrix["holds"] == "rates"))
    return [row.get(level, stay) for level in LEVELS]


def add_partition(draft, name):
    """Of a state of its own, since no other move can lead to its levels."""
    model, levels = draft.model, ["stable", "spreading", "advanced"][: draft.between(2, 3)]
    model["states"]["tumour"] = {"levels": [*levels, "final"]} | ({"dead": "final"} if draft.maybe("death", 75) else {})
    gives_way = not draft.is_continuous and draft.maybe("gives_way")
    curves = Curves(draft, draft.cycles * draft.cycle_length, reads_chance=False, is_steady=draft.is_continuous)
    names = [curves.add()]
    while len(names) < len(levels):
        names.insert(
            0, curves.add() if gives_way else curves.named({"curve": names[0], "hazard_ratio": curves.about(2)})
        )
    move = {"partition": dict(zip(levels, names, strict=True)), "to": "final"} | Phrases(draft).one_offs()
    move |= {"set": draw_set(draft)} if draft.maybe("set", 25) else {}
    new_step(draft, name)[name] = move | ({"gives_way": True} if gives_way else {})
    model["definitions"]["frail"] += " or spreading"
    count(draft, name, name)
    count(
        draft, f"{name}_flow", draft.some_of([*(f"stable_to_{level}" for level in levels[1:]), "spreading_to_final"], 2)
    )
