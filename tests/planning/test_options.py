"""Each option of `[plan]` changes the result, to a value that was worked by hand."""

import dataclasses
import math
from datetime import date, timedelta

import polars as pl
import pytest

from rbi_calc import Options, Plan, Scope, assess
from support.calc import AS_OF, CRACKING, PIPE, ago, frame

GFF = 3.06e-5
CRACKS = PIPE | CRACKING | {"corrosion_rate_mm_y": 0.0, "cof_area_m2": 20.0, "cof_financial": 1e6}
# 0.1 mm/y, with 1 mm to spare today
WALL = {
    "components": [PIPE | {"t_min_mm": 7.6, "thinning_df": 1.0}],
    "readings": [
        {"component_id": "P-1", "date": ago(years), "thickness_mm": mm}
        for years, mm in ((4, 9.0), (0, 8.6))
    ],
}
PEOPLE = {"representative_fluid": "c3_c4", "operating_pressure_mpa": 2.0, "length_m": 20.0}
PEOPLE |= {"population_per_m2": 1e-3, "cof_area_m2": None}
VESSEL = [
    CRACKS | {"component_id": tag, "equipment_id": "V", "component_type": "DRUM"} | own
    for tag, own in (("A", {}), ("B", {"service_start_date": ago(3.5)}))
]
VALVE = {"device_id": "PSV", "service_start_date": ago(4), "set_pressure_mpa": 2.0}
BUNDLE = {"bundle_id": "E", "service_start_date": ago(4), "weibull_eta_years": 10.0}
BUNDLE |= {"production_loss_per_day": 0.0, "replacement_cost": 1e5, "inspection_cost": 1e4}
TURNAROUNDS = (date(2028, 12, 1), date(2032, 12, 1))
OWN_SCOPE = Scope(
    mechanism="ssc", access="non_intrusive", grade="B", technique="PAUT", coverage_pct=40
)


def cracks_reach(df):
    return ago(4) + timedelta(math.ceil((df / 10) ** (1 / 1.1) * 365.25))


def first(column):
    return lambda result: result.schedule.sort("planned_date")[column].first()


def last(column):
    return lambda result: result.schedule.sort("planned_date")[column].last()


def has(**where):
    return lambda result: result.schedule.filter(**where).height > 0


def target_in_injuries(result):
    return result.pof.select(pl.col("df_target") * pl.col("cof_injuries") * GFF).item()


@dataclasses.dataclass
class Case:
    value: object
    observe: object
    expected: object
    tables: dict = dataclasses.field(default_factory=lambda: {"components": [CRACKS]})
    beside: dict = dataclasses.field(default_factory=dict)


WITH_PEOPLE = {"components": [CRACKS | PEOPLE]}
WITH_BUNDLE = {"components": [PIPE | {"corrosion_rate_mm_y": 0.0}], "bundles": [BUNDLE]}
DECLARED_LOCAL = {"components": [PIPE | {"thinning_type": "local", "service_start_date": ago(8)}]}
DRUM = {"components": VESSEL[:1]}
CASES = {
    "years": Case(3, lambda result: result.forecast["date"].max(), date(2029, 12, 1)),
    "df_target": Case(60, first("due_date"), cracks_reach(60)),
    "pof_target": Case(70 * GFF, first("due_date"), cracks_reach(70)),
    "area_risk_target": Case(80 * GFF * 20, first("due_date"), cracks_reach(80)),
    "financial_risk_target": Case(90 * GFF * 1e6, first("due_date"), cracks_reach(90)),
    "safety_risk_target": Case(1e-4, target_in_injuries, pytest.approx(1e-4), WITH_PEOPLE),
    "life_fraction": Case(0.2, first("due_date"), AS_OF + timedelta(730), WALL),
    "thickness_margin_mm": Case(0.7, first("due_date"), AS_OF + timedelta(1096), WALL),
    "unseen_damage": Case(False, has(basis="unseen_damage"), False, DECLARED_LOCAL),
    "max_interval": Case(4, first("due_date"), AS_OF + timedelta(1461), WALL),
    "ffs_period_years": Case(
        5, lambda result: result.fitness["future_loss_mm"].item(), pytest.approx(0.5), WALL
    ),
    "min_df": Case({"cracking": 1000}, first("action"), "reduce_consequence"),
    "cof_area_target": Case(20, has(action="reduce_consequence", basis="area_risk"), True),
    "cof_financial_target": Case(
        1e6, has(action="reduce_consequence", basis="financial_risk"), True
    ),
    "cof_injuries_target": Case(
        1e-6, has(action="reduce_consequence", basis="safety_risk"), True, WITH_PEOPLE
    ),
    "turnarounds": Case(
        TURNAROUNDS, first("planned_date"), TURNAROUNDS[0], DRUM, {"prefer_entry": True}
    ),
    "max_inspections": Case(1, last("action"), "engineering_review", beside={"df_target": 5}),
    "min_gap_years": Case(6, first("due_date"), AS_OF + timedelta(2192), WALL),
    "package_window_years": Case(
        0.25, lambda result: result.packages.height, 2, {"components": VESSEL}
    ),
    "prefer_entry": Case(True, first("access"), "intrusive", DRUM),
    "scopes": Case((OWN_SCOPE,), first("technique"), "PAUT"),
    "budget_per_year": Case(0, first("funded"), False),
    "budget_year_start": Case("02-01", first("budget_year"), 2030),  # due in January 2031
    "relief_max_interval_years": Case(
        8,
        first("due_date"),
        ago(4) + timedelta(2922),
        {**WITH_BUNDLE, "bundles": [], "relief_devices": [VALVE]},
    ),
    "bundle_pof_target": Case(
        1 - math.exp(-0.125), first("due_date"), ago(4) + timedelta(1827), WITH_BUNDLE
    ),
    # From an age of 6 to 10, the risk is 1e5 x (1 - exp(0.216 - 1)), or 54,342.
    **{
        name: Case(
            value,
            lambda result: result.bundle_risk["inspection_pays"].item(),
            False,
            WITH_BUNDLE,
            {"turnarounds": TURNAROUNDS},
        )
        for name, value in (("hurdle_rate", 4.5), ("hurdle_cost", 45_000))
    },
}


@pytest.mark.parametrize("option", [field.name for field in dataclasses.fields(Plan)])
def test_the_option_is_not_ignored(option):
    case = CASES[option]
    tables = {name: frame(rows) for name, rows in case.tables.items()}

    def observed(**plan):
        options = Options(plan=Plan(**case.beside, **plan))
        return case.observe(assess(**tables, as_of=AS_OF, options=options, outlook=True))

    assert observed(**{option: case.value}) == case.expected
    assert observed() != case.expected
