# Words that are not the language's in this release, as the names of parameters, moves and a step.
name: Parameters with any name
solver: cohort
time: {cycle: 1 year, cycles: 6}
willingness_to_pay: 10000
parameters:
  logistic: 0.1
  normal_cdf: 0.05
  normal_quantile: 1.5
  gamma_cdf: 0.02
  matrix: 400
  curves: 0.9
  per: 2
  measure: 30
  severity: 0.3
  effect: {value: 0.6, range: [0.4, 0.9], distribution: lognormal}
  partition: 0.25
  after: 3
  clock: 0.01
  elapsed: 5
cohort: {age: 50}
states:
  health: {levels: [well, sick, dead], dead: dead, start: {sick: partition, well: rest}}
transitions:
  curves:
    matrix: {from: well, to: sick, rate: logistic}
    partition: {from: sick, to: well, rate: normal_cdf * normal_quantile}
    after: {to: dead, rate: clock + gamma_cdf * sick, cost: elapsed * per}
costs:
  measure: {sick: matrix * per}
  per: per
utility: {well: curves, sick: curves - severity}
treatments:
  drug: {cost: measure / per, duration: per years, effects: {matrix: {hazard_ratio: effect}}}
  follow_up: {cost: 10, duration: after years}
outcomes:
  cases: {events: curves.matrix}
strategies:
  Usual care: {}
  Drug: {treatments: [drug, follow_up]}
