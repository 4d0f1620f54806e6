# The same words as the names of tables, which are called as functions are, and of states, levels and outcomes.
name: Tables and levels with any name
solver: cohort
time: {cycle: 1 year, cycles: 6}
willingness_to_pay: 10000
tables:
  logistic: {by: age, values: {40: 0.05, 55: 0.2}, after: hold}
  normal_cdf: {by: age, values: {40: 0.01, 70: 0.04}, between: linear}
definitions:
  elapsed: 2 * time
  matrix: per or after
cohort: {age: 50}
states:
  severity: {levels: [before, per, after, dead], dead: dead}
transitions:
  matrix:
    clock: {from: before, to: per, rate: logistic(age + 2)}
    curves: {to: {per: after}, rate: logistic}
    elapsed: {to: dead, rate: normal_cdf(age) * (2 if matrix else 1)}
costs:
  curves: {per: 100 + elapsed, after: 900}
utility: {before: 1, per: 0.8, after: 0.5}
treatments:
  partition: {cost: 50, effects: {clock: {risk_ratio: 0.5}}}
outcomes:
  effect: {events: clock}
  measure: {value: comparator(effect) - effect}
strategies:
  measure: {}
  effect: {treatments: partition}
