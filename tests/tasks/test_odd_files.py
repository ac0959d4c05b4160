"""Files that a careless reader would turn into wrong numbers, or into all the memory there is."""

import io
import os
import re
import subprocess
import sys
import zipfile
from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import openpyxl
import polars as pl
import pytest
import xlsxwriter
import xlwt

from rbi_calc import InputError
from rbi_schemas.settings import Source
from rbi_tasks.ingest.sources.delimited import read_delimited
from rbi_tasks.ingest.sources.workbook import Workbook
from rbi_tasks.review.export import export
from support.studies import ROOT, load, register, run, table, write

READINGS = "component_id,date,thickness_mm\n"


def written(*rows, percent=()):
    with xlsxwriter.Workbook(data := io.BytesIO()) as book:
        sheet = book.add_worksheet("S")
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
        for cell, value in percent:
            sheet.write(cell, value, book.add_format({"num_format": "0.0%"}))
    return data.getvalue()


def rewritten(data, change):
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(out := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)))
    return out.getvalue()


def cells_of(data):
    return Workbook(data, "b.xlsx").sheet("S")[0].cells.drop("_row").rows()


FORMS = {
    "no references": lambda xml: re.sub(rb' r="[A-Z]*\d+"', b"", xml),
    "single quotes": lambda xml: xml.replace(b'"', b"'"),
    "strict": lambda xml: xml.replace(
        b"schemas.openxmlformats.org/spreadsheetml/2006/main",
        b"purl.oclc.org/ooxml/spreadsheetml/main",
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_percentages_and_errors_show_however_the_xml_is_written(form):
    data = written(["a", "b"], [0, 7], percent=[("A2", 0.04)])
    data = rewritten(data, lambda xml: xml.replace(b'"B2"><v>7', b'"B2" t="e"><v>#DIV/0!'))
    assert cells_of(rewritten(data, FORMS[form])) == [("a", "b"), ("4%", "#DIV/0!")]


def test_a_formula_that_was_never_calculated_is_no_zero():
    data = written(["a"], ["=0.1*2"])
    assert cells_of(data)[1] == ("#UNCALCULATED",)
    assert cells_of(rewritten(data, lambda x: x.replace(b' fullCalcOnLoad="1"', b"")))[1] == ("0",)


def test_a_cut_xls_is_refused():
    book = xlwt.Workbook()
    sheet = book.add_sheet("S")
    for row in range(900):
        sheet.write(row, 0, f"text {row}")
    book.save(data := io.BytesIO())
    with pytest.raises(InputError, match="damaged"):
        cells_of(data.getvalue()[:9000])


def test_memory_follows_the_cells_that_are_filled():
    book = openpyxl.Workbook()
    book.active.title = "S"
    book.active.append(["a", "b"])
    book.active.cell(20_001, 4_901, "x")
    book.save(data := io.BytesIO())
    assert Workbook(data.getvalue(), "b").sheet("S")[0].cells.shape == (201, 102)
    for number in range(2, 4_900):
        book.active.cell(number, number, 1)
    book.save(data := io.BytesIO())
    with pytest.raises(InputError, match="blank cells"):
        cells_of(data.getvalue())

    lines = "a,b\n" + "1,2\n" * 5000 + "1,2" + "," * 4990
    assert read_delimited(f"{lines}\n".encode(), "c", Source(), len).cells.shape == (5002, 4)
    with pytest.raises(InputError, match="blank cells"):
        read_delimited(f"{lines}x\n".encode(), "c", Source(), len)


def test_a_file_that_stops_in_a_number_is_a_finding(tmp_path):
    found = load(write(tmp_path, readings=READINGS + "A,2020-01-01,9.5\nA,2021-01-01,9")).findings
    assert found.filter(code="no_line_end").select("severity", "row", "column", "value").rows() == [
        ("warning", 3, "thickness_mm", "9")
    ]


def test_the_environment_cannot_switch_the_rules_off(tmp_path):
    write(tmp_path, components=register(8, "joint_efficiency", ["7"]))
    off = {"PANDERA_VALIDATION_ENABLED": "False", "PANDERA_VALIDATION_DEPTH": "SCHEMA_ONLY"}
    script = (
        "import pathlib; from support.studies import load; "
        f"print(load(pathlib.Path({str(tmp_path)!r})).set_aside['components'])"
    )
    command = [sys.executable, "-c", script]
    set_aside = subprocess.check_output(command, cwd=ROOT / "tests", env=os.environ | off)
    assert int(set_aside) == 1


OSLO_MIDNIGHT = datetime(2020, 3, 14, tzinfo=ZoneInfo("Europe/Oslo"))


@pytest.mark.parametrize(
    ("stamp", "zone"),
    [
        (OSLO_MIDNIGHT.astimezone(UTC), "Europe/Oslo"),
        (OSLO_MIDNIGHT, None),
        ("2020-03-13 23:00:00+00:00", "Europe/Oslo"),
        ("2020-03-13T18:00-0500", "Europe/Oslo"),
        ("2020-03-14T00:00:00Z", "America/Chicago"),
    ],
)
def test_a_time_is_read_on_the_plants_clock(tmp_path, stamp, zone):
    write(tmp_path, f'[schedule]\ntimezone = "{zone}"' if zone else "")
    rows = pl.DataFrame({"component_id": ["A"], "date": [stamp], "thickness_mm": [9.0]})
    rows.write_parquet(tmp_path / "readings.parquet")
    assert load(tmp_path).inputs.readings["date"].to_list() == [date(2020, 3, 14)]


@pytest.mark.parametrize(
    "damage", [lambda p: p.unlink(), lambda p: p.write_bytes(p.read_bytes()[:99])]
)
def test_a_damaged_result_is_never_read_as_empty(tmp_path, damage):
    first = run(write(tmp_path))
    damage(first.folder / "pof.parquet")
    with pytest.raises(InputError, match=r"pof\.parquet is missing or damaged"):
        export(first, tmp_path / "out.xlsx", us_units=False, progress=lambda *_: None)
    assert not (tmp_path / "out.xlsx").exists()
    with pytest.raises(InputError, match=r"pof\.parquet is missing or damaged"):
        run(tmp_path)


def test_a_run_reads_neither_its_own_results_nor_litter(tmp_path, monkeypatch):
    monkeypatch.setenv("TOKEN", "t0ps3cret")
    (exports := tmp_path / "t0ps3cret").mkdir()
    write(tmp_path, '[sources.readings]\npath = "**/readings*"')
    (exports / "readings1.csv").write_text(READINGS + "A,2020-01-01,9\n")
    (exports / "_SUCCESS").touch()
    (tmp_path / "minutes.xlsx").write_bytes(b"PK\x03\x04 cut")
    run(tmp_path)
    again = run(tmp_path)
    assert again.manifest["inputs"]["readings"]["rows"] == 1
    assert "minutes.xlsx" in table(again, "findings").filter(code="unused_file")["source"]

    named = run(write(tmp_path, '[sources.readings]\npath = "${TOKEN}/*"'))
    assert named.manifest["inputs"]["readings"]["sources"][0]["source"] == "${TOKEN}/readings1.csv"
    stored = pl.read_parquet(named.folder / "inputs" / "readings.parquet").write_csv()
    texts = [(named.folder / name).read_text() for name in ("manifest.json", "report.html")]
    assert "t0ps3cret" not in stored + "".join(texts)
