"""Damage does not heal, and what was measured outranks what was assumed."""

import pytest
from pytest import approx

from rbi_calc import Statistic
from support.calc import ago, found, hoop_ratio, one, steps, total, wall_loss_df

HYDROGEN = {"h2_partial_pressure_mpa": 3.0, "operating_temperature_c": None}
SOUR = {"ph": 6.0, "h2s_partial_pressure_kpa": 10.0, "hardness_hb": 250.0}
OUTSIDE = {"driver": "severe", "coating_quality": "none", "insulated": False}


def samples(column, *pairs):
    return [{"component_id": "P-1", "date": ago(years), column: value} for years, value in pairs]


def temperatures(*pairs):
    return samples("operating_temperature_c", *pairs)


def codes(result):
    return set(found(result, severity="warning")["code"])


def test_a_shutdown_sample_does_not_erase_htha_and_the_hot_one_is_named():
    result = one(process=temperatures((8, 400.0), (0, 25.0)), **HYDROGEN)
    assert total(result)["df_htha"] == 5000
    assert found(result, code="earlier_conditions")["table", "row", "value"].rows() == [
        ("process", 1, "400.0")
    ]


@pytest.mark.parametrize(("count", "df"), [(99, 5000), (100, 0)])
def test_in_a_long_series_the_most_extreme_hundredth_is_passed_over(count, df):
    process = temperatures((10, 400.0), *((n / 100, 100.0) for n in range(count - 1)))
    assert total(one(process=process, **HYDROGEN))["df_htha"] == df


def test_a_named_statistic_wins_over_the_record():
    options = {"statistics": {"operating_temperature_c": Statistic()}}
    result = one(process=temperatures((8, 400.0), (0, 25.0)), options=options, **HYDROGEN)
    assert total(result)["df_htha"] == 0


def test_a_register_value_that_samples_overrule_is_not_dropped_unseen():
    result = one(process=temperatures((0, 25.0)), **HYDROGEN | {"operating_temperature_c": 400.0})
    assert "register_overruled" in codes(result)


def test_embrittlement_is_found_in_a_spell_between_the_hottest_and_the_latest():
    process = temperatures((12, 450.0), (8, 700.0), (0, 20.0))
    assert steps(one(process=process, material="cr12"), "embrittlement_885f")["df"] > 0


@pytest.mark.parametrize(("cracks", "applies"), [("none", False), (None, True)])
def test_the_cracking_record_runs_from_the_last_inspection_that_says_none(cracks, applies):
    process = samples("h2s_ppm", (16, 5000.0), (12, 0.0))
    result = one([(8, "ssc", "A", {"cracks": cracks})], process=process, **SOUR)
    assert (steps(result, "ssc") is not None) == applies


def test_one_mild_sample_does_not_excuse_the_years_before_it():
    oil = {"sulfur_pct": 2.0, "tan_mg_koh_g": 0.1, "velocity_m_s": 1.0, "corrosion_rate_mm_y": None}
    hot = steps(one(operating_temperature_c=300.0, **oil), "thinning")["rate_mm_y"]
    result = one(process=temperatures((16, 300.0), (0.05, 240.0)), **oil)
    assert steps(result, "thinning")["rate_mm_y"] == hot
    assert result.corrosion_rates["conditions"][0] == "median"


@pytest.mark.parametrize(("years_cold", "rate"), [(4, 0.127), (1, None)])
def test_a_tenth_of_the_life_mothballed_counts_as_intermittent(years_cold, rate):
    process = temperatures((20, 300.0), (8, 32.0), (8 - years_cold, 300.0))
    row = steps(one(process=process, **OUTSIDE | {"driver": "moderate"}), "external_corrosion")
    assert (row and row["rate_mm_y"]) == rate


@pytest.mark.parametrize(
    ("readings", "columns", "source", "rate"),
    [
        ([("A", 4, 5.55)], {}, "lifetime", 0.2),
        ([("A", 4, 5.55)], {"rate_basis": "assigned"}, "assigned", 0.1),
        ([("A", 4, 5.55)], {"cladding_thickness_mm": 1.0}, "assigned", 0.1),
        ([("A", 8, 5.1), ("A", 0, 4.75)], {}, "lifetime", 0.2),
        (
            [("A", 12, 8), ("A", 8, 5.1), ("A", 0, 4.7)],
            {"service_change_date": ago(8)},
            "measured",
            0.05,
        ),
        (
            [("A", 8, 10), ("A", 4, 9.9), ("A", 0, 9.1)],
            {"rate_basis": "short_term"},
            "short_term",
            0.2,
        ),
        ([("A", 12, 8.3), ("A", 8, 6.7), ("A", 4, 9.9)], {}, "measured", 0.4),
        ([("A", 12, 8.3), ("A", 8, 6.7), ("A", 4, 9.9), ("A", 0, 9.5)], {}, "measured", 0.1),
        ([("A", 8, 9.8), ("A", 4, 6.0), ("A", 0, 9.4)], {}, "measured", 0.05),
    ],
)
def test_the_rate_in_use(readings, columns, source, rate):
    row = steps(one(readings=readings, **columns), "thinning")
    assert row["rate_source"] == source
    assert row["rate_mm_y"] == approx(rate)


def test_a_baseline_on_the_day_of_the_last_old_reading():
    readings = [("A", 8, 9.5), ("A", 4, 8.7), ("A", 4, 9.6, {"reading_kind": "baseline"})]
    result = one(readings=readings, outlook=True)
    assert result.cmls["last_thickness_mm", "life_rate_mm_y", "renewed"].row(0) == (
        9.6,
        approx(0.2),
        True,
    )
    assert "unmarked_jump" not in codes(result)


@pytest.mark.parametrize(("days", "count"), [(180, 1), (181, 0)])
def test_an_inspection_and_its_readings_are_one_campaign(days, count):
    result = one([(4 + days / 365.25, "thinning", "A")], [("A", 4, 9.5)])
    assert steps(result, "thinning")["inspections_a"] == count


def loss(years, mm, **more):
    return (years, "external_corrosion", "A", {"external_loss_mm": mm, **more})


@pytest.mark.parametrize(
    ("inspections", "start", "rate"),
    [
        ([loss(8, 4.8)], 5.2, 0.4),
        ([loss(8, 4.8), loss(4, 1.0)], 5.2, 0.3),
        ([loss(8, 0.5), loss(4, 3.5)], 6.5, 0.75),
        ([loss(8, 4.8), loss(4, None, repaired=True)], 10, 0.4),
        ([loss(8, 4.8, repaired=True), loss(4, 0.6)], 9.4, 0.15),
    ],
)
def test_the_deepest_external_loss_sets_the_start_and_the_rate(inspections, start, rate):
    row = steps(one(inspections, external_rate_mm_y=0.1, **OUTSIDE), "external_corrosion")
    assert row["start_thickness_mm"] == approx(start)
    assert row["rate_mm_y"] == approx(rate)


def test_bare_parts_may_start_from_their_readings():
    result = one(readings=[("A", 4, 9.6)], options={"external_start": "readings"}, **OUTSIDE)
    assert steps(result, "external_corrosion")["start_date"] == ago(4)
    assert "table_against_wall" not in codes(result)


@pytest.mark.parametrize(
    "credit",
    [
        {"liner_type": "glass", "liner_life_years": 50.0, "liner_condition": "good"},
        {"liner_type": "glass", "lining_df": 1.0},
        {"cladding_thickness_mm": 2.0, "cladding_rate_mm_y": 0.0},
        {"monitoring": "probes", "thinning_mechanism": "hcl"},
    ],
)
def test_nothing_inside_protects_a_buried_part_outside(credit):
    soil = {"soil_type": "clay", "soil_cp": "none", "operating_temperature_c": 20.0}
    result = one(corrosion_rate_mm_y=0.01, **soil, **credit)
    assert total(result)["df_thinning"] == approx(wall_loss_df(0.254 * 20 / 10, hoop_ratio(10)))
    assert steps(result, "thinning")["rate_source"] == "calculated"


@pytest.mark.parametrize(("cracks", "is_open", "age"), [(None, True, 20), ("none", False, 4)])
def test_only_so_many_words_clear_unrepaired_cracks(cracks, is_open, age):
    result = one([(8, "ssc", "A", {"cracks": "unrepaired"}), (4, "ssc", "A", {"cracks": cracks})])
    assert total(result)["ffs_required"] == is_open
    assert steps(result, "ssc")["age_years"] == age


HOT_304H = {"material": "ss304h", "operating_temperature_c": 440.0, "sulfur_pct": 1.0}


@pytest.mark.parametrize(
    ("columns", "mechanism", "df"),
    [
        (HOT_304H, "pascc", 5000),
        (HOT_304H | {"pta_exposure": "none"}, "pascc", None),
        ({"other_scc_susceptibility": "low"}, "other_scc", 50 * 20**1.1),
        ({"amine_type": "dea", "amine_solution": "rich", "h2s_mol_pct": 5.0}, "ssc", 100 * 20**1.1),
    ],
)
def test_cracking_that_the_service_implies(columns, mechanism, df):
    row = steps(one(**columns), mechanism)
    assert (row and row["df"]) == (df and approx(df))


STAINLESS = {"material": "ss316"}
MINIMUM = {"t_min_mm": 3.0, "allowable_stress_mpa": 138.0}


@pytest.mark.parametrize(
    ("inputs", "code"),
    [
        ({"readings": [("A", 28, 10), ("A", 24, 8)]}, "higher_rate"),
        ({"readings": [("A", 8, 8.9), ("B", 0, 9.5)]}, "stale_cml"),
        ({"readings": [("A", 0, 8.5), ("B", 0, 9.9)]}, "looks_local"),
        ({"readings": [("A", 8, 9.8), ("A", 4, 6.0), ("A", 0, 9.4)]}, "low_slip"),
        ({"readings": [("A", 4, 6.0), ("A", 0, 9.9)]}, "unmarked_jump"),
        (
            {"readings": [("A", 8, 9.8), ("A", 4, 9.4)], "service_change_date": ago(2)},
            "earlier_service",
        ),
        ({"readings": [("A", 0, 9.8)], **OUTSIDE}, "table_against_wall"),
        ({"inspections": [loss(8, 2.0), loss(4, 1.0)], **OUTSIDE}, "loss_shrank"),
        (
            {"inspections": [loss(0, 4.0)], "readings": [("A", 0, 6.5)], **OUTSIDE, **MINIMUM},
            "both_sides",
        ),
        (MINIMUM | {"t_min_mm": 10.0}, "ffs_required"),
        (MINIMUM, "t_min_too_low"),
        ({"operating_pressure_mpa": -0.1}, "external_pressure"),
        ({"design_temperature_c": 40.0}, "above_design_temperature"),
        ({"operating_temperature_c": 350.0}, "creep_range"),
        ({"operating_temperature_c": -30.0}, "not_evaluated"),
        ({"amine_type": "dea", "amine_solution": "rich"}, "not_evaluated"),
        ({"caustic_pct": 50.0, "pwht": True, "operating_temperature_c": 100.0}, "outside_table"),
        (STAINLESS | {"caustic_pct": 10.0, "operating_temperature_c": 95.0}, "not_covered"),
        (
            STAINLESS | {"driver": "mild", "insulated": True, "operating_temperature_c": 160.0},
            "not_covered",
        ),
        ({"material": "frp"}, "not_covered"),
    ],
)
def test_warnings(inputs, code):
    assert code in codes(one(**inputs)) - codes(one())
