"""The risk of each relief device, and when it is due for overhaul (Part 5, 6.2 to 6.8)."""

from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from rbi_calc.dates import anniversaries, day_of
from rbi_calc.expressions import DAYS_PER_YEAR
from rbi_calc.findings import Record
from rbi_calc.findings.catalogue import special_equipment as catalogue
from rbi_calc.findings.catalogue.general import BLANK
from rbi_calc.inputs.linking import NO_RESULT
from rbi_calc.lookup.grid import Floats
from rbi_calc.options.study import Options
from rbi_calc.probability.pof import management_factor
from rbi_calc.ranks import Rank
from rbi_calc.special_equipment import checks, relief_curves, relief_demands
from rbi_calc.special_equipment.ageing import ROUNDING
from rbi_calc.special_equipment.inputs import DemandRow, DeviceRow, DeviceTestRow
from rbi_calc.special_equipment.relief_costs import leak_cost
from rbi_calc.special_equipment.relief_demands import Component, Demand, Protected
from rbi_calc.special_equipment.relief_risks import Device, Intervals, Losses, Risks, none_if_nan
from rbi_calc.special_equipment.results import DemandResult, DeviceResult
from rbi_calc.special_equipment.rows import Tables

_UNKNOWN_TEMPERATURE_C = relief_curves.HOT_ABOVE_C + 1.0  # in the worst band


@dataclass(frozen=True)
class Relief:
    """The assessment of a plant's relief devices."""

    results: list[DeviceResult]  # one for each row of the register
    demands: list[DemandResult]
    assessed: list[Device]
    intervals: Intervals | None  # of those, if there are any
    findings: list[Record]


def assess_relief(tables: Tables, protected: Protected, as_of: date, options: Options) -> Relief:
    """Return the risk and the interval of each device in `relief_devices`."""
    found: list[Record] = []
    register = DeviceRow.read(tables)
    tests = DeviceTestRow.read_by_tag(tables)
    cases = DemandRow.read_by_tag(tables)
    components = protected.by_id()
    devices = [
        _device(row, tests[row.tag], cases[row.tag], components, as_of, options, found)
        for row in register
        if checks.can_be_assessed(row, as_of, found)
    ]
    demands = [demand for device in devices for demand in device.demands]
    _check_components(demands, protected, found)
    relief_demands.settle_consequences(demands, protected, options, found)

    computed: dict[str, DeviceResult] = {}
    demand_results: list[DemandResult] = []
    intervals = None
    if devices:
        today = np.full(len(devices), day_of(as_of))
        losses = Losses(devices, protected.model, management_factor(options))
        risks = Risks(devices, losses)
        intervals = Intervals(devices, risks, options.plan)
        computed = _device_results(devices, intervals, as_of, options)
        demand_results = _demand_results(demands, losses, risks.at(today).pofod, today)

    results = []
    for row, status in zip(register, checks.statuses(register, found), strict=True):
        result = _without_figures(row) if status in NO_RESULT else computed[row.device_id]
        results.append(replace(result, status=status))
    return Relief(results, demand_results, devices, intervals, found)


def _device(
    row: DeviceRow,
    tests: list[DeviceTestRow],
    cases: list[DemandRow],
    components: dict[str | None, Component],
    as_of: date,
    options: Options,
    found: list[Record],
) -> Device:
    """Return one device's curves, cost of a leak and demands."""
    protects = [components[case.component_id] for case in cases if case.component_id in components]
    pressure_mpa = _operating_pressure_mpa(row, protects, found)
    temperature_c = _operating_temperature_c(row, protects, found)

    curves = relief_curves.initial_curves(row, pressure_mpa, temperature_c, found)
    of_the_old_valve = [test for test in tests if test.date <= row.service_start_date]
    relief_curves.inherit_failures(curves, row, of_the_old_valve)
    its_own = checks.dated_in_service(row, tests, as_of, found)
    relief_curves.apply_tests(curves, row, its_own, found)

    f_a = relief_demands.area_factor(row, found)
    if not cases:
        found.append(catalogue.NO_DEMANDS.record(**row.cell("device_id")))
    cof_leak = leak_cost(row, options, found)
    demands = []
    for case in cases:
        component = components.get(case.component_id)
        demands.append(relief_demands.demand_of(case, row, component, pressure_mpa, f_a, found))

    equipment_ids = {component.equipment_id for component in protects}
    equipment_id = equipment_ids.pop() if len(equipment_ids) == 1 else None
    return Device(row, curves, f_a, cof_leak, demands, equipment_id)


def _operating_pressure_mpa(
    row: DeviceRow, protects: list[Component], found: list[Record]
) -> float:
    """Return the device's own, else the highest of its components', else its set pressure."""
    known = [c.operating_pressure_mpa for c in protects if c.operating_pressure_mpa is not None]
    if row.operating_pressure_mpa is not None:
        pressure_mpa = row.operating_pressure_mpa
    elif known:
        pressure_mpa = max(known)
    else:
        pressure_mpa = row.set_pressure_mpa
        found.append(BLANK.record(**row.cell("operating_pressure_mpa"), taken="the set pressure"))

    highest_mpa = max([pressure_mpa, *known])
    if highest_mpa > row.set_pressure_mpa * (1 + ROUNDING):
        finding = catalogue.SET_BELOW_OPERATING_PRESSURE
        found.append(finding.record(**row.cell("set_pressure_mpa"), pressure_mpa=highest_mpa))
    return pressure_mpa


def _operating_temperature_c(
    row: DeviceRow, protects: list[Component], found: list[Record]
) -> float:
    """Return the device's own, else the highest of its components', else a hot one."""
    if row.operating_temperature_c is not None:
        return row.operating_temperature_c
    known = [c.operating_temperature_c for c in protects if c.operating_temperature_c is not None]
    if known:
        return max(known)
    found.append(BLANK.record(**row.cell("operating_temperature_c"), taken="over 260 C"))
    return _UNKNOWN_TEMPERATURE_C


def _check_components(demands: list[Demand], protected: Protected, found: list[Record]) -> None:
    """Warn of each demand that names a component, but gets no DF from it."""
    for demand in demands:
        row = demand.row
        if not row.component_id or demand.key is not None:
            continue
        if row.component_id in protected.given_consequences:
            finding = catalogue.PROTECTED_COMPONENT_WITHOUT_DF
        else:
            finding = catalogue.PROTECTED_COMPONENT_UNKNOWN
        found.append(finding.record(**row.cell("component_id")))


def _life_rank(device: Device) -> Rank:
    """Return the rank of the evidence behind the curve for opening."""
    if any(visit.open_result for visit in device.curves.visits):
        return Rank.MEASURED
    row = device.row
    is_stated = row.device_type and (row.service_severity or row.disk_upstream)
    return Rank.MODELLED if is_stated else Rank.ASSUMED


def _without_figures(row: DeviceRow) -> DeviceResult:
    return DeviceResult(device_id=row.device_id, unit=row.unit, description=row.description)


def _device_results(
    devices: list[Device], intervals: Intervals, as_of: date, options: Options
) -> dict[str, DeviceResult]:
    """Return each device's result by its id. One that is stuck shut is due now."""
    risks = intervals.risks
    now = risks.at(np.full(len(devices), day_of(as_of)))
    interval_days, bases = intervals.from_day(risks.start)
    plan_date = anniversaries(as_of, options.plan.years)[-1]
    results = {}
    for n, device in enumerate(devices):
        curves = device.curves
        days = int(interval_days[n])
        due = as_of if curves.is_stuck else max(curves.age_from + timedelta(days), as_of)
        results[device.row.device_id] = replace(
            _without_figures(device.row),
            age_years=none_if_nan(now.age_years[n]),
            eta_open_initial_years=curves.initial_eta["open"],
            eta_open_years=curves.eta["open"],
            eta_leak_initial_years=curves.initial_eta["leak"],
            eta_leak_years=curves.eta["leak"],
            life_rank=_life_rank(device),
            f_set=curves.f_set,
            f_a=device.f_a,
            pofod=none_if_nan(now.pofod[n]),
            pof_open=none_if_nan(now.pof_open[n]),
            p_leak=none_if_nan(now.p_leak[n]),
            cof_leak=device.cof_leak,
            risk_open=none_if_nan(now.risk_open[n]),
            risk_leak=none_if_nan(now.risk_leak[n]),
            financial_risk=none_if_nan(now.financial_risk[n]),
            interval_years=days / DAYS_PER_YEAR,
            target_basis=str(bases[n]),
            due_date=due,
            action="overhaul" if due <= plan_date else "none",
            failed_to_open=curves.is_stuck,
        )
    return results


def _demand_results(
    demands: list[Demand], losses: Losses, pofod: Floats, today: Floats
) -> list[DemandResult]:
    """Return each demand's result (6.3): POF = POFOD x demand rate x F_op x p_loss, per year."""
    p_loss = losses.p_loss(today)
    pof = pofod[losses.device_of_demand] * losses.exposure * p_loss
    return [
        DemandResult(
            device_id=demand.row.device_id,
            component_id=demand.row.component_id,
            demand_case=demand.row.demand_case,
            demand_rate_per_year=demand.rate_per_year,
            f_op=demand.f_op,
            overpressure_ratio=demand.overpressure_ratio,
            p_loss=float(p_loss[n]),
            pof=float(pof[n]),
            cof_financial=demand.consequence,
            financial_risk=none_if_nan(pof[n] * losses.consequence[n]),
        )
        for n, demand in enumerate(demands)
    ]
