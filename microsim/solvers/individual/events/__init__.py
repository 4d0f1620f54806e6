"""Going from event to event, at a cost that does not depend on the number of cycles in between.

Between two events a person's changing variables stay as they are, apart from clocks. Such a combination is a *spell*.
Within it each hazard and each amount is a function of time, so its running sum says when a threshold is passed and what
the spell was worth. The lives are those that going cycle by cycle would give, person for person.

chart      every spell that a program can reach, with its hazards, amounts, visits and ways out
clocks     variables that count cycles, which are held as the moment at which they started
given      an expression with some variables known, and split into a person's factor and a function of time
frequency  whether events are rare enough for this to pay
lowering   a chart as instructions; `tables` makes the running sums that they read
engine     runs them; `courses` turns their counts into series and traces
"""
