import pytest
import xlsxwriter
from pytest import approx

import microsim
from tests.language.writing import Run, load


def read_at(key, rules):
    model = f"tables: {{t: {{by: x, keys: [10, 20, 40], values: [1, 2, 6], {rules}}}}}\nparameters: {{p: t({key})}}"
    return load(model).parameters["p"]


@pytest.mark.parametrize(
    ("key", "rules", "expected"),
    [
        (19.9, "", 1),
        (20, "", 2),
        (59.9, "", 6),
        (30, "between: linear", 4),
        (40, "between: linear", 6),
        (20, "between: exact", 2),
        (99, "after: hold", 6),
        (99, "between: linear, after: hold", 6),
        (60, "after: 0", 0),
        (5, "before: hold", 1),
        (5, "between: linear, before: -1", -1),
    ],
)
def test_table_is_read_by_its_rules(key, rules, expected):
    assert read_at(key, rules) == approx(expected)


@pytest.mark.parametrize(
    ("key", "rules"), [(60, ""), (9, "after: hold"), (41, "between: linear"), (21, "between: exact")]
)
def test_key_without_a_row_is_an_error(key, rules):
    with pytest.raises(microsim.InputError, match=rf"model.yaml:1: x {key} (is outside|has no row in) the table 't'"):
        read_at(key, rules)


def test_two_numbers_are_read_bilinearly():
    model = "tables: {t: {by: [x, y], between: linear, values: {0: {0: 0, 2: 0}, 4: {0: 0, 2: 8}}}}"
    assert load(f"{model}\nparameters:\n  p: t(3, 0.5)").parameters["p"] == approx(1.5)


BY_SEX_AND_AGE = """
    cohort: {age: 50}
    states: {sex: {levels: [female, male], start: {female: 0.25, male: rest}}}
    tables: {t: {by: [sex, age], %s}}
    costs: {care: t}
"""


@pytest.mark.parametrize(
    ("source", "text"),
    [
        ("values: {male: {52: 0.8, 50: 0.4}, female: {50: 0.2, 52: 0.6}}", ""),
        ("keys: [50, 52], values: {female: [0.2, 0.6], male: [40%, 2 * 0.4]}", ""),
        ("file: t.csv", "Sex,Age,Value\nF,50,0.2\nM,50,0.4\nM,52,0.8\nF,52,0.6\n"),
        ("file: t.csv", "age;Men;Women\n50;0,4;0,2\n52;0,8;0,6\n"),
        ("file: t.csv, where: {year: 2}", "year,age,female,male\n1,50,9,9\n2,50,0.2,0.4\n2,52,0.6,0.8\n"),
        ("file: t.csv, columns: {sex: g}, column: b", "g,age,a,b\nF,50,9,0.2\nM,50,9,0.4\nM,52,9,0.8\nF,52,9,0.6\n"),
        ("file: t.csv, life_table: true, holds: probability", "age,female,male\n50,0.2,0.4\n51,0.2,0.4\n52,0.6,0.8\n"),
        ("file: t.xlsx", ""),
    ],
)
def test_every_way_of_giving_a_table_gives_the_same_values(tmp_path, source, text):
    (tmp_path / "t.csv").write_text(text)
    with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate([["Age", "Female", "Male"], [50, 0.2, 0.4], [52, 0.6, 0.8]]):
            sheet.write_row(row, 0, cells)
    assert Run(BY_SEX_AND_AGE % source, folder=tmp_path).series("cost") == approx([0.35, 0.35, 0.75])


def test_level_left_out_of_a_table_is_an_error_when_someone_is_in_it():
    with pytest.raises(microsim.InputError, match=r"model.yaml:3: .*'male'.*in the table 't'"):
        Run(BY_SEX_AND_AGE % "values: {female: {50: 1, 52: 1}}")


def test_repeated_row_of_a_file_is_named(tmp_path):
    (tmp_path / "t.csv").write_text("age,female,male\n50,1,2\n50,3,4\n")
    with pytest.raises(microsim.InputError, match=r"t.csv:3: this row repeats"):
        load(BY_SEX_AND_AGE % "file: t.csv", tmp_path)


def test_open_age_group_of_a_life_table_holds_for_later_ages(tmp_path):
    (tmp_path / "t.csv").write_text("age,qx\n83,0.1\n84,0.2\n85+,0.5\n")
    model = "cohort: {age: 84}\ntables: {life: {file: t.csv, life_table: true}}\ncosts: {care: life}"
    assert Run(model, folder=tmp_path).series("cost") == approx([0.2, 0.5, 0.5])


def test_running_totals_by_date_become_daily_counts(tmp_path):
    (tmp_path / "t.csv").write_text("date,doses\n2021-03-01,5\n2021-03-02,\n2021-03-03,11\n")
    model = """
        time: {cycle: 1 day, cycles: 5, start: 2021-02-28}
        tables: {doses: {file: t.csv, by: date, daily: {cumulative: true}, before: 0, after: 0}}
        costs: {care: doses / cycle_length}
    """
    assert Run(model, folder=tmp_path).series("cost") == approx([0, 5, 3, 3, 0])


def test_table_is_set_whole_or_by_the_cell():
    model = load(BY_SEX_AND_AGE % "values: {female: {50: 0, 52: 0}, male: {50: 0, 52: 0}}")
    assert Run(model, set={"t[male, 52]": 4}).series("cost") == approx([0, 0, 3])
    assert Run(model, set={"t": [4, 8, 0, 0]}).series("cost") == approx([1, 1, 2])
    assert Run(model.with_changes({"strategies": {"B": {"set": {"t": 2}}}})).cost == approx(6)
