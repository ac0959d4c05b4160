"""A sheet of the plant's own that happens to be named like a table of records."""

import openpyxl
import pytest

from rbi_tasks.errors import Refused
from rbi_tasks.ingest.study_file import open_study
from support.studies import receive, write

REPAIRS = [["component_id", "date", "kind"], ["A", "2020-01-01", "recoated"]]
JOBS = [["Job", "Type"], ["J-1", "weld"]]
COSTS = [["Job", "Cost"], ["J-1", 300]]


def study_with(folder, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(write(folder) / "plant.xlsx")
    return folder


@pytest.mark.parametrize(("foreign", "lacking"), [(JOBS, "component_id"), (COSTS, "kind")])
def test_the_good_sheet_is_read_beside_a_foreign_one(tmp_path, foreign, lacking):
    loaded = receive(open_study(study_with(tmp_path, Repair=foreign, Repairs=REPAIRS)))

    assert loaded.tables["repairs"]["kind"].to_list() == ["recoated"]
    set_aside = loaded.findings.filter(code="missing_column")
    assert set_aside["source", "column"].rows() == [("plant.xlsx [Repair]", lacking)]


def test_a_lone_sheet_with_a_kind_must_have_every_required_column(tmp_path):
    with pytest.raises(Refused, match="lacks the required columns component_id, date"):
        receive(open_study(study_with(tmp_path, Repairs=JOBS)))
