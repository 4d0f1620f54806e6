"""What a document is made of. The page, the Word file, a notebook and the explorer each draw these in their own way.

Every string is plain text, and never markup.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .figures.style import Figure


@dataclass(frozen=True)
class Point:
    """One topic of a summary, such as how sure the answer is."""

    heading: str
    text: str
    items: Sequence[str] = ()  # A list that follows the text,
    closing: str = ""  # and a sentence that follows the list.


@dataclass(frozen=True)
class Summary:
    headline: str
    text: str = ""
    points: Sequence[Point] = ()
    warnings: Sequence[str] = ()


@dataclass(frozen=True)
class Paragraph:
    text: str
    small: bool = False


@dataclass(frozen=True)
class Column:
    header: str
    cells: Sequence[str]
    numeric: bool = False
    details: Sequence[str] = ()  # In small print under each cell.


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[Column]
    note: str = ""
    groups: Mapping[int, str] = field(default_factory=dict)  # Headings within it, by the row that each stands over.
    marked: Collection[int] = ()  # Rows in bold.
    in_appendix: bool = False
    number: str = ""  # Such as '3' or 'A1'.

    noun = "Table"

    @property
    def rows(self) -> int:
        return len(self.columns[0].cells) if self.columns else 0


@dataclass(frozen=True)
class Picture:
    figure: Figure
    in_appendix: bool = False
    number: str = ""

    noun = "Figure"

    @property
    def title(self) -> str:
        return self.figure.title


Exhibit = Table | Picture


@dataclass(frozen=True)
class Pointer:
    """Says what a section has left to the appendix."""

    exhibits: Sequence[Exhibit]
    others: int = 0

    @property
    def ending(self) -> str:
        return f"; and {self.others} more." if self.others else "."


Block = Summary | Paragraph | Table | Picture | Pointer


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block] = ()
    sections: Sequence[Section] = ()
    number: str = ""  # Such as '2' or '2.1'.

    def every_block(self) -> Iterator[Block]:
        yield from self.blocks
        for section in self.sections:
            yield from section.every_block()


@dataclass(frozen=True)
class Document:
    title: str
    caveat: str
    summary: Summary | None
    chapters: Sequence[Section]

    @property
    def pictures(self) -> list[Picture]:
        return [block for chapter in self.chapters for block in chapter.every_block() if isinstance(block, Picture)]
