"""The instructions of the individual solver. `machine.instructions` says how one is declared.

Each acts on the rows of a block that are selected at its `depth`: everyone alive at 0, those who took a branch one
depth down, and a single figure at `ONCE`. Expressions are worked out in registers, with a number for each of those
rows.

    registers   fill a register, or calculate one from others
    stores      change a person's variables and attributes, or a shared figure
    tallies     add to channels
    choices     select who takes which branch, and bring people in or take them out
    rows        make a choice's tables within a cycle
    races       settle a choice by thresholds
    spells, endings, slices, halving, visits   go from event to event, in place of the instructions of a cycle
"""

from microsim.solvers.individual.instructions import (
    choices,
    endings,
    halving,
    races,
    registers,
    rows,
    slices,
    spells,
    stores,
    tallies,
    visits,
)
from microsim.solvers.individual.kernel.block import INSTRUCTIONS

__all__ = [
    "INSTRUCTIONS",
    "choices",
    "endings",
    "halving",
    "races",
    "registers",
    "rows",
    "slices",
    "spells",
    "stores",
    "tallies",
    "visits",
]
