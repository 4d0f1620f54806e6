"""A plain, slow interpreter of docs/language.md and docs/time-to-event.md. It shares no code with the product.

    interpret("model.yaml")["Usual care"].totals["cost"].mean

A cohort is a `Crowd`: each kind of person, with how many there are of that kind. Every chance divides a kind, so the
results are exact. Where the kinds cannot be listed (continuous draws, relatives), each chance is drawn instead.

    Reading    files, parameters, expressions, tables, timeline, horizon, model
    Curves     families, curves, clocks, partitions, matrices
    People     people, distributions, starting, scene, memory
    A cycle    cycles, which calls pathways, valuing, steps (with chances and rationing) and treatments;
               continuous takes the place of steps under the ode solver
    Results    ledger, results, severity

A new function or kind of table goes in `expressions`; a new kind of chance in `chances`; a clock in
`clocks`; what a move does to a person in `moves.after`; and a key that stands for several moves in `model.GROUPS`.
"""

from .ledger import Figure
from .results import Results, interpret

__all__ = ["Figure", "Results", "interpret"]
