"""Looking at a model without running it: `check` finds likely slips, and `listing` prints the compiled form."""
