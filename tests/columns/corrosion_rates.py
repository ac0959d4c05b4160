"""`components`: what the calculated rates depend on. See docs/method/corrosion-rates.md.

A rate given to five figures is a check value from api581-engine 0.1.4.
"""

from columns.effects import Appears, Becomes, Case, Falls, Goes, Rises, Scales, rate, step
from columns.plants import INSULATED_PIPE, PIPE, SOUR_PIPE, TANK_BOTTOM
from support.calc import ago

MM_PER_MIL = 0.0254

BURIED = PIPE.having(soil_type="clay", operating_temperature_c=20.0)
TAPED = BURIED.having(soil_coating="mill_pe_tape", soil_coating_age_years=10.0)
# Every factor is 1, so the soil side loses 5 mpy and the product side 2 mpy.
PLAIN_BOTTOM = TANK_BOTTOM.having(tank_pad="asphalt", tank_drainage="drains", tank_product="dry")
ACID_SOUR_WATER = SOUR_PIPE.having(
    ph=5.5, chloride_ppm=10.0, oxygen_ppb=20.0, velocity_m_s=1.0, operating_temperature_c=60.0
)
ALKALINE_SOUR_WATER = SOUR_PIPE.having(
    ph=9.0, h2s_ppm=50_000.0, velocity_m_s=5.0, h2s_partial_pressure_kpa=500.0
)
AMINE = PIPE.having(
    amine_type="mea",
    amine_pct=23.0,
    acid_gas_loading_mol_mol=0.4,
    hsas_pct=3.0,
    velocity_m_s=2.0,
    operating_temperature_c=110.0,
)
HOT_OIL = PIPE.having(
    operating_temperature_c=330.0, sulfur_pct=1.0, tan_mg_koh_g=0.5, velocity_m_s=5.0
)
HYDROTREATER = PIPE.having(
    material="cr225_mo1", operating_temperature_c=370.0, h2s_mol_pct=0.5, hydrogen_present=True
)
# Its Ryznar index is under 6, so it forms scale. With any of its analysis blank, it is corrosive.
SCALING_WATER = PIPE.having(
    cooling_water="closed",
    ph=8.5,
    tds_ppm=300.0,
    calcium_hardness_ppm=300.0,
    alkalinity_ppm=200.0,
    chloride_ppm=80.0,
    velocity_m_s=1.5,
    operating_temperature_c=60.0,
)
WET_CO2 = PIPE.having(
    water_present=True,
    co2_mol_pct=1.0,
    operating_pressure_mpa=3.0,
    velocity_m_s=3.0,
    operating_temperature_c=45.0,
)
CO2_AT_KNOWN_SHEAR = WET_CO2.having(
    operating_temperature_c=55.0,
    operating_pressure_mpa=5.0,
    co2_mol_pct=2.0,
    ph=4.8,
    shear_stress_pa=30.0,
)
OILY_CO2 = WET_CO2.having(liquid_hydrocarbon_present=True, water_cut_pct=10.0)


def bottom_loses(mpy, was=5 + 2):
    return Becomes(rate("tank_bottom"), mpy * MM_PER_MIL, was=was * MM_PER_MIL)


SOIL_SIDE = {
    "soil_type": Case("clay", BURIED, Becomes(rate("soil_side"), 10 * MM_PER_MIL, was=None)),
    "soil_resistivity_ohm_m": Case(8.0, BURIED, Scales(rate("soil_side"), 1.25)),
    "soil_cp": Case("on_potential", BURIED, Scales(rate("soil_side"), 0.4)),
    "soil_coating": Case("mill_pe_tape", TAPED, Scales(rate("soil_side"), 1.5)),
    "soil_coating_age_years": Case(
        30.0, TAPED.having(service_start_date=ago(12)), Scales(rate("soil_side"), 1.2)
    ),
    "soil_coating_overheated": Case(True, TAPED, Scales(rate("soil_side"), 3)),
    "soil_coating_unmaintained": Case(True, TAPED, Scales(rate("soil_side"), 1.5)),
}

TANK_BOTTOMS = {
    "tank_pad": Case("oil_sand", PLAIN_BOTTOM, bottom_loses(5 * 0.7 + 2, was=5 * 1.5 + 2)),
    "tank_drainage": Case("water_collects", PLAIN_BOTTOM, bottom_loses(5 * 2 + 2, was=5 * 3 + 2)),
    "tank_cp": Case("api651", PLAIN_BOTTOM, bottom_loses(5 * 0.33 + 2)),
    "tank_bottom_type": Case("rpb_not_api650", PLAIN_BOTTOM, bottom_loses(5 * 1.4 + 2)),
    "tank_product": Case("dry", PLAIN_BOTTOM, bottom_loses(5 + 2, was=5 + 2 * 2.5)),
    "tank_steam_coil": Case(True, PLAIN_BOTTOM, bottom_loses(5 + 2 * 1.15)),
    "tank_water_draw": Case(True, PLAIN_BOTTOM, bottom_loses(5 + 2 * 0.7)),
    "tank_product_side_type": Case("local", PLAIN_BOTTOM, bottom_loses(max(5, 2))),
}

CONDITIONS = {
    "operating_temperature_c": Case(60.0, BURIED, Scales(rate("soil_side"), 2), otherwise=20.0),
    "max_temperature_c": Case(
        330.0, HOT_OIL.having(operating_temperature_c=280.0), Becomes(rate("sulfidic"), 1.0125)
    ),
    "intermittent_temperature_c": Case(
        80.0, INSULATED_PIPE.having(operating_temperature_c=250.0), Appears(step("cui"))
    ),
    "operating_pressure_mpa": Case(1.0, CO2_AT_KNOWN_SHEAR, Falls(rate("co2"))),
    "velocity_m_s": Case(5.0, HOT_OIL, Scales(rate("sulfidic"), 1 / 5)),
}

WATER = {
    "water_present": Case(False, ACID_SOUR_WATER, Goes(rate("acid_sour_water"))),
    "ph": Case(5.5, ACID_SOUR_WATER, Becomes(rate("acid_sour_water"), 0.050165)),
    "h2s_ppm": Case(500.0, ACID_SOUR_WATER, Appears(rate("acid_sour_water"))),
    "h2s_partial_pressure_kpa": Case(
        500.0,
        ALKALINE_SOUR_WATER,
        Scales(rate("alkaline_sour_water"), 1 + (500 / 6.894757 - 50) / 40),
    ),
    "chloride_ppm": Case(100.0, ACID_SOUR_WATER, Appears(rate("hcl"))),
    "oxygen_ppb": Case(100.0, ACID_SOUR_WATER, Scales(rate("acid_sour_water"), 2), otherwise=20.0),
    "nh4hs_pct": Case(8.0, ALKALINE_SOUR_WATER, Becomes(rate("alkaline_sour_water"), 0.85294)),
    # It limits the NH4HS to 3 %, where the H2S alone gives 7.5 %.
    "nh3_ppm": Case(10_000.0, ALKALINE_SOUR_WATER, Falls(rate("alkaline_sour_water"))),
}

CHEMICALS = {
    "amine_type": Case("mea", AMINE, Becomes(rate("amine"), 2.4289, was=None)),
    "amine_pct": Case(23.0, AMINE, Scales(rate("amine"), 1.5 / 2)),
    "acid_gas_loading_mol_mol": Case(0.4, AMINE, Rises(rate("amine"))),
    "hsas_pct": Case(1.0, AMINE, Falls(rate("amine"))),
    "hf_present": Case(True, PIPE, Appears(rate("hf"))),
    "hf_pct": Case(
        70.0,
        PIPE.having(material="alloy_400", hf_present=True, operating_temperature_c=60.0),
        Becomes(rate("hf"), 0.1651),
    ),
    "hcl_present": Case(
        True,
        PIPE.having(water_present=True, ph=4.0, operating_temperature_c=60.0),
        Becomes(rate("hcl"), 1.4097, was=None),
    ),
    "h2so4_pct": Case(
        97.0,
        PIPE.having(operating_temperature_c=25.0, velocity_m_s=0.5),
        Becomes(rate("sulfuric_acid"), 0.82224, was=None),
    ),
    "oxygen_present": Case(
        True,
        PIPE.having(operating_temperature_c=600.0),
        Becomes(rate("oxidation"), 0.32258, was=None),
    ),
}

HOT_SERVICE = {
    "sulfur_pct": Case(1.0, HOT_OIL, Becomes(rate("sulfidic"), 1.0125, was=None)),
    "tan_mg_koh_g": Case(0.5, HOT_OIL, Falls(rate("sulfidic"))),
    "h2s_mol_pct": Case(0.5, HYDROTREATER, Becomes(rate("h2s_h2"), 1.4233, was=None)),
    "hydrogen_present": Case(True, HYDROTREATER, Appears(rate("h2s_h2"))),
    "hydrocarbon_type": Case("naphtha", HYDROTREATER, Falls(rate("h2s_h2"))),
}

COOLING_WATER = {
    "cooling_water": Case(
        "closed", SCALING_WATER, Becomes(rate("cooling_water"), 0.098349, was=None)
    ),
    "cooling_water_treated": Case(
        True, SCALING_WATER, Becomes(rate("cooling_water"), 3 * MM_PER_MIL)
    ),
    # At this pH the index passes 6 only with over 400 ppm.
    "tds_ppm": Case(300.0, SCALING_WATER.having(ph=6.95), Falls(rate("cooling_water"))),
    "calcium_hardness_ppm": Case(300.0, SCALING_WATER, Falls(rate("cooling_water"))),
    "alkalinity_ppm": Case(200.0, SCALING_WATER, Falls(rate("cooling_water"))),
}

CARBON_DIOXIDE = {
    "co2_mol_pct": Case(2.0, CO2_AT_KNOWN_SHEAR, Becomes(rate("co2"), 9.2051, was=None)),
    # By the equations of 2.B.13, salt lowers the pH.
    "co2_water_type": Case("saline", WET_CO2, Rises(rate("co2"))),
    "shear_stress_pa": Case(30.0, CO2_AT_KNOWN_SHEAR, Becomes(rate("co2"), 9.2051)),
    # The next three act through the shear stress.
    "density_kg_m3": Case(200.0, WET_CO2, Falls(rate("co2"))),
    "viscosity_cp": Case(10.0, WET_CO2, Rises(rate("co2"))),
    "roughness_mm": Case(1.0, WET_CO2, Rises(rate("co2"))),
    # Oil that flows at over 1 m/s keeps under 20 % of water off the wall.
    "liquid_hydrocarbon_present": Case(True, OILY_CO2, Goes(rate("co2"))),
    "water_cut_pct": Case(10.0, OILY_CO2, Goes(rate("co2"))),
    # It is far above its dew point.
    "gas_water_pct": Case(0.01, WET_CO2.having(water_present=None), Goes(rate("co2"))),
    "glycol_pct": Case(50.0, WET_CO2, Scales(rate("co2"), 0.5**1.6)),
    "inhibitor_efficiency_pct": Case(80.0, WET_CO2, Scales(rate("co2"), 0.2)),
}

COMPONENTS = (
    SOIL_SIDE
    | TANK_BOTTOMS
    | CONDITIONS
    | WATER
    | CHEMICALS
    | HOT_SERVICE
    | COOLING_WATER
    | CARBON_DIOXIDE
)
