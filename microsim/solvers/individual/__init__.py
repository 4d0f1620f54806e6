"""The individual solver: a microsimulation, which follows each person through every cycle.

solver         what it accepts
narrowing      prepares a program, by turning attributes with few values into variables
lowering       a program as `instructions`, and as the `tables` that they read
runs           cuts the cohort into blocks and tasks, and gathers their sums
engine         runs blocks of one strategy through the `kernel`
people         single people's results, for `run --individuals` and `story`
shortcut       many small changes of value, as in a tornado, for little more than the price of one run
"""
