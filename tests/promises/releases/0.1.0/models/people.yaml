# A microsimulation of patients from a file, who carry attributes.
name: Patients with attributes
time: {cycle: 1 year, cycles: 6}
cohort:
  size: 20000
  patients:
    file: patients.csv
    columns: {age: years, sex: gender, weight: kilograms}
    codes: {sex: {1: male, 2: female}}
    weight: sampling
    keep: years >= 18
    blanks: drop
attributes:
  weight: {update: {every: 2 years, to: weight + 1 + normal()}}
  score: {distribution: {family: lognormal, mean: 1.5, sd: 0.5}, label: Risk score}
  luck: {start: uniform()}
states:
  sex: {levels: [female, male]}
  health:
    levels: [well, sick, dead]
    start: {well: 0.8, sick: 0.2}
    ordered_by: {attribute: score, correlation: 0.6}
    dead: dead
transitions:
  course:
    onset: {from: well, to: sick, rate: 0.05 * score * weight / 80}
    death: {to: dead, rate: 0.02 * exp((age - 60) / 12) * (2 if sick else 1) * (1.3 if male else 1)}
costs: {care: {sick: 1000 + 500 * luck}}
utility: {well: 0.9, sick: 0.6}
outcomes:
  deaths: {events: death}
strategies:
  Everyone: {}
