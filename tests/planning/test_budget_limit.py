"""Work that comes first may use a budget to its last unit, with no warning."""

import pytest

from rbi_calc import Costs, Options, Plan, assess
from support.calc import AS_OF, PIPE, ago, frame

COSTS = Costs(grades={"A": 3, "B": 2, "C": 1}, actions={"overhaul": 0.1})


@pytest.mark.parametrize(("budget", "warnings"), [(0.3, 0), (0.299, 1)])
def test_a_budget_is_exceeded_only_by_more_than_rounding(budget, warnings):
    """Three valves are overdue. In floating point, their costs add up to a hair over 0.3."""
    valve = {"service_start_date": ago(8), "set_pressure_mpa": 2.0}
    result = assess(
        frame([PIPE | {"corrosion_rate_mm_y": 0.0}]),
        as_of=AS_OF,
        options=Options(plan=Plan(years=1, budget_per_year=budget), costs=COSTS),
        outlook=True,
        relief_devices=frame([valve | {"device_id": tag} for tag in "ABC"]),
    )
    assert result.schedule.filter("funded")["action"].to_list() == ["overhaul"] * 3
    assert result.findings.filter(code="budget_exceeded").height == warnings
