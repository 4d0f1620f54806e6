"""The best policy within constraints.

`optimize` makes the tables, `planning` chooses how to search, and `policy_runs` scores each policy by running the
model. The search methods themselves are in `interventions.allocation`.
"""
