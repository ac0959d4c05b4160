"""Input past a stated limit is refused before it is read."""

import io
import zipfile

import openpyxl
import polars as pl
import pytest

from rbi_calc import InputError
from rbi_tasks.ingest.sources import limits
from support.studies import load, write


def test_a_workbook_that_unpacks_past_the_limit_is_refused_unopened(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_WORKBOOK_BYTES", 10**6)
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", " " * 2 * 10**6)
    (write(tmp_path) / "readings.xlsx").write_bytes(data.getvalue())
    with pytest.raises(InputError, match="2,000,000 bytes when unpacked"):
        load(tmp_path)


def test_a_stray_cell_in_the_far_corner_is_refused(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["component_id", "date", "thickness_mm"])
    book.active.append(["A", "2020-03-14", 9.5])
    book.active["XFD1048576"] = "x"
    book.save(write(tmp_path) / "readings.xlsx")
    with pytest.raises(InputError, match="Delete stray cells"):
        load(tmp_path)


def test_a_file_past_the_size_limit_is_refused_unread(tmp_path):
    with (write(tmp_path) / "readings.csv").open("wb") as sparse:
        sparse.truncate(limits.FILE_BYTES + 1)
    with pytest.raises(InputError, match="limit is 4,294,967,296"):
        load(tmp_path)


def readings(count):
    return pl.select(
        component_id=pl.lit("A"),
        cml_id=pl.int_range(count).cast(pl.String),
        date=pl.lit("2020-01-01"),
        thickness_mm=9.0,
    )


def test_the_limit_on_rows_is_what_the_memory_holds(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "memory_bytes", lambda: 2**30 // 1024)  # 1,953 rows
    write(tmp_path, '[sources.readings]\npath = "ut*.parquet"')
    readings(1953).write_parquet(tmp_path / "ut1.parquet")
    assert load(tmp_path).inputs.readings.height == 1953
    readings(1).write_parquet(tmp_path / "ut2.parquet")
    with pytest.raises(InputError, match=r"With ut2\.parquet, readings has 1,954 rows"):
        load(tmp_path)
    readings(1954).write_parquet(tmp_path / "ut1.parquet")
    with pytest.raises(
        InputError, match=r"ut1\.parquet has 1,954 rows, and the limit is 1,953.*memory"
    ):
        load(tmp_path)
