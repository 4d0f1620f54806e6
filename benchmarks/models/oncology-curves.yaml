# oncology.yaml, written with `curves`.
name: Lines of therapy in advanced cancer, with curves
caveat: A benchmark. Every input, including each number written in an expression, is assumed. Not for decisions.
time: {cycle: 1 week, cycles: 1565}
counting: start
discount: {costs: 3%, effects: 3%}
willingness_to_pay: 100000

parameters:
  first_shape: {value: 0.9, range: [0.8, 1.0], distribution: lognormal, basis: assumed}
  first_scale: {value: 2.5, range: [2.1, 3.0], distribution: lognormal, basis: assumed}
  second_meanlog: {value: 0.2, range: [0.0, 0.4], distribution: normal, basis: assumed}
  second_sdlog: {value: 1.0, range: [0.85, 1.15], distribution: lognormal, basis: assumed}
  last_shape: {value: 1.3, range: [1.1, 1.5], distribution: lognormal, basis: assumed}
  last_scale: {value: 1.0, range: [0.8, 1.25], distribution: lognormal, basis: assumed}
  effect: {value: 0.65, range: [0.5, 0.85], distribution: lognormal, basis: assumed}
  drug_price: {value: 20000, range: [16000, 24000], distribution: gamma, basis: assumed}
  on_drug: {value: 0, basis: assumed}

cohort: {size: 1000000, age: {from: 55, to: 74}}

states:
  line: {levels: [first_line, second_line, palliative, dead], dead: dead}

curves:
  first: {family: weibull, shape: first_shape, scale: first_scale, unit: year, hazard_ratio: effect if on_drug else 1}
  second: {family: lognormal, meanlog: second_meanlog, sdlog: second_sdlog, unit: year}
  last: {family: weibull, shape: last_shape, scale: last_scale, unit: year}

transitions:
  course:
    progression: {from: first_line, to: second_line, curve: first, cost: 5000}
    second_progression: {from: second_line, to: palliative, curve: second}
    cancer_death: {from: palliative, to: dead, curve: last, cost: 15000}
    other_death: {to: dead, rate: 0.00005 * exp(0.085 * age)}

costs:
  care: {first_line: 20000 + on_drug * drug_price, second_line: 45000, palliative: 30000}
utility: {first_line: 0.8, second_line: 0.68, palliative: 0.5}

strategies:
  Standard: {}
  New drug: {set: {on_drug: 1}}
