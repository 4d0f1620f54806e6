"""Life tables, as annual probabilities of death by single year of age.

`published` reads one from a file, with the help of `columns` and `age_groups`. `probabilities` holds the conversions
from rates and from groups of ages, and `inlining` writes the result into a model as an ordinary table.
"""
