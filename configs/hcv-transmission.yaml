# Hepatitis C transmission in Egypt: Abdullahi, Gazali and Ishaku 2020, in a form that conserves people.
# docs/studies/hcv-transmission.md lists the misprints that are mended here. The paper gives no ranges: those below
# are assumed, at 25% either way. Rates are per year. "Published" means printed in the paper, which itself assumes
# most of its rates.
name: Hepatitis C transmission in Egypt
description: >
  A is education and condoms, B is screening, C is screening and treatment, D is A with B, and E is A with C.
  The 20-year horizon is assumed.
solver: ode
time: {cycle: 1 year, cycles: 20}
discount: {costs: 0.05, effects: 0.05, continuous: true}
willingness_to_pay: 38400  # Three times the paper's GDP per head, $12,800.

parameters:
  # What a strategy turns on.
  educating: 0
  screening: 0
  treating: 0

  births: {label: Births a year, value: 1980000, basis: published, source: &paper "Abdullahi 2020, table of parameters"}
  mortality: {label: Background death, value: 0.014, basis: published, source: *paper}
  transmission: {label: Effective contact rate, value: 0.35, range: [0.2625, 0.4375], distribution: gamma, explore: true,
    basis: published, source: *paper}
  acute_infectiousness: {label: Infectiousness when acute and unaware, value: 0.3, range: [0.225, 0.375], distribution: gamma,
    basis: published, source: *paper}
  chronic_infectiousness: {label: Infectiousness when chronic and unaware, value: 0.4, range: [0.3, 0.5], distribution: gamma,
    basis: published, source: *paper}
  aware_acute_infectiousness: {label: Infectiousness when acute and aware, value: 0.3,
    basis: assumed, source: "The paper gives none"}
  aware_chronic_infectiousness: {label: Infectiousness when chronic and aware, value: 0.4,
    basis: assumed, source: "The paper gives none"}
  condom_efficacy: {label: Efficacy of condoms among the aware, value: 0.2, basis: published, source: *paper}
  counseling_efficacy: {label: Efficacy of counseling the aware, value: 0.7, range: [0.525, 0.875], distribution: beta,
    basis: published, source: *paper}
  protection: {label: Protection by education, value: 0.8, range: [0.6, 1], distribution: beta,
    basis: published, source: *paper}
  education_rate: {label: Education of the susceptible, value: 0.65, range: [0.4875, 0.8125], distribution: gamma,
    basis: published, source: *paper}
  born_educated: {label: Share educated from the start, value: 0.55, range: [0.4125, 0.6875], distribution: beta,
    basis: published, source: *paper}
  screen_acute: {label: Screening when acute, value: 0.05, range: [0.0375, 0.0625], distribution: gamma,
    basis: published, source: *paper}
  screen_chronic: {label: Screening when chronic, value: 0.3, range: [0.225, 0.375], distribution: gamma,
    basis: published, source: *paper}
  screen_cirrhosis: {label: Screening in cirrhosis, value: 0.6, range: [0.45, 0.75], distribution: gamma,
    basis: published, source: *paper}
  treat_acute: {label: Treatment when acute, value: 0.85, range: [0.6375, 1.0625], distribution: gamma,
    basis: published, source: *paper}
  treat_chronic: {label: Treatment when chronic, value: 0.75, range: [0.5625, 0.9375], distribution: gamma,
    basis: published, source: *paper}
  chronic_unaware: {label: Acute to chronic when unaware, value: 0.8, range: [0.6, 1], distribution: gamma,
    basis: published, source: *paper}
  chronic_aware: {label: Acute to chronic when aware, value: 0.45, basis: published, source: *paper}
  cirrhosis_unaware: {label: Chronic to cirrhosis when unaware, value: 0.3, range: [0.225, 0.375], distribution: gamma,
    basis: published, source: *paper}
  cirrhosis_aware: {label: Chronic to cirrhosis when aware, value: 0.1, basis: published, source: *paper}
  cost_education: {label: Cost of educating a person, value: 0.97, range: [0.7275, 1.2125], distribution: gamma,
    basis: published, source: &costs "Abdullahi 2020, table of costs"}
  cost_condoms: {label: Yearly cost of condoms, value: 2.5, range: [1.875, 3.125], distribution: gamma,
    basis: published, source: *costs}
  cost_running: {label: Yearly cost of running a program, value: 5000, basis: published, source: *costs}
  cost_screening: {label: Cost of finding a case, value: 42.3, range: [31.725, 52.875], distribution: gamma,
    basis: published, source: *costs}
  cost_acute: {label: Cost of treating an acute case, value: 20000, range: [15000, 25000], distribution: gamma,
    basis: published, source: *costs}
  cost_chronic: {label: Cost of treating a chronic case, value: 26338, range: [19753.5, 32922.5], distribution: gamma,
    basis: published, source: *costs}
  cost_cirrhosis: {label: Yearly cost of cirrhosis care, value: 27987, range: [20990.25, 34983.75],
    distribution: gamma, explore: [0, 35000], basis: published, source: *costs}

tables:
  disease_death:
    label: Death from hepatitis C
    by: [health]
    values: {Su: 0, Se: 0, Iu: 0.005, Ia: 0.002, Cu: 0.008, Ca: 0.0031, Xu: 0.035, Xa: 0.021}
    basis: published
    source: *paper
  quality:
    label: Utility
    by: [health]
    values: {Su: 1, Se: 1, Iu: 1, Ia: 0.94, Cu: 0.94, Ca: 0.82, Xu: 0.84, Xa: 0.74}
    basis: published
    source: Abdullahi 2020, Table 3
  condom_share:
    label: Share who use condoms
    by: [health]
    values: {Su: 0, Se: 0.55, Iu: 0, Ia: 0.65, Cu: 0, Ca: 0.75, Xu: 0, Xa: 0.9}
    basis: published
    source: *costs

cohort: {population: 90000000, size: 100000}

# Susceptible (uneducated or educated); acute, chronic and cirrhotic (each unaware or aware). Table 1, in millions.
states:
  health:
    levels: [Su, Se, Iu, Ia, Cu, Ca, Xu, Xa, dead]
    dead: [dead]
    start: {Su: rest, Se: 16.8 / 90, Iu: 3 / 90, Ia: 0.3 / 90, Cu: 1.8 / 90, Ca: 0.6 / 90, Xu: 0.2 / 90, Xa: 0.1 / 90}

definitions:
  care_taken: (1 - condom_efficacy) * (1 - counseling_efficacy)
  infectiousness:
    Iu: acute_infectiousness
    Cu: chronic_infectiousness
    Xu: 1
    Ia: care_taken * aware_acute_infectiousness
    Ca: care_taken * aware_chronic_infectiousness
    Xa: care_taken
  force_of_infection: transmission * total(infectiousness) / count(true)
  any_program: educating or screening

transitions:
  course:
    death: {to: dead, rate: mortality + disease_death}
    infection: {from: [Su, Se], to: Iu, rate: force_of_infection * (1 - protection * Se)}
    education: {from: Su, to: Se, rate: educating * education_rate, cost: cost_education, category: education}
    chronicity: {to: {Iu: Cu, Ia: Ca}, rate: {Iu: chronic_unaware, Ia: chronic_aware}}
    cirrhosis: {to: {Cu: Xu, Ca: Xa}, rate: {Cu: cirrhosis_unaware, Ca: cirrhosis_aware}}
    diagnosis:
      to: {Iu: Ia, Cu: Ca, Xu: Xa}
      rate: {Iu: screening * screen_acute, Cu: screening * screen_chronic, Xu: screening * screen_cirrhosis}
      cost: cost_screening
      category: screening
    cure:
      from: [Ia, Ca]
      to: Se
      rate: {Ia: treating * treat_acute, Ca: treating * treat_chronic}
      cost: {Ia: cost_acute, Ca: cost_chronic}
      category: treatment
    uneducated_births: {entrants: births * cycle_length * (1 - educating * born_educated), to: Su}
    educated_births:
      entrants: births * cycle_length * educating * born_educated
      to: Se
      cost: cost_education
      category: education

# Assumed: condom and running costs fall in A to E, cirrhosis care only in C and E, and nothing under None.
costs:
  condoms: any_program * cost_condoms * condom_share
  running: any_program * cost_running / count(true)
  cirrhosis_care: {Xa: treating * cost_cirrhosis}
utility: quality

outcomes:
  infected: {label: People infected, level: not (Su or Se), plot: true}
  infections: {label: New infections, events: infection, plot: true}

strategies:
  None: {}
  A: {set: {educating: 1}}
  B: {set: {screening: 1}}
  C: {set: {screening: 1, treating: 1}}
  D: {set: {educating: 1, screening: 1}}
  E: {set: {educating: 1, screening: 1, treating: 1}}

scenarios:
  no-cirrhosis-care: {set: {cost_cirrhosis: 0}}

labels:
  Su: Susceptible
  Se: Susceptible, educated
  Iu: Acute, unaware
  Ia: Acute, aware
  Cu: Chronic, unaware
  Ca: Chronic, aware
  Xu: Cirrhosis, unaware
  Xa: Cirrhosis, aware
