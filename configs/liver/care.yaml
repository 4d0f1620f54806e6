# Finding and treating liver fibrosis: scores, tests and drugs, from Xiao's thesis (Georgia Tech), chapter 4.
# Costs are 2023 US dollars. It goes with natural-history.yaml.

parameters:
  fib4_low: {label: FIB-4 below which screening stops, value: 1.3,
    basis: published, source: &pathway "Xiao, section 4.2", explore: [0.8, 2.6]}
  fib4_high: {label: FIB-4 above which people are referred, value: 2.67, basis: published, source: *pathway}
  lsm_cut_off: {label: Stiffness from which people are referred (kPa), value: 8,
    basis: published, source: *pathway, explore: [6, 14]}
  p_chance_detection: {label: F2-F4 is found by chance in a year, value: 0.01, range: [0.005, 0.015],
    distribution: {family: beta, alpha: 14.89, beta: 1521.29}, basis: published, source: &thesis "Xiao, Table 4.1"}
  share_mre: {label: Share of referrals who have MRE, value: 0.75, range: [0.6, 0.9],
    distribution: {family: beta, alpha: 23.2, beta: 7.41}, basis: published, source: *thesis}
  mre_sensitivity: {label: Sensitivity of MRE, value: 0.732, range: [0.657, 0.873],
    distribution: {family: beta, alpha: 46.83, beta: 15.01}, basis: published, source: *thesis}
  mre_specificity: {label: Specificity of MRE, value: 0.907, range: [0.85, 0.957],
    distribution: {family: beta, alpha: 101.81, beta: 10.28}, basis: published, source: *thesis}

  # The table prints MRE's gamma scale for FIB-4, and 525 for the low cost of the work-up. Both are mended here.
  cost_liver_function: {label: Cost of a liver function test, value: 35, basis: published, source: *thesis}
  cost_fib4: {label: Cost of FIB-4, value: 53, range: [40, 66],
    distribution: {family: gamma, shape: 63.22, scale: 0.83}, basis: published, source: *thesis}
  cost_vcte: {label: Cost of VCTE, value: 447, range: [335, 559],
    distribution: {family: gamma, shape: 60.56, scale: 7.32}, basis: published, source: *thesis}
  cost_mre: {label: Cost of MRE, value: 1373, range: [1030, 1716],
    distribution: {family: gamma, shape: 60.93, scale: 22.35}, basis: published, source: *thesis}
  cost_biopsy: {label: Cost of a biopsy, value: 6299, range: [4724, 7874],
    distribution: {family: gamma, shape: 60.82, scale: 102.71}, basis: published, source: *thesis}
  cost_work_up: {label: Cost of ruling out other causes, value: 727, range: [545, 909],
    distribution: {family: gamma, shape: 60.67, scale: 11.88}, basis: published, source: *thesis}

  share_pioglitazone: {label: Share on pioglitazone alone, value: 0.5,
    basis: published, source: &regimens "Xiao, section 4.2"}
  share_semaglutide: {label: Share on semaglutide alone, value: 0.25, basis: published, source: *regimens}
  cost_pioglitazone: {label: Yearly cost of pioglitazone, value: 64, range: [48, 80],
    distribution: {family: gamma, shape: 60.84, scale: 1.04}, basis: published, source: *thesis}
  cost_semaglutide: {label: Yearly cost of semaglutide, value: 10649, range: [7987, 13311],
    distribution: {family: gamma, shape: 60.85, scale: 173.55}, basis: published, source: *thesis, explore: [0, 20000]}
  disutility_pioglitazone: {label: Disutility of pioglitazone, value: 0.01, range: [0.005, 0.015],
    distribution: {family: beta, alpha: 14.89, beta: 1521.29}, basis: published, source: *thesis}
  disutility_semaglutide: {label: Disutility of semaglutide, value: 0.01, range: [0.005, 0.015],
    distribution: {family: beta, alpha: 14.89, beta: 1521.29}, basis: published, source: *thesis}

  # The table rounds the gamma scales of the regression odds ratios to two places. They stand as printed.
  pioglitazone_resolution: {label: Pioglitazone's odds ratio for resolution, value: 4.44, range: [1.83, 10.78],
    distribution: {family: gamma, shape: 4.55, scale: 1.12}, basis: published, source: *thesis, explore: true}
  pioglitazone_regression: {label: Pioglitazone's odds ratio for regression, value: 1.83, range: [1.19, 2.8],
    distribution: {family: gamma, shape: 20.8, scale: 0.09}, basis: published, source: *thesis, explore: true}
  semaglutide_resolution: {label: Semaglutide's odds ratio for resolution, value: 6.66, range: [3.22, 13.74],
    distribution: {family: gamma, shape: 7.01, scale: 1.04}, basis: published, source: *thesis}
  semaglutide_regression: {label: Semaglutide's odds ratio for regression, value: 1.55, range: [0.82, 2.93],
    distribution: {family: gamma, shape: 9.19, scale: 0.18}, basis: published, source: *thesis}

definitions:
  compensated: no_nafld or NAFL or F0 or staged or F4

tests:
  fib4:
    cost: cost_fib4
    category: screening
    results: {low: fib4 < fib4_low, high: "fib4 > max(fib4_high, fib4_low)", indeterminate: rest}
  vcte: {cost: cost_vcte, category: screening, positive: lsm >= lsm_cut_off}
  mre:
    cost: cost_mre
    category: screening
    detects: significant_fibrosis
    sensitivity: mre_sensitivity
    specificity: mre_specificity
  biopsy: {cost: cost_biopsy, category: screening, detects: significant_fibrosis, sensitivity: 1, specificity: 1}

# Lifelong. Taken together, pioglitazone's odds ratio holds for regression and semaglutide's for resolution.
treatments:
  pioglitazone:
    cost: cost_pioglitazone
    utility: -disutility_pioglitazone * full_health
    effects:
      regression: &pioglitazone_regression {odds_ratio: pioglitazone_regression}
      remission: *pioglitazone_regression
      resolution: &pioglitazone_resolution {odds_ratio: 1 if semaglutide else pioglitazone_resolution}
      early_resolution: *pioglitazone_resolution
  semaglutide:
    cost: cost_semaglutide
    utility: -disutility_semaglutide * full_health
    effects:
      regression: &semaglutide_regression {odds_ratio: 1 if pioglitazone else semaglutide_regression}
      remission: *semaglutide_regression
      resolution: &semaglutide_resolution {odds_ratio: semaglutide_resolution}
      early_resolution: *semaglutide_resolution

pathways:
  chance_detection:
    every: 1 year
    eligible: significant_fibrosis and not treated
    uptake: p_chance_detection
    start: liver_function
    routes:
      liver_function: {cost: cost_liver_function, category: screening, next: work_up}
      work_up: &work_up
        cost: cost_work_up
        category: screening
        split: {pioglitazone: share_pioglitazone, semaglutide: share_semaglutide, both: rest}
      both: &both {start: [pioglitazone, semaglutide]}
  clinical_care_pathway:
    eligible: compensated and not treated
    start: fib4
    routes:
      fib4: {indeterminate: vcte, high: hepatologist}
      vcte: {positive: hepatologist}
      hepatologist: {split: {mre: share_mre, biopsy: rest}}
      mre: {positive: work_up}
      biopsy: {positive: work_up}
      work_up: *work_up
      both: *both

outcomes:
  true_positives: {label: True positives of screening, events: [mre.positive, biopsy.positive], when: significant_fibrosis}
  false_positives: {label: False positives of screening, events: mre.positive, when: not significant_fibrosis}
  people_treated: {events: work_up}

labels:
  fib4: FIB-4
  vcte: VCTE
  mre: MRE
  liver_function: Liver function test
  work_up: Work-up
  both: Both drugs
  chance_detection: detection by chance
  clinical_care_pathway: the Clinical Care Pathway
  screening: Screening and diagnosis
  treatment: Drugs
