"""The values of parameters and tables.

`values` works them out for a strategy and any number of parameter sets. `uncertainty` holds their ranges, samples and
distributions, which `laws` reads. `draws` makes the parameter sets of a probabilistic sensitivity analysis, correlated
by `copula`. `controls` says how the explorer lets a visitor change them.
"""
