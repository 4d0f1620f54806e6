"""Steps with two clocks, which the cohort solver keeps as factors, against a plain loop over every tunnel state."""

import math

import numpy as np
import pytest

import microsim
from microsim.errors import InputError
from microsim.form.rises import risen
from microsim.solvers.cohort import engine
from microsim.solvers.cohort.instructions import Flow, Pour
from microsim.solvers.cohort.stretches import Filling, stretches

CYCLES = 90


def model(kind="rate", clock="cycles_in(sick)", dying=None, cost=0):
    return {
        "name": "Two clocks",
        "solver": "cohort",
        "time": {"cycle": "1 year", "cycles": CYCLES},
        "counting": "start",
        "cohort": {"age": 0},
        "parameters": {"slope": {"value": 0.002, "range": [0.001, 0.003], "distribution": "gamma"}},
        "states": {"health": {"levels": ["well", "sick", "dead"], "dead": "dead"}},
        "transitions": {
            "course": {
                "onset": {"from": "well", "to": "sick", kind: 0.1},
                "disease": {"from": "sick", "to": "dead", kind: dying or f"slope * {clock}", "cost": cost},
                "other": {"to": "dead", kind: "0.0005 * cycle"},
            }
        },
        "utility": {"well": 1, "sick": 0.5},
        "strategies": {"Only": {}},
    }


def by_hand(kind, cap, slope=0.002):
    """QALYs, and deaths from the disease."""

    def chances(first, second):
        share = 1 if kind == "probability" else -math.expm1(-first - second) / (first + second)
        return first * share, second * share

    well, sick, qalys, deaths = 1.0, [], 0.0, 0.0
    for cycle in range(CYCLES):
        qalys += well + 0.5 * sum(sick)
        for position, people in enumerate(sick):
            disease, other = chances(slope * min(position + 1, cap), 0.0005 * cycle)
            sick[position], deaths = people * (1 - disease - other), deaths + people * disease
        onset, other = chances(0.1, 0.0005 * cycle)
        well, sick = well * (1 - onset - other), [well * onset, *sick]
    return qalys, deaths


@pytest.mark.parametrize("kind", ["rate", "probability"])
@pytest.mark.parametrize("cost", [0, 100])
@pytest.mark.parametrize(
    ("clock", "cap"),
    [("cycles_in(sick)", CYCLES), ("min(cycles_in(sick), 50)", 50), ("(min(49.5, years_in(sick)) + 1)", 50.5)],
)
def test_every_draw_matches_a_loop_over_tunnel_states(kind, cost, clock, cap):
    results = microsim.psa(model(kind, clock, cost=cost), draws=6, progress=False)
    qalys, deaths = np.transpose([by_hand(kind, cap, slope) for slope in results.draws.slope])
    assert results.psa.qalys.to_numpy() == pytest.approx(qalys, rel=1e-12)
    assert results.psa.cost.to_numpy() == pytest.approx(cost * deaths, rel=1e-12)


@pytest.mark.parametrize("kind", ["rate", "probability"])
def test_a_run_that_traces_the_dead_matches_it_too(kind):
    summary = microsim.run(model(kind, cost=100), progress=False).summary
    qalys, deaths = by_hand(kind, CYCLES)
    assert [summary.qalys[0], summary.cost[0]] == pytest.approx([qalys, 100 * deaths], rel=1e-12)


def test_a_draw_is_the_same_among_few_or_many_and_on_any_threads():
    few = microsim.psa(model(cost=100), draws=7, threads=1, progress=False).psa
    many = microsim.psa(model(cost=100), draws=1100, threads=2, progress=False).psa
    assert few[["cost", "qalys"]].equals(many[["cost", "qalys"]][:7])


def test_an_impossible_rate_in_an_uncounted_death_is_met_in_its_own_cycle():
    """The first to fall sick do so in cycle 0, so their 41st cycle there is cycle 41."""
    with pytest.raises(InputError, match=r"the rate of 'disease' is -0\.00.* level sick.*cycle 41;"):
        microsim.psa(model(dying="slope * (40.5 - cycles_in(sick))"), draws=4, progress=False)


def test_probabilities_of_two_clocks_that_total_over_one_are_refused():
    with pytest.raises(InputError, match=r"total 1\.01, over 1.* level sick.*cycle 40;"):
        microsim.psa(model("probability", dying="0.99 if cycles_in(sick) >= 40 else 0"), draws=4, progress=False)


def test_an_impossible_rate_that_no_one_can_reach_in_time_is_no_error():
    unreached = model(dying="slope * cycles_in(sick) if cycles_in(sick) <= cycle else -1")
    results = microsim.psa(unreached, draws=1, progress=False)
    assert results.psa.qalys[0] == pytest.approx(by_hand("rate", CYCLES, results.draws.slope[0])[0], rel=1e-12)


@pytest.mark.parametrize("left_over", [np.inf, -np.inf, np.nan])
def test_what_a_register_holds_for_tunnel_states_that_no_one_has_reached_changes_nothing(left_over, monkeypatch):
    """A flow can go through lanes for which its share was not worked out. Here every flow goes through all."""
    begin = engine.Run.__init__

    def begin_badly(run, code, *others):
        begin(run, code, *others)
        for place, size in code.sizes.items():
            run.memory[:, place : place + size] = left_over
        for flow in (each for each in code.instructions if isinstance(each, Flow | Pour)):
            code.fixed[flow.stretches].reshape(flow.stretch_count, -1)[:, 1] = CYCLES + 2

    monkeypatch.setattr(engine.Run, "__init__", begin_badly)
    results = microsim.run(model(), progress=False)
    assert results.summary.qalys[0] == pytest.approx(by_hand("rate", CYCLES)[0], rel=1e-12)
    assert results.trace.groupby("cycle").share.sum().to_numpy() == pytest.approx(1, rel=1e-12)


@pytest.mark.parametrize("length", [1, 2, 3, 7, 200])
def test_stretches_list_every_row_once_and_hold_those_in_use(length):
    generator = np.random.default_rng(length)
    columns, earliest = generator.integers(0, 2, (2, length)).cumsum(axis=1), generator.integers(0, 9, length)
    rows = [(a + i * s, b + i * t, i - lead) for n, lead, a, s, b, t in stretches(earliest, *columns) for i in range(n)]
    assert np.array_equal(np.transpose(rows)[:2], columns) and (np.transpose(rows)[2] < earliest).all()


@pytest.mark.parametrize("seed", range(60))
def test_stretches_that_replace_stale_lanes_leave_what_clearing_and_adding_would(seed):
    generator = np.random.default_rng(seed)
    earliest, first = generator.integers(0, 6, 30), generator.integers(0, 12)
    filling, cycle = Filling(earliest), generator.integers(0, 6)
    held, wanted = np.where(earliest <= cycle, 1e9, 0), np.zeros(30)
    for _ in range(4):
        steps = np.repeat(generator.choice([0, 1, 1, 2], 3), 3)
        targets = (first + steps.cumsum()) % 30
        due, first = earliest[targets] + generator.integers(0, 3, 9), targets[-1] + generator.integers(0, 2)
        people, found = generator.random(9) * (due <= cycle), stretches(due, np.arange(9), targets)
        np.add.at(wanted, targets, people)
        if (taken := filling.take(found)) is None:
            held[filling.stale[:-1]], filling.stale[:] = 0, False
        found, fresh = taken or (found, 0)
        for position, (length, lead, lane, step, target, target_step) in enumerate(found):
            for i in range(min(length, lead + cycle)):
                is_fresh = position < fresh and (target_step or not i)
                held[target + i * target_step] *= not is_fresh
                held[target + i * target_step] += people[lane + i * step]
    held[filling.stale[:-1]] = 0
    assert held == pytest.approx(wanted, abs=1e-12)


RISES = {
    "(({t} + 1) / scale) ** shape - ({t} / scale) ** shape": lambda t, s, k: ((t + 1) / s) ** k - (t / s) ** k,
    "(({t} + 1) ** shape - {t} ** shape) / 900": lambda t, s, k: ((t + 1) ** k - t**k) / 900,
}


@pytest.mark.parametrize("written", RISES)
@pytest.mark.parametrize("clock", ["time", "years_in(well)"])
def test_a_weibull_hazard_written_by_hand_gives_its_closed_form_in_every_draw(written, clock):
    end = {"from": "well", "to": "dead", "rate": written.format(t=clock)}
    weibull = model() | {"transitions": {"course": {"end": end}}}
    weibull["parameters"] = {
        "shape": {"value": 1.3, "range": [0.8, 1.9], "distribution": "lognormal"},
        "scale": {"value": 30, "range": [20, 45], "distribution": "gamma"},
    }
    results, years = microsim.psa(weibull, draws=9, progress=False), np.arange(CYCLES - 1.0)[:, None]
    hazards = RISES[written](years, results.draws.scale.to_numpy(), results.draws["shape"].to_numpy())
    assert results.psa.qalys.to_numpy() == pytest.approx(1 + np.exp(-hazards.cumsum(axis=0)).sum(axis=0), rel=1e-12)


def test_a_rise_is_the_plain_difference_of_powers_where_logs_would_not_do():
    times = np.array([-2, -0.5, 0, 1, 2, 3, np.inf, np.nan])
    scale, shape = np.array([(s, k) for s in (1, 0.7, 0, -2, np.nan) for k in (2, 0.5, 0, -1.3, np.inf, np.nan)]).T
    with np.errstate(all="ignore"):
        found = risen(times + 1, times, scale, shape)
        plain = ((times[:, None] + 1) / scale) ** shape - (times[:, None] / scale) ** shape
        plain[np.isnan(times[:, None] / scale) | np.isnan(shape)] = np.nan  # Though numpy has NaN ** 0 as 1.
    assert np.array_equal(found, plain, equal_nan=True) and found[4, 0] == 5
