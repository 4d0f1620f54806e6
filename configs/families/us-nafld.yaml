# US families in which NAFLD clusters, after Xiao's thesis, chapter 5. Copy this file for another population or
# another inherited risk. Ages and gaps are in years; shares run from 0 to 1.
#
# Published: as printed in the source. Fitted: summarized from the source's table. Assumed: no source.

demography:
  # Fitted: National Survey of Family Growth (NSFG) 2013-2015, father's age less mother's. Drawn as a normal.
  partner_age_gap: {mean: 3.2, sd: 4.8}

  # Fitted: NSFG 2013-2015, mothers aged 40-44. Drawn as a gamma; a younger mother's births must fit her life so far.
  age_at_first_birth: {mean: 25.5, sd: 6.5}

  # Fitted: NSFG 2013-2015, first to second birth. Drawn as nine months plus a gamma.
  birth_interval: {mean: 3.8, sd: 2.65}

  # Assumed: the youngest and oldest that a parent can be at a birth.
  mother_age_at_birth: {youngest: 15, oldest: 49}
  father_age_at_birth: {youngest: 15, oldest: 69}

  # Current Population Survey, June 2018, women from each age to the next. `childless` is published. The mean for
  # mothers is fitted; a mother has one child plus a Poisson number. Assumed: the last row holds for all older women.
  children_ever_born:
    15: {childless: 0.969, mean_for_mothers: 1.47}
    20: {childless: 0.786, mean_for_mothers: 1.46}
    25: {childless: 0.542, mean_for_mothers: 1.84}
    30: {childless: 0.336, mean_for_mothers: 2.11}
    35: {childless: 0.200, mean_for_mothers: 2.33}
    40: {childless: 0.150, mean_for_mothers: 2.40}
    45: {childless: 0.154, mean_for_mothers: 2.37}

  # Fitted: US death rates of 2015 (Alarid-Escudero et al. 2023). The share alive at each age, joined by straight
  # lines. Assumed: no one outlives the last age.
  survival:
    female: {0: 1, 1: 0.995, 40: 0.976, 60: 0.913, 70: 0.828, 80: 0.647, 90: 0.311, 95: 0.137, 100: 0.034}
    male: {0: 1, 1: 0.994, 40: 0.956, 60: 0.858, 70: 0.733, 80: 0.514, 90: 0.197, 95: 0.074, 100: 0.015}

  # Fitted: US Census Bureau, residents in 2021, from each age to the next. `share` is the band's part of the
  # population, which the network is steered toward and compared with; `female` is the share of the band.
  population:
    0: {share: 0.118, female: 0.489}
    10: {share: 0.130, female: 0.488}
    20: {share: 0.132, female: 0.491}
    30: {share: 0.137, female: 0.495}
    40: {share: 0.123, female: 0.499}
    50: {share: 0.128, female: 0.504}
    60: {share: 0.119, female: 0.519}
    70: {share: 0.076, female: 0.540}
    80: {share: 0.030, female: 0.586}
    90: {share: 0.007, female: 0.681}

  # Assumed. A family stops growing at this size, so that there are many families to compute standard errors from.
  largest_family: 500

targets:
  # Without the condition; with it, but not advanced; with its advanced form (here, fibrosis F3-F4).
  levels: [none, nafld, advanced]

  # Published: Xiao's thesis, Table 5.2. The share with the condition, advanced or not, from each age to the next.
  prevalence: {0: 0.2243, 40: 0.2653, 50: 0.2740, 60: 0.2890, 70: 0.3399}

  # Published: Xiao's thesis, Table 5.2. Shares of the pooled first-degree relatives of everyone at the second level
  # (`early`) and at the third (`advanced`). `affected` counts both of those levels.
  relatives_of_early: {affected: 0.588, advanced: 0.059}
  relatives_of_advanced: {affected: 0.703, advanced: 0.156}

  # Published: Xiao's thesis, section 5.1, US cohort. Reported beside the result and never fitted; it may be left out.
  check_advanced_among_relatives_of_unaffected: 0.013
