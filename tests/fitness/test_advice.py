"""Where Level 1 applies, what its verdict does to the flag and the review, and its laws."""

from datetime import date, timedelta

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from polars.testing import assert_frame_equal

from rbi_calc import Options, Plan, assess
from support.thin_walls import DAY, area, assessed, cmls, governing, grid, pipe, vessel

DRUM = vessel(2000, 16, 1.5, 138, 0.85, 1)
BY_RATE = DRUM | {"future_loss_mm": None}
FIT = area(6, 60, 120, 15)  # acceptable up to a future loss of 2.068 mm
WIDE = area(6, 60, 600, 15)  # to be rerated to 1.1739 MPa
ORDER = ["fails", "rerate", "acceptable"]


def review(result):
    return result.schedule.filter(basis="ffs")


def decision(day, **more):
    own = {"component_id": "A", "date": day, "kind": "fit_for_service", "until": date(2030, 1, 1)}
    return own | {"approved_by": "Lead", "reason": "Level 2"} | more


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"ffs_conditions_met": False, "design_temperature_c": 380.0}, "conditions"),
        ({"component_type": "PIPEGT16", "shaking": "minor"}, "conditions"),
        ({"component_type": "PIPEGT16", "fatigue_failures": 1}, "conditions"),
        ({"htha_damage": "observed", "geometry": "NOZ"}, "cracks"),
        ({"design_temperature_c": 380.0, "geometry": "NOZ"}, "creep"),
        ({"geometry": "NOZ"}, "geometry"),
        ({"geometry": "CON"}, "geometry"),
        ({"component_type": "PUMP2S"}, "geometry"),
        ({"cladding_thickness_mm": 3.0, "cladding_rate_mm_y": 0.01}, "geometry"),
        ({"design_pressure_mpa": 46.0}, "pressure"),
        ({"design_pressure_mpa": 0.0, "t_min_mm": 3.0}, "pressure"),
    ],
)
def test_outside_its_limits_there_is_a_reason_and_no_figure(change, reason):
    result = assessed(DRUM | change, thin_areas=[FIT])
    row = governing(result)
    assert row["verdict"] == "not_applicable"
    assert row["reason"] == reason
    assert row["mawp_reduced_mpa"] is row["remaining_life_years"] is row["future_loss_mm"] is None
    assert result.pof["ffs_required"][0]


def test_unrepaired_cracks_rule_it_out_even_once_they_are_accepted():
    cracked = {"component_id": "A", "date": date(2025, 1, 1), "mechanism": "ssc"}
    cracked |= {"effectiveness": "A", "cracks": "unrepaired"}
    accepted = decision(date(2025, 2, 1), mechanism="ssc")
    result = assessed(DRUM, thin_areas=[FIT], inspections=[cracked], decisions=[accepted])
    assert governing(result)["reason"] == "cracks"


@pytest.mark.parametrize(
    ("thin", "reason"),
    [
        (area(3.7, 60, 60, 15), "ratio"),  # 2.7 / 14 is under 0.2
        (
            FIT | {"discontinuity_distance_mm": 301.0},
            "discontinuity",
        ),  # 1.8 sqrt(2004 x 14) = 301.5
        (FIT | {"discontinuity_distance_mm": 302.0}, None),
        (FIT | {"groove_radius_mm": 4.4}, "groove"),  # 0.5 x (14 - 5)
        (FIT | {"groove_radius_mm": 4.5}, None),
        (area(0.5, 60, 60, 0.8), "thickness"),
    ],
)
def test_the_limits_of_a_local_area(thin, reason):
    assert governing(assessed(DRUM, thin_areas=[thin]))["reason"] == reason


@pytest.mark.parametrize(
    ("part", "thin", "column"),
    [
        (DRUM, FIT, None),
        (DRUM | {"ffs_conditions_met": None}, FIT, "ffs_conditions_met"),
        (DRUM | {"allowable_stress_mpa": None}, FIT, "allowable_stress_mpa"),
        (DRUM | {"t_structural_mm": 14.3}, FIT, "t_min_mm"),  # t_min is 12.91
        (DRUM | {"t_structural_mm": 14.1}, FIT, None),
        (DRUM, {n: v for n, v in FIT.items() if "distance" not in n}, "discontinuity_distance_mm"),
        (pipe(219.1, 16, 12, 138, 1, design_temperature_c=149.0), FIT, None),
        (pipe(219.1, 16, 12, 138, 1, design_temperature_c=150.0), FIT, "design_temperature_c"),
        (pipe(219.1, 16, 1, 138, 1), FIT, "t_min_mm"),
    ],
)
def test_what_makes_a_verdict_provisional(part, thin, column):
    result = assessed(part, thin_areas=[thin])
    assert governing(result)["provisional"] == bool(column)
    reasons = result.findings.filter(code="ffs_provisional")["column"]
    assert reasons.to_list() == ([column] if column else [])


def test_with_no_pressure_there_is_a_finding_and_no_verdict():
    result = assessed(DRUM | {"design_pressure_mpa": None, "t_min_mm": 5.0}, thin_areas=[FIT])
    assert governing(result)["verdict"] is None
    assert result.findings.filter(code="ffs_not_assessed")["column"].to_list() == [
        "design_pressure_mpa"
    ]
    assert result.pof["ffs_required"][0]


def test_it_advises_and_moves_no_df_and_no_inspection():
    without = assessed(DRUM)
    result = assessed(DRUM, thin_areas=[WIDE])
    assert result.pof["pof"][0] == without.pof["pof"][0]
    assert "reduced MAWP of 1.17 MPa" in review(result)["scope"].item()
    same = ["task_id", "planned_date", "effectiveness"]
    assert_frame_equal(result.schedule.filter(action="inspect")[same], without.schedule[same])
    assert assessed(DRUM, outlook=False, thin_areas=[WIDE]).pof["ffs_required"][0]
    assert not assessed(DRUM, thin_areas=[FIT]).pof["ffs_required"][0]


def test_an_acceptable_wall_at_its_minimum_keeps_its_review():
    result = assessed(DRUM | {"t_min_mm": 15.0}, readings=cmls(14.5))
    assert result.pof["ffs_required"][0]
    assert "on its CMLs: acceptable" in review(result)["scope"].item()


def test_cmls_are_assessed_only_if_asked_or_if_one_wears_out():
    slow = BY_RATE | {"corrosion_rate_mm_y": 0.01}
    assert assessed(slow, readings=cmls(15.9)).fitness.is_empty()
    result = assessed(BY_RATE, readings=cmls(13.0))
    assert governing(result)["future_loss_mm"] == pytest.approx(0.4)
    assert "Map that place" in result.findings.filter(code="ffs_not_acceptable")["message"].item()


def test_local_thinning_is_not_averaged():
    readings = cmls(*[14.5] * 15)
    assert governing(assessed(DRUM, readings=readings))["method"] == "points"
    local = DRUM | {"thinning_type": "local"}
    assert governing(assessed(local, readings=readings))["method"] == "thinnest"


def test_an_older_reading_is_brought_to_the_latest_date():
    older = cmls(15.0, day=DAY - timedelta(1461))
    row = governing(assessed(DRUM, readings=[*older, *cmls(15.5, 15.5)[1:]]))
    assert row["min_thickness_mm"] == pytest.approx(15 - 4 * 0.2)


@pytest.mark.parametrize(("days", "wall", "thinnest"), [(0, 5.9, 15), (9, 6.1, 15), (9, 5.9, 5.9)])
def test_an_area_stands_for_its_cml_until_that_is_found_thinner(days, wall, thinnest):
    thin = FIT | {"cml_id": "1", "date": DAY - timedelta(days)}
    rows = assessed(DRUM, readings=cmls(wall, 15), thin_areas=[thin]).fitness
    assert rows.filter(method="thinnest")["min_thickness_mm"].item() == thinnest


def test_an_area_comes_due_as_its_life_runs_out():
    # Its life is 10.34 years, of which the last 2 are the period.
    assert not assessed(BY_RATE, date(2035, 3, 1), thin_areas=[FIT]).pof["ffs_required"][0]
    late = assessed(BY_RATE, date(2035, 6, 1), thin_areas=[FIT])
    assert abs(review(late)["overdue_since"].item() - date(2035, 4, 3)) < timedelta(5)
    longer = Options(driver="none", plan=Plan(ffs_period_years=11))
    assert assessed(BY_RATE, options=longer, thin_areas=[FIT]).pof["ffs_required"][0]
    given_loss = assessed(DRUM, date(2035, 6, 1), thin_areas=[FIT])
    assert given_loss.findings.filter(code="ffs_loss_spent").height == 1


def test_an_external_area_thins_at_the_outsides_rate():
    part = BY_RATE | {"corrosion_rate_mm_y": 0.01, "driver": "severe", "external_rate_mm_y": 0.3}
    result = assessed(part, thin_areas=[WIDE | {"loss_side": "external"}])
    assert governing(result)["future_loss_mm"] == pytest.approx(0.6)
    assert review(result)["mechanism"].item() == "external_corrosion"


@pytest.mark.parametrize(
    ("later", "terms", "is_flagged"),
    [
        (None, {}, False),
        (5.9, {}, False),
        (5.5, {}, True),
        (5.5, {"t_min_mm": 5.0}, False),
        (4.9, {"t_min_mm": 5.0}, True),
    ],
)
def test_a_decision_closes_the_review_until_the_area_is_worse(later, terms, is_flagged):
    surveys = [WIDE | {"date": date(2025, 1, 1)}]
    surveys += [WIDE | {"min_thickness_mm": later}] if later else []
    result = assessed(DRUM, thin_areas=surveys, decisions=[decision(date(2025, 2, 1), **terms)])
    assert result.pof["ffs_required"][0] == is_flagged
    assert review(result).height == is_flagged
    assert result.decisions["state"].item() == ("overtaken" if is_flagged else "in_force")


@pytest.mark.parametrize(
    ("repair", "is_flagged"),
    [
        ({"kind": "replaced"}, False),
        ({"kind": "repaired", "mechanism": "thinning"}, False),
        ({"kind": "repaired", "cml_id": "1"}, False),
        ({"kind": "repaired", "cml_id": "2"}, True),
        ({"kind": "repaired", "mechanism": "ssc"}, True),
        ({"kind": "recoated"}, True),
        ({"kind": "temporary_repair", "expires": date(2027, 6, 1)}, False),
    ],
)
def test_which_repairs_end_an_area(repair, is_flagged):
    thin = WIDE | {"date": date(2025, 1, 1), "cml_id": "1"}
    done = {"component_id": "A", "date": date(2026, 1, 1)} | repair
    readings = cmls(15.8, 15.8, day=date(2024, 1, 1))
    result = assessed(DRUM, thin_areas=[thin], readings=readings, repairs=[done])
    assert result.pof["ffs_required"][0] == is_flagged


def test_a_grid_that_misses_the_thinnest_point_gives_no_profile():
    result = assessed(DRUM, thin_areas=[WIDE], thin_area_readings=grid([[15] * 3] * 3, 50))
    assert result.fitness["method"].to_list() == ["local"]
    assert result.findings.filter(code="inconsistent", column="min_thickness_mm").height == 1


def test_a_study_by_dnv_alone_has_it_too():
    options = Options(driver="none", methods=("dnv_g101",))
    result = assessed(DRUM | {"product_service_code": "PL"}, options=options, thin_areas=[WIDE])
    assert governing(result)["mawp_reduced_mpa"] == pytest.approx(1.1739, rel=5e-4)
    assert result.pof["ffs_required"][0]


def assert_no_better(worse, before):
    assert ORDER.index(worse["verdict"]) <= ORDER.index(before["verdict"])
    assert worse["remaining_life_years"] <= before["remaining_life_years"] + 1e-6
    if worse["verdict"] == before["verdict"] == "rerate":
        assert worse["mawp_reduced_mpa"] <= before["mawp_reduced_mpa"] + 1e-9


NEWS = {
    "min_thickness_mm": 0.85,
    "width_mm": 3.0,
    "corrosion_rate_mm_y": 2.0,
    "discontinuity_distance_mm": 0.1,
    "groove_radius_mm": 0.1,
    "design_pressure_mpa": 1.2,
    "allowable_stress_mpa": 0.8,
}


@given(
    st.sampled_from(["CYL", "ELL", "SPH"]),
    st.tuples(st.floats(4, 14), st.floats(20, 900), st.floats(20, 900)),
    st.sampled_from(["internal", "external"]),
)
def test_bad_news_of_an_area_never_helps(geometry, sizes, side):
    """One component for each piece of news, beside one with none."""
    part = BY_RATE | {"geometry": geometry}
    thin = area(*sizes, 15, loss_side=side, corrosion_rate_mm_y=0.2, groove_radius_mm=30.0)
    thin["discontinuity_distance_mm"] = 1000.0
    changes = {"none": 1.0} | NEWS
    if geometry != "CYL" or sizes[2] <= 2 * sizes[1]:  # a longer area may escape the rule on width
        changes["length_mm"] = 1.5

    def changed(row, name):
        own = {name: row[name] * changes[name]} if name in row else {}
        return row | own | {"component_id": name}

    register = pl.DataFrame([changed(part, name) for name in changes]).drop("future_loss_mm")
    areas = pl.DataFrame([changed(thin, name) for name in changes])
    options = Options(driver="none")
    rows = assess(register, thin_areas=areas, as_of=DAY, options=options, outlook=True).fitness
    results = rows.rows_by_key("component_id", named=True, unique=True)
    for name in changes:
        assert_no_better(results[name], results["none"])


@given(st.lists(st.floats(8, 16), min_size=12, max_size=12), st.integers(0, 11), st.floats(0.1, 3))
def test_a_thinner_point_of_a_grid_or_a_thinner_cml_never_helps(walls, place, loss):
    thinner = [wall - loss * (index == place) for index, wall in enumerate(walls)]
    results = []
    for own in (thinner, walls):
        points = grid([own[:4], own[4:8], own[8:]], 60)
        tables = {"thin_areas": [area(around=15)], "thin_area_readings": points}
        results.append(assessed(DRUM, readings=cmls(*own), **tables).fitness)
    for worse, before in zip(*(rows.iter_rows(named=True) for rows in results), strict=True):
        assert_no_better(worse, before)


@pytest.mark.parametrize(
    "news",
    [
        {"area_id": "2"},
        {"length_mm": 250.0},
        {"discontinuity_distance_mm": 5.0},
        {"groove_radius_mm": 1.0},
    ],
)
def test_a_least_wall_does_not_cover_an_area_that_is_new_or_has_spread(news):
    surveys = [WIDE | {"date": date(2025, 1, 1)}, WIDE | news]
    taken = decision(date(2025, 2, 1), t_min_mm=5.0)
    assert assessed(DRUM, thin_areas=surveys, decisions=[taken]).pof["ffs_required"][0]


def test_thinner_surroundings_or_a_later_grid_reopen_a_review():
    first = WIDE | {"date": date(2025, 1, 1)}
    taken = [decision(date(2025, 2, 1))]
    thinner = [first, WIDE | {"surrounding_thickness_mm": 7.0}]
    assert assessed(DRUM, thin_areas=thinner, decisions=taken).pof["ffs_required"][0]
    later = [point | {"date": DAY} for point in grid([[15, 15], [15, 2]], 60)]
    result = assessed(DRUM, thin_areas=[first], thin_area_readings=later, decisions=taken)
    assert result.pof["ffs_required"][0]


def test_an_area_thins_at_least_as_fast_as_its_surveys_show():
    slow = BY_RATE | {"corrosion_rate_mm_y": 0.02}
    surveys = [FIT | {"date": DAY - timedelta(1461), "min_thickness_mm": 12.0}, FIT]
    assert governing(assessed(slow, thin_areas=surveys))["rate_mm_y"] == pytest.approx(1.5)
    assert assessed(slow, thin_areas=[FIT]).findings.filter(code="ffs_low_rate").height == 1


def test_no_record_of_one_survey_hides_a_worse_one():
    twins = [area(9.0, 40, 40, 15), area(9.1, 1500, 40, 15)]
    assert governing(assessed(DRUM, thin_areas=twins))["length_mm"] == 1500
    named = area(14.5, 40, 40, 15, cml_id="1")
    assert governing(assessed(DRUM, thin_areas=[named], readings=cmls(5)))["verdict"] == "fails"
    points = grid([[2, 15], [15, 15]], 60)
    points = [point | {"date": DAY - timedelta(point["axial_mm"] == 0)} for point in points]
    result = assessed(DRUM, thin_areas=[area()], thin_area_readings=points)
    assert governing(result)["min_thickness_mm"] == 2
    small = grid([[9, 15], [15, 15]], 40)
    result = assessed(DRUM, thin_areas=[area(9, 2000, 40, 15)], thin_area_readings=small)
    assert result.fitness["method"].to_list() == ["local"]
