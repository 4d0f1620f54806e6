"""The checked form: what a model becomes once it is compiled, and all that a solver ever sees of it.

A strategy is a `Program`, a tree of a few kinds of stage, and every number in it is an expression made of nodes.

    names        the engine's own names, which can never equal a user's
    nodes        expressions as a shared graph; `operations` defines their arithmetic and `evaluation` works them out
    stages       what happens to a person: choices, assignments, sums. `rewriting` transforms a program
    matrices     the one operation on many numbers at once: a transition matrix converted to a cycle
    rises        a quicker way to the difference of two powers, as in a Weibull hazard
    narrowing    turns attributes with few values into variables
    possible     what can happen at all in a program
    channels     the sums that a run keeps: costs, QALYs, events

`cohorts`, `interventions` and the compiler build programs from these parts:

    expressions  the text of an expression as nodes; `scope` adds the names that describe a person
    functions    those that an expression can call; `curves` has the survival curves
    memory       what an expression needs kept for it, such as the time in a level (a tunnel state)
    chances      probabilities and rates, and the conversion between them
    accounts     costs, QALYs and outcomes, with discounting and the half-cycle correction
    checks       the values that each kind of number may take; `faults` puts a breach into words
    distributions, sampling   written distributions, and their quantiles
    effort       the limit on the work of compiling one model
"""
