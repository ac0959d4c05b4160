"""What an inspection is worth: the fall in the DF, times the risk of a DF of 1, over the years."""

import pytest
from pytest import approx

from rbi_calc import assess
from support.calc import AS_OF, CRACKING, PIPE, frame

GFF = 3.06e-5  # API RP 581 Part 2, Table 3.1
COSTS = {"cheap": 1e6, "dear": 3e7}


@pytest.fixture(scope="module")
def schedule():
    parts = [
        PIPE | CRACKING | {"component_id": name, "cof_financial": cost}
        for name, cost in COSTS.items()
    ]
    return assess(frame(parts), as_of=AS_OF, outlook=True).schedule


@pytest.mark.parametrize("name", COSTS)
def test_the_risk_removed_is_the_area_between_the_two_curves(schedule, name):
    """The DF is 10 x age^1.1, up to an age of 14. Grade C makes it 3, and restarts the age."""
    due_age = 10 ** (1 / 1.1)
    years_left = 14 - due_age
    without = 10 * (14**2.1 - due_age**2.1) / 2.1
    with_it = 3 * (1 + (years_left**2.1 - 1) / 2.1)  # an age under a year counts as one
    task = schedule.filter(component_id=name, mechanism="ssc")
    # The schedule takes each year's mean from its two ends.
    assert task["risk_removed"].item() == approx((without - with_it) * GFF * COSTS[name], rel=5e-3)
