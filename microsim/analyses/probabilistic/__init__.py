"""Probabilistic sensitivity analysis (PSA), and what is learned from its draws.

`psa` runs the draws in `batches`, here or on a `cluster`, and keeps them as `checkpoints`. `decision` turns draws into
acceptability curves and the value of information, and `cea` does that for draws from any tool. `erased` warns of
uncertainty that does not reach the results, and `rewordings` finds the checkpoints of a model that has since
been reworded.
"""
