# An example of a counterfactual analysis: the years as they were, against the same years without their interventions.
name: Opioid use in four made-up counties
description: >
  Misuse, disorder, medication, remission and overdose, month by month for six years. Two counties hand out naloxone
  and two widen access to medication, each for a window of time. One does both and one does neither.
caveat: Every input is illustrative. This model estimates nothing about any real place or program.
time: {cycle: 1 month, cycles: 72, start: 2018-01-01}
counting: half
discount: {costs: 0.03, effects: 0.03}
willingness_to_pay: 100000

parameters:  # Rates are per year.
  intervening: 0
  onset: &assumed {label: Misuse begins, value: 0.012, range: [0.009, 0.015], distribution: gamma, basis: assumed,
    source: Illustrative}
  quitting: {<<: *assumed, label: Misuse ends, value: 0.25, range: [0.1875, 0.3125]}
  escalation: {<<: *assumed, label: Misuse becomes a disorder, value: 0.08, range: [0.06, 0.1]}
  starting: {<<: *assumed, label: Medication begins, value: 0.2, range: [0.15, 0.25]}
  dropping_out: {<<: *assumed, label: Medication is dropped, value: 0.8, range: [0.6, 1]}
  remitting: {<<: *assumed, label: Remission on medication, value: 0.3, range: [0.225, 0.375]}
  remitting_alone: {<<: *assumed, label: Remission without it, value: 0.06, range: [0.045, 0.075]}
  relapsing: {<<: *assumed, label: Relapse, value: 0.12, range: [0.09, 0.15]}
  overdosing: {<<: *assumed, label: Overdose in a disorder, value: 0.1, range: [0.075, 0.125]}
  fatality: {<<: *assumed, label: Share of overdoses that kill, value: 0.12, range: [0.09, 0.15], distribution: beta}
  naloxone_effect: {<<: *assumed, label: Fatality with naloxone against without, value: 0.7, range: [0.525, 0.875],
    explore: true}
  access_effect: {<<: *assumed, label: Starts with wider access against without, value: 2, range: [1.5, 2.5], explore: true}
  cost_medication: {<<: *assumed, label: Yearly cost of medication, value: 6000, range: [4500, 7500]}
  cost_overdose: {<<: *assumed, label: Cost of an overdose, value: 5000, range: [3750, 6250]}
  cost_program: {<<: *assumed, label: Yearly cost of a program for each resident, value: 4, range: [3, 5]}
  other_death: {label: Other death, value: 0.009, basis: assumed, source: Illustrative}

tables:
  overdose_risk:
    label: Overdose against the rate in a disorder
    by: [use]
    values: {no_use: 0, misuse: 0.1, disorder: 1, medication: 0.35, remission: 0}
    basis: assumed
    source: Illustrative

cohort: {population: 1000000, size: 1000000}

states:
  county:
    levels: [north, east, south, west]
    start: {north: 0.4, east: 0.25, south: 0.2, west: rest}
  use:
    levels: [no_use, misuse, disorder, medication, remission, dead]
    dead: [dead]
    start: {misuse: 0.04, disorder: 0.016, medication: 0.004, remission: 0.015, no_use: rest}

definitions:
  naloxone:
    north: intervening and '2020-01-01' <= date < '2022-07-01'
    east: intervening and '2021-01-01' <= date < '2023-01-01'
  wider_access:
    north: intervening and '2020-07-01' <= date < '2023-07-01'
    south: intervening and '2019-07-01' <= date < '2021-07-01'
  deadly: fatality * (naloxone_effect if naloxone else 1)

transitions:
  harm:
    fatal_overdose: {to: dead, rate: overdosing * overdose_risk * deadly, cost: cost_overdose, category: overdoses}
    death: {to: dead, rate: other_death}
    overdose:
      to: {misuse: misuse, disorder: disorder, medication: medication}
      rate: overdosing * overdose_risk * (1 - deadly)
      cost: cost_overdose
      category: overdoses
  course:
    onset: {from: no_use, to: misuse, rate: onset}
    quitting: {from: misuse, to: no_use, rate: quitting}
    escalation: {from: misuse, to: disorder, rate: escalation}
    remission: {from: [disorder, medication], to: remission, rate: {disorder: remitting_alone, medication: remitting}}
    dropping_out: {from: medication, to: disorder, rate: dropping_out}
    relapse: {from: remission, to: disorder, rate: relapsing}
    starting: {from: disorder, to: medication, rate: starting * (access_effect if wider_access else 1)}

costs:
  treatment: {medication: cost_medication}
  programs: cost_program * (naloxone + wider_access)
utility: {no_use: 0.9, misuse: 0.85, disorder: 0.65, medication: 0.77, remission: 0.85}  # Illustrative.

outcomes:
  overdose_deaths: {events: fatal_overdose, plot: true}
  nonfatal_overdoses: {events: overdose}
  on_medication: {label: People on medication, level: medication, plot: true}
  deaths_north: {events: fatal_overdose, when: north}
  deaths_east: {events: fatal_overdose, when: east}
  deaths_south: {events: fatal_overdose, when: south}
  deaths_west: {events: fatal_overdose, when: west}
  deaths_averted: {value: comparator(overdose_deaths) - overdose_deaths}
  deaths_averted_north: {value: comparator(deaths_north) - deaths_north}
  deaths_averted_east: {value: comparator(deaths_east) - deaths_east}
  deaths_averted_south: {value: comparator(deaths_south) - deaths_south}
  deaths_averted_west: {value: comparator(deaths_west) - deaths_west}

strategies:
  Without the interventions: {}
  With the interventions: {set: {intervening: 1}}

subgroups: {North: north, East: east, South: south, West: west}
