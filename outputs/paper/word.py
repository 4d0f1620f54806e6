"""A document as a Word file, with styles, numbered captions and tables that can be edited like any others."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Inches, Mm, Pt, RGBColor

from ..direction import pieces, runs_leftward
from ..parts import Block, Column, Document, Exhibit, Paragraph, Picture, Pointer, Section, Summary, Table

WIDTH, TALLEST = 6.55, 7.8  # Inches, within the margins of A4.
_FONT = "Arial"  # Every system has it, or one of the same widths.
_FIGURE_SCALE = 0.8  # Two charts then fit on a page.
_INK, _BLUE, _GRAY = RGBColor(0x22, 0x22, 0x22), RGBColor(0, 0x5A, 0x8E), RGBColor(0x55, 0x55, 0x55)
# Each style's size, color, boldness, and the points of space before and after it.
_STYLES = {
    "Normal": (10, _INK, False, 0, 6),
    "Title": (20, _INK, True, 0, 10),
    "Heading 1": (15, _BLUE, True, 16, 6),
    "Heading 2": (12, _BLUE, True, 14, 4),
    "Heading 3": (10, _INK, True, 6, 1),
    "Caption": (10, _INK, True, 12, 4),
    "List Bullet": (10, _INK, False, 0, 3),
    "Verdict": (13, _INK, True, 2, 8),
    "Warning": (9.5, _INK, False, 3, 3),
    "Note": (8.5, _GRAY, False, 3, 8),
    "Table Text": (8.5, _INK, False, 1.5, 1.5),
    "TOC Heading": (15, _BLUE, True, 16, 6),
    "toc 1": (10, _INK, False, 2, 1),
    "toc 2": (10, _INK, False, 0, 1),
}
_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")  # XML cannot hold these.


def word_file(document: Document) -> bytes:
    file = _blank(document.title)
    _paragraph(file, document.title, "Title")
    if document.caveat:
        _paragraph(file, document.caveat, "Warning")
    if document.summary:
        _paragraph(file, "Summary", "Heading 1")
        _summary(file, document.summary)
    _contents(file, document.chapters)
    for chapter in document.chapters:
        _section(file, chapter, 1)
    return _saved(file)


def _blank(title: str) -> Any:
    file: Any = docx.Document()
    page = file.sections[0]
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin = page.right_margin = (Mm(210) - Inches(WIDTH)) // 2
    page.top_margin = page.bottom_margin = Mm(20)
    for name, (size, color, bold, before, after) in _STYLES.items():
        if name not in file.styles:
            file.styles.add_style(
                name, WD_STYLE_TYPE.PARAGRAPH, builtin=name.startswith("toc")
            ).base_style = file.styles["Normal"]
        font, spacing = file.styles[name].font, file.styles[name].paragraph_format
        file.styles[name].element.get_or_add_rPr()._remove_rFonts()  # The template's name its theme's fonts.
        font.name = _FONT
        font.size, font.color.rgb, font.bold = Pt(size), color, bold
        properties = file.styles[name].element.rPr  # Arabic and the like have a size of their own.
        for old in properties.findall(qn("w:szCs")):
            properties.remove(old)
        properties.sz.addnext(_element("szCs", val=round(2 * size)))
        spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1.05
    file.styles["Caption"].paragraph_format.keep_with_next = True
    file.styles["toc 2"].paragraph_format.left_indent = Inches(0.25)
    for name, fill in ("Verdict", "E9F3F9"), ("Warning", "FDF5E3"):
        file.styles[name].element.pPr.insert(0, _element("shd", val="clear", color="auto", fill=fill))
    footer = page.footer.paragraphs[0]
    footer.alignment = WD_ALIGN_PARAGRAPH.CENTER
    _field(footer, "PAGE", "1")
    about = file.core_properties
    about.title, about.author, about.comments = _UNWRITABLE.sub(" ", title)[:255], "", ""
    for name in ("created", "modified"):  # They would be the template's.
        about._element.remove(getattr(about._element, name))
    return file


def _element(tag: str, **attributes: object) -> Any:
    return OxmlElement(f"w:{tag}", {qn(f"w:{key}"): str(value) for key, value in attributes.items()})


def _write(paragraph: Any, text: str, bold: bool = False) -> list[Any]:
    """Word shows Unicode's isolating marks as boxes, so a name from right to left is a run of its own."""
    runs = []
    for piece in pieces(_UNWRITABLE.sub(" ", text)):
        runs.append(run := paragraph.add_run(piece))
        if bold:
            run.bold = True
        if runs_leftward(piece) and not re.search("[A-Za-z]{2} [A-Za-z]{2}", piece):
            run.font.rtl = True
            paragraph.add_run("\N{LEFT-TO-RIGHT MARK}")
    return runs


def _paragraph(file: Any, text: str, style: str = "Normal") -> Any:
    paragraph = file.add_paragraph(style=style)
    _write(paragraph, text)
    return paragraph


def _begin_field(paragraph: Any, instruction: str) -> None:
    code = _element("instrText")
    code.text = f" {instruction} "
    code.set(qn("xml:space"), "preserve")
    for part in (_element("fldChar", fldCharType="begin"), code, _element("fldChar", fldCharType="separate")):
        paragraph.add_run()._r.append(part)


def _end_field(paragraph: Any) -> None:
    paragraph.add_run()._r.append(_element("fldChar", fldCharType="end"))


def _field(paragraph: Any, instruction: str, shown: str) -> None:
    """Text that Word keeps up to date. The instruction is never a user's."""
    _begin_field(paragraph, instruction)
    paragraph.add_run(shown)
    _end_field(paragraph)


def _bookmark(paragraph: Any, name: str) -> None:
    """Around all that the paragraph holds so far."""
    number = len(paragraph._p.getroottree().findall(f".//{qn('w:bookmarkStart')}"))
    paragraph._p.insert(1, _element("bookmarkStart", id=number, name=name))
    paragraph._p.append(_element("bookmarkEnd", id=number))


def _heading_of(section: Section) -> tuple[str, str]:
    """Its text and its bookmark."""
    text = section.title if section.number == "A" else f"{section.number} {section.title}"
    return text, f"_Toc_{section.number.replace('.', '_')}"


def _contents(file: Any, chapters: Sequence[Section]) -> None:
    """It has links and no page numbers, which only Word's own layout could give."""
    entries = [
        (each, level) for chapter in chapters for each, level in [(chapter, 1), *((x, 2) for x in chapter.sections)]
    ]
    if entries:
        _paragraph(file, "Contents", "TOC Heading")
    for position, (section, level) in enumerate(entries):
        paragraph, (text, anchor) = file.add_paragraph(style=f"toc {level}"), _heading_of(section)
        if position == 0:
            _begin_field(paragraph, r'TOC \o "1-2" \h \n')
        link = _element("hyperlink", anchor=anchor)
        link.extend(run._r for run in _write(paragraph, text))
        paragraph._p.append(link)
        if position == len(entries) - 1:
            _end_field(paragraph)


def _section(file: Any, section: Section, level: int) -> None:
    text, anchor = _heading_of(section)
    heading = _paragraph(file, text, f"Heading {level}")
    heading.paragraph_format.page_break_before = section.number in ("1", "A") or None
    _bookmark(heading, anchor)
    for block in section.blocks:
        _block(file, block)
    for each in section.sections:
        _section(file, each, level + 1)


def _block(file: Any, block: Block) -> None:
    match block:
        case Summary():
            _summary(file, block)
        case Paragraph():
            paragraph = _paragraph(file, block.text, "Note" if block.small else "Normal")
            paragraph.paragraph_format.keep_with_next = not block.small  # It leads in to a table or a figure.
        case Pointer():
            paragraph = _paragraph(file, "In the appendix: ", "Note")
            for position, each in enumerate(block.exhibits, 1):
                _write(paragraph, f"{each.title} (")
                _field(paragraph, rf"REF _Ref_{each.noun}_{each.number} \h", f"{each.noun} {each.number}")
                _write(paragraph, f"){block.ending}" if position == len(block.exhibits) else "); ")
        case Table():
            _caption(file, block)
            _table(file, block)
            _paragraph(file, block.note.strip(), "Note")
        case Picture():
            _caption(file, block)
            _picture(file, block)
            _paragraph(file, block.figure.caption, "Note")


def _summary(file: Any, summary: Summary) -> None:
    lines = [(summary.headline, "Verdict"), (summary.text, "Normal")]
    for point in summary.points:
        lines += [(point.heading, "Heading 3"), (point.text, "Normal")]
        lines += [*((item, "List Bullet") for item in point.items), (point.closing, "Normal")]
    lines += [("Warnings" * bool(summary.warnings), "Heading 3"), *((text, "Warning") for text in summary.warnings)]
    for text, style in (line for line in lines if line[0]):
        _paragraph(file, text, style)


def _caption(file: Any, exhibit: Exhibit) -> None:
    paragraph = _paragraph(file, f"{exhibit.noun} {'A' * exhibit.in_appendix}", "Caption")
    sequence = f"{'Appendix' * exhibit.in_appendix}{exhibit.noun}"
    _field(paragraph, rf"SEQ {sequence} \* ARABIC", exhibit.number.removeprefix("A"))
    _bookmark(paragraph, f"_Ref_{exhibit.noun}_{exhibit.number}")
    _write(paragraph, f". {exhibit.title}")


def _picture(file: Any, picture: Picture) -> None:
    wide, high = picture.figure.figure.get_size_inches()
    paragraph = file.add_paragraph()
    paragraph.alignment, paragraph.paragraph_format.keep_with_next = WD_ALIGN_PARAGRAPH.CENTER, True
    shape = paragraph.add_run().add_picture(
        io.BytesIO(picture.figure.png()), Inches(min(WIDTH, _FIGURE_SCALE * wide, TALLEST * wide / high))
    )
    shape._inline.docPr.set("descr", _UNWRITABLE.sub(" ", "".join(pieces(picture.title))))


def _widths(columns: Sequence[Column], size: float) -> list[float]:
    """In inches. Each column gets room for its longest word, and what is left goes to those whose lines would wrap."""
    letter, least, most = size * 0.0078, [], []
    for column in columns:
        texts = [*column.cells, *column.details]
        words = [word for text in (column.header, *texts) for word in text.split(" ")]
        least.append(0.17 + letter * min(max(map(len, words)), 18))
        lengths = sorted(map(len, filter(None, column.cells))) or [0]
        usual = max(lengths[len(lengths) * 9 // 10], *(len(text) * 0.8 for text in column.details[:3]), 0)
        most.append(max(least[-1], 0.17 + letter * max(len(column.header) / 2, usual)))
    if sum(most) <= WIDTH or sum(least) >= WIDTH:
        own = most if sum(most) <= WIDTH else least
        return [each * min(WIDTH / sum(own), 1.6) for each in own]
    wants = [(high - low) ** 0.5 for low, high in zip(least, most, strict=True)]
    return [low + want * (WIDTH - sum(least)) / sum(wants) for low, want in zip(least, wants, strict=True)]


def _rows(table: Table) -> Iterator[tuple[str, list[tuple[str, str]]]]:
    """Each row's kind, and the text and the small print of its cells."""
    yield "header", [(column.header, "") for column in table.columns]
    for row in range(table.rows):
        if row in table.groups:
            yield "group", [(table.groups[row], "")]
        cells = [(column.cells[row], column.details[row] if column.details else "") for column in table.columns]
        yield "marked" if row in table.marked else "plain", cells


def _table(file: Any, table: Table) -> None:
    size = 8.5 if len(table.columns) <= 8 else 7
    grid, style = file.add_table(0, len(table.columns)), file.styles["Table Text"].style_id
    grid.autofit = False
    borders = _element("tblBorders")
    for side, thickness, color in ("top", 8, "555555"), ("bottom", 8, "555555"), ("insideH", 2, "CCCCCC"):
        borders.append(_element(side, val="single", sz=thickness, space=0, color=color))
    grid._tbl.tblPr.find(qn("w:tblLayout")).addprevious(borders)
    for column, width in zip(grid.columns, _widths(table.columns, size), strict=True):
        column.width = Inches(width)
    rows = list(_rows(table))
    for position, (kind, texts) in enumerate(rows):
        row = grid.add_row()
        row._tr.get_or_add_trPr().extend([_element("cantSplit"), *[_element("tblHeader")] * (kind == "header")])
        cells = row.cells
        if kind == "group":
            cells = [cells[0].merge(cells[-1])]
        for cell, column, (text, detail) in zip(cells, table.columns, texts, strict=False):
            paragraph = cell.paragraphs[0]
            paragraph._p.style = style
            if column.numeric and kind != "group":
                paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
            if kind in ("header", "group") or len(rows) <= 16 or position == len(rows) - 1:
                paragraph.paragraph_format.keep_with_next = True
            if kind in ("header", "group"):
                cell._tc.get_or_add_tcPr().append(
                    _element("shd", val="clear", color="auto", fill="E9F3F9" if kind == "header" else "F3F5F7")
                )
            for run in _write(paragraph, text, bold=kind != "plain"):
                run.font.size = None if size == _STYLES["Table Text"][0] else Pt(size)
            for run in _write(paragraph, f"\n{detail}") if detail else ():
                run.font.size, run.font.color.rgb = Pt(size - 1), _GRAY


def _saved(file: Any) -> bytes:
    """With no date in it, so that the same results give the same bytes."""
    dated, plain = io.BytesIO(), io.BytesIO()
    file.save(dated)
    with zipfile.ZipFile(dated) as source, zipfile.ZipFile(plain, "w") as target:
        for name in source.namelist():
            target.writestr(zipfile.ZipInfo(name), source.read(name), zipfile.ZIP_DEFLATED)
    return plain.getvalue()
