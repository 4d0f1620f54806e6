# Differential equations with constant rates.
name: Continuous time
solver: ode
time: {cycle: 1 year, cycles: 10}
discount: {costs: 3%, effects: 3%, continuous: true}
cohort: {age: 50}
states:
  health: {levels: [well, sick, dead], dead: dead}
transitions:
  course:
    onset: {from: well, to: sick, rate: 0.1}
    death: {to: dead, rate: {well: 0.01, sick: 0.2}}
costs: {care: {sick: 1000}}
utility: {well: 1, sick: 0.5}
strategies:
  Everyone: {}
