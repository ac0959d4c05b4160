"""`components`: thinning, linings and external damage. See thinning.md and external.md."""

from columns.effects import (
    Adds,
    Appears,
    Becomes,
    Case,
    Falls,
    Scales,
    step,
    susceptibility,
    thinning,
    total,
)
from columns.plants import BARE_PIPE, INSULATED_PIPE, MEASURED_PIPE, PIPE, TANK_BOTTOM
from support.calc import ago

EXPOSED_YEARS = thinning("exposed_years")
EXTERNAL_RATE = step("external_corrosion", "rate_mm_y")
CUI_RATE = step("cui", "rate_mm_y")

MONITORED_PIPE = PIPE.having(monitoring="probes", thinning_mechanism="hcl")
CLAD_PIPE = PIPE.having(cladding_thickness_mm=2.0, cladding_rate_mm_y=0.25)
CLAD_IN_HOT_OIL = PIPE.having(
    cladding_thickness_mm=2.0,
    operating_temperature_c=410.0,
    sulfur_pct=1.5,
    tan_mg_koh_g=0.1,
    velocity_m_s=5.0,
)
# Acid brick lasts 10 years (Table 4.7).
LINED_PIPE = PIPE.having(liner_type="acid_brick", liner_condition="good")
RELINED_PIPE = LINED_PIPE.plus("readings", date=ago(4), thickness_mm=10.0)
COATED_PIPE = BARE_PIPE.having(coating_quality="medium")
HOT_INSULATED_STAINLESS = INSULATED_PIPE.having(material="ss304", operating_temperature_c=80.0)
# Eq. 2.2 takes the larger of two local losses. If either is general, Eq. 2.3 adds them.
LOSS_ON_BOTH_SIDES = BARE_PIPE.having(
    thinning_df=30.0, external_corrosion_df=20.0, thinning_type="local", external_type="local"
)

THINNING = {
    "corrosion_rate_mm_y": Case(
        0.3, PIPE, Becomes(thinning("a_rt"), 6 / 10, was=2 / 10), otherwise=0.1
    ),
    "rate_basis": Case("assigned", MEASURED_PIPE, Becomes(thinning("rate_mm_y"), 0.1, was=0.2)),
    "rate_confidence": Case("high", PIPE, Becomes(thinning("posterior_1"), 0.8, was=0.5)),
    "thinning_type": Case("local", LOSS_ON_BOTH_SIDES, Becomes(total("df_total"), 30, was=30 + 20)),
    "thinning_mechanism": Case("hcl", MONITORED_PIPE, Scales(thinning(), 1 / 10)),
    "monitoring": Case("coupons", MONITORED_PIPE, Scales(thinning(), 1 / 2)),
    "injection_point": Case(True, PIPE, Scales(thinning(), 3)),
    "injection_point_inspected": Case(
        True, PIPE.having(injection_point=True), Scales(thinning(), 1 / 3)
    ),
    "deadleg": Case(True, PIPE, Scales(thinning(), 3)),
    "deadleg_inspected": Case(True, PIPE.having(deadleg=True), Scales(thinning(), 1 / 3)),
}

CLADDING_AND_LINER = {
    "cladding_thickness_mm": Case(2.0, CLAD_PIPE, Becomes(EXPOSED_YEARS, 20 - 2 / 0.25, was=20)),
    "cladding_rate_mm_y": Case(0.5, CLAD_PIPE, Becomes(EXPOSED_YEARS, 20 - 2 / 0.5, was=20)),
    "cladding_material": Case(
        "cr9", CLAD_IN_HOT_OIL, Becomes(EXPOSED_YEARS, 20 - 2 / 0.381, was=20)
    ),
    "liner_type": Case("acid_brick", LINED_PIPE, Becomes(EXPOSED_YEARS, 20 - 10, was=20)),
    # On the day of the reading, this liner is 8 years old, and the first would be worn out.
    "liner_date": Case(ago(12), RELINED_PIPE, Becomes(EXPOSED_YEARS, 4 - 2, was=4)),
    "liner_condition": Case(
        "average", LINED_PIPE, Becomes(EXPOSED_YEARS, 20 - 10 / 2, was=20 - 10 / 10)
    ),
    "liner_life_years": Case(16.0, LINED_PIPE, Becomes(EXPOSED_YEARS, 20 - 16, was=20 - 10)),
    # As printed, Eq. 2.12 cuts the life of a monitored liner to a tenth.
    "liner_monitored": Case(True, LINED_PIPE, Scales(thinning("protection_life_years"), 0.1)),
}

EXTERNAL = {
    "driver": Case("mild", PIPE, Falls(EXTERNAL_RATE)),
    "insulated": Case(True, BARE_PIPE, Appears(step("cui"))),
    "insulation_type": Case("cellular_glass", INSULATED_PIPE, Scales(CUI_RATE, 0.75 / 1.25)),
    "insulation_astm_c1617": Case(
        True,
        INSULATED_PIPE.having(insulation_type="calcium_silicate"),
        Scales(CUI_RATE, 0.75 / 1.25),
    ),
    "insulation_condition": Case("below_average", INSULATED_PIPE, Scales(CUI_RATE, 1.25)),
    "complexity": Case("below_average", INSULATED_PIPE, Scales(CUI_RATE, 0.75)),
    "chloride_free_insulation": Case(
        True, HOT_INSULATED_STAINLESS, Becomes(susceptibility("cui_clscc"), "medium", was="high")
    ),
    "water_trap": Case(True, BARE_PIPE, Scales(EXTERNAL_RATE, 2)),
    "interface": Case(True, BARE_PIPE, Scales(EXTERNAL_RATE, 2)),
    "coating_quality": Case(
        "high", BARE_PIPE, Becomes(step("external_corrosion", "exposed_years"), 20 - 15, was=20)
    ),
    "coating_date": Case(
        ago(4), COATED_PIPE, Becomes(step("external_corrosion", "protected_years"), 4, was=5)
    ),
    "coating_life_years": Case(
        12.0, COATED_PIPE, Becomes(step("external_corrosion", "exposed_years"), 20 - 12, was=20 - 5)
    ),
    "external_rate_mm_y": Case(0.33, BARE_PIPE, Becomes(EXTERNAL_RATE, 0.33)),
    "external_rate_confidence": Case(
        "medium",
        BARE_PIPE.having(external_rate_mm_y=0.1),
        Becomes(step("external_corrosion", "posterior_1"), 0.7, was=0.5),
    ),
    "external_type": Case("local", LOSS_ON_BOTH_SIDES, Becomes(total("df_total"), 30, was=30 + 20)),
}

TANK_DAMAGE_FACTOR = {
    "release_barrier": Case(
        True,
        TANK_BOTTOM.having(corrosion_allowance_mm=1.5),
        Adds(thinning("reference_thickness_mm"), 1.27 - 2.54),
    ),
    "tank_riveted": Case(True, TANK_BOTTOM, Scales(thinning(), 10)),
    "api653_maintained": Case(True, TANK_BOTTOM, Scales(thinning(), 1 / 5)),
    "settlement": Case("exceeds", TANK_BOTTOM, Scales(thinning(), 2 / 1.5)),
}

COMPONENTS = THINNING | CLADDING_AND_LINER | EXTERNAL | TANK_DAMAGE_FACTOR
