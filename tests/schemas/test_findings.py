"""The catalogue of findings, and the ways to raise one."""

import re
from datetime import date

import polars as pl
import pytest

from rbi_calc import findings
from rbi_calc.findings import Finding, catalogue
from support.studies import ROOT, table

ENTRIES = [entry for entries in catalogue.by_subject().values() for entry in entries]
TOO_THIN = Finding("too_thin", "warning", "{column} is under {limit:.1f} mm.", cure="Measure it.")
GUESSED = Finding("assumed", "assumed", "It is taken as {taken}.")
WALLS = pl.DataFrame(
    {
        "component_id": ["A", "B", "C"],
        "thickness_mm": [1.23456789, 9.0, None],
        findings.SOURCE: ["walls.csv"] * 3,
        findings.ROW: [2, 3, 4],
    }
)
IS_THIN = pl.col("thickness_mm") < 3


def sources(*folders):
    return [path for folder in folders for path in (ROOT / folder).rglob("*.py")]


def test_every_way_to_raise_a_finding_gives_the_same_row():
    place = {"table": "components", "column": "thickness_mm", "value": "1.23457", "limit": 3}
    flagged = WALLS.with_columns(TOO_THIN.where(IS_THIN, "thickness_mm", limit=3))
    (by_flag,) = findings.collect(flagged)
    by_rows = TOO_THIN.on_rows(WALLS.filter(IS_THIN), **place)
    by_record = TOO_THIN.once(source="walls.csv", row=2, component_id="A", **place)
    expected = {
        "_key": None,
        "severity": "warning",
        "code": "too_thin",
        "table": "components",
        "source": "walls.csv",
        "row": 2,
        "column": "thickness_mm",
        "value": "1.23457",
        "component_id": "A",
        "mechanism": None,
        "message": "thickness_mm is under 3.0 mm. Measure it.",
    }
    for found in (by_flag, by_rows, by_record):
        assert found.schema == findings.SCHEMA
        assert found.to_dicts() == [expected]


def test_a_users_text_is_never_read_as_a_template():
    rows = pl.DataFrame({"word": ["{limit} {}"]})
    assert GUESSED.message(taken="{limit} {}") == "It is taken as {limit} {}."
    assert GUESSED.on_rows(rows, taken=pl.col("word"))["message"][0] == "It is taken as {limit} {}."


def test_a_date_in_a_message_is_the_same_from_a_value_and_from_a_column():
    rows = pl.DataFrame({"day": [date(2026, 1, 2)]})
    assert GUESSED.message(taken=date(2026, 1, 2)) == "It is taken as 2026-01-02."
    assert GUESSED.on_rows(rows, taken=pl.col("day"))["message"][0] == "It is taken as 2026-01-02."


def test_flags_are_told_apart_by_their_declared_severity_and_not_their_words():
    flagged = WALLS.with_columns(
        TOO_THIN.where(IS_THIN, "thickness_mm", limit=3),
        GUESSED.where(pl.col("thickness_mm").is_null(), taken='["error"'),
    )
    assert findings.flag_names(flagged, "error") == []
    assert len(findings.flag_names(flagged)) == 2
    is_guessed = flagged.select(findings.rests_on_a_guess(flagged)).to_series()
    assert is_guessed.to_list() == [False, False, True]


def test_a_flag_from_another_process_is_not_lost_in_silence():
    with pytest.raises(KeyError):
        findings.collect(pl.DataFrame({"_flag_too_thin_0123456789abcdef": [True]}))


def test_every_error_and_warning_says_what_to_do():
    serious = [entry for entry in ENTRIES if entry.severity in ("error", "warning")]
    assert len(serious) > 100
    # Such a name stands for another message, which has the cure.
    quotes_another = re.compile(r"\{(reason|verdict|why_it_cannot_be_opened)\}")
    without = [entry.wording for entry in serious if not entry.cure]
    assert [wording for wording in without if not quotes_another.search(wording)] == []


def test_every_entry_is_raised_somewhere():
    declarations = sources("rbi_calc/findings/catalogue")
    code = "".join(path.read_text("utf-8") for path in sources("rbi_calc", "tasks", "flows"))
    words = re.findall(r"\b[A-Z][A-Z0-9_]+\b", code)
    for path in declarations:
        for name in re.findall(r"(?m)^([A-Z][A-Z0-9_]+) = ", path.read_text("utf-8")):
            assert words.count(name) > 1, f"{name} of {path.name}"


def test_no_finding_is_declared_outside_the_catalogue():
    elsewhere = set(sources("rbi_calc", "tasks", "flows")) - set(sources("rbi_calc/findings"))
    makes_one = re.compile(r"\b(Finding|Flag|findings\.Record|shape)\(")
    assert [path for path in elsewhere if makes_one.search(path.read_text("utf-8"))] == []


def test_each_finding_of_the_example_is_in_the_catalogue(refinery):
    raised = set(table(refinery[1], "findings").select("code", "severity").rows())
    declared = {(entry.code, entry.severity) for entry in ENTRIES}
    assert len(raised) > 10
    # A warning that is accepted, or that many components share, becomes information.
    lowered = {(code, "info") for code, severity in declared if severity == "warning"}
    assert raised <= declared | lowered
