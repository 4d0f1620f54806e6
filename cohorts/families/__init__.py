"""Networks of first-degree relatives, and a condition that clusters in them.

The method is that of chapter 5 of Xiao's thesis (Georgia Tech), which docs/studies/families.md describes.

`settings` holds the demography and the targets, by bands of `ages`. `lives`, `lines` and `network` grow the families.
`assignment` gives each person a health state so as to minimize `objective`, by an `exact` method or by `search`.
`cohort` hands the result to a model, and `tables` to the user.
"""
