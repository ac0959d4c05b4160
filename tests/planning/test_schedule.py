"""What the schedule asks for, case by case."""

from datetime import date, timedelta

import polars as pl
import pytest

from rbi_calc import Costs, Dnv, Options, Plan, Scope, assess
from support.calc import AS_OF, CRACKING, PIPE, ago, found, frame, one, steps


def schedule(plan=None, **how):
    return one(outlook=True, options={"plan": Plan(**plan or {})}, **how).schedule


def test_a_wall_is_read_at_half_its_life_and_replaced_at_its_end():
    # 0.1 mm/y, and 0.6 mm left today
    rows = schedule({"df_target": 1e4}, t_min_mm=8.0, readings=[("7", 4, 9.0), ("7", 0, 8.6)])
    assert rows.select("action", "basis", "due_date").rows() == [
        ("inspect", "thickness", AS_OF + timedelta(1095)),
        ("inspect", "thickness", AS_OF + timedelta(1095 + 548)),
        ("inspect", "thickness", AS_OF + timedelta(1095 + 548 + 366)),
        ("repair_or_replace", "thickness", AS_OF + timedelta(2191)),
    ]
    assert "CMLs, shortest life first: 7." in rows["scope"][0]


def test_urgent_work_comes_first():
    rows = [
        PIPE | CRACKING | {"component_id": "later"},
        *(
            PIPE | {"component_id": tag, "ssc_susceptibility": "medium", "cof_financial": cost}
            for tag, cost in (("cheap", 1e3), ("dear", 1e7))
        ),
        PIPE | {"component_id": "unfit"},
    ]
    cracks = {
        "component_id": "unfit",
        "date": ago(1),
        "mechanism": "ssc",
        "effectiveness": "B",
        "cracks": "unrepaired",
    }
    register = frame(rows).with_columns(pl.col("cof_financial").fill_null(1e4))
    order = assess(register, None, frame([cracks]), as_of=AS_OF, outlook=True).schedule[
        "component_id"
    ]
    assert order.unique(maintain_order=True).to_list() == ["unfit", "dear", "cheap", "later"]


def test_tasks_of_one_vessel_are_packaged_and_share_their_entry():
    parts = [
        PIPE
        | CRACKING
        | {
            "component_id": tag,
            "equipment_id": "V",
            "component_type": "DRUM",
            "service_start_date": ago(age),
        }
        for tag, age in (("shell", 4), ("head", 3.5))
    ]
    costs = Costs(
        grades={"A": 9, "B": 7, "C": 5},
        mechanisms={"ssc": {"C": {"intrusive": 300}}},
        access={"intrusive": 1000},
    )
    options = Options(plan=Plan(prefer_entry=True), costs=costs)
    result = assess(frame(parts), as_of=AS_OF, options=options, outlook=True)
    assert result.packages.select("tasks", "cost", "needs_outage").rows() == [(2, 1600, True)]


@pytest.mark.parametrize(
    ("mechanism", "kind", "technique", "coverage", "grade"),
    [
        ("thinning", "general", "UT_SPOT", 80, "b"),
        ("thinning", "general", "spot UT", 75, "c"),
        ("thinning", "general", "UT_SCAN", 10, "a"),
        ("thinning", "local", "UT_SCAN", 60, "c"),
        ("thinning", None, "UT_SPOT", 100, None),
        ("amine", None, "WFMT", 50, "c"),
        ("amine", None, "RT", 100, "c"),
        ("clscc", None, "UT_SCAN", 100, "b"),
        ("cui", None, "STRIP", 55, "b"),
        ("external_corrosion", None, "VT", 95, "b"),
    ],
)
def test_a_record_is_graded_by_its_technique_and_coverage(
    mechanism, kind, technique, coverage, grade
):
    how = {"technique": technique, "coverage_pct": float(coverage)}
    state = {"driver": "mild", "insulated": mechanism == "cui", "thinning_type": kind}
    state |= {"amine_susceptibility": "low", "clscc_susceptibility": "low"}
    row = steps(one([(1, mechanism, None, how)], **state), mechanism)
    assert [g for g in "abcd" if row[f"inspections_{g}"]] == ([grade] if grade else [])
    assert found(one([(1, mechanism, "A", how)], **state), code="grade_not_supported").height == (
        grade != "a"
    )


def test_the_owner_can_replace_the_table():
    own = (
        Scope(
            mechanism="ssc", access="non_intrusive", grade="B", technique="PAUT", coverage_pct=40
        ),
    )
    assert schedule({"scopes": own}, **CRACKING).select(
        "effectiveness", "technique", "coverage_pct"
    ).rows() == [("B", "PAUT", 45)]


def test_a_wall_with_no_readings_is_surveyed_again_as_its_predicted_life_runs_out():
    """3 mm to lose at 0.4 mm/y: 7.5 years, of which 4 are gone."""
    columns = {"service_start_date": ago(4), "corrosion_rate_mm_y": 0.4, "t_min_mm": 7.0}
    options = {"plan": Plan(df_target=1e4)}
    result = one(options=options, outlook=True, design_pressure_mpa=0.5, **columns)
    days = [(day - AS_OF).days for day in result.schedule.filter(action="inspect")["planned_date"]]
    assert sorted(days)[:2] == pytest.approx([0, 1.75 * 365.25], abs=2)
    assert found(result, code="unmeasured_wall").height == 1


@pytest.mark.parametrize(
    ("walls", "columns"),
    [
        ({8: 9.5, 4: 9.4, 0: 4.5}, {}),
        ({16: 10, 12: 9.9, 8: 9.9, 4: 9.8, 2: 7, 0: 4.2}, {}),
        ({8: 9.8, 3.1: 9.7, 0: 5}, {"service_change_date": ago(3)}),
    ],
)
def test_a_new_hot_spot_is_repaired_no_later_for_the_statistics(walls, columns):
    calm = [(f"N{n}", years, 9.6 + years / 50) for n in range(9) for years in walls]
    readings = [*calm, *(("H", years, mm) for years, mm in walls.items())]
    by_code, by_trend = (
        one(readings=readings, options=options, outlook=True, t_min_mm=3.0, **columns)
        .schedule.filter(action="repair_or_replace")["due_date"]
        .item()
        for options in (
            {"plan": Plan(df_target=1e5)} | more for more in ({}, {"rate_estimator": "statistical"})
        )
    )
    assert by_trend <= by_code < date(2029, 1, 1)


def tasks(rows, *columns):
    return rows.select("action", "mechanism", *columns).rows()


def test_predicted_damage_gets_a_look_and_no_repair():
    """0.45 mm/y for 20 years leaves 1 mm of 10 on paper."""
    look, *others = schedule(corrosion_rate_mm_y=0.45).to_dicts()
    assert look["action"] == "inspect"
    assert look["effectiveness"] == "A"
    assert look["planned_date"] == AS_OF
    assert look["holds_target"] is False
    assert "a repair or a review follows" in look["scope"]
    assert others == []


def test_cracking_that_a_clean_inspection_cannot_settle_gets_a_look_and_then_a_review():
    """One A leaves a severity index of 5000 at a DF of 250, and a second at 50."""
    rows = schedule(thinning_df=0.0, caustic_susceptibility="high").sort("due_date", "provisional")
    assert tasks(rows.head(3), "holds_target", "planned_date") == [
        ("inspect", "caustic", False, AS_OF),
        ("engineering_review", "caustic", None, AS_OF),
        ("inspect", "caustic", True, AS_OF + timedelta(366)),
    ]


@pytest.mark.parametrize(
    ("columns", "first"),
    [
        ({"t_min_mm": 8.0, "readings": [("1", 0, 8.2)]}, "Confirm the one measurement"),
        ({"design_pressure_mpa": 9.6, "readings": [("1", 4, 8.6), ("1", 0, 8.2)]}, "Work out its"),
    ],
)
def test_a_repair_on_thin_grounds_is_provisional_and_comes_after_what_settles_it(columns, first):
    rows = schedule({"df_target": 1e4, "min_gap_years": 5}, **columns).sort("planned_date")
    review, repair = rows.filter(pl.col("action") != "inspect").to_dicts()
    assert review["scope"].startswith(first)
    assert repair["action"] == "repair_or_replace"
    assert repair["provisional"]
    assert review["planned_date"] < repair["planned_date"]


@pytest.mark.parametrize(
    "other",
    [
        {"fatigue_df": 500.0},
        {"htha_susceptibility": "high"},
        {"caustic_df": 900.0},
        {"inspections": [(1, "amine", "B", {"cracks": "unrepaired"})]},
    ],
)
def test_one_mechanism_never_hides_another(other):
    wall = {
        "t_min_mm": 7.0,
        "readings": [("1", 4, 8.4), ("1", 0, 8.0)],
        "ssc_susceptibility": "low",
    }
    alone = schedule(**wall | {}).filter(pl.col("mechanism").is_in(["thinning", "ssc"]))
    beside = schedule(**wall | other).filter(pl.col("mechanism").is_in(["thinning", "ssc"]))
    assert {"thinning"} < set(alone["mechanism"]) | {"ssc"}
    assert tasks(beside, "effectiveness", "planned_date") == tasks(
        alone, "effectiveness", "planned_date"
    )


def test_a_survey_names_every_cml():
    readings = [(f"N{n}", years, 9 - n / 10 + years / 10) for n in range(12) for years in (4, 0)]
    scope = schedule(t_min_mm=7.0, readings=readings)["scope"][0]
    assert ", ".join(f"N{n}" for n in reversed(range(12))) in scope


def test_an_outside_with_no_loss_does_not_double_the_work_of_the_inside():
    wall = {"t_min_mm": 8.0, "readings": [("1", 4, 9.0), ("1", 0, 8.6)]}
    clean = [(1, "external_corrosion", "A", {"external_loss_mm": 0.0})]
    assert tasks(schedule(inspections=clean, **wall), "due_date") == tasks(
        schedule(**wall), "due_date"
    )


def test_both_sides_wear_one_wall_and_no_year_counts_twice():
    """1.6 mm has gone inside and 2 mm outside, at 0.08 and 0.125 mm/y; 1.4 mm is left above 4.5."""
    result = one(
        [(4, "external_corrosion", "A", {"external_loss_mm": 2.0})],
        [("1", 8, 9.04), ("1", 0, 8.4)],
        outlook=True,
        t_min_mm=4.5,
        corrosion_rate_mm_y=0.08,
    )
    retires = result.cmls.filter(mechanism="external_corrosion")["retirement_date"].item()
    assert (retires - AS_OF).days == pytest.approx(1.4 / 0.205 * 365.25, abs=1)


def test_overdue_work_dates_from_its_own_records():
    reached = ago(20) + timedelta(days=2963)  # 10 x age^1.1 is 100
    for records in ({}, {"readings": [("1", 1, 9.9)]}, {"inspections": [(1, "thinning", "A")]}):
        rows = schedule(thinning_df=0.0, ssc_susceptibility="medium", **records)
        assert rows.filter(mechanism="ssc")["overdue_since"][0] == reached


@pytest.mark.parametrize(
    "records",
    [
        {"inspections": [(3, "ssc", "B", {"cracks": "unrepaired"})]},
        {"readings": [("1", 8, 5.5), ("1", 3, 4.9), ("1", 1, 4.8)], "t_min_mm": 5.0},
    ],
)
def test_so_does_an_assessment_of_fitness(records):
    assert schedule(**records).filter(basis="ffs")["overdue_since"].to_list() == [ago(3)]


QUIET = {"corrosion_rate_mm_y": 0.001}


def test_the_longest_interval_bears_on_each_active_mechanism():
    rows = schedule(
        {"max_interval": 8, "df_target": 1e4},
        inspections=[(4, "thinning", "B"), (1, "ssc", "B")],
        ssc_susceptibility="low",
        **QUIET,
    )
    assert tasks(rows, "basis", "due_date") == [
        ("inspect", "thinning", "interval", ago(4) + timedelta(2922)),
        ("inspect", "ssc", "interval", ago(1) + timedelta(2922)),
    ]


def test_the_code_adds_a_look_at_the_outside_every_five_years():
    seen = [(1, "external_corrosion", "B")]
    rows = schedule({"max_interval": "code", "package_window_years": 0}, inspections=seen, **QUIET)
    assert rows.filter(mechanism="external_corrosion")["due_date"].to_list() == [
        ago(1) + timedelta(1826),
        ago(1) + timedelta(2 * 1826),
    ]


@pytest.mark.parametrize(("barrier", "years"), [(False, 20), (True, 30)])
def test_a_tank_floor_is_opened_whatever_the_options(barrier, years):
    floor = {"component_type": "TANKBOTTOM", "release_barrier": barrier}
    rows = schedule({"df_target": 1e6, "years": 15}, service_start_date=ago(16), **floor, **QUIET)
    assert rows.select("cause", "due_date").rows() == [
        ("tank_floor", ago(16) + timedelta(int(years * 365.25)))
    ]


@pytest.mark.parametrize("item", ["components", "relief_devices", "bundles"])
def test_a_legal_date_is_met_with_no_money_and_its_interval_runs_from_there(item):
    legal = {"legal_due_date": date(2027, 9, 1), "legal_interval_years": 4.0}
    new = {"service_start_date": ago(1)}
    rows = {
        "components": PIPE | QUIET,
        "relief_devices": {"device_id": "PSV", "set_pressure_mpa": 2.0} | new,
        "bundles": {"bundle_id": "E", "mttf_years": 90.0} | new,
    }
    tables = {name: frame([row | legal if name == item else row]) for name, row in rows.items()}
    options = Options(plan=Plan(budget_per_year=0))
    result = assess(**tables, as_of=AS_OF, options=options, outlook=True)
    assert result.schedule.filter(basis="legal").select("planned_date", "funded").rows() == [
        (date(2027 + 4 * turn, 9, 1), True) for turn in range(3)
    ]


def test_a_valve_that_cannot_hold_its_target_for_a_year_is_reviewed_and_not_pulled_monthly():
    valve = {"device_id": "PSV", "set_pressure_mpa": 2.0, "service_start_date": ago(4)}
    result = assess(
        frame([PIPE]),
        as_of=AS_OF,
        options=Options(plan=Plan(financial_risk_target=1.0, years=3)),
        outlook=True,
        relief_devices=frame([valve]),
        relief_demands=frame([{"device_id": "PSV", "demand_case": "fire", "cof_financial": 1e8}]),
    )
    rows = result.schedule.filter(mechanism="relief")
    assert rows.filter(action="overhaul")["planned_date"].to_list() == [
        AS_OF + timedelta(366 * turn) for turn in range(3)
    ]
    assert rows.filter(action="engineering_review").height == 1


def test_a_bundle_is_not_replaced_for_its_data_sheet():
    bundle = {"bundle_id": "E", "service_start_date": ago(20), "mttf_years": 3.0}
    looked = {"bundle_id": "E", "date": ago(1), "effectiveness": "A"}

    def actions(*inspections):
        tables = {"bundles": frame([bundle]), "bundle_inspections": frame(inspections)}
        result = assess(frame([PIPE]), as_of=AS_OF, outlook=True, **tables)
        return result.schedule.filter(mechanism="bundle")["action"].to_list()

    assert actions() == ["inspect"]
    assert actions(looked) == ["engineering_review"]
    assert actions(looked | {"remaining_life_years": 0.5}) == ["replace"]


def test_a_bundles_risk_is_yearly_wherever_it_is_summed():
    """With eta 10 and beta 3, an age of 8 to 9 has a chance of 1 - exp(0.512 - 0.729)."""
    bundle = {
        "bundle_id": "E",
        "unit": "U",
        "service_start_date": ago(8),
        "weibull_eta_years": 10.0,
    }
    bundle |= {"production_loss_per_day": 0.0, "replacement_cost": 1e5}
    component = PIPE | {"cof_financial": 0.0}
    result = assess(frame([component]), as_of=AS_OF, outlook=True, bundles=frame([bundle]))
    yearly = pytest.approx(19_507, rel=2e-3)
    assert result.rollups.filter(name="U")["financial_risk"].item() == yearly
    assert result.schedule.filter(mechanism="bundle")["risk"][0] == yearly


def test_a_dnv_inspection_ages_is_gone_once_done_and_keeps_its_word():
    water = {"product_service_code": "WD", "operating_pressure_mpa": 4.8, "cof_category": "E"}
    water |= {"corrosion_rate_mm_y": None, "options": {"methods": ("dnv_g101",), "dnv": Dnv()}}

    def looks(day, **records):
        rows = one(outlook=True, as_of=day, **water, **records).schedule
        return rows.filter(method="dnv_g101", mechanism="water").sort("due_date")

    promised = looks(AS_OF)
    assert promised["overdue_since"][0] == looks(date(2028, 1, 1))["overdue_since"][0] < ago(1)
    mean_mm_y = one(**water).dnv.filter(mechanism="water")["mean_rate_mm_y"].item()
    done = {"inspections": [(0, "thinning", "A")], "readings": [("1", 0, 10 - 20 * mean_mm_y)]}
    left = looks(AS_OF + timedelta(1), **done)
    assert promised["task_id"][0] not in left["task_id"]
    assert left.height < promised.height
