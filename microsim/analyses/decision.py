"""What follows from costs and QALYs by draw, whichever tool they come from: acceptability and value of information."""

from __future__ import annotations

import dataclasses
import os
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from microsim.analyses.job import destination, fingerprint, one_of
from microsim.errors import InputError, suggest
from microsim.language.layers import option
from microsim.outputs import information
from microsim.outputs.acceptability import acceptability, intervals, thresholds_around
from microsim.outputs.folder import digest
from microsim.outputs.frontier import checked_threshold, compare
from microsim.outputs.records import Findings, Study
from microsim.reading.options import ReadOptions
from microsim.results import Place, Results, open_results, save_in

TABLES = "summary intervals ceac evpi evppi"
TRIAL_OUTCOMES = ("binary", "normal", "count")


def check_thresholds(wtp: Sequence[float] | None) -> None:
    try:
        for each in wtp or ():
            checked_threshold(each)
    except ValueError as error:
        raise InputError(str(error), option("wtp")) from None


def tables(
    psa: pd.DataFrame,
    draws: pd.DataFrame | None,
    willingness_to_pay: float | None,
    wtp: Sequence[float] | None,
    groups: Mapping[str, Sequence[str]],
    population: float | None = None,
) -> dict[str, pd.DataFrame]:
    means = psa.groupby("strategy", sort=False)[
        [name for name in ("cost", "qalys", "life_years") if name in psa]
    ].mean()
    thresholds = list(dict.fromkeys(wtp)) if wtp else thresholds_around(willingness_to_pay, psa)
    found = {
        "summary": compare(means.reset_index(), willingness_to_pay),
        "intervals": intervals(psa, willingness_to_pay),
    }
    found |= {"ceac": acceptability(psa, thresholds), "evpi": information.evpi(psa, thresholds, population)}
    if (
        groups
        and draws is not None
        and willingness_to_pay is not None
        and len(means) > 1
        and psa["qalys"].notna().all()
    ):
        evppi = information.evppi(psa, draws, groups, willingness_to_pay).sort_values(
            "evppi", ascending=False, kind="stable"
        )
        found["evppi"] = (
            evppi if population is None else evppi.assign(population_evppi=evppi["evppi"] * population)
        ).reset_index(drop=True)
    return found


def cea(
    source: Results | pd.DataFrame | Place,
    *,
    wtp: Sequence[float] | None = None,
    parameters: pd.DataFrame | Place | None = None,
    groups: Sequence[Sequence[str]] = (),
    people_per_year: float | None = None,
    years: float = 10,
    discount: float = 0.03,
    trial: Sequence[str] = (),
    trial_outcome: str = "binary",
    trial_sizes: Sequence[int] = (50, 100, 200, 500, 1000),
    trial_sd: float | None = None,
    seed: int = 1,
    reading: Mapping[str, Any] = {},
    out: Place | None = None,
    report: bool = True,
) -> Results:
    """Tables: summary and, with draws, intervals, ceac, evpi, evppi and evsi.

    `source` is a file or DataFrame of another tool's results, or a PSA of ours. Net benefit, EVPPI and EVSI are at
    the first of `wtp`. `trial` names the parameters that a trial would observe, one arm each.
    """
    arguments = {key: value for key, value in locals().items() if key not in ("out", "report")}
    check_thresholds(wtp)
    study, psa, draws, notes, record = _read(source, parameters, ReadOptions(**reading))
    price = wtp[0] if wtp else study.willingness_to_pay
    varying = [] if draws is None else [name for name in draws if name != "draw" and draws[name].nunique() > 1]
    for name in (name for group in (*groups, trial) for name in group):
        if name not in varying:
            raise InputError(
                f"'{name}' is not a parameter that varies between draws.{suggest(name, varying) or ' Give their values with --parameters.'}"
            )
    if price is None and (varying or trial):
        raise InputError("the value of learning a parameter depends on the threshold. Give one.", option("wtp"))
    with destination(out, report, f"{TABLES} evsi psa") as folder:
        try:
            population = (
                None if people_per_year is None else information.effective_population(people_per_year, years, discount)
            )
            named = {", ".join(group): list(group) for group in (*([name] for name in varying), *groups)}
            found = tables(psa, draws, price, wtp, named, population)
            if trial and draws is not None and price is not None:
                one_of(trial_outcome, "trial-outcome", TRIAL_OUTCOMES)
                found["evsi"] = information.evsi(psa, draws, trial, trial_outcome, trial_sizes, price, trial_sd, seed)  # type: ignore[arg-type]
        except ValueError as error:
            raise error if isinstance(error, InputError) else InputError(str(error)) from None
        count = psa["draw"].nunique()
        found = (
            found | {"psa": psa}
            if count > 1
            else {"summary": found["summary"], "ceac": found["ceac"], "evpi": found["evpi"]}
        )
        kept = {key: _recorded(value) for key, value in arguments.items()}
        findings = Findings("cea", found, notes, {"draws": f"{count:,}"} if count > 1 else {})
        results = Results(
            dataclasses.replace(study, willingness_to_pay=price),
            findings,
            record | {"seed": seed, "options": {}, "arguments": kept},
        )
        if folder:
            save_in(folder, results, report)
        return results


def _recorded(value: Any) -> Any:
    if isinstance(value, pd.DataFrame | Results):
        return None
    if isinstance(value, os.PathLike):
        return str(Path(value).resolve())
    return value.tolist() if hasattr(value, "tolist") else value


def _read(
    source: Results | pd.DataFrame | Place, parameters: pd.DataFrame | Place | None, reading: ReadOptions
) -> tuple[Study, pd.DataFrame, pd.DataFrame | None, list[str], dict[str, Any]]:

    from microsim.reading.results import read_parameter_draws, read_results

    if not isinstance(source, Results | pd.DataFrame) and Path(source).is_dir():
        source = open_results(source)
    if isinstance(source, Results):
        if "psa" not in source:
            raise InputError("these results hold no PSA. Run microsim psa first.")
        return source._study, source["psa"], source.get("draws"), [], {"fingerprint": source._record.get("fingerprint")}
    with tempfile.TemporaryDirectory() as scratch:

        def as_file(given: pd.DataFrame | Place, name: str) -> Path:
            """A DataFrame goes through the one reader too, so that it meets the same checks."""
            if not isinstance(given, pd.DataFrame):
                return Path(given)
            given.to_parquet(Path(scratch) / name, index=False)
            return Path(scratch) / name

        path = as_file(source, "Results")
        psa = read_results(path, reading)
        others = dataclasses.replace(reading, sheet=None, header_row=None)
        draws = (
            None
            if parameters is None
            else read_parameter_draws(as_file(parameters, "parameters"), others, psa["draw"].tolist())
        )
        notes = [*psa.attrs.pop("notes", []), *([] if draws is None else draws.attrs.pop("notes", []))]
        files = [Path(each).resolve() for each in (source, parameters) if isinstance(each, str | os.PathLike)]
        record = {"fingerprint": fingerprint(digest(path)), "data": {str(each): digest(each) for each in files}}
    return Study(path.name, "", "", "", None, False, pd.DataFrame(), pd.DataFrame(), {}), psa, draws, notes, record
