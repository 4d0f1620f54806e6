"""What the analyses share.

job           the start and the finish of every analysis: its folder, its warnings, its record
arguments, settings   checking what the caller passed, and applying the options to the model
progress      the bar that shows how far the work has come
valuing       the options that choose the measure of effect and the perspective
outcomes      the value of a named outcome in a simulation
tabulating    a simulation as the tables of results; `trust` says when their standard errors mislead
pairing       the errors of outcomes' differences from the comparator
agreement     whether two runs with different noise agree within their errors
description   the model's labels, inputs and moves, for the report; `methods` puts its design in words
"""
