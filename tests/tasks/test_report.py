import pytest

from rbi_tasks.examples.synthetic import synthetic_plant
from rbi_tasks.new_study.folder import write_tables
from support.browser import page
from support.studies import copy_example, edit, run

MARKUP = "</script><img src=x onerror=alert(1)><b>bold</b>"


def test_the_report_works_offline_and_shows_markup_as_text(tmp_path):
    edit(copy_example(tmp_path) / "components.csv", "Reflux pump suction", MARKUP)
    edit(tmp_path / "rbi.toml", "Example refinery", MARKUP)
    edit(tmp_path / "components.csv", "6.O2", MARKUP)
    url = (run(tmp_path).folder / "report.html").as_uri()
    with page() as tab:
        tab.goto(url)
        assert tab.inner_text("h1") == MARKUP
        assert sum(int(text) for text in tab.locator(".matrix td").all_inner_texts() if text) == 69
        tab.fill("#search", "10-p-103")
        assert MARKUP in tab.inner_text("#register .component")
        tab.click("#register .component")
        assert tab.locator(".detail canvas").count() == 2
        assert tab.inner_text(".detail").count("external_corrosion") >= 1
        assert (tab.locator("img").count(), tab.errors, tab.requests) == (0, [], [url])


@pytest.mark.parametrize(
    ("methods", "headers"),
    [('"api581", "dnv_g101"', ["API POF", "DNV PoF"]), ('"dnv_g101"', ["DNV PoF"])],
)
def test_the_methods_stand_side_by_side(tmp_path, methods, headers):
    edit(copy_example(tmp_path, "platform") / "rbi.toml", '"api581", "dnv_g101"', methods)
    url = (run(tmp_path).folder / "report.html").as_uri()
    with page() as tab:
        tab.goto(url)
        tab.click("#register .component")
        assert [
            text
            for text in tab.locator("#register > thead th").all_inner_texts()
            if text.lower().endswith("pof")
        ] == headers
        assert ("DNV-RP-G101 mechanisms" in tab.inner_text(".detail"), tab.errors) == (True, [])


def test_a_large_plant_keeps_the_report_small_and_says_what_is_left_out(tmp_path):
    write_tables(tmp_path, synthetic_plant(5000, seed=1))
    report = run(tmp_path).folder / "report.html"
    assert report.stat().st_size < 10_000_000
    assert "It leaves out the other 3,000" in report.read_text()
