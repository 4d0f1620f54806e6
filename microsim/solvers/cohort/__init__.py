"""The solvers that follow numbers of people between combinations of levels, as a Markov cohort model does.

`cohort` moves expected numbers, `counts` moves whole people by binomial draws, and `ode` integrates in continuous time.

    solver         what each of the three accepts
    combinations   the combinations of levels that can be reached, which are the Markov states
    lowering       a program as `instructions` for the `kernel`
    buffers        the lowering's memory: registers, buffers of people, and pouring one into another
    competing      a choice as factors, so that no table is needed by both cycle and tunnel state
    stretches      lists of positions in the short form that the kernel reads
    runs           cuts the work into tasks, of parameter sets or replicates in fours
    engine         runs one strategy; `continuous` does so in continuous time, between the `jumps` of its rates
    reach          where people can get to at the base values, for `check`
"""
