"""Relations that hold for any model, tried on drawn ones. They need no reference: two ways of asking must agree.

uncertain.py   the drawn models, with ranges, distributions, derived parameters, a Dirichlet set and subgroups added
renaming.py    a model with another name for everything

MICROSIM_DRAWN_MODELS=300 MICROSIM_DRAWN_SEED=7 pytest tests/relations
"""
