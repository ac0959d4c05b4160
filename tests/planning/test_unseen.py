"""Tasks for damage that nobody has seen. The dates are worked by hand from the method's page."""

from collections import Counter
from datetime import timedelta

import polars as pl
import pytest
from hypothesis import given, settings

from rbi_calc import Options, Plan, assess
from rbi_tasks.review.field_pack.writing import write_field_pack
from support import studies
from support.calc import AS_OF, PIPE, ago, found, frame
from support.cases import SEEDED
from support.packs import Pack
from support.site import random_site

# It leaks at 2 mm. A spot at 4.5 x 0.1 mm/y takes the other 8 mm in this many days.
WINDOW = round(8 / 0.45 * 365.25)
STEP = WINDOW // 3
BARE = PIPE | {"t_min_mm": 4.0, "allowable_stress_mpa": 138.0, "service_start_date": ago(4)}
LOCAL = BARE | {"thinning_type": "local"}
INSULATED = BARE | {
    "corrosion_rate_mm_y": 0.0,
    "insulated": True,
    "driver": "dry",
    "coating_quality": "none",
}
NO_TARGET = {"df_target": 1e4}


def planned(components, readings=(), inspections=(), repairs=(), **plan):
    return assess(
        frame(components),
        inspections=frame(inspections),
        readings=frame(readings),
        repairs=frame(repairs),
        as_of=AS_OF,
        options=Options(plan=Plan(**NO_TARGET | plan)),
        outlook=True,
    )


def precautions(result, **where):
    return result.schedule.filter(basis="unseen_damage", **where).sort("planned_date")


def loop(parts, row=BARE, **columns):
    return [row | {"component_id": f"P-{n}", "loop_id": "L"} | columns for n in range(parts)]


def look(tag, years, grade="B", mechanism="thinning", **columns):
    record = {"component_id": tag, "date": ago(years), "effectiveness": grade}
    return record | {"mechanism": mechanism} | columns


def read(tag, cml, walls):
    return [
        {"component_id": tag, "cml_id": cml, "date": ago(years), "thickness_mm": wall}
        for years, wall in walls.items()
    ]


def steady(parts):
    """0.1 mm/y on each of three CMLs, of parts that are 12 years old."""
    walls = {8: 9.6, 4: 9.2}
    return [row for n in range(parts) for cml in "123" for row in read(f"P-{n}", cml, walls)]


OLD_LOOP = loop(2, service_start_date=ago(12))
WITH_A_SPOT = steady(2) + read("P-0", "spot", {4: 6.8})


def test_a_part_that_is_declared_local_gets_three_scans_in_its_window():
    tasks = precautions(planned([LOCAL], years=15))
    assert tasks["due_date"].to_list() == [ago(4) + timedelta(n * STEP) for n in (1, 2, 3)]
    assert set(tasks.select("cause", "effectiveness", "technique").rows()) == {
        ("declared_local", "B", "UT_SCAN")
    }


@pytest.mark.parametrize(("category", "scans"), [("A", 2), ("C", 3), ("E", 4)])
def test_effort_follows_consequence(category, scans):
    """ln(0.4 x 0.25 / 0.01) / ln(1 / 0.3) is 1.9; with a weight of 4 it is 4.2."""
    tasks = precautions(planned([LOCAL | {"cof_category": category}], years=15))
    assert tasks["due_date"][0] == ago(4) + timedelta(WINDOW // scans)
    assert tasks.height == scans


def test_two_overdue_steps_are_one_scan_at_grade_a():
    tasks = precautions(planned([LOCAL | {"service_start_date": ago(16)}], years=5))
    assert tasks.select("effectiveness", "overdue_since", "due_date").rows() == [
        ("A", ago(16) + timedelta(STEP), AS_OF),
        ("B", None, ago(16) + timedelta(3 * STEP)),
    ]


@pytest.mark.parametrize(
    ("record", "steps"),
    [
        ({"grade": "A"}, 3),
        ({"grade": "B"}, 2),
        ({"grade": "C"}, 1.5),
        ({"grade": "D"}, 1),
        ({"grade": "A", "technique": "spot UT"}, 1),
        ({"grade": "A", "technique": "external visual"}, 1),
        ({"grade": "A", "technique": "internal visual"}, 3),
        ({"grade": "A", "technique": "PAUT", "coverage_pct": 80.0}, 2),
        ({"grade": "B", "technique": "corrosion mapping"}, 2),
    ],
)
def test_a_scan_on_record_counts_for_what_it_could_find(record, steps):
    tasks = precautions(planned([LOCAL], inspections=[look("P-1", 1, **record)], years=15))
    assert tasks["due_date"][0] == ago(4) + timedelta(int(steps * STEP))


def test_a_scan_of_a_nearly_new_wall_shows_nothing():
    tasks = precautions(planned([LOCAL], inspections=[look("P-1", 3.5, "A")]))
    assert tasks["due_date"][0] == ago(4) + timedelta(STEP)


def test_clean_scans_of_its_loop_lower_the_chance():
    """Nine clean A scans take its chance to the floor: ln(0.1 / 0.01) / ln(1 / 0.3) = 1.9."""
    scans = [look(f"P-{n}", 1, "A") for n in range(1, 10)]
    tasks = precautions(planned(loop(10, LOCAL), inspections=scans), component_id="P-0")
    assert tasks["due_date"][0] == ago(4) + timedelta(WINDOW // 2)


def test_a_spot_calls_for_scans_of_its_loop_and_is_named():
    assert precautions(planned(OLD_LOOP, steady(2))).is_empty()
    tasks = precautions(planned(OLD_LOOP, WITH_A_SPOT), component_id="P-1")
    first = tasks.row(0, named=True)
    assert first["overdue_since"] == ago(4)  # when the spot was found
    assert first["cause"] == "local_attack_in_loop"
    assert first["technique"] == "UT_SCAN"
    assert first["scope"].startswith("Local attack was found in P-0, in the same loop.")


@pytest.mark.parametrize(
    ("repair", "register"),
    [
        ({"kind": "replaced"}, {}),
        ({"kind": "replaced", "cml_id": "spot"}, {}),
        ({"kind": "repaired", "mechanism": "thinning"}, {}),
        (None, {"service_status": "retired"}),
        (None, {"operating_temperature_c": None}),
        (None, {"cladding_thickness_mm": 1.0}),
    ],
)
def test_the_loop_remembers_a_spot_whatever_becomes_of_its_part(repair, register):
    repairs = [{"component_id": "P-0", "date": ago(3)} | repair] if repair else []
    result = planned([OLD_LOOP[0] | register, OLD_LOOP[1]], WITH_A_SPOT, repairs=repairs)
    assert "found in P-0" in precautions(result, component_id="P-1")["scope"][0]


@pytest.mark.parametrize("kind", ["repaired", "replaced"])
def test_the_loop_remembers_cui_that_was_made_good(kind):
    parts = loop(2, INSULATED, service_start_date=ago(20))
    found_it = look("P-0", 2, mechanism="cui", external_loss_mm=4.0)
    repair = {"component_id": "P-0", "date": ago(1), "kind": kind, "mechanism": "cui"}
    tasks = precautions(planned(parts, inspections=[found_it], repairs=[repair]))
    assert "found in P-0" in tasks.filter(component_id="P-1")["scope"][0]


def test_two_pits_do_not_hide_each_other():
    pits = [row for cml in "45" for row in read("P-0", cml, {8: 8.0, 4: 6.0})]
    assert precautions(planned(OLD_LOOP, steady(2) + pits), component_id="P-1").height


@pytest.mark.parametrize(
    "odd",
    [
        read("P-0", "reducer", {8: 6.6, 4: 6.2}),
        read("P-0", "added", {7: 6.4, 4: 6.3}),
        read("P-0", "within tolerance", {4: 8.1}),
        [row | {"reading_kind": "baseline"} for row in read("P-0", "new nozzle", {4: 7.0})],
        read("P-0", "slip", {8: 9.6, 4: 7.7}),
    ],
)
def test_a_thinner_piece_or_a_slip_is_no_spot(odd):
    assert precautions(planned(OLD_LOOP, steady(2) + odd)).is_empty()


def test_steel_says_nothing_of_an_alloy_in_its_loop():
    alloy = {"material": "alloy_625", "corrosion_rate_mm_y": 0.0, "thickness_mm": 5.0}
    parts = [*OLD_LOOP, OLD_LOOP[0] | alloy | {"component_id": "alloy"}]
    assert set(precautions(planned(parts, WITH_A_SPOT))["component_id"]) == {"P-0", "P-1"}


def test_a_harsher_service_starts_the_scans_again():
    harsher = {"service_change_date": ago(2), "corrosion_rate_mm_y": 0.5, "rate_basis": "assigned"}
    part = LOCAL | harsher | {"service_start_date": ago(12)}
    result = planned([part], read("P-1", "1", {8: 10.0, 4: 10.0}), [look("P-1", 2, "A")])
    window = round(8 / (4.5 * 0.5) * 365.25)
    assert precautions(result)["overdue_since"][0] == ago(2) + timedelta(window // 3)


def test_several_scans_of_one_day_count_once():
    scans = [look("P-1", 1, technique=name) for name in ("UT_SCAN", "RT_PROFILE", "PAUT")]
    tasks = precautions(planned([LOCAL], inspections=scans))
    assert tasks["due_date"][0] == ago(4) + timedelta(2 * STEP)


def test_a_technique_that_is_not_known_is_named():
    records = [look("P-1", 1, "A", technique="magic"), look("P-0", 4, technique="UT_SPOT")]
    result = planned(OLD_LOOP, WITH_A_SPOT, records)
    assert "first P-1" in found(result, code="scan_not_recognised")["message"].item()


def test_a_precaution_needs_no_outage():
    drums = loop(5, component_type="DRUM", service_start_date=ago(12))
    tasks = precautions(planned(drums, prefer_entry=True))
    assert set(tasks.select("access", "technique").rows()) == {("non_intrusive", "UT_SCAN")}


def test_a_fast_spot_counts_where_the_rest_of_the_wall_does_not_corrode():
    readings = [row | {"thickness_mm": 10.0} for row in steady(2)] + read("P-0", "spot", {4: 6.0})
    tasks = precautions(planned(OLD_LOOP, readings), component_id="P-1")
    window = round(8 / (0.5 / 2) * 365.25)
    assert tasks["overdue_since"][0] == ago(12) + timedelta(window // 3)


@pytest.mark.parametrize(("parts", "sample"), [(1, 0), (3, 0), (5, 1), (10, 3), (40, 6)])
def test_a_sample_tests_a_loop_that_is_taken_to_thin_evenly(parts, sample):
    """ln(0.05 x the other parts / 0.12) / ln(1 / 0.65), to the nearest whole number."""
    tasks = precautions(planned(loop(parts)))
    assert tasks["component_id"].n_unique() == sample
    assert set(tasks["due_date"]) <= {ago(4) + timedelta(WINDOW // 2)}


def test_the_sample_is_of_the_thinnest_parts_and_a_scan_of_another_serves_too():
    parts = loop(10)
    parts[7]["thickness_mm"] = 7.0
    scan = look("P-9", 1, technique="UT_SCAN")
    tasks = precautions(planned(parts, inspections=[scan]))
    assert tasks["component_id"].to_list() == ["P-7", "P-0"]


def test_a_record_with_no_technique_is_a_scan_only_where_the_plant_names_none():
    unnamed = [look("P-1", 2, "A"), look("P-1", 0.5, "A")]
    presumed = planned(OLD_LOOP, WITH_A_SPOT, unnamed)
    assert precautions(presumed, component_id="P-1").is_empty()
    assert "first P-1" in found(presumed, code="scans_presumed")["message"].item()

    named = planned(OLD_LOOP, WITH_A_SPOT, [*unnamed, look("P-0", 4, technique="UT_SPOT")])
    assert precautions(named, component_id="P-1")["effectiveness"][0] == "A"
    assert found(named, code="scans_presumed").is_empty()


def test_one_visit_serves_a_survey_and_the_scan_that_would_soon_follow():
    tasks = planned(loop(5), max_interval=7, years=6).schedule.filter(component_id="P-0")
    assert tasks.select("basis", "technique", "effectiveness").rows() == [
        ("interval", "UT_SCAN", "B")
    ]
    assert "one of a sample" in tasks["scope"][0]


@pytest.mark.parametrize(("last_mm", "is_called"), [(8.0, True), (8.5, False)])
def test_a_rate_that_has_risen_calls_for_a_survey_of_the_rest(last_mm, is_called):
    """An extra 0.8 mm passes 2 x sqrt(2 x 0.2^2 + 2 x 0.25^2 / 3) = 0.70; 0.3 mm does not."""
    latest = [row for cml in "123" for row in read("P-0", cml, {0: last_mm})]
    tasks = precautions(planned(OLD_LOOP, steady(2) + latest), component_id="P-1")
    # Half of 5.2 mm at the risen 0.3 mm/y, from its last reading
    due = ago(4) + timedelta(int(2.6 / 0.3 * 365.25))
    expected = [("risen_rate", due)] if is_called else []
    assert tasks.select("cause", "due_date").rows() == expected


@pytest.mark.parametrize(("coating", "life_years"), [("none", 0), ("medium", 5)])
def test_cui_is_looked_for_twice_in_the_time_that_it_could_take_the_wall(coating, life_years):
    """8 mm at 0.4 mm/y, from the end of the coating; ln(1/3 / 0.04) / ln(1 / 0.3) is about 2."""
    tasks = precautions(planned([INSULATED | {"coating_quality": coating}], years=12))
    assert abs(tasks["due_date"][0] - ago(4 - life_years - 10)) <= timedelta(1)
    assert tasks.select("cause", "mechanism", "effectiveness").row(0) == ("hidden_cui", "cui", "B")


def test_cui_in_a_loop_shortens_its_intervals_and_clean_looks_lengthen_them():
    def years_to_the_next(loss_mm):
        looks = [look(f"P-{n}", 0, "A", "cui", external_loss_mm=loss_mm) for n in range(1, 10)]
        result = planned(loop(10, INSULATED), inspections=looks, years=20)
        task = precautions(result, component_id="P-0").row(0, named=True)
        return round((task["due_date"] - ago(4)).days / 365.25, 1), task["scope"]

    assert years_to_the_next(0.0)[0] == 20.0
    years, scope = years_to_the_next(1.0)
    assert years == 8.0  # a chance of 10/12 calls for 2.5 looks in 20 years
    assert scope.startswith("CUI was found in P-1, in the same loop.")


@pytest.mark.parametrize(
    "row",
    [
        LOCAL | {"thinning_df": 5.0},
        LOCAL | {"liner_type": "glass"},
        LOCAL | {"service_status": "retired"},
        INSULATED | {"operating_temperature_c": 300.0},
        INSULATED | {"cui_df": 5.0},
    ],
)
def test_nothing_is_planned_where_it_is_not_credible_or_not_ours_to_say(row):
    assert precautions(planned([row, BARE | {"component_id": "other"}], years=30)).is_empty()


def test_a_budget_may_put_a_precaution_off_and_funds_it_with_what_is_left():
    parts = [LOCAL | {"component_id": tag, "service_start_date": ago(8)} for tag in "ABC"]
    result = planned(parts, budget_per_year=4, years=2)
    assert Counter(precautions(result)["timing"]) == {"overdue": 2, "budget": 1}
    assert found(result, code="budget_exceeded").is_empty()


@settings(max_examples=4)
@given(draw=SEEDED)
def test_the_switch_changes_no_figure_and_off_plans_nothing(draw):
    site = random_site(draw, Options(), components=18, others=False)
    with_them = site.assess()
    site.options = Options(plan=Plan(unseen_damage=False))
    without = site.assess()
    assert without.schedule.filter(basis="unseen_damage").is_empty()
    assert with_them.damage_factors.equals(without.damage_factors)
    assert with_them.pof["pof"].equals(without.pof["pof"])


@pytest.fixture
def tables():
    parts = [row | {"unit": row["component_id"]} for row in OLD_LOOP]
    return {"components": frame(parts).write_csv(), "readings": frame(WITH_A_SPOT).write_csv()}


def test_evidence_crosses_batches(tmp_path, tables):
    whole, split = (
        studies.table(studies.run(studies.write(tmp_path / name, toml, **tables)), "schedule")
        for name, toml in (("whole", ""), ("split", "[run]\nbatch_size = 1\n"))
    )
    assert "found in P-0" in split.filter(component_id="P-1")["scope"][0]
    assert split.drop("run_id", strict=False).equals(whole.drop("run_id", strict=False))


def test_a_scan_that_comes_back_in_a_field_pack_is_known_for_one(tmp_path, tables):
    folder = studies.write(tmp_path / "plant", **tables)
    write_field_pack(
        studies.run(folder), tmp_path / "p.xlsx", unit=None, until=None, us_units=False
    )
    done = {"Date done": AS_OF, "Grade achieved": "A"}
    pack = Pack(tmp_path / "p.xlsx").fill("Tasks", {"Task": "P-1/thinning/1"}, done)
    pack.save(folder / "returned" / "p.xlsx")
    after = studies.run(folder)
    tasks = studies.table(after, "schedule").filter(component_id="P-1")
    assert tasks["due_date"].min() == ago(12) + timedelta(3 * STEP)
    assert studies.table(after, "findings").filter(pl.col("code") == "scans_presumed").is_empty()
