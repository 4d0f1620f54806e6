"""One life until the strategies part.

Strategies with the same instructions and random numbers do the same until a table differs. So the first of them to run
a block copies it there, and the others take it up from the copy. `job.copy` is the address of the copy, whose first
cell is the position at which it was made, or 0. `job.copied` lists (address, bytes for each row, bytes besides), up to
a 0.

For the rest of that first spell they are `as_one`: they have the same people in the same order. So who falls between
two limits on some occasion is `remembered`, and strategies that screen on the same dates draw those numbers only once.
"""

from microsim.solvers.individual.kernel import block
from microsim.solvers.machine import random_numbers
from microsim.solvers.machine.directory import Job
from microsim.solvers.machine.primitives import floats, int64s, part
from microsim.solvers.machine.vectors import load, store

ALONE, LEADS, FOLLOWS = range(3)  # Of `job.role`.
HEAD = 64  # The bytes of a copy before its columns.
PLACES = 1024  # For what is remembered. Each has a word that says what it holds, and then a bit for each row.


@part
def _transfer(job: Job, to_copy: bool) -> None:
    listed, place, entry = int64s(job.copied), job.copy + HEAD, 0
    while listed[entry]:
        vectors = (listed[entry + 1] * block.padded(job.living) + listed[entry + 2] + 31) >> 5
        source, target = floats(listed[entry] if to_copy else place), floats(place if to_copy else listed[entry])
        for i in range(vectors):
            store(target, i, load(source, i))
        place, entry = place + 32 * vectors, entry + 3


@part
def leave_copy(job: Job) -> None:
    head = int64s(job.copy)
    head[0], head[1], head[2], head[3], job.as_one = job.next, job.living, job.people, head[3] + 1, True
    _transfer(job, True)


@part
def take_up(job: Job) -> bool:
    """Begins a block from the copy, if there is one for this job. Nothing has been added to any total by then."""
    head = int64s(job.copy)
    job.leading, job.in_place = job.role == LEADS, job.role == FOLLOWS and head[0] != 0
    if not job.in_place:
        head[0] = 0
        return False
    job.next, job.living, job.people, job.as_one = head[0], head[1], head[2], True
    _transfer(job, False)
    return True


def place_size(capacity: int) -> int:
    """In words."""
    return (capacity >> 6) + 2


_place_size = part(place_size)


@part
def recalled(job: Job, occasion: int, low: int, high: int) -> tuple[int, bool]:
    """The address of the bits for this occasion and these limits, and whether they are there. If not, they are taken to
    be from now on.
    """
    copies = int64s(job.copy)[3]
    key = random_numbers.scramble(random_numbers.scramble(occasion + copies) ^ ((low << 32) + high))
    place = job.remembered + (key & (PLACES - 1)) * _place_size(job.capacity) * 8
    is_known = int64s(place)[0] == key
    int64s(place)[0] = key
    return place + 8, is_known
