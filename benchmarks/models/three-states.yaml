# The same rates in short and long cycles: the benchmark also runs this with --cycle-length "1 day".
name: Well, sick and dead
caveat: A benchmark. Every input, including each number written in an expression, is assumed. Not for decisions.
time: {cycle: 1 month, horizon: 30 years}
counting: start
discount: {costs: 3%, effects: 3%}
willingness_to_pay: 50000

cohort: {size: 1000000, age: 50}

states:
  health: {levels: [well, sick, dead], dead: dead}

transitions:
  course:
    onset: {from: well, to: sick, rate: 0.05}
    recovery: {from: sick, to: well, rate: 0.1}
    disease_death: {from: sick, to: dead, rate: 0.08}
    other_death: {to: dead, rate: 0.004 * exp(0.09 * (age - 50))}

costs:
  care: {well: 500, sick: 8000}
utility: {well: 0.9, sick: 0.6}

treatments:
  drug: {cost: 600, effects: {onset: {hazard_ratio: 0.7}}}

strategies:
  Usual care: {}
  Drug: {treatments: drug}
