"""What follows from costs and QALYs by draw, whichever tool they come from: acceptability and value of information."""

from __future__ import annotations

import dataclasses
import json
import os
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from microsim.analyses.job import destination, fingerprint, listed, one_of, plain, whole
from microsim.errors import InputError, suggest
from microsim.language.layers import option
from microsim.outputs import information
from microsim.outputs.acceptability import acceptability, intervals, thresholds_around
from microsim.outputs.folder import RECORD, digest
from microsim.outputs.frontier import checked_threshold, compare
from microsim.outputs.records import Findings, Study
from microsim.reading.options import ReadOptions
from microsim.results import Place, Results, folder_of, open_results, save_in

TABLES = "summary intervals ceac evpi evppi"
IN_MEMORY = "<in memory>"  # In a record, for data that came from no file.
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
    by_strategy = psa.reindex(columns=["strategy", "cost", "qalys", "life_years"]).groupby("strategy", sort=False)
    means, errors = by_strategy.mean(), by_strategy.sem()
    thresholds = list(dict.fromkeys(wtp)) if wtp else thresholds_around(willingness_to_pay, psa)
    summary = compare(means.reset_index(), willingness_to_pay)
    found = {
        "summary": summary.assign(cost_se=errors["cost"].to_numpy(), qalys_se=errors["qalys"].to_numpy()),
        "intervals": intervals(psa, willingness_to_pay),
    }
    found |= {"ceac": acceptability(psa, thresholds), "evpi": information.evpi(psa, thresholds, population)}
    decided = len(means) > 1 and psa["qalys"].notna().all()
    if decided and groups and draws is not None and willingness_to_pay is not None:
        evppi = information.evppi(psa, draws, groups, willingness_to_pay)
        evppi = evppi.sort_values("evppi", ascending=False, kind="stable", ignore_index=True)
        found["evppi"] = evppi if population is None else evppi.assign(population_evppi=evppi["evppi"] * population)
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
    wtp, trial, trial_sizes, groups = listed(wtp), listed(trial), listed(trial_sizes), list(map(listed, groups))
    arguments = {key: value for key, value in locals().items() if key not in ("out", "report")}
    check_thresholds(wtp)
    seed = whole(seed, "seed", 0, 2**64)
    if out is not None and isinstance(source, str | os.PathLike) and Path(source).resolve() == Path(out).resolve():
        raise InputError("this would replace the PSA that is being read. Choose another folder.", option("out"))
    study, psa, draws, notes, record = _read(source, parameters, ReadOptions(**reading))
    if study.totals and people_per_year is not None:
        message = "these results are already totals for a population, and so is their EVPI. Leave this out."
        raise InputError(message, option("people-per-year"))
    price = wtp[0] if wtp else study.willingness_to_pay
    varying = [] if draws is None else [str(name) for name in draws if name != "draw" and draws[name].nunique() > 1]
    for name in (name for group in (*groups, trial) for name in group):
        if name not in varying:
            mend = suggest(name, varying) or " Give their values with --parameters."
            raise InputError(f"'{name}' is not a parameter that varies between draws.{mend}")
    if price is None and (any(groups) or trial or parameters is not None):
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
                if population is not None:
                    found["evsi"]["population_evsi"] = found["evsi"]["evsi"] * population
        except ValueError as error:
            raise error if isinstance(error, InputError) else InputError(str(error)) from None
        count = psa["draw"].nunique()
        found = (
            found | {"psa": psa}
            if count > 1
            else {"summary": found["summary"], "ceac": found["ceac"], "evpi": found["evpi"]}
        )
        kept = json.loads(json.dumps({key: _recorded(key, each) for key, each in arguments.items()}, default=plain))
        findings = Findings("cea", found, notes, {"draws": f"{count:,}"} if count > 1 else {})
        results = Results(
            dataclasses.replace(study, willingness_to_pay=price),
            findings,
            record | {"seed": seed, "options": {}, "arguments": kept},
        )
        if folder:
            save_in(folder, results, report)
        return results


def _recorded(key: str, value: Any) -> Any:
    if key not in ("source", "parameters") or value is None:
        return value
    return IN_MEMORY if isinstance(value, pd.DataFrame | Results) else str(Path(value).resolve())


def _read(
    source: Results | pd.DataFrame | Place, parameters: pd.DataFrame | Place | None, reading: ReadOptions
) -> tuple[Study, pd.DataFrame, pd.DataFrame | None, list[str], dict[str, Any]]:
    from microsim.reading.results import read_parameter_draws, read_results

    data = {}
    if isinstance(source, str | os.PathLike) and (Path(source).is_dir() or Path(source).name == RECORD):
        own = [folder_of(source).resolve() / f"{name}.parquet" for name in ("psa", "draws")]
        source, data = open_results(source, individuals=False), {str(x): digest(x) for x in own if x.is_file()}
    if isinstance(source, Results):
        if "psa" not in source:
            raise InputError("these results hold no PSA. Run microsim psa first.")
        if parameters is not None:
            raise InputError(
                "a PSA from microsim holds its own parameter values. Leave this out.", option("parameters")
            )
        known = {"fingerprint": source._record.get("fingerprint"), "data": data}
        return source._study, source["psa"], source.get("draws"), list(source.notes), known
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
