# Two years, valued at their start. With survival s = 1 - risk - other_risk, a person lives 1 + s years.
name: Small <i>model</i>
caveat: Not for real decisions.
solver: cohort
time: {cycle: 1 year, cycles: 2}
counting: start
willingness_to_pay: 1000

parameters:
  risk: {label: Risk, value: 0.2, range: [0.1, 0.3], distribution: beta, explore: [0, 1]}
  other_risk: 0.3
  price: {label: Price, value: 100, range: [50, 150], distribution: gamma, explore: [0, 1000, 10]}
  doses: {label: Doses, value: 1, explore: {One: 1, Two: 2, By risk: 20 * risk}}

cohort: {size: 1000}
states:
  health: {levels: [alive, killed, dead], start: alive, dead: [killed, dead]}
transitions:
  course:
    disease: {from: alive, to: killed, probability: risk}
    other: {from: alive, to: dead, probability: other_risk}
utility: 1
treatments:
  drug: {cost: price * doses, utility: 0.5}
strategies:
  Nothing: {}
  Drug: {treatments: [drug]}

scenarios:
  dear: {set: {price: 400}}
  <b>triple</b>:
    strategies:
      Drug: {set: {doses: 3}}
      Free drug: {treatments: [drug], set: {price: 0}}
