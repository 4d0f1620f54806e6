"""Ways to search for the best policy. Each leaves what it tried in the search's record."""

from __future__ import annotations

import itertools
from collections.abc import Iterable

import numpy as np

from .search import Floats, Search, Trial, best_of

_AT_ONCE = 8  # Policies that cost no more time together than one does alone.
_PATIENCE = 1000  # After so many policies, improvement stops once a round adds under 0.1% to what was gained.


def grid(search: Search) -> None:
    search.method = "grid"
    positions = itertools.product(*(range(int(steps) + 1) for steps in search.steps))
    while batch := list(itertools.islice(positions, 2048)):
        search.attempt(search.low + np.array(batch) * search.step)


def greedy(search: Search) -> None:
    """Fills the decisions in order of gain for each unit of constraint, and as listed; then improves the best."""
    search.method = "greedy filling"
    ends = search.attempt([search.low, search.high])
    empty = max(ends, key=lambda trial: (-trial.excess, trial.slack.sum()))
    far = ends[empty is ends[0]].policy
    probes = search.attempt(np.where(np.eye(len(far), dtype=bool), far, empty.policy))
    worth = [
        (probe.objective - empty.objective) / (np.maximum(empty.slack - probe.slack, 0).sum() + 1e-12)
        for probe in probes
    ]
    for order in (np.argsort(-np.nan_to_num(worth), kind="stable"), range(len(far))):
        fill(search, empty, order)
    search.method = "local improvement"
    best = None
    while best is not (best := search.best()):
        _exchange(search, best)
        gain, so_far = search.best().objective - best.objective, best.objective - empty.objective
        if len(search.tried) > _PATIENCE and not best.excess and gain < 1e-3 * so_far:
            break


def fill(search: Search, trial: Trial, order: Iterable[int]) -> Trial:
    """Gives each decision in turn the best value that the constraints then allow."""
    for decision in order:
        low, high, step = search.low[decision], search.high[decision], search.step[decision]
        while True:
            values = np.linspace(low, high, _AT_ONCE)
            policies = np.where(np.arange(len(search.low)) == decision, values[:, None], trial.policy)
            trial, gap = best_of([trial, *search.attempt(policies)]), values[1] - values[0]
            if gap <= step:
                break
            low, high = (
                np.clip(trial.policy[decision] + side * gap, search.low[decision], search.high[decision])
                for side in (-1, 1)
            )
    return trial


def _exchange(search: Search, best: Trial) -> None:
    """Tries each decision a step or two either way, then the sets of such moves that promise most if they add up."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    unit = np.diag(search.step)
    moves = search.attempt([best.policy + k * row for k in (-2, -1, 1, 2) for row in unit])
    moves = [
        trial for trial in {id(each): each for each in moves}.values() if trial is not best and trial.excess < np.inf
    ]
    if not moves:
        return
    shifts = np.array([trial.policy - best.policy for trial in moves])
    gains = np.array([trial.objective - best.objective for trial in moves])
    effects, room = np.array([trial.slack - best.slack for trial in moves]).T, best.slack
    limits = [LinearConstraint((shifts != 0).T, ub=1)]
    for _ in range(4):
        proposals = []
        for most in (2, 4, 8, len(unit)):
            rules = [
                *limits,
                LinearConstraint(np.ones(len(moves)), ub=most),
                *([LinearConstraint(effects, lb=-room)] * bool(len(room))),
            ]
            found = milp(
                -gains / (abs(gains).max() or 1),
                constraints=rules,
                integrality=1,
                bounds=Bounds(0, 1),
                options={"node_limit": 20, "mip_rel_gap": 0.05},
            )
            if found.x is not None and (chosen := found.x.round()).any():
                proposals.append(chosen)
                limits.append(LinearConstraint(2 * chosen - 1, ub=chosen.sum() - 1))  # Never the same set again.
        trials = search.attempt([best.policy + chosen @ shifts for chosen in proposals])
        if not trials or best_of([best, *trials]) is not best:
            return
        # Where the moves did not add up, leave a margin of half the error.
        errors = [trial.slack - best.slack - effects @ chosen for trial, chosen in zip(trials, proposals, strict=True)]
        room = best.slack + np.minimum(np.nan_to_num(errors).min(axis=0), 0) / 2


def gradient(search: Search, starts: Iterable[Floats]) -> None:
    """scipy's SLSQP from each start, with the differences for a gradient worked out as one batch."""
    from scipy.optimize import minimize

    search.method, width = "gradient", np.where(search.high > search.low, search.high - search.low, 1)

    def at(point: Floats) -> Floats:
        trial = search.attempt(search.low + point * width)[0]
        return np.asarray(np.nan_to_num(np.append(trial.objective, trial.slack), nan=-1e30))

    def slopes(point: Floats) -> Floats:
        nudges = np.where(point > 0.5, -1e-6, 1e-6)
        trials = search.attempt(search.low + (point + np.diag(nudges)) * width)
        nudged = np.array([np.append(trial.objective, trial.slack) for trial in trials])
        return np.asarray(np.nan_to_num((nudged - at(point)) / nudges[:, None]).T)

    for start in starts:
        point = (search.snapped(start) - search.low) / width
        scale, origin = -abs(slopes(point)[0]).max() or -1, at(point)[0]
        rules = {"type": "ineq", "fun": lambda x: at(x)[1:] - 1e-9, "jac": lambda x: slopes(x)[1:]}
        minimize(
            lambda x, scale=scale, origin=origin: (at(x)[0] - origin) / scale,
            point,
            jac=lambda x, scale=scale: slopes(x)[0] / scale,
            method="SLSQP",
            bounds=[(0, 1)] * len(point),
            constraints=[rules] * (len(at(point)) > 1),
            options={"maxiter": 100, "ftol": 1e-8},
        )


def evolution(search: Search, seed: int) -> None:
    """scipy's differential evolution, for objectives with jumps and for mixed decisions."""
    from scipy.optimize import NonlinearConstraint, differential_evolution

    search.method, start = "evolution", search.best()
    width = search.high - search.low

    def trials(points: Floats) -> list[Trial]:
        return search.attempt(search.low + points.T * width)

    differential_evolution(
        lambda points: np.array([-trial.merit[1] for trial in trials(points)]),
        [(0, 1)] * len(width),
        x0=np.clip((start.policy - search.low) / np.where(width > 0, width, 1), 1e-12, 1 - 1e-12),
        constraints=NonlinearConstraint(
            lambda points: np.array([[trial.excess for trial in trials(points)]]), -np.inf, 0
        ),
        seed=seed % 2**32,
        maxiter=150,
        popsize=max(4, min(15, 160 // len(width))),
        tol=0,
        polish=False,
        vectorized=True,
        updating="deferred",
    )
