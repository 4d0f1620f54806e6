# Layers over another file, counting weights, time in a level, and every family of distribution.
include: toy.yaml
name: Layers
solver: cohort
counting: {weights: 0.5 if point == 0 or point == cycles else 1, weigh_one_offs: true}
parameter_file: {file: parameters.csv, delimiter: ";", decimal: ",", encoding: utf-8, header_row: 1}
parameters:
  a: {value: 10, distribution: {family: normal, mean: 10, sd: 1}}
  b: {value: 2, distribution: {family: lognormal, meanlog: 0.69, sdlog: 0.1}}
  c: {value: 3, distribution: {family: uniform, low: 2, high: 4}}
  d: {value: 4, distribution: {family: triangular, low: 3, mode: 4, high: 5}}
  e: {value: 5, distribution: {family: empirical, values: [4, 6], weights: [1, 1]}}
  f: {value: 6, distribution: {family: empirical, percentiles: {0: 5, 50: 6, 100: 7}}}
  g: {value: 7, distribution: {family: gamma, shape: 49, rate: 7}}
  h: {value: 8, explore: {Low: 8, High: 9}}
  women: {value: 0.4, distribution: {family: dirichlet, set: sexes, alpha: 40}}
  men: {value: 0.6, distribution: {family: dirichlet, set: sexes, alpha: 60}}
correlations: [{between: [a, b], rank: 0.5}, {between: [c, d], normal: -0.3}]
samples:
  fits: {values: {h: [7, 8, 9], g: [1, 2, 3]}, except: g}
tables:
  fee: {by: sex, values: {female: 1, male: 2}, label: Fee, basis: assumed, source: Made up}
  deaths_by_age: {file: life-table.csv, life_table: true, by: [age], holds: probability, after: hold}
set: {"fee[male]": 3}
cohort: {age: {60: 0.3, 61: rest}}
states:
  sex: {start: {female: women, male: men}}
transitions:
  course:
    other_death: {to: dead, when: age >= 61, probability: deaths_by_age, gives_way: true}
costs:
  sundry: a + b * c - sqrt(d) + max(e, f) + mod(g, 4) + floor(h / 3) + fee + extra
  first_year: 100 if cycles_in(well) == 1 else 10
treatments:
  drug: {cost: null, start_cost: price}
scenarios: {short: null}
