import datetime
import io

import numpy as np
import openpyxl
import pandas as pd

from microsim.outputs import export

NAMES = ["No screen", "No.screen", "Test & treat", "=1+1", "{=A1}", "<b>x</b>", "<r>&</r>", "mailto:a", "007", "筛查"]


def opened(tables):
    return openpyxl.load_workbook(io.BytesIO(export.workbook(tables)))


def test_names_stay_text_in_a_workbook():
    cells = [row[0] for row in opened({"summary": pd.DataFrame({"=A2": NAMES})})["summary"]]
    assert [cell.value for cell in cells] == ["=A2", *NAMES]
    assert all(cell.data_type == "s" and cell.hyperlink is None for cell in cells)


def test_cells_keep_their_types_and_missing_ones_are_blank():
    day = datetime.datetime(2021, 3, 4)
    table = pd.DataFrame(
        {"a": [1.5, np.nan], "b": [True, False], "c": [day, None], "d": pd.array([None, 3]), "e": [np.inf, 0]}
    )
    assert list(opened({"t": table})["t"].values)[1:] == [(1.5, True, day, None, "inf"), (None, False, None, 3, 0)]


def test_long_table_continues_on_another_sheet(monkeypatch):
    monkeypatch.setattr(export, "SHEET_ROWS", 3)
    book = opened({"psa": pd.DataFrame({"x": range(5)}), "a/b" * 20: pd.DataFrame({"y": []})})
    assert book.sheetnames == ["psa", "psa (2)", "a_b" * 10 + "a"]
    assert list(book["psa (2)"].values) == [("x",), (3,), (4,)]


def test_csv_gives_back_every_name_and_digit():
    table = pd.DataFrame({"strategy": [*NAMES, 'a,"b"\nc'], "cost": 1 / 3})
    read = pd.read_csv(io.BytesIO(export.csv_bytes(table)))
    pd.testing.assert_frame_equal(read, table, check_exact=True)


def test_tables_for_r_have_a_row_a_draw_and_a_column_a_strategy(psa_of):
    tables = export.for_r(psa_of(z=([1, 2], [3, 4]), a=([5, 6], [7, 8])))
    assert list(tables["cost"].columns) == ["z", "a"]
    assert tables["cost"].to_numpy().tolist() == [[1, 5], [2, 6]]
    assert tables["effect"].to_numpy().tolist() == [[3, 7], [4, 8]]
