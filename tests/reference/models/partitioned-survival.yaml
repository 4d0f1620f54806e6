# A new cancer drug against standard care, from dynamicpv 0.4.1. The ranges are examples.
name: Partitioned survival
solver: cohort
time: {cycle: 1 week, horizon: 20 years}
counting: life_table
discount: {costs: 3%, effects: 3%, categories: {adverse_events: 0}}
willingness_to_pay: 100000

parameters:
  on_drug: 0
  progression_ratio: {value: 0.5, range: [0.45, 0.56], distribution: lognormal}
  death_ratio: {value: 0.6, range: [0.54, 0.67], distribution: lognormal}
  utility_progressed: {value: 0.6, se: 0.05, distribution: beta}

curves:
  pfs: {family: exponential, rate: 1 / 50, unit: week, hazard_ratio: progression_ratio if on_drug else 1}
  os: {family: lognormal, meanlog: 4, sdlog: 1, unit: week, hazard_ratio: death_ratio if on_drug else 1}

cohort: {size: 100000}
states:
  health: {levels: [stable, progressed, dead], dead: dead}

transitions:
  course:
    survival: {partition: {stable: pfs, progressed: os}, to: dead, gives_way: true}

costs:
  drug: {stable: (1500 + 75 if on_drug else 400 + 50) per week}
  management: {stable: 80 per week, progressed: 20 per week}
  adverse_events: {stable: (200 if on_drug else 160) per week}
  later_treatment: {progressed: (300 if on_drug else 1200) per week}
utility: {stable: 0.8, progressed: utility_progressed}

strategies:
  Standard care: {}
  New drug: {set: {on_drug: 1}}
