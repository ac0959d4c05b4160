"""What each kind of row in `repairs` does, and what it must leave alone."""

import math

import polars as pl
import pytest

from rbi_calc import Costs, Options, assess
from support.calc import AS_OF, ago, frame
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
    assert task["basis"] == "repair_expiry"
    assert task["due_date"] == ahead(1)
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


def unread():
    return Item(corrosion_rate_mm_y=0.3)


def replaced(**columns):
    return Item(**IN_LOOP).read("1", (20, 10), (8.1, 3)).repair(8, "replaced", **columns)


def uneven():
    return Item().read("1", (20, 10), (2, 5)).read("2", (20, 10), (2, 9))


def clamped(mechanism, **place):
    item = Item(**LAGGED if mechanism == "cui" else {}).read("1", (20, 10), (5, 9))
    item.repair(1, "leak", mechanism=mechanism, **place)
    return item.repair(1, "temporary_repair", expires=ahead(1), **place)


def once_cracked(**columns):
    return Item(**columns).inspected(4.1, "ssc", cracks="unrepaired")


# The second of each pair has a further record, which leaves the damage of the first where it was.
STILL_DAMAGED = {
    "a spool of an unread line": (unread(), unread().repair(1, "replaced", cml_id="elbow")),
    "a patched leak": (
        unread(),
        unread().repair(1, "leak", cml_id="elbow").repair(0.9, "repaired"),
    ),
    "a patch under the insulation": (
        Item(**LAGGED),
        Item(**LAGGED).repair(1, "repaired", mechanism="cui", cml_id="7"),
    ),
    "a spool beside a clamp": (clamped("cui"), clamped("cui").repair(0.2, "replaced", cml_id="1")),
    "a reading as left": (replaced(), replaced().read("1", (8, 10))),
    "the same on a spool": (replaced(cml_id="1"), replaced(cml_id="1").read("1", (8, 10))),
    "a wall ten times too thick": (replaced(), replaced(thickness_mm=100.0)),
    "only the sound CML read again": (
        replaced().read("2", (20, 10), (8.1, 9.5)),
        replaced().read("2", (20, 10), (8.1, 9.5), (7.9, 10), (1, 9.6)),
    ),
    "the same steel, named": (
        once_cracked().repair(4, "replaced"),
        once_cracked().repair(4, "replaced", material_spec="SA-106-B"),
    ),
    "the same steel, spelt otherwise": (
        once_cracked(material_spec="SA-106-B").repair(4, "replaced"),
        once_cracked(material_spec="SA-106-B").repair(4, "replaced", material_spec="A106 Gr B"),
    ),
    "the repair of a leak elsewhere": (
        uneven(),
        uneven().repair(1, "leak", cml_id="2").repair(0.9, "repaired"),
    ),
    "a reading beside the hole": (
        clamped("thinning", cml_id="1"),
        clamped("thinning", cml_id="1").read("1", (0.5, 8.8)),
    ),
    "a fatigue failure": (
        Item(fatigue_failures=1),
        Item().repair(1, "leak", mechanism="fatigue").repair(0.9, "repaired"),
    ),
}


@pytest.fixture(scope="module")
def pairs():
    items = {
        f"{name} {side}": item
        for name, pair in STILL_DAMAGED.items()
        for side, item in enumerate(pair)
    }
    return Assessed(
        **items,
        wrapped=clamped("cui", cml_id="A"),
        unwrapped=clamped("cui", cml_id="A").repair(0.5, "repaired", mechanism="cui", cml_id="A"),
        looked_at=clamped("ssc").inspected(0.5, "ssc", "A", cracks="none"),
        assigned=Item(thinning_df=1.0).repair(1, "leak", mechanism="thinning"),
        upgraded=once_cracked(material="ss316l").repair(
            4, "replaced", material_spec="SA-312-TP316L"
        ),
        painted=Item(**COATED).repair(1, "recoated"),
    )


@pytest.mark.parametrize("name", STILL_DAMAGED)
def test_a_record_makes_good_no_more_than_it_says(pairs, name):
    before, after = (pairs.pof(f"{name} {side}")["df_total"] for side in (0, 1))
    assert before > 5
    assert after > 0.9 * before


def test_a_clamp_of_the_leak_s_own_day_is_for_that_leak(pairs):
    assert not pairs.pof("wrapped")["ffs_required"]
    assert pairs.row("schedule", "wrapped", basis="repair_expiry")["mechanism"] == "cui"
    assert pairs.tasks("unwrapped", basis="repair_expiry").is_empty()
    assert not pairs.pof("unwrapped")["ffs_required"]


def test_no_inspection_clears_a_crack_that_is_through(pairs):
    assert pairs.pof("looked_at")["df_scc"] >= 1000


def test_what_a_record_cannot_do_is_said(pairs):
    assert "leak_without_df" in pairs.warnings("assigned")
    assert "earlier_coating" in pairs.warnings("painted")
    assert "implausible_wall" in pairs.warnings("a wall ten times too thick 1")


def test_stainless_steel_inherits_no_cracking_of_carbon_steel(pairs):
    assert pairs.rows("damage_factors", "upgraded", mechanism="ssc").is_empty()


def test_the_old_rate_stands_under_the_statistical_estimator_too():
    tables = {
        name: frame([row | {"component_id": "P-1"} for row in rows])
        for name, rows in replaced().tables.items()
    }
    result = assess(**tables, as_of=AS_OF, options=Options(rate_estimator="statistical"))
    assert result.damage_factors["rate_mm_y"][0] == pytest.approx(7 / 11.9, rel=1e-3)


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
        short_lived=bundle().repair(4, "leak").repair(4, "replaced"),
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


def test_a_bundle_that_leaked_and_was_replaced_is_an_earlier_life(others):
    row = others.result.bundle_risk.filter(bundle_id="short_lived")
    assert row["pof"][0] == pytest.approx(1 - math.exp(-1))  # it is as old as that one got


def test_a_retired_valve_or_bundle_has_no_figures_and_no_tasks(others):
    assert others.result.bundle_risk.filter(bundle_id="gone")[["status", "pof"]].row(0) == (
        "retired",
        None,
    )
    assert others.result.relief_risk.filter(device_id="no_valve")["status"][0] == "retired"
    assert others.tasks("gone").is_empty()
    assert others.tasks("no_valve").is_empty()
