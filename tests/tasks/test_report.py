import re

import polars as pl
import pytest

from rbi_tasks.examples.synthetic import SETTINGS, synthetic_plant
from rbi_tasks.ingest.new_study.folder import write_tables
from rbi_tasks.report.overview import register_of
from rbi_tasks.review.explain import explain
from support.browser import page
from support.studies import copy_example, edit, register, run, table, write

MARKUP = "</script><img src=x onerror=alert(1)><b>bold</b>"


def test_the_report_works_offline_and_shows_markup_as_text(tmp_path):
    edit(copy_example(tmp_path) / "components.csv", "Reflux pump suction", MARKUP)
    edit(tmp_path / "rbi.toml", "Example refinery", MARKUP)
    edit(tmp_path / "components.csv", "6.O2", MARKUP)
    url = (run(tmp_path).folder / "report.html").as_uri()
    with page() as tab:
        tab.goto(url)
        assert tab.inner_text("h1") == MARKUP
        counts = tab.locator(".matrix").first.locator("td").all_inner_texts()
        assert sum(int(text) for text in counts if text) == 71
        assert "20-D-201-SHELL\tFitness-for-service" in tab.inner_text("#urgent tbody tr")
        assert tab.locator("#work table").first.locator("tr").count() == 11  # empty years too
        assert not re.search(r"\b(hic_h2s|external_corrosion)\b", tab.inner_text("body"))
        assert "Risk, cost per year" in tab.inner_text("#register thead")
        for pof in tab.locator("#register [data-title='API POF']").all_inner_texts():
            assert re.fullmatch(r"\d\.\d\de-\d\d", pof)
        colour = "element => getComputedStyle(element).backgroundColor"
        in_the_list = tab.locator("#register .level.high").first.evaluate(colour)
        assert in_the_list == tab.locator(".matrix .high").first.evaluate(colour)

        tab.select_option("#unit", "Amine")
        cell = tab.locator(".matrix").first.locator(".choice").last
        cell.click()
        assert tab.locator("#register .component").count() == int(cell.inner_text())
        assert set(tab.locator("#register [data-title=Unit]").all_inner_texts()) == {"Amine"}

        tab.select_option("#unit", "Whole plant")
        tab.fill("#search", "10-p-103")
        assert MARKUP in tab.inner_text("#register .component")
        tab.click("#register .component")
        assert tab.locator(".detail .trends canvas").count() >= 2
        tab.click(".detail button")
        assert "Wall\n8.18 mm" in tab.inner_text("article")
        assert not tab.is_visible("main")
        assert tab.locator("img").count() == 0
        assert tab.errors == []
        assert tab.requests == [url]


@pytest.mark.parametrize(
    ("methods", "headers"),
    [('"api581", "dnv_g101"', ["API POF", "DNV PoF"]), ('"dnv_g101"', ["DNV PoF"])],
)
def test_the_methods_stand_side_by_side(tmp_path, methods, headers):
    edit(copy_example(tmp_path, "platform") / "rbi.toml", '"api581", "dnv_g101"', methods)
    published = run(tmp_path)
    with page() as tab:
        tab.goto((published.folder / "report.html").as_uri())
        due = published.scan("dnv").filter(pl.col("due_date") <= published.as_of).collect()
        assert (
            int(tab.locator("#tiles b").nth(1).inner_text()) >= due["component_id"].n_unique() > 1
        )
        tab.click("#register .component")
        assert [
            text
            for text in tab.locator("#register > thead th").all_inner_texts()
            if text.lower().endswith("pof")
        ] == headers
        assert "DNV-RP-G101 mechanisms" in tab.inner_text(".detail")
        assert tab.errors == []


def test_us_units_and_a_narrow_screen(tmp_path):
    published = run(write(tmp_path, '[study]\nunits = "us"'))
    assert ("thickness_mm", "0.3937 in") in [
        row[:2] for part in explain(published, "A", []) for row in part.rows
    ]
    with page() as tab:
        tab.set_viewport_size({"width": 380, "height": 700})
        tab.goto((published.folder / "report.html").as_uri())
        tab.click("#register .component")
        assert re.search(r"0.394 in.*725 psi.*122 °F", tab.inner_text(".detail"), re.DOTALL)
        assert tab.evaluate("document.documentElement.scrollWidth") == 380


def test_one_of_a_thing_is_singular(tmp_path):
    run(write(tmp_path, components=register(1)))
    edit(tmp_path / "components.csv", ",0.1,", ",0.2,")
    with page() as tab:
        tab.goto((run(tmp_path).folder / "report.html").as_uri())
        text = tab.inner_text("main")
    assert "1 item of the plant moved" in text
    assert "1 of 1 item." in text
    assert not re.search(r"\b1\s(more )?(items|tasks|components|points)\b", text)


def test_the_example_plans_its_high_risks_away(refinery):
    pof = table(refinery[1], "pof")
    high = pof.filter(risk_level="high")["component_id"].to_list()
    tasks = table(refinery[1], "schedule").filter("funded", basis="area_risk")
    assert high
    assert set(high) <= set(tasks["component_id"])
    components, _ = register_of(refinery[1])
    matrix = refinery[1].options.risk.matrix
    places = components.select("funded", "cof_category").drop_nulls().rows()
    assert "high" not in {matrix[5 - row]["ABCDE".index(column)] for row, column in places}


def test_a_large_plant_keeps_the_report_small_and_says_what_is_left_out(tmp_path):
    write_tables(tmp_path, synthetic_plant(5000, seed=1), SETTINGS)
    report = run(tmp_path).folder / "report.html"
    assert report.stat().st_size < 10_000_000
    assert "It leaves out the other 3,000" in report.read_text()
