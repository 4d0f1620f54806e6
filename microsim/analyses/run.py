"""The base case."""

from __future__ import annotations

from functools import partial
from typing import Unpack

import pandas as pd

from microsim.analyses import individuals as people
from microsim.analyses import tabulating
from microsim.analyses.job import Options, started
from microsim.model import ModelLike
from microsim.outputs.folder import Content
from microsim.results import Results
from microsim.solvers.simulation import EVERYTHING


def run(model: ModelLike, *, individuals: bool = False, **options: Unpack[Options]) -> Results:
    """Tables: summary, outcomes, trace, series, flows and, if asked for, individuals.

    With `out`, the individuals are streamed to their file and are not held in the results.
    """
    writes = "summary outcomes trace series flows" + " individuals" * individuals
    with started("run", model, options, writes, individuals=individuals) as job:
        simulator = job.simulator(EVERYTHING)
        pieces = people.pieces(simulator) if individuals else None
        with job.progress(1, "run") as progress:
            simulation = simulator.run(progress=progress)
        tables = {
            "summary": tabulating.summary_table(job.model, simulation),
            "outcomes": tabulating.outcome_table(simulator, simulation),
            "trace": tabulating.trace_table(simulator, simulation),
            "series": tabulating.series_table(simulator, simulation),
        }
        if len(flows := tabulating.flow_table(simulator, simulation)):
            tables["flows"] = flows
        job.notes += tabulating.warnings_of(simulator, simulation)
        files: dict[str, Content] = {}
        if pieces and job.folder:
            files["individuals.parquet"] = partial(people.stream, pieces)
        elif pieces:
            tables["individuals"] = pd.concat(pieces(), ignore_index=True)
        return job.finish(tables, files)
