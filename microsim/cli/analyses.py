"""The commands that run a model."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import microsim
from microsim.cli.options import ModelName, Thresholds, model_command, numbers, pairs, warn, words

Span = Annotated[str | None, Option(metavar="LOW,HIGH", help="[default: the parameter's range]")]


@model_command()
def study(
    model: ModelName,
    draws: Annotated[int, Option(help="The PSA's sets of parameter values.")] = 1000,
    psa_patients: Annotated[int | None, Option(help="People in each draw. [default: as --patients]")] = None,
    sampling: Annotated[str, Option(help="random, latin or sobol.")] = "random",
    **options: Any,
) -> Any:
    """The whole analysis, with one report as a page and for Word. It carries on if interrupted."""
    return microsim.study(model, draws=draws, psa_patients=psa_patients, sampling=sampling, **options)


@model_command()
def run(
    model: ModelName,
    individuals: Annotated[bool, Option("--individuals", help="Also write each person's results.")] = False,
    precision: Annotated[
        float | None,
        Option(metavar="X", help="Run enough patients to bring each incremental net benefit's standard error under X."),
    ] = None,
    **options: Any,
) -> Any:
    """Costs, QALYs and ICERs at the base values."""
    return microsim.run(model, individuals=individuals, precision=precision, **options)


@model_command()
def tornado(
    model: ModelName, outcome: Annotated[str | None, Option(help="An outcome to show as well.")] = None, **options: Any
) -> Any:
    """Each parameter at both ends of its range."""
    return microsim.tornado(model, outcome=outcome, **options)


@model_command()
def psa(
    model: ModelName,
    draws: Annotated[int, Option(help="Sets of parameter values.")] = 1000,
    sampling: Annotated[str, Option(help="random, latin or sobol.")] = "random",
    wtp: Thresholds = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="A dask scheduler to run on.")] = None,
    **options: Any,
) -> Any:
    """Probabilistic sensitivity analysis. It carries on if interrupted."""
    return microsim.psa(model, draws=draws, sampling=sampling, wtp=numbers(wtp, "wtp"), scheduler=scheduler, **options)


@model_command()
def scenarios(
    model: ModelName,
    only: Annotated[str | None, Option(metavar="A,B,...", help="Just these scenarios.")] = None,
    **options: Any,
) -> Any:
    """The base case and every scenario, in one table."""
    return microsim.scenarios(model, only=words(only) or None, **options)


@model_command()
def subgroups(
    model: ModelName,
    by: Annotated[list[str] | None, Option(help="A state or a condition. Repeatable.")] = None,
    **options: Any,
) -> Any:
    """Results by what people start with."""
    return microsim.subgroups(model, by=by, **options)


@model_command()
def two_way(
    model: ModelName,
    x: Annotated[str, Argument(metavar="X", help="A parameter.")],
    y: Annotated[str, Argument(metavar="Y", help="Another.")],
    x_range: Span = None,
    y_range: Span = None,
    points: Annotated[int, Option(help="Along each range.")] = 7,
    **options: Any,
) -> Any:
    """The best strategy over the ranges of two parameters, X and Y."""
    spans = {"x_range": numbers(x_range, "x-range"), "y_range": numbers(y_range, "y-range")}
    return microsim.two_way(model, x, y, points=points, **spans, **options)


@model_command()
def threshold(model: ModelName, parameter: str, between: Span = None, **options: Any) -> Any:
    """The value at which a strategy is just cost-effective."""
    return microsim.threshold(model, parameter, between=numbers(between, "between"), **options)


@model_command()
def sweep(model: ModelName, over: Annotated[list[str], Argument(metavar="NAME=A,B,...")], **options: Any) -> Any:
    """The efficiency frontier of every combination of these values."""
    return microsim.sweep(
        model,
        {name: numbers(values, "NAME=A,B,...") for name, values in pairs(over, "NAME=A,B,...").items()},
        **options,
    )


@model_command()
def budget(
    model: ModelName,
    years: Annotated[int | None, Option(help="Show only so many.")] = None,
    population: Annotated[float | None, Option(help="Give totals for so many people.")] = None,
    limit: Annotated[float | None, Option(help="A yearly sum to hold the extra spending against.")] = None,
    **options: Any,
) -> Any:
    """Undiscounted spending by year and category."""
    return microsim.budget(model, years=years, population=population, limit=limit, **options)


@model_command()
def optimize(
    model: ModelName,
    method: Annotated[str | None, Option(help="auto, grid, greedy, gradient, evolution, or none to evaluate.")] = None,
    strategy: Annotated[str | None, Option(help="The strategy whose decisions are open.")] = None,
    **options: Any,
) -> Any:
    """The best policy within the model's constraints."""
    return microsim.optimize(model, method=method, strategy=strategy, **options)


@model_command()
def calibrate(
    model: ModelName,
    starts: Annotated[int | None, Option(help="Starting points.")] = None,
    fits: Annotated[int, Option(help="The most good fits to keep.")] = 100,
    targets: Annotated[Path | None, Option(help="A file of observations.")] = None,
    where: Annotated[list[str] | None, Option(metavar="COLUMN=VALUE", help="Picks its rows. Repeatable.")] = None,
    until: Annotated[str | None, Option(help="Hold back observations from this date or time on.")] = None,
    **options: Any,
) -> Any:
    """Fit parameters to observed figures."""
    return microsim.calibrate(
        model, starts=starts, fits=fits, targets=targets, where=pairs(where, "where"), until=until, **options
    )


@model_command(writes=False)
def story(model: ModelName, person: Annotated[int, Option(help="Numbered from 0.")] = 0, **options: Any) -> str:
    """One person's life, event by event, under each strategy."""
    from microsim.outputs.terminal import text_table

    results = microsim.story(model, person=person, **options)
    warn(results)
    return text_table(results["story"], rows=None)


@model_command(writes=False)
def kernel(model: ModelName, **options: Any) -> str:
    """Print the compiled model's stages and instructions."""
    from microsim.outputs.terminal import printable

    return printable(microsim.kernel_listing(model, **options))
