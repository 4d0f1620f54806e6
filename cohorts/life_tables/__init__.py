"""Life tables, as annual probabilities of death by single year of age.

`published` reads one from a file. `series` finds each sex's figures there, from what `columns`, `keys` and `age_groups`
make of the headers and labels. `probabilities` holds the conversions from rates and from groups of ages, and `inlining`
writes the result into a model as an ordinary table.
"""
