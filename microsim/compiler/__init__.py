"""The compiler: from a model file's keys to one program for each strategy, which every solver can run.

checked       `CheckedModel`, which runs all that follows, and from which solvers and analyses start
resolving     reads the files that a model names, and writes in what it sets
counts        makes a matrix's counts parameters
fits          regression coefficients and other programs' survival fits, written out as parameters and curves
naming        the rules for the model's names
parameters    the values of parameters: in each strategy, in each PSA draw and on the explorer's controls
strategies    puts a strategy together, in the fixed order of a cycle, from `cohorts`, `interventions` and `moves`
horizon       the number of cycles that a horizon in years or by age comes to
moves         the transitions between levels
slips         what compiles, but is unlikely to be what was meant
reporting     the outcomes that a model reports, and expressions over them
valuing       the measure of effect and the perspective on costs; `general_population` is the yardstick of severity
departures    counts the levels in which people die, for the trace of the living
optimization  the decisions, objective and constraints of a search for the best policy
"""
