"""A survey is called biased only if it is far off as a whole, and has enough readings to tell."""

import pytest

from rbi_calc import assess
from support.calc import AS_OF, PIPE, ago, frame

LOOPS = {  # the number of CMLs, and how high the middle survey of five reads, in mm
    "sound": (12, 0.0),
    "slightly high": (12, 0.2),
    "high": (12, 0.6),
    "low": (12, -0.6),
    "high at four CMLs": (4, 0.6),
    "high at five CMLs": (5, 0.6),
}


@pytest.fixture(scope="module")
def biased():
    parts = [PIPE | {"component_id": name, "loop_id": name} for name in LOOPS]
    readings = [
        {
            "component_id": name,
            "cml_id": str(cml),
            "date": ago(years),
            "thickness_mm": 10 - 0.1 * (20 - years) + (bias_mm if years == 8 else 0),
        }
        for name, (cmls, bias_mm) in LOOPS.items()
        for cml in range(cmls)
        for years in (16, 12, 8, 4, 0)
    ]
    result = assess(frame(parts), readings=frame(readings), as_of=AS_OF, outlook=True)
    return result.findings.filter(code="survey_bias")


def test_only_a_large_bias_over_five_readings_is_named(biased):
    assert sorted(biased["component_id"]) == ["high", "high at five CMLs", "low"]


@pytest.mark.parametrize("name", ["high", "low"])
def test_the_finding_says_which_survey_and_which_way(biased, name):
    message = biased.filter(component_id=name)["message"].item()
    assert str(ago(8)) in message
    assert f"mm {name}" in message
