"""The memory of one block of people, and reading and writing its columns.

A block has a column for each variable and attribute. Its first `living` rows are the living, in no order.
An instruction acts on a selection of rows: all of them at depth 0, and those who took a branch one depth down.
"""

import numpy as np

from microsim.solvers.machine import random_numbers
from microsim.solvers.machine.directory import Job
from microsim.solvers.machine.instructions import InstructionSet
from microsim.solvers.machine.primitives import Pointer, floats, int32s, int64s, part, uint8s, uint16s, uint32s
from microsim.solvers.machine.vectors import four, load, load_shorts, sixteen, store, store_shorts

PAD = 64  # Loops run on to a multiple of this, which spares them a slow ending. Every column has the room.

# Arrays that a block needs, as (type, columns). Each column has `capacity` rows.
COLUMNS: dict[str, tuple[type, str | int]] = {
    "levels": (np.uint16, "variables"),
    "attributes": (np.float64, "attribute_count"),
    "registers": (np.float64, "register_count"),
    "totals": (np.float64, "personal"),  # By group of four channels, then person, then channel.
    "carried": (np.float64, 4),  # The first group, by row, until its person leaves. It is added to every cycle.
    "selections": (np.int32, "depths"),
    "pending": (np.int32, "depths"),  # Rows that took a branch with more to do,
    "branches": (np.int32, "depths"),  # and which branch.
    "random_keys": (np.uint32, 4),  # The halves of each row's random key, and room to gather them.
    "person": (np.int32, 1),
    "table_rows": (np.uint16, 1),  # Each selected row's place in a table.
    "numbers": (np.uint32, 1),
    "movers": (np.int32, 1),
    "marks": (np.int32, 1),
    "weighed": (np.float64, 2),
    "timing": (np.int32, 8),  # See `spells`.
    "leaving": (np.int32, 1),
    "gone": (np.uint8, 1),
}
# The rest of the job. An array is given by its address, which is 0 if it is not wanted.
_SIZES = (
    "capacity",  # Rows in each column.
    "variables", "attribute_count", "register_count", "depths", "states", "level_count", "shared_count", "cycles",
    "channels", "personal",  # How many there are, and how many of them each person has a total of.
)  # fmt: skip
_PROGRAM = (
    "code", "start_length", "length",  # The instructions: those of the start, and then those of a cycle.
    "tables", "parameter_set", "seed",
    "state_levels", "changing",  # For each state: where its levels begin in the trace, and whether a cycle changes it.
    "offsets", "relatives",  # As in `Kinship`.
    "picks",  # Two rows, with a 1 at each slot that is part of a person's cost, and then of their QALYs.
)  # fmt: skip
_RUNNING = (
    "done",  # The people in the blocks before this one.
    "point", "next",  # 0 at the start and then 1 + the cycle; and the position of the next instruction.
    "first", "people", "living", "leavers",  # The block's first person, and how many it has had, has, and is losing.
    "selection_sizes", "pending_sizes",  # By depth.
    "shared",  # The figures that belong to the whole population.
    "departed",  # By level, those who have died in it.
    "visit", "next_visit", "last_visit",  # The cycles of a loop over a spell's visits.
    "role", "leading", "copy", "copied", "as_one", "remembered",  # See `parting`.
    "in_place",  # Whether each row stays its person's, so that nothing need be `carried`.
    "pooled",  # Whether only the block's totals are wanted. What everyone adds is then given to the first of them.
    "spare",  # Room for a small table, within one instruction.
    "chosen", "surveys", "affected",  # For the tornado's shortcut: see `survey`.
)  # fmt: skip
_RESULTS = (
    "series", "trace", "moments",
    "counts",  # From event to event, what the series and the trace are made from.
    "baseline",  # The comparator's `paired`, which is taken from each person's.
    "paired", "paired_stride",  # Two rows for each person's cost and QALYs, and a row's length.
    "keeps_paired",  # Whether those are for all the blocks, or only for the one in hand.
    "sheet",  # For the last strategy: where the `products` of all the strategies' rows are summed.
    "first_totals",  # Room for the comparator's totals, if each channel's difference from those is wanted.
    "matches", "differences",  # For another strategy: the comparator's slot for each of its own, or -1; and moments.
    "everything", "listed",  # A row for each person's total of each channel, and the people in all the blocks.
    "fault_cycle", "fault_row",
)  # fmt: skip
# `scale` is the number of real people that a simulated one stands for.
JOB = np.dtype(
    [(name, np.int64) for name in (*COLUMNS, *_SIZES, *_PROGRAM, *_RUNNING, *_RESULTS)] + [("scale", np.float64)]
)
INSTRUCTIONS = InstructionSet()  # Each of the modules in `instructions` adds to it.
DONE, FAULT, FULL = range(3)  # How an instruction ends: well, at an impossible number, or with no room for entrants.
PAUSED = 3  # The kernel has more to do, and is to be called again.
NOT_BEGUN = -1  # In place of a point, before a block has its people.
ONCE = -1  # In place of a depth, for a figure that everyone shares.
NO_LANE = -1


@part
def selected(job: Job, depth: int) -> int:
    """How many rows an instruction at this depth acts on."""
    count: int = 1 if depth == ONCE else job.living if depth == 0 else int64s(job.selection_sizes)[depth]
    return count


@part
def fault_at(job: Job, depth: int, lane: int) -> int:
    """How an instruction ends if the selected row at this position, or none, met an impossible number."""
    if lane == NO_LANE:
        return DONE
    job.fault_row = selection(job, max(depth, 0))[lane]
    return FAULT


@part
def descend(job: Job, depth: int, count: int, skip_to: int) -> int:
    """Notes how many rows were selected one depth down. If there are none, what they would do is skipped."""
    int64s(job.selection_sizes)[depth + 1] = count
    if not count:
        job.next = skip_to
    return DONE


@part
def padded(count: int) -> int:
    return (count + PAD - 1) & -PAD


@part
def register_address(job: Job, number: int) -> int:
    """The numbers below 0 stand for the attributes' columns, from -1 down."""
    address: int = (
        job.registers + number * job.capacity * 8 if number >= 0 else job.attributes + ~number * job.capacity * 8
    )
    return address


@part
def register(job: Job, number: int) -> Pointer:
    return floats(register_address(job, number))


@part
def level(job: Job, column: int) -> Pointer:
    return uint16s(job.levels + column * job.capacity * 2)


@part
def attribute(job: Job, column: int) -> Pointer:
    return floats(job.attributes + column * job.capacity * 8)


@part
def selection(job: Job, depth: int) -> Pointer:
    return int32s(job.selections + depth * job.capacity * 4)


@part
def find_table_rows(job: Job, terms: Pointer, term_count: int, depth: int, count: int) -> None:
    """Each selected row's place in a table, from (column, stride) pairs."""
    keys, rows = uint16s(job.table_rows), selection(job, depth)
    vectors = (count + 15) >> 4
    for i in range(vectors if depth or not term_count else 0):
        store_shorts(keys, i, sixteen(0))
    for term in range(term_count if depth else 0):
        levels, stride = level(job, terms[2 * term]), terms[2 * term + 1]
        for i in range(count):
            keys[i] += levels[rows[i]] * stride
    for term in range(0, 0 if depth else term_count, 4):  # Four to a pass. The list is filled up with zeros.
        a, b = level(job, terms[2 * term]), level(job, terms[2 * term + 2])
        c, d = level(job, terms[2 * term + 4]), level(job, terms[2 * term + 6])
        w, x = sixteen(terms[2 * term + 1]), sixteen(terms[2 * term + 3])
        y, z = sixteen(terms[2 * term + 5]), sixteen(terms[2 * term + 7])
        if term_count <= 2:
            for i in range(vectors):
                store_shorts(keys, i, load_shorts(a, i) * w + load_shorts(b, i) * x)
            return
        for i in range(vectors):
            key = load_shorts(a, i) * w + load_shorts(b, i) * x + load_shorts(c, i) * y + load_shorts(d, i) * z
            store_shorts(keys, i, key + load_shorts(keys, i) if term else key)


@part
def in_order(job: Job, depth: int, by_person: bool) -> bool:
    """Whether the selected rows are just the first ones in turn, and if asked, whether their people are too."""
    rows, others = selection(job, depth), np.int32(0)
    for i in range(selected(job, depth)):
        others = np.int32(others | rows[i] ^ np.int32(i))
    return bool(others == 0 and not (by_person and job.living < job.people))


@part
def gather_keys(job: Job, rows: Pointer, count: int) -> None:
    """Copies these rows' random keys to the room after them."""
    keys, capacity = uint32s(job.random_keys), job.capacity
    for i in range(count):
        keys[2 * capacity + i], keys[3 * capacity + i] = keys[rows[i]], keys[capacity + rows[i]]


@part
def copy_keys(job: Job, count: int) -> None:
    """The same for the first rows, in turn."""
    for half in range(2):
        keys = floats(job.random_keys + half * job.capacity * 4)
        out = floats(job.random_keys + (half + 2) * job.capacity * 4)
        for i in range((count + 7) >> 3):
            store(out, i, load(keys, i))


@part
def draw(job: Job, purpose: int, cycle: int, depth: int, count: int) -> Pointer:
    """A random number for each selected row. Purpose 0 belongs to a choice between conditions, which needs none."""
    numbers, stride = uint32s(job.numbers), job.capacity * 4
    if not purpose:
        for i in range(padded(count)):
            numbers[i] = 0
        return numbers
    low, high = uint32s(job.random_keys), uint32s(job.random_keys + stride)
    if depth:
        gather_keys(job, selection(job, depth), count)
        low, high = uint32s(job.random_keys + 2 * stride), uint32s(job.random_keys + 3 * stride)
    random_numbers.draw(random_numbers.occasion(job.seed, cycle, purpose), low, high, numbers, count)
    return numbers


@part
def add_people(job: Job, first_key: int, count: int) -> None:
    """Adds rows for so many people, whose random keys are numbered on from `first_key`."""
    start = job.living
    low, high = uint32s(job.random_keys + start * 4), uint32s(job.random_keys + (job.capacity + start) * 4)
    if job.chosen:  # Only those on a list are simulated, and the block is a stretch of that list.
        for i in range(count):
            key = random_numbers.scramble(job.seed + int64s(job.chosen)[job.first + i])
            low[i], high[i] = np.uint32(key), np.uint32(key >> 32)
    else:
        random_numbers.identify(first_key, count, low, high)
    person, number, carried = int32s(job.person + start * 4), job.people, floats(job.carried + start * 32)
    for i in range(count):
        person[i] = number + i
    for i in range(count):
        store(carried, i, four(0.0))
    for column in range(job.variables):
        levels = level(job, column)
        for i in range(start, start + count):
            levels[i] = 0
    job.living += count
    job.people += count


@part
def begin(job: Job, people: int) -> None:
    job.next, job.living, job.people, job.leavers = 0, 0, 0, 0
    for i in range(job.level_count):
        int64s(job.departed)[i] = 0
    for i in range(job.shared_count):
        floats(job.shared)[i] = 0.0
    add_people(job, job.seed + job.first, people)


@part
def counted(job: Job, state: int) -> bool:
    """Whether the trace needs this state counted now. One that no cycle changes is counted only at the start."""
    needed: bool = job.point == 0 or int64s(job.changing)[state] != 0
    return needed


@part
def hand_in(job: Job, rows: Pointer, count: int) -> None:
    """Copies what these rows carry to their people's totals."""
    carried, totals, person = floats(job.carried), floats(job.totals), int32s(job.person)
    for i in range(count):
        row = rows[i]
        store(totals, person[row], load(carried, row))


@part
def remove_leavers(job: Job, by_row: bool) -> None:
    """Notes the levels in which the dead left, and fills their rows from the end of the block."""
    leaving, gone, living = int32s(job.leaving), uint8s(job.gone), job.living
    holes, fillers, moved, leavers = int32s(job.movers), int32s(job.marks), 0, job.leavers
    for state in range(job.states if job.trace else 0):
        levels, departed = level(job, state), int64s(job.departed + int64s(job.state_levels)[state] * 8)
        for i in range(leavers if counted(job, state) else 0):
            departed[levels[leaving[i]]] += 1
    hand_in(job, leaving, leavers)
    staying, carried = living - leavers, floats(job.carried)
    for i in range(leavers):
        gone[leaving[i]] = 1
        holes[moved] = leaving[i]
        moved += leaving[i] < staying
    moved = 0
    for word in range((staying + 7) >> 3 if by_row and leavers else 0):
        for row in range(8 * word, 8 * word + 8 if int64s(job.gone)[word] else 0):
            holes[moved] = row
            moved += gone[row]
    moved = 0
    for row in range(staying, living):
        fillers[moved] = row
        moved += gone[row] == 0
    low, high, person = uint32s(job.random_keys), uint32s(job.random_keys + job.capacity * 4), int32s(job.person)
    for i in range(leavers):
        gone[leaving[i]] = 0
    for i in range(moved):
        hole, filler = holes[i], fillers[i]
        low[hole], high[hole], person[hole] = low[filler], high[filler], person[filler]
        store(carried, hole, load(carried, filler))
    for column in range(job.variables):
        levels = level(job, column)
        for i in range(moved):
            levels[holes[i]] = levels[fillers[i]]
    for column in range(job.attribute_count):
        values = attribute(job, column)
        for i in range(moved):
            values[holes[i]] = values[fillers[i]]
    job.living, job.leavers = staying, 0
