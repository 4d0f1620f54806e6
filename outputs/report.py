"""One self-contained page, with each of its figures also as SVG and PNG."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.resources import files

import jinja2

from . import tables, wording
from .cells import Table, words
from .figures import figures, unused
from .figures.kinds import KINDS
from .figures.style import Figure
from .fonts import east_asian_subset
from .layouts import layout_of
from .measures import words_for
from .records import Findings, Study


@dataclass(frozen=True)
class _Picture:
    title: str
    caption: str
    source: str


@dataclass(frozen=True)
class _Section:
    title: str
    findings: Findings
    blocks: Sequence[Table | _Picture]


def report_files(study: Study, findings: Sequence[Findings]) -> dict[str, bytes]:
    """`report.html`, with a section for each command, and `figures/NAME.svg` and `.png`."""
    written: dict[str, bytes] = {}
    names: set[str] = set()

    def picture(figure: Figure, command: str) -> _Picture:
        suffix = "".join(letter if letter.isascii() and letter.isalnum() else "_" for letter in command)
        name = unused(f"{figure.name}-{suffix}" if figure.name in names else figure.name, names)
        names.add(name)
        svg = written[f"figures/{name}.svg"] = figure.svg().encode()
        written[f"figures/{name}.png"] = figure.png()
        return _Picture(figure.title, figure.caption, f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}")

    sections = []
    for found in findings:
        first = [name for name, table in found.tables.items() if layout_of(name, table).leads]
        rest = [name for name in found.tables if name not in first]
        drawn = figures(study, found, only=KINDS.keys() - {"diagram"})
        blocks: list[Table | _Picture] = [
            *(table for name in first for table in tables.tables(study, name, found.tables[name])),
            *(picture(figure, found.command) for figure in drawn),
            *(table for name in rest for table in tables.tables(study, name, found.tables[name])),
        ]
        sections.append(_Section(_title(found.command), found, blocks))
    nothing = Findings("model", {}, (), {})
    model: list[Table | _Picture] = [picture(figure, "model") for figure in figures(study, nothing)]
    model += [tables.inputs(study)] if len(study.inputs) else []
    sections += [_Section("The model", nothing, model)] if model else []

    environment = jinja2.Environment(autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
    template = environment.from_string(files(__package__).joinpath("report.html.jinja").read_text(encoding="utf-8"))
    threshold = "" if study.willingness_to_pay is None else wording.money(study, study.willingness_to_pay)
    unit = "a QALY" if study.measure == "qalys" else f"each {words_for(study).unit}"
    page = template.render(study=study, unit=unit, sections=sections, threshold=threshold)
    if font := east_asian_subset(page):
        source = f"url(data:font/woff;base64,{base64.b64encode(font).decode()})"
        page = page.replace("<style>", f"<style>\n@font-face {{ font-family: Carried; src: {source}; }}", 1)
    return {"report.html": page.encode()} | written


def _title(command: str) -> str:
    titles = {
        "run": "Base case",
        "psa": "Probabilistic sensitivity analysis",
        "tornado": "One-way sensitivity",
        "two-way": "Two-way sensitivity",
        "cea": "Cost-effectiveness analysis",
        "budget": "Budget impact",
        "optimize": "Best policy",
        "calibrate": "Calibration",
    }
    return titles.get(command.replace("_", "-")) or words(command)
