"""Notes taken during one run, from which `shortcut` gets runs at slightly different values cheaply.

`job.surveys` holds, for each instruction, the address of its notes (0 for none) and their stride by cycle.
"""

from microsim.solvers.individual.kernel import block
from microsim.solvers.machine.directory import Job
from microsim.solvers.machine.primitives import int32s, int64s, part, uint16s

BUCKET_BITS = 10  # Random numbers are told apart by so many leading bits.


@part
def _notes(job: Job, cycle: int) -> int:
    """The address of the running instruction's notes for this cycle, or 0."""
    if not job.surveys:
        return 0
    entry = int64s(job.surveys + (job.next - 1) * 16)
    address: int = entry[0] + cycle * entry[1]
    return address


@part
def note_visits(job: Job, cycle: int, by_row: bool, count: int) -> None:
    """Counts the visits to each row of a table of amounts."""
    address = _notes(job, cycle)
    if address:
        visits, keys = int64s(address), uint16s(job.table_rows)
        visits[0] += 0 if by_row else count
        for i in range(count if by_row else 0):
            visits[keys[i]] += 1


@part
def note_near_misses(job: Job, cycle: int, purpose: int, depth: int, count: int) -> None:
    """Marks in `job.affected`, for each person, the other runs in which their random number might lead elsewhere."""
    address = _notes(job, cycle)
    if address:
        marks, keys, affected = int64s(address), uint16s(job.table_rows), int64s(job.affected + job.first * 8)
        numbers = block.draw(job, purpose, cycle, depth, count)
        rows, person = block.selection(job, depth), int32s(job.person)
        for i in range(count):
            affected[person[rows[i]]] |= marks[(keys[i] << BUCKET_BITS) + (numbers[i] >> (31 - BUCKET_BITS))]
