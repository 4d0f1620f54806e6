"""Who takes which branch. A choice first sifts out the few who move, and only they are looked at again."""

import numpy as np
from llvmlite import ir
from numba import types

from microsim.compiler.nodes import ROUNDING
from microsim.kernels import block, chance
from microsim.kernels.block import Job
from microsim.kernels.machine import Pointer, call, floats, int32s, part, primitive, spread_over, uint16s

IMPOSSIBLE = 2**32 - 1  # The threshold of a row whose probabilities are impossible.
UNCHANGED = 0xFFFF  # In place of a new level.
_EIGHT = ir.VectorType(ir.IntType(32), 8)
# For each set of eight lanes, as bits, the positions of its members.
_MEMBERS = ir.Constant(
    ir.ArrayType(ir.IntType(8), 2048),
    bytearray(b"".join(bytes(i for i in range(8) if lanes >> i & 1).ljust(8, b"\0") for lanes in range(256))),
)


def _sift_eight(builder: ir.IRBuilder, numbers: ir.Value, first: ir.Value, limit: ir.Value, out: ir.Value) -> ir.Value:
    """Writes the positions of those of eight numbers that are at most the limit, and gives how many there are."""
    members = builder.module.globals.get("members")
    if members is None:
        members = ir.GlobalVariable(builder.module, _MEMBERS.type, "members")
        members.initializer, members.global_constant, members.linkage = _MEMBERS, True, "internal"
    word, small = ir.IntType(64), ir.VectorType(ir.IntType(8), 8)
    values = builder.load(builder.bitcast(builder.gep(numbers, [first]), _EIGHT.as_pointer()), align=4)
    passed = builder.icmp_signed("<=", values, spread_over(builder, builder.trunc(limit, ir.IntType(32)), 8))
    lanes = builder.zext(builder.bitcast(passed, ir.IntType(8)), word)
    place = builder.gep(members, [word(0), builder.shl(lanes, word(3))])
    positions = builder.zext(builder.load(builder.bitcast(place, small.as_pointer()), align=1), _EIGHT)
    positions = builder.add(positions, spread_over(builder, builder.trunc(first, ir.IntType(32)), 8))
    builder.store(positions, builder.inttoptr(out, _EIGHT.as_pointer()), align=4)
    return call(builder, "llvm.ctpop.i64", word, lanes)


sift_eight = primitive(types.int64, [types.CPointer(types.uint32), *[types.int64] * 3], _sift_eight)


@part
def sift(job: Job, numbers: Pointer, thresholds: Pointer, highest: int, count: int, out: int) -> int:
    """Lists at `out` the lanes whose number is below their row's threshold, none of which is above `highest`."""
    keys, lanes, found = uint16s(job.row_keys), int32s(out), 0
    if highest > 0.55 * chance.SCALE:
        for lane in range(count):
            lanes[found] = lane
            found += numbers[lane] < thresholds[keys[lane]]
        return found
    for lane in range(count, count + 8):
        numbers[lane] = 2**31 - 1
    candidates = 0
    for first in range(0, count, 8):
        candidates += sift_eight(numbers, first, highest - 1, out + candidates * 4)
    for i in range(candidates):
        lane = lanes[i]
        lanes[found] = lane
        found += numbers[lane] < thresholds[keys[lane]]
    return found


@part
def first_impossible(job: Job, thresholds: Pointer, count: int) -> int:
    keys = uint16s(job.row_keys)
    for lane in range(count):
        if thresholds[keys[lane]] == IMPOSSIBLE:
            return lane
    return -1


@part
def move(job: Job, numbers: Pointer, thresholds: Pointer, width: int, results: Pointer, column: int, movers: int, depth: int) -> int:
    """Finds each mover's branch among their row's `width` thresholds, a multiple of 4.

    A result holds the new level of one variable, and above it the number of a branch that has more to do.
    Those who took such a branch are listed as pending, and their count is returned.
    """
    keys, lanes, rows, levels = uint16s(job.row_keys), int32s(job.movers), block.selection(job, depth), block.level(job, column)
    pending, branches = int32s(job.pending + depth * job.capacity * 4), int32s(job.branches + depth * job.capacity * 4)
    waiting = 0
    for i in range(movers):
        lane = lanes[i]
        number, place = numbers[lane], keys[lane] * width
        chosen = place + (number >= thresholds[place]) + (number >= thresholds[place + 1]) + (number >= thresholds[place + 2])
        for later in range(place + 3, place + width - 1):
            chosen += number >= thresholds[later]
        result, row = results[chosen], rows[lane]
        new, old = np.uint16(result), levels[row]
        levels[row] = old if new == UNCHANGED else new
        pending[waiting], branches[waiting] = row, result >> 16
        waiting += result > 0xFFFF
    return waiting


@part
def weigh(job: Job, chances: Pointer, numbers: Pointer, is_first: bool, branch: int, count: int) -> None:
    """Offers one branch whose probability was worked out person by person."""
    offered, chosen = floats(job.weighed), int32s(job.movers)
    for i in range(block.padded(count)):
        before, taken = (0.0 if is_first else offered[i]), (0 if is_first else chosen[i])
        offered[i] = after = before + chances[i]
        chosen[i] = branch if (taken == 0) & (np.int32(numbers[i]) + 0.5 < after * chance.SCALE) else taken


@part
def weigh_in_turn(job: Job, chances: Pointer, numbers: Pointer, is_first: bool, branch: int, count: int, key: int) -> None:
    """Likewise, with a number of its own. Given a key, exactly as many take it as expected, by selection sampling."""
    offered, chosen, own = floats(job.weighed), int32s(job.movers), floats(job.weighed + job.capacity * 8)
    expected = 0.0
    for i in range(count):
        before, taken = (0.0 if is_first else offered[i]), (0 if is_first else chosen[i])
        own[i] = min(chances[i] / (1 - before), 1.0) if taken == 0 and chances[i] > 0 else 0.0
        offered[i], chosen[i] = before + chances[i], taken
        expected += own[i] if own[i] < 1 - ROUNDING else 0.0
    places = chance.rounded(expected, key)
    for i in range(count):
        if own[i] >= 1 - ROUNDING:
            chosen[i] = branch
        elif own[i] > 0:
            if (numbers[i] + 0.5) / chance.SCALE < (own[i] * places / max(expected - 1e-7, 1e-300) if key else own[i]):
                chosen[i] = branch
                places -= 1
            expected -= own[i]


@part
def settle(job: Job, depth: int, count: int) -> int:
    """Lists as pending those who took a weighed branch. A negative result is -1 less a lane that is impossible."""
    offered, chosen, rows = floats(job.weighed), int32s(job.movers), block.selection(job, depth)
    pending, branches = int32s(job.pending + depth * job.capacity * 4), int32s(job.branches + depth * job.capacity * 4)
    waiting = 0
    for i in range(count):
        if not offered[i] <= 1 + ROUNDING:
            return -1 - i
        pending[waiting], branches[waiting] = rows[i], chosen[i]
        waiting += chosen[i] != 0
    return waiting


@part
def take_branch(job: Job, branch: int, depth: int, waiting: int) -> int:
    """Selects, one depth down, the pending rows that took this branch."""
    pending, branches = int32s(job.pending + depth * job.capacity * 4), int32s(job.branches + depth * job.capacity * 4)
    rows, count = block.selection(job, depth + 1), 0
    for i in range(waiting):
        rows[count] = pending[i]
        count += branches[i] == branch
    return count
