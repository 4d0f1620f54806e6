"""Xiao's thesis, chapters 2 and 3, and deaths as reported by The New York Times."""

from __future__ import annotations

import tempfile
from functools import cache
from pathlib import Path

import pandas as pd

import microsim
from studies.tables import ROOT, Row, compared, figures, reference_file, run, shipped

NATION, SHOWN = "United States", ("California", "Wyoming")
FITTED_UNTIL = pd.Timestamp("2022-02-28")
TABLE_3_2 = {  # Range and its aim; peak and its aim.
    "Constant": (281, 0.3, 568, 0.12),
    "1M a day": (898, 0.12, 1043, 0.1),
    "2M a day": (2096, 0.05, 2253, 0.05),
    "5M a day": (2309, 0.05, 2527, 0.05),
}
PICTURE = ROOT / "docs" / "images" / "covid-fits.png"


def _daily_deaths(series: pd.DataFrame, strategy: str) -> pd.Series[float]:
    return series.query("outcome == 'deaths' and strategy == @strategy").set_index("date").value


def booster_paces() -> list[Row]:
    found, rows = figures(run("covid-boosters")), []
    for pace, (spread, spread_aim, peak, peak_aim) in TABLE_3_2.items():
        rows.append(compared(f"{pace}: range", spread, found.range_daily_deaths[pace], spread_aim))
        rows.append(compared(f"{pace}: peak", peak, found.peak_daily_deaths[pace], peak_aim))
    return rows


def booster_scenarios() -> list[Row]:
    rows = []
    for name in shipped("covid-boosters").scenarios:
        if name != "history" and not name.startswith("switch"):
            peaks = figures(run("covid-boosters", scenario=name)).peak_daily_deaths
            rows.append({"Scenario": f"`{name}`", **peaks.map("{:,.0f}".format), "Lowest peak": peaks.idxmin()})
    return rows


def early_switch() -> list[Row]:
    def peak(scenario: str | None) -> float:
        return _daily_deaths(run("covid-boosters", scenario=scenario).series, "Constant")["2021-07":"2021-12"].max()

    published, actual = {"april": "3.80", "may": "", "june": "about 1"}, peak(None)
    return [
        {
            "Scenario": f"`switch-in-{month}`",
            "Published": ratio,
            "Computed": f"{peak(f'switch-in-{month}') / actual:.2f}",
        }
        for month, ratio in published.items()
    ]


def states() -> list[str]:
    return [name for name in shipped("covid-policy").scenarios if name != "history"]


@cache
def _place(name: str) -> pd.DataFrame:
    return run("covid-policy", scenario=None if name == NATION else name).series


@cache
def _reports() -> pd.DataFrame:
    nation = pd.read_csv(reference_file("covid_deaths_us_daily.csv"), parse_dates=["date"]).assign(location=NATION)
    by_state = pd.read_csv(reference_file("covid_deaths_states_daily.csv"), parse_dates=["date"])
    return pd.concat([nation, by_state]).pivot(index="date", columns="location", values="new_deaths")


def fit_of(place: str) -> pd.DataFrame:
    both = {"reported": _reports()[place], "fitted": _daily_deaths(_place(place), "Your strategy")}
    return pd.DataFrame(both)[:FITTED_UNTIL]


def fits() -> list[Row]:
    """Also draws the picture."""
    totals = pd.DataFrame({place: fit_of(place).sum() for place in (NATION, *states())}).T
    gaps, rows = totals.fitted / totals.reported - 1, []
    for place in dict.fromkeys([NATION, *SHOWN, "Kansas", str(gaps.abs().idxmax())]):
        weeks = fit_of(place).resample("7D").sum()
        weekly_error = (weeks.fitted - weeks.reported).abs().sum() / weeks.reported.sum()
        rows.append(
            {
                "Place": place,
                "Reported deaths": f"{totals.reported[place]:,.0f}",
                "Fitted": f"{totals.fitted[place]:,.0f}",
                "Difference": f"{gaps[place]:+.1%}",
                "Weekly errors, as a share of deaths": f"{weekly_error:.0%}",
            }
        )
    _draw_fits()
    return [*rows, {"Place": f"Median of {len(states())} states", "Difference": f"{gaps.drop(NATION).median():+.1%}"}]


def _draw_fits() -> None:
    from matplotlib.dates import DateFormatter, MonthLocator
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 3.2), layout="constrained")
    for axes, place in zip(figure.subplots(1, 3), (NATION, *SHOWN), strict=True):
        own = fit_of(place)
        axes.plot(own.reported.rolling(7, center=True).mean(), color="#999999", label="Reported, 7-day mean")
        axes.plot(own.fitted, color="#0072B2", label="Fitted")
        axes.set(title=place, ylabel="Deaths a day", ylim=(0, None))
        months, labels = MonthLocator([1, 7]), DateFormatter("%b %Y")  # type: ignore[no-untyped-call]
        axes.xaxis.set(major_locator=months, major_formatter=labels)
        axes.spines[["top", "right"]].set_visible(False)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False)
    figure.savefig(PICTURE, dpi=100)


def forecast(date: str) -> float:
    """National deaths in the 28 days from a date, from a fit that starts flat and is given only earlier reports."""
    model = shipped("covid-policy").with_changes({"set": {"data_until": date, "rt": 1.5, "first_infections": 5000}})
    reports = pd.read_csv(reference_file("covid_deaths_us_daily.csv"))
    with tempfile.TemporaryDirectory() as folder:
        reports[reports.date < date].to_csv(earlier := Path(folder) / "deaths.csv", index=False)
        fit = microsim.calibrate(model, targets=earlier, starts=2, fits=1, progress=False)
    values = dict(zip(fit.estimates.parameter, fit.estimates.value, strict=True))
    return _daily_deaths(run(model, scenario="history", set=values).series, "Your strategy")[date:][:28].sum()


def forecasts() -> list[Row]:
    reports, rows = _reports()[NATION], []
    for date in pd.date_range("2020-09-01", "2022-03-01", freq="3MS").strftime("%Y-%m-%d"):
        reported, predicted = reports[date:][:28].sum(), forecast(date)
        held = 4 * reports[reports.index < date][-7:].sum()
        row = {"From": date, "Reported": f"{reported:,.0f}", "Forecast": f"{predicted:,.0f}"}
        rows.append(
            row
            | {
                "Error": f"{predicted / reported - 1:+.0%}",
                "Error of repeating the last week": f"{held / reported - 1:+.0%}",
            }
        )
    return rows


def after_lifting(place: str) -> tuple[float, float, float]:
    """Daily deaths at their lowest in March 2022, and at their peak after that for each date of lifting."""
    march, april = (_daily_deaths(_place(place), f"Lift in {month}") for month in ("March", "April"))
    return march["2022-03":"2022-03"].min(), march["2022-04":].max(), april["2022-04":].max()


def lifting() -> list[Row]:
    found = pd.DataFrame(map(after_lifting, states()), columns=["low", "march", "april"])
    low, march, april = after_lifting(NATION)
    return [
        {
            "Published finding": "Lifting in March brings a rebound in deaths",
            "States where it holds": f"{(found.march > found.low).sum()} of {len(found)}",
            "The nation, deaths a day": f"from {low:,.0f} to {march:,.0f}",
        },
        {
            "Published finding": "A month's delay lowers the peak",
            "States where it holds": f"{(found.april < found.march).sum()} of {len(found)}",
            "The nation, deaths a day": f"from {march:,.0f} to {april:,.0f}",
        },
    ]
