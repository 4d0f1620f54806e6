"""Zipped workbooks, checked against the limits before calamine allocates a sheet, with their error cells made visible.

Calamine gives an empty cell both for an error and for a formula with no result, so those are rewritten as text.
"""

import io
import re
import zipfile
from xml.parsers import expat

from microsim.errors import InputError, Location
from microsim.reading.limits import MAX_CELLS, MAX_EXPANDED_BYTES, MAX_WORKBOOK_PARTS, check_limit
from microsim.reading.numbers import UNCALCULATED

_CELL = rb"<(?:\w+:)?c\s"
_ADDRESS = re.compile(_CELL + rb"""(?:[^<>]*?\s)?r=["']([A-Za-z]+)(\d+)["'][^<>]*(?<!/)>(?!\s*</)""")
_NO_ADDRESS = re.compile(rb"<(?:\w+:)?c(?:>|\s(?![^<>]*\br=))")
_ROW = re.compile(rb"""<(?:\w+:)?row\b(?:[^<>]*?\sr=["'](\d+))?""")
_ERROR = re.compile(rb"(" + _CELL + rb"""[^<>]*?\bt=["'])e(["'])""")
_FORMULA = re.compile(
    rb"<(?P<prefix>(?:\w+:)?)c(?P<attributes>\s[^<>]*)>\s*<(?P=prefix)f\b[^<>]*(?:/>|>[^<]*</(?P=prefix)f>)\s*"
    rb"(?:<(?P=prefix)v\s*/>|<(?P=prefix)v>(?P<value>0?)</(?P=prefix)v>)?\s*</(?P=prefix)c>"
)
_FAR_CELL = "Delete any stray cell far from the table, or save the table as CSV."


def checked_archive(data: bytes, file: str) -> tuple[bytes, bool]:
    """The workbook packed afresh from what was checked, and whether it counts days from 1904."""
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(packed, "w") as target:
        parts = {part.filename: part for part in source.infolist()}
        check_limit(len(parts), MAX_WORKBOOK_PARTS, "parts", file)
        check_limit(sum(part.file_size for part in parts.values()), MAX_EXPANDED_BYTES, "bytes once unzipped", file)
        if not {"xl/workbook.xml", "content.xml"} & parts.keys():
            raise InputError("This zip file is not an .xlsx or .ods workbook. Unzip or convert it.", Location(file))

        def read(name: str) -> bytes:
            with source.open(parts[name]) as stream:
                return stream.read(parts[name].file_size)

        settings = read("xl/workbook.xml") if "xl/workbook.xml" in parts else b""
        # Programs that write formulas but cannot work them out store 0, and ask for a calculation on opening.
        placeholders = re.search(rb'fullCalcOnLoad="(1|true)"', settings) is not None
        for name in parts:
            if name == "content.xml":
                target.writestr(name, _checked_ods(read(name), file))
            elif name.endswith((".xml", ".rels", "mimetype")):
                content = read(name)
                target.writestr(
                    name, _checked_sheet(content, placeholders, file) if b"sheetData" in content else content
                )
    return packed.getvalue(), re.search(rb'date1904="(1|true)"', settings) is not None


def _checked_sheet(xml: bytes, placeholders: bool, file: str) -> bytes:
    height, columns = 0, set()
    for address in _ADDRESS.finditer(xml):
        columns.add(address[1])
        height = max(height, int(address[2]))
    last = max(columns, key=lambda letters: (len(letters), letters), default=b"A").upper()[:8]
    width = sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(last)))
    check_limit(height * width, MAX_CELLS, f"cells in a sheet that reaches {last.decode()}{height}", file, _FAR_CELL)
    if _NO_ADDRESS.search(xml):  # Such a cell follows the one before it.
        pieces = _ROW.split(xml)
        numbers, rows = pieces[1::2], pieces[::2]
        height = max(height, *(int(number or 0) for number in numbers), 0) + numbers.count(None)
        width += max(len(_NO_ADDRESS.findall(row)) for row in rows)
        check_limit(height * width, MAX_CELLS, "cells in a sheet", file, _FAR_CELL)

    def mark(cell: re.Match[bytes]) -> bytes:
        calculated = not placeholders if cell["value"] else b't="str"' in cell["attributes"] and not placeholders
        if calculated:
            return cell[0]
        prefix, attributes = cell["prefix"], re.sub(rb"""\st=["']\w+["']""", b"", cell["attributes"])
        return b'<%sc%s t="str"><%sv>%s</%sv></%sc>' % (
            prefix,
            attributes,
            prefix,
            UNCALCULATED.encode(),
            prefix,
            prefix,
        )

    if re.search(rb"[<:]f[ >/]", xml):
        xml = _FORMULA.sub(mark, xml)
    return _ERROR.sub(rb"\1str\2", xml) if b't="e"' in xml or b"t='e'" in xml else xml


def _checked_ods(xml: bytes, file: str) -> bytes:
    """One element can stand for any number of repeated rows or cells."""
    height = width = column = 0

    def visit(tag: str, attributes: dict[str, str]) -> None:
        nonlocal height, width, column
        if tag == "table:table":
            height = width = 0
        elif tag == "table:table-row":
            height, column = height + abs(int(attributes.get("table:number-rows-repeated", 1))), 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            column += abs(int(attributes.get("table:number-columns-repeated", 1)))
            if any(name.startswith("office:") or name == "table:formula" for name in attributes):
                width = max(width, column)
                check_limit(height * width, MAX_CELLS, "or more cells in a sheet", file, _FAR_CELL)

    def mark(cell: re.Match[bytes]) -> bytes:
        if b'value-type="error"' in cell[0]:
            return cell[0].replace(b'office:string-value=""', b"")  # The cell's text then shows the error.
        if b"office:value-type" in cell[0]:
            return cell[0]
        return cell[0] + b' office:value-type="string" office:string-value="%s"' % UNCALCULATED.encode()

    parser = expat.ParserCreate()
    parser.StartElementHandler = visit
    parser.Parse(xml, True)
    return re.sub(rb'<table:table-cell(?=[^<>]*table:formula=)(?:\s+[\w:-]+="[^"]*")*', mark, xml)
