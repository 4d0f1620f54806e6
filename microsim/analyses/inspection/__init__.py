"""Looking at a model without running it: `check` lists likely slips, among them those in its `course`, and `listing`
prints the compiled form.
"""
