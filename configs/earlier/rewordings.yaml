# Keys that the shipped models have gained since release 0.1.0, and that change no cost or effect.
# A PSA's checkpoints are filed by the model's words, so this is how those of 0.1.0 are still found.
# `label` and `labels` at the top of a model are always left out, and need no line.
- {at: parameters.p_onset.label, now: Yearly chance of falling sick}
- {at: parameters.p_recovery.label, now: Yearly chance of recovery}
- {at: parameters.drug_cost.label, now: Yearly cost of the drug}
- {at: parameters.prevalence.label, now: Prevalence of early disease}
- {at: parameters.drug_effect.label, now: Odds ratio for progression on the drug}
