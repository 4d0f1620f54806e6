# Two hip prostheses, after Briggs, Claxton and Sculpher 2006, with the inputs of hesim 0.5.6.
name: Hip replacement
time: {cycle: 1 month, horizon: 60 years}
counting: half
discount: {costs: 6%, effects: 1.5%, continuous: true}
willingness_to_pay: 20000

parameters:
  start_age: 60
  is_male: 0
  is_new: 0
  p_operative_death: {value: 0.02, distribution: {family: beta, alpha: 2, beta: 98}}
  p_second_revision: {value: 0.04, distribution: {family: beta, alpha: 4, beta: 96}}
  cost_revision: {value: 5294, se: 1487, distribution: gamma}
  utility_sound: {value: 0.85, se: 0.03, distribution: beta}
  utility_revision: {value: 0.3, se: 0.03, distribution: beta}
  utility_revised: {value: 0.75, se: 0.04, distribution: beta}

coefficients:
  failure_fit:
    values: {log_shape: 0.3740968, b_constant: -5.490935, b_age: -0.0367022, b_male: 0.768536, b_new: -1.344474}
    covariance:
      - [0.0474501 ** 2]
      - [-0.005691, 0.207892 ** 2]
      - [0.000000028, -0.000783, 0.0052112 ** 2]
      - [0.0000051, -0.007247, 0.000033, 0.109066 ** 2]
      - [0.000259, -0.000642, -0.000111, 0.000184, 0.3825815 ** 2]

curves:
  prosthesis:
    family: weibull_ph
    shape: exp(log_shape)
    scale: exp(b_constant + b_age * start_age + b_male * is_male + b_new * is_new)
    unit: year
  background: {family: piecewise, starts: [0, 5, 15, 25], rates: [0.0067, 0.0193, 0.0535, 0.1548], unit: year}

cohort: {size: 1000000, age: start_age}
states:
  hip: {levels: [primary, sound, revision, revised, dead], dead: dead}

transitions:
  course:
    healing: {from: primary, to: sound, rate: 2}
    failure: {from: sound, to: revision, curve: prosthesis, clock: start}
    second_healing: {from: revision, to: revised, after: 1 year}
    second_failure: {from: revised, to: revision, annual_probability: p_second_revision}
    operative_death: {from: [primary, revision], to: dead, annual_probability: p_operative_death}
    other_death: {from: [sound, revision, revised], to: dead, curve: background, clock: start}

costs:
  surgery: {revision: cost_revision}
utility: {primary: 0, sound: utility_sound, revision: utility_revision, revised: utility_revised}

treatments:
  standard_prosthesis: {start_cost: 394}
  new_prosthesis: {start_cost: 579}

strategies:
  Standard: {treatments: standard_prosthesis}
  New: {treatments: new_prosthesis, set: {is_new: 1}}
