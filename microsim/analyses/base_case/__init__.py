"""The model at its stated values: `run`, and the same for `scenarios` and `subgroups`; the `budget` impact; and single
people's results, as a table (`individuals`) or as one `story`. `severity` gives a run its QALY shortfall, and
`precision` its number of patients.
"""
