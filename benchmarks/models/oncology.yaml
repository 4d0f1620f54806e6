# A semi-Markov model whose clocks reset at each line of therapy, in weeks for 30 years.
# ../yardsticks.cpp holds the same model as `oncology` (week by week) and `oncology-events` (event by event).
name: Lines of therapy in advanced cancer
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

definitions:
  t1: years_in(first_line)
  t2: years_in(second_line)
  t3: years_in(palliative)
  # The language has no normal distribution function, so the lognormal's survival is written out at both ends of
  # the week, by Abramowitz and Stegun's formula 26.2.17.
  z_now: (log(max(t2, 1e-9)) - second_meanlog) / second_sdlog
  z_next: (log(t2 + cycle_length) - second_meanlog) / second_sdlog
  k_now: 1 / (1 + 0.2316419 * abs(z_now))
  tail_now: 0.39894228 * exp(-z_now ** 2 / 2) * k_now * (0.31938153 + k_now * (-0.356563782 + k_now * (1.781477937 + k_now * (-1.821255978 + k_now * 1.330274429))))
  survival_now: tail_now if z_now > 0 else 1 - tail_now
  k_next: 1 / (1 + 0.2316419 * abs(z_next))
  tail_next: 0.39894228 * exp(-z_next ** 2 / 2) * k_next * (0.31938153 + k_next * (-0.356563782 + k_next * (1.781477937 + k_next * (-1.821255978 + k_next * 1.330274429))))
  survival_next: tail_next if z_next > 0 else 1 - tail_next

transitions:
  course:
    progression:  # Weibull.
      from: first_line
      to: second_line
      rate: (effect if on_drug else 1) * (((t1 + cycle_length) / first_scale) ** first_shape - (t1 / first_scale) ** first_shape) / cycle_length
      cost: 5000
    second_progression:  # Lognormal.
      from: second_line
      to: palliative
      rate: log(survival_now / survival_next) / cycle_length
    cancer_death:  # Weibull.
      from: palliative
      to: dead
      rate: (((t3 + cycle_length) / last_scale) ** last_shape - (t3 / last_scale) ** last_shape) / cycle_length
      cost: 15000
    other_death: {to: dead, rate: 0.00005 * exp(0.085 * age)}

costs:
  care: {first_line: 20000 + on_drug * drug_price, second_line: 45000, palliative: 30000}
utility: {first_line: 0.8, second_line: 0.68, palliative: 0.5}

strategies:
  Standard: {}
  New drug: {set: {on_drug: 1}}
