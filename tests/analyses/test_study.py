"""The whole analysis in one command, and its documents."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import docx
import pytest
from matplotlib.figure import Figure
from pytest import approx

import microsim

ROOT = Path(__file__).parents[2]
HOSTILE = '<b>{{ 1 }}</b> & "co" \x07'
MODEL = {
    "include": "sick-sicker",
    "solver": "cohort",
    "subgroups": {"Healthy at the start": "healthy"},
    "scenarios": {"generic": {"label": "Generic price", "set": {"drug_cost": 3000}}},
    "outcomes": {"deaths": {"events": "death", "label": HOSTILE}},
}
PARTS = ["run", "tornado", "scenarios", "subgroups", "psa"]


def studied(out, model=MODEL, **options):
    return microsim.study(model, **{"draws": 30, "report": False, "out": out} | options)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    studied(out := tmp_path_factory.mktemp("study"), report=True)
    return out


def kept(capsys):
    return re.findall(r"Keeping .*[/\\](\w+), which", capsys.readouterr().err)


def test_each_analysis_has_its_folder_and_the_reports_are_on_top(folder):
    assert {path.parent.name for path in folder.glob("*/run.json")} == set(PARTS)
    assert sorted(path.relative_to(folder).as_posix() for path in folder.rglob("report.*")) == [
        "report.docx",
        "report.html",
    ]
    results = microsim.open_results(folder)
    assert list(results.parts) == PARTS and results.summary["cost"].tolist() == approx([75_976.149140, 141_623.028188])
    assert results["psa_summary"].equals(microsim.psa(MODEL, draws=30).summary)
    assert "Treatment in “Generic price”" in " ".join(repr(results).split())


def test_a_study_runs_only_what_the_model_allows():
    fixed = {"include": "sick-sicker", "set": {"p_onset": 0.15, "p_recovery": 0.5, "drug_cost": 9}}
    results = microsim.study(fixed, solver="cohort", draws=5)
    assert list(results.parts) == ["run"] and "There is no PSA" in results.notes[-1]


def test_the_seed_is_said_to_have_no_effect_only_if_there_is_no_psa():
    assert microsim.study("sick-sicker", solver="cohort", draws=3, seed=7).notes == []
    fixed = {"include": "sick-sicker", "set": {"p_onset": 0.15, "p_recovery": 0.5, "drug_cost": 9}}
    assert "--seed has no effect" in microsim.study(fixed, solver="cohort", seed=7).notes[0]


def test_the_psa_can_have_fewer_people():
    results = microsim.study("sick-sicker", patients=300, psa_patients=50, draws=3)
    assert [part._findings.settings["patients"] for part in results.parts.values()] == ["300", "300", "50"]


def test_an_interrupted_study_carries_on_to_the_same_results(folder, tmp_path, capsys):
    told = []

    def stop(share):
        told.append(share)
        if sum(told) > 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        studied(tmp_path, progress=stop)
    results, whole = studied(tmp_path), microsim.open_results(folder)
    assert kept(capsys) == ["run", "tornado"]
    assert list(results) == list(whole) and all(results[name].equals(whole[name]) for name in whole)


@pytest.mark.parametrize(
    ("model", "options", "unchanged"),
    [
        (MODEL, {"draws": 31}, PARTS[:4]),
        (MODEL | {"scenarios": {"generic": {"set": {"drug_cost": 1}}}}, {}, ["run", "tornado", "subgroups", "psa"]),
        (MODEL, {"set": {"p_death": 0.01}}, []),
        (MODEL, {"seed": 0}, PARTS[:4]),
    ],
)
def test_only_what_a_change_bears_on_is_run_again(folder, tmp_path, capsys, model, options, unchanged):
    studied(shutil.copytree(folder, tmp_path / "copy"), model, **options)
    assert kept(capsys) == unchanged


def test_a_part_that_was_replaced_is_neither_opened_nor_kept(folder, tmp_path, capsys):
    out = shutil.copytree(folder, tmp_path / "copy")
    microsim.run(MODEL, set={"drug_cost": 1}, out=out / "run", report=False)
    with pytest.raises(microsim.InputError, match="not the results that the study was made from"):
        microsim.open_results(out)
    assert studied(out).summary["cost"][1] == approx(141_623.028188) and kept(capsys) == PARTS[1:]


def test_a_study_is_repeated_saved_and_exported(folder, tmp_path):
    repeated = microsim.repeat(folder)
    repeated.save(tmp_path, report=False)
    assert microsim.open_results(tmp_path).scenarios.equals(microsim.open_results(folder).scenarios)
    assert {"psa.csv", "tornado.csv"} <= {path.name for path in microsim.export(tmp_path, tmp_path)}


def test_an_edited_word_file_is_never_lost(folder, tmp_path):
    out = shutil.copytree(folder, tmp_path / "copy")
    edited = docx.Document(out / "report.docx")
    edited.add_paragraph("Our discussion.")
    edited.save(out / "report.docx")
    with pytest.raises(microsim.InputError, match=r"report\.docx"):
        studied(out, report=True)
    studied(out, report=False)  # It removes the report's other files.
    assert not (out / "report.html").exists()
    with pytest.raises(microsim.InputError, match=r"report\.docx"):
        microsim.report(folder, out)
    assert docx.Document(out / "report.docx").paragraphs[-1].text == "Our discussion."


def test_the_word_file_has_the_pages_sentences_tables_and_figures(folder, page):
    page.goto((folder / "report.html").as_uri())
    file = docx.Document(folder / "report.docx")
    by_style = {style: [x.text for x in file.paragraphs if x.style.name == style] for style in ("Verdict", "Caption")}
    assert by_style["Verdict"] == ["At $100,000 per QALY, the best strategy is No treatment."]
    assert by_style["Verdict"] == page.locator(".verdict").all_text_contents()
    assert by_style["Caption"] == page.locator("h4, details.exhibit > summary").all_text_contents()
    assert (len(file.tables), len(file.inline_shapes)) == (page.locator("table").count(), page.locator("img").count())
    rows = [[cell.text for cell in row.cells] for table in file.tables for row in table.rows]
    assert ["Treatment", "141,623", "16.400", "65,647", "0.5616", "−9,491", "116,901"] in rows
    assert HOSTILE.replace("\x07", " ") in [row[0] for row in rows]


def test_libreoffice_reads_the_word_file(folder, tmp_path):
    if not (office := shutil.which("soffice")):
        pytest.skip("LibreOffice is not on the PATH")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [office, profile, "--headless", "--convert-to", "txt:Text (encoded):UTF8", folder / "report.docx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    text = (tmp_path / "report.txt").read_text("utf-8")
    assert "Figure 2. Cost-effectiveness plane" in text and "141,623" in text and "Error" not in text


@pytest.mark.parametrize("size", [(1366, 700), (375, 700)])
def test_the_answer_is_on_the_first_screen_and_every_link_leads_somewhere(folder, page, size):
    page.set_viewport_size({"width": size[0], "height": size[1]})
    page.goto((folder / "report.html").as_uri())
    box = page.locator(".summary" if size[0] > 1000 else ".summary > p >> nth=1").bounding_box()
    assert box["y"] + box["height"] < size[1] and page.evaluate("document.documentElement.scrollWidth") == size[0]
    assert page.evaluate("[...document.links].filter(a => !document.getElementById(a.hash.slice(1))).length") == 0
    page.get_by_role("link", name="Each input at the ends of its range").click()
    assert page.get_by_role("table", name="Each input at the ends of its range").is_visible()


def test_each_figure_of_the_report_can_be_had_from_python_and_restyled(folder):
    results = microsim.open_results(folder)
    drawn = results.figures()
    assert set(drawn) == {path.stem for path in folder.glob("figures/*.png")} > {"plane", "tornado", "acceptability"}
    assert all(isinstance(figure, Figure) for figure in drawn.values())
    assert approx(tuple(drawn["plane"].axes[0].lines[3].get_xydata()[0]), rel=1e-4) == (0.5616, 65_647)
    with pytest.raises(microsim.InputError, match="Did you mean 'tornado'"):
        results.parts["tornado"].figure("tornadoe")


def test_a_plain_run_leaves_the_slow_files_to_the_report_command(tmp_path):
    microsim.run("screening", solver="cohort", out=tmp_path / "run")
    assert {path.suffix for path in tmp_path.glob("run/figures/*")} == {".svg"}
    microsim.report(tmp_path / "run", tmp_path / "report")
    assert list(tmp_path.glob("report/figures/flow-*.png")) and (tmp_path / "report" / "report.docx").is_file()


def test_the_example_notebook_runs_and_shows_its_results(tmp_path, monkeypatch):
    import nbclient
    import nbformat

    for name in ("IPYTHONDIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR"):  # Not a kernel of the user's own.
        monkeypatch.setenv(name, str(tmp_path / "jupyter"))
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=":" if sys.platform != "win32" else ";")
    notebook = nbformat.read(ROOT / "docs" / "example.ipynb", 4)
    nbclient.execute(notebook, cwd=tmp_path)
    shown = [output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])]
    assert "the best strategy is No treatment" in json.dumps([each.get("text/html") for each in shown])
    assert any("image/png" in each for each in shown) and (tmp_path / "acceptability.pdf").is_file()
