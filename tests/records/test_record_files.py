"""Repairs, decisions and service status wherever the other tables go."""

import contextlib
import sqlite3
from datetime import date

import openpyxl
import pandera.errors
import polars as pl
import pytest

from rbi_flows.dry_run import dry_run
from rbi_schemas import input_schema
from rbi_tasks.ingest.new_study.templates import template_files
from rbi_tasks.ingest.study_file import open_study
from rbi_tasks.review.explain import explain
from rbi_tasks.review.export import export
from rbi_tasks.review.reproduce import differences
from support.browser import page
from support.calc import AS_OF
from support.commands import rbi_here
from support.studies import append, load, register, run, table, write

MARKUP = "=HYPERLINK(1)</script><img src=x onerror=alert(1)>"
PLANT = {
    "components": register(4, "loop_id,ssc_susceptibility", ["L,medium"] * 4),
    "inspections": "component_id,date,mechanism,effectiveness,cracks\n"
    "A,2025-01-13,ssc,A,unrepaired\n",
}
REPAIRS = (
    "component_id,date,kind,mechanism,thickness_mm,expires\n"
    "B,2026-03-20,replaced,,12.7,\n"
    "D,2026-11-20,leak,ssc,,\n"
    "D,2026-11-21,temporary_repair,ssc,,2027-01-15\n"
)
DECISIONS = (
    "component_id,date,kind,until,approved_by,reason,mechanism\n"
    f"A,2025-02-14,fit_for_service,2030-01-31,Lead,{MARKUP},ssc\n"
    "C,2026-11-25,deferral,2027-02-20,Lead,No scaffold,ssc\n"
)
THEIR_REPAIRS = [
    ["Tag", "Date completed", "Repair type", "Damage mechanism", "New wall (in)", "Expiry date"],
    ["b", "20/03/2026", "Replacement", None, 0.5, None],
    ["D", "20/11/2026", "Leak", "Sulfide stress cracking", None, None],
    ["D", "21/11/2026", "Clamp", "SSC", None, "15/01/2027"],
]
THEIR_DECISIONS = [
    ["Tag", "Decision date", "Type", "Valid until", "Approver", "Justification", "Mechanism"],
    ["A", date(2025, 2, 14), "FFS", date(2030, 1, 31), "Lead", "Level 2", "SSC"],
    ["C", date(2026, 11, 25), "Deferred", date(2027, 2, 20), "Lead", "No scaffold", "SSC"],
]


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """Before the records were entered, and after."""
    folder = write(tmp_path_factory.mktemp("plant"), **PLANT)
    return run(folder), run(write(folder, **PLANT, repairs=REPAIRS, decisions=DECISIONS))


def assert_same_work(published, clean):
    for name in ("pof", "schedule"):
        assert table(published, name).equals(table(clean, name)), name


def their_workbook(path, *titles):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in zip(titles, (THEIR_REPAIRS, THEIR_DECISIONS), strict=True):
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)


def test_they_are_read_as_people_save_them(runs, tmp_path):
    their_workbook(write(tmp_path, **PLANT) / "records.xlsx", "Repairs", "Decisions")
    assert_same_work(run(tmp_path), runs[1])


def test_init_from_finds_them_under_any_name(runs, tmp_path):
    files = write(tmp_path / "files", **PLANT)
    their_workbook(files / "records.xlsx", "Work history", "Sheet2")
    assert rbi_here("init", tmp_path / "study", "--from", files).returncode == 0
    assert_same_work(run(tmp_path / "study"), runs[1])


def test_they_are_read_from_a_database_and_batches_change_nothing(runs, tmp_path):
    toml = "[run]\nbatch_size = 1\n"
    with contextlib.closing(sqlite3.connect(tmp_path / "cmms.db")) as database, database:
        for name, text in (("repairs", REPAIRS), ("decisions", DECISIONS)):
            header, *rows = (line.split(",") for line in text.splitlines())
            database.execute(f"create table {name} ({', '.join(header)})")
            database.executemany(
                f"insert into {name} values ({', '.join('?' * len(header))})", rows
            )
            toml += f'[sources.{name}]\nurl = "sqlite:///cmms.db"\nquery = "select * from {name}"\n'
    assert_same_work(run(write(tmp_path, toml, **PLANT)), runs[1])


@pytest.mark.parametrize(
    ("name", "row", "column"),
    [
        ("decisions", "A,2025-02-14,fit_for_service,2030-01-31,,Level 2,ssc", "approved_by"),
        ("decisions", "A,2025-02-14,fit_for_service,2030-01-31,Lead,,ssc", "reason"),
        ("decisions", "A,2025-02-14,fit_for_service,,Lead,Level 2,ssc", "until"),
        ("decisions", "A,2025-02-14,fit_for_service,2024-01-31,Lead,Level 2,ssc", "until"),
        ("decisions", ",2025-02-14,deferral,2030-01-31,Lead,All of it,ssc", "component_id"),
        ("decisions", "A,2025-02-14,accepted_finding,2030-01-31,Lead,Known,", "code"),
        ("repairs", "A,2026-03-20,temporary_repair,ssc,,", "expires"),
        ("repairs", "A,2026-03-20,sorted,ssc,,", "kind"),
        ("repairs", "A,2026-03-20,replaced,,-1,", "thickness_mm"),
        ("repairs", "Z,2026-03-20,replaced,,,", "component_id"),
    ],
)
def test_a_bad_row_is_an_error_and_is_not_used(tmp_path, name, row, column):
    header = {"repairs": REPAIRS, "decisions": DECISIONS}[name].splitlines()[0]
    loaded = load(write(tmp_path, **PLANT, **{name: f"{header}\n{row}\n"}))
    errors = loaded.findings.filter(severity="error")
    assert errors[["source", "row", "column"]].rows() == [(f"{name}.csv", 2, column)]
    assert len(loaded.inputs.records.get(name, ())) == 0


def test_a_file_of_that_name_that_is_something_else_stops_no_run(runs, tmp_path):
    published = run(write(tmp_path, **PLANT, repairs="Job,Cost\nPaint the gate,40\n"))
    assert table(published, "findings").filter(severity="error")["source"].to_list() == [
        "repairs.csv"
    ]
    assert_same_work(published, runs[0])


@pytest.mark.parametrize(
    ("header", "cells", "statuses"),
    [
        ("Deleted", ["Y", "N", ""], ["retired", "in_service", "in_service"]),
        ("Mothballed", ["x", "", "no"], ["idle", "in_service", "in_service"]),
        ("Status", ["Demolished", "Out of service", "Active"], ["retired", "idle", "in_service"]),
        ("Status", ["Overdue", "OK", "OK"], ["in_service"] * 3),
        ("Retired", ["1", "3.2", "4"], ["in_service"] * 3),
        ("service_status", ["retierd", "", "idle"], ["in_service", "in_service", "idle"]),
    ],
)
def test_the_usual_ways_to_say_that_a_line_is_gone(tmp_path, header, cells, statuses):
    folder = write(tmp_path, components=register(3, header, cells))
    checked = dry_run(open_study(folder), AS_OF, tmp_path / "results", lambda *_: None)
    given = checked.load.inputs.components.get_column("service_status", default=[None] * 3)
    assert [word or "in_service" for word in given] == statuses
    assert checked.statuses.get("retired", 0) == statuses.count("retired")


def test_a_deleted_reading_does_not_retire_its_component(tmp_path):
    columns = "CML,Reading Date,Measured Thickness (mm),Deleted"
    loaded = load(write(tmp_path, components=register(2, columns, ["1,2020-01-01,9,Y"] * 2)))
    assert "service_status" not in loaded.inputs.components
    assert "Deleted" in loaded.findings.filter(severity="warning")["column"]


def test_the_rows_of_retired_lines_need_no_mending_and_block_no_run(tmp_path):
    folder = write(tmp_path, components=register(1, "service_status"))
    append(folder / "components.csv", "".join(f"X{n},,,,n/k,,,,,,,retired\n" for n in range(3)))
    published = run(folder)
    assert table(published, "pof")["status"].to_list()[1:] == ["retired"] * 3
    assert table(published, "findings").filter(severity="error").is_empty()


def test_each_has_a_template_and_a_schema():
    assert template_files()["optional/repairs.csv"].startswith(b"component_id,date,kind,")
    assert b"approved_by" in template_files()["optional/decisions.csv"]
    unsigned = pl.read_csv(DECISIONS.replace("Lead", "").encode(), try_parse_dates=True)
    with pytest.raises(pandera.errors.SchemaErrors, match="approved_by"):
        input_schema("decisions").validate(unsigned, lazy=True)


def test_a_run_is_reproduced_and_explained_with_them(runs):
    assert differences(runs[1]).is_empty()
    text = {tag: str(explain(runs[1], tag, [])) for tag in "ABC"}
    assert "repairs.csv, row 2" in text["B"]
    assert "decisions.csv, row 2" in text["A"]
    added = table(runs[1], "schedule").filter("deferred")["risk_added"][0]
    assert added > 0
    assert "this adds a risk of" in text["C"]


def test_diff_names_them_as_causes_and_shows_what_they_closed(runs):
    causes = dict(table(runs[1], "changes")[["component_id", "cause"]].rows())
    assert "fit for service, 2025-02-14" in causes["A"]
    assert "replaced, 2026-03-20" in causes["B"]
    assert "deferral" in causes["C"]
    assert "A/ssc/ffs" in table(runs[1], "task_changes").filter(change="done")["task_id"]


def test_what_ends_is_said_once(tmp_path):
    folder = write(tmp_path, **PLANT, repairs=REPAIRS, decisions=DECISIONS)
    run(folder)
    later = run(folder, date(2027, 2, 20))
    assert table(later, "endings")[["component_id", "kind", "state"]].rows() == [
        ("D", "temporary_repair", "expired"),
        ("C", "deferral", "expired"),
    ]
    assert "is expired" in table(later, "changes").filter(component_id="C")["cause"][0]
    assert table(run(folder, date(2027, 2, 21)), "endings").is_empty()


def test_the_report_lists_what_ends_first_and_text_stays_text(runs, tmp_path):
    with page() as tab:
        tab.goto((runs[1].folder / "report.html").as_uri())
        rows = tab.locator("#records tbody tr")
        assert [text.split()[0] for text in rows.all_inner_texts()] == ["D", "C", "A"]
        assert tab.locator("#records tr.late").count() == 2
        assert MARKUP in rows.last.inner_text()
        assert tab.locator("img").count() == 0
    export(runs[1], tmp_path / "all.xlsx", us_units=False, progress=lambda *_: None)
    sheet = openpyxl.load_workbook(tmp_path / "all.xlsx")["Decisions"]
    assert [c.data_type for row in sheet.iter_rows() for c in row if c.value == MARKUP] == ["s"]
