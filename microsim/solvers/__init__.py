"""The solvers, which run compiled programs and give back totals with their Monte Carlo error.

An analysis uses only `simulator.Simulator`, and the `simulation.Simulation` that it returns. What differs between
solvers is behind `interface.Solver`, and `choice.SOLVERS` lists them. Two analyses name one, as a default that they
set: `story` the individual solver, and `optimize` the counts solver in a policy that was made with feedback.

    individual   microsimulation: every person is followed, with common random numbers across strategies
    cohort       Markov cohort models: expected values, random counts of whole people, or continuous time
    machine      what both of their kernels are made of: instructions, tables, arithmetic and random numbers

`estimates` and `moments` turn sums into means and standard errors, and `threads` spreads the work.
"""
