"""The individual solver: a microsimulation, which follows each person through their life.

solver         what it accepts
racing         which choices are settled by thresholds
events         going from event to event, where the cycles in between can be skipped
fusing         fewer and quicker operations for what is worked out person by person
keeping        parts of that which are worked out once and kept, such as the band of an age: see `banding`
expressions    what is worked out person by person, as instructions
lowering       a program as `instructions`, and as the `tables` that they read; `hazards` lowers the choices that race
crowds         lowers those whose chances read the whole population, such as a force of infection
sampled        the people to simulate, cut into blocks
runs           makes tasks of those blocks, and gathers their sums
engine         runs blocks through the `kernel`, in each thread's `memory`
people         single people's results, for `run --individuals` and `story`
shortcut       many small changes of value, as in a tornado, for little more than the price of one run
"""
