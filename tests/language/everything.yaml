# Nearly every key of the language, as a start for fuzzing.
name: Everything
time: {cycle: 6 months, cycles: 4, start: 2020-01-01}
counting: {weights: 1 + point, weigh_one_offs: true}
discount: {costs: 0.03, effects: 3%}
willingness_to_pay: 100
parameters:
  p: {value: 0.1, range: [0.05, 0.2], distribution: beta, explore: [0, 1, 0.1]}
  q: {value: 2, distribution: {family: empirical, values: [1, 2], weights: [1, 1]}}
  r: {value: 2, range: [1, 4], distribution: triangular}
  a: {value: 0.5, distribution: {family: dirichlet, set: s, alpha: 1}}
  b: {value: 0.5, distribution: {family: dirichlet, set: s, alpha: 1}}
correlations: [{between: [p, q], rank: 0.5}, {between: [x, y], normal: 0.5}]
samples: {fits: {values: {r: [1, 2]}}}
tables:
  life: {by: [sex, age], keys: [0, 50], values: {female: [0.1, p], male: [0.1, 0.2]}, between: linear, after: hold}
definitions: {ill: sick and years_in(sick) > 1}
cohort: {size: 10, population: 100, age: {from: 40, to: 42, step: 1, weight: age}}
attributes:
  x: {distribution: {family: gamma, mean: 2, sd: 1}, update: {every: 1 year, to: x + normal()}}
  y: {distribution: {family: empirical, percentiles: {0: 1, 100: 2}}}
states:
  sex: {levels: [female, male], start: {female: a, male: rest}, ordered_by: {attribute: x, correlation: 0.3}}
  health: {levels: [well, sick, dead], start: well, dead: [dead]}
budgets: {purse: {per_year: 10, carry_over: true, whole: true}}
transitions:
  course:
    onset: {from: well, to: sick, rate: share(sick) + p, stages: 2, cost: 1, qaly_loss: 0.1, gives_way: true}
    death: {to: dead, when: was(sick), annual_probability: {ill: life}}
  care:
    cure: {to: {sick: well}, budget: purse, cost: 2, reserve: 1, people: 3, priority: [male]}
    birth: {entrants: 2, to: well, age: 0}
costs: {care: {sick: q}}
utility: {well: 1, sick: 0.5}
tests:
  blood: {detects: sick, sensitivity: 0.8, specificity: 0.9, capacity: 5}
  score: {results: {high: x > 1, low: rest}}
treatments:
  drug:
    cost: r
    duration: q years
    discontinuation: {rate: 0.1}
    waning: {after: 1 year, over: 1 year}
    effects: {onset: {odds_ratio: 0.5}}
pathways:
  screen:
    every: 1 year
    rounds: 2
    eligible: not treated
    uptake: 0.5
    start: blood
    routes: {blood: {positive: visit}, visit: {start: [drug], split: {score: b, stop: rest}}, score: {high: drug}}
outcomes:
  deaths: {events: death, when: male, amount: 2, from: 2020-06-01, until: 2 years, discounted: costs}
  worst: {peak: deaths}
  saved: {value: comparator(deaths) - deaths}
headline: saved
strategies:
  A: {}
  B: {pathways: [screen], treatments: [drug], set: {p: p / 2, "life[male, 50]": 0.3}}
subgroups: {men: male}
scenarios: {low: {set: {q: 1}}}
calibration: {parameters: {p: [0, 1]}, targets: {seen: {outcome: deaths, value: 1}}}
optimization:
  decisions: {p: {bounds: [0, 1], step: 0.5}}
  maximize: qalys
  constraints: {money: {each_year: cost <= 100, until: 1 year}}
