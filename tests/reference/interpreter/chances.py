"""The chance of each move for one person: as stated, after the treatments' effects, and among its competitors."""

import math

from scipy.special import gammainc

from . import clocks
from .expressions import ByLevel
from .treatments import strength_of_effect


def probability_of(rate, years):
    return -math.expm1(-rate * years)


def rate_of(probability, years):
    return math.inf if probability >= 1 else -math.log1p(-probability) / years


def has_rate(entry):
    return "rate" in entry or "annual_probability" in entry or "curve" in entry


def stated_rate(scene, move, person):
    entry, years = move.entry, scene.words["cycle_length"]
    if "curve" in entry:
        shape, time = scene.model.curves[entry["curve"]].shape(scene, person), clocks.reading(scene, move, person)
        return shape.rise(time, years) / years if scene.running_time is None else shape.rate(time)
    if "rate" in entry:
        return scene.value(entry["rate"], person)
    return rate_of(scene.value(entry["annual_probability"], person), 1)


def ratios(scene, move, person):
    """The kind and the size, after waning, of each effect that the person's treatments have on the move."""
    for treatment, kind, source in move.effects:
        if treatment in person.courses:
            tree = scene.model.tree(source)
            if not isinstance(tree, ByLevel) or any(tree.applying(scene, person)):
                yield kind, 1 + (tree.value(scene, person) - 1) * strength_of_effect(scene, treatment, person)


def with_ratio(probability, kind, ratio):
    if kind == "risk_ratio":
        return probability * ratio
    if kind == "odds_ratio":
        return probability * ratio / (1 - probability + probability * ratio)
    return 1 - (1 - probability) ** ratio


def own_probability(scene, move, person):
    probability = scene.value(move.entry.get("probability", 1), person)
    for kind, ratio in ratios(scene, move, person):
        probability = with_ratio(probability, kind, ratio)
    return probability


def own_rate(scene, move, person):
    return after_effects(scene, move, person, stated_rate(scene, move, person))


def after_effects(scene, move, person, rate):
    years = scene.words["cycle_length"]
    for kind, ratio in ratios(scene, move, person):
        if kind == "hazard_ratio":
            rate = rate * ratio if ratio else 0
        else:
            rate = rate_of(with_ratio(probability_of(rate, years), kind, ratio), years)
    return rate


def expected_stages(scene, move, person):
    """With a rate, stages pass as a Poisson process. This is its mean for the cycle."""
    return move.stages * own_rate(scene, move, person) * scene.words["cycle_length"]


def stages_short_of_moving(scene, move, person):
    """The chance of passing each number of stages, for someone who does not pass them all."""
    mean = expected_stages(scene, move, person)
    weights = [mean**passed / math.factorial(passed) for passed in range(move.stages_left(person))]
    return {passed: weight / sum(weights) for passed, weight in enumerate(weights)}


def competing_chances(scene, moves, person):
    """Probabilities are taken as they stand. Rates share 1 - exp(-total x cycle length) in proportion."""
    years = scene.words["cycle_length"]
    chances, rates, of_group = {}, {}, {}
    for move in moves:
        if clocks.is_wait(move) or not move.is_open_to(scene, person):
            continue
        if move.group:
            if move not in of_group:
                of_group |= move.group.chances(scene, person)
            chances[move] = of_group[move]
        elif not has_rate(move.entry):
            chances[move] = move.stages * own_probability(scene, move, person)
        elif move.stages == 1:
            rates[move] = own_rate(scene, move, person)
        else:
            # P(Poisson(mean) >= k) is the regularized lower incomplete gamma function at (k, mean).
            rates[move] = rate_of(gammainc(move.stages_left(person), expected_stages(scene, move, person)), years)
    return chances | shared_among(rates, years)


def shared_among(rates, years):
    total = sum(rates.values())
    if total == math.inf:
        certain = [move for move in rates if rates[move] == math.inf]
        return {move: 1 / len(certain) for move in certain}
    return {move: rate and probability_of(total, years) * rate / total for move, rate in rates.items()}
