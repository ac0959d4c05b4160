"""What was measured against what was assumed, case by case. The figures are worked by hand."""

from datetime import date

import polars as pl
import pytest
from pytest import approx

from support.calc import AS_OF, ago
from support.records import Assessed, Item, ahead

LAGGED = {
    "driver": "mild",
    "insulated": True,
    "coating_quality": "none",
    "corrosion_rate_mm_y": 0.0,
}
WET_CO2 = {
    "corrosion_rate_mm_y": None,
    "co2_mol_pct": 5.0,
    "water_present": True,
    "operating_pressure_mpa": 2.5,
}
SOUR_GAS = {
    "representative_fluid": "c1_c2",
    "operating_pressure_mpa": 2.5,
    "operating_temperature_c": 40.0,
    "inventory_mass_kg": 5000.0,
    "component_mass_kg": 200.0,
    "toxic_fluid": "h2s",
    "toxic_pct": 5.0,
}
HOT_OIL = {
    "corrosion_rate_mm_y": None,
    "sulfur_pct": 2.0,
    "tan_mg_koh_g": 0.1,
    "operating_temperature_c": 370.0,
    "operating_pressure_mpa": 1.0,
}


def losses(*found, mechanism="cui", **columns):
    item = Item(**LAGGED | columns)
    for years, grade, depth_mm in found:
        item.inspected(years, mechanism, grade, external_loss_mm=float(depth_mm))
    return item


def sampled(columns, *samples):
    item = Item(**columns)
    for days, celsius, mpa in samples:
        item.row(
            "process",
            days / 365.25,
            operating_temperature_c=float(celsius),
            operating_pressure_mpa=float(mpa),
        )
    return item


@pytest.fixture(scope="module")
def plant():
    return Assessed(
        growing=losses((8, "B", 0.5), (4, "B", 3.5)),
        missed=losses((4, "B", 0.5), (1, "B", 4), (0, "C", 0)),
        at_rest=losses((12, "B", 0.5), (8, "B", 4), (4, "B", 4)),
        unconfirmed=losses((8, "B", 1), (4, "D", 4)),
        early=losses((18, "E", 0.1), (4, "E", 0.4), driver="none"),
        buried=losses((0, "A", 3.5), mechanism="thinning", insulated=False, soil_type="clay"),
        repaired=losses((4, "B", 5)).inspected(0, "cui", "A", repaired=True),
        recoated=losses((4, "B", 1), coating_quality="high", coating_date=ago(0.5)).inspected(
            0.5, "cui", "A", external_loss_mm=5.5, repaired=True
        ),
        modelled=Item(**WET_CO2),
        bare=Item(**WET_CO2).read("1", (4, 10)),
        clad=Item(**WET_CO2, cladding_thickness_mm=3.0).read("1", (4, 10)),
        no_loss=Item(**WET_CO2).read("1", (12, 10), (8, 10), (4, 10)),
        given=Item(corrosion_rate_mm_y=0.5).read("1", (0, 6)),
        given_but_sound=Item(corrosion_rate_mm_y=1.0).read("1", (0, 9.8)),
        gas=Item(**SOUR_GAS),
        turnarounds=sampled(SOUR_GAS, (1500, 20, 0), (10, 20, 0)),
        padded=sampled(SOUR_GAS, (10, 20, 0.4)),
        from_the_lab=sampled(SOUR_GAS, (10, 20, 0)).row("process", 9 / 365.25, toxic_pct=0.0),
        oil=Item(**HOT_OIL),
        cooling=sampled(HOT_OIL, (40, 370, 1), (10, 250, 0.9), (9, 120, 0.6), (7, 20, 0)),
        cooled_at_once=sampled(HOT_OIL, (10, 250, 0.9), (7, 20, 0)),
        on_standby=sampled(HOT_OIL, (10, 100, 0.4)),
        statutory=Item(corrosion_rate_mm_y=0.01, legal_due_date=ahead(0.5)).inspected(
            0.1, "thinning", "C"
        ),
        examined=Item(corrosion_rate_mm_y=0.01, legal_due_date=ahead(0.5)).inspected(
            0.1, "thinning", "B"
        ),
    )


def outside(plant, tag):
    rows = plant.rows("damage_factors", tag).filter(pl.col("mechanism") != "thinning")
    return rows.row(0, named=True)


def test_an_external_loss_has_a_short_term_rate_and_a_life(plant):
    step = outside(plant, "growing")
    assert step["start_thickness_mm"] == 6.5
    assert step["start_date"] == ago(4)
    assert step["rate_mm_y"] == approx(3 / 4)
    assert step["rate_rank"] == "measured"
    assert plant.row("cmls", "growing")["remaining_life_years"] == approx(2.5 / 0.75)


def test_a_shallower_loss_leaves_the_depth_and_is_named(plant):
    assert outside(plant, "missed")["start_thickness_mm"] == 6
    assert "loss_shrank" in plant.warnings("missed")
    assert outside(plant, "at_rest")["rate_mm_y"] == approx(4 / 16)


def test_a_loss_that_is_dated_back_is_not_taken_twice(plant):
    step = outside(plant, "unconfirmed")
    assert step["start_thickness_mm"] == 6.0
    assert step["start_date"] == ago(8)
    # Its own trend of 0.75 mm/y has taken 1.5 mm two years after it; from the start that is six.
    assert step["rate_mm_y"] == approx(1.5 / 6)
    assert outside(plant, "buried")["start_date"] == AS_OF


def test_gauge_error_in_a_first_poor_look_is_not_carried_for_decades(plant):
    assert outside(plant, "early")["rate_mm_y"] == approx(0.4 / 16)


def test_a_repair_starts_the_outside_again(plant):
    step = outside(plant, "repaired")
    assert step["start_thickness_mm"] == 10.0
    assert step["start_date"] == AS_OF
    assert step["df"] < 1
    assert plant.tasks("recoated", mechanism="cui")["due_date"].min() > ahead(8)


def test_the_wall_limits_a_calculated_rate(plant):
    def thinning(tag):
        return plant.row("damage_factors", tag, mechanism="thinning")

    highest = (1.125 * 10 - 10 + 0.25) / 16
    assert thinning("modelled")["rate_mm_y"] > 1
    assert thinning("bare")["rate_mm_y"] == approx(highest)
    assert thinning("clad")["cladding_life_years"] == approx(3 / highest)
    assert "wall_limits_rate" in plant.warnings("bare")
    assert "wall_limits_rate" in plant.warnings("clad")
    assert thinning("no_loss")["rate_mm_y"] == 0
    assert thinning("no_loss")["rate_rank"] == "measured"
    assert thinning("modelled")["rate_rank"] == "assumed"
    assert thinning("given")["rate_rank"] == "given"


def test_an_engineer_s_rate_ends_a_worn_wall_but_condemns_no_sound_one(plant):
    repair = plant.row("schedule", "given", action="repair_or_replace")
    assert repair["due_date"] == ahead(2 / 0.5)
    assert repair["provisional"]
    assert plant.tasks("given_but_sound", action="repair_or_replace").is_empty()


@pytest.mark.parametrize("tag", ["turnarounds", "padded", "from_the_lab"])
def test_these_shutdowns_leave_the_consequence(plant, tag):
    assert plant.pof(tag)["cof_area_m2"] == plant.pof("gas")["cof_area_m2"]


@pytest.mark.parametrize("tag", ["cooling", "cooled_at_once", "on_standby"])
def test_these_shutdowns_leave_the_rate(plant, tag):
    assert plant.pof(tag)["df_thinning"] == plant.pof("oil")["df_thinning"]


def test_a_spot_check_is_no_statutory_examination(plant):
    assert plant.row("schedule", "statutory", basis="legal")["due_date"] == ahead(0.5)
    assert plant.tasks("examined", basis="legal").is_empty()


def test_the_code_s_dates_follow_the_life_and_outlast_a_repair():
    course = Item(
        component_type="COURSE-1", thickness_mm=16.0, t_min_mm=10.0, design_pressure_mpa=0.0
    )
    course.read("1", (8, 14.8), (0, 13.2)).inspected(0, "external_corrosion", "A")
    floor = Item(component_type="TANKBOTTOM", service_start_date=ago(40), t_min_mm=2.54)
    floor.read("1", (32, 8), (24, 5.5))
    plant = Assessed(plan={"max_interval": "code", "package_window_years": 0.0}, c=course, f=floor)
    # It has 16 years left: a quarter of those, and then a quarter of the other 12.
    visuals = plant.tasks("c", cause="external_visual")["due_date"].head(2)
    assert [(day - AS_OF).days for day in visuals] == approx([4 * 365.25, 7 * 365.25], abs=2)
    assert plant.tasks("f", action="repair_or_replace").height == 1
    assert plant.tasks("f", action="inspect", due_date=AS_OF).height == 1


def test_a_short_trend_does_not_bring_a_dnv_rate_to_nothing():
    item = Item(corrosion_rate_mm_y=0.3, trend_valid=True).read("1", (1, 9), (0, 9))
    rows = Assessed(methods=("dnv_g101",), a=item).rows("dnv", "a", mechanism="internal")
    assert rows["mean_rate_mm_y"][0] == approx(0.25, rel=0.01)


def valve(*tests, started=2010):
    given = {"service_start_date": date(started, 1, 1), "set_pressure_mpa": 3.0}
    item = Item("relief_devices", **given)
    for day, grade, result, work in tests:
        row = {"date": day, "effectiveness": grade, "open_result": result, "work_done": work}
        item.tables["relief_tests"].append(row)
    return item


def bundle():
    given = {"service_start_date": ago(12), "mttf_years": 30.0, "thickness_mm": 2.1}
    return Item("bundles", **given, t_min_mm=1.0)


@pytest.fixture(scope="module")
def others():
    overhaul = (date(2024, 1, 1), "A", "pass", "overhauled")
    stuck = (date(2026, 1, 1), "A", "fail", None)
    mended = (date(2026, 1, 1), "A", "fail", "overhauled")
    result = Assessed(
        looked_at=valve(overhaul, stuck, (date(2026, 2, 1), "C", "pass", None)),
        renewed=valve(overhaul, mended, started=2026),
        on_the_bench=valve(overhaul, mended, (date(2026, 1, 3), *mended[1:])),
        visited=valve((date(2025, 9, 1), "E", None, None), mended),
        not_visited=valve(mended),
        measured=bundle()
        .row("bundle_inspections", 3, effectiveness="A", thickness_mm=0.9)
        .row("bundle_inspections", 1, effectiveness="D", thickness_mm=1.9),
        judged=bundle()
        .row("bundle_inspections", 3, effectiveness="A", remaining_life_years=0.0)
        .row("bundle_inspections", 1, effectiveness="D", thickness_mm=1.9),
    ).result
    return result.relief_risk.rows_by_key("device_id", named=True, unique=True) | (
        result.bundle_risk.rows_by_key("bundle_id", named=True, unique=True)
    )


def test_a_valve_s_failure_is_not_lost(others):
    assert others["looked_at"]["failed_to_open"]
    for tag in ("renewed", "on_the_bench"):
        assert others[tag]["interval_years"] == approx(2, abs=0.01)


def test_a_visit_with_no_test_does_not_hide_the_next(others):
    assert others["visited"]["eta_open_years"] == others["not_visited"]["eta_open_years"]
    assert others["visited"]["eta_open_years"] < others["visited"]["eta_open_initial_years"]


@pytest.mark.parametrize("tag", ["measured", "judged"])
def test_a_poor_look_does_not_bring_worn_tubes_back(others, tag):
    assert others[tag]["action"] == "replace"
    assert others[tag]["due_date"] == AS_OF
    assert others[tag]["pof"] > 0.63
