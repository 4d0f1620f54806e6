"""Regression coefficients, and the survival fits of other programs.

`writing` turns the section `coefficients` into ordinary parameters and correlations, and a curve's `fit` into a family
with its arguments, so that nothing later knows of either. `estimates` reads one fit's figures and `covariance` its
matrix. `programs` holds each program's names and scales, and `survival` applies them to a fit.
"""
