"""Two records of a relief device, on one day or a day apart: which of them stands."""

import pytest

from support.calc import ago
from support.records import Assessed, Item

DAY = 1 / 365.25
BEFORE = 1 + DAY  # each is in years before the assessment date
THAT_DAY = 1
AFTER = 1 - DAY


def valve():
    return Item("relief_devices", service_start_date=ago(8), set_pressure_mpa=2.0)


def deferred():
    return valve().decision(THAT_DAY, "deferral")


def stuck(years):
    return deferred().row("relief_tests", years, effectiveness="A", open_result="fail")


def leaked():
    return valve().repair(THAT_DAY, "leak")


def clamped(years, expires_in_days=100):
    return leaked().repair(years, "temporary_repair", expires=ago(-expires_in_days * DAY))


DECISIONS = {  # whether the deferral is overtaken
    "leak before": (deferred().repair(BEFORE, "leak"), False),
    "leak that day": (deferred().repair(THAT_DAY, "leak"), True),
    "stuck that day": (stuck(THAT_DAY), False),
    "stuck after": (stuck(AFTER), True),
}
OVERHAUL = {"effectiveness": "E", "work_done": "overhauled"}
LEAKS = {  # whether the leak is still open
    "overhaul before": (leaked().row("relief_tests", BEFORE, **OVERHAUL), True),
    "overhaul that day": (leaked().row("relief_tests", THAT_DAY, **OVERHAUL), False),
    "clamp before": (clamped(BEFORE), True),
    "clamp that day": (clamped(THAT_DAY), False),
    "clamp ends tomorrow": (clamped(THAT_DAY, expires_in_days=1), False),
    "clamp ends today": (clamped(THAT_DAY, expires_in_days=0), True),
}


@pytest.fixture(scope="module")
def site():
    return Assessed(**{name: item for name, (item, _) in (DECISIONS | LEAKS).items()})


@pytest.mark.parametrize("name", DECISIONS)
def test_a_leak_overtakes_a_decision_from_its_day_and_a_test_from_the_next(site, name):
    _, is_overtaken = DECISIONS[name]
    assert (site.state(name) == "overtaken") is is_overtaken


@pytest.mark.parametrize("name", LEAKS)
def test_work_answers_a_leak_from_its_day(site, name):
    _, is_open = LEAKS[name]
    assert ("ffs_required" in site.warnings(name)) is is_open
