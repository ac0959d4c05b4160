"""Strength at temperature, minimum thickness, CML lives and tanks."""

from datetime import date

import pytest
from pytest import approx

from support.calc import ago, found, one, steps, total

BY_SPEC = dict.fromkeys(("material", "yield_strength_mpa", "tensile_strength_mpa"))
DRUM = {
    "component_type": "DRUM",
    "geometry": "CYL",
    "inside_diameter_mm": 2000.0,
    "design_pressure_mpa": 1.0,
}


def cml(**columns):
    return one(**{"readings": [("A", 0, 9.9)]} | columns, outlook=True).cmls.row(0, named=True)


@pytest.mark.parametrize(
    ("specification", "celsius", "columns", "stress"),
    [
        ("SA-516-70", 40, DRUM, 485 / 3.5),
        ("SA-516-70", 40, DRUM | {"service_start_date": date(1990, 1, 1)}, 485 / 4),
        ("SA-516-70", 340, DRUM, 127.92),
        ("SA-240 316L", 200, DRUM, 107.1),
        ("P265GH", 250, DRUM, 125.33),
        ("SA-106-B", 260, {}, 129.92),
        ("SA-312 TP304", 315.6, {}, 112.09),
    ],
)
def test_a_specification_alone_gives_a_minimum(specification, celsius, columns, stress):
    row = cml(
        **BY_SPEC, **columns, material_spec=specification, design_temperature_c=float(celsius)
    )
    by_hand = 1000 / (stress - 0.6) if columns else 5 * 220 / (2 * (stress + 0.4 * 5))
    assert row["t_required_mm"] == approx(by_hand, rel=1e-3)
    assert row["t_required_basis"] == "estimated_stress"


def test_a_worked_out_minimum_flags_a_wall_but_calls_for_no_assessment():
    result = one(
        readings=[("A", 0, 7.0)], outlook=True, **BY_SPEC, **DRUM, material_spec="SA-516-70"
    )
    assert result.cmls["at_minimum"][0]
    assert total(result)["ffs_required"] is False
    assert steps(result, "thinning")["strength_equation"] == "2.16"


def test_there_is_no_worked_out_stress_in_the_creep_range():
    row = cml(**BY_SPEC, material_spec="SA-106-B", design_temperature_c=350.0)
    assert row["t_required_mm"] is None


def test_only_a_specifications_strength_is_lowered_with_temperature():
    by_spec = one(**BY_SPEC, material_spec="SA-516-70", design_temperature_c=300.0)
    assert steps(by_spec, "thinning")["flow_stress_mpa"] == approx((202.8 + 485) / 2 * 1.1)
    assert steps(one(design_temperature_c=300.0), "thinning")["design_yield_mpa"] == 240


def test_a_flat_part_takes_the_worked_out_stress_into_its_df():
    row = steps(
        one(**BY_SPEC, **DRUM | {"geometry": "PLT"}, material_spec="SA-516-70", t_min_mm=5.0),
        "thinning",
    )
    assert row["strength_ratio"] == approx(485 / 3.5 / (372.5 * 1.1) * 5 / 10)


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"liquid_height_m": 10.0, "specific_gravity": 0.8}, 1078.48 / (138 - 0.6 * 1.07848)),
        ({"geometry": "NOZ", "inside_diameter_mm": None, "outside_diameter_mm": 60.3}, 3.42),
        ({"geometry": "NOZ", "inside_diameter_mm": 120.0, "nps": 5.0}, 6.22),
    ],
)
def test_static_head_and_nozzle_necks(columns, expected):
    assert cml(**DRUM | columns, allowable_stress_mpa=138.0)["t_required_mm"] == approx(expected)


@pytest.mark.parametrize(
    ("readings", "rate", "basis"),
    [
        ([("A", 0, 6)], 0.2, "furnished"),
        ([("A", 0, 9)], 0.1, "component"),
        ([("A", 1, 9.5), ("A", 0, 9.5)], 0.1, "component"),
    ],
)
def test_a_cml_with_no_trend_of_its_own_still_has_a_life(readings, rate, basis):
    row = cml(readings=readings, t_min_mm=5.0)
    assert row["remaining_life_years"] == approx((readings[-1][2] - 5) / rate)
    assert row["life_rate_basis"] == basis


TANK = {"api653_maintained": True, "settlement": "meets"}
BOTTOM = TANK | {
    "component_type": "TANKBOTTOM",
    "t_min_mm": 2.54,
    "corrosion_allowance_mm": 7.46,
    "corrosion_rate_mm_y": 0.25,
}
LINER = {"liner_type": "acid_brick", "liner_life_years": 12.0}


@pytest.mark.parametrize(
    ("inputs", "df"),
    [
        ({"inspections": [(8, "thinning", "A"), (4, "thinning", "D")]}, 211),
        (LINER | {"liner_condition": "good"}, 56),
        (LINER | {"liner_condition": "poor"}, 222),
        (
            LINER
            | {"liner_condition": "good", "monitoring": "probes", "thinning_mechanism": "hcl"},
            56,
        ),
    ],
)
def test_tank_bottoms_by_part_5_table_4_3(inputs, df):
    assert total(one(**BOTTOM | inputs))["df_thinning"] == approx(df)


def test_a_liner_does_nothing_for_a_bottoms_soil_side():
    soil = BOTTOM | {"thinning_mechanism": "soil_side"}
    assert total(one(**soil, **LINER))["df_thinning"] == total(one(**soil))["df_thinning"]


def test_a_course_takes_the_tank_factors():
    course = {
        "component_type": "COURSE-1",
        "yield_strength_mpa": 250.0,
        "tensile_strength_mpa": 400.0,
    }
    course |= {"t_min_mm": 6.0, "allowable_stress_mpa": 171.0, "corrosion_rate_mm_y": 0.05}
    result = one(**course, settlement="meets", tank_riveted=True, service_start_date=ago(20))
    assert total(result)["df_thinning"] == approx(22.798 * 10 * 5, rel=1e-4)


def test_an_edge_earns_nothing_for_a_barrier():
    edge = TANK | {"component_type": "TANKBOTEDGE", "release_barrier": True}
    assert cml(**edge)["t_required_mm"] == 2.54
    assert found(one(**edge), severity="assumed", column="t_min_mm").height == 1
