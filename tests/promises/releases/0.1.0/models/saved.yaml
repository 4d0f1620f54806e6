format: 1
name: Layers
time: {cycle: 1 year, cycles: 5}
counting: {weights: 0.5 if point == 0 or point == cycles else 1, weigh_one_offs: true}
willingness_to_pay: 1000
parameters:
  p:
    value: 0.2
    range: [0.1, 0.3]
    distribution: beta
    source: Made up
  price:
    value: 50
    range: [20, 80]
    distribution: gamma
  a:
    value: 10
    distribution: {family: normal, mean: 10, sd: 1}
  b:
    value: 2
    distribution: {family: lognormal, meanlog: 0.69, sdlog: 0.1}
  c:
    value: 3
    distribution: {family: uniform, low: 2, high: 4}
  d:
    value: 4
    distribution: {family: triangular, low: 3, mode: 4, high: 5}
  e:
    value: 5
    distribution:
      family: empirical
      values: [4, 6]
      weights: [1, 1]
  f:
    value: 6
    distribution:
      family: empirical
      percentiles: {'0': 5, '50': 6, '100': 7}
  g:
    value: 7
    distribution: {family: gamma, shape: 49, rate: 7}
  h:
    value: 8
    explore: {Low: 8, High: 9}
  women:
    value: 0.4
    distribution: {family: dirichlet, set: sexes, alpha: 40}
  men:
    value: 0.6
    distribution: {family: dirichlet, set: sexes, alpha: 60}
  extra:
    value: 1.5
    range: [1.0, 2.0]
cohort:
  size: 2000
  age: {'60': 0.3, '61': rest}
states:
  sex:
    levels: [female, male]
    start: {female: women, male: men}
  health:
    levels: [well, dead]
    start: well
    dead: [dead]
transitions:
  course:
    death: {to: dead, probability: p}
    other_death: {to: dead, when: age >= 61, probability: deaths_by_age, gives_way: true}
costs: {care: 100, sundry: 'a + b * c - sqrt(d) + max(e, f) + mod(g, 4) + floor(h / 3) + fee + extra', first_year: 100 
    if cycles_in(well) == 1 else 10}
utility: 0.8
treatments:
  drug:
    effects:
      death: {risk_ratio: 0.5}
    start_cost: price
outcomes:
  deaths:
    events: [death]
strategies:
  =1+1: {}
  <b>x</b> & co.:
    treatments: [drug]
solver: cohort
correlations:
- between: [a, b]
  rank: 0.5
- between: [c, d]
  normal: -0.3
samples:
  fits:
    values:
      h: [7, 8, 9]
      g: [1, 2, 3]
    except: g
tables:
  fee:
    by: sex
    values: {female: 1, male: 3}
    label: Fee
    basis: assumed
    source: Made up
  deaths_by_age:
    by: [age]
    after: hold
    values: {'58': 0.008, '59': 0.009, '60': 0.01, '61': 0.011, '62': 0.012, '63': 0.013, '64': 0.014, '65': 0.015, '66': 
        0.016, '67': 0.017}
scenarios:
  cheap:
    set: {price: 10}
