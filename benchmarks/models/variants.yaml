# oncology-curves.yaml, with one thing at a time that other people's models have. Each scenario is a row in docs/speed.md.
include: oncology-curves.yaml
name: Lines of therapy in advanced cancer, in other forms

scenarios:
  plain: {label: As it is}
  life-table:
    label: A life table by sex and age
    tables: &tables
      mortality:
        by: [sex, age]
        keys: [18, 40, 45, 50, 55, 60, 65, 70, 75, 80, 85, 90, 95, 100]
        values:
          female: [0.0004, 0.001, 0.002, 0.003, 0.004, 0.006, 0.01, 0.016, 0.03, 0.05, 0.09, 0.16, 0.26, 0.4]
          male: [0.001, 0.002, 0.003, 0.004, 0.006, 0.01, 0.015, 0.024, 0.04, 0.07, 0.12, 0.2, 0.3, 0.45]
        after: hold
        basis: assumed
    states: &states {sex: {levels: [female, male], start: {female: 0.5, male: rest}}}
    transitions: &by_table {course: {other_death: {rate: null, annual_probability: mortality}}}
  continuous-age:
    label: The same, with continuous ages and a utility that is quadratic in age
    tables: *tables
    states: *states
    transitions: *by_table
    cohort: {age: {family: normal, mean: 64, sd: 8}}
    definitions: {norm: 0.95 + 0.02 * male - 0.00026 * age - 0.000033 * age ** 2}
    utility: {first_line: 0.95 * norm, second_line: 0.8 * norm, palliative: 0.6 * norm}
  floor:
    label: A curve from entry, with the life table as its floor
    tables: *tables
    states: *states
    curves: {second: {at_least: -log(1 - mortality)}}
  age-effect:
    label: A curve from entry, with a hazard ratio that follows age
    curves: {last: {hazard_ratio: exp(0.02 * (age - 65))}}
  doses:
    label: A dose in every third week of a line
    costs: {care: {second_line: "120000 * (mod(cycles_in(second_line), 3) == 1)"}}
  waning:
    label: A drug that is discontinued, and whose effect wanes
    treatments:
      drug:
        cost: drug_price
        stop_when: not first_line
        discontinuation: {rate: 0.3}
        waning: {after: 2 years, over: 2 years}
        effects: {progression: {hazard_ratio: effect}}
    strategies: {New drug: {set: null, treatments: drug}}
  weibull-regression:
    label: A Weibull regression on a continuous attribute
    attributes: &marker {marker: {distribution: {family: normal, mean: 0, sd: 1}, basis: assumed}}
    curves: {first: {scale: first_scale * exp(0.3 * marker)}}
  lognormal-regression:
    label: A lognormal regression on it
    attributes: *marker
    curves: {second: {meanlog: second_meanlog + 0.2 * marker}}
  drifting:
    label: A marker that drifts every four weeks, with a hazard ratio
    attributes:
      marker: {start: normal(), update: {every: 4 weeks, to: marker + 0.1 * normal()}, basis: assumed}
    curves: {last: {hazard_ratio: exp(0.3 * marker)}}
