import io

import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import microsim

HEADER, ROWS = "id,age,cost\n", "1,50,100\n2,60,400\n3,73,250\n"
NAMED = "name,age,cost\nAnn,50,100\nBo,60,400\nCy,73,250\n"


@pytest.mark.parametrize(
    ("text", "aside"),
    [
        (HEADER + ROWS + "Mean,61,250\nStd. Deviation,11.5,150\nMin,50,100\nMax,73,400\nN,3,3", 5),
        (HEADER + ROWS + "2.5%,50,107\n97.5%,72,392\nAverage:,1,2", 3),
        (HEADER + ROWS + "Median,60,250\n2.5th percentile,50,107\nLower 95% CI,1,2\n95% CI upper,1,2", 4),
        (HEADER + "Base case,1,2\nProbabilistic mean,3,4\n" + ROWS, 2),
        (HEADER + ROWS + "\nSummary,,\nMean,61,250\nICER,,4", 3),
        (HEADER + ROWS + "Mean,61", 1),
        (HEADER + ROWS + "2.5%,50,107\n97.5%,72,392", 2),
        (HEADER + ROWS + "Lower,1,1\nN,3,3", 2),
        (HEADER + ROWS + "Max,73,400", 1),
        (HEADER + "1,50,100\n2,60,400\nSubtotal,110,500\n3,73,250\nSubtotal,73,250\nGrand Total,183,750", 3),
        (HEADER + ROWS + "Mittelwert,61,250", 1),
        (HEADER + ROWS + ",61,250", 1),
        ("Mean,61,250\nSD,11.5,150\n" + HEADER + ROWS, 2),
        ("id,age,cost\nP01,50,100\nP02,60,400\nP03,73,250\nMean,0,0", 1),
        ("id,age,cost\nP5,50,100\nP25,60,400\nP75,73,250\nMean,0,0", 1),
        (HEADER + ROWS + "mean,0,0\np25,1,1\np75,2,2", 3),
        (",age,cost\n,50,100\n,60,400\n,73,250\nMean,61,250\nSD,1,1", 2),
        ("arm,run,age\nA,1,50\nB,1,60\nA,2,73\nA,Mean,61.5\nB,Mean,60", 2),
        ("age,cost\n50,100\n60,400\n73,250\n\n183,750", 1),
        (NAMED + "Mean,61.0,250\nSD,11.53,150\nLower,1,1", 3),
        ("age,cost\n50,100\n60,400\n73,250\n\n61,250\n11.5,150", 2),
        ("age,cost\n61,250\n\n50,100\n60,400\n73,250", 1),
        ("age,cost,\n50,100,\n60,400,\n73,250,\n61,250,Mean\n11.5,150,SD", 2),
        (HEADER + ROWS + "Durchschnitt,61,250", 1),
        (NAMED + "Total,,750", 1),
    ],
)
def test_a_row_that_sums_up_the_others_is_set_aside_with_a_note(read, text, aside):
    table = read(text)
    assert table.numbers("age").tolist() == [50, 60, 73]
    assert sum("set aside" in note for note in table.notes) == aside == len(table.notes)


@pytest.mark.parametrize(
    ("text", "doubted"),
    [
        (NAMED + "Max,73,400", False),
        (NAMED + "Min,20,30", False),
        (NAMED + "Mean,20,30", True),
        (NAMED + "Mean,20,30\nMin,1,1\nMax,99,999", 3),
        (NAMED + "SE,20,30\nN,1,1", False),
        ("strategy,age\nScreen 50,1\nScreen 60,2\nScreen 70,3\nBase case,4", False),
        ("strategy,age\n1,1\n2,2\n3,3\nBase case,4", False),
        ("ward,age\n3,1\nSE,2\n4,3\n5,4", False),
        ("group,age\nOverall,9\nMen,2\nWomen,3\n65+,1", True),
        ("mean,1\n1,1\n2,2\n3,4", False),
        (HEADER + ROWS + "Typical,55,200", True),
        ("age,cost\n50,100\n60,400\n73,250\n\n65,250", False),
        ("dose,age\n10,1\n20,2\n30,3\nmax,4", False),
        ("sex,age\nMale,1\nTotal,1\nMale,2\nTotal,4", False),
        ("sex,age\nTotal,0\n,1\n,2\n,3", True),
        ("note,id,age\n,1,50\n,2,60\n,3,70\naverage,4,60", True),
        ("age,risk\n50,low\n60,average\n70,high\n80,average", False),
        ("share,age\n5%,1\n10%,2\n25%,3\n50%,4", False),
        ("age,cost\n1,1\n2,2\n3,3\n6,6", False),
    ],
)
def test_a_row_that_only_sounds_like_a_summary_stays(read, text, doubted):
    table = read(text)
    assert len(table) == len(list(filter(None, text.splitlines()))) - 1
    assert ["read as data" in note for note in table.notes] == [True] * doubted


def test_a_last_row_that_may_be_an_unlabelled_total_stays_with_a_warning(read):
    table = read("cost,qalys\n11,1.5\n25,2.5\n32,1.25\n47,3\n51,2\n166,10.25")
    assert len(table) == 6 and "Line 7 looks like a summary" in table.notes[0]


def test_what_pandas_describes_under_a_frame_is_set_aside_in_text_and_in_parquet(read):
    frame = pd.DataFrame({"age": [50.0, 60, 73], "cost": [100.0, 400, 250]})
    whole = pd.concat([frame, frame.describe()])
    stored = whole.rename(index=str).rename_axis("id").reset_index().to_parquet()
    for content in (whole.to_csv(), stored):
        assert read(content).numbers("age").tolist() == [50, 60, 73]


def test_levels_parameters_and_picked_rows_are_data_whatever_they_are_called(tmp_path):
    (tmp_path / "costs.csv").write_text("risk,value\nlight,10\nheavy,30\naverage,20\n")
    (tmp_path / "years.csv").write_text("year,age,value\n2019,0,1\n2020,0,3\nAverage,0,2\n")
    (tmp_path / "sheet.csv").write_text("parameter,value\np1,100\np2,300\nmean,200\n")
    (tmp_path / "model.yaml").write_text(
        """
        name: kept
        time: {cycle: 1 year, cycles: 1}
        counting: start
        cohort: {age: 0}
        states: {risk: {levels: [average, light, heavy]}}
        parameter_file: sheet.csv
        tables:
          by_risk: {by: [risk], file: costs.csv}
          by_age: {by: [age], file: years.csv, where: {year: Average}}
        costs: {all: by_risk + by_age + mean}
        strategies: {A: {}}
        """
    )
    assert microsim.run(tmp_path / "model.yaml", solver="cohort").summary["cost"][0] == 222


LABELS = ["1", "2", "3", "4", "A", "B", "", "Mean", "Total", "SD", "max", "N", "5%", "Base case", "Lower"]


@settings(max_examples=150, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.tuples(st.sampled_from(LABELS), st.integers(0, 6), st.integers(0, 6)), min_size=1, max_size=9))
def test_no_row_is_lost_without_a_note_that_names_its_line(read, rows):
    text = io.StringIO()
    pd.DataFrame(rows, columns=["id", "a", "b"]).to_csv(text, index=False)
    table = read(text.getvalue(), ["id", "a"])
    for line in set(range(2, len(rows) + 2)) - set(table.lines.tolist()):
        assert any(note.startswith(f"Line {line} was set aside") for note in table.notes)
        assert not rows[line - 2][0].isdigit() or line == len(rows) + 1
