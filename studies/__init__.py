"""Validation of the shipped models against the studies that they reconstruct. It is not part of the wheel.

There is one module a study. Each function that a page in docs/studies names in a marker comment gives the rows of
that table, with computed figures beside published ones. `tables` holds what the modules share.

`python -m studies` writes the tables into the pages, and tests/studies holds the same rows to their aims.
`python -m studies.refit_covid` makes the fitted inputs that the COVID-19 models ship.
"""
