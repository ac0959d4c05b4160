"""What a cell means: times of day, dates, and one quantity given in two columns."""

from datetime import datetime

import pytest
from pytest import approx

from support.studies import load, register, write

TIMES = {
    "2020-03-14 12:05 AM": datetime(2020, 3, 14, 0, 5),
    "2020-03-14 1:05 am": datetime(2020, 3, 14, 1, 5),
    "2020-03-14 11:59 AM": datetime(2020, 3, 14, 11, 59),
    "2020-03-14 12:05 PM": datetime(2020, 3, 14, 12, 5),
    "2020-03-14 1:05 p.m.": datetime(2020, 3, 14, 13, 5),
    "2020-03-14 11:59:30 PM": datetime(2020, 3, 14, 23, 59, 30),
    "14 Mar 2020 13:05": datetime(2020, 3, 14, 13, 5),
    "2020-Mar-14 13:05": datetime(2020, 3, 14, 13, 5),
    "March 14th 2020": datetime(2020, 3, 14),
    "14-Mar-20": datetime(2020, 3, 14),
    "14 Mar 2020 24:00": datetime(2020, 3, 15),
    "14 Mar 2020 25:00": None,
    "14 Mar 2020 10:60": None,
    "20200314130559": datetime(2020, 3, 14, 13, 5, 59),
    "20200314": datetime(2020, 3, 14),
    "43904.75": datetime(2020, 3, 14, 18),  # Excel's days from 30 December 1899
    "1584191100": datetime(2020, 3, 14, 13, 5),  # Unix seconds
    "1584191100000": datetime(2020, 3, 14, 13, 5),  # and milliseconds
}
# Beside the register's 10 mm and 50 C: a wall in inches, degrees F, and the column in dispute
TWINS = [
    ("0.4015", "", None),  # 10.198 mm
    ("0.3859", "", None),  # 9.802 mm
    ("0.4017", "", "thickness_mm"),  # 10.203 mm
    ("0.3857", "", "thickness_mm"),  # 9.797 mm
    ("", "123.70", None),  # 50.94 C
    ("", "120.30", None),  # 49.06 C
    ("", "123.90", "operating_temperature_c"),  # 51.06 C
    ("", "120.10", "operating_temperature_c"),  # 48.94 C
]
# A wall in mm and in inches that differ by over 2 %, and the wall that is read, if any
ROUNDED = [
    ("10.00", "0.4", 10.0),
    ("11.40", "0.4", 11.4),  # 0.4 in is anything up to 11.43 mm
    ("11.50", "0.4", None),
    ("10", "0.4130", 10.4902),  # 10 mm is anything up to 10.5, and the finer figure stands
    ("10", "0.4140", None),
]


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    rows = [f"C{number},{text},{50 + number}\n" for number, text in enumerate(TIMES)]
    process = "component_id,date,operating_temperature_c\n" + "".join(rows)
    folder = write(tmp_path_factory.mktemp("times"), components=register(30), process=process)
    return load(folder).inputs.process


@pytest.fixture(scope="module")
def twins(tmp_path_factory):
    cells = [("10.000", inches, fahrenheit) for inches, fahrenheit, _ in TWINS]
    cells += [(mm, inches, "") for mm, inches, _ in ROUNDED]
    header, *rows = register(60, "thickness_in,operating_temperature_f").splitlines()
    for number, (mm, inches, fahrenheit) in enumerate(cells):
        row = rows[number].replace(",10,", f",{mm},")
        rows[number] = row.removesuffix(",,") + f",{inches},{fahrenheit}"
    components = "\n".join([header, *rows]) + "\n"
    return load(write(tmp_path_factory.mktemp("twins"), components=components))


def disputed(study, number):
    return study.findings.filter(component_id=f"C{number}", code="inconsistent")["column"].to_list()


@pytest.mark.parametrize(("number", "text"), list(enumerate(TIMES)))
def test_a_samples_time(samples, number, text):
    expected = [TIMES[text]] if TIMES[text] else []
    assert samples.filter(operating_temperature_c=50 + number)["date"].to_list() == expected


@pytest.mark.parametrize("number", range(len(TWINS)))
def test_two_columns_must_agree_within_two_percent_or_one_degree(twins, number):
    *_, column = TWINS[number]
    assert disputed(twins, number) == ([column] if column else [])


@pytest.mark.parametrize(("number", "case"), list(enumerate(ROUNDED, start=len(TWINS))))
def test_two_units_may_differ_by_their_rounding(twins, number, case):
    *_, wall_mm = case
    if wall_mm is None:
        assert disputed(twins, number) == ["thickness_mm"]
    else:
        row = twins.inputs.components.filter(component_id=f"C{number}")
        assert row["thickness_mm"].item() == approx(wall_mm)
