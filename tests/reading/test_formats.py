"""Compressed files, and the data files of Stata, SPSS, SAS and R."""

import bz2
import gzip
import io
import lzma
import shutil
import struct
import subprocess
import zipfile
from datetime import date

import numpy as np
import pandas as pd
import pyarrow as pa
import pyreadstat
import pytest
from pytest import approx

import microsim
from microsim.errors import InputError
from microsim.reading import compressed, statistical, stored
from microsim.reading.fits import read_estimates, read_matrix
from microsim.reading.limits import MAX_CELLS, MAX_TABLE_BYTES
from microsim.reading.options import ReadOptions
from microsim.reading.table import read_table

CSV = b"age,sex\n50,F\n60,M\n"


def zipped(files, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


PACKERS = {
    "gzip": gzip.compress,
    "bzip2": bz2.compress,
    "xz": lambda data: lzma.compress(data, preset=0),
    "zstd": lambda data: pa.compress(data, "zstd", asbytes=True),
    "twice": lambda data: gzip.compress(bz2.compress(data)),
    "zip": lambda data: zipped({"d/ages.csv": data, "ages_MetaData.csv": "x", "__MACOSX/._ages.csv": "x"}),
}


@pytest.mark.parametrize("pack", PACKERS.values(), ids=PACKERS)
def test_a_compressed_file_reads_as_its_contents_within_the_limit(read, pack, monkeypatch):
    assert read(pack(CSV)).numbers("age").tolist() == [50, 60]
    with pytest.raises(InputError, match="cannot be read"):
        read(pack(CSV * 50)[:-9])
    monkeypatch.setattr(compressed, "MAX_TABLE_BYTES", 100_000)
    with pytest.raises(InputError, match="bytes once unpacked; the limit"):
        read(pack(CSV * 10_000))


def test_a_small_file_that_unpacks_to_100_gigabytes_is_unpacked_only_to_the_limit(read):
    with pytest.raises(InputError, match="has 252,000,000 or more bytes once unpacked"):
        read(pa.compress(bytes(MAX_TABLE_BYTES // 5), "zstd", asbytes=True) * 2000)


def test_sheet_picks_one_of_several_zipped_files(read, workbook):
    several = zipped({"a/men.csv": CSV, "a/women.csv": CSV.replace(b"50", b"51")})
    with pytest.raises(InputError, match=r"'a/men\.csv', 'a/women\.csv'. Set `sheet:`"):
        read(several)
    assert read(several, sheet="women").numbers("age")[0] == 51
    book = workbook(One=[["age"], [1]], Two=[["age"], [2]]).read_bytes()
    assert read(zipped({"book.xlsx": book}), sheet="Two").numbers("age").tolist() == [2]
    with pytest.raises(InputError, match="Unzip it first"):
        read(zipped({"ages.csv": CSV}, zipfile.ZIP_BZIP2))


PATIENTS = pd.DataFrame({"age": [50, 999, 70, 60, np.nan], "sex": [1, 2, 9, 2, 1]}, dtype=float)
SEXES = {1: "Male", 2: "Female", 9: "Refused"}


def patients(path, **keys):
    """The mean age, the share who are women, and the notes."""
    model = {
        "name": "patients",
        "time": {"cycle": "1 year", "cycles": 1},
        "counting": "start",
        "cohort": {"size": 20_000, "patients": {"file": str(path), "columns": {"age": "age", "sex": "sex"}, **keys}},
        "states": {"sex": {"levels": ["female", "male"]}},
        "costs": {"years": "age"},
        "utility": "female",
        "strategies": {"A": {}},
    }
    results = microsim.run(microsim.load(model))
    return results.summary["cost"][0], results.summary["qalys"][0], "\n".join(results.notes)


def test_spss_labels_name_the_levels_and_its_missing_values_are_no_data(tmp_path):
    path, missing = tmp_path / "p.sav", {"age": [{"lo": 997, "hi": 999}], "sex": [9]}
    pyreadstat.write_sav(PATIENTS, path, variable_value_labels={"sex": SEXES}, missing_ranges=missing, compress=True)
    age, women, notes = patients(path, blanks="drop")
    assert (age, women) == approx((55, 0.5), rel=0.03) and "3 rows" in notes


def test_stata_labels_that_the_model_ignores_or_contradicts_are_pointed_out(tmp_path):
    frame = pd.DataFrame({"age": [50, 99, 70], "sex": [1, 2, 2], "wt": [1, 1, 2]})
    frame.to_stata(tmp_path / "p.dta", write_index=False, value_labels={"sex": SEXES, "age": {99: "Unknown"}})
    _, women, notes = patients(tmp_path / "p.dta", codes={"sex": {1: "female", 2: "male"}})
    assert women == approx(1 / 3, rel=0.05)
    for words in ("with 99 (Unknown)", "makes 1 'female', but the file labels it 'Male'", "add 'weight: wt'"):
        assert words in notes


def test_stata_keeps_its_floats_dates_codes_and_lettered_missing_values(tmp_path):
    frame = pd.DataFrame({"p": np.float32([0.1, 0.3]), "arm": np.int8([1, 2]), "n": np.int16([12345, 7])})
    frame["day"] = pd.to_datetime(["2021-03-04", "2021-03-05"])
    labels = {"arm": {1: "Usual care", 2: "Drug"}}
    frame.to_stata(tmp_path / "t", write_index=False, value_labels=labels, convert_dates={"day": "td"}, version=118)
    dot_a = struct.pack("<h", 32742)
    (tmp_path / "t").write_bytes((tmp_path / "t").read_bytes().replace(struct.pack("<h", 12345), dot_a))
    table = read_table(tmp_path / "t")
    assert (table.numbers("p").tolist(), table.dates("day")[0]) == ([0.1, 0.3], date(2021, 3, 4))
    assert (table.texts("arm"), table.numbers("arm").tolist()) == (["Usual care", "Drug"], [1, 2])
    assert table.categories("arm", ["2", "1"]).tolist() == [1, 0]
    assert [table.where({"arm": arm}).numbers("n")[0] for arm in ("drug", 2)] == [7, 7]
    with pytest.raises(InputError, match="'n' in row 1 is empty"):
        table.numbers("n")


@pytest.mark.parametrize("write", [pyreadstat.write_xport, pyreadstat.write_por])
def test_transport_files_are_read_and_counted_against_the_limit(tmp_path, write, monkeypatch):
    write(pd.DataFrame({"AGE": [0, 60.5, np.nan], "SEX": ["F", "M", "F"]}), tmp_path / "t")
    assert read_table(tmp_path / "t").numbers("age", blanks=True).tolist() == approx([0, 60.5, np.nan], nan_ok=True)
    monkeypatch.setattr(statistical, "MAX_CELLS", 4)
    with pytest.raises(InputError, match="cells; the limit"):
        read_table(tmp_path / "t")


@pytest.mark.parametrize("name", ["iris.dta", "iris.sav", "iris.sas7bdat"])
def test_fishers_irises_read_alike_from_each_program(reference_data, name):
    table = read_table(reference_data / "as-published" / name)
    assert table.numbers(table.headers[0]).mean() == approx(5.843333333)
    assert len(table.where({"species": "setosa"})) == 50


def test_a_damaged_catalogue_of_labels_does_not_keep_a_sas_file_from_being_read(reference_data, tmp_path):
    shutil.copyfile(reference_data / "as-published" / "iris.sas7bdat", tmp_path / "iris.sas7bdat")
    (tmp_path / "formats.sas7bcat").write_bytes(b"damaged")
    table = read_table(tmp_path / "iris.sas7bdat")
    assert len(table) == 150 and "formats.sas7bcat cannot be read" in table.notes[0]


def test_an_spss_file_that_claims_too_many_rows_is_refused_unread(tmp_path, read):
    pyreadstat.write_sav(PATIENTS, tmp_path / "p.sav", compress=True)
    data = bytearray((tmp_path / "p.sav").read_bytes())
    data[80:84] = struct.pack("<i", MAX_CELLS)
    with pytest.raises(InputError, match="50,000,000 or more cells"):
        read(bytes(data))


def test_a_long_text_that_many_rows_share_is_not_spelled_out(tmp_path):
    frame = pd.DataFrame({"age": np.arange(3000.0), "note": "x" * 200_000}, dtype=object).astype({"age": float})
    frame.to_stata(tmp_path / "t", write_index=False, version=117, convert_strl=["note"])
    table = read_table(tmp_path / "t")
    assert (table.headers, table.notes) == (["age"], ["Column 'note' was set aside: it holds long texts."])


def test_a_reader_that_crashes_gives_an_error_and_takes_nothing_with_it(read, tmp_path, monkeypatch):
    (tmp_path / "pyreadstat.py").write_text("import os; os._exit(139)")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(InputError, match="an SPSS file, but it cannot be read"):
        read(b"$FL2@(#) SPSS DATA FILE")


@pytest.mark.parametrize(("start", "library"), [(b"<stata_dta>", "pyreadstat"), (b"X\n\0\0\0\3", "rdata")])
def test_an_old_or_missing_library_gives_the_line_to_install_it(read, monkeypatch, start, library):
    monkeypatch.setattr(stored.metadata, "version", lambda name: "1.0.0")
    with pytest.raises(InputError, match=f"pip install --upgrade {library}$"):
        read(start)
    monkeypatch.setattr(stored.metadata, "version", lambda name: stored.metadata.distribution(f"no-{name}"))
    with pytest.raises(InputError, match=f"pip install {library}$"):
        read(start)


R = """
p <- data.frame(id = 1:4, age = c(50, NA, 70, 60), sex = factor(c("F", "M", NA, "M"), c("M", "F")),
                name = c("Zo\\u00eb", "NA", NA, "b"), ill = c(TRUE, NA, FALSE, TRUE),
                day = as.Date("2021-03-04") + 0:3, code = as.character(11:14), dose = factor(c(20, 10, 20, 5)))
p$visits <- list(1, 2, 3, 4)
saveRDS(p, "frame.rds"); saveRDS(p, "version2.rds", version = 2, compress = "xz")
saveRDS(p, "ascii.rds", ascii = TRUE)
labelled <- function(x, ...) structure(x, ..., class = c("haven_labelled_spss", "haven_labelled", "double"))
h <- data.frame(age = 1:4, sex = 1:4)
h$age <- labelled(c(50, 998, 70, 60), na_range = c(997, 999))
h$sex <- labelled(c(1, 2, 9, 2), labels = c(Male = 1, Female = 2, Refused = 9), na_values = 9)
saveRDS(h, "haven.rds")
other <- data.frame(x = 1:2); f <- function(x) system(x)
save(p, other, f, file = "workspace.RData", compress = "bzip2")
cost <- cbind(A = c(1000, 1100, 900), B = c(2000, 2300, 1700))
effect <- cbind(A = c(1, 1.1, 0.9), B = c(1.1, 1.15, 1.05))
psa <- structure(list(n_sim = 3, strategies = c("A", "B"), cost = as.data.frame(cost),
                      effectiveness = as.data.frame(effect),
                      parameters = data.frame(p = c(0.1, 0.2, 0.3))), class = "psa")
saveRDS(psa, "dampack.rds"); c <- unname(cost); e <- unname(effect); save(c, e, file = "bcea.RData"); rm(c)
fit <- lm(dist ~ speed, cars); saveRDS(coef(fit), "coef.rds"); saveRDS(vcov(fit), "vcov.rds")
saveRDS(f, "function.rds")
saveRDS(structure(list(x = 1:2e9), class = "data.frame", row.names = c(NA, -2e9)), "sequence.rds")
saveRDS(data.frame(x = factor(rep(strrep("x", 1e4), 1e5))), "factor.rds")
"""


@pytest.fixture(scope="module")
def from_r(tmp_path_factory):
    if not shutil.which("Rscript"):
        pytest.skip("R is not on the PATH")
    folder = tmp_path_factory.mktemp("r")
    (folder / "write.R").write_text(R)
    subprocess.run(["Rscript", "write.R"], cwd=folder, check=True)
    return folder


@pytest.mark.parametrize("name", ["frame.rds", "version2.rds", "workspace.RData"])
def test_a_data_frame_keeps_its_types_and_its_missing_values(from_r, name):
    table = read_table(from_r / name, expect=["age"])
    assert table.numbers("age", blanks=True).tolist() == approx([50, np.nan, 70, 60], nan_ok=True)
    assert table.texts("sex", blanks=True) == ["F", "M", "", "M"]
    assert table.texts("name", blanks=True) == ["Zoë", "NA", "", "b"]
    assert table.numbers("ill", blanks=True).tolist() == approx([1, np.nan, 0, 1], nan_ok=True)
    assert (table.texts("id"), table.texts("code")[0], table.dates("day")[3]) == (list("1234"), "11", date(2021, 3, 7))
    assert table.numbers("dose").tolist() == [20, 10, 20, 5]
    assert table.notes == ["Column 'visits' was set aside: it holds lists or a matrix."]


def test_havens_labels_and_missing_values_are_kept(from_r):
    assert patients(from_r / "haven.rds", blanks="drop")[:2] == approx((55, 0.5), rel=0.03)


def test_sheet_picks_one_of_a_workspaces_tables(from_r):
    with pytest.raises(InputError, match="'p', 'other'. Set `sheet:`"):  # noqa: RUF043
        read_table(from_r / "workspace.RData")
    assert read_table(from_r / "workspace.RData", ReadOptions(sheet="other")).headers == ["x"]


@pytest.mark.parametrize(("name", "parameters"), [("dampack.rds", ["p"]), ("bcea.RData", [])])
def test_cea_finds_the_costs_and_effects_among_rs_objects(from_r, name, parameters):
    results = microsim.cea(from_r / name, wtp=[10_000])
    assert results.summary["icer"][1] == approx(10_000)
    assert list(results.get("evppi", {"parameters": []})["parameters"]) == parameters


def test_a_fits_coefficients_and_covariance_are_read_from_r(from_r):
    """R's cars, as textbooks print the fit: -17.5791 and 3.9324, with standard errors of 6.7584 and 0.4155."""
    estimates = {row.name: float(row.figures[0]) for row in read_estimates(from_r / "coef.rds", None).rows}
    assert estimates == approx({"(Intercept)": -17.5791, "speed": 3.9324}, abs=1e-4)
    rows = read_matrix(from_r / "vcov.rds", None)
    assert [float(row.figures[i]) ** 0.5 for i, row in enumerate(rows)] == approx([6.7584, 0.4155], abs=1e-4)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("function.rds", "no data frame"),
        ("ascii.rds", "without ascii = TRUE"),
        ("sequence.rds", "2,000,000,000 or more cells"),
        ("factor.rds", "1,000,000,000 or more bytes of text"),
    ],
)
def test_an_r_file_with_no_table_or_a_huge_one_is_refused(from_r, name, message):
    with pytest.raises(InputError, match=message):
        read_table(from_r / name)


@pytest.mark.parametrize(("kind", "item", "what"), [(19, [254], "items in lists"), (16, [9, 0], "texts")])
def test_a_vector_of_millions_of_items_is_refused_before_it_is_parsed(read, kind, item, what):
    count = 11_000_000
    data = b"X\n" + struct.pack(">5i", 2, 0x40200, 0x20300, kind, count) + np.array(item, ">i4").tobytes() * count
    with pytest.raises(InputError, match=f"11,000,000 or more {what}"):
        read(pa.compress(data, "zstd", asbytes=True))
