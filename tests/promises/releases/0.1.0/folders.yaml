# The results folders of microsim 0.1.0. Written by record.py.
calibrate:
  rows: {estimates: 1, fit: 3, fits: 3}
  exports: [results.xlsx, csv/estimates.csv, csv/fit.csv, csv/fits.csv, csv/inputs.csv]
  call: {function: calibrate, model: models/care.yaml, fits: 3}
cea:
  rows: {summary: 2, intervals: 12, ceac: 2, evpi: 1, evppi: 4, psa: 200}
  exports: [results.xlsx, csv/summary.csv, csv/intervals.csv, csv/ceac.csv, csv/evpi.csv, csv/evppi.csv, csv/psa.csv,
    csv/inputs.csv, r/cost.csv, r/effect.csv]
  call:
    function: cea
    source: folders/psa-cohort
    wtp: [30000]
optimize:
  rows: {policies: 3, decisions: 1, constraints: 4, neighbours: 2, summary: 3, outcomes: 66, budget: 84}
  exports: [results.xlsx, csv/policies.csv, csv/decisions.csv, csv/constraints.csv, csv/neighbours.csv, csv/summary.csv,
    csv/outcomes.csv, csv/budget.csv, csv/inputs.csv]
  call: {function: optimize, model: models/care.yaml}
psa-cohort:
  rows: {psa: 200, draws: 100, summary: 2, intervals: 12, ceac: 4, evpi: 2, evppi: 4, bands: 16}
  exports: [results.xlsx, csv/psa.csv, csv/draws.csv, csv/summary.csv, csv/intervals.csv, csv/ceac.csv, csv/evpi.csv,
    csv/evppi.csv, csv/bands.csv, csv/inputs.csv, r/cost.csv, r/effect.csv]
  call:
    function: psa
    model: models/care.yaml
    draws: 100
    wtp: [30000, 50000]
psa-individual:
  rows: {psa: 100, draws: 50, summary: 2, intervals: 12, ceac: 2, evpi: 1, evppi: 2, noise: 1}
  exports: [results.xlsx, csv/psa.csv, csv/draws.csv, csv/summary.csv, csv/intervals.csv, csv/ceac.csv, csv/evpi.csv,
    csv/evppi.csv, csv/noise.csv, csv/inputs.csv, r/cost.csv, r/effect.csv]
  call:
    function: psa
    model: models/toy.yaml
    draws: 50
    patients: 500
    seed: 7
    wtp: [1000]
run:
  rows: {summary: 2, outcomes: 44, trace: 144, series: 320, flows: 10, individuals: 400}
  exports: [results.xlsx, csv/summary.csv, csv/outcomes.csv, csv/trace.csv, csv/series.csv, csv/flows.csv,
    csv/inputs.csv]
  call: {function: run, model: models/care.yaml, solver: individual, patients: 200, individuals: true}
scenarios:
  rows: {scenarios: 6, scenario_outcomes: 132, series: 48}
  exports: [results.xlsx, csv/scenarios.csv, csv/scenario_outcomes.csv, csv/series.csv, csv/inputs.csv]
  call: {function: scenarios, model: models/care.yaml}
tornado:
  rows: {tornado: 4}
  exports: [results.xlsx, csv/tornado.csv, csv/inputs.csv]
  call: {function: tornado, model: models/care.yaml}
toy-run:
  rows: {summary: 2, outcomes: 8, trace: 48, series: 60}
  exports: [results.xlsx, csv/summary.csv, csv/outcomes.csv, csv/trace.csv, csv/series.csv, csv/inputs.csv]
