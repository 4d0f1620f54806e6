import openpyxl
import pytest

from microsim.reading.options import ReadOptions
from microsim.reading.table import read_table


@pytest.fixture
def saved(tmp_path):
    """Write text or bytes to a file, and give its path."""

    def save(content):
        path = tmp_path / "table.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def read(saved):
    return lambda content, expect=(), **options: read_table(saved(content), ReadOptions(**options), expect)


@pytest.fixture
def workbook(tmp_path):
    """Write each keyword's rows to a sheet of that name, and give the workbook's path."""

    def save(**sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return save
