# The public surface of microsim 0.1.0. Written by record.py.
names: [InputError, Model, Results, __version__, budget, calibrate, cea, check, explore, export, families, init,
  json_schema, kernel_listing, list_models, load, open_results, optimize, parameter_table, psa, repeat, report, run,
  scenarios, story, subgroups, sweep, threshold, tornado, two_way]
functions:
  InputError:
    positional_or_keyword: [message, location=None]
  Model.save:
    positional_or_keyword: [path]
  Model.to_dict: {}
  Model.with_changes:
    positional_or_keyword: [changes]
  Model.with_scenario:
    positional_or_keyword: [name]
  Results.get:
    positional_or_keyword: [key, default=None]
  Results.items: {}
  Results.keys: {}
  Results.save:
    positional_or_keyword: [out]
    keyword_only: [report=True]
  Results.values: {}
  budget:
    positional_or_keyword: [model]
    keyword_only: [years=None, population=None, limit=None, patients=None, cycles=None, cycle_length=None, seed=None,
      set=None, scenario=None, parameters=None, solver=None, replicates=None, threads=None, out=None, report=True,
      progress=True]
  calibrate:
    positional_or_keyword: [model]
    keyword_only: [starts=None, fits=100, targets=None, where=None, until=None, patients=None, cycles=None,
      cycle_length=None, seed=None, set=None, scenario=None, parameters=None, solver=None, replicates=None,
      threads=None, out=None, report=True, progress=True]
  cea:
    positional_or_keyword: [source]
    keyword_only: [wtp=None, parameters=None, groups=(), people_per_year=None, years=10, discount=0.03, trial=(),
      trial_outcome='binary', 'trial_sizes=(50, 100, 200, 500, 1000)', trial_sd=None, seed=1, 'reading={}', out=None,
      report=True]
  check:
    positional_or_keyword: [model]
  explore:
    positional_or_keyword: [model]
    keyword_only: [host='127.0.0.1', port=8000, patients=None, scenario=None, solver=None, seed=1, threads=None]
  export:
    positional_or_keyword: [results, out]
  families:
    keyword_only: [people=200000, settings=None, method='auto', seed=1, out=None, report=True]
  init:
    positional_or_keyword: [path='model.yaml']
    keyword_only: [model=None]
  json_schema: {}
  kernel_listing:
    positional_or_keyword: [model]
    keyword_only: [patients=None, cycles=None, cycle_length=None, seed=None, set=None, scenario=None, parameters=None,
      solver=None, replicates=None, threads=None, out=None, report=True, progress=True]
  list_models: {}
  load:
    positional_or_keyword: [model]
  open_results:
    positional_or_keyword: [folder]
    keyword_only: [individuals=True]
  optimize:
    positional_or_keyword: [model]
    keyword_only: [method=None, strategy=None, patients=None, cycles=None, cycle_length=None, seed=None, set=None,
      scenario=None, parameters=None, solver=None, replicates=None, threads=None, out=None, report=True, progress=True]
  parameter_table:
    positional_or_keyword: [model]
    keyword_only: [out=None]
  psa:
    positional_or_keyword: [model]
    keyword_only: [draws=1000, sampling='random', wtp=None, scheduler=None, patients=None, cycles=None,
      cycle_length=None, seed=None, set=None, scenario=None, parameters=None, solver=None, replicates=None,
      threads=None, out=None, report=True, progress=True]
  repeat:
    positional_or_keyword: [results]
    keyword_only: [out=None, report=True]
  report:
    positional_or_keyword: [results, out]
  run:
    positional_or_keyword: [model]
    keyword_only: [individuals=False, patients=None, cycles=None, cycle_length=None, seed=None, set=None, scenario=None,
      parameters=None, solver=None, replicates=None, threads=None, out=None, report=True, progress=True]
  scenarios:
    positional_or_keyword: [model]
    keyword_only: [only=None, patients=None, cycles=None, cycle_length=None, seed=None, set=None, scenario=None,
      parameters=None, solver=None, replicates=None, threads=None, out=None, report=True, progress=True]
  story:
    positional_or_keyword: [model]
    keyword_only: [person=0, patients=None, cycles=None, cycle_length=None, seed=None, set=None, scenario=None,
      parameters=None, solver=None, replicates=None, threads=None, out=None, report=True, progress=True]
  subgroups:
    positional_or_keyword: [model]
    keyword_only: [by=None, patients=None, cycles=None, cycle_length=None, seed=None, set=None, scenario=None,
      parameters=None, solver=None, replicates=None, threads=None, out=None, report=True, progress=True]
  sweep:
    positional_or_keyword: [model, over]
    keyword_only: [patients=None, cycles=None, cycle_length=None, seed=None, set=None, scenario=None, parameters=None,
      solver=None, replicates=None, threads=None, out=None, report=True, progress=True]
  threshold:
    positional_or_keyword: [model, parameter]
    keyword_only: [between=None, patients=None, cycles=None, cycle_length=None, seed=None, set=None, scenario=None,
      parameters=None, solver=None, replicates=None, threads=None, out=None, report=True, progress=True]
  tornado:
    positional_or_keyword: [model]
    keyword_only: [outcome=None, patients=None, cycles=None, cycle_length=None, seed=None, set=None, scenario=None,
      parameters=None, solver=None, replicates=None, threads=None, out=None, report=True, progress=True]
  two_way:
    positional_or_keyword: [model, x, y]
    keyword_only: [x_range=None, y_range=None, points=7, patients=None, cycles=None, cycle_length=None, seed=None,
      set=None, scenario=None, parameters=None, solver=None, replicates=None, threads=None, out=None, report=True,
      progress=True]
classes:
  Model:
    members: [name, parameters, save(), scenarios, strategies, to_dict(), with_changes(), with_scenario()]
    bases: []
  Results:
    members: [__contains__(), __getattr__(), __getitem__(), __iter__(), __len__(), get(), items(), keys(), notes,
      save(), values()]
    bases: [Mapping, Collection, Sized, Iterable, Container]
  InputError:
    members: [location, message]
    bases: [ValueError, Exception, BaseException]
  InputError.location:
    members: [file, line]
commands:
  microsim:
    arguments: []
    flags: [--version, --help]
  run:
    arguments: [required]
    flags: [--individuals, --patients=, --cycles=, --cycle-length=, --seed=1, --set=, --scenario=, --parameters=,
      --solver=, --replicates=, --threads=, --out=, --no-report, --help]
  tornado:
    arguments: [required]
    flags: [--outcome=, --patients=, --cycles=, --cycle-length=, --seed=1, --set=, --scenario=, --parameters=,
      --solver=, --replicates=, --threads=, --out=, --no-report, --help]
  psa:
    arguments: [required]
    flags: [--draws=1000, --sampling=random, --wtp=, --scheduler=, --patients=, --cycles=, --cycle-length=, --seed=1,
      --set=, --scenario=, --parameters=, --solver=, --replicates=, --threads=, --out=, --no-report, --help]
  scenarios:
    arguments: [required]
    flags: [--only=, --patients=, --cycles=, --cycle-length=, --seed=1, --set=, --scenario=, --parameters=, --solver=,
      --replicates=, --threads=, --out=, --no-report, --help]
  subgroups:
    arguments: [required]
    flags: [--by=, --patients=, --cycles=, --cycle-length=, --seed=1, --set=, --scenario=, --parameters=, --solver=,
      --replicates=, --threads=, --out=, --no-report, --help]
  two-way:
    arguments: [required, required, required]
    flags: [--x-range=, --y-range=, --points=7, --patients=, --cycles=, --cycle-length=, --seed=1, --set=, --scenario=,
      --parameters=, --solver=, --replicates=, --threads=, --out=, --no-report, --help]
  threshold:
    arguments: [required, required]
    flags: [--between=, --patients=, --cycles=, --cycle-length=, --seed=1, --set=, --scenario=, --parameters=,
      --solver=, --replicates=, --threads=, --out=, --no-report, --help]
  sweep:
    arguments: [required, required...]
    flags: [--patients=, --cycles=, --cycle-length=, --seed=1, --set=, --scenario=, --parameters=, --solver=,
      --replicates=, --threads=, --out=, --no-report, --help]
  budget:
    arguments: [required]
    flags: [--years=, --population=, --limit=, --patients=, --cycles=, --cycle-length=, --seed=1, --set=, --scenario=,
      --parameters=, --solver=, --replicates=, --threads=, --out=, --no-report, --help]
  optimize:
    arguments: [required]
    flags: [--method=, --strategy=, --patients=, --cycles=, --cycle-length=, --seed=1, --set=, --scenario=,
      --parameters=, --solver=, --replicates=, --threads=, --out=, --no-report, --help]
  calibrate:
    arguments: [required]
    flags: [--starts=, --fits=100, --targets=, --where=, --until=, --patients=, --cycles=, --cycle-length=, --seed=1,
      --set=, --scenario=, --parameters=, --solver=, --replicates=, --threads=, --out=, --no-report, --help]
  story:
    arguments: [required]
    flags: [--person=0, --patients=, --cycles=, --cycle-length=, --seed=1, --set=, --scenario=, --parameters=,
      --solver=, --replicates=, --threads=, --help]
  kernel:
    arguments: [required]
    flags: [--patients=, --cycles=, --cycle-length=, --seed=1, --set=, --scenario=, --parameters=, --solver=,
      --replicates=, --threads=, --help]
  list:
    arguments: []
    flags: [--help]
  init:
    arguments: [optional]
    flags: [--from=, --help]
  check:
    arguments: [required]
    flags: [--help]
  schema:
    arguments: []
    flags: [--help]
  parameters:
    arguments: [required]
    flags: [--out=parameters.xlsx, --help]
  cea:
    arguments: [required]
    flags: [--wtp=, --parameters=, --group=, --people-per-year=, --years=10, --discount=0.03, --trial=,
      --trial-outcome=binary, '--trial-sizes=50,100,200,500,1000', --trial-sd=, --seed=1, --sheet=, --encoding=,
      --delimiter=, --decimal=, --header-row=, --out=, --no-report, --help]
  families:
    arguments: []
    flags: [--people=200000, --settings=, --method=auto, --seed=1, --out=results/families, --no-report, --help]
  report:
    arguments: [required...]
    flags: [--out=, --help]
  export:
    arguments: [required]
    flags: [--out=, --help]
  repeat:
    arguments: [required]
    flags: [--out=, --no-report, --help]
  explore:
    arguments: [required]
    flags: [--host=127.0.0.1, --port=8000, --patients=, --scenario=, --solver=, --seed=1, --threads=, --help]
results:
  run:
    call: {function: run, model: models/care.yaml, solver: individual, individuals: true}
    tables:
      summary: [strategy, cost, qalys, life_years, net_benefit, incremental_cost, incremental_qalys,
        incremental_net_benefit, icer, status, comparison, cost_se, qalys_se, incremental_cost_se, incremental_qalys_se,
        incremental_net_benefit_se, icer_se]
      outcomes: [strategy, outcome, kind, value, se]
      trace: [strategy, cycle, time, state, level, dead, share]
      series: [strategy, cycle, time, date, outcome, value, plot]
      flows: [strategy, pathway, source, result, target, people]
      individuals: [person, strategy, cost, qalys, life_years, age, sex, health, record]
  run of a population:
    call: {function: run, model: models/population.yaml}
    tables:
      summary: [strategy, cost, qalys, life_years, net_benefit, incremental_cost, incremental_qalys,
        incremental_net_benefit, icer, status, comparison, cost_se, qalys_se, incremental_cost_se, incremental_qalys_se,
        incremental_net_benefit_se, icer_se]
      outcomes: [strategy, outcome, kind, value, se]
      trace: [strategy, cycle, time, state, level, dead, share, people]
      series: [strategy, cycle, time, date, outcome, value, plot]
      flows: [strategy, pathway, source, result, target, people]
  psa:
    call: {function: psa, model: models/care.yaml, solver: individual, draws: 20}
    tables:
      psa: [draw, strategy, cost, qalys, deaths, life_years, incremental_cost_se, incremental_qalys_se,
        incremental_covariance]
      draws: [draw, onset_rate, ratio, attendance, price]
      summary: [strategy, cost, qalys, life_years, net_benefit, incremental_cost, incremental_qalys,
        incremental_net_benefit, icer, status, comparison, cost_se, qalys_se]
      intervals: [strategy, quantity, mean, low, high]
      ceac: [wtp, strategy, probability, optimal, expected_loss]
      evpi: [wtp, evpi, population_evpi]
      evppi: [parameters, wtp, evppi]
      noise: [strategy, noise_share, advised_patients, advised_draws]
      bands: [strategy, cycle, time, date, outcome, low, median, high]
  tornado:
    call: {function: tornado, model: models/care.yaml, outcome: deaths}
    tables:
      tornado: [parameter, strategy, low, high, outcome, icer_low, icer_high, icer_base, net_benefit_low,
        net_benefit_high, net_benefit_base, comparison_low, comparison_high, comparison_base, incremental_cost_low,
        incremental_cost_high, incremental_cost_base, incremental_qalys_low, incremental_qalys_high,
        incremental_qalys_base, outcome_low, outcome_high, outcome_base]
  scenarios:
    call: {function: scenarios, model: models/care.yaml}
    tables:
      scenarios: [scenario, strategy, cost, qalys, life_years, net_benefit, incremental_cost, incremental_qalys,
        incremental_net_benefit, icer, status, comparison, cost_se, qalys_se, incremental_cost_se, incremental_qalys_se,
        incremental_net_benefit_se, icer_se]
      scenario_outcomes: [scenario, strategy, outcome, kind, value, se]
      series: [scenario, strategy, cycle, time, date, outcome, value, plot]
  subgroups:
    call: {function: subgroups, model: models/care.yaml}
    tables:
      subgroups: [subgroup, strategy, share, cost, qalys, life_years, net_benefit, incremental_cost, incremental_qalys,
        incremental_net_benefit, icer, status, comparison, cost_se, qalys_se, incremental_cost_se, incremental_qalys_se,
        incremental_net_benefit_se, icer_se]
  two-way:
    call: {function: two_way, model: models/care.yaml, x: price, y: ratio, points: 2}
    tables:
      two_way: [parameter_x, parameter_y, x, y, strategy, cost, qalys, net_benefit, incremental_net_benefit, optimal]
  threshold:
    call: {function: threshold, model: models/care.yaml, parameter: price}
    tables:
      threshold: [parameter, strategy, threshold, wtp, note]
      threshold_curve: [parameter, strategy, value, incremental_net_benefit]
  sweep:
    call:
      function: sweep
      model: models/care.yaml
      over:
        price: [500, 900]
    tables:
      sweep: [design, strategy, price, cost, qalys, net_benefit, incremental_cost, incremental_qalys,
        incremental_net_benefit, icer, status, comparison]
  budget:
    call: {function: budget, model: models/population.yaml, limit: 1000000}
    tables:
      budget: [strategy, year, category, spending, incremental_spending]
      yearly: [strategy, year, outcome, value]
      budget_use: [strategy, year, budget, limit, used]
  optimize:
    call: {function: optimize, model: models/care.yaml}
    tables:
      policies: [rank, method, objective, shortfall, cost, qalys, attendance]
      decisions: [decision, row, column, value]
      constraints: [constraint, year, used, limit, met]
      neighbours: [decision, value, objective_change, extra money, extra overall]
      summary: [strategy, cost, qalys, life_years, net_benefit, incremental_cost, incremental_qalys,
        incremental_net_benefit, icer, status, comparison, cost_se, qalys_se, incremental_cost_se, incremental_qalys_se,
        incremental_net_benefit_se, icer_se]
      outcomes: [strategy, outcome, kind, value, se]
      budget: [strategy, year, category, spending, incremental_spending]
  calibrate:
    call: {function: calibrate, model: models/care.yaml, fits: 2}
    tables:
      estimates: [parameter, value, low_bound, high_bound, good_fit_low, good_fit_high, identified]
      fit: [target, scenario, time, date, observed, low, high, fitted, used]
      fits: [onset_rate]
  story:
    call: {function: story, model: models/care.yaml}
    tables:
      story: [strategy, cycle, age, event, value]
  cea:
    call:
      function: cea
      source: folders/psa-cohort
      people_per_year: 100
      trial: [attendance]
      trial_sizes: [50]
    tables:
      summary: [strategy, cost, qalys, life_years, net_benefit, incremental_cost, incremental_qalys,
        incremental_net_benefit, icer, status, comparison, cost_se, qalys_se]
      intervals: [strategy, quantity, mean, low, high]
      ceac: [wtp, strategy, probability, optimal, expected_loss]
      evpi: [wtp, evpi, population_evpi]
      evppi: [parameters, wtp, evppi, population_evppi]
      evsi: [parameters, size, wtp, evsi, population_evsi]
      psa: [draw, strategy, cost, qalys, deaths, life_years, incremental_cost_se, incremental_qalys_se,
        incremental_covariance]
  families:
    call: {function: families, people: 1000, method: search}
    tables:
      people: [person, age, sex, health, family]
      relatives: [person, relative, relation]
      targets: [target, wanted, achieved, fitted]
      ages: [age_band, network_share, reference_share]
      family_people: [person, age, sex, health, family]
      family_relatives: [person, relative, relation]
  check:
    call: {function: check, model: models/care.yaml}
    tables:
      table: [file, line, warning]
  list:
    call: {function: list_models}
    tables:
      table: [model, name]
  parameters:
    call: {function: parameter_table, model: models/care.yaml}
    tables:
      table: [parameter, label, value, low, high, distribution, basis, source]
models:
  covid-boosters:
    parameters: [latent_days, infectious_days, susceptibility_1, susceptibility_2, fatality_1, fatality_2, pace, people,
      first_infections, r0, coverage, refusers, immune_days, later_immune_days, infection_fatality, later_fatality,
      later_susceptibility, births, life_days, unvaccinated_first, data_until, switch_date]
    strategies: [Constant, 1M a day, 2M a day, 5M a day]
    scenarios: [history, coverage-30, coverage-70, r0-2.4, r0-3.0, immunity-16-months, erlang-2, erlang-5,
      stronger-vaccine, weaker-vaccine, unvaccinated-first, lower-fatality, higher-fatality, switch-in-april,
      switch-in-may, switch-in-june, no-refusers]
    tables: [first_doses, second_doses, rt]
    outcomes: [deaths, peak_daily_deaths, range_daily_deaths, effective_susceptibility, boosters_given]
  covid-policy:
    parameters: [latent_days, infectious_days, susceptibility_1, susceptibility_2, fatality_1, fatality_2,
      younger_people, older_people, first_infections, first_intervention, first_weeks, second_intervention,
      second_weeks, r0, later_effectiveness, data_until, immune_days, delta_susceptibility_1, delta_susceptibility_2,
      omicron_susceptibility_2, younger_dose_share, diagnosed_share, hospital_fatality, icu_fatality, hospital_days,
      icu_days]
    strategies: [Your strategy, Lift in March, Lift in April]
    scenarios: [Alabama, Alaska, Arizona, Arkansas, California, Colorado, Connecticut, Delaware, District of Columbia,
      Florida, Georgia, Hawaii, Idaho, Illinois, Indiana, Iowa, Kansas, Kentucky, Louisiana, Maine, Maryland,
      Massachusetts, Michigan, Minnesota, Mississippi, Missouri, Montana, Nebraska, Nevada, New Hampshire, New Jersey,
      New Mexico, New York, North Carolina, North Dakota, Ohio, Oklahoma, Oregon, Pennsylvania, Rhode Island,
      South Carolina, South Dakota, Tennessee, Texas, Utah, Vermont, Virginia, Washington, West Virginia, Wisconsin,
      Wyoming, history]
    tables: [first_doses, second_doses, booster_doses, rt, contact_with_older, variant_fatality]
    outcomes: [deaths, total_deaths, cases, total_cases, active_cases, diagnosed_cases, hospital_beds, icu_beds,
      later_deaths, peak_daily_deaths]
  hcv-allocation:
    parameters: [p_clearance, p_decompensation, p_carcinoma, p_transplant_dc, p_transplant_hcc, p_death_dc, p_death_hcc,
      p_death_transplant, hazard_ratio, cured_factor, drug_price, utility_moderate, utility_cirrhosis, utility_failure,
      utility_transplant, utility_mild, p_death_later, p_cure, start_age, national_budget, rule, quarterly_discount,
      p_infection, attendance, screening_cost, diagnosis_cost, women, men, cohort_budget]
    strategies: [No program, Fixed policy, Sickest first, Mildest first]
    scenarios: [scenario-1, scenario-2, scenario-3, scenario-4, scenario-5, scenario-6, hazard-4.12,
      flat-screening-cost, fine-search]
    tables: [infected_people, stage_mix, p_progression, people, mix_total, life_table, screening_offer, screening_share,
      waiting]
    outcomes: [people_screened, people_treated]
  hcv-prioritization:
    parameters: [p_clearance, p_decompensation, p_carcinoma, p_transplant_dc, p_transplant_hcc, p_death_dc, p_death_hcc,
      p_death_transplant, hazard_ratio, cured_factor, drug_price, utility_moderate, utility_cirrhosis, utility_failure,
      utility_transplant, utility_mild, p_death_later, p_cure, yearly_budget, tolerance, mean_uptake, uptake_ratio,
      eligible_share, black_share, older_share, new_patients, final_share, stable_share, care_factor]
    strategies: [No one before year 25, One stage after another, Everyone now]
    scenarios: [first-come]
    tables: [infected_people, stage_mix, p_progression, schedule, late_progression, life_table, care]
    outcomes: [untreated, untreated_cirrhosis, people_treated, carcinomas, decompensations, untreated_at_2,
      untreated_cirrhosis_at_2, treated_by_2, carcinomas_by_2, decompensations_by_2, untreated_at_5,
      untreated_cirrhosis_at_5, treated_by_5, carcinomas_by_5, decompensations_by_5, untreated_at_10,
      untreated_cirrhosis_at_10, treated_by_10, carcinomas_by_10, decompensations_by_10]
  hcv-transmission:
    parameters: [educating, screening, treating, births, mortality, transmission, acute_infectiousness,
      chronic_infectiousness, aware_acute_infectiousness, aware_chronic_infectiousness, condom_efficacy,
      counseling_efficacy, protection, education_rate, born_educated, screen_acute, screen_chronic, screen_cirrhosis,
      treat_acute, treat_chronic, chronic_unaware, chronic_aware, cirrhosis_unaware, cirrhosis_aware, cost_education,
      cost_condoms, cost_running, cost_screening, cost_acute, cost_chronic, cost_cirrhosis]
    strategies: [None, A, B, C, D, E]
    scenarios: [no-cirrhosis-care]
    tables: [disease_death, quality, condom_share]
    outcomes: [infected, infections]
  nafld:
    parameters: [p_onset, p_nafl_f0, p_f0_nafl, p_f0_f1, p_f1_f2, p_f2_f3, p_f3_f4, p_regression, p_f4_f3, p_f3_hcc,
      p_f4_dcc, p_f4_hcc, p_dcc_hcc, p_dcc_transplant, p_hcc_transplant, p_resolution, p_relapse, progression_factor,
      p_liver_death_dcc, p_liver_death_hcc, p_transplant_death_dcc, p_transplant_death_hcc, liver_hazard_f4,
      p_other_death_dcc, p_other_death_hcc, other_hazard_f4, other_hazard_f3, other_hazard_f2, other_hazard_f1,
      other_hazard_f0, non_liver_factor, utility_mild, utility_f3, utility_f4, utility_dcc, utility_hcc,
      utility_transplant, utility_after_transplant, cost_nafl, cost_f0, cost_f1, cost_f2, cost_f3, cost_f4, cost_dcc,
      cost_hcc, cost_transplant, cost_after_transplant, fib4_low, fib4_high, lsm_cut_off, p_chance_detection, share_mre,
      mre_sensitivity, mre_specificity, cost_liver_function, cost_fib4, cost_vcte, cost_mre, cost_biopsy, cost_work_up,
      share_pioglitazone, share_semaglutide, cost_pioglitazone, cost_semaglutide, disutility_pioglitazone,
      disutility_semaglutide, pioglitazone_resolution, pioglitazone_regression, semaglutide_resolution,
      semaglutide_regression, start_age, share_female, screening_interval, prevalence, nash_share, stage_correlation,
      score_shift, score_noise]
    strategies: [Usual care, Clinical Care Pathway]
    scenarios: [age-40, age-60, age-70, pioglitazone, semaglutide, combined, general-population, simulator-F0,
      simulator-F1, simulator-F2, simulator-F3, simulator-F4, resmetirom, semaglutide-2.4, elf, fib4-by-age, vcte-cap]
    tables: [life_table, age_weight, stage_share]
    outcomes: [decompensated_cirrhosis, hepatocellular_carcinoma, liver_deaths, non_liver_deaths, true_positives,
      false_positives, people_treated]
  nafld-families:
    parameters: [p_onset, p_nafl_f0, p_f0_nafl, p_f0_f1, p_f1_f2, p_f2_f3, p_f3_f4, p_regression, p_f4_f3, p_f3_hcc,
      p_f4_dcc, p_f4_hcc, p_dcc_hcc, p_dcc_transplant, p_hcc_transplant, p_resolution, p_relapse, progression_factor,
      p_liver_death_dcc, p_liver_death_hcc, p_transplant_death_dcc, p_transplant_death_hcc, liver_hazard_f4,
      p_other_death_dcc, p_other_death_hcc, other_hazard_f4, other_hazard_f3, other_hazard_f2, other_hazard_f1,
      other_hazard_f0, non_liver_factor, utility_mild, utility_f3, utility_f4, utility_dcc, utility_hcc,
      utility_transplant, utility_after_transplant, cost_nafl, cost_f0, cost_f1, cost_f2, cost_f3, cost_f4, cost_dcc,
      cost_hcc, cost_transplant, cost_after_transplant, fib4_low, fib4_high, lsm_cut_off, p_chance_detection, share_mre,
      mre_sensitivity, mre_specificity, cost_liver_function, cost_fib4, cost_vcte, cost_mre, cost_biopsy, cost_work_up,
      share_pioglitazone, share_semaglutide, cost_pioglitazone, cost_semaglutide, disutility_pioglitazone,
      disutility_semaglutide, pioglitazone_resolution, pioglitazone_regression, semaglutide_resolution,
      semaglutide_regression, reach, known_share, uptake, cost_invitation, nash_share]
    strategies: [No family screening, First-degree relatives, Full chain, Screen everyone]
    scenarios: []
    tables: [life_table, age_weight, median_stiffness, fib4_ratio]
    outcomes: [decompensated_cirrhosis, hepatocellular_carcinoma, liver_deaths, non_liver_deaths, true_positives,
      false_positives, people_treated, index_cases, invitations, positives, summed_depth, found_at_depth_1,
      found_at_depth_2, found_deeper, found_in_last_round, cases_per_index_case, tests_per_case, mean_depth]
  opioid-counterfactual:
    parameters: [intervening, onset, quitting, escalation, starting, dropping_out, remitting, remitting_alone,
      relapsing, overdosing, fatality, naloxone_effect, access_effect, cost_medication, cost_overdose, cost_program,
      other_death]
    strategies: [Without the interventions, With the interventions]
    scenarios: []
    tables: [overdose_risk]
    outcomes: [overdose_deaths, nonfatal_overdoses, on_medication, deaths_north, deaths_east, deaths_south, deaths_west,
      deaths_averted, deaths_averted_north, deaths_averted_east, deaths_averted_south, deaths_averted_west]
  screening:
    parameters: [prevalence, drug_effect, drug_cost, attendance]
    strategies: [Usual care, Screening, 'Screening, all attend']
    scenarios: []
    tables: []
    outcomes: []
  sick-sicker:
    parameters: [p_onset, p_recovery, p_worsening, p_death, death_rate, drug_cost]
    strategies: [No treatment, Treatment]
    scenarios: []
    tables: []
    outcomes: []
  two-stage-disease:
    parameters: [budget, vaccines, treatments, tests, coverage, targeting, people, spread_unaware, spread_aware,
      p_advance_unaware, p_advance_aware, p_recover_unaware, p_recover_aware, p_disease_death, p_death, birth_rate,
      vaccine_price, treatment_price, test_price]
    strategies: [Do nothing, Vaccinate 70%, Published policy]
    scenarios: [budget-1, budget-5, budget-10, budget-50, budget-100, budget-500, final-year, dynamic, feedback,
      against-70-percent, published-dynamic, perfect-targeting, worst-targeting, five-years, small-population, hiv]
    tables: [vaccines_by_year, treatments_by_year, tests_by_year, weight]
    outcomes: [cases, disease_deaths, years_dead, living_score, summed_score, final_score, mean_score, final_objective,
      mean_objective]
schema:
  (top): [format, include, name, description, caveat, currency, solver, time, counting, discount, willingness_to_pay,
    parameters, parameter_file, set, correlations, samples, tables, definitions, cohort, attributes, states,
    transitions, budgets, costs, utility, tests, treatments, pathways, outcomes, headline, strategies, subgroups,
    scenarios, calibration, optimization]
  solver: [individual, cohort, ode, counts]
  time: [cycle, cycles, start]
  counting: [at, weights, weigh_one_offs]
  counting.at: [start, end, half]
  discount: [costs, effects, continuous]
  parameters.*: [label, source, basis, value, range, distribution, explore]
  parameters.*.basis: [published, fitted, assumed, '']
  parameters.*.distribution: [family, alpha, beta, shape, scale, rate, mean, sd, meanlog, sdlog, low, mode, high,
    values, weights, percentiles, set]
  parameter_file: [file, where, sheet, encoding, delimiter, decimal, dates, header_row]
  parameter_file.decimal: [., ',']
  parameter_file.dates: [day first, month first]
  correlations.*: [between, rank, normal]
  samples.*: [file, where, sheet, encoding, delimiter, decimal, dates, header_row, values, except]
  samples.*.decimal: [., ',']
  samples.*.dates: [day first, month first]
  tables.*: [label, source, basis, file, where, sheet, encoding, delimiter, decimal, dates, header_row, by, keys,
    values, column, columns, life_table, holds, sex, daily, between, before, after]
  tables.*.basis: [published, fitted, assumed, '']
  tables.*.decimal: [., ',']
  tables.*.dates: [day first, month first]
  tables.*.holds: [probability, rate]
  tables.*.daily: [cumulative, smooth]
  tables.*.between: [step, linear, exact]
  cohort: [size, age, population, replicates, patients, families]
  cohort.patients: [file, where, sheet, encoding, delimiter, decimal, dates, header_row, columns, codes, weight, keep,
    blanks, relatives]
  cohort.patients.decimal: [., ',']
  cohort.patients.dates: [day first, month first]
  cohort.patients.blanks: [error, drop]
  cohort.families: [settings, columns, codes]
  attributes.*: [label, source, basis, start, distribution, update]
  attributes.*.basis: [published, fitted, assumed, '']
  attributes.*.distribution: [family, alpha, beta, shape, scale, rate, mean, sd, meanlog, sdlog, low, mode, high,
    values, weights, percentiles, set]
  attributes.*.update: [every, to]
  states.*: [levels, start, ordered_by, dead]
  states.*.ordered_by: [attribute, correlation]
  transitions.*.*: [cost, category, qaly_loss, probability, rate, annual_probability, to, from, when, gives_way, stages,
    people, budget, reserve, priority, entrants, age]
  budgets.*: [per_year, carry_over, whole]
  tests.*: [cost, category, qaly_loss, detects, sensitivity, specificity, positive, results, capacity]
  treatments.*: [cost, start_cost, category, utility, duration, discontinuation, waning, effects]
  treatments.*.discontinuation: [probability, rate, annual_probability]
  treatments.*.waning: [after, over]
  treatments.*.effects.*: [odds_ratio, risk_ratio, hazard_ratio]
  pathways.*: [start, every, eligible, uptake, rounds, routes]
  outcomes.*: [label, events, when, amount, years, level, peak, range, cumulative, value, from, until, discounted, plot]
  outcomes.*.discounted: [costs, effects]
  strategies.*: [pathways, treatments, set]
  calibration: [parameters, targets, target_file, starts, smoothing]
  calibration.targets.*: [file, where, sheet, encoding, delimiter, decimal, dates, header_row, outcome, scenario,
    strategy, at, value, interval, weight, values, column, daily, per_cycle, fits, floor, from, until, source]
  calibration.targets.*.decimal: [., ',']
  calibration.targets.*.dates: [day first, month first]
  calibration.targets.*.daily: [cumulative, smooth]
  calibration.target_file: [file, where, sheet, encoding, delimiter, decimal, dates, header_row]
  calibration.target_file.decimal: [., ',']
  calibration.target_file.dates: [day first, month first]
  optimization: [decisions, strategy, maximize, minimize, constraints, method, feedback]
  optimization.decisions.*: [bounds, step]
  optimization.constraints.*: [total, each_year, until]
  optimization.method: [auto, grid, greedy, gradient, evolution]
