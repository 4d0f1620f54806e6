# Combination therapy for HIV: Briggs, Claxton and Sculpher 2006, exercise 2.5.
name: HIV
solver: cohort
time: {cycle: 1 year, cycles: 20}
counting: end
discount: {costs: 6%, effects: 0}
measure: life_years
willingness_to_pay: 10000

parameters:
  relative_risk: {value: 0.509, range: [0.365, 0.71], distribution: lognormal}

cohort: {size: 100000}
states:
  stage: {levels: [A, B, C, dead], dead: dead}

transitions:
  course:
    progression:
      matrix:
        holds: counts
        values:
          A: [1251, 350, 116, 17]
          B: [0, 731, 512, 15]
          C: [0, 0, 1312, 437]

costs:
  direct: {A: 1701, B: 1774, C: 6948}
  community: {A: 1055, B: 1278, C: 2059}
  zidovudine: 2278
perspectives:
  health_service: [direct, zidovudine, treatment]

treatments:
  lamivudine: {cost: 2086.5, duration: 2 years, effects: {progression: {risk_ratio: relative_risk}}}

strategies:
  Monotherapy: {}
  Combination: {treatments: lamivudine}
