# Hepatitis C: progression, death, cure and utilities, from Li 2015 (thesis, University of Washington).
# Probabilities are quarterly. The ranges are published; the distributions fitted to them are assumed.

parameters:
  p_clearance: {label: Spontaneous clearance from F0, value: 0.003, range: [0.0018, 0.0043],
    distribution: beta, basis: published, source: &table "Li 2015, Table 4.1"}
  p_decompensation: {label: F4 to decompensation, value: 0.0102, range: [0.0076, 0.0127],
    distribution: beta, basis: published, source: *table}
  p_carcinoma: {label: F4 or decompensation to HCC, value: 0.005, range: [0.0043, 0.0076],
    distribution: {family: beta, fit: value}, basis: published, source: *table}
  p_transplant_dc: {label: Transplant when decompensated, value: 0.0127, range: [0, 0.1199],
    distribution: beta, basis: published, source: *table}
  p_transplant_hcc: {label: Transplant in HCC, value: 0.0398, range: [0.0127, 0.1199],
    distribution: {family: beta, fit: value}, basis: published, source: *table}
  p_death_dc: {label: Death when decompensated, value: 0.0725, range: [0.0315, 0.0953],
    distribution: beta, basis: published, source: *table}
  # The table's lower figure for later years of HCC, 0.0694, is not used: the thesis has one HCC state.
  p_death_hcc: {label: Death in HCC, value: 0.2726, range: [0.195, 0.3313],
    distribution: beta, basis: published, source: *table}
  p_death_transplant: {label: Death at a transplant, value: 0.037, range: [0.0353, 0.0398],
    distribution: beta, basis: published, source: *table}
  hazard_ratio: {label: Death in chronic infection against background, value: 3.12, range: [1.76, 5.53],
    distribution: lognormal, basis: published, source: *table}
  cured_factor: {label: Factor on that hazard after a cure, value: 0.9, range: [0.3, 1],
    basis: published, source: *table}
  drug_price: {label: Price of a course, value: 47250, range: [37800, 94500],
    distribution: {family: gamma, fit: value}, explore: true, basis: published, source: *table}
  utility_moderate: {label: Utility of F2-F3, value: 0.85, range: [0.66, 1],
    distribution: beta, basis: published, source: *table}
  utility_cirrhosis: {label: Utility of F4, value: 0.79, range: [0.46, 1],
    distribution: beta, basis: published, source: *table}
  utility_failure: {label: Utility of decompensation and HCC, value: 0.72, range: [0.257, 0.913],
    distribution: beta, basis: published, source: *table}
  utility_transplant: {label: Utility with a transplant, value: 0.825, range: [0.636, 1],
    distribution: beta, basis: published, source: *table}
  utility_mild: {label: Utility of F0-F1, value: 0.98, range: [0.70, 1], basis: published, source: *table}
  p_death_later: {label: Death after a transplant, value: 0.0127, basis: published, source: *table}
  p_cure: {label: A course cures, value: 0.9643, basis: published, source: "Li 2015, Table 4.1, over genotypes"}

tables:  # A key of 0 under `male` is for women, and 1 for men.
  infected_people:
    label: People with hepatitis C
    by: [male, age]
    keys: [40, 50, 60]
    values: {0: [365550, 549716, 144492], 1: [463300, 1094026, 399016]}
    after: hold
    basis: published
    source: Li 2015, Table 4.2
  stage_mix:  # As printed, the rows total 0.99 to 1.01.
    label: Share of the infected in each stage
    by: [male, age, stage]
    keys: [0, 1, 2, 3, 4]
    values:
      0:
        40: [0.30896, 0.34474, 0.19052, 0.12526, 0.03052]
        50: [0.22164, 0.32582, 0.23418, 0.15418, 0.06418]
        60: [0.11413, 0.25413, 0.27431, 0.22156, 0.13587]
      1:
        40: [0.28827, 0.34478, 0.20087, 0.13043, 0.03565]
        50: [0.15800, 0.28733, 0.26400, 0.19333, 0.09800]
        60: [0.05316, 0.16053, 0.25895, 0.28684, 0.24631]
    after: hold
    basis: published
    source: Li 2015, Table 4.2; each band's two rows, weighted by the white and black populations
  p_progression:
    label: Progression by one stage
    by: [male, age]
    keys: [40, 50, 60]
    values: {0: [0.0076, 0.0153, 0.0287], 1: [0.0127, 0.0315, 0.0543]}
    after: hold  # Assumed: the thesis gives nothing past 69.
    basis: published
    source: *table

definitions:
  fibrosis: F0 or F1 or F2 or F3 or F4
  cured: R1 or R2 or R3
  liver_utility:
    H: 1
    F0: utility_mild
    F1: utility_mild
    R1: utility_mild
    F2: utility_moderate
    F3: utility_moderate
    R2: utility_moderate
    F4: utility_cirrhosis
    R3: utility_cirrhosis
    DC: utility_failure
    HCC: utility_failure
    LT: utility_transplant
    ALT: utility_transplant
  p_death:  # A model that includes this file defines `background`.
    H: background
    fibrosis: min(1, hazard_ratio * background)
    cured: min(1, cured_factor * hazard_ratio * background)
    DC: p_death_dc
    HCC: p_death_hcc
    LT: p_death_transplant
    ALT: p_death_later
