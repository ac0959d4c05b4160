"""The longest interval under API 510, 570 and 653, and API 574's structural minimum."""

import pytest
from pytest import approx

from rbi_calc import assess
from support.calc import AS_OF, PIPE, ago, frame

DRUM = {"component_type": "DRUM"}
COURSE = {"component_type": "COURSE-1"}
BOTTOM = {"component_type": "TANKBOTTOM"}
INTERVALS = {  # the columns, the remaining life, and the interval, both in years
    "vessel near its end": (DRUM, 3.9, 2),
    "vessel past that": (DRUM, 4.2, 2.1),
    "class 1": ({"piping_class": "1"}, 40, 5),
    "class 2": ({"piping_class": "2"}, 40, 10),
    "class 3": ({"piping_class": "3"}, 40, 10),
    "class 4": ({"piping_class": "4"}, 40, 20),
    "injection point": ({"piping_class": "2", "injection_point": True}, 40, 3),
    "course": (COURSE, 40, 15),
    "course near its end": (COURSE, 3, 1.5),
    "bottom": (BOTTOM, 40, 20),
    "bottom with a barrier": (BOTTOM | {"release_barrier": True}, 40, 30),
    "worn bottom": (BOTTOM, 12, 12),
}
LOW_PRESSURE = {"design_pressure_mpa": 0.5, "allowable_stress_mpa": 138.0}
BASES = {
    "at 205 C": (LOW_PRESSURE | {"design_temperature_c": 205.0}, "api574"),
    "hotter": (LOW_PRESSURE | {"design_temperature_c": 205.5}, "code_formula"),
    "stainless": (LOW_PRESSURE | {"material": "ss304"}, "code_formula"),
}


@pytest.fixture(scope="module")
def cmls():
    parts = {name: own | {"t_min_mm": 8 - 0.1 * life} for name, (own, life, _) in INTERVALS.items()}
    parts |= {name: own for name, (own, _) in BASES.items()}
    readings = [
        {"component_id": name, "cml_id": "1", "date": ago(years), "thickness_mm": mm}
        for name in parts
        for years, mm in [(4, 8.4), (0, 8.0)]  # 0.1 mm a year, as from new
    ]
    rows = [PIPE | own | {"component_id": name} for name, own in parts.items()]
    return assess(frame(rows), readings=frame(readings), as_of=AS_OF, outlook=True).cmls


@pytest.mark.parametrize("name", INTERVALS)
def test_the_interval(cmls, name):
    *_, years = INTERVALS[name]
    assert cmls.filter(component_id=name)["interval_years"].item() == approx(years)


@pytest.mark.parametrize("name", BASES)
def test_the_structural_minimum_is_for_steel_up_to_205_c(cmls, name):
    _, basis = BASES[name]
    assert cmls.filter(component_id=name)["t_required_basis"].item() == basis
