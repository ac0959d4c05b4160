"""Beside relief devices, a column that is not read is a warning only if it could matter."""

import pytest

from support.studies import load, write

COLUMNS = {  # the header, its two cells, and whether it could change a result
    "Shop": (["2024-03-14", "2025-06-20"], True),  # it may be the last overhaul
    "Crew": (["North", "South"], False),
    "Rack": (["2019", "2020"], False),
    "Store": (["2024-03-14", "North"], False),
    "Seen": (["Fine", "Seized"], True),
    "Drawing": (["2024-03-14", "2025-06-20"], False),
}


@pytest.fixture(scope="module")
def warned(tmp_path_factory):
    lines = [",".join(["device_id,service_start_date,set_pressure_mpa", *COLUMNS])]
    for row in (0, 1):
        extras = [cells[row] for cells, _ in COLUMNS.values()]
        lines.append(",".join([f"RV-{row},2009-01-01,0.9", *extras]))
    folder = write(tmp_path_factory.mktemp("valves"), relief_devices="\n".join(lines) + "\n")
    return load(folder).findings.filter(code="unknown_column", severity="warning")["column"]


@pytest.mark.parametrize("header", COLUMNS)
def test_dates_and_bad_news_are_marked_and_other_cells_are_not(warned, header):
    _, could_matter = COLUMNS[header]
    assert (header in warned) is could_matter
