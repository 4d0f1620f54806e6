# The American Gastroenterological Association's Clinical Care Pathway against usual care, in type 2 diabetes.
# Xiao's thesis (Georgia Tech), chapter 4. docs/studies/nafld.md sets its results beside the published ones.
include: [liver/natural-history.yaml, liver/care.yaml]

name: NAFLD screening in type 2 diabetes
description: >
  Every three years: FIB-4, then VCTE, then MRE or biopsy, and lifelong drugs for those found with fibrosis of F2
  or worse. In both strategies some are also found by chance. Costs are 2023 US dollars.
time: {cycle: 1 year, cycles: 50}
counting: start
discount: {costs: 0.03, effects: 0.03}
willingness_to_pay: 100000

parameters:
  start_age: {label: Age at the start, value: 50, basis: published, source: &methods "Xiao, section 4.2"}
  share_female: {label: Share of women, value: 0.508, basis: published, source: *methods}
  screening_interval: {label: Years between screens, value: 3, basis: published, source: *methods, explore: [1, 10, 1]}
  # The table prints 8.8% for the high prevalence, and rounds the gamma scale of 0.054 to 0.05.
  prevalence: {label: Prevalence of NAFLD, value: 0.654, range: [0.491, 0.818],
    distribution: {family: beta, alpha: 20.47, beta: 10.58}, basis: published, source: &thesis "Xiao, Table 4.1", explore: true}
  nash_share: {label: Share of NAFLD that is NASH, value: 0.78, range: [0.585, 0.975],
    distribution: {family: beta, alpha: 13.03, beta: 3.37}, basis: published, source: *thesis}
  progression_factor: {label: Relative risk of progression in diabetes, value: 3.32, range: [2.49, 4.15],
    distribution: {family: gamma, shape: 60.87, scale: 0.054}, basis: published, source: *thesis, explore: true}

  # The thesis's fitted distributions of the scores are in an appendix that is not available. These stand in.
  stage_correlation: {label: Correlation of stiffness with stage, value: 0.7,
    basis: assumed, source: &accuracy "Chosen to give the AUROC for F3 or worse in Mózes 2022"}
  fib4_correlation: {label: Correlation of FIB-4 with stage, value: 0.5, basis: assumed, source: *accuracy}
  score_shift: {label: Change in each log score when the stage changes, value: 0.0999,
    basis: fitted, source: "To the pathway's screening and treatment costs, by microsim calibrate nafld"}
  score_noise: {label: SD of the three-yearly change in each log score, value: 0.05,
    basis: assumed, source: No published value}

tables:
  stage_share:
    label: Share of the cohort in each stage, at the published prevalence
    by: [stage]
    values: {-1: 0.133, 0: 0.134, 1: 0.125, 2: 0.112, 3: 0.097, 4: 0.052}  # -1 is NAFL.
    basis: published
    source: *methods

cohort: {size: 1000000, age: start_age}

definitions:
  # A change in prevalence scales every stage. The published stages total 65.3% beside a prevalence of 65.4%.
  scale: prevalence / 0.654
  # F0 and F4 always count as NASH. If all of F1-F3 are not enough for its share, people move from NAFL to F0.
  share_staged: stage_share(1) + stage_share(2) + stage_share(3)
  nash_needed: nash_share * 0.653 - stage_share(0) - stage_share(4)
  moved_to_f0: max(0, nash_needed - share_staged)
  stage_number: {F1: 1, F2: 2, F3: 3, F4: 4, DCC: 5, HCC: 5}
  drift: score_shift * ((stage_number > last_stage) - (stage_number < last_stage))

attributes:
  fib4:
    label: FIB-4
    distribution:
      family: empirical
      percentiles: {0: 0.37, 1: 0.51, 5: 0.63, 10: 0.70, 25: 0.91, 50: 1.24, 75: 1.57, 90: 2.21, 95: 2.55, 99: 4.66,
                    100: 9.65}
    update: {every: 3 years, to: fib4 * exp(drift + score_noise * normal())}
    basis: assumed
    source: &nhanes NHANES 2017-2020, weighted, 872 adults aged 50-79 with diabetes
  lsm:
    label: Liver stiffness (kPa)
    distribution:
      family: empirical
      percentiles: {0: 2.2, 1: 2.7, 5: 3.6, 10: 4.0, 25: 4.6, 50: 6.1, 75: 8.4, 90: 13.0, 95: 15.9, 99: 33.3, 100: 75}
    update: {every: 3 years, to: lsm * exp(drift + score_noise * normal())}
    basis: assumed
    source: *nhanes
  last_stage:
    label: Stage when the scores last changed
    start: stage_number
    update: {every: 3 years, to: stage_number}

correlations:
  - {between: [fib4, lsm], rank: 0.11}  # In the same NHANES adults.

states:
  sex:
    start: {female: share_female, male: rest}
  liver:
    start:
      no_nafld: rest
      NAFL: scale * (stage_share(-1) - moved_to_f0)
      F0: scale * (stage_share(0) + moved_to_f0)
      F1: scale * stage_share(1)
      F2: scale * stage_share(2)
      F3: scale * stage_share(3)
      F4: scale * stage_share(4)
    ordered_by:
      - {attribute: lsm, correlation: stage_correlation}
      - {attribute: fib4, correlation: fib4_correlation}
  activity:
    start: {NASH: "min(1, max(0, nash_needed) / share_staged) if staged else (F0 or F4)", no_NASH: rest}

pathways:
  clinical_care_pathway: {every: screening_interval years}

strategies:
  Usual care: {pathways: [chance_detection]}
  Clinical Care Pathway: {pathways: [clinical_care_pathway, chance_detection]}

subgroups:
  Women: female
  Men: male
  F2-F4 at the start: significant_fibrosis
  Milder or no disease at the start: not significant_fibrosis

scenarios:
  # The thesis's six.
  age-40: {label: Starting at age 40, set: {start_age: 40}, time: {cycles: 60}}
  age-60: {label: Starting at age 60, set: {start_age: 60}, time: {cycles: 40}}
  age-70: {label: Starting at age 70, set: {start_age: 70}, time: {cycles: 30}}
  pioglitazone: {label: Pioglitazone for all, set: {share_pioglitazone: 1, share_semaglutide: 0}}
  semaglutide: {label: Semaglutide for all, set: {share_pioglitazone: 0, share_semaglutide: 1}}
  combined: {label: Both drugs for all, set: {share_pioglitazone: 0, share_semaglutide: 0}}

  age-weighted:  # Many would prefer this reading of the utilities, although it does not give the thesis's QALYs.
    label: All utilities weighted by age
    definitions: {full_health: age_weight}

  # The general population, untreated, as in the NAFLD Simulator. Choose with --set start_stage=3 --set start_age=60.
  general-population: &general
    label: General population
    solver: cohort
    parameters:
      start_stage: {label: Fibrosis stage at the start, value: 0, basis: assumed}
      start_age: 49
      share_female: 0.66
      progression_factor: 1
    states:
      liver:
        ordered_by: null
        start: {F0: start_stage == 0, F1: start_stage == 1, F2: start_stage == 2, F3: start_stage == 3, F4: start_stage == 4}
      activity: {start: {NASH: 0.3 if staged else (F0 or F4), no_NASH: rest}}
    strategies: {Usual care: {pathways: []}, Clinical Care Pathway: null}
  simulator-F0: {<<: *general, label: General population at F0, set: {start_stage: 0}}
  simulator-F1: {<<: *general, label: General population at F1, set: {start_stage: 1}}
  simulator-F2: {<<: *general, label: General population at F2, set: {start_stage: 2}}
  simulator-F3: {<<: *general, label: General population at F3, set: {start_stage: 3}}
  simulator-F4: {<<: *general, label: General population at F4, set: {start_stage: 4}}

  # Drugs with phase 3 results, each as the only drug. Crude odds ratios and list prices, from abstracts and news.
  resmetirom:
    label: Resmetirom for all
    parameters:
      drug_price: {label: Yearly price of resmetirom, value: 47400, basis: published, source: "List price, 2024"}
      drug_resolution: {value: 3.97, basis: published, source: "MAESTRO-NASH, 100 mg, week 52: 29.9% against 9.7%"}
      drug_regression: {value: 2.11, basis: published, source: "MAESTRO-NASH, 100 mg, week 52: 25.9% against 14.2%"}
      drug_disutility: &disutility {value: 0.01, basis: assumed, source: As for the thesis's drugs}
    treatments: &new_drug
      new_drug:
        cost: drug_price
        utility: -drug_disutility * full_health
        effects:
          regression: {odds_ratio: drug_regression}
          remission: {odds_ratio: drug_regression}
          resolution: {odds_ratio: drug_resolution}
          early_resolution: {odds_ratio: drug_resolution}
    pathways: &to_new_drug
      chance_detection: &only {routes: {work_up: {split: {new_drug: 1}}, both: null}}
      clinical_care_pathway: *only
  semaglutide-2.4:
    label: Semaglutide 2.4 mg for all
    parameters:
      drug_price: {label: Yearly price of semaglutide 2.4 mg, value: 17585, basis: published, source: "List price, 2025"}
      drug_resolution: {value: 3.25, basis: published, source: "ESSENCE, week 72: 62.9% against 34.3%"}
      drug_regression: {value: 2.02, basis: published, source: "ESSENCE, week 72: 36.8% against 22.4%"}
      drug_disutility: *disutility
    treatments: *new_drug
    pathways: *to_new_drug

  elf:
    label: The ELF blood test in place of VCTE
    labels: {elf: ELF}
    parameters:
      cost_elf: {label: Cost of ELF, value: 175, range: [131, 219], distribution: gamma, basis: assumed,
        source: No published price}
      elf_sensitivity: {label: Sensitivity of ELF for F2 or worse, value: 0.55, basis: published, source: Vali 2020}
      elf_specificity: {label: Specificity of ELF, value: 0.90, basis: published, source: Vali 2020}
    tests:
      elf: {cost: cost_elf, category: screening, detects: significant_fibrosis, sensitivity: elf_sensitivity,
            specificity: elf_specificity}
    pathways:
      clinical_care_pathway: {routes: {fib4: {indeterminate: elf}, vcte: null, elf: {positive: hepatologist}}}

  fib4-by-age:  # The base case gives 50-year-olds the scores of people aged about 65, as the thesis does.
    label: FIB-4 rises with age
    parameters:
      fib4_at_50: {label: Median FIB-4 at 50, value: 0.86, basis: fitted, source: &survey NHANES 2017-2020 adults with diabetes}
      fib4_rise: {label: Yearly rise in log FIB-4, value: 0.028, basis: fitted, source: *survey}
    definitions:
      fib4_now: fib4 * (fib4_at_50 / 1.24 * exp(fib4_rise * (age - 50)))
    tests:
      fib4: {results: {low: fib4_now < fib4_low, high: "fib4_now > max(fib4_high, fib4_low)", indeterminate: rest}}

  vcte-cap:  # A million people share a limited number of scans. Those who get none wait for the next round.
    label: Limited VCTE for a million people
    parameters:
      vcte_capacity: {label: VCTE scans a year, value: 150000, basis: assumed, source: Illustrative}
    cohort: {population: 1000000, size: 200000}
    tests: {vcte: {capacity: vcte_capacity}}

# The three fitted inputs, each fitted in turn to targets of its own. targets.csv holds the Simulator's results
# (Chhatwal 2022) and two of the pathway's costs (Xiao, section 4.3).
calibration:
  parameters: {p_f4_hcc: [0.0062, 0.0378], non_liver_factor: [0.3, 1.2], score_shift: [0, 0.3]}
  target_file: liver/targets.csv
  starts: 3
