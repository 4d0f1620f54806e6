"""Survival curves. Each is held as its cumulative hazard H, from which survival is exp(-H).

families   the cumulative hazard of each family, in its own unit of time
curve      a curve as it is written, with its unit, ratios, cure and floor; and the rate that it gives a move
slopes     the derivative of an expression, which turns a cumulative hazard into a hazard
"""
