"""The report's summary, tables and figures as parts of the page, drawn as the report draws them."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence

from htmltools import HTML, Tag, tags

from microsim.outputs.figures import figures
from microsim.outputs.paper import html
from microsim.outputs.parts import Block, Picture
from microsim.outputs.records import Findings, Study
from microsim.solvers.interface import Progress


def drawn(blocks: Iterable[Block | None]) -> HTML:
    """The report's template escapes every string."""
    return HTML(html.piece(filter(None, blocks)))


def pictures(
    study: Study, findings: Findings, kinds: Collection[str], progress: Progress, featured: Sequence[str] = ()
) -> list[Block]:
    found: list[Block] = []
    for kind in kinds:
        progress(0)  # Drawing can be cancelled too.
        found += map(Picture, figures(study, findings, [kind], featured))
    return found


def notes(texts: Iterable[str]) -> list[Tag]:
    return [tags.p(text, class_="note", role="note") for text in dict.fromkeys(texts)]


def small_print(text: str) -> Tag:
    return tags.p(text, class_="small-print")
