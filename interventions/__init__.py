"""What is done to people. This package turns `tests`, `pathways`, `treatments` and `budgets` into stages.

routes        a pathway as a checked graph: which point leads to which
pathways      a visit along it, from the invitation through tests and splits to treatment
diagnostics   a test's results, and the chance of each
treatments    starting and stopping, and applying a treatment's effects to a move; `courses` keeps the time
effects       each kind of effect: odds, risk and hazard ratios, and waning
rationing     budgets, capacities and limited numbers of places
allocation    the search for the policy that does most within such limits
"""
