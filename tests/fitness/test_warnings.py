"""Each warning about a thin area is given on one side of its limit, and not on the other."""

import pytest

from rbi_calc import assess
from support.calc import AS_OF, ago, frame
from support.thin_walls import area, vessel

DRUM = vessel(2000, 16, 1.5, 138, 1, None) | {"driver": "none"}  # it loses 0.2 mm a year
OLD = area(12, 60, 120, 15, date=ago(4))  # 0.8 mm has gone since
SURVEYED = [area(13.6, 60, 120, 15, date=ago(4)), area(12, 60, 120, 15)]  # 0.4 mm a year
CASES = {  # the component's own columns, and its areas
    "loss spent": ({"future_loss_mm": 0.79}, [OLD]),
    "loss left": ({"future_loss_mm": 0.81}, [OLD]),
    "loss by rate": ({}, [OLD]),
    "no verdict": ({"future_loss_mm": 0.79, "design_pressure_mpa": None}, [OLD]),
    "under half the rate": ({}, [survey | {"corrosion_rate_mm_y": 0.19} for survey in SURVEYED]),
    "over half the rate": ({}, [survey | {"corrosion_rate_mm_y": 0.21} for survey in SURVEYED]),
    "one repaired": ({}, [OLD]),
    "two repaired": ({}, [OLD, OLD | {"area_id": "2"}]),
    "repaired that day": ({}, [OLD | {"date": ago(1)}]),
    "surveyed since": ({}, [OLD | {"date": ago(0.99)}]),
}
REPAIRED = ("one repaired", "two repaired", "repaired that day", "surveyed since")


@pytest.fixture(scope="module")
def findings():
    parts = [DRUM | columns | {"component_id": name} for name, (columns, _) in CASES.items()]
    areas = [row | {"component_id": name} for name, (_, rows) in CASES.items() for row in rows]
    repair = {"date": ago(1), "kind": "repaired", "mechanism": "thinning"}
    return assess(
        frame(parts),
        as_of=AS_OF,
        outlook=True,
        thin_areas=frame(areas),
        repairs=frame([repair | {"component_id": name} for name in REPAIRED]),
    ).findings


def given_to(findings, **where):
    return set(findings.filter(**where)["component_id"])


def test_a_given_future_loss_is_spent_once_the_rate_has_taken_it(findings):
    assert given_to(findings, code="ffs_loss_spent") == {"loss spent"}


def test_a_rate_is_too_low_at_under_half_of_what_the_surveys_show(findings):
    assert given_to(findings, code="ffs_low_rate") == {"under half the rate"}


def test_a_repair_ends_the_areas_that_were_surveyed_up_to_its_day(findings):
    ended = given_to(findings, code="area_repaired", severity="info")
    assert ended == {"one repaired", "two repaired", "repaired that day"}


def test_a_repair_is_questioned_only_if_it_ends_several_areas(findings):
    assert given_to(findings, code="area_repaired", severity="warning") == {"two repaired"}
