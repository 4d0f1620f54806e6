# Alarid-Escudero et al. 2023. The test names the life table's file.
name: Age-dependent cohort
solver: cohort
time: {cycle: 1 year, cycles: 75}
counting:
  weights: 1 / 3 if point == 0 or point == cycles else 2 / 3 if mod(point, 2) == 1 else 4 / 3
  weigh_one_offs: true
discount: {costs: 0.03, effects: 0.03}

tables:
  mortality: {by: [age], values: {0: 0}, after: hold}

cohort: {age: 25}
states:
  health: {levels: [healthy, sick, sicker, dead], dead: dead}

transitions:
  survival:
    death: {to: dead, rate: {healthy: mortality, sick: 3 * mortality, sicker: 10 * mortality}, cost: 2000}
  course:
    onset: {from: healthy, to: sick, rate: 0.15, cost: 1000, qaly_loss: 0.01}
    recovery: {from: sick, to: healthy, probability: 1 - exp(-0.5)}
    worsening: {from: sick, to: sicker, probability: 1 - exp(-0.105)}

costs:
  care: {healthy: 2000, sick: 4000, sicker: 15000}
utility: {healthy: 1, sick: 0.75, sicker: 0.5}

treatments:
  a: {cost: {sick: 12000, sicker: 12000}, utility: {sick: 0.2}}
  b: {cost: {sick: 13000, sicker: 13000}, effects: {worsening: {hazard_ratio: 0.6}}}

strategies:
  Standard of care: {}
  A: {treatments: [a]}
  B: {treatments: [b]}
  AB: {treatments: [a, b]}
