"""Inputs that the letter of the method would turn into a low result with nothing said."""

import pytest
from pytest import approx

from rbi_calc import Dnv, InputError
from support.calc import ago, found, hoop_ratio, one, steps, total, wall_loss_df

OFFSHORE = {
    "options": {"methods": ("dnv_g101",)},
    "cof_category": "C",
    "operating_pressure_mpa": 5.0,
    "coating_quality": "none",
    "product_service_code": "PV",
    "water_present": False,
}


@pytest.mark.parametrize("value", [float("nan"), -1, 2])
def test_a_number_other_than_0_or_1_is_no_flag(value):
    with pytest.raises(InputError, match="pwht"):
        one(pwht=value)


@pytest.mark.parametrize(
    "cover",
    [
        {"cladding_thickness_mm": 3.0, "cladding_rate_mm_y": 0.01},
        {"liner_type": "strip", "liner_life_years": 50.0, "liner_condition": "good"},
    ],
)
def test_an_old_protected_reading_does_not_hide_a_thin_new_one(cover):
    result = one(readings=[("A", 16, 10), ("B", 4, 6)], corrosion_rate_mm_y=0.5, **cover)
    assert steps(result, "thinning")["start_cml"] == "B"


def test_a_lining_df_without_a_liner_changes_nothing():
    result = one(corrosion_rate_mm_y=0.3, lining_df=0.0)
    assert total(result)["df_total"] == steps(result, "thinning")["df"] > 1000
    assert found(result, code="unused_value").height == 1


def test_an_atmospheric_tank_course_with_no_liquid_height_is_a_guess():
    result = one(
        component_type="COURSE-1",
        design_pressure_mpa=0.0,
        allowable_stress_mpa=160.0,
        t_structural_mm=2.54,
    )
    assert found(result, severity="assumed", column="t_min_mm").height == 1


def test_a_blank_velocity_does_not_turn_the_sum_into_a_maximum():
    result = one(
        driver="severe",
        external_type="local",
        external_rate_mm_y=0.15,
        amine_type="mdea",
        amine_solution="lean",
        amine_susceptibility="none",
    )
    parts = [steps(result, name)["df"] for name in ("thinning", "external_corrosion")]
    assert total(result)["df_total"] == approx(sum(parts))


def test_the_coldest_temperature_is_no_warmer_than_the_operating_one():
    result = one(mdmt_c=-29.0, operating_temperature_c=-60.0, critical_exposure_temperature_c=10.0)
    assert steps(result, "brittle")["cold_temperature_c"] == -60


@pytest.mark.parametrize(
    ("column", "inputs"),
    [
        ("cracks", {"inspections": [(0, "thinning", "A", {"cracks": "repaired"})]}),
        ("critical_exposure_temperature_c", {"mdmt_c": -29.0, "operating_temperature_c": -60.0}),
        ("operating_pressure_mpa", {"operating_pressure_mpa": 12.0}),
        ("h2s_ppm", {"water_present": True, "h2s_mol_pct": 5.0}),
        ("chloride_ppm", {"material": "ss304", "cooling_water": "seawater"}),
        ("thickness_mm", {"readings": [("A", 0.4, 10), ("A", 0, 6)]}),
        (
            "intermittent_temperature_c",
            {
                "driver": "severe",
                "operating_temperature_c": 200.0,
                "intermittent_temperature_c": -20.0,
            },
        ),
    ],
)
def test_what_no_df_shows_is_a_warning(column, inputs):
    assert found(one(**inputs), severity="warning", column=column).height == 1


@pytest.mark.parametrize(
    ("mechanism", "columns"),
    [
        ("thinning", {"driver": "mild"}),
        ("cui", {"driver": "mild"}),
        ("external_corrosion", {"driver": "mild", "insulated": True}),
        ("external_corrosion", {"driver": "none"}),
        ("external_corrosion", {"driver": "mild", "operating_temperature_c": 300.0}),
        ("external_corrosion", {"driver": "mild", "material": "ss316"}),
    ],
)
def test_an_external_loss_counts_however_it_is_filed_or_screened(mechanism, columns):
    result = one([(0, mechanism, "A", {"external_loss_mm": 8.0})], outlook=True, **columns)
    assert total(result)["df_external"] > 0.999 * wall_loss_df(0, hoop_ratio(2))
    assert result.cmls["last_thickness_mm"].to_list() == [2]


def test_measured_loss_contradicts_an_insignificant_dnv_model():
    assert found(one(readings=[("A", 0, 5.1)], **OFFSHORE), code="measured_loss").height == 1
    assert found(one(readings=[("A", 0, 9.5)], **OFFSHORE), code="measured_loss").is_empty()


def test_a_loss_from_a_poor_inspection_is_a_guess_offshore_too():
    result = one([(0, "external_corrosion", "E", {"external_loss_mm": 0.0})], **OFFSHORE)
    assert found(result, severity="assumed", column="external_loss_mm").height == 1


def test_a_loss_under_insulation_still_counts_once_it_is_dry():
    loss = [(4, "cui", "A", {"external_loss_mm": 8.5})]
    result = one(loss, insulated=True, insulation_dry=True, **OFFSHORE)
    start = result.dnv.filter(mechanism="external_corrosion")["start_thickness_mm", "start_date"]
    assert start.row(0) == (1.5, ago(4))


def test_a_full_vacuum_rating_goes_to_a_specialist():
    options = {"methods": ("dnv_g101",), "dnv": Dnv(co2_model="de_waard")}
    result = one(
        options=options,
        product_service_code="PL",
        co2_mol_pct=2.0,
        design_pressure_mpa=-0.10342,
        corrosion_rate_mm_y=None,
    )
    assert result.dnv.filter(mechanism="co2_local")["pof"].to_list() == [1.0]
