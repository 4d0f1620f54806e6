"""Going from event to event, at a cost that does not depend on the number of cycles in between.

Between two events a person's changing variables stay as they are, apart from clocks. Such a combination is a *spell*.
Within it each hazard and each amount is a function of time, so its running sum says when a threshold is passed and what
the spell was worth. The lives are those that going cycle by cycle would give, person for person.

chart      every one of the `spells` that a program can reach; `routes` says which lead to which
clocks     variables that count cycles, which are held as the moment at which they started
bands      what a continuous age or attribute is cut into, and when that changes
reading    a spell's expressions, once `given` its variables, in forms that tables can hold; `splitting` finds the parts
own_curves those hazards for which each person has a survival curve of their own
frequency  whether events are rare enough for this to pay
lowering   a chart as instructions, with `columns` and `endings`; `tables` makes the running sums that they read
engine     runs them; `courses` turns their counts into series and traces
"""
