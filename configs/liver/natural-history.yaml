# The natural history of non-alcoholic fatty liver disease, with its costs and utilities. Other files include it
# and add a cohort, a time horizon and strategies.
#
# Natural history: the NAFLD Simulator (Chhatwal et al., JAMA Netw Open 2022;5(9):e2230426, eTable 1).
# Costs (2023 US dollars) and utilities: Xiao's thesis (Georgia Tech), Table 4.1.
# The Simulator's ranges serve the tornado only. The PSA draws what Table 4.1 gives a distribution.

parameters:
  # Annual probabilities.
  p_onset: {label: NAFL develops, value: 0.024, range: [0.018, 0.03],
    distribution: {family: beta, alpha: 62.94, beta: 2578.37}, basis: published, source: &thesis "Xiao, Table 4.1"}
  p_nafl_f0: {label: NAFL to F0, value: 0.1438, range: [0.1095, 0.1848],
    basis: published, source: &simulator "Chhatwal 2022, eTable 1"}
  p_f0_nafl: {label: F0 to NAFL, value: 0.1, range: [0.06, 0.14], basis: published, source: *simulator}
  p_f0_f1: {label: F0 to F1, value: 0.1336, range: [0.1, 0.17], basis: published, source: *simulator}
  p_f1_f2: {label: F1 to F2, value: 0.1352, range: [0.1, 0.17], basis: published, source: *simulator}
  p_f2_f3: {label: F2 to F3, value: 0.1413, range: [0.1, 0.18], basis: published, source: *simulator}
  p_f3_f4: {label: F3 to F4, value: 0.142, range: [0.1, 0.18], basis: published, source: *simulator}
  p_regression: {label: Regression from F1-F3, value: 0.081, range: [0.0593, 0.1095],
    basis: published, source: *simulator}
  p_f4_f3: {label: F4 to F3, value: 0.1428, range: [0.086, 0.1861], basis: published, source: *simulator}
  p_f3_hcc: {label: F3 with NASH to HCC, value: 0.0004, range: [0.0003, 0.0005], basis: published, source: *simulator}
  p_f4_dcc: {label: F4 to decompensation, value: 0.0411, range: [0.041, 0.0795], basis: published, source: *simulator}
  p_f4_hcc: {label: F4 to HCC, value: 0.01025, range: [0.0062, 0.0378],
    basis: fitted, source: "To the Simulator's own HCC, by microsim calibrate nafld. It prints 0.0141, with this range"}
  p_dcc_hcc: {label: Decompensation to HCC, value: 0.0711, range: [0.0529, 0.0864],
    basis: published, source: *simulator}
  p_dcc_transplant: {label: Transplant when decompensated, value: 0.023, range: [0.0173, 0.0288],
    basis: published, source: *simulator}
  p_hcc_transplant: {label: Transplant in HCC, value: 0.04, range: [0.03, 0.05], basis: published, source: *simulator}
  p_resolution: {label: NASH resolves, value: 0.08, basis: published, source: *thesis}
  p_relapse: {label: NASH relapses, value: 0.05, basis: published, source: *thesis}
  progression_factor: {label: Relative risk of progression, value: 1,
    basis: published, source: "The general population; Chhatwal 2022"}

  # Death: annual probabilities, and each milder stage's hazard as a share of the next one's.
  p_liver_death_dcc: {label: Liver death when decompensated, value: 0.0858, basis: published, source: *simulator}
  p_liver_death_hcc: {label: Liver death in HCC, value: 0.486, basis: published, source: *simulator}
  p_transplant_death_dcc: {label: Death after a transplant for DCC, value: 0.1046, basis: published, source: *simulator}
  p_transplant_death_hcc: {label: Death after a transplant for HCC, value: 0.1232, basis: published, source: *simulator}
  liver_hazard_f4: {label: Liver hazard of F4 against DCC, value: 0.4959, basis: published, source: *simulator}
  p_other_death_dcc: {label: Extra non-liver death at 49 in DCC, value: 0.0526, basis: published, source: *simulator}
  p_other_death_hcc: {label: Extra non-liver death at 49 in HCC, value: 0.08, basis: published, source: *simulator}
  other_hazard_f4: {label: Non-liver hazard of F4 against DCC, value: 0.4821, basis: published, source: *simulator}
  other_hazard_f3: {label: Non-liver hazard of F3 against F4, value: 0.4957, basis: published, source: *simulator}
  other_hazard_f2: {label: Non-liver hazard of F2 against F3, value: 0.4931, basis: published, source: *simulator}
  other_hazard_f1: {label: Non-liver hazard of F1 against F2, value: 0.4936, basis: published, source: *simulator}
  other_hazard_f0: {label: Non-liver hazard of F0 against F1, value: 0.5117, basis: published, source: *simulator}
  non_liver_factor: {label: Factor on the extra non-liver hazard, value: 0.6195,
    basis: fitted, source: "To the Simulator's own results, by microsim calibrate nafld"}

  utility_mild: {label: Utility of NAFL to F2, value: 0.86, range: [0.77, 0.95],
    distribution: {family: beta, alpha: 48.28, beta: 7.46}, basis: published, source: *thesis}
  utility_f3: {label: Utility of F3, value: 0.8, range: [0.72, 0.88],
    distribution: {family: beta, alpha: 75.86, beta: 18.59}, basis: published, source: *thesis}
  utility_f4: {label: Utility of F4, value: 0.78, range: [0.7, 0.86],
    distribution: {family: beta, alpha: 79.4, beta: 22.03}, basis: published, source: *thesis}
  utility_dcc: {label: Utility when decompensated, value: 0.67, range: [0.6, 0.74],
    distribution: {family: beta, alpha: 115.32, beta: 56.53}, basis: published, source: *thesis}
  utility_hcc: {label: Utility of HCC, value: 0.59, range: [0.53, 0.65],
    distribution: {family: beta, alpha: 151.54, beta: 105.15}, basis: published, source: *thesis}
  utility_transplant: {label: Utility in the year of a transplant, value: 0.67, range: [0.6, 0.74],
    distribution: {family: beta, alpha: 115.32, beta: 56.54}, basis: published, source: *thesis}
  utility_after_transplant: {label: Utility in later years after a transplant, value: 0.68, range: [0.61, 0.75],
    distribution: {family: beta, alpha: 115.17, beta: 53.93}, basis: published, source: *thesis}

  cost_nafl: {label: Yearly cost of NAFL, value: 1027, range: [770, 1284],
    distribution: {family: gamma, shape: 60.72, scale: 16.77}, basis: published, source: *thesis}
  cost_f0: {label: Yearly cost of F0, value: 929, range: [697, 1161],
    distribution: {family: gamma, shape: 60.97, scale: 15.11}, basis: published, source: *thesis}
  cost_f1: {label: Yearly cost of F1, value: 513, range: [385, 641],
    distribution: {family: gamma, shape: 61.08, scale: 8.33}, basis: published, source: *thesis}
  cost_f2: {label: Yearly cost of F2, value: 588, range: [441, 735],
    distribution: {family: gamma, shape: 60.84, scale: 9.58}, basis: published, source: *thesis}
  cost_f3: {label: Yearly cost of F3, value: 3378, range: [2533, 4222],
    distribution: {family: gamma, shape: 60.83, scale: 55.06}, basis: published, source: *thesis}
  cost_f4: {label: Yearly cost of F4, value: 7509, range: [5632, 9387],
    distribution: {family: gamma, shape: 60.82, scale: 122.43}, basis: published, source: *thesis}
  cost_dcc: {label: Yearly cost when decompensated, value: 17014, range: [12761, 21268],
    distribution: {family: gamma, shape: 60.84, scale: 277.33}, basis: published, source: *thesis}
  cost_hcc: {label: Yearly cost of HCC, value: 46869, range: [35152, 58586],
    distribution: {family: gamma, shape: 60.84, scale: 763.93}, basis: published, source: *thesis}
  cost_transplant: {label: Cost in the year of a transplant, value: 200771, range: [150578, 250963],
    distribution: {family: gamma, shape: 60.84, scale: 3272.53}, basis: published, source: *thesis}
  cost_after_transplant: {label: Yearly cost after a transplant, value: 16561, range: [12421, 20701],
    distribution: {family: gamma, shape: 60.84, scale: 269.91}, basis: published, source: *thesis}

tables:
  life_table:
    label: Annual probability of death
    by: [sex, age]
    file: ../tables/us-life-table-2013.csv
    after: hold
    basis: published
    source: NCHS, United States life table 2013, as tabulated in the R package survival (survexp.us)
  age_weight:
    label: Quality of life by sex and age
    by: [sex, age]
    keys: [0, 30, 40, 50, 60, 70, 80]
    values:
      female: [0.913, 0.893, 0.863, 0.837, 0.811, 0.771, 0.724]
      male: [0.928, 0.918, 0.887, 0.861, 0.840, 0.802, 0.782]
    after: hold
    basis: published
    source: *thesis

states:
  sex:
    levels: [female, male]
  liver:
    levels: [no_nafld, NAFL, F0, F1, F2, F3, F4, DCC, HCC,
             transplant_for_DCC, transplant_for_HCC, after_DCC, after_HCC, dead]
    dead: [dead]
  activity:  # It is read only in F1-F3. F0 and F4 always count as NASH, and NAFL or a healthy liver never does.
    levels: [NASH, no_NASH]

definitions:
  staged: F1 or F2 or F3
  significant_fibrosis: F2 or F3 or F4
  hazard_dcc: -log(1 - p_other_death_dcc)
  hazard_hcc: -log(1 - p_other_death_hcc)
  hazard_f3: hazard_dcc * other_hazard_f4 * other_hazard_f3
  extra_hazard:
    F0: hazard_f3 * other_hazard_f2 * other_hazard_f1 * other_hazard_f0
    F1: hazard_f3 * other_hazard_f2 * other_hazard_f1
    F2: hazard_f3 * other_hazard_f2
    F3: hazard_f3
    F4: hazard_dcc * other_hazard_f4
    DCC: hazard_dcc
    transplant_for_DCC: hazard_dcc
    after_DCC: hazard_dcc
    HCC: hazard_hcc
    transplant_for_HCC: hazard_hcc
    after_HCC: hazard_hcc
  # The utility of someone without NAFLD, and what a drug's disutility is a share of. It is not weighted by age: that
  # reading of the thesis was chosen because it gives the published QALYs.
  full_health: 1
  stage_weight:
    no_nafld: 1
    NAFL: utility_mild
    F0: utility_mild
    F1: utility_mild
    F2: utility_mild
    F3: utility_f3
    F4: utility_f4
    DCC: utility_dcc
    HCC: utility_hcc
    transplant_for_DCC: utility_transplant
    transplant_for_HCC: utility_transplant
    after_DCC: utility_after_transplant
    after_HCC: utility_after_transplant

transitions:
  death:  # Three competing hazards.
    background_death: {to: dead, annual_probability: life_table}
    non_liver_death: {to: dead, rate: non_liver_factor * extra_hazard * life_table / life_table(49)}
    liver_death:
      to: dead
      rate:
        F4: -log(1 - p_liver_death_dcc) * liver_hazard_f4
        DCC: -log(1 - p_liver_death_dcc)
        HCC: -log(1 - p_liver_death_hcc)
        transplant_for_DCC: -log(1 - p_transplant_death_dcc)
        transplant_for_HCC: -log(1 - p_transplant_death_hcc)
  activity:  # NASH may flip in the same year as the stage changes, independently.
    resolution: {from: NASH, to: no_NASH, when: staged, probability: p_resolution}
    relapse: {from: no_NASH, to: NASH, when: staged, probability: p_relapse}
  stage:  # By NASH as it was at the start of the year.
    onset: {from: no_nafld, to: NAFL, probability: p_onset}
    carcinoma:
      to: HCC
      from: [F3, F4, DCC]
      probability: {F3: p_f3_hcc if was(NASH) else 0, F4: p_f4_hcc, DCC: p_dcc_hcc}
    decompensation: {from: F4, to: DCC, probability: p_f4_dcc}
    transplant:
      to: {DCC: transplant_for_DCC, HCC: transplant_for_HCC}
      probability: {DCC: p_dcc_transplant, HCC: p_hcc_transplant}
    recovery: {to: {transplant_for_DCC: after_DCC, transplant_for_HCC: after_HCC}, probability: 1}
    steatohepatitis: {from: NAFL, to: [F0, NASH], probability: progression_factor * p_nafl_f0}
    first_fibrosis: {from: F0, to: [F1, NASH], probability: progression_factor * p_f0_f1}
    progression:
      to: {F1: F2, F2: F3, F3: [F4, NASH]}
      when: was(NASH)
      probability:
        F1: progression_factor * p_f1_f2
        F2: progression_factor * p_f2_f3
        F3: progression_factor * p_f3_f4
    regression:
      to: {F1: [F0, NASH], F2: F1, F3: F2, F4: [F3, NASH]}
      when: was(NASH) or not F1
      probability: p_f4_f3 if F4 else p_regression
    remission: {from: F1, to: [NAFL, no_NASH], when: not was(NASH), probability: p_regression}
    early_resolution: {from: F0, to: [NAFL, no_NASH], probability: p_f0_nafl, gives_way: true}

costs:
  management:
    NAFL: cost_nafl
    F0: cost_f0
    F1: cost_f1
    F2: cost_f2
    F3: cost_f3
    F4: cost_f4
    DCC: cost_dcc
    HCC: cost_hcc
    transplant_for_DCC: cost_transplant
    transplant_for_HCC: cost_transplant
    after_DCC: cost_after_transplant
    after_HCC: cost_after_transplant

utility: stage_weight * (full_health if no_nafld else age_weight)

outcomes:
  decompensated_cirrhosis: {events: decompensation}
  hepatocellular_carcinoma: {events: carcinoma}
  liver_deaths: {events: liver_death}
  non_liver_deaths: {label: Non-liver deaths above background, events: non_liver_death}

labels:
  liver: Stage of liver disease
  activity: Steatohepatitis
  no_nafld: No NAFLD
  DCC: Decompensated cirrhosis
  HCC: Hepatocellular carcinoma
  transplant_for_DCC: Transplant for cirrhosis
  transplant_for_HCC: Transplant for carcinoma
  after_DCC: After a transplant for cirrhosis
  after_HCC: After a transplant for carcinoma
  non_liver_death: non-liver death
  management: Care of liver disease
