"""The solvers that follow numbers of people between combinations of levels, as a Markov cohort model does.

`cohort` moves expected numbers, `counts` moves whole people by binomial draws, and `ode` integrates in continuous time.

    solver         what each of the three accepts
    combinations   the combinations of levels that can be reached, which are the Markov states
    lowering       a program as `instructions` for the `kernel`
    runs           cuts the work into tasks of four parameter sets or replicates
    engine         runs one strategy; `continuous` does so in continuous time, between the `jumps` of its rates
    reach          where people can get to at the base values, for `check`
"""
