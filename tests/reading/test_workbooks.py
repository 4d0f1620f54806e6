import zipfile
from datetime import date, datetime

import openpyxl
import pytest
import xlsxwriter

from microsim.errors import InputError
from microsim.reading import archives
from microsim.reading.options import ReadOptions
from microsim.reading.table import read_table

ROWS = [["name", "cost"], ["a", 1.027], [7, 2]]


def test_cells_keep_their_types_under_a_title_and_beside_a_margin(workbook):
    rows = [["Inputs"], ["day", "cost"], [datetime(2021, 3, 4, 9), 1.027], [date(2021, 3, 5), "2,5"], ["Note: a guess"]]
    table = read_table(workbook(Data=[[None, *row] for row in rows]))
    assert table.numbers("cost").tolist() == [1.027, 2.5]
    assert table.dates("day").tolist() == [date(2021, 3, 4), date(2021, 3, 5)]
    assert table.cell_name(1, "cost") == "cell C4 ('cost') of sheet 'Data'"
    assert table.notes == ["Line 1 was set aside: Inputs", "Line 5 was set aside: Note: a guess"]


def test_sheet_is_found_by_its_columns_or_its_figures(workbook):
    assert read_table(workbook(Notes=[["About"], ["By", "us"]], Empty=[], Data=ROWS)).texts("name") == ["a", "7"]
    assert read_table(workbook(Other=[["x", "y"], [1, 2]], Data=ROWS), expect=["cost"]).sheet == "Data"


def test_two_likely_sheets_name_the_option(workbook):
    path = workbook(Men=ROWS, Women=ROWS)
    with pytest.raises(InputError, match=r"'Men', 'Women'.*`sheet:`"):
        read_table(path, expect=["cost"])
    assert read_table(path, ReadOptions(sheet="women")).sheet == "Women"
    with pytest.raises(InputError, match="Did you mean 'Women'"):
        read_table(path, ReadOptions(sheet="Womn"))


@pytest.mark.parametrize(("cell", "message"), [("#DIV/0!", "error #DIV/0!"), ("=1+1", "no stored result")])
def test_error_or_uncalculated_formula_is_not_a_blank(workbook, cell, message):
    table = read_table(workbook(Data=[*ROWS, ["c", cell]]))
    assert len(table.texts("name")) == 3
    with pytest.raises(InputError, match=f"B4 .*{message}"):
        table.numbers("cost", blanks=True)


def test_placeholder_zero_is_not_a_formula_result(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["name", "stored", "placeholder"])
        sheet.write_string(1, 0, "=1+1")
        sheet.write_formula(1, 1, "=1+1", None, 2)
        sheet.write_formula(1, 2, "=1+1")
    table = read_table(tmp_path / "book.xlsx")
    assert (table.texts("name"), table.numbers("stored").tolist()) == (["=1+1"], [2])
    with pytest.raises(InputError, match="no stored result"):
        table.numbers("placeholder")


def test_far_away_value_is_refused_but_far_away_formatting_is_not(workbook):
    path = workbook(Data=ROWS)
    book = openpyxl.load_workbook(path)
    book.active["XFD1048576"].number_format = "0.00"
    book.save(path)
    assert len(read_table(path)) == 2
    book.active["XFD1048576"] = 1
    book.save(path)
    with pytest.raises(InputError, match="reaches XFD1048576"):
        read_table(path)


def test_cells_with_no_address_count_towards_the_limit(workbook, tmp_path):
    far = b'<row r="1000000">' + b"<c><v>1</v></c>" * 100 + b"</row></sheetData>"
    with zipfile.ZipFile(workbook(Data=ROWS)) as source, zipfile.ZipFile(tmp_path / "far.xlsx", "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b"</sheetData>", far))
    with pytest.raises(InputError, match="cells in a sheet"):
        read_table(tmp_path / "far.xlsx")


def test_workbook_too_large_once_unzipped_is_refused(workbook, monkeypatch):
    monkeypatch.setattr(archives, "MAX_EXPANDED_BYTES", 100_000)
    path = workbook(Data=[*ROWS, *([["x" * 30_000 + str(row), 1] for row in range(4)])])
    with pytest.raises(InputError, match="once unzipped"):
        read_table(path)


def test_truncated_workbook_is_an_input_error(workbook, read):
    with pytest.raises(InputError, match="cannot be read"):
        read(workbook(Data=ROWS).read_bytes()[:-100])


def write_ods(path, last_cell, repeat=1):
    def text(value):
        return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'

    spaces = " ".join(f'xmlns:{name}="urn:{name}"' for name in ("office", "table", "text", "calcext"))
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces}><office:body><office:spreadsheet><table:table table:name="Data">'
            f"<table:table-row>{text('name')}{text('cost')}</table:table-row>"
            f'<table:table-row table:number-rows-repeated="{repeat}">{text("a")}{last_cell}</table:table-row>'
            "</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    return path


def test_open_document_sheet_has_the_same_rules(tmp_path):
    path = tmp_path / "book.ods"
    number = '<table:table-cell office:value-type="float" office:value="1.027"/>'
    assert read_table(write_ods(path, number, 2)).numbers("cost").tolist() == [1.027, 1.027]
    with pytest.raises(InputError, match="the limit"):
        read_table(write_ods(path, number, 10**9))
    error = (
        '<table:table-cell table:formula="of:=1/0" office:value-type="string" office:string-value="" '
        'calcext:value-type="error"><text:p>#DIV/0!</text:p></table:table-cell>'
    )
    for cell, message in ((error, "#DIV/0!"), ('<table:table-cell table:formula="of:=1"/>', "no stored result")):
        with pytest.raises(InputError, match=message):
            read_table(write_ods(path, cell)).numbers("cost", blanks=True)
