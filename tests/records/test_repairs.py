"""What each kind of row in `repairs` does, and what it must leave alone."""

import polars as pl
import pytest

from rbi_calc import Costs
from support.calc import AS_OF, ago
from support.records import Assessed, Item, ahead

SOUR = {"ssc_susceptibility": "low"}
IN_LOOP = {"loop_id": "L", "corrosion_rate_mm_y": 0.01}
COATED = {"driver": "severe", "coating_quality": "high"}
LAGGED = {"driver": "severe", "insulated": True, "coating_quality": "none"}


def worn(**columns):
    """It loses 0.3 mm a year at one CML, which is under its minimum of 4 mm."""
    item = Item(corrosion_rate_mm_y=None, **columns)
    return item.read("1", (12, 7.5), (0, 3.9)).read("2", (12, 9.5), (0, 8.9))


def worn_four_years_ago(**columns):
    return Item(corrosion_rate_mm_y=None, **columns).read("1", (12, 6.3), (4, 3.9))


def cracked():
    return Item(**SOUR).inspected(4, "ssc", cracks="unrepaired")


@pytest.fixture(scope="module")
def plant():
    return Assessed(
        worn=worn(),
        new=worn().repair(0, "replaced"),
        thicker=worn_four_years_ago().repair(4, "replaced", thickness_mm=12.0),
        reread=worn_four_years_ago().repair(4, "replaced").read("1", (3.9, 10), (0, 9.8)),
        overwritten=worn_four_years_ago(service_start_date=ago(4)).repair(4, "replaced"),
        stainless=cracked().repair(1, "replaced", material_spec="SA-312-TP316L"),
        unknown=worn().repair(0, "replaced", material_spec="unobtainium"),
        spool=worn().repair(0, "replaced", cml_id="1"),
        wrong_spool=worn().repair(0, "replaced", cml_id="2"),
        misspelt=worn().repair(0, "replaced", cml_id="01"),
        planned=worn().repair(-1, "replaced"),
        cracked=cracked(),
        ground_out=cracked().repair(3, "repaired", mechanism="ssc"),
        as_if=Item(**SOUR).inspected(4, "ssc", cracks="repaired"),
        other_damage=cracked().repair(3, "repaired", mechanism="thinning"),
        repaired_first=cracked().repair(5, "repaired", mechanism="ssc"),
        cui=Item(**LAGGED).inspected(1, "cui", external_loss_mm=6.5),
        cui_repaired=Item(**LAGGED)
        .inspected(1, "cui", external_loss_mm=6.5)
        .repair(0.9, "repaired", mechanism="cui"),
        recoated=Item(**COATED).repair(8, "recoated"),
        coating_dated=Item(**COATED, coating_date=ago(8)),
        clamped=worn().repair(0, "temporary_repair", expires=ahead(1), cml_id="1"),
        clamp_expired=worn_four_years_ago().repair(4, "temporary_repair", expires=ago(1)),
        clamp_removed=worn_four_years_ago()
        .repair(4, "temporary_repair", expires=ago(1))
        .repair(2, "replaced"),
        clamp_on_cracks=cracked().repair(3, "temporary_repair", expires=ahead(1)),
        leaking=Item(**IN_LOOP).repair(0.1, "leak", mechanism="thinning"),
        neighbour=Item(**IN_LOOP).inspected(0.2, "thinning"),
        seen_since=Item(**IN_LOOP).inspected(0.05, "thinning"),
        elsewhere=Item(**IN_LOOP | {"loop_id": "M"}).inspected(0.2, "thinning"),
        cracked_through=Item(loop_id="S").repair(1, "leak", mechanism="ssc"),
        sour_neighbour=Item(loop_id="S", **SOUR),
        sweet_neighbour=Item(loop_id="S"),
        leak_clamped=Item()
        .repair(0.2, "leak", mechanism="thinning")
        .repair(0.2, "temporary_repair", expires=ahead(1)),
        leak_mended=Item().repair(0.2, "leak", mechanism="thinning").repair(0.1, "repaired"),
        deadleg=Item()
        .read("1", (8, 9.9), (1, 9.8))
        .repair(0.2, "leak", cml_id="end")
        .repair(0.1, "repaired", cml_id="end"),
        leaked_again=Item()
        .repair(0.5, "temporary_repair", expires=ahead(1))
        .repair(0.2, "leak", mechanism="thinning"),
        cause_unknown=Item().repair(0.2, "leak"),
    )


def test_a_new_part_has_a_new_wall_and_the_old_rate(plant):
    step = plant.row("damage_factors", "new", mechanism="thinning")
    assert step["start_thickness_mm"] == 10
    # From new it lost 6.1 mm in 20 years, a little more than its trend of 0.3 mm/y.
    assert 0.3 - 1e-9 <= step["rate_mm_y"] <= 6.1 / 20
    assert plant.pof("new")["df_total"] < 1 < plant.pof("worn")["df_total"]
    assert not plant.pof("new")["ffs_required"]
    assert plant.warnings("new") == []
    assert set(plant.tasks("new")["action"]) <= {"inspect"}


def test_a_new_wall_and_material_are_used(plant):
    assert plant.row("damage_factors", "thicker", mechanism="thinning")["start_thickness_mm"] == 12
    assert plant.row("cmls", "thicker")["remaining_life_years"] == pytest.approx(8 / 0.3, rel=0.02)
    assert not plant.pof("stainless")["ffs_required"]


def test_the_new_part_s_own_trend_takes_over(plant):
    assert plant.row("cmls", "reread")["long_term_rate_mm_y"] == pytest.approx(0.2 / 3.9, rel=1e-3)


def test_a_register_that_already_has_the_new_date_gives_no_warning(plant):
    assert plant.warnings("overwritten") == []
    assert not plant.pof("overwritten")["ffs_required"]


@pytest.mark.parametrize("tag", ["unknown", "wrong_spool", "misspelt", "planned", "clamped"])
def test_these_leave_the_thin_wall_in_the_df(plant, tag):
    assert plant.pof(tag)["df_total"] == pytest.approx(plant.pof("worn")["df_total"])
    assert plant.pof(tag)["ffs_required"] == (tag != "clamped")


def test_each_of_those_slips_is_named(plant):
    assert plant.row("findings", "unknown", severity="error")["column"] == "material_spec"
    assert "unknown_cml" in plant.warnings("misspelt")
    assert "after_as_of" in plant.warnings("planned")


def test_one_location_can_be_new(plant):
    walls = dict(plant.rows("cmls", "spool")[["cml_id", "last_thickness_mm"]].rows())
    assert walls == {"1": 10.0, "2": 8.9}
    assert plant.row("cmls", "spool", cml_id="1")["long_term_rate_mm_y"] == pytest.approx(0.3)
    assert not plant.pof("spool")["ffs_required"]


def test_repaired_cracks_keep_the_susceptibility_that_they_proved(plant):
    assert plant.pof("ground_out")["df_scc"] == plant.pof("as_if")["df_scc"]
    assert plant.row("damage_factors", "ground_out", mechanism="ssc")["susceptibility"] == "high"
    assert not plant.pof("ground_out")["ffs_required"]


@pytest.mark.parametrize("tag", ["other_damage", "repaired_first", "clamp_on_cracks"])
def test_only_a_later_repair_of_those_cracks_clears_them(plant, tag):
    assert plant.pof(tag)["ffs_required"]
    assert plant.pof(tag)["df_scc"] == plant.pof("cracked")["df_scc"]


def test_a_repair_of_the_outside_starts_its_wall_again(plant):
    assert plant.pof("cui")["ffs_required"]
    assert not plant.pof("cui_repaired")["ffs_required"]
    assert plant.pof("cui_repaired")["df_external"] < 1
    assert plant.warnings("cui_repaired") == []


def test_a_recoating_is_the_coating_s_date(plant):
    assert plant.pof("recoated")["df_external"] == plant.pof("coating_dated")["df_external"]


def test_a_clamp_answers_the_flag_until_it_expires(plant):
    task = plant.row("schedule", "clamped", action="repair_or_replace")
    assert (task["basis"], task["due_date"]) == ("repair_expiry", ahead(1))
    assert plant.tasks("clamped", basis="ffs").is_empty()

    assert plant.pof("clamp_expired")["ffs_required"]
    assert plant.row("schedule", "clamp_expired", basis="repair_expiry")["overdue_since"] == ago(1)
    assert plant.tasks("clamp_removed", basis="repair_expiry").is_empty()
    states = dict(plant.result.temporary_repairs[["component_id", "state"]].rows())
    assert states["clamped"] == "in_force"
    assert states["clamp_expired"] == "expired"
    assert states["clamp_removed"] == "closed"


@pytest.mark.parametrize("tag", ["leaking", "cracked_through", "leaked_again", "cause_unknown"])
def test_a_leak_calls_for_work_from_its_day(plant, tag):
    assert plant.pof(tag)["ffs_required"]
    assert plant.row("schedule", tag, basis="ffs")["overdue_since"] < AS_OF


def test_a_leak_is_a_wall_or_a_crack_that_is_through(plant):
    assert plant.pof("leaking")["df_thinning"] > 1000
    assert plant.row("damage_factors", "cracked_through", mechanism="ssc")["df"] >= 100
    assert "unknown_cause" in plant.warnings("cause_unknown")


def test_a_clamp_on_a_leak_lowers_no_df_and_a_repair_keeps_the_rate(plant):
    assert not plant.pof("leak_clamped")["ffs_required"]
    assert plant.pof("leak_clamped")["df_thinning"] > 1000
    assert not plant.pof("leak_mended")["ffs_required"]
    for tag in ("leak_mended", "deadleg"):
        rate = plant.row("damage_factors", tag, mechanism="thinning")["rate_mm_y"]
        assert rate == pytest.approx(10 / 19.8, rel=0.02)


def test_a_leak_sends_someone_to_the_parts_of_its_loop_with_that_mechanism(plant):
    called = plant.result.schedule.filter(cause="leak_in_loop")
    assert sorted(called[["component_id", "mechanism", "overdue_since"]].rows()) == [
        ("neighbour", "thinning", ago(0.1)),
        ("sour_neighbour", "ssc", ago(1)),
    ]
    assert plant.pof("neighbour")["df_total"] == plant.pof("elsewhere")["df_total"]


def test_a_recorded_repair_is_money_spent():
    costs = Costs(grades={"A": 9.0, "B": 5.0, "C": 2.0}, actions={"repair_or_replace": 700.0})
    plant = Assessed(
        plan={"budget_per_year": 1000.0},
        costs=costs,
        this_year=worn().repair(0, "replaced"),
        long_ago=worn_four_years_ago().repair(4, "replaced"),
    )
    assert plant.result.budget["spent_this_year"][0] == 700


def valve(**columns):
    given = {"service_start_date": ago(12), "set_pressure_mpa": 5.0, "operating_pressure_mpa": 3.0}
    return Item("relief_devices", **given | columns)


def bundle(**columns):
    given = {"service_start_date": ago(8), "thickness_mm": 2.0, "t_min_mm": 1.0, "mttf_years": 20.0}
    return Item("bundles", **given | columns)


def worn_bundle():
    return bundle().row("bundle_inspections", 0.1, effectiveness="A", thickness_mm=1.0)


@pytest.fixture(scope="module")
def others():
    stuck = {"effectiveness": "A", "open_result": "fail"}
    return Assessed(
        stuck=valve().row("relief_tests", 1, **stuck),
        new_valve=valve().row("relief_tests", 1, **stuck).repair(0.9, "replaced"),
        passing=valve().repair(0.1, "leak"),
        overhauled=valve()
        .repair(0.2, "leak")
        .row("relief_tests", 0.1, effectiveness="E", work_done="overhauled"),
        worn=worn_bundle(),
        new_bundle=worn_bundle().repair(0, "replaced"),
        sound=bundle(),
        leaking=bundle().repair(0.1, "leak"),
        plugged=bundle().repair(0.1, "leak").repair(0, "temporary_repair", expires=ahead(1)),
        gone=bundle(service_status="retired"),
        no_valve=valve(service_status="retired"),
    )


def test_a_repair_closes_the_work_on_a_valve_or_a_bundle(others):
    for before, after in (("stuck", "new_valve"), ("passing", "overhauled")):
        assert others.tasks(before, basis="ffs").height == 1
        assert others.tasks(after, basis="ffs").is_empty()
    assert others.row("schedule", "worn", action="replace")["due_date"] == AS_OF
    assert others.tasks("new_bundle", due_date=AS_OF).is_empty()


def test_a_new_bundle_wears_as_the_old_one_did(others):
    new = others.result.bundle_risk.row(
        by_predicate=pl.col("bundle_id") == "new_bundle", named=True
    )
    assert new["age_years"] == pytest.approx(0, abs=1e-9)
    assert abs((new["retirement_date"] - ahead(7.9)).days) <= 2


def test_a_leaking_bundle_is_flagged_and_its_life_is_shorter(others):
    pof = dict(others.result.bundle_risk[["bundle_id", "pof"]].rows())
    assert pof["leaking"] == pof["plugged"] > pof["sound"]
    assert others.tasks("leaking", basis="ffs").height == 1
    assert others.tasks("plugged", basis="ffs").is_empty()
    assert others.row("schedule", "plugged", basis="repair_expiry")["due_date"] == ahead(1)


def test_a_retired_valve_or_bundle_has_no_figures_and_no_tasks(others):
    assert others.result.bundle_risk.filter(bundle_id="gone")[["status", "pof"]].row(0) == (
        "retired",
        None,
    )
    assert others.result.relief_risk.filter(device_id="no_valve")["status"][0] == "retired"
    assert others.tasks("gone").is_empty()
    assert others.tasks("no_valve").is_empty()
