"""Rules that read a part's history, each just inside and just outside its limit."""

import pytest

from rbi_calc import assess
from support.calc import AS_OF, PIPE, ago, frame

DAY = 1 / 365.25
STEADY = [("1", 8, 9.6), ("1", 0, 9.2)]  # 0.05 mm a year; each is a CML, years ago and mm
GENERAL = {"thinning_type": "general"}
ASSIGNED = {"rate_basis": "assigned"}
WALLS = {  # the part's columns, and its readings
    "steady": ({}, STEADY),
    "unread": ({}, []),
    "unread, new service": ({"service_change_date": ago(1)}, []),
    "179 days of new service": (
        {"service_change_date": ago(179 * DAY)},
        [*STEADY, ("1", 179 * DAY, 9.22)],
    ),
    "180 days of new service": (
        {"service_change_date": ago(180 * DAY)},
        [*STEADY, ("1", 180 * DAY, 9.22)],
    ),
    "assigned under twice": ({"corrosion_rate_mm_y": 0.099}, STEADY),
    "assigned over twice": ({"corrosion_rate_mm_y": 0.101}, STEADY),
    "measured under twice": (ASSIGNED | {"corrosion_rate_mm_y": 0.0251}, STEADY),
    "measured over twice": (ASSIGNED | {"corrosion_rate_mm_y": 0.0249}, STEADY),
    "even": (GENERAL, [("1", 0, 9.9), ("2", 0, 8.63)]),
    "uneven": (GENERAL, [("1", 0, 9.9), ("2", 0, 8.62)]),
    "uneven and local": ({"thinning_type": "local"}, [("1", 0, 9.9), ("2", 0, 8.62)]),
    "read 180 days before": ({}, [("1", 180 * DAY, 9.0), ("2", 0, 9.9)]),
    "read 181 days before": ({}, [("1", 181 * DAY, 9.0), ("2", 0, 9.9)]),
}
HOT = {"operating_temperature_c": 300.0, "insulation_type": "mineral_wool", "driver": "severe"}
# Two spells, each of 6 % of the life. They make up its tenth only if they share a band.
SPELLS = {
    (-12.5, -12.0): False,
    (-12.0, 5.9): True,
    (5.9, 6.0): False,
    (6.0, 48.9): True,
    (48.9, 49.0): False,
    (49.0, 106.9): True,
    (106.9, 107.0): False,
    (107.0, 149.0): True,
    (149.0, 149.1): False,
    (149.1, 177.0): True,
    (177.0, 177.1): False,
}


@pytest.fixture(scope="module")
def findings():
    part = PIPE | {"corrosion_rate_mm_y": 0.05}
    parts = [part | columns | {"component_id": name} for name, (columns, _) in WALLS.items()]
    readings = [
        {"component_id": name, "cml_id": cml, "date": ago(years), "thickness_mm": mm}
        for name, (_, rows) in WALLS.items()
        for cml, years, mm in rows
    ]
    return assess(frame(parts), readings=frame(readings), as_of=AS_OF).findings


@pytest.fixture(scope="module")
def damage_factors():
    parts = [PIPE | HOT | {"component_id": str(spells)} for spells in SPELLS]
    samples = [
        {"component_id": str(spells), "date": ago(years), "operating_temperature_c": celsius}
        for spells in SPELLS
        for years, celsius in [(20, 300.0), (12, spells[0]), (10.8, spells[1]), (9.6, 300.0)]
    ]
    return assess(frame(parts), frame(samples), as_of=AS_OF).damage_factors


def given_to(findings, **where):
    return set(findings.filter(**where)["component_id"])


def test_a_measured_rate_is_of_the_earlier_service_for_180_days(findings):
    assert given_to(findings, code="earlier_service") == {"179 days of new service"}


def test_a_rate_of_over_twice_the_one_in_use_is_named(findings):
    rivals = findings.filter(code="higher_rate")
    assert given_to(rivals, column="corrosion_rate_mm_y") == {"assigned over twice"}
    assert given_to(rivals, column="measured_rate_mm_y") == {"measured over twice"}


def test_general_thinning_looks_local_beyond_the_spread_of_table_4_4(findings):
    assert given_to(findings, code="looks_local") == {"uneven"}


def test_a_survey_spans_180_days(findings):
    assert given_to(findings, code="stale_cml") == {"read 181 days before"}


@pytest.mark.parametrize("spells", SPELLS, ids=str)
def test_spells_in_one_band_of_temperature_add_up(damage_factors, spells):
    mechanisms = damage_factors.filter(component_id=str(spells))["mechanism"]
    assert ("cui" in mechanisms) is SPELLS[spells]
