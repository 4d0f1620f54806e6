"""How a kernel finds a table. The directory has one row for each, with these columns."""

from typing import Any

from microsim.solvers.machine.primitives import int64s, part, prefetch

ADDRESS, SET_STRIDE, CYCLE_STRIDE, CELLS = COLUMNS = range(4)  # CELLS is the number in one row of the table.
_WIDTH = len(COLUMNS)
Job = Any  # The record through which a kernel reaches its arrays and sizes. Each kernel has its own fields.


@part
def table_address(job: Job, table: int, cycle: int) -> int:
    """The table's part for this cycle and for `job.parameter_set`, which in the cohort kernel numbers a
    group of four.
    """
    entry = int64s(job.tables + table * _WIDTH * 8)
    address: int = entry[ADDRESS] + job.parameter_set * entry[SET_STRIDE] + cycle * entry[CYCLE_STRIDE]
    return address


@part
def fetch_ahead(job: Job, table: int, cycle: int) -> None:
    """Has the processor fetch the next cycle's part of a table, if it is small. In a PSA each is read only once."""
    size, address = int64s(job.tables + table * _WIDTH * 8)[CYCLE_STRIDE], table_address(job, table, cycle + 1)
    for offset in range(0, size if size <= 8192 else 0, 64):
        prefetch(address + offset)


@part
def table_cells(job: Job, table: int) -> int:
    cells: int = int64s(job.tables + table * _WIDTH * 8)[CELLS]
    return cells
