"""Looking at a model without running it.

check     likely slips, among them those in its `course`
curves    its survival curves, for the `typical` person
speed     what keeps it off the fastest path
listing   the compiled form
"""
