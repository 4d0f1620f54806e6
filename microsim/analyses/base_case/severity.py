"""The QALY shortfall of people with the condition, and the comparison of strategies under the weight that follows."""

from __future__ import annotations

import functools
from dataclasses import replace

import numpy as np
import pandas as pd

from microsim.analyses.common.job import Job
from microsim.errors import InputError
from microsim.form.channels import LIFE_YEARS, QALYS
from microsim.outputs import wording
from microsim.outputs.shortfall import NICE_BANDS, Band, severity_table, weight_for
from microsim.solvers.choice import solver_for
from microsim.solvers.estimates import Gathered
from microsim.solvers.interface import Request
from microsim.solvers.simulation import Detail, Simulation
from microsim.solvers.simulator import Simulator
from microsim.solvers.threads import in_order

_STILL_ALIVE = 0.01  # With more than this share alive at its end, a run is not for a lifetime.


def severity(job: Job, simulator: Simulator, summary: pd.DataFrame, trace: pd.DataFrame) -> pd.DataFrame:
    """The table `severity`, from a run's own. Shortfalls are per person, even where the run gives totals."""
    model, written = job.model, job.model.specification.severity
    assert written is not None
    name = str(written.strategy or model.strategies[0])
    position, course = model.strategies.index(name), trace[trace["strategy"] == name]
    first = course[(course["cycle"] == 0) & (course["state"] == course["state"].iloc[0])]
    people = first["people"].sum() if "people" in first else 1
    own, own_error = (float(summary[column].iloc[position]) / people for column in ("qalys", "qalys_se"))
    general, general_error = _general_qalys(simulator, position)
    if not general > 0:
        message = "the general population has no QALYs. Check its 'utility' and 'until_age'."
        raise InputError(message, model.place_of("severity"))
    bands = [Band(each.weight, each.absolute, each.proportional) for each in written.bands or ()] or NICE_BANDS
    alive = 1 - course.loc[(course["cycle"] == course["cycle"].max()) & course["dead"], "share"].sum()
    if alive > _STILL_ALIVE:
        job.notes.append(
            f"Under '{name}', {alive:.0%} are alive when the run ends. Their later QALYs are left out, so the "
            "shortfall is overstated. Lengthen the horizon."
        )
    margin = 2 * float(np.hypot(own_error, general_error))
    if margin > 0 and weight_for(general, own - margin, bands) != weight_for(general, own + margin, bands):
        job.notes.append(
            f"The shortfall is within two standard errors ({wording.number(margin, 2)} QALYs) of another severity "
            "weight, so the weight may be chance. Simulate more people."
        )
    in_qalys = model.valuation.channel == QALYS
    if not in_qalys:
        job.notes.append(
            "The severity weight is for QALYs, so its ICERs are per QALY. It has no net benefit, since the willingness "
            "to pay is for another measure."
        )
    return severity_table(summary, general, own, bands, model.willingness_to_pay if in_qalys else None)


def _general_qalys(simulator: Simulator, position: int) -> tuple[float, float]:
    """Per person, with the standard error. It is exact unless people have to be followed one by one."""
    general, channels = simulator.model.general_population, [QALYS, LIFE_YEARS]
    assert general is not None
    settings = replace(simulator.settings, solver=solver_for(general.program), replicates=None)
    times = general.calendar.times()
    programs, values = [general.program], simulator.values({})[position]
    request = Request(
        programs, channels, settings, Detail(), simulator.people, times, False, False, [(programs[0], values)]
    )
    tasks = settings.solver.start(request).tasks([values], [0])
    found = functools.reduce(_together, in_order(tasks, settings.threads))
    simulation = found.per_head(channels) if isinstance(found, Gathered) else found
    return float(simulation.of(QALYS, simulation.totals)[0, 0]), float(np.sqrt(max(simulation.paired[0, 1, 1], 0)))


def _together(first: Gathered | Simulation, second: Gathered | Simulation) -> Gathered:
    assert isinstance(first, Gathered) and isinstance(second, Gathered)
    return first + second
