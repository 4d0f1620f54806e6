"""Makes the figures that the COVID-19 models ship, from the folder that MICROSIM_REFERENCE_DATA names.

python -m studies.refit_covid doses      monthly doses and populations
python -m studies.refit_covid fits       Rt and first infections for the nation and every state (about half an hour)
"""

import os
import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

import microsim
from microsim.reading.daily_series import daily_counts

DATA = Path(os.environ["MICROSIM_REFERENCE_DATA"])
SHIPPED = Path(__file__).parents[1] / "configs" / "covid"
NATION = "United States"
DOSES = {"first_doses": "cum_first", "second_doses": "cum_full", "booster_doses": "cum_booster"}
MONTHS = pd.period_range("2020-12", "2022-02", freq="M")
STARTS, GOOD_FITS = 3, 20


def populations() -> pd.DataFrame:
    return pd.read_csv(DATA / "us_state_population_2019_under_over_65.csv").set_index("location")


def doses() -> None:
    states = pd.read_csv(DATA / "covid_vaccinations_states_cumulative.csv")
    totals = pd.concat([pd.read_csv(DATA / "covid_vaccinations_us_daily.csv").assign(location=NATION), states])
    tables = []
    for place in populations().index:
        own, table = totals[totals["location"] == place], pd.DataFrame({"location": place, "date": MONTHS.start_time})
        for name, column in DOSES.items():
            series = daily_counts(own["date"].to_numpy("datetime64[D]"), own[column], cumulative=True)
            monthly = pd.Series(series.counts).groupby(pd.DatetimeIndex(series.dates).to_period("M")).sum()
            table[name] = np.rint(monthly.reindex(MONTHS, fill_value=0).to_numpy() / MONTHS.days_in_month).astype(int)
        tables.append(table)
    pd.concat(tables).to_csv(SHIPPED / "doses.csv", index=False)


def fits() -> None:
    best, good, scenarios = [], [], []
    for location, people in populations().iterrows():
        place = str(location)
        file = "covid_deaths_us_daily.csv" if place == NATION else "covid_deaths_states_daily.csv"
        here = {"where": {"location": place}}
        sizes = {"younger_people": int(people["pop_under65"]), "older_people": int(people["pop_65plus"])}
        model = microsim.load("covid-policy").with_changes({"tables": dict.fromkeys(DOSES, here), "set": sizes})
        where = None if place == NATION else here["where"]
        fit = microsim.calibrate(model, targets=DATA / file, where=where, starts=STARTS, fits=GOOD_FITS, progress=False)
        values = fit.estimates.set_index("parameter")["value"]
        first = values.pop("first_infections")
        best.append(pd.DataFrame({"location": place, "date": values.index.str[3:-1], "rt": values.to_numpy()}))
        good.append(fit.fits.assign(location=place).set_index("location"))
        scenarios.append((place, sizes["younger_people"], sizes["older_people"], round(first)))
        used = fit.fit[fit.fit["used"]]
        print(
            f"{place}: {used['fitted'].sum():,.0f} deaths for {used['observed'].sum():,.0f}; {len(fit.fits)} good fits",
            flush=True,
        )
    pd.concat(best).to_csv(SHIPPED / "rt.csv", index=False, float_format="%.4f")
    pd.concat(good).to_csv(SHIPPED / "good-fits.csv", float_format="%.5g")
    (SHIPPED / "places.yaml").write_text(places(scenarios))


def places(rows: Sequence[tuple[str, int, int, int]]) -> str:
    (_, younger, older, first), *states = rows
    lines = [
        f"  {place}: {{samples: {{fits: &p{i} {{where: {{location: {place}}}}}}},\n"
        f"    tables: {{rt: *p{i}, first_doses: *p{i}, second_doses: *p{i}, booster_doses: *p{i}}},\n"
        f"    set: {{younger_people: {under}, older_people: {over}, first_infections: {seeded}}}}}\n"
        for i, (place, under, over, seeded) in enumerate(states)
    ]
    return f"""# The nation, and each state as a scenario. studies/refit_covid.py writes this file.
parameters:
  younger_people: {{label: People under 65, value: {younger}, basis: published, source: &census US Census 2019}}
  older_people: {{label: People of 65 and over, value: {older}, basis: published, source: *census}}
  first_infections: {{label: Infectious on 1 March 2020, value: {first}, basis: fitted, source: &fit To deaths}}

tables:
  rt: {{label: Rt, by: [date], file: rt.csv, where: {{location: {NATION}}}, after: hold, basis: fitted, source: *fit}}

samples:
  fits: {{file: good-fits.csv, where: {{location: {NATION}}}}}

scenarios:
{"".join(lines)}"""


if __name__ == "__main__":
    {"doses": doses, "fits": fits}[sys.argv[1]]()
