"""The tables of a chart. Each is by parameter set, combination of lasting variables, and time.

Each maker also gives a table of flaws, which says for each parameter set whether the other holds an impossible number
that the kernel would not notice. Such a set goes cycle by cycle, which finds out whether anyone meets it.
"""

from __future__ import annotations

import functools
from collections.abc import Sequence

import numpy as np

from microsim.form.evaluation import Evaluation, in_order
from microsim.form.nodes import CERTAIN, CYCLE, ZERO, Node, Variable
from microsim.solvers.individual.kernel.slices import STRIDE
from microsim.solvers.individual.kernel.spells import NEVER, SURE
from microsim.solvers.individual.tables import highest_taking
from microsim.solvers.machine.lowering import Array, Maker, aligned

LEAST = -1e-8  # That a hazard can be, by rounding.
_FARTHEST = 12.0  # Hardly a search goes beyond this cumulative hazard, so the guide is not spread over more.
# A figure that is less than this share of a running sum keeps under seven digits in it. That is of no account, unless
# someone's own factor makes it large again, as in exp(-2 (time - onset)).
_FAINTEST = 1e-9


@functools.lru_cache(4096)
def lasting_in(*roots: Node) -> tuple[Variable, ...]:
    """The variables that pick a table's row."""
    return in_order({each for root in roots for each in root.variables if not each.counts_cycles})


def by_cycle(evaluation: Evaluation, node: Node, lasting: Sequence[Variable], timed: bool = True) -> Array:
    return evaluation.table(node, lasting, timed).transpose(2, 1, 0)


def _by_clock(evaluation: Evaluation, node: Node, clock: Variable, length: int) -> Array:
    """For so many of its values. A clock stops at its highest."""
    every = in_order([*lasting_in(node), clock])
    own = evaluation.table(node, every, False).reshape(*(each.size for each in every), -1)
    own = np.moveaxis(own, (-1, every.index(clock)), (0, -1)).reshape(own.shape[-1], -1, clock.size)
    return own[..., np.minimum(np.arange(length), clock.size - 1)]


def _flaws(flawed: Array) -> Array:
    return np.asarray(flawed.any(axis=(1, 2), keepdims=True))


def _running(values: Array, length: int) -> Array:
    """0, and then the sums so far, in rows of this length."""
    table = np.zeros((*values.shape[:2], length))
    np.cumsum(values, axis=2, out=table[..., 1 : values.shape[2] + 1])
    return table


def single(node: Node, least: float = -np.inf) -> Maker:
    """One number for each parameter set."""

    def make(evaluation: Evaluation) -> list[Array]:
        values = evaluation.by_set(node)[:, None, None] + 0.0
        return [values, _flaws(~((values >= least) & np.isfinite(values)))]

    return make


def hazards(node: Node, clock: Variable | None, cycles: int, scaled: bool) -> Maker:
    """A row holds the running sums, ending in infinities, and then the hazards, each `cycles` + 4 long. Its last cell
    is the scale of the second table, which guides `kernel.spells.search`.

    A hazard that no threshold can outlast is summed as `SURE`, which keeps the later sums precise, and so is an
    impossible one. That cannot be done if it is `scaled` by a person's own factor.
    """
    lasting, length = lasting_in(node), cycles + 4

    def make(evaluation: Evaluation) -> list[Array]:
        own = by_cycle(evaluation, node, lasting) if clock is None else _by_clock(evaluation, node, clock, cycles + 1)
        count = own.shape[2]
        table = _running(np.maximum(own if scaled else np.fmin(own, SURE), 0), 2 * length)
        table[..., count + 1 : length] = table[..., count, None]
        table[..., length : length + count] = own
        guide = _guide(table, length, np.inf if scaled else _FARTHEST)
        table[..., length - 2 : length] = np.inf
        if not scaled:
            return [table, guide, np.zeros((1, 1, 1), bool)]
        swamped = (table[..., :count] > 1e100) & (own < 1e100)
        return [table, guide, _flaws(swamped | ~(own >= LEAST) | np.isinf(own))]

    return make


def spread(node: Node) -> Maker:
    """Only flaws, for an amount that people's own factors multiply: whether it spans too many powers of ten.

    If it falls, its running sums lose the later figures. If it rises, those of the factors do, in the series.
    """

    def make(evaluation: Evaluation) -> list[Array]:
        own = abs(by_cycle(evaluation, node, lasting_in(node)))
        return [_flaws((own > 0) & (own < _FAINTEST * own.max(axis=2, keepdims=True)))]

    return make


def slices(node: Node, clock: Variable | None, ticks: int, cycles: int, least: float | None) -> Maker:
    """For `kernel.slices`. A hazard is impossible below its `least`. The kernel notices that, so only an amount, which
    has none, can have a flaw.
    """
    length = cycles + 2 + STRIDE

    def make(evaluation: Evaluation) -> list[Array]:
        if clock is None:
            own = by_cycle(evaluation, node, lasting_in(node))[..., np.minimum(np.arange(length), cycles - 1)]
        else:
            own = _by_clock(evaluation, node, clock, ticks * length)
            own = np.concatenate([own[..., turn::ticks] for turn in range(ticks)], axis=2)
        if least is not None:
            return [np.where(own >= least, own.clip(0, CERTAIN), np.nan), np.zeros((1, 1, 1), bool)]
        return [own, _flaws(~np.isfinite(own))]

    return make


def _guide(table: Array, length: int, farthest: float) -> Array:
    """For each bucket of targets, the last place whose sum is in an earlier bucket.
    It writes the scale into the table.
    """
    sums, size = table[..., : length - 2], 2 * length
    ordinary = np.where(sums[..., -1:] < 1e100, sums[..., -1:], np.where(sums < 1e100, sums, 0).max(2, keepdims=True))
    scale = (size - 2) ** 2 / np.clip(ordinary.max(axis=1, keepdims=True), 1e-200, farthest)
    table[..., -1:] = scale
    with np.errstate(all="ignore"):  # Rounded just as in the kernel.
        buckets = np.fmin(np.sqrt((sums * scale).astype(np.float32)), size - 1).astype(np.int64).reshape(-1, length - 2)
    buckets += (size + 1) * np.arange(len(buckets))[:, None] + 1
    earlier = np.bincount(buckets.ravel(), minlength=len(buckets) * (size + 1)).reshape(-1, size + 1)[:, :-1].cumsum(1)
    return np.asarray(np.maximum(earlier - 1, 0).astype(np.uint16).reshape(table.shape))


def in_fours(nodes: Sequence[Node], lasting: Sequence[Variable], cycles: int | None) -> Maker:
    """For a group of four channels, side by side: their sums up to each point; or without `cycles`, themselves."""

    def make(evaluation: Evaluation) -> list[Array]:
        columns = [by_cycle(evaluation, node, lasting, bool(cycles)) if node is not ZERO else None for node in nodes]
        sets, rows, _ = np.broadcast_shapes((1, 1, 1), *(each.shape for each in columns if each is not None))
        table = aligned((sets, rows, (cycles or 0) + 1, 4), float)
        with np.errstate(all="ignore"):
            for position, column in ((i, each) for i, each in enumerate(columns) if each is not None):
                table[:, :, bool(cycles) :, position] = column.cumsum(axis=2)
        return [table.reshape(sets, rows, -1), _flaws(~np.isfinite(table[:, :, -1]))]

    return make


def limits(low: Node, high: Node) -> Maker:
    """A row holds the highest random number that falls short of a branch, then the highest that takes it."""
    lasting, timed = lasting_in(low, high), CYCLE in low.leaves | high.leaves

    def make(evaluation: Evaluation) -> list[Array]:
        ends = np.concatenate(np.broadcast_arrays(*(by_cycle(evaluation, x, lasting, timed) for x in (low, high))), 2)
        flaws = _flaws(np.isnan(ends))
        return [highest_taking(ends), flaws]

    return make


def dates(chances: Sequence[Node]) -> Maker:
    """For each cycle, the first from then on in which any of these can be other than 0."""

    def make(evaluation: Evaluation) -> list[Array]:
        found = np.zeros((1, 1, 1), bool)
        for node in chances:
            found = found | (by_cycle(evaluation, node, lasting_in(node)) != 0).any(axis=1, keepdims=True)
        due = np.where(found, np.arange(found.shape[2], dtype=np.int32), np.int32(NEVER))
        return [np.minimum.accumulate(due[..., ::-1], axis=2)[..., ::-1], np.zeros((1, 1, 1), bool)]

    return make
