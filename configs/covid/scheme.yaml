# What the two COVID-19 models share: Xiao's thesis (Georgia Tech), chapters 2 and 3. A cycle is a day, and every
# move of a day starts from the same numbers, as in an Euler step.
#
# The tables are the nation's; `where` picks another place. Rt is fitted to deaths reported by The New York Times.
# Doses are monthly totals from the CDC (for states, by way of Our World in Data), divided by the days in the month.
solver: cohort
counting: start

parameters:
  latent_days: {label: Days from infection to infectiousness, value: 5.5, basis: published, source: &thesis "Xiao, Table 3.1"}
  infectious_days: {label: Days infectious, value: 10, basis: published, source: *thesis}
  susceptibility_1: {label: Susceptibility after one dose, value: 0.54, basis: published, source: *thesis}
  susceptibility_2: {label: Susceptibility after two doses, value: 0.08, basis: published, source: *thesis}
  fatality_1: {label: Fatality after one dose against none, value: 0.52, basis: published, source: *thesis}
  fatality_2: {label: Fatality after two doses against none, value: 0.63, basis: published, source: *thesis}

tables:
  first_doses: &doses
    label: First doses a day
    by: [date]
    file: doses.csv
    where: {location: United States}
    column: first_doses
    before: 0
    after: hold
    basis: published
    source: CDC, monthly totals
  second_doses: {<<: *doses, label: Second doses a day, column: second_doses}
  booster_doses: {<<: *doses, label: Boosters a day, column: booster_doses}

# Susceptible, exposed, infectious and recovered, each with 0, 1 or 2 doses.
states:
  health:
    levels: [S0, S1, S2, E0, E1, E2, I0, I1, I2, R0, R1, R2, dead]
    dead: [dead]

definitions:
  infectious: I0 or I1 or I2
  protection_from_death: {I0: 1, I1: fatality_1, I2: fatality_2}

# A model that includes this file defines `force_of_infection`, `susceptibility` and `fatality`.
transitions:
  day:
    covid_death: {from: [I0, I1, I2], to: dead, probability: fatality * protection_from_death / infectious_days}
    recovery: {to: {I0: R0, I1: R1, I2: R2}, probability: (1 - fatality * protection_from_death) / infectious_days}
    infection: {to: {S0: E0, S1: E1, S2: E2}, probability: susceptibility * force_of_infection}
    onset: {to: {E0: I0, E1: I1, E2: I2}, probability: 1 / latent_days}

outcomes:
  deaths: {label: Deaths, events: covid_death, plot: true}

calibration:
  parameters: {first_infections: [3000, 10000], rt: [0.5, 6]}
  targets:
    deaths: {column: new_deaths, daily: {smooth: 7}, scenario: history}  # Give the file with --targets.

labels:
  S0: Susceptible, unvaccinated
  S1: Susceptible, one dose
  S2: Susceptible, two doses
  E0: Exposed, unvaccinated
  E1: Exposed, one dose
  E2: Exposed, two doses
  I0: Infectious, unvaccinated
  I1: Infectious, one dose
  I2: Infectious, two doses
  R0: Recovered, unvaccinated
  R1: Recovered, one dose
  R2: Recovered, two doses
