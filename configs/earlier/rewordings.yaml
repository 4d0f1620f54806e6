# What the shipped models say now, and what they said in release 0.1.0, where the difference changes no cost or effect.
# A PSA's checkpoints are filed by the model's words, so this is how those of 0.1.0 are still found.
# `label` and `labels` at the top of a model are always left out, and need no line. Without `before`, the key was not there.
- {at: parameters.p_onset.label, now: Yearly chance of falling sick}
- {at: parameters.p_recovery.label, now: Yearly chance of recovery}
- {at: parameters.drug_cost.label, now: Yearly cost of the drug}
- {at: parameters.prevalence.label, now: Prevalence of early disease}
- {at: parameters.drug_effect.label, now: Odds ratio for progression on the drug}
- {at: transitions.stage.steatohepatitis.to, now: [F0, NASH], before: F0}
- {at: transitions.stage.progression.to.F3, now: [F4, NASH], before: F4}
- {at: transitions.stage.regression.to.F1, now: [F0, NASH], before: F0}
- {at: transitions.stage.remission.to, now: [NAFL, no_NASH], before: NAFL}
- {at: transitions.stage.early_resolution.to, now: [NAFL, no_NASH], before: NAFL}
- at: states.activity.start.NASH
  now: min(1, max(0, nash_needed) / share_staged) if staged else (F0 or F4)
  before: min(1, max(0, nash_needed) / share_staged) if staged else 1
- {at: states.activity.start.NASH, now: 0.3 if staged else (F0 or F4), before: 0.3 if staged else 1}
- {at: states.activity.start.NASH, now: nash_share if staged else (F0 or F4), before: nash_share if staged else 1}
