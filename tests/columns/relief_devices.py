"""Relief devices, their tests and their demands. See docs/method/relief-devices-and-bundles.md."""

import math

from columns.effects import (
    Adds,
    Appears,
    Becomes,
    Case,
    Falls,
    FirstTask,
    Result,
    Scales,
    carried,
)
from columns.plants import (
    COMPONENT,
    DEVICE,
    OTHER,
    PIPE,
    Plant,
    ahead,
)
from support.calc import AS_OF, ago


def device(column):
    return Result("relief_risk", column, device_id=DEVICE)


def demand(column):
    return Result("relief_demand_risk", column, device_id=DEVICE)


def valve_with(**cells):
    return VALVE.changed("relief_devices", **cells)


# Its characteristic lives are 23.9 x 0.75 years for opening, and 15.5 years for leaking.
VALVE = Plant().plus(
    "relief_devices",
    service_start_date=ago(8),
    set_pressure_mpa=2.0,
    operating_pressure_mpa=1.6,
    operating_temperature_c=50.0,
)
OPEN_LIFE = device("eta_open_initial_years")
LEAK_LIFE = device("eta_leak_initial_years")
ONE_OF_TWO = valve_with(orifice_area_mm2=400.0, total_orifice_area_mm2=1600.0)
PRICED = valve_with(
    inlet_nps=3.0,
    capacity_kg_s=5.0,
    fluid_cost_per_kg=0.6,
    repair_cost=0.0,
    production_loss_per_day=0.0,
    shutdown_days=0.0,
)
# Nine leaks in ten lose 1 % of the capacity for 15 days. The tenth loses 25 % for half an hour.
SECONDS_AT_CAPACITY = 0.9 * 0.01 * 15 * 86_400 + 0.1 * 0.25 * 1800
LEAK_COST = device("cof_leak")
LEGAL_DATE = FirstTask("due_date", basis="legal")

RELIEF_DEVICES = {
    "device_id": carried(Result("relief_risk", "device_id"), VALVE, OTHER, otherwise=DEVICE),
    "unit": carried(device("unit"), VALVE, "crude#"),
    "description": carried(device("description"), VALVE),
    "service_start_date": Case(
        ago(4), VALVE, Becomes(device("age_years"), 4, was=8), otherwise=ago(8)
    ),
    "set_pressure_mpa": Case(4.0, VALVE, Scales(device("f_set"), 2 / 4), otherwise=2.0),
    "device_type": Case("pilot_operated", VALVE, Becomes(OPEN_LIFE, 8, was=23.9 * 0.75)),
    "soft_seat": Case(True, VALVE, Scales(LEAK_LIFE, 1.25)),
    "disk_upstream": Case(True, VALVE, Becomes(device("p_leak"), 0)),
    "service_severity": Case("severe", VALVE, Scales(OPEN_LIFE, 17.6 / 23.9)),
    "leak_severity": Case("mild", VALVE, Becomes(LEAK_LIFE, 17.5, was=15.5)),
    "discharge": Case("atmosphere", VALVE, Scales(OPEN_LIFE, 1 / 0.75)),
    "service_conditions": Case("chatter", VALVE, Scales(OPEN_LIFE, 0.5)),
    "operating_pressure_mpa": Case(1.6, VALVE, Becomes(device("f_set"), 0.8 / 0.9, was=1)),
    "operating_temperature_c": Case(150.0, VALVE, Scales(LEAK_LIFE, 0.8 / 0.6)),
    "orifice_area_mm2": Case(900.0, ONE_OF_TWO, Becomes(device("f_a"), math.sqrt(900 / 1600))),
    "total_orifice_area_mm2": Case(1600.0, ONE_OF_TWO, Becomes(device("f_a"), 0.5, was=1)),
    "inlet_nps": Case(3.0, PRICED, Becomes(LEAK_COST, SECONDS_AT_CAPACITY * 5 * 0.6, was=None)),
    "capacity_kg_s": Case(8.0, PRICED, Becomes(LEAK_COST, SECONDS_AT_CAPACITY * 8 * 0.6, was=None)),
    "fluid_cost_per_kg": Case(
        2.0, PRICED, Becomes(LEAK_COST, SECONDS_AT_CAPACITY * 5 * 2, was=None)
    ),
    "repair_cost": Case(4000.0, PRICED, Adds(LEAK_COST, 4000 - 1000)),
    "environmental_cost": Case(5000.0, PRICED, Adds(LEAK_COST, 5000)),
    "production_loss_per_day": Case(
        4e4, PRICED.changed("relief_devices", shutdown_days=2.0), Adds(LEAK_COST, 2 * 4e4)
    ),
    "shutdown_days": Case(
        3.0, PRICED.changed("relief_devices", production_loss_per_day=4e4), Adds(LEAK_COST, 3 * 4e4)
    ),
    "leak_tolerated": Case(
        True, PRICED.changed("relief_devices", repair_cost=4000.0), Adds(LEAK_COST, -0.9 * 4000)
    ),
    "legal_interval_years": Case(
        4.0, valve_with(service_start_date=AS_OF).planned(), Becomes(LEGAL_DATE, ahead(4), was=None)
    ),
    "legal_due_date": Case(
        ahead(3),
        valve_with(service_start_date=AS_OF).planned(),
        Becomes(LEGAL_DATE, ahead(3), was=None),
    ),
    "service_status": Case("retired", VALVE, Becomes(device("pofod"), None)),
    "service_status_date": Case(
        ahead(1), valve_with(service_status="retired"), Becomes(device("age_years"), 8, was=None)
    ),
}

TESTED = VALVE.plus("relief_tests", date=ago(4), effectiveness="A")
OVERHAULED = TESTED.changed("relief_tests", work_done="overhauled")
FAILS = Becomes(device("failed_to_open"), True, was=False)

RELIEF_TESTS = {
    "device_id": Case(
        DEVICE,
        OVERHAULED.twinned("relief_devices"),
        Becomes(device("age_years"), 4, was=8),
        otherwise=OTHER,
    ),
    "date": Case(AS_OF, OVERHAULED, Becomes(device("age_years"), 0, was=4), otherwise=ago(4)),
    "effectiveness": Case(
        "A",
        TESTED.changed("relief_tests", open_result="fail"),
        Falls(device("eta_open_years")),
        otherwise="E",
    ),
    "pop_pressure_mpa": Case(1.35 * 2, TESTED, FAILS),
    "open_result": Case("fail", TESTED, FAILS),
    "leak_result": Case("fail", TESTED, Falls(device("eta_leak_years"))),
    "piping_plugged": Case(True, TESTED.changed("relief_tests", open_result="pass"), FAILS),
    "work_done": Case("overhauled", TESTED, Becomes(device("age_years"), 4, was=8)),
}

# An overpressure this low leaves the probability of a leak well under 1.
BLOCKED = VALVE.plus("relief_demands", demand_case="blocked_outlet", overpressure_mpa=2.4)
BESIDE_A_PIPE = BLOCKED.plus("components", **PIPE.tables["components"][0])
DEMAND_RATE = demand("demand_rate_per_year")

RELIEF_DEMANDS = {
    "device_id": Case(
        DEVICE, BLOCKED.twinned("relief_devices"), Appears(DEMAND_RATE), otherwise=OTHER
    ),
    "demand_case": Case(
        "fire", BLOCKED, Becomes(DEMAND_RATE, 0.004 * 0.1, was=0.1), otherwise="blocked_outlet"
    ),
    "component_id": Case(
        COMPONENT, BESIDE_A_PIPE, Becomes(demand("overpressure_ratio"), 2.4 / 5, was=2.4 / 2)
    ),
    "overpressure_mpa": Case(3.6, BLOCKED, Becomes(demand("overpressure_ratio"), 3.6 / 2, was=3)),
    "frequency_per_year": Case(0.5, BLOCKED, Becomes(DEMAND_RATE, 0.5, was=0.1)),
    "reduction_factor": Case(0.2, BLOCKED, Scales(DEMAND_RATE, 0.2)),
    "mawp_mpa": Case(2.2, BLOCKED, Becomes(demand("overpressure_ratio"), 2.4 / 2.2, was=2.4 / 2)),
    "design_margin": Case(4.0, BLOCKED, Falls(demand("p_loss"))),
    "damage_class": Case("minor", BLOCKED, Scales(demand("p_loss"), 200 / 2000)),
    "non_boiling": Case(
        True,
        BLOCKED.changed("relief_demands", demand_case="thermal_expansion"),
        Becomes(demand("p_loss"), 1),
    ),
    "cof_financial": Case(5e6, BLOCKED, Becomes(demand("cof_financial"), 5e6, was=None)),
}
