"""The tables that describe the model and how it was run, and the checklist of CHEERS 2022."""

from collections.abc import Iterator, Mapping, Sequence

from ..direction import isolated
from ..measures import words_for
from ..parts import Column, Table
from ..records import Findings, Study
from ..tables import LONG
from ..wording import capital, listed, price

_SOLVERS = {
    "individual": "Microsimulation of {patients} people, who are the same under every strategy",
    "cohort": "Markov cohort model",
    "ode": "Differential equations in continuous time",
    "counts": "Stochastic model of whole numbers of people",
}


def design(study: Study, findings: Sequence[Findings]) -> Iterator[Table]:
    said, settings = study.methods, findings[0].settings if findings else {}
    solver, words = settings.get("solver", ""), words_for(study)
    if not (said or solver):
        return
    costs = f"Costs counted: {said['costs']}" if "costs" in said else "No costs are counted" * bool(said)
    costs += f". Left out: {said['other_costs']}" if "other_costs" in said else ""
    valued = not any("summary" in each.tables and each.tables["summary"]["qalys"].isna().all() for each in findings)
    kind = _SOLVERS.get(solver, solver).format(patients=settings.get("patients"))
    if "structure" in said:  # Its shares follow curves, so it is no Markov model.
        kind = said["structure"] + f". {kind}" * (solver != "cohort")
    rows = {
        "Population": said.get("population"),
        "Comparator": isolated(next(iter(study.strategies), "")) if len(study.strategies) > 1 else "",
        "Type of model": kind,
        "Time horizon": said.get("horizon"),
        "Within a cycle": None if solver == "ode" else said.get("counting"),
        "Discounting": said.get("discounting"),
        "Perspective": ". ".join(filter(None, [capital(study.label(study.perspective)), costs])),
        "Measure of effect": capital(words.counted if study.measure != "averted" else words.increment)
        if valued or study.measure != "qalys"
        else "None: the model has no utilities",
        "Willingness to pay": "" if study.willingness_to_pay is None else price(study, study.willingness_to_pay),
        "Results are": f"{'Totals for the population' if study.totals else 'Per person'}"
        + f", in {isolated(study.currency)}" * bool(study.currency),
        "Scenario": settings.get("scenario"),
        "Inputs changed": settings.get("set"),
    }
    yield _pairs("Design of the analysis", ("Item", "In this analysis"), {k: v for k, v in rows.items() if v})
    if any(study.strategies.values()):
        doing = {name: text or "Adds nothing to the model." for name, text in study.strategies.items()}
        yield _pairs("Strategies", ("Strategy", "What it does"), doing, in_appendix=len(doing) > LONG // 3)


def runs(titled: Sequence[tuple[str, Findings]]) -> Iterator[Table]:
    rows = [(title, "; ".join(f"{key}: {value}" for key, value in each.settings.items())) for title, each in titled]
    if rows := [row for row in rows if row[1]]:
        columns = [Column(header, cells) for header, *cells in zip(("Analysis", "Settings"), *rows, strict=True)]
        yield Table("How each analysis was run", columns, in_appendix=True)


def _pairs(title: str, headers: tuple[str, str], rows: Mapping[str, str], in_appendix: bool = False) -> Table:
    return Table(
        title, [Column(headers[0], list(rows)), Column(headers[1], list(rows.values()))], in_appendix=in_appendix
    )


# Husereau et al. 2022, Value in Health 25:3-9. Each item that a model can fill, with the titles that fill it.
_DESIGN, _INPUTS = "Design of the analysis", "Inputs and their sources"
_UNCERTAINTY = ("One-way sensitivity", "Scenarios", "Probabilistic sensitivity analysis")
_CHEERS: dict[str, tuple[str, ...]] = {
    "Title": (),
    "Abstract": ("Summary",),
    "Background and objectives": (),
    "Health economic analysis plan": (),
    "Study population": (_DESIGN,),
    "Setting and location": (),
    "Comparators": ("Strategies",),
    "Perspective": (_DESIGN,),
    "Time horizon": (_DESIGN,),
    "Discount rate": (_DESIGN,),
    "Selection of outcomes": (_DESIGN, "Outcomes"),
    "Measurement of outcomes": (),
    "Valuation of outcomes": (_INPUTS,),
    "Measurement and valuation of resources and costs": (_INPUTS, "Costs by category"),
    "Currency, price date and conversion": (_DESIGN,),
    "Rationale and description of model": ("The model",),
    "Analytics and assumptions": (_DESIGN, "How each analysis was run"),
    "Characterizing heterogeneity": ("Subgroups",),
    "Characterizing distributional effects": (),
    "Characterizing uncertainty": _UNCERTAINTY,
    "Approach to engagement with patients and others": (),
    "Study parameters": (_INPUTS,),
    "Summary of main results": ("Base case",),
    "Effect of uncertainty": _UNCERTAINTY,
    "Effect of engagement with patients and others": (),
    "Findings, limitations, generalizability and current knowledge": (),
    "Source of funding": (),
    "Conflicts of interest": (),
}


def checklist(places: Mapping[str, str]) -> Table:
    """`places` gives, for the title of each section and table, what it is called by number."""
    columns = [
        Column("Item", [f"{number}. {item}" for number, item in enumerate(_CHEERS, 1)]),
        Column(
            "Where", [listed(places[x] for x in own if x in places) or "For the authors" for own in _CHEERS.values()]
        ),
    ]
    note = "A model gives what was done. The reasons for each choice, and the price date, are for the authors to add."
    return Table("CHEERS 2022 checklist", columns, note, in_appendix=True)
