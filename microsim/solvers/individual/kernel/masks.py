"""Registers that hold bits for those who are in a spell, 32 people to a word.

A *mask* has one for each of them, and in its second half how many are set. A *history* has a byte for each, with a bit
for each of up to eight visits at which they were owed some amounts. Those are then paid in one addition, from a table
of all their sums. The visits' amounts are in its second half, and its last cell is their number, which is 0 between
spells.
"""

from typing import Any

from llvmlite import ir
from numba import types

from microsim.solvers.individual.kernel import block, choosing, counting
from microsim.solvers.machine.directory import Job
from microsim.solvers.machine.lanes import LONG, WORD, Builder, Lanes, Scalar, loaded, store_at
from microsim.solvers.machine.primitives import (
    Pointer,
    bits_set,
    floats,
    int32s,
    int64s,
    part,
    primitive,
    uint8s,
    uint32s,
)
from microsim.solvers.machine.vectors import four, load, store

_BYTE, _NUMBERS = ir.IntType(8), types.CPointer(types.int32)


def _word(builder: Builder, pointer: Any, word: Scalar, element: Any = WORD) -> Lanes:
    return loaded(builder, pointer, builder.shl(word, LONG(5)), element, 32)


def _each(builder: Builder, number: Scalar, element: Any = WORD) -> Lanes:
    return Lanes.spread(builder, builder.trunc(number, element), 32)


def _spanning(builder: Builder, since: Any, until: Any, word: Scalar, moment: Scalar) -> Scalar:
    now = _each(builder, moment)
    return builder.zext(((_word(builder, since, word) < now) & (now < _word(builder, until, word))).bits(), LONG)


def _between(builder: Builder, numbers: Any, word: Scalar, low: Scalar, high: Scalar) -> Scalar:
    own = _word(builder, numbers, word)
    return builder.zext(((own > _each(builder, low)) & (own <= _each(builder, high))).bits(), LONG)


def _mark(builder: Builder, history: Any, word: Scalar, bits: Scalar, visit: Scalar) -> Scalar:
    """The bit for this visit is set or cleared, and so are none below it."""
    bit, holds = (
        builder.shl(LONG(1), visit),
        builder.bitcast(builder.trunc(bits, WORD), ir.VectorType(ir.IntType(1), 32)),
    )
    earlier = _word(builder, history, word, _BYTE) & _each(builder, builder.sub(bit, LONG(1)), _BYTE)
    now = Lanes(builder, holds).to("sext", _BYTE) & _each(builder, bit, _BYTE)
    store_at(history, builder.shl(word, LONG(5)), earlier | now)
    return word


# Bits for the people of one word: whether their spells span a moment, and whether their numbers lie in (low, high].
spanning = primitive(types.int64, [_NUMBERS, _NUMBERS, types.int64, types.int64], _spanning)
between = primitive(types.int64, [_NUMBERS, *[types.int64] * 3], _between)
mark = primitive(types.int64, [types.CPointer(types.uint8), *[types.int64] * 3], _mark)


@part
def length(job: Job) -> int:
    """In words, of which there is an even number."""
    return block.padded(block.selected(job, 1)) >> 5


@part
def words(job: Job, mask: int) -> Pointer:
    return uint32s(block.register_address(job, mask))


@part
def size(job: Job, mask: int) -> Pointer:
    return int64s(block.register_address(job, mask) + 4 * job.capacity)


@part
def count(job: Job, mask: int) -> int:
    """Finds how many are in a mask, and keeps that beside it."""
    pairs, found = int64s(block.register_address(job, mask)), 0
    for i in range(length(job) >> 1):
        found += bits_set(pairs[i])
    size(job, mask)[0] = found
    return found


@part
def listed(job: Job, mask: int) -> int:
    """Lists as movers those who are in it, and gives their number."""
    return choosing.flagged(job, block.register_address(job, mask), block.selected(job, 1))


@part
def owe(job: Job, history: int, group: int, mask: int, amounts: Any) -> None:
    """Notes that those in the mask are owed four amounts."""
    address, bits = block.register_address(job, history), words(job, mask)
    visit = int64s(address)[job.capacity - 1]
    for word in range(length(job)):
        mark(uint8s(address), word, bits[word], visit)
    store(floats(address + 4 * job.capacity), visit, amounts)
    int64s(address)[job.capacity - 1] = visit + 1
    if visit == 7:
        pay(job, history, group)


@part
def pay(job: Job, history: int, group: int) -> None:
    address, table = block.register_address(job, history), floats(job.spare)
    visits, amounts = int64s(address)[job.capacity - 1], floats(address + 4 * job.capacity)
    store(table, 0, four(0.0))
    for visit in range(visits):
        amount = load(amounts, visit)
        for earlier in range(1 << visit):
            store(table, (1 << visit) + earlier, load(table, earlier) + amount)
    owed, rows, person, totals = (
        uint8s(address),
        block.selection(job, 1),
        int32s(job.person),
        counting.totals_of(job, group),
    )
    people = block.selected(job, 1) if visits else 0
    in_order = people > 0 and block.in_order(job, 1, group > 0)
    for i in range(people if in_order else 0):
        store(totals, i, load(totals, i) + load(table, owed[i]))
    for i in range(0 if in_order else people):
        place = person[rows[i]] if group else rows[i]
        store(totals, place, load(totals, place) + load(table, owed[i]))
    int64s(address)[job.capacity - 1] = 0
