# tunnels.yaml, written with `curves`.
name: Tunnel states in weekly cycles, with curves
caveat: A benchmark. Every input, including each number written in an expression, is assumed. Not for decisions.
solver: cohort
time: {cycle: 1 week, cycles: 520}
counting: start
discount: {costs: 3%, effects: 3%}
willingness_to_pay: 100000

parameters:
  first_shape: {value: 1.2, range: [1.05, 1.35], distribution: lognormal, basis: assumed}
  first_scale: {value: 2, range: [1.7, 2.4], distribution: lognormal, basis: assumed}
  last_shape: {value: 1.3, range: [1.1, 1.5], distribution: lognormal, basis: assumed}
  last_scale: {value: 1.5, range: [1.2, 1.9], distribution: lognormal, basis: assumed}
  effect: {value: 0.65, range: [0.5, 0.85], distribution: lognormal, basis: assumed}
  drug_price: {value: 20000, range: [16000, 24000], distribution: gamma, basis: assumed}
  cost_progressed: {value: 45000, range: [35000, 55000], distribution: gamma, basis: assumed}
  utility_progressed: {value: 0.6, range: [0.5, 0.7], distribution: beta, basis: assumed}
  on_drug: {value: 0, basis: assumed}

cohort: {age: 62}

states:
  health: {levels: [stable, progressed, dead], dead: dead}

definitions:
  since: (min(cycles_in(progressed), 104) - 1) * cycle_length if progressed else 0

curves:
  first: {family: weibull, shape: first_shape, scale: first_scale, unit: year, hazard_ratio: effect if on_drug else 1}
  last: {family: weibull, shape: last_shape, scale: last_scale, unit: year}

transitions:
  course:
    progression: {from: stable, to: progressed, curve: first}
    cancer_death: {from: progressed, to: dead, rate: log(last(since) / last(since + cycle_length)) / cycle_length}
    other_death: {to: dead, rate: 0.00005 * exp(0.085 * age)}

costs:
  care: {stable: 20000 + on_drug * drug_price, progressed: cost_progressed}
utility: {stable: 0.8, progressed: utility_progressed}

strategies:
  Standard: {}
  New drug: {set: {on_drug: 1}}
