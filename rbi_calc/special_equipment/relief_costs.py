"""What a relief device's leak and its overhaul cost (Part 5, 6.6), in the study's currency."""

from rbi_calc.findings import Record
from rbi_calc.findings.catalogue import special_equipment as catalogue
from rbi_calc.findings.catalogue.general import BLANK
from rbi_calc.lookup.tables import table
from rbi_calc.options.study import Options
from rbi_calc.special_equipment.checks import given_or_default
from rbi_calc.special_equipment.inputs import DeviceRow

_REPAIR_USD = 1000
_LARGE_REPAIR_USD = 2000
_LARGE_FROM_NPS = 6

_LOST_SHARE = {"atmosphere": 1.0, "flare": 1.0, "flare_recovery": 0.5, "closed": 0.0}  # F_r
_SECONDS_PER_DAY = 86_400
_MILD_SHARE_OF_LEAKS = 0.9
_MILD_SHARE_OF_CAPACITY = 0.01
_STUCK_OPEN_SHARE_OF_LEAKS = 0.1
_STUCK_OPEN_SHARE_OF_CAPACITY = 0.25
_STUCK_OPEN_SECONDS = 1800
_LEAK_INPUTS = ("inlet_nps", "capacity_kg_s", "fluid_cost_per_kg")


def repair_cost(device: DeviceRow, options: Options) -> float:
    """Return the device's own `repair_cost`, or else the standard's for its size."""
    if device.repair_cost is not None:
        return device.repair_cost
    is_large = (device.inlet_nps or 0) >= _LARGE_FROM_NPS
    usd = _LARGE_REPAIR_USD if is_large else _REPAIR_USD
    return float(usd * options.consequence.currency_per_usd)


def overhaul_cost(device: DeviceRow, options: Options) -> float:
    """Return the study's price of an overhaul, or else the cost of repairing the device."""
    return options.costs.actions.get("overhaul", repair_cost(device, options))


def _mild_leak_days(inlet_nps: float, discharge: str) -> float:
    """Return how long a mild leak goes on before it is found."""
    rows = table("part5/prd_leak_duration").iter_rows(named=True)
    row = next(row for row in rows if inlet_nps <= row["inlet_nps_max"])
    return float(row["atmosphere_days" if discharge == "atmosphere" else "other_discharge_days"])


def leak_cost(device: DeviceRow, options: Options, found: list[Record]) -> float | None:
    """Return the consequence of a leak, or None if its inputs are blank.

    V = F_r x fluid_cost_per_kg x capacity_kg_s, the value per second of its rated flow
    mild leak = 0.01 V x its duration + environmental cost + shutdown, unless it is tolerated
    stuck open = 0.25 V x 30 minutes + environmental cost + shutdown
    consequence = 0.9 x mild leak + 0.1 x stuck open
    """
    if device.disk_upstream:
        return 0.0
    if device.inlet_nps is None or device.capacity_kg_s is None or device.fluid_cost_per_kg is None:
        blanks = [name for name in _LEAK_INPUTS if getattr(device, name) is None]
        has_none = len(blanks) == len(_LEAK_INPUTS)
        finding = catalogue.NO_LEAK_DATA if has_none else catalogue.PARTIAL_LEAK_DATA
        found.append(finding.record(**device.cell(blanks[0])))
        return None
    discharge = given_or_default(device, "discharge", found)
    repair = repair_cost(device, options)
    if device.repair_cost is None:
        found.append(BLANK.record(**device.cell("repair_cost"), taken=f"{repair:,.0f}"))

    per_second = _LOST_SHARE[discharge] * device.fluid_cost_per_kg * device.capacity_kg_s
    environment = 0 if discharge == "closed" else (device.environmental_cost or 0)
    shutdown = repair + (device.production_loss_per_day or 0) * (device.shutdown_days or 0)

    days = _mild_leak_days(device.inlet_nps, discharge)
    mild = _MILD_SHARE_OF_CAPACITY * per_second * _SECONDS_PER_DAY * days + environment
    if not device.leak_tolerated:  # 6.6.7, 6.6.8
        mild += shutdown
    stuck_open_fluid = _STUCK_OPEN_SHARE_OF_CAPACITY * per_second * _STUCK_OPEN_SECONDS
    stuck_open = stuck_open_fluid + environment + shutdown
    return _MILD_SHARE_OF_LEAKS * mild + _STUCK_OPEN_SHARE_OF_LEAKS * stuck_open
