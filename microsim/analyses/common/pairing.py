"""The standard error of each counted outcome's difference from the comparator, from the same people under both.

A run keeps the covariances between strategies only for cost and effect, unless it has to keep all of them. The variance
of the other differences comes from going through its first people again, one by one.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from microsim.errors import Location
from microsim.form.channels import LIFE_YEARS, Channel
from microsim.form.evaluation import Evaluation, Floats
from microsim.solvers.simulation import Simulation
from microsim.solvers.simulator import Simulator

ENOUGH_PEOPLE = 50_000  # Up to this size, everyone is gone through.
ENOUGH_DIFFERENCES = 50  # So many people who differ give a standard error to within about 7%.


def paired_errors(simulator: Simulator, simulation: Simulation) -> Floats:
    """By strategy and channel. NaN where the run has no errors at all."""
    totals, covariances = simulation.totals[0], simulation.covariances[0]
    own, shared = np.einsum("scsc->sc", covariances), np.einsum("csc->sc", covariances[0])
    shared = np.where((own == 0) | (own[0] == 0), 0, shared)  # What never varies has no covariance.
    variances = own + own[0] - 2 * shared
    variances[variances < 1e-12 * (own + own[0])] = 0
    wanted = np.array(list(map(_is_reported, simulation.channels)))
    if (unknown := np.isnan(variances) & np.isfinite(own + own[0]) & wanted).any():
        differing = unknown & ~np.isclose(totals, totals[0], rtol=1e-12, atol=0)
        variances[unknown] = _person_by_person(simulator, simulation, differing)[unknown]
    return np.asarray(np.sqrt(variances))


def _is_reported(channel: Channel) -> bool:
    return channel == LIFE_YEARS or (bool(channel.subject) and channel.personal)


def _person_by_person(simulator: Simulator, simulation: Simulation, differing: np.ndarray) -> Floats:
    """It goes on past the first people while a total that is known to be `differing` has differed for only a few."""
    individuals, values = simulator.runs.individuals(Location("")), simulator.values({})
    nothing = [replace(program, start=(), cycle=()) for program in simulator.programs]
    populations = [
        1 if program.population is None else float(Evaluation(own).by_set(program.population)[0])
        for program, own in zip(simulator.programs, values, strict=True)
    ]
    sums, squares, differences = np.zeros((3, *differing.shape))
    seen = 0
    for lives in individuals.lives(nothing, [], values):
        if lives.strategy == 0:
            comparator, seen = lives.totals, seen + len(lives.people)
            continue
        for index, channel in enumerate(simulation.channels):
            if _is_reported(channel) and channel in lives.totals and channel in comparator:
                gap = lives.totals[channel] * populations[lives.strategy] - comparator[channel] * populations[0]
                cell = lives.strategy, index
                sums[cell] += gap.sum()
                squares[cell] += np.einsum("i,i->", gap, gap)
                differences[cell] += np.count_nonzero(gap != 0)
        last = lives.strategy == len(nothing) - 1
        if last and seen >= ENOUGH_PEOPLE and (differences[differing] >= ENOUGH_DIFFERENCES).all():
            break
    return np.asarray(np.maximum(squares - sums**2 / seen, 0) / (seen - 1) / individuals.count)
