"""The compiled loops of the individual solver.

`simulate` takes a `block` of people through the instructions. Those call on `choosing` to find who takes which branch,
on `counting` to add to people's totals, and on `survey` to take notes for the tornado's shortcut. `spells` has
what thresholds and going from event to event need, `slices` what two clocks do, and `masks` what visits do. `parting`
lets strategies share the start of a life.
"""
