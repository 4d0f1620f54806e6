# A budget for vaccines, tests and treatment of a disease with two stages: Parvin, Goel and Gautam 2010.
# The base case is HPV and cervical cancer. docs/studies/two-stage-disease.md has the results. The paper gives no
# ranges: those below are assumed, at 25% either way. Probabilities are yearly.
name: A budget for a two-stage disease
description: >
  Each year buys vaccines, treatments and tests. The susceptible and the unaware look alike, so vaccines and tests
  fall on both. The objective weights the numbers of people in each state against doing nothing.
solver: cohort
time: {cycle: 1 year, cycles: 20}
counting: start

parameters:
  budget: {label: Yearly budget, value: 1000e6, basis: published, source: &paper "Parvin 2010, section 6"}
  vaccines: {label: Vaccines a year, value: 0}
  treatments: {label: Treatments a year, value: 0}
  tests: {label: Tests a year, value: 0}
  coverage: {label: Share of the eligible to vaccinate besides, value: 0}
  targeting: {label: "Targeting (1 perfect, 0 blind, -1 worst)", value: 0, explore: {Perfect: 1, Blind: 0, Worst: -1}}
  people: {label: People at the start, value: 118.5e6, basis: published, source: *paper}
  spread_unaware: {label: Chance of infection from each unaware person, value: 7e-09, range: [5.25e-09, 8.75e-09], distribution: gamma,
    basis: published, source: *paper}
  spread_aware: {label: Chance of infection from each other case, value: 7e-12, range: [5.25e-12, 8.75e-12], distribution: gamma,
    basis: published, source: *paper}
  p_advance_unaware: {label: Stage 2 develops when unaware, value: 6e-05, range: [4.5e-05, 7.5e-05], distribution: beta,
    basis: published, source: *paper}
  p_advance_aware: {label: Stage 2 develops when aware, value: 4e-05, range: [3e-05, 5e-05], distribution: beta,
    basis: published, source: *paper}
  p_recover_unaware: {label: Recovery when unaware, value: 0.02, range: [0.015, 0.025], distribution: beta,
    basis: published, source: *paper}
  p_recover_aware: {label: Recovery when aware, value: 0.04, range: [0.03, 0.05], distribution: beta,
    basis: published, source: *paper}
  p_disease_death: {label: Death in stage 2, value: 0.03, range: [0.0225, 0.0375], distribution: beta,
    basis: published, source: *paper}
  p_death: {label: Other death, value: 0.006, basis: published, source: *paper}
  birth_rate: {label: Births for each person, value: 0.012, basis: published, source: *paper}
  vaccine_price: {label: Price of a vaccine, value: 90, range: [67.5, 112.5], distribution: gamma,
    basis: published, source: *paper}
  treatment_price: {label: Price of a treatment, value: 8000, range: [6000, 10000], distribution: gamma,
    basis: published, source: *paper}
  test_price: {label: Price of a test, value: 40, range: [30, 50], distribution: gamma,
    basis: published, source: *paper}

tables:
  vaccines_by_year:
    label: Vaccines in each year
    by: [time]
    keys: &years [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19]
    values: [vaccines, vaccines, vaccines, vaccines, vaccines, vaccines, vaccines,
             vaccines, vaccines, vaccines, vaccines, vaccines, vaccines, vaccines,
             vaccines, vaccines, vaccines, vaccines, vaccines, vaccines]
  treatments_by_year:
    label: Treatments in each year
    by: [time]
    keys: *years
    values: [treatments, treatments, treatments, treatments, treatments, treatments, treatments,
             treatments, treatments, treatments, treatments, treatments, treatments, treatments,
             treatments, treatments, treatments, treatments, treatments, treatments]
  tests_by_year:
    label: Tests in each year
    by: [time]
    keys: *years
    values: [tests, tests, tests, tests, tests, tests, tests,
             tests, tests, tests, tests, tests, tests, tests,
             tests, tests, tests, tests, tests, tests]
  weight:
    label: Weight in the objective
    by: [health]
    values: {susceptible: 0.1, unaware: -0.2, aware: 0, advanced: -0.5, in_treatment: -0.5, just_vaccinated: 0.25,
             vaccinated_1: 0.25, vaccinated_2: 0.25, vaccinated_3: 0.25}
    basis: published
    source: *paper

cohort: {population: people, size: 200000}

states:
  health:
    levels: [susceptible, unaware, aware, advanced, in_treatment, just_vaccinated, vaccinated_1, vaccinated_2,
             vaccinated_3, dead_of_disease, dead]
    dead: [dead_of_disease, dead]
    start: {susceptible: rest, unaware: 10 / 118.5, aware: 8 / 118.5, advanced: 0.5 / 118.5}

transitions:
  waning:
    waning: {from: vaccinated_3, to: susceptible, probability: 1}
  vaccination:
    vaccination:
      to: {susceptible: just_vaccinated, unaware: unaware}
      people: vaccines_by_year + coverage * count(susceptible or unaware)
      priority: (targeting > 0 and susceptible) or (targeting < 0 and unaware)
      cost: vaccine_price
      category: vaccination
  spread:
    infection:
      from: susceptible
      to: unaware
      probability: min(1, was(spread_unaware * count(unaware) + spread_aware * count(aware or advanced)))
    births: {entrants: birth_rate * was(count(true)), to: susceptible}
  progression:
    progression: {from: [unaware, aware], to: advanced, probability: {unaware: p_advance_unaware, aware: p_advance_aware}}
  testing:
    testing:
      to: {susceptible: susceptible, unaware: aware}
      people: tests_by_year
      priority: (targeting > 0 and unaware) or (targeting < 0 and susceptible)
      cost: test_price
      category: testing
  recovery:  # Its place in the order is assumed.
    recovery: {from: [unaware, aware], to: susceptible, probability: {unaware: p_recover_unaware, aware: p_recover_aware}}
  treatment:
    treatment: {from: advanced, to: in_treatment, people: treatments_by_year, cost: treatment_price, category: treatment}
  response:  # Section 6.
    cure: {from: in_treatment, to: susceptible, probability: 0.6}
    hidden_remission: {from: in_treatment, to: unaware, probability: 0.3}
    remission: {from: in_treatment, to: aware, probability: 0.1}
  disease_death:
    disease_death: {from: advanced, to: dead_of_disease, probability: p_disease_death}
  ageing:
    ageing: {to: {just_vaccinated: vaccinated_1, vaccinated_1: vaccinated_2, vaccinated_2: vaccinated_3}, probability: 1}
  death:
    death: {to: dead, probability: p_death}

outcomes:  # Each of the dead of the disease has a weight of -8.
  cases: {label: People in stage 1 or 2, level: unaware or aware or advanced, plot: true}
  disease_deaths: {events: disease_death, plot: true}
  years_dead: {events: disease_death, amount: cycles - cycle}
  living_score: {level: weight}
  summed_score: {cumulative: living_score}
  final_score: {value: living_score - 8 * disease_deaths}
  mean_score: {value: (summed_score - 8 * years_dead) / cycles}
  final_objective: {label: Objective in the last year, value: final_score - comparator(final_score)}
  mean_objective: {label: Objective averaged over the years, value: mean_score - comparator(mean_score)}
headline: mean_objective

strategies:
  Do nothing: {}
  Vaccinate 70%: {set: {coverage: 0.7}}
  Published policy: {set: {vaccines: 8596646, treatments: 16716, tests: 2314346}}  # Table 2.

optimization:  # A static policy: the same in every year.
  decisions:
    vaccines: {bounds: [0, budget / vaccine_price]}
    treatments: {bounds: [0, budget / treatment_price]}
    tests: {bounds: [0, budget / test_price]}
  maximize: mean_objective
  constraints:
    budget: {each_year: cost <= budget}

scenarios:
  budget-1: {set: {budget: 1e6}, strategies: {Published policy: {set: {vaccines: 172, treatments: 5, tests: 23613}}}}
  budget-5: {set: {budget: 5e6}, strategies: {Published policy: {set: {vaccines: 170, treatments: 16, tests: 121417}}}}
  budget-10: {set: {budget: 10e6}, strategies: {Published policy: {set: {vaccines: 164, treatments: 156, tests: 218431}}}}
  budget-50: {set: {budget: 50e6}, strategies: {Published policy: {set: {vaccines: 164, treatments: 5048, tests: 240031}}}}
  budget-100: {set: {budget: 100e6}, strategies: {Published policy: {set: {vaccines: 65, treatments: 11254, tests: 249053}}}}
  budget-500: {set: {budget: 500e6}, strategies: {Published policy: {set: {vaccines: 3514414, treatments: 16750, tests: 1242568}}}}
  final-year: {optimization: {maximize: final_objective}, headline: final_objective}
  dynamic:  # Planned at the start, year by year.
    optimization: &dynamic
      decisions:
        vaccines_by_year: {bounds: [0, budget / vaccine_price]}
        treatments_by_year: {bounds: [0, budget / treatment_price]}
        tests_by_year: {bounds: [0, budget / test_price]}
  feedback: {optimization: {<<: *dynamic, feedback: true}}  # Planned again each year of a stochastic run.
  against-70-percent:  # Section 7.1: the best plan within what vaccinating 70% spends in each year, and its gain over that.
    set: {budget: 8e9}  # Only a bound on the search.
    strategies: {Do nothing: null}
    optimization: {<<: *dynamic, strategy: Published policy, constraints: {budget: {each_year: cost <= comparator(cost)}}}
  published-dynamic:  # Table 3.
    strategies:
      Published policy:
        set:
          vaccines_by_year: [0, 0, 0, 1303e3, 2773e3, 7123e3, 7760e3, 7931e3, 6010e3, 8270e3,
                             8536e3, 5825e3, 6118e3, 9446e3, 5961e3, 3318e3, 11111e3, 11111e3, 11106e3, 11111e3]
          treatments_by_year: [124995, 76765, 124995, 86493, 53351, 7578, 3612, 4396, 3981, 1285,
                               3580, 5471, 18673, 259, 40545, 71113, 0, 0, 0, 0]
          tests_by_year: [1e3, 9647e3, 1e3, 4769e3, 8089e3, 7456e3, 6817e3, 6274e3, 10680e3, 6133e3,
                          5077e3, 10797e3, 7499e3, 3692e3, 3478e3, 3309e3, 0, 0, 11e3, 0]
  perfect-targeting: {set: {targeting: 1}}
  worst-targeting: {set: {targeting: -1}}
  five-years: {time: {cycles: 5}}
  # Assumed: a thousandth of the people and the budget, with the same force of infection.
  small-population: {set: {people: 118500, budget: 1e6, spread_unaware: 7e-6, spread_aware: 7e-9},
    strategies: {Published policy: {set: {vaccines: 8597, treatments: 16, tests: 2314}}}}
  # Section 7.2. It prints 0.006 and 0.005 under the symbols for the response to treatment. Assumed: they are the
  # chances of recovery. It has no published static policy, so the HPV policy's shares of the budget stand in.
  # Its vaccine gives immunity to only some, but for longer. The rest stay susceptible, and may be vaccinated again.
  hiv:
    parameters:
      vaccine_efficacy: {label: Share of the vaccinated who become immune, value: 0.5, range: [0.25, 0.75],
        basis: published, source: "Parvin 2010, section 7.2, gives the range"}
      p_waning: {label: Immunity ends in each year after the third, value: 0.1, basis: assumed,
        source: The paper says only that it lasts longer than against HPV}
    definitions:
      exposure: min(1, was(spread_unaware * count(unaware) + spread_aware * count(aware or advanced)))
    transitions:
      waning: {waning: {probability: p_waning}}
      spread:
        infection:
          from: [susceptible, just_vaccinated]
          probability: exposure * (1 if susceptible else 1 - vaccine_efficacy)
        no_immunity: {from: just_vaccinated, to: susceptible, probability: (1 - exposure) * (1 - vaccine_efficacy)}
    set: {spread_unaware: 5e-10, spread_aware: 5e-12, p_advance_unaware: 0.0005, p_advance_aware: 0.0003,
          p_recover_unaware: 0.006, p_recover_aware: 0.005, vaccine_price: 150, treatment_price: 2500, test_price: 200}
    strategies: {Published policy: {set: {vaccines: 5157987, treatments: 53491, tests: 462869}}}
