"""`components`: cracking, hydrogen attack, embrittlement, fatigue and assigned values.

See cracking.md and other-damage.md in docs/method/.
"""

import math

from columns.effects import (
    Adds,
    Appears,
    Becomes,
    Case,
    Falls,
    Goes,
    Rises,
    Scales,
    step,
    susceptibility,
    total,
)
from columns.plants import (
    DRUM,
    PIPE,
    SOUR_PIPE,
    STAINLESS_PIPE,
)
from support.calc import ago

CAUSTIC = PIPE.having(caustic_pct=20.0, operating_temperature_c=40.0)
HOT_CAUSTIC = CAUSTIC.having(operating_temperature_c=90.0)
HYDROFLUORIC = PIPE.having(hf_present=True)
ALKALINE_SOUR = SOUR_PIPE.having(ph=8.0, h2s_ppm=20.0, hardness_hb=220.0)
CHLORIDES = STAINLESS_PIPE.having(water_present=True, ph=7.0, chloride_ppm=50.0)
POLYTHIONIC = STAINLESS_PIPE.having(pta_exposure="shutdown", operating_temperature_c=450.0)
HOT_HYDROGEN = PIPE.having(
    material="cr225_mo1", operating_temperature_c=440.0, h2_partial_pressure_mpa=15.0
)
COLD_DRUM = DRUM.having(thickness_mm=25.4, critical_exposure_temperature_c=-20.0)
# With no other data, its shift is the 83.3 C of steel made after 1988.
TEMPERED = DRUM.having(material="cr225_mo1", operating_temperature_c=450.0, mdmt_c=20.0)
SHIFT = step("temper", "delta_fatt_c")
HOURS_IN_SERVICE = 20 * 365.25 * 24
SHAKING = PIPE.having(shaking="moderate")

CRACKING = {
    "pwht": Case(True, HOT_CAUSTIC, Becomes(susceptibility("caustic"), "none", was="high")),
    "hardness_hb": Case(190.0, HYDROFLUORIC, Becomes(susceptibility("hsc_hf"), "low", was="high")),
    "steel_sulfur_pct": Case(0.005, SOUR_PIPE, Falls(step("hic_h2s"))),
    "product_form": Case(
        "seamless", HYDROFLUORIC, Becomes(susceptibility("hic_hf"), "low", was="high")
    ),
    "heat_treatment": Case(
        "stabilized_after_welding", POLYTHIONIC.having(material="ss321"), Falls(step("pascc"))
    ),
    "heat_traced": Case(True, CAUSTIC, Becomes(susceptibility("caustic"), "high", was="none")),
    "steamed_out": Case(True, CAUSTIC, Becomes(susceptibility("caustic"), "medium", was="none")),
    "hic_monitoring": Case("probes", SOUR_PIPE, Scales(step("hic_h2s"), 1 / 2)),
    "downtime_protection": Case(True, POLYTHIONIC, Falls(step("pascc"))),
    "cyanide_ppm": Case(50.0, ALKALINE_SOUR, Rises(step("ssc"))),
    "carbonate_ppm": Case(500.0, PIPE.having(water_present=True, ph=9.5), Appears(step("acscc"))),
    "deposits": Case(True, CHLORIDES, Becomes(susceptibility("clscc"), "high", was="medium")),
    "caustic_pct": Case(20.0, HOT_CAUSTIC, Becomes(susceptibility("caustic"), "high", was=None)),
    "amine_solution": Case(
        "fresh",
        PIPE.having(amine_type="mea"),
        Becomes(susceptibility("amine"), "none", was="medium"),
    ),
    "pta_exposure": Case("shutdown", POLYTHIONIC, Appears(step("pascc"))),
}

HYDROGEN_ATTACK = {
    "h2_partial_pressure_mpa": Case(15.0, HOT_HYDROGEN, Becomes(step("htha"), 2000, was=None)),
    "htha_damage": Case("observed", HOT_HYDROGEN, Becomes(step("htha"), 5000, was=2000)),
    "htha_curve_temperature_c": Case(480.0, HOT_HYDROGEN, Becomes(step("htha"), 100, was=2000)),
}

TOUGHNESS = {
    "mdmt_c": Case(-29.0, COLD_DRUM, Goes(step("brittle"))),
    "critical_exposure_temperature_c": Case(
        -20.0,
        COLD_DRUM.having(min_yield_strength_mpa=260.0, exemption_curve="B"),
        Becomes(step("brittle"), 273.3, was=None),
    ),
    "min_pressurization_temperature_c": Case(
        10.0, COLD_DRUM, Adds(step("brittle", "delta_t_c"), 30)
    ),
    "exemption_curve": Case("D", COLD_DRUM, Falls(step("brittle"))),
    "min_yield_strength_mpa": Case(
        260.0, COLD_DRUM.having(exemption_curve="B"), Becomes(step("brittle"), 273.3)
    ),
    "reference_temperature_c": Case(-5.0, COLD_DRUM, Becomes(step("brittle", "delta_t_c"), -15)),
    "brittle_service_proven": Case(True, COLD_DRUM, Scales(step("brittle"), 0.01)),
    "delta_fatt_c": Case(40.0, TEMPERED, Becomes(SHIFT, 40, was=83.3)),
    "delta_sce_c": Case(
        10.0, TEMPERED, Becomes(SHIFT, 0.67 * (math.log10(HOURS_IN_SERVICE) - 0.91) * 10)
    ),
    "j_factor": Case(200.0, TEMPERED, Becomes(SHIFT, -77.321 + 0.5757 * 200 - 0.00055147 * 200**2)),
    "x_bar": Case(18.0, TEMPERED.having(material="cr125_mo05"), Becomes(SHIFT, 70.84)),
    "fabrication_year": Case(1975, TEMPERED, Becomes(SHIFT, 166.7, was=83.3)),
    "sigma_pct": Case(
        7.0, STAINLESS_PIPE.having(operating_temperature_c=700.0), Becomes(step("sigma"), 9.571)
    ),
}

# A blank takes the most severe factor.
FATIGUE = {
    "fatigue_failures": Case(2, SHAKING, Scales(step("fatigue"), 500 / 50)),
    "shaking": Case("severe", PIPE.having(fatigue_failures=1), Scales(step("fatigue"), 500 / 50)),
    "shaking_weeks": Case(8.0, SHAKING, Scales(step("fatigue"), 0.2)),
    "cyclic_source": Case("prv_chatter", PIPE.having(shaking="minor"), Scales(step("fatigue"), 25)),
    "fatigue_correction": Case("experience", SHAKING, Scales(step("fatigue"), 0.2 / 2)),
    "fittings_count": Case(3, SHAKING, Scales(step("fatigue"), 0.5 / 2)),
    "pipe_condition": Case("good", SHAKING, Scales(step("fatigue"), 1 / 2)),
    "joint_type": Case("weldolet", SHAKING, Scales(step("fatigue"), 0.2 / 2)),
    "branch_over_nps2": Case(True, SHAKING, Scales(step("fatigue"), 0.02)),
}

# The base DF of a Medium susceptibility with no inspection (Table 2.C.1.3), by its severity index
BASE_DF_OF_MEDIUM = {
    "caustic": 500,
    "amine": 100,
    "ssc": 10,
    "hic_h2s": 10,
    "acscc": 100,
    "pascc": 500,
    "clscc": 500,
    "hsc_hf": 10,
    "hic_hf": 10,
    "other_scc": 500,
    "external_clscc": 10,
    "cui_clscc": 10,
    "htha": 2000,
}
# Under a year old, so that no DF has grown with age
NEW_PIPE = PIPE.having(service_start_date=ago(0.5))
ASSIGNED_SUSCEPTIBILITIES = {
    f"{mechanism}_susceptibility": Case("medium", NEW_PIPE, Becomes(step(mechanism), df, was=None))
    for mechanism, df in BASE_DF_OF_MEDIUM.items()
}

MECHANISMS_OF_TOTAL = {
    "df_thinning": ["thinning"],
    "df_scc": [
        "caustic",
        "amine",
        "ssc",
        "hic_h2s",
        "acscc",
        "pascc",
        "clscc",
        "hsc_hf",
        "hic_hf",
        "other_scc",
    ],
    "df_external": ["external_corrosion", "cui", "external_clscc", "cui_clscc"],
    "df_htha": ["htha"],
    "df_brittle": ["brittle", "temper", "embrittlement_885f", "sigma"],
    "df_fatigue": ["fatigue"],
}
ASSIGNED_DFS = {
    f"{mechanism}_df": Case(777.0, PIPE, Becomes(total(column, governing_mechanism=mechanism), 777))
    for column, mechanisms in MECHANISMS_OF_TOTAL.items()
    for mechanism in mechanisms
}
# Eq. 2.4 takes the smaller of the lining's DF and that of the bare metal.
ASSIGNED_DFS["lining_df"] = Case(
    7.0, PIPE.having(liner_type="glass"), Becomes(total("df_thinning"), 7)
)

COMPONENTS = (
    CRACKING | HYDROGEN_ATTACK | TOUGHNESS | FATIGUE | ASSIGNED_SUSCEPTIBILITIES | ASSIGNED_DFS
)
