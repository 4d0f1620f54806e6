"""The report's tables, figures and notes as parts of the page. Only tags are markup: every string is escaped."""

from __future__ import annotations

import base64
from collections.abc import Collection, Iterable

from htmltools import Tag, tags

from microsim.outputs.cells import Column, Table
from microsim.outputs.figures import figures
from microsim.outputs.records import Findings, Study
from microsim.solvers.interface import Progress


def tables(shown: Iterable[Table]) -> list[Tag]:
    return [_table(each) for each in shown]


def _table(table: Table) -> Tag:
    def align(column: Column) -> str | None:
        return "number" if column.numeric else None

    def cell(column: Column, row: int) -> Tag:
        detail = column.details[row] if column.details else ""
        return tags.td(column.cells[row], tags.small(detail) if detail else None, class_=align(column))

    head = tags.tr([tags.th(column.header, scope="col", class_=align(column)) for column in table.columns])
    rows = [tags.tr([cell(column, row) for column in table.columns]) for row in range(len(table.columns[0].cells))]
    whole = tags.div(tags.table(tags.thead(head), tags.tbody(rows)), class_="scroll")
    return tags.section(tags.h3(table.title), whole, small_print(table.note))


def pictures(study: Study, findings: Findings, kinds: Collection[str], progress: Progress) -> list[Tag]:
    drawn = []
    for kind in kinds:
        progress(0)  # Drawing can be cancelled too.
        for figure in figures(study, findings, [kind]):
            progress(0)
            source = f"data:image/svg+xml;base64,{base64.b64encode(figure.svg().encode()).decode()}"
            image = tags.img(src=source, alt=figure.title)
            drawn.append(tags.figure(tags.h3(figure.title), image, tags.figcaption(figure.caption)))
    return [tags.div(drawn, class_="figures")] if drawn else []


def notes(texts: Iterable[str]) -> list[Tag]:
    return [tags.p(text, class_="note", role="note") for text in dict.fromkeys(texts)]


def small_print(text: str) -> Tag:
    return tags.p(text, class_="small-print")
