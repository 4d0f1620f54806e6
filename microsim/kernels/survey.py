"""Notes taken during one run, from which runs with slightly different values can be had cheaply."""

from microsim.kernels import block
from microsim.kernels.block import Job
from microsim.kernels.instructions import Code
from microsim.kernels.machine import Pointer, int32s, int64s, part, uint16s

BUCKET_BITS = 10  # Random numbers are told apart by so many leading bits.


@part
def survey(job: Job, step: Pointer, at: int, cycle: int, count: int) -> None:
    """Each instruction has the address of its notes, or 0, and their stride by cycle.

    A tally counts the visits to each row of its table. A choice marks, for each person, the other runs in which
    their random number might have led elsewhere.
    """
    entry, depth = int64s(job.surveys + at * 16), step[1]
    if not entry[0]:
        return
    notes, keys = int64s(entry[0] + cycle * entry[1]), uint16s(job.row_keys)
    if step[0] == Code.TALLY_TABLE:
        notes[0] += 0 if step[6] else count
        for i in range(count if step[6] else 0):
            notes[keys[i]] += 1
        return
    numbers, rows, person = (
        block.draw(job, step[2], cycle, depth, count),
        block.selection(job, depth),
        int32s(job.person),
    )
    affected = int64s(job.affected + job.first * 8)
    for i in range(count):
        affected[person[rows[i]]] |= notes[(keys[i] << BUCKET_BITS) + (numbers[i] >> (31 - BUCKET_BITS))]
