"""Looking at a model without running it.

check     likely slips, among them those in its `course`
curves    its survival curves, for the `typical` person
listing   the compiled form
"""
