"""Deterministic sensitivity analysis: one-way (`tornado`), `two_way`, `threshold` analysis, and a `sweep` of designs.

Each runs the model at chosen values through `varying`, with common random numbers, so that differences are precise.
"""
