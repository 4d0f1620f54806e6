# An open population with an infection, a budget and a test of limited capacity.
name: An infection and a budget
solver: cohort
time: {cycle: 3 months, cycles: 12}
counting: {at: start}
willingness_to_pay: 20000
parameters: {funds: 0}
cohort: {population: 50000}
states:
  health: {levels: [well, mild, severe, dead], dead: dead, start: {mild: 0.08, severe: 0.02, well: rest}}
budgets:
  programme: {per_year: funds, carry_over: true, whole: true}
transitions:
  care:
    cure: {from: [mild, severe], to: well, cost: 3000, budget: programme, reserve: funds / 100, priority: severe}
  surgery:
    operation: {from: severe, to: mild, people: 20, probability: 0.5, cost: 9000}
  course:
    infection: {from: well, to: mild, rate: 0.2 * share(mild or severe)}
    worsening: {to: {mild: severe}, rate: 0.1}
    death: {to: dead, rate: 0.01 + 0.1 * severe}
  births:
    birth: {entrants: 500 * cycle_length, to: well}
utility: {well: 1, mild: 0.9, severe: 0.6}
tests:
  swab: {cost: 5, detects: mild, sensitivity: 0.9, specificity: 1, capacity: 1000}
pathways:
  survey: {start: swab, every: 1 year, uptake: 0.1}
outcomes:
  infections: {events: infection}
strategies:
  No programme: {}
  Programme: {pathways: survey, set: {funds: 2_000_000}}
