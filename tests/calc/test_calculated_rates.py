import polars as pl
import pytest
from pytest import approx

from support.calc import CASES, found, one, steps, total

SCREENS = {
    "hcl": {"hcl_present": True},
    "h2s_h2": {"hydrogen_present": True},
    "hf": {"hf_present": True},
    "alkaline_sour_water": {"h2s_ppm": 1000.0, "ph": 9.0},
    "acid_sour_water": {"h2s_ppm": 1000.0},
    "oxidation": {"oxygen_present": True},
    "tank_bottom": {"component_type": "TANKBOTTOM"},
}
CHECKS = pl.read_csv(CASES / "rates.csv").rows()
HOT_OIL = {
    "operating_temperature_c": 330.0,
    "sulfur_pct": 1.0,
    "tan_mg_koh_g": 0.5,
    "velocity_m_s": 5.0,
}  # 1.0125 mm/y


def rate_of(mechanism, **columns):
    return one(**columns).corrosion_rates.filter(mechanism=mechanism).row(0, named=True)


@pytest.mark.parametrize(("mechanism", "material", "temperature", "inputs", "rate"), CHECKS)
def test_check_values_of_api581_engine(mechanism, material, temperature, inputs, rate):
    columns = SCREENS.get(mechanism, {}) | dict(pair.split("=") for pair in (inputs or "").split())
    assert rate_of(
        mechanism, material=material, operating_temperature_c=float(temperature), **columns
    )["rate_mm_y"] == approx(rate, rel=1e-4)


def test_there_are_31_check_values():
    assert len(CHECKS) == 31


@pytest.mark.parametrize(("strength", "rate"), [(85.0, 0.61426), (95.0, 0.10583)])
def test_hf_on_carbon_steel_by_hand(strength, rate):
    assert rate_of(
        "hf", hf_present=True, hf_pct=strength, operating_temperature_c=45.0, velocity_m_s=1.0
    )["rate_mm_y"] == approx(rate, rel=1e-4)


def test_the_largest_rate_feeds_thinning_with_its_type_and_monitoring_row():
    result = one(
        **HOT_OIL,
        corrosion_rate_mm_y=None,
        soil_type="sand",
        monitoring="coupons",
        cui_df=1e5,
        external_type="local",
    )
    row = steps(result, "thinning")
    assert row["rate_source"] == "calculated"
    assert row["rate_mm_y"] == approx(1.0125, rel=1e-4)
    assert row["f_om"] == 2
    assert result.corrosion_rates.select("mechanism", "in_use").rows() == [
        ("sulfidic", True),
        ("soil_side", False),
    ]
    assert total(result)["df_total"] == 1e5  # soil side is local, so the two do not add


def test_a_rate_that_does_not_govern_is_listed_and_can_raise_a_finding():
    result = one(**HOT_OIL)
    assert steps(result, "thinning")["rate_mm_y"] == 0.1
    assert result.corrosion_rates.height == 1
    assert found(result, code="higher_rate", column="calculated_rate_mm_y").height == 1
    assert steps(one(**HOT_OIL, rate_basis="calculated"), "thinning")["rate_source"] == "calculated"


def test_cladding_has_its_own_calculated_rate():
    given = {"operating_temperature_c": 450.0, "h2s_mol_pct": 0.9, "hydrogen_present": True}
    row = steps(one(**given, cladding_thickness_mm=1.0, cladding_material="ss347"), "thinning")
    assert row["cladding_life_years"] == approx(1 / 0.10008, rel=1e-4)


def test_a_blank_takes_the_worst_cell_and_is_a_guess_only_if_that_rate_is_used():
    unknown = HOT_OIL | {"tan_mg_koh_g": None}
    assert rate_of("sulfidic", **unknown)["rate_mm_y"] == approx(
        rate_of("sulfidic", **HOT_OIL | {"tan_mg_koh_g": 4.0})["rate_mm_y"]
    )
    assert total(one(**unknown))["status"] == "ok"
    assert found(one(**unknown, corrosion_rate_mm_y=None), severity="assumed")[
        "column"
    ].to_list() == ["tan_mg_koh_g"]


@pytest.mark.parametrize(
    ("columns", "code"),
    [
        (HOT_OIL | {"material": "titanium"}, "not_covered"),
        ({"h2so4_pct": 40.0}, "not_covered"),
        ({"h2s_ppm": 5000.0, "ph": 9.0, "h2s_partial_pressure_kpa": 100.0}, "no_usable_rate"),
    ],
)
def test_no_table_never_becomes_a_rate_of_zero(columns, code):
    result = one(**columns, corrosion_rate_mm_y=None)
    assert total(result)["status"] == "rejected"
    assert found(result, code=code).height > 0
    assert result.corrosion_rates.height == 1


@pytest.mark.parametrize(
    ("columns", "code"),
    [
        (HOT_OIL | {"sulfur_pct": 5.0}, "outside_table"),
        (HOT_OIL | {"material": "c_mo05"}, "borrowed_table"),
        ({"oxygen_present": True, "operating_temperature_c": 900.0}, "outside_table"),
        (
            {"co2_mol_pct": 50.0, "operating_pressure_mpa": 5.0, "shear_stress_pa": 150.0},
            "doubtful_equation",
        ),
    ],
)
def test_doubtful_rates_say_so(columns, code):
    assert found(one(**columns), code=code).height


@pytest.mark.parametrize(
    ("columns", "mechanisms"),
    [
        ({"h2s_ppm": 100.0, "ph": 4.4}, ["hcl"]),
        ({"h2s_ppm": 100.0, "ph": 7.0, "chloride_ppm": 50.0}, ["hcl"]),
        ({"h2s_ppm": 100.0, "ph": 7.0, "chloride_ppm": 49.0}, ["acid_sour_water"]),
        ({"co2_mol_pct": 2.0, "material": "ss316"}, []),
        (
            {"co2_mol_pct": 2.0, "operating_pressure_mpa": 5.0, "gas_water_pct": 0.001},
            [],
        ),  # its dew point is 49 F
        ({"co2_mol_pct": 2.0, "operating_pressure_mpa": 5.0, "gas_water_pct": 1.0}, ["co2"]),
        (
            {
                "co2_mol_pct": 2.0,
                "liquid_hydrocarbon_present": True,
                "water_cut_pct": 5.0,
                "velocity_m_s": 2.0,
            },
            [],
        ),
        (HOT_OIL | {"operating_temperature_c": (400 - 32) / 1.8}, []),
    ],
)
def test_screening(columns, mechanisms):
    assert one(**columns).corrosion_rates["mechanism"].to_list() == mechanisms
