"""A document as one page that needs no other file, and its parts as pieces of another page."""

import base64
import re
from collections.abc import Iterable
from functools import cache
from importlib.resources import files
from typing import Any

import jinja2
from markupsafe import Markup, escape

from ..fonts import east_asian_subset
from ..parts import Block, Document, Section

MOST_WARNINGS = 3  # The rest are folded away.


def page(document: Document) -> str:
    body = _macros().body(document)
    return str(_macros().page(document.title, Markup(style() + _carried_font(body)), body))


def piece(parts: Iterable[Block | Section]) -> str:
    """It takes its look from `style`."""
    return str(_macros().piece(list(parts)))


@cache
def style() -> str:
    """Every rule is within the class `microsim`, so it leaves the rest of a page alone."""
    return _text_of("document.css")


def _carried_font(text: str) -> str:
    if (font := east_asian_subset(text)) is None:
        return ""
    return f"@font-face {{ font-family: Carried; src: url(data:font/woff;base64,{base64.b64encode(font).decode()}); }}"


def _with_signs_kept(text: str) -> Markup:
    """A browser would end a line between the minus sign and the currency, and a loss would read as a gain."""
    return Markup(re.sub(r"−[^\s\d]{1,3}\d", r'<span class="whole">\g<0></span>', str(escape(text))))


def _text_of(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


@cache
def _macros() -> Any:
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.filters["prose"] = _with_signs_kept
    environment.filters["kind"] = lambda part: type(part).__name__
    environment.filters["source"] = lambda svg: Markup(
        f"data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}"
    )
    return environment.from_string(_text_of("document.html.jinja"), {"most_warnings": MOST_WARNINGS}).module
