# A Markov cohort with tests, a pathway and treatments, and the keys of every analysis.
name: Screening and care
description: Made-up inputs.
caveat: It estimates nothing.
currency: £
solver: cohort
time: {cycle: 6 months, cycles: 8, start: 2020-01-01}
counting: half
discount: {costs: 3.5%, effects: 0.015}
willingness_to_pay: 30000
parameters:
  onset_rate:
    {value: 0.1, range: [0.05, 0.16], distribution: gamma, label: Onset, basis: assumed, source: Made up, explore: true}
  ratio: {value: 0.5, range: [0.3125, 0.8], distribution: lognormal, explore: [0.1, 1, 0.1]}
  attendance: {value: 0.8, range: [0.6, 0.95], distribution: {family: beta, alpha: 16, beta: 4}}
  price: {value: 900, range: [600, 1200], distribution: {family: gamma, shape: 36, scale: 25}}
tables:
  mortality: {by: [sex, age], file: mortality.csv, column: q, where: {year: 2019}, after: hold}
  ageing: {by: age, keys: [50, 70], values: [0, 0.04], between: linear, before: hold, after: 0.04}
definitions:
  ill: early or late
cohort: {size: 500, age: {from: 58, to: 62, step: 2, weight: 100 - age}}
states:
  sex: {levels: [female, male], start: {female: 0.52, male: rest}}
  health: {levels: [well, early, late, dead], start: {early: 0.15, well: rest}, dead: dead}
  record: {levels: [unknown, diagnosed]}
transitions:
  course:
    onset: {from: well, to: early, rate: onset_rate}
    progression: {from: early, to: late, annual_probability: 0.2, cost: 500, category: hospital, qaly_loss: 0.01}
  survival:
    death: {to: dead, rate: -log(1 - mortality) + 0.2 * late}
costs:
  care: {early: 300, late: 6000}
utility: {well: 0.9 - ageing, early: 0.8, late: 0.5}
tests:
  blood: {cost: 40, detects: ill, sensitivity: 0.8, specificity: 0.9}
  scan: {cost: 200, category: imaging, qaly_loss: 0.001, results: {clear: 0.1 if ill else 0.95, suspect: rest}}
  biopsy: {cost: 400, positive: ill}
treatments:
  drug:
    cost: price
    start_cost: 50
    category: drugs
    utility: -0.005
    duration: 2 years
    discontinuation: {annual_probability: 0.1}
    waning: {after: 1 year, over: 1 year}
    effects: {progression: {hazard_ratio: ratio}}
  advice: {cost: 20, effects: {course.onset: {odds_ratio: 0.9}, death: {risk_ratio: 0.98}}}
pathways:
  screening:
    every: 2 years
    eligible: unknown
    uptake: attendance
    start: blood
    routes:
      blood: {positive: scan}
      scan: {suspect: biopsy, clear: stop}
      biopsy: {positive: diagnosis}
      diagnosis: {cost: 120, to: diagnosed, start: advice, next: offer}
      offer: {split: {drug: 0.7, stop: rest}}
outcomes:
  deaths: {events: death, label: Deaths, plot: true}
  bed_days: {events: progression, when: male, amount: 3, from: 1 year, until: 2023-01-01, discounted: costs}
  years_ill: {years: ill, discounted: effects}
  late_cases: {level: late}
  most_deaths: {peak: deaths}
  spread: {range: deaths}
  late_cycles: {cumulative: late_cases}
  averted: {value: comparator(deaths) - deaths}
headline: deaths
strategies:
  Usual care: {}
  Screening: {pathways: screening}
subgroups: {men: male}
scenarios:
  generic: {set: {price: price / 4}}
  at-the-end: {counting: end, discount: {continuous: true}}
calibration:
  parameters: {onset_rate: [0.01, 0.4]}
  targets:
    illness: {outcome: early + late, at: 3 years, value: 0.3, interval: [0.27, 0.33], weight: 2, source: Made up}
    survival: {outcome: 1 - dead, strategy: Usual care, values: {2 years: 0.96, 4 years: 0.9}, floor: 0.1}
  starts: 1
optimization:
  strategy: Screening
  decisions: {attendance: {bounds: [0, 1], step: 0.25}}
  maximize: qalys
  method: grid
  constraints:
    money: {each_year: cost - comparator(cost) <= 150, until: 3 years}
    overall: {total: cost <= 1e5}
