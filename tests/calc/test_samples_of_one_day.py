"""A day's only sample counts for the whole day. Several samples of a day keep their times.

Carbon steel is hot with no hydrogen, and then cool with hydrogen. Neither state causes hydrogen
attack, but 400 C with 5 MPa is far above its curve, and gives the highest DF.
"""

from datetime import datetime

import pytest

from rbi_calc import assess
from support.calc import AS_OF, PIPE, frame

BEFORE = [
    {"date": datetime(2020, 1, 1), "operating_temperature_c": 400.0, "h2_partial_pressure_mpa": 0.0}
]
CHANGE = [
    {"date": datetime(2024, 6, 1, 6), "h2_partial_pressure_mpa": 5.0},
    {"date": datetime(2024, 6, 1, 18), "operating_temperature_c": 150.0},
]
STILL_HOT = [{"date": datetime(2024, 6, 1, 7), "operating_temperature_c": 400.0}]
HISTORIES = {"one sample": BEFORE + CHANGE, "two samples": BEFORE + CHANGE + STILL_HOT}


@pytest.fixture(scope="module")
def attack():
    parts = [PIPE | {"component_id": name} for name in HISTORIES]
    samples = [row | {"component_id": name} for name, rows in HISTORIES.items() for row in rows]
    result = assess(frame(parts), frame(samples), as_of=AS_OF)
    return result.damage_factors.filter(mechanism="htha")


def test_columns_that_are_sampled_once_on_a_day_change_together(attack):
    assert attack.filter(component_id="one sample")["df"].sum() == 0


def test_a_state_that_was_sampled_for_part_of_a_day_counts(attack):
    assert attack.filter(component_id="two samples")["df"].item() == 5000
