# A small model to start from. Change it, then: microsim check model.yaml, and microsim run model.yaml.
name: My model
time: {cycle: 1 year, cycles: 40}
counting: half                          # Value each cycle at its start, at its end, or half and half.
discount: {costs: 3%, effects: 3%}
willingness_to_pay: 50000

# A range is for the tornado. A distribution is for the PSA: given alone, it is fitted to the value and the range.
parameters:
  p_onset: {value: 0.05, range: [0.03, 0.07], distribution: beta, basis: assumed, source: Where it comes from}
  drug_effect: {value: 0.6, range: [0.45, 0.8], distribution: lognormal, basis: assumed}
  drug_cost: {value: 900, range: [700, 1100], distribution: gamma, basis: assumed}

cohort: {size: 100000, age: 50}

# Each person is in one level of each state.
states:
  health:
    levels: [well, sick, dead]
    start: {sick: 0.1, well: rest}
    dead: [dead]

# Steps run in order. The moves within one step compete.
transitions:
  mortality:
    death: {to: dead, rate: 0.005 * exp(0.08 * (age - 50)) * (3 if sick else 1)}
  course:
    onset: {from: well, to: sick, annual_probability: p_onset}

# Per year alive.
costs:
  care: {sick: 4000}
utility: {well: 0.9, sick: 0.65}

treatments:
  drug:
    cost: {well: drug_cost}
    effects:
      onset: {hazard_ratio: drug_effect}

# The first strategy is the comparator.
strategies:
  No prevention: {}
  Prevention: {treatments: [drug]}
