"""The values of parameters and tables.

`values` works them out for a strategy and any number of parameter sets. `draws` makes the parameter sets of a
probabilistic sensitivity analysis, and `controls` says how the explorer lets a visitor change them.
"""
