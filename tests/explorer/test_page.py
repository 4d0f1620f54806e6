import shlex
import subprocess
import sys
import zipfile

import pandas as pd
import pytest

import microsim

expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=60_000)


def row(page, strategy, tab="results"):
    """The cells of its row in the first table."""
    rows = page.locator(f"#{tab} table").first.locator("tr")
    return rows.filter(has=page.get_by_role("cell", name=strategy, exact=True)).locator("td")


def cost(page, strategy):
    return row(page, strategy).nth(1)


def control(page, label):
    return page.locator(".control").get_by_label(label, exact=True)


def add(page, name, original):
    page.get_by_text("Add a changed strategy").click()
    page.get_by_label("Strategy to copy").select_option(original)
    page.get_by_label("Name of the new strategy").fill(name)
    page.get_by_role("button", name="Add and compare").click()


def put_side_by_side(page, *names):
    page.get_by_role("tab", name="Scenarios side by side").click()
    for name in names:
        page.locator(".selectize-input").click()
        page.locator(".selectize-dropdown").get_by_text(name, exact=True).click()


def test_controls_follow_the_scenario_until_they_are_moved(page, small):
    page.goto(small)
    expect(cost(page, "Drug")).to_have_text("150.00")
    expect(page.locator("h1")).to_have_text("Small <i>model</i>")
    expect(page.locator(".caveat")).to_have_text("Not for real decisions.")
    page.select_option("#scenario", "dear")
    expect(cost(page, "Drug")).to_have_text("600.00")
    expect(control(page, "Price")).to_have_value("400")
    page.get_by_label("Slide Price").press("ArrowRight")
    expect(cost(page, "Drug")).to_have_text("615.00")
    control(page, "Doses").select_option("By risk")
    control(page, "Risk").fill("0.1")
    expect(cost(page, "Drug")).to_have_text("1,312")  # 410 x 2 doses x 1.6 years.
    expect(page.locator(".verdict")).to_contain_text("is Nothing.")
    page.get_by_role("button", name="Reset all").click()
    page.select_option("#scenario", "<b>triple</b>")
    expect(cost(page, "Drug")).to_have_text("450.00")
    page.get_by_role("checkbox", name="Free drug").uncheck()
    expect(row(page, "Free drug")).to_have_count(0)


def test_an_impossible_value_shows_its_message_beside_the_last_good_result(page, small):
    page.goto(small)
    expect(cost(page, "Drug")).to_have_text("150.00")
    control(page, "Risk").fill("0.8")
    expect(page.get_by_role("alert")).to_contain_text("1.1")
    expect(cost(page, "Drug")).to_have_text("150.00")
    control(page, "Risk").fill("0.5")
    expect(cost(page, "Drug")).to_have_text("120.00")
    expect(page.get_by_role("alert")).to_have_count(0)


def test_two_visitors_are_kept_apart(page, small):
    other = page.context.browser.new_page()
    page.goto(small)
    other.goto(small)
    expect(cost(page, "Drug")).to_have_text("150.00")
    control(page, "Price").fill("20")
    add(page, "Mine", "Drug")
    expect(cost(page, "Mine")).to_have_text("30.00")
    control(other, "Risk").fill("0.5")
    expect(cost(other, "Drug")).to_have_text("120.00")
    assert "Mine" not in other.locator("body").inner_text()
    expect(cost(page, "Drug")).to_have_text("150.00")
    page.get_by_role("button", name="Remove Mine").click()
    expect(row(page, "Mine")).to_have_count(0)


def test_forged_values_are_refused_by_the_server(page, small):
    page.goto(small)
    expect(cost(page, "Drug")).to_have_text("150.00")
    for name, forged, message, honest in [
        ("values", {"price": "1 + 1"}, "'Price' takes a number from 0 to 1,000", {}),
        ("values", {"other_risk": 0}, "Only the inputs on this page", {}),
        ("scenario", "../small.yaml", "Choose a scenario", "base case"),
        ("patients", "2000000000", "Choose a number of people", "1000"),
        ("hidden", {"Drug": 1}, "Choose strategies", []),
    ]:
        page.evaluate("([name, value]) => Shiny.setInputValue(name, value)", [name, forged])
        expect(page.get_by_role("alert")).to_contain_text(message)
        expect(cost(page, "Drug")).to_have_text("150.00")
        page.evaluate("([name, value]) => Shiny.setInputValue(name, value)", [name, honest])
    page.get_by_role("tab", name="Uncertainty").click()
    page.evaluate("Shiny.setInputValue('draws', '1000000')")
    page.get_by_role("button", name="Run the analysis").click()
    expect(page.locator("#psa_status")).to_contain_text("Choose a number of draws")


def test_the_download_holds_a_model_that_gives_its_results(page, small, tmp_path):
    name = '<b>x</b> & "=1+1"'
    page.goto(small)
    expect(cost(page, "Drug")).to_have_text("150.00")
    control(page, "Doses").select_option("Two")
    add(page, name, "Drug")
    expect(cost(page, name)).to_have_text("300.00")
    control(page, "Risk").fill("0.5")
    put_side_by_side(page, "dear", "<b>triple</b>")
    expect(page.locator("#comparison .about")).to_contain_text("dear, <b>triple</b>. Changed: Risk: 0.5.")
    page.get_by_role("tab", name="Uncertainty").click()
    page.get_by_role("button", name="Run the analysis").click()
    expect(page.locator("#psa").get_by_alt_text("Cost-effectiveness plane")).to_be_visible()
    with page.expect_download(timeout=60_000) as download:
        page.get_by_role("link", name="Download").click()
    zipfile.ZipFile(download.value.path()).extractall(tmp_path)
    control(page, "Risk").fill("0.4")
    expect(page.locator("#psa_status")).to_contain_text("earlier choices")

    summary = microsim.open_results(tmp_path / "run").summary
    assert dict(zip(summary.strategy, summary.cost, strict=True)) == pytest.approx(
        {"Nothing": 0, "Drug": 120, name: 240}
    )
    assert (tmp_path / "run" / "report.html").is_file()
    commands = dict(line.split("/: ") for line in (tmp_path / "README.txt").read_text().splitlines() if "/: " in line)
    for folder, table in {"run": "summary", "psa": "psa", "scenarios": "scenarios"}.items():
        command = [sys.executable, "-m", *shlex.split(commands[folder]), "--out", f"again/{folder}", "--no-report"]
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
        first, again = (pd.read_parquet(tmp_path / each / folder / f"{table}.parquet") for each in (".", "again"))
        pd.testing.assert_frame_equal(first, again.tail(len(first)).reset_index(drop=True))


def test_nafld_compares_a_changed_strategy_and_loads_nothing_from_elsewhere(page, nafld):
    requested, errors = [], []
    page.on("request", lambda request: requested.append(request.url))
    page.on("pageerror", errors.append)
    page.goto(nafld)
    expect(cost(page, "Usual care")).to_contain_text("±")
    control(page, "Years between screens").fill("5")
    add(page, "Every 5 years", "Clinical Care Pathway")
    for strategy, years in {"Every 5 years": 5, "Clinical Care Pathway": 3}.items():
        summary = microsim.run("nafld", patients=200_000, set={"screening_interval": years}, progress=False).summary
        expect(cost(page, strategy)).to_contain_text(f"{summary.cost[1]:,.0f}")
    expect(page.get_by_alt_text("Cost-effectiveness plane")).to_be_visible()
    page.get_by_role("tab", name="Details").click()
    expect(page.get_by_alt_text("Survival")).to_be_visible()
    assert requested and all(url.startswith((nafld, "data:")) for url in requested)
    assert not errors


def test_a_psa_shows_progress_holds_up_no_one_and_stops_when_cancelled(page, nafld):
    page.goto(nafld)
    page.get_by_role("tab", name="Uncertainty").click()
    page.select_option("#draws", "1000")
    expect(page.get_by_role("link", name="Download")).to_be_visible()
    # Two PSAs can run at once, so the third would wait for minutes if the first two had not stopped.
    for attempt in range(3):
        page.get_by_role("button", name="Run the analysis").click()
        expect(page.locator("#psa_status")).to_contain_text("% of the draws", timeout=20_000)
        if attempt == 0:
            other = page.context.browser.new_page()
            other.goto(nafld)
            expect(cost(other, "Usual care")).to_be_visible()
            expect(page.locator("#psa_status progress")).not_to_have_attribute("value", "0")
        page.get_by_role("button", name="Cancel").click()
        expect(page.locator("#psa_status")).to_contain_text("cancelled")
    expect(page.locator("#psa")).to_be_empty()


def test_covid_policy_leads_with_bands_and_puts_scenarios_side_by_side(page, covid_policy):
    scenario = microsim.load("covid-policy").scenarios[0]
    page.goto(covid_policy)
    expect(page.locator("#results h4").first).to_contain_text("Over time")
    expect(page.locator("#results figcaption").first).to_contain_text("central 90%")
    expect(control(page, "First intervention")).to_have_value("Current interventions")
    page.select_option("#scenario", scenario)
    control(page, "First intervention").select_option("Lockdown")
    expect(page.locator("#results .about")).to_have_text(
        f"Scenario: {scenario}. Changed: First intervention: Lockdown."
    )
    outcomes = microsim.run("covid-policy", scenario=scenario, set={"first_intervention": 3}, progress=False).outcomes
    deaths = outcomes.query("outcome == 'total_deaths'").value.iloc[0]
    expect(page.locator("#results table").first).to_contain_text(f"{deaths:,.0f}")
    put_side_by_side(page, scenario, "base case")
    expect(page.locator("#comparison .group").nth(1)).to_have_text("Base case")
    expect(page.locator("#comparison table").first).to_contain_text(f"{deaths:,.0f}")
    expect(page.locator("#comparison h4").first).to_contain_text("Over time")
