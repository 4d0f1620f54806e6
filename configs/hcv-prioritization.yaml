# Whom to treat first for hepatitis C under a yearly budget, after the user guide to a published spreadsheet.
# docs/studies/hcv-prioritization.md explains the outputs.
include: hepatitis/inputs.yaml

name: Hepatitis C treatment prioritization
description: >
  A schedule gives the year from which each of 40 subgroups, five stages by eight age bands, may be treated.
  People join at 40 for 25 years, and everyone is followed until death.
caveat: >
  The spreadsheet's own inputs are not available. Every input here is a stand-in, so the results show the method
  and match no published figure.
solver: cohort
time: {cycle: 3 months, cycles: 340}
counting: start
discount: {costs: 0.03, effects: 0.03}
willingness_to_pay: 100000

parameters:
  yearly_budget: {label: Yearly drug budget, value: 2.5e9, explore: [0, 15e9], basis: assumed}
  tolerance: {label: Share by which a year may overspend, value: 0.02, basis: assumed}
  mean_uptake: {label: Mean yearly rate of seeking treatment, value: 0.15, range: [0.1125, 0.1875], distribution: gamma,
    basis: assumed}
  uptake_ratio: {label: Uptake in F3-F4 against F0-F2, value: 2, range: [1.5, 2.5], distribution: lognormal, basis: assumed}
  eligible_share: {label: Share of the infected who are eligible, value: 0.5, range: [0.375, 0.625], distribution: beta,
    basis: assumed}
  black_share: {label: Share of the infected who are black, value: 0.25, basis: assumed}
  older_share: {label: Infected at 70-79 against 60-69, value: 0.3, basis: assumed}
  new_patients: {label: Eligible people who turn 40 each year, value: 20000, range: [15000, 25000], distribution: gamma,
    basis: assumed}
  final_share: {label: Share of the rest treated at year 25, value: 0.5, basis: assumed}
  stable_share: {label: Share of F0 who never progress, value: 0.242, basis: published, source: &liu "Liu 2011, Table 1"}
  care_factor: {label: Factor on the costs of care, value: 1, range: [0.75, 1.25], distribution: gamma, basis: assumed}

tables:
  schedule:
    label: Year from which a subgroup is treated
    by: [liver, age]
    keys: [40, 45, 50, 55, 60, 65, 70, 75]
    values:
      F4: &never [25, 25, 25, 25, 25, 25, 25, 25]
      F3: *never
      F2: *never
      F1: *never
      F0: *never
  late_progression:
    label: Six-month progression from 70
    by: [male, age]
    keys: [70, 80]
    values: {0: [0.0741, 0.0997], 1: [0.1397, 0.1397]}
    after: hold
    basis: published
    source: *liu
  life_table:
    label: Annual probability of death
    by: [group, age]
    file: tables/us-life-table-2010-by-race.csv
    basis: published
    source: NCHS, United States life tables 2010, as tabulated in the R package survival (survexp.usr)
  care:
    label: Yearly cost of care
    by: [liver]
    values: {H: 0, F0: 800, F1: 800, F2: 800, F3: 2000, F4: 2500, R1: 400, R2: 700, R3: 1200, DC: 30000, HCC: 45000,
             LT: 400000, ALT: 40000}
    basis: assumed

cohort:
  population: >
    eligible_share * (infected_people(0, 40) + infected_people(1, 40) + infected_people(0, 50) + infected_people(1, 50)
    + (1 + older_share) * (infected_people(0, 60) + infected_people(1, 60)))
  age: {from: 40, to: 79.75, step: 0.25, weight: infected_of_age * (older_share if age >= 70 else 1)}
  size: 200000

definitions:
  male: white_men or black_men
  infected_of_age: infected_people(0, age) + infected_people(1, age)
  share_male: infected_people(1, age) / infected_of_age
  mix_total: >
    stage_mix(male, age, 0) + stage_mix(male, age, 1) + stage_mix(male, age, 2) + stage_mix(male, age, 3)
    + stage_mix(male, age, 4)
  background: 1 - (1 - life_table) ** 0.25
  waiting: fibrosis and age < 80
  advanced_share: count(waiting and (F3 or F4)) / max(1, count(waiting))
  uptake: mean_uptake / (1 - advanced_share + uptake_ratio * advanced_share)
  # Priority may begin within a quarter.
  open_share: min(1, max(0, (time - schedule) / cycle_length + 1))
  seeks_treatment: >
    open_share * (1 - exp(-cycle_length * uptake_ratio * uptake) if F3 or F4 else 1 - exp(-cycle_length * uptake))

states:
  group:
    levels: [white_men, white_women, black_men, black_women]
    start:
      white_men: share_male * (1 - black_share)
      black_men: share_male * black_share
      black_women: (1 - share_male) * black_share
      white_women: rest
  liver:
    levels: [F0, F1, F2, F3, F4, H, R1, R2, R3, DC, HCC, LT, ALT, dead]
    dead: [dead]
    start:
      F0: rest
      F1: stage_mix(male, age, 1) / mix_total
      F2: stage_mix(male, age, 2) / mix_total
      F3: stage_mix(male, age, 3) / mix_total
      F4: stage_mix(male, age, 4) / mix_total
  course:
    levels: [progressor, non_progressor]
    start: {non_progressor: stable_share if F0 else 0, progressor: rest}

transitions:
  treatment:  # Those who are not cured go on waiting, and may be treated again.
    cure: &course
      to: {F0: [R1, progressor], F1: R1, F2: R2, F3: R2, F4: R3}
      when: time <= 25 and waiting
      probability: p_cure * (seeks_treatment if time < 25 else final_share)
      cost: drug_price
      category: drugs
    failure:
      <<: *course
      to: {F0: F0, F1: F1, F2: F2, F3: F3, F4: F4}
      probability: (1 - p_cure) * (seeks_treatment if time < 25 else final_share)
  death:
    death: {to: dead, probability: p_death if age < 99.75 else 1}
  course:
    progression:
      to: {F0: F1, F1: F2, F2: F3, F3: F4}
      when: progressor
      probability: p_progression if age < 70 else 1 - sqrt(1 - late_progression)
    clearance: {from: F0, to: [H, progressor], probability: p_clearance}
    decompensation: {from: F4, to: DC, probability: p_decompensation}
    carcinoma: {from: [F4, DC], to: HCC, probability: p_carcinoma}
    transplant: {from: [DC, HCC], to: LT, probability: {DC: p_transplant_dc, HCC: p_transplant_hcc}}
    recovery: {from: LT, to: ALT, probability: 1}
    turning_40: {entrants: new_patients * cycle_length, when: time < 25, age: 40}

costs:
  care: care_factor * care
utility: liver_utility

outcomes:
  untreated: {label: Eligible and untreated, level: waiting, until: 25 years, plot: true}
  untreated_cirrhosis: {label: Untreated with cirrhosis, level: waiting and F4, until: 25 years, plot: true}
  people_treated: {events: [cure, failure], plot: true}
  carcinomas: {events: carcinoma}
  decompensations: {events: decompensation}
  untreated_at_2: {level: waiting, until: 2 years}
  untreated_cirrhosis_at_2: {level: waiting and F4, until: 2 years}
  treated_by_2: {events: [cure, failure], until: 2 years}
  carcinomas_by_2: {events: carcinoma, until: 2 years}
  decompensations_by_2: {events: decompensation, until: 2 years}
  untreated_at_5: {level: waiting, until: 5 years}
  untreated_cirrhosis_at_5: {level: waiting and F4, until: 5 years}
  treated_by_5: {events: [cure, failure], until: 5 years}
  carcinomas_by_5: {events: carcinoma, until: 5 years}
  decompensations_by_5: {events: decompensation, until: 5 years}
  untreated_at_10: {level: waiting, until: 10 years}
  untreated_cirrhosis_at_10: {level: waiting and F4, until: 10 years}
  treated_by_10: {events: [cure, failure], until: 10 years}
  carcinomas_by_10: {events: carcinoma, until: 10 years}
  decompensations_by_10: {events: decompensation, until: 10 years}

# To compare a schedule of your own, add a strategy like the second: F4 first, each stage's ages from 40 to 75.
strategies:
  No one before year 25: {}
  One stage after another:  # It overspends in some years, which `optimize --method none` shows.
    set:
      schedule:
        - [0, 0, 0, 0, 0, 0, 0, 0]
        - [2, 2, 2, 2, 2, 2, 2, 2]
        - [7, 7, 7, 7, 7, 7, 7, 7]
        - [12, 12, 12, 12, 12, 12, 12, 12]
        - [17, 17, 17, 17, 17, 17, 17, 17]
  Everyone now: {set: {schedule: 0}}

optimization:
  strategy: One stage after another
  decisions:
    schedule: {bounds: [0, 25], step: 1}
  maximize: net_benefit
  constraints:
    drug budget: {each_year: drugs <= yearly_budget * (1 + tolerance), until: 25 years}

scenarios:
  first-come:  # Each quarter's share of the budget goes pro rata to all who seek treatment. Read "Everyone now".
    definitions:
      courses: yearly_budget * (1 + tolerance) * cycle_length / drug_price if time < 25 else count(true)
    transitions:
      treatment: {cure: {people: p_cure * courses}, failure: {people: (1 - p_cure) * courses}}
