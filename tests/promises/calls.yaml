# The calls that record.py makes of a release, from within that release's folder. Each holds `function` and its keywords.

# The tables and columns that these give are part of the surface.
columns:
  run: {function: run, model: models/care.yaml, solver: individual, individuals: true}
  run of a population: {function: run, model: models/population.yaml}
  psa: {function: psa, model: models/care.yaml, solver: individual, draws: 20}
  tornado: {function: tornado, model: models/care.yaml, outcome: deaths}
  scenarios: {function: scenarios, model: models/care.yaml}
  subgroups: {function: subgroups, model: models/care.yaml}
  two-way: {function: two_way, model: models/care.yaml, x: price, y: ratio, points: 2}
  threshold: {function: threshold, model: models/care.yaml, parameter: price}
  sweep: {function: sweep, model: models/care.yaml, over: {price: [500, 900]}}
  budget: {function: budget, model: models/population.yaml, limit: 1000000}
  optimize: {function: optimize, model: models/care.yaml}
  calibrate: {function: calibrate, model: models/care.yaml, fits: 2}
  story: {function: story, model: models/care.yaml}
  cea: {function: cea, source: folders/psa-cohort, people_per_year: 100, trial: [attendance], trial_sizes: [50]}
  families: {function: families, people: 1000, method: search}
  check: {function: check, model: models/care.yaml}
  list: {function: list_models}
  parameters: {function: parameter_table, model: models/care.yaml}

# Each of these writes the results folder of its name. A PSA's folder holds its checkpoint.
folders:
  run: {function: run, model: models/care.yaml, solver: individual, patients: 200, individuals: true}
  psa-cohort: {function: psa, model: models/care.yaml, draws: 100, wtp: [30000, 50000]}
  psa-individual: {function: psa, model: models/toy.yaml, draws: 50, patients: 500, seed: 7, wtp: [1000]}
  tornado: {function: tornado, model: models/care.yaml}
  scenarios: {function: scenarios, model: models/care.yaml}
  calibrate: {function: calibrate, model: models/care.yaml, fits: 3}
  optimize: {function: optimize, model: models/care.yaml}
  cea: {function: cea, source: folders/psa-cohort, wtp: [30000]}
