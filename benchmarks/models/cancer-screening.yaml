# Rare events in monthly cycles from 40 to 100, under 20 strategies that differ only in their schedule.
# ../yardsticks.cpp holds the same model as `screening` (month by month) and `screening-events` (one natural history).
name: Schedules for cancer screening
caveat: A benchmark. Every input, including each number written in an expression, is assumed. Not for decisions.
time: {cycle: 1 month, cycles: 720}
counting: start
discount: {costs: 3%, effects: 3%}
willingness_to_pay: 100000

parameters:
  onset_at_40: {value: 0.0006, range: [0.0005, 0.0007], distribution: gamma, basis: assumed}
  progression_rate: {value: 0.35, range: [0.25, 0.45], distribution: gamma, basis: assumed}
  test_sensitivity: {value: 0.85, range: [0.78, 0.92], distribution: beta, basis: assumed}
  test_specificity: {value: 0.93, range: [0.91, 0.95], distribution: beta, basis: assumed}
  attendance: {value: 0.8, range: [0.7, 0.9], distribution: beta, basis: assumed}
  first_age: {value: 50, basis: assumed}
  last_age: {value: 75, basis: assumed}
  interval: {value: 2, basis: assumed}

cohort: {size: 1000000, age: 40}

states:
  cancer: {levels: [well, early, late, early_found, late_found, dead], dead: dead}

transitions:
  course:
    onset: {from: well, to: early, rate: onset_at_40 * exp(0.045 * (age - 40))}
    progression: {from: early, to: late, rate: progression_rate}
    early_symptoms: {from: early, to: early_found, rate: 0.12, cost: 30000}
    late_symptoms: {from: late, to: late_found, rate: 0.8, cost: 70000}
    early_death: {from: early_found, to: dead, rate: 0.015}
    late_death: {from: late_found, to: dead, rate: 0.25}
  ageing:
    other_death: {to: dead, rate: 0.0012 * exp(0.09 * (age - 40))}

tests:
  scan: {cost: 100, detects: early or late, sensitivity: test_sensitivity, specificity: test_specificity}
  biopsy: {cost: 600, results: {early_stage: early, late_stage: late, clear: rest}}

pathways:
  screening:
    every: 1 year
    eligible: (well or early or late) and cycle >= 12 * (first_age - 40) and cycle <= 12 * (last_age - 40) and mod(cycle - 12 * (first_age - 40), 12 * interval) == 0
    uptake: attendance
    start: scan
    routes:
      scan: {positive: biopsy}
      biopsy: {early_stage: early_surgery, late_stage: late_surgery}
      early_surgery: {cost: 30000, to: early_found}
      late_surgery: {cost: 70000, to: late_found}

costs:
  care: {early_found: 1500, late_found: 20000}
utility: {well: 0.9, early: 0.9, late: 0.9, early_found: 0.85, late_found: 0.65}

strategies:
  No screening: {}
  From 45 every 1: {pathways: screening, set: {first_age: 45, interval: 1}}
  From 45 every 2: {pathways: screening, set: {first_age: 45, interval: 2}}
  From 45 every 3: {pathways: screening, set: {first_age: 45, interval: 3}}
  From 45 every 5: {pathways: screening, set: {first_age: 45, interval: 5}}
  From 45 every 10: {pathways: screening, set: {first_age: 45, interval: 10}}
  From 50 every 1: {pathways: screening, set: {first_age: 50, interval: 1}}
  From 50 every 2: {pathways: screening, set: {first_age: 50, interval: 2}}
  From 50 every 3: {pathways: screening, set: {first_age: 50, interval: 3}}
  From 50 every 5: {pathways: screening, set: {first_age: 50, interval: 5}}
  From 50 every 10: {pathways: screening, set: {first_age: 50, interval: 10}}
  From 55 every 1: {pathways: screening, set: {first_age: 55, interval: 1}}
  From 55 every 2: {pathways: screening, set: {first_age: 55, interval: 2}}
  From 55 every 3: {pathways: screening, set: {first_age: 55, interval: 3}}
  From 55 every 5: {pathways: screening, set: {first_age: 55, interval: 5}}
  From 55 every 10: {pathways: screening, set: {first_age: 55, interval: 10}}
  From 60 every 1: {pathways: screening, set: {first_age: 60, interval: 1}}
  From 60 every 2: {pathways: screening, set: {first_age: 60, interval: 2}}
  From 60 every 3: {pathways: screening, set: {first_age: 60, interval: 3}}
  From 60 every 5: {pathways: screening, set: {first_age: 60, interval: 5}}
