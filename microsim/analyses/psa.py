"""Probabilistic sensitivity analysis."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from typing import Unpack

import numpy as np
import pandas as pd

from microsim import limits
from microsim.analyses import batches, decision
from microsim.analyses.batches import ImpossibleDraw, Rows, Store
from microsim.analyses.job import Job, Options, fingerprint, listed, one_of, started, whole
from microsim.analyses.outcomes import plotted
from microsim.analyses.tabulating import over_time, qalys_of
from microsim.compiler.draws import SAMPLING
from microsim.errors import InputError
from microsim.model import ModelLike, standalone
from microsim.outputs.noise import noise_warnings, patient_noise
from microsim.results import Results
from microsim.version import VERSION


def psa(
    model: ModelLike,
    *,
    draws: int = 1000,
    sampling: str = "random",
    wtp: Sequence[float] | None = None,
    scheduler: str | None = None,
    **options: Unpack[Options],
) -> Results:
    """Tables: psa, draws, summary, intervals, ceac, evpi, evppi, noise and, for plotted outcomes, bands.

    With `out`, finished batches are kept there, and the same call carries on from them.
    """
    wtp = listed(wtp)
    writes = f"psa draws noise bands {decision.TABLES}"
    with started("psa", model, options, writes, draws=draws, sampling=sampling, wtp=wtp) as job:
        checked, count = job.model, whole(draws, "draws", 1, limits.DRAWS)
        decision.check_thresholds(wtp)
        size = batches.batch_size(job.settings)
        # Whole batches are drawn, so that one saved by a longer run can still be checked against its values.
        values = checked.uncertainty.draws(
            -(-count // size) * size, job.settings.seed, one_of(sampling, "sampling", SAMPLING)
        )
        if not values:
            job.notes.append("No parameter has a distribution, so the draws differ only by chance among patients.")
        rows = _rows(job, count, values, sampling, scheduler)
        results, drawn = _by_draw(job, rows), _draws_table(job, batches.cut(values, slice(count)), count)
        uncertain = {name: [name] for name in values if "[" not in name}
        price = wtp[0] if wtp and checked.willingness_to_pay is None else checked.willingness_to_pay
        tables = {"psa": results, "draws": drawn} | decision.tables(results, drawn, price, wtp, uncertain)
        if job.settings.solver == "individual" and len(checked.strategies) > 1:
            tables["noise"] = patient_noise(results, price, job.settings.patients)
            job.notes += noise_warnings(tables["noise"])
        if lines := plotted(checked):
            low, median, high = np.quantile(rows["series"], [0.05, 0.5, 0.95], axis=0)
            tables["bands"] = over_time(checked, checked.strategies, list(lines), low=low, median=median, high=high)
        for name in batches.followed(checked):
            if name.endswith("_gave_way") and (times := int(rows[f"outcome {name}"].any(axis=1).sum())):
                job.notes.append(
                    f"The move '{name.removesuffix('_gave_way')}' gave way in {times:,} of {count:,} draws."
                )
        job.shown |= {"draws": f"{count:,}", "sampling": sampling}
        return job.finish(tables, price=price)


def _rows(job: Job, count: int, values: Rows, sampling: str, scheduler: str | None) -> Rows:
    settings, size = job.settings, batches.batch_size(job.settings)
    simulator = job.simulator(batches.detail_of(job.model))
    run = (
        VERSION,
        standalone(job.model),
        job.data_digests(),
        sampling,
        settings.solver,
        settings.patients,
        settings.seed,
        settings.replicates,
    )
    store = Store(job.folder.path / "batches" / fingerprint(*run)[:16] if job.folder else None)
    wanted = [range(first, min(first + size, count)) for first in range(0, count, size)]
    done = {
        each.start: rows
        for each in wanted
        if (rows := store.read(each.start, values)) and batches.length(rows) >= len(each)
    }
    missing = [each for each in wanted if each.start not in done]
    if (kept := count - sum(map(len, missing))) and job.options.get("progress", True) is True:
        print(f"Carrying on from {kept:,} saved draws.", file=sys.stderr)
    with job.progress(count, "draws", kept) as progress:
        if scheduler and missing:
            from microsim.analyses.cluster import run_on

            finished = run_on(scheduler, simulator, missing, values, progress)
        else:
            finished = batches.run_here(simulator, missing, values, progress) if missing else iter(())
        try:
            for first, rows in finished:
                store.save(first, values, rows)
                done[first] = rows
        except ImpossibleDraw as failure:
            raise _named(job, failure, values) from None
    return batches.cut(batches.joined([done[each.start] for each in wanted]), slice(count))


def _named(job: Job, failure: ImpossibleDraw, values: Rows) -> InputError:
    error, draw = failure.error.within(f"draw {failure.draw}"), failure.draw
    drawn = ", ".join(f"{name} = {each[draw]:.6g}" for name, each in values.items())
    kept = (
        f" The {draw:,} draws before it are saved: --draws {draw} gives their results." if job.folder and draw else ""
    )
    return InputError(f"{error.message} The values in that draw: {drawn or 'none are drawn'}.{kept}", error.location)


def _by_draw(job: Job, rows: Rows) -> pd.DataFrame:
    count, strategies = batches.length(rows), job.model.strategies
    paired = rows["paired"] * (np.arange(len(strategies)) > 0)[:, None, None]
    columns = {"cost": rows["cost"], "qalys": qalys_of(job.model, rows["qalys"]), "life_years": rows["life_years"]}
    columns["incremental_cost_se"] = np.sqrt(np.maximum(paired[..., 0, 0], 0))
    columns["incremental_qalys_se"] = qalys_of(job.model, np.sqrt(np.maximum(paired[..., 1, 1], 0)))
    columns["incremental_covariance"] = qalys_of(job.model, paired[..., 0, 1])
    columns = {
        name.removeprefix("outcome "): each for name, each in rows.items() if name.startswith("outcome ")
    } | columns
    table = pd.DataFrame({"draw": np.repeat(np.arange(count), len(strategies)), "strategy": strategies * count})
    ordered = sorted(columns, key=lambda name: name not in ("cost", "qalys"))
    return table.assign(**{name: columns[name].ravel() for name in ordered if name not in table})


def _draws_table(job: Job, values: Rows, count: int) -> pd.DataFrame:
    """Every parameter, drawn, derived or fixed, and every cell of a table that is drawn."""
    worked_out = job.model.parameters.values(None, values)
    columns = {str(name): np.broadcast_to(worked_out[name], count) for name in job.model.specification.parameters}
    return pd.DataFrame({"draw": np.arange(count)} | columns | values)
