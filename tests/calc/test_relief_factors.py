"""Each factor of a relief device (API RP 581 Part 5, section 6), against a hand calculation."""

import math
from datetime import date

import pytest
from pytest import approx

from rbi_calc import Options, Plan, assess
from support.calc import AS_OF, PIPE, ago, frame

VALVE = {
    "service_start_date": ago(4),
    "set_pressure_mpa": 2.0,
    "operating_pressure_mpa": 1.6,
    "operating_temperature_c": 40.0,
    "discharge": "atmosphere",
}
BELLOWS = {"device_type": "balanced_bellows"}
PILOT = {"device_type": "pilot_operated"}
DISK = {"device_type": "rupture_disk"}
SOFT = {"soft_seat": True}
FLARE = {"discharge": "flare"}
NEAR_SET = {"operating_pressure_mpa": 1.81}
LIFTS = {"service_conditions": "frequent_lifts"}
# The columns, and the characteristic lives for opening and for leaking in years (6.3.4, 6.4)
LIVES = {
    "plain": ({}, 23.9, 15.5),
    "soft seat": (SOFT, 23.9, 15.5 * 1.25),
    "soft bellows": (SOFT | BELLOWS, 23.9, 14.0 * 1.25),
    "soft pilot": (SOFT | PILOT, 8.0, 15.5),
    "soft disk": (SOFT | DISK, 50.5, 17.5),
    "to flare": (FLARE, 23.9 * 0.75, 15.5),
    "bellows to flare": (FLARE | BELLOWS, 23.9, 14.0),
    "severe": ({"service_severity": "severe", "leak_severity": "mild"}, 17.6, 17.5),
    "behind a disk": ({"service_severity": "severe", "disk_upstream": True}, 50.5, 15.5),
    "not yet warm": ({"operating_temperature_c": 93.33}, 23.9, 15.5),
    "warm": ({"operating_temperature_c": 93.4}, 23.9, 15.5 * 0.8),
    "not yet hot": ({"operating_temperature_c": 260.0}, 23.9, 15.5 * 0.8),
    "hot": ({"operating_temperature_c": 260.1}, 23.9, 15.5 * 0.6),
    "at 90 %": ({"operating_pressure_mpa": 1.8}, 23.9, 15.5),
    "over 90 %": (NEAR_SET, 23.9, 15.5 * 0.5),
    "pilot at 95 %": (PILOT | {"operating_pressure_mpa": 1.9}, 8.0, 15.5),
    "pilot over 95 %": (PILOT | {"operating_pressure_mpa": 1.91}, 8.0, 15.5 * 0.5),
    "disk over 90 %": (DISK | NEAR_SET, 50.5, 17.5),
    "lifts": (LIFTS, 23.9 * 0.5, 15.5 * 0.5),
    "lifts over 90 %": (LIFTS | NEAR_SET, 23.9 * 0.5, 15.5 * 0.5),
    "shaken": ({"service_conditions": "pulsation+chatter"}, 23.9 * 0.5, 15.5 * 0.8 * 0.5),
}
PRICES = {
    "inlet_nps": 3.0,
    "capacity_kg_s": 5.0,
    "fluid_cost_per_kg": 0.6,
    "environmental_cost": 5000.0,
    "production_loss_per_day": 40_000.0,
    "shutdown_days": 2.0,
}


def leak_cost(lost_share, days, environment=5000, repair=1000, is_tolerated=False):
    """6.6, with PRICES."""
    per_second = lost_share * 5 * 0.6
    shutdown = repair + 40_000 * 2
    mild = 0.01 * per_second * 86_400 * days + environment + (0 if is_tolerated else shutdown)
    stuck_open = 0.25 * per_second * 1800 + environment + shutdown
    return 0.9 * mild + 0.1 * stuck_open


LEAKS = {
    "vented": ({}, leak_cost(1, 2)),
    "flared": (FLARE, leak_cost(1, 15)),
    "recovered": ({"discharge": "flare_recovery"}, leak_cost(0.5, 15)),
    "closed": ({"discharge": "closed"}, leak_cost(0, 15, environment=0)),
    "tolerated": ({"leak_tolerated": True}, leak_cost(1, 2, is_tolerated=True)),
    "under NPS 6": ({"inlet_nps": 5.0}, leak_cost(1, 1)),
    "NPS 6": ({"inlet_nps": 6.0}, leak_cost(1, 1, repair=2000)),
    "NPS 8": ({"inlet_nps": 8.0}, leak_cost(1, 0.33, repair=2000)),
    "own repair": ({"repair_cost": 7000.0}, leak_cost(1, 2, repair=7000)),
    "guarded": ({"disk_upstream": True}, 0),
}
FIRE = {"device_id": "overhauled", "demand_case": "fire", "design_margin": 4, "cof_financial": 5e6}


def weibull(years, beta, eta):
    return 1 - math.exp(-((years / eta) ** beta))


@pytest.fixture(scope="module")
def result():
    devices = {name: columns for name, (columns, *_) in LIVES.items()}
    devices |= {name: PRICES | columns for name, (columns, _) in LEAKS.items()}
    devices["overhauled"] = PRICES
    return assess(
        frame([PIPE | {"cof_financial": 1e6}]),
        as_of=AS_OF,
        options=Options(plan=Plan(years=3, relief_max_interval_years=5.5)),
        outlook=True,
        relief_devices=frame([VALVE | own | {"device_id": name} for name, own in devices.items()]),
        relief_demands=frame([FIRE]),
    )


def device(result, name):
    return result.relief_risk.filter(device_id=name).row(0, named=True)


@pytest.mark.parametrize("name", LIVES)
def test_design_and_service_set_the_two_lives(result, name):
    _, open_years, leak_years = LIVES[name]
    assert device(result, name)["eta_open_years"] == approx(open_years)
    assert device(result, name)["eta_leak_years"] == approx(leak_years)


@pytest.mark.parametrize(
    ("name", "f_set"),
    [("soft seat", 0.8 / 0.9), ("soft pilot", 0.8 / 0.95), ("soft disk", 1), ("over 90 %", 1)],
)
def test_the_chance_of_a_leak_follows_the_margin_to_the_set_pressure(result, name, f_set):
    *_, leak_years = LIVES[name]
    assert device(result, name)["p_leak"] == approx(weibull(4, 1.6, leak_years) * f_set)


@pytest.mark.parametrize("name", LEAKS)
def test_the_cost_of_a_leak(result, name):
    _, cost = LEAKS[name]
    assert device(result, name)["cof_leak"] == approx(cost)


def test_an_overhaul_removes_the_risk_that_its_age_had_added(result):
    """Each year's fall in risk is taken halfway through what is left of that year."""
    installed = VALVE["service_start_date"]
    overhauled = date(2028, 5, 31)  # 5.5 years on, rounded down to a day

    def risk(age_days):
        years = age_days / 365.25
        # A fire bursts the item if the valve stays shut, and F_op is then at its least.
        to_open = weibull(years, 1.8, 23.9) * 0.004 * 0.1 * 0.2 * 5e6
        return to_open + weibull(years, 1.6, 15.5) * 0.8 / 0.9 * leak_cost(1, 2)

    removed = 0
    for start, end in [(overhauled, date(2028, 12, 1)), (date(2028, 12, 1), date(2029, 12, 1))]:
        days = (end - start).days
        without = risk((start - installed).days + days / 2)
        with_overhaul = risk((start - overhauled).days + days / 2)
        removed += (without - with_overhaul) * days / 365.25

    task = result.schedule.filter(component_id="overhauled").row(0, named=True)
    assert task["planned_date"] == overhauled
    assert task["risk_removed"] == approx(removed, rel=1e-3)


def test_a_fluid_that_cannot_boil_leaks_from_a_flange():
    """The consequence is that of the small hole alone, at the operating pressure (6.5)."""
    line = PIPE | {
        "representative_fluid": "c1_c2",
        "operating_temperature_c": 40.0,
        "operating_pressure_mpa": 5.0,
        "component_mass_kg": 500.0,
        "equipment_cost_per_m2": 5000.0,
        "production_cost_per_day": 0.0,
        "population_per_m2": 0.0,
        "injury_cost": 0.0,
    }
    valve = VALVE | {"device_id": "PSV", "set_pressure_mpa": 6.0, "operating_pressure_mpa": 5.0}
    demand = {
        "device_id": "PSV",
        "component_id": "P-1",
        "demand_case": "thermal_expansion",
        "non_boiling": True,
    }
    result = assess(
        frame([line]), as_of=AS_OF, relief_devices=frame([valve]), relief_demands=frame([demand])
    )
    rate_kg_s = 4.8609 * (6.4 / 25) ** 2  # the medium hole's, by a separate implementation
    mass_kg = 500 + 180 * rate_kg_s
    blend = rate_kg_s / 25.2
    damage_m2 = (1 - blend) * 8.669 * rate_kg_s**0.98 + blend * 6.469 * mass_kg**0.67
    assert result.relief_demand_risk["p_loss"].item() == 1
    cost = result.relief_demand_risk["cof_financial"].item()
    assert cost == approx(5 + damage_m2 * 5000, rel=5e-4)
