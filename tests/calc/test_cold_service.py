"""No stated limit makes a part count as warmer than it runs under pressure."""

import pytest

from rbi_calc import assess
from support.calc import AS_OF, PIPE, frame

LIMITS = ("critical_exposure_temperature_c", "min_pressurization_temperature_c")
COLD_DRUM = PIPE | {
    "component_type": "DRUM",
    "thickness_mm": 25.4,
    "operating_temperature_c": -45.0,
    "mdmt_c": -10.0,
    "reference_temperature_c": 11.0,
    "pwht": False,
}


@pytest.fixture(scope="module")
def result():
    rows = [COLD_DRUM | {"component_id": limit, limit: 20.0} for limit in LIMITS]
    emptied = {"component_id": "emptied", LIMITS[1]: 20.0, "operating_pressure_mpa": 0.0}
    return assess(frame([*rows, COLD_DRUM | emptied]), as_of=AS_OF)


@pytest.mark.parametrize("limit", LIMITS)
def test_the_operating_temperature_replaces_a_warmer_limit(result, limit):
    brittle = result.damage_factors.filter(component_id=limit, mechanism="brittle")
    assert brittle["cold_temperature_c"].item() == -45
    # Section 20 with no PWHT, at 56 C under T_ref and a wall of 25.4 mm
    assert brittle["df"].item() == pytest.approx(579, rel=0.01)
    warning = result.findings.filter(component_id=limit, code="inconsistent", column=limit)
    assert warning["value"].item() == "20.0"


def test_a_head_of_liquid_and_a_vacuum_are_loads_too():
    at_no_pressure = COLD_DRUM | {LIMITS[1]: 20.0, "operating_pressure_mpa": 0.0}
    course = {"component_type": "COURSE-1", "allowable_stress_mpa": 160.0, "t_min_mm": 10.0}
    loads = [course, {"liquid_height_m": 15.0}, {"operating_pressure_mpa": -0.09}]
    rows = [at_no_pressure | load | {"component_id": str(n)} for n, load in enumerate(loads)]
    loaded = assess(frame(rows), as_of=AS_OF)
    assert loaded.pof["df_brittle"].to_list() == pytest.approx([579] * 3, rel=0.01)
    assert loaded.findings.filter(code="inconsistent", column=LIMITS[1]).height == 3


def test_a_part_that_is_cold_only_out_of_pressure_keeps_its_limit(result):
    assert result.pof.filter(component_id="emptied")["df_brittle"].item() == 0
    assert result.findings.filter(component_id="emptied", code="inconsistent").is_empty()
