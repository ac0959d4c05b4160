"""The factors of API RP 581 Part 2, Annex 2.B, at each side of their edges, worked by hand.

Each case stands on a cell of its table, in the annex's own units, so that one factor shows alone.
"""

import math

import pytest
from pytest import approx

from rbi_calc import assess
from support.calc import AS_OF, PIPE, frame

MM_Y_PER_MPY = 0.0254
MPA_PER_PSI = 0.006894757


def heat(fahrenheit):
    return {"operating_temperature_c": (fahrenheit - 32) / 1.8}


def speed(ft_s):
    return {"velocity_m_s": ft_s * 0.3048}


def h2s(psia):
    return {"h2s_partial_pressure_kpa": psia * MPA_PER_PSI * 1000}


def seawater_mpy(ft_s):
    return 5.1885 + 3.7293 * ft_s - 0.21181 * ft_s**2 + 0.02439 * ft_s**2.5


def co2_mpy(shear_pa, factor=7.18):
    """2.B.13 at 60 C and 2 bar of CO2. The table's factor is 7.18 at pH 5."""
    fugacity_bar = 2 * 10 ** (2 * (0.0031 - 1.4 / 333))
    mm_y = factor * fugacity_bar**0.62 * (shear_pa / 19) ** (0.146 + 0.0324 * fugacity_bar)
    return mm_y / MM_Y_PER_MPY


def co2_by_water_mpy(a, b, c):
    ph = a + b * math.log10(140) - c * math.log10(0.2 / MPA_PER_PSI)
    return co2_mpy(19, factor=12.83 + (11.86 - 12.83) * (ph - 3.5) / 0.5)


DEW_POINT_F = 10 ** (2.0866 + 0.2088 * math.log10(0.001) + 0.2242 * math.log10(4 / MPA_PER_PSI))
BASES = {
    "alkaline_sour_water": {"h2s_ppm": 100_000.0, "ph": 9.0, **speed(10), **h2s(50)},
    "acid_sour_water": {
        "h2s_ppm": 100.0,
        "ph": 4.75,
        "chloride_ppm": 10.0,
        "oxygen_ppb": 10.0,
        **heat(125),
        **speed(1),
    },
    # At 105 F, pHs = 9.3 + 0.1 + 1.7 - 2.0 - 2.4 = 6.7, and F_T is 1.1.
    "cooling_water": {
        "cooling_water": "open",
        "ph": 7.0,
        "chloride_ppm": 100.0,
        "tds_ppm": 400.0,
        "calcium_hardness_ppm": 250.0,
        "alkalinity_ppm": 250.0,
        **heat(105),
        **speed(5),
    },
    "amine": {
        "amine_type": "mea",
        "amine_pct": 20.0,
        "acid_gas_loading_mol_mol": 0.25,
        "hsas_pct": 1.0,
        **heat(190),
        **speed(1),
    },
    "sulfidic": {"sulfur_pct": 0.2, "tan_mg_koh_g": 0.3, **heat(600), **speed(10)},
    "soil_side": {"soil_type": "clay", "soil_cp": "none", **heat(70)},
    "co2": {
        "co2_mol_pct": 5.0,
        "operating_pressure_mpa": 4 - 0.101325,
        "ph": 5.0,
        "shear_stress_pa": 19.0,
        **heat(140),
    },
    "tank_bottom": {
        "component_type": "TANKBOTTOM",
        "tank_pad": "concrete",
        "tank_drainage": "drains",
        "tank_product": "dry",
        "t_min_mm": 3.0,
        **heat(70),
    },
}
ONCE_THROUGH = {"cooling_water": "once_through"}
TREATED = {"cooling_water_treated": True}
LEAN = {"acid_gas_loading_mol_mol": 0.05}
RATES_MPY = {
    "alkaline_sour_water": [
        ({}, 45),  # NH4HS is 1.5 x 10 %
        ({"nh3_ppm": 25_000.0}, 13),  # 3 x 2.5 %, halfway between 6 and 20 mpy
        ({"nh3_ppm": 25_000.0, "h2s_ppm": 20_000.0}, 4),  # 1.5 x 2 %
        (h2s(40), 45 * (1 - 10 / 25)),
        (h2s(49.5), 45 * (1 - 0.5 / 25)),
        (h2s(50.5), 45 * (1 + 0.5 / 40)),
        ({"h2s_partial_pressure_kpa": None}, 45),
    ],
    "acid_sour_water": [
        ({"oxygen_ppb": 50.0}, 3),
        ({"oxygen_ppb": 50.5}, 3 * 2),
        (speed(5.5), 3),
        (speed(6.5), 3 * (0.25 * 6.5 - 0.5)),
        (speed(20), 3 * 4.5),
        (speed(20.5), 3 * 5),
        ({"material": "ss316", **speed(25)}, 2),
    ],
    "cooling_water": [
        ({"ph": 7.39}, 6 * 1.1),  # a Ryznar index of 6.01
        ({"ph": 7.4}, 2 * 1.1),  # and of 6, at which it scales
        ({"ph": 7.5, "tds_ppm": 400.5}, 6 * 1.1),
        ({"ph": 7.5, **speed(8)}, 2 * 1.1),
        ({"ph": 7.5, **speed(8.5)}, 6 * 1.1 * 1.125),
        (speed(1), 6 * 1.1 * 2),
        (speed(25), 6 * 1.1 * 4),
        (heat(200), 2 * 2.9),
        ({"cooling_water": "closed", **heat(200)}, 2 * 4.2),
        (ONCE_THROUGH | {"chloride_ppm": 999.5}, (17 - 2 * 0.5 / 250) * 1.1),
        (ONCE_THROUGH | {"chloride_ppm": 1000.0}, seawater_mpy(5)),
        ({"chloride_ppm": 1000.0}, 17 * 1.1),
        (TREATED, 3),
        (TREATED | {"chloride_ppm": None}, 3),
        (TREATED | ONCE_THROUGH | {"chloride_ppm": None}, seawater_mpy(5)),  # it may be salt
        (TREATED | {"thinning_type": "local"}, 15),
        ({"material": "ss316"}, 0.5),
    ],
    "amine": [
        (speed(5), 2),
        (speed(5.5), 6),
        (LEAN | speed(20), 1),
        (LEAN | speed(20.5), 3),
        ({"acid_gas_loading_mol_mol": 0.1, **speed(10)}, 3),
        ({"hsas_pct": 2.0}, 2),
        ({"hsas_pct": 2.1}, 4),
        ({"hsas_pct": 3.9}, 4),
        ({"hsas_pct": 4.0}, 8),
        ({"amine_pct": 20.5}, 2 * 1.5),
        ({"amine_pct": 25.0}, 2 * 1.5),
        ({"amine_pct": 25.5}, 2 * 2),
        ({"amine_type": "dea", "amine_pct": 30.0}, 2),
        ({"amine_type": "dea", "amine_pct": 30.5}, 2 * 1.2),
        ({"amine_type": "dea", "amine_pct": 40.0}, 2 * 1.2),
        ({"amine_type": "dea", "amine_pct": 40.5}, 2 * 1.5),
        ({"amine_type": "mdea", "hsas_pct": 0.049}, 2),
        ({"amine_type": "mdea", "hsas_pct": 0.05}, 4),
        ({"amine_type": "mdea", "hsas_pct": 0.4}, 4),
        ({"amine_type": "mdea", "hsas_pct": 0.41}, 8),
    ],
    "sulfidic": [
        (speed(99.5), 15),
        (speed(100), 15 * 5),
        (heat(400), None),
        (heat(400.5), 1),
        (heat(750), 50),
        (heat(750.5), 60),
    ],
    "soil_side": [
        ({"soil_type": "sand"}, 1),
        ({"soil_type": "silt"}, 5),
        ({"soil_resistivity_ohm_m": 4.9}, 15),
        ({"soil_resistivity_ohm_m": 5.0}, 12.5),
        ({"soil_resistivity_ohm_m": 10.0}, 12.5),
        ({"soil_resistivity_ohm_m": 10.1}, 10),
        ({"soil_resistivity_ohm_m": 20.0}, 10),
        ({"soil_resistivity_ohm_m": 20.1}, 8.3),
        ({"soil_resistivity_ohm_m": 100.0}, 8.3),
        ({"soil_resistivity_ohm_m": 100.1}, 6),
        (heat(119.5), 10),
        (heat(120), 20),
        (heat(220), 20),
        (heat(220.5), 10),
        ({"soil_cp": "stray_current"}, 100),
        ({"soil_cp": "partial"}, 8),
        ({"soil_cp": "instant_off"}, 0.5),
        ({"soil_coating": "coal_tar_enamel", "soil_coating_age_years": 20.0}, 10),
        ({"soil_coating": "coal_tar_enamel", "soil_coating_age_years": 20.5}, 12),
    ],
    "co2": [
        ({"shear_stress_pa": 0.0}, co2_mpy(1)),
        ({"shear_stress_pa": 200.0}, co2_mpy(150)),
        ({"glycol_pct": 50.0, "inhibitor_efficiency_pct": 20.0}, co2_mpy(19) * 0.5**1.6),
        ({"glycol_pct": 99.0}, co2_mpy(19) * 0.008),
        ({"ph": None, "co2_water_type": "condensate"}, co2_by_water_mpy(2.8686, 0.7931, 0.57)),
        ({"ph": None, "co2_water_type": "iron_saturated"}, co2_by_water_mpy(2.5907, 0.8668, 0.49)),
        ({"ph": None, "co2_water_type": "saline"}, co2_by_water_mpy(2.7137, 0.8002, 0.57)),
    ],
    "tank_bottom": [  # 5 mpy from the soil and 2 from the product
        (heat(75), 7),
        (heat(75.5), 7 * 1.1),
        (heat(150), 7 * 1.1),
        (heat(150.5), 7 * 1.3),
        (heat(200), 7 * 1.3),
        (heat(200.5), 7 * 1.4),
        (heat(250), 7 * 1.4),
        (heat(250.5), 7),
        ({"soil_resistivity_ohm_m": 101.0}, 5 * 0.66 + 2),
        ({"soil_resistivity_ohm_m": 1.0, "tank_bottom_type": "rpb_not_api650"}, 5 * 1.4 + 2),
        ({"tank_steam_coil": True, "tank_water_draw": True}, 5 + 2 * 1.15 * 0.7),
        ({"tank_product_side_type": "local"}, 5),
    ],
}
BLANK_CHEMISTRY = dict.fromkeys(("ph", "tds_ppm", "calcium_hardness_ppm", "alkalinity_ppm"))
GAS = {"ph": None, "gas_water_pct": 0.1}
OIL = BASES["co2"] | {"liquid_hydrocarbon_present": True, "velocity_m_s": 1.1}
OTHERS = {
    "little water": OIL | {"water_cut_pct": 19.9},
    "more water": OIL | {"water_cut_pct": 20.0},
    "slow oil": OIL | {"water_cut_pct": 19.9, "velocity_m_s": 1.0},
    "unknown cut": OIL,
    "slow, unknown cut": OIL | {"velocity_m_s": 1.0},
    "no oil": OIL | {"liquid_hydrocarbon_present": None},
    "fresh": BASES["cooling_water"] | BLANK_CHEMISTRY,
    "treated": BASES["cooling_water"] | BLANK_CHEMISTRY | TREATED,
    "salt": BASES["cooling_water"] | BLANK_CHEMISTRY | {"cooling_water": "seawater"},
    "alloy": BASES["cooling_water"] | BLANK_CHEMISTRY | {"material": "alloy_400"},
    "wet gas": BASES["co2"] | GAS | heat(DEW_POINT_F + 9.9),
    "dry gas": BASES["co2"] | GAS | heat(DEW_POINT_F + 10.1),
}
CASES = {
    f"{mechanism} {number}": (mechanism, BASES[mechanism] | columns, mpy)
    for mechanism, cases in RATES_MPY.items()
    for number, (columns, mpy) in enumerate(cases)
}


@pytest.fixture(scope="module")
def result():
    parts = {name: columns for name, (_, columns, _) in CASES.items()} | OTHERS
    rows = [PIPE | columns | {"component_id": name} for name, columns in parts.items()]
    return assess(frame(rows), as_of=AS_OF)


def rates_mpy(result, name, mechanism):
    rows = result.corrosion_rates.filter(component_id=name, mechanism=mechanism)
    return (rows["rate_mm_y"] / MM_Y_PER_MPY).to_list()


@pytest.mark.parametrize("name", CASES)
def test_the_rate(result, name):
    mechanism, _, mpy = CASES[name]
    expected = [] if mpy is None else [mpy]
    assert rates_mpy(result, name, mechanism) == approx(expected, rel=1e-4)


def test_a_gas_is_wet_up_to_ten_degrees_over_its_dew_point(result):
    assert len(rates_mpy(result, "wet gas", "co2")) == 1
    assert rates_mpy(result, "dry gas", "co2") == []


@pytest.mark.parametrize(
    ("name", "is_needed"), [("fresh", True), ("treated", False), ("salt", False), ("alloy", False)]
)
def test_only_steel_in_untreated_fresh_water_needs_its_chemistry(result, name, is_needed):
    named = result.findings.filter(component_id=name)["column"]
    assert ("alkalinity_ppm" in named) is is_needed


@pytest.mark.parametrize(
    ("name", "count"), [("little water", 0), ("more water", 1), ("slow oil", 1), ("unknown cut", 1)]
)
def test_fast_oil_with_little_water_keeps_co2_off_the_wall(result, name, count):
    assert len(rates_mpy(result, name, "co2")) == count


def test_a_blank_water_cut_is_named_only_where_it_decides(result):
    named = result.findings.filter(column="water_cut_pct")
    assert named["component_id"].to_list() == ["unknown cut"]
