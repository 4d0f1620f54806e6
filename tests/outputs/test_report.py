import dataclasses

import pandas as pd
import pytest

from microsim.outputs.paper import html
from microsim.outputs.parts import Summary
from microsim.outputs.records import Findings
from microsim.outputs.report import report_files


def keeping(findings, command, *names):
    return dataclasses.replace(findings, command=command, tables={name: findings.tables[name] for name in names})


@pytest.fixture(scope="module")
def gathered(study, made_up, awkward_names):
    findings = made_up(awkward_names)
    run = keeping(findings, "run", "summary", "outcomes", "flows", "yearly", "scenarios")
    return report_files(study, [run, keeping(findings, "psa", "summary", "psa", "intervals", "tornado")])


def test_gathered_commands_each_keep_their_figures(gathered):
    names = ["diagram-health", "plane", "plane-psa", "tornado", "flow-script_alert_1_script_screening"]
    assert list(gathered) == ["report.html", *(f"figures/{name}.{kind}" for name in names for kind in ("svg", "png"))]


def test_page_stands_alone_fits_the_window_and_shows_names_as_text(gathered, awkward_names, page, tmp_path):
    file = tmp_path / "report.html"
    file.write_bytes(gathered["report.html"])
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(file.as_uri())
    assert [url for url in requests if not url.startswith("data:")] == [file.as_uri()]
    assert (
        page.get_by_role("table", name="Costs, effects and ICERs").locator("td:first-child").all_inner_texts()
        == awkward_names
    )
    assert page.locator("script, td b, td i").count() == 0
    assert page.locator("h1 + .caveat").inner_text() == "Inputs are stand-ins."
    assert page.locator(".warning").first.inner_text() == "A test reaches <nobody>."
    assert page.locator("nav a").all_inner_texts() == [
        "Summary",
        "1 The model",
        "2 Results",
        "2.1 Base case",
        "3 Uncertainty",
        "3.1 Probabilistic sensitivity analysis",
        "Appendix",
    ]
    assert page.get_by_text("<i>Smith</i> 2020, Table 2").is_visible()
    page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
    assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 5
    overflowing = "[...document.querySelectorAll('html, .scroll')].filter(e => e.scrollWidth > e.clientWidth).length"
    assert page.evaluate(overflowing) == 0
    page.set_viewport_size({"width": 400, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") == 400
    page.set_viewport_size({"width": 688, "height": 1000})  # A4 within its margins.
    page.emulate_media(media="print")
    assert page.evaluate(overflowing) == 0


def test_a_minus_sign_stays_with_its_amount_at_any_width(page):
    text = "Its incremental net benefit is −$24,481 or <b>−£5</b>."
    page.set_content(f"<style>{html.style()}</style>{html.piece([Summary('', text)])}")
    assert page.locator(".summary p").inner_text() == text
    page.set_viewport_size({"width": 30, "height": 800})
    assert page.locator(".whole").evaluate_all("all => all.map(each => each.getClientRects().length)") == [1, 1]


def test_same_findings_give_the_same_bytes(study, made_up):
    findings = [keeping(made_up(["A", "B"]), "psa", "summary", "psa")]
    assert report_files(study, findings, word=True) == report_files(study, findings, word=True)


def test_another_tools_results_need_no_model(study):
    study = dataclasses.replace(
        study, description="", inputs=pd.DataFrame(), moves=pd.DataFrame(), willingness_to_pay=None
    )
    files = report_files(study, [Findings("cea", {"unforeseen": pd.DataFrame({"x": [1234.0]})}, [], {})])
    assert list(files) == ["report.html"]
    assert b"1,234" in files["report.html"] and b"1 The model" not in files["report.html"]
