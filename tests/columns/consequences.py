"""The consequence columns of `components`, and `streams`. See docs/method/consequence.md."""

import math

from columns.effects import (
    Appears,
    Becomes,
    Case,
    Falls,
    Result,
    Rises,
    Scales,
    Stays,
    consequence,
    finding,
    total,
)
from columns.plants import (
    COMPONENT,
    OTHER,
    PIPE,
    STREAM,
    TANK_BOTTOM,
)

GFF = 3.06e-5
PIPE_WITH_DF_100 = PIPE.having(thinning_df=100.0)
PRICES = {
    "equipment_cost_per_m2": 5000.0,
    "production_cost_per_day": 1e5,
    "population_per_m2": 5e-4,
    "injury_cost": 2e6,
    "cleanup_cost_per_m3": 1000.0,
}
# Its check values are from a separate scalar implementation: a damage area of 240.36 m², an injury
# area of 474.49 m², and 4.8609 kg/s through the medium hole.
GAS_LINE = PIPE.having(
    representative_fluid="c1_c2",
    stored_phase="gas",
    operating_temperature_c=40.0,
    operating_pressure_mpa=5.0,
    component_mass_kg=500.0,
    inventory_mass_kg=20_000.0,
    **PRICES,
)
SOUR_GAS_LINE = GAS_LINE.having(toxic_fluid="h2s", toxic_pct=5.0)
OIL_LINE = PIPE.having(
    representative_fluid="c9_c12",
    operating_pressure_mpa=2.0,
    liquid_density_kg_m3=800.0,
    liquid_volume_pct=100.0,
    length_m=20.0,
    **PRICES,
)
OIL_LINE_M3 = math.pi * 0.1**2 * 20
OIL_TANK_BOTTOM = TANK_BOTTOM.having(representative_fluid="c9_c12", **PRICES)
OIL_TANK_SHELL = OIL_TANK_BOTTOM.having(
    component_type="COURSE-1", thickness_mm=20.0, allowable_stress_mpa=160.0
)
MASS = consequence("component_mass_kg")
CLEAN_UP = consequence("cost_environment")


def medium_hole(column):
    return Result("releases", column, hole="medium")


GIVEN = {
    "cof_area_m2": Case(50.0, PIPE_WITH_DF_100, Becomes(total("area_risk"), 100 * GFF * 50)),
    "cof_financial": Case(1e6, PIPE_WITH_DF_100, Becomes(total("financial_risk"), 100 * GFF * 1e6)),
    "cof_category": Case(
        "E", PIPE.having(thinning_df=500.0), Becomes(total("risk_level"), "high", was=None)
    ),
}

FLUID = {
    "representative_fluid": Case(
        "c1_c2", GAS_LINE, Becomes(total("cof_area_m2"), 474.49, was=None)
    ),
    "stream_id": Case(
        "propane", PIPE, Becomes(consequence("representative_fluid"), "c3_c4", was=None)
    ),
    "stored_phase": Case("gas", OIL_LINE, Falls(medium_hole("rate_kg_s"))),
    "liquid_density_kg_m3": Case(900.0, OIL_LINE, Becomes(MASS, 900 * OIL_LINE_M3)),
    # The sonic rate goes with the root of the molar mass, which is 23 for c1_c2.
    "molar_mass_kg_kmol": Case(
        16.0, GAS_LINE, Scales(medium_hole("rate_kg_s"), math.sqrt(16 / 23))
    ),
    "autoignition_temperature_c": Case(
        50.0, OIL_LINE, Becomes(consequence("autoignition_share"), 0.5, was=0)
    ),
    "toxic_fluid": Case("h2s", SOUR_GAS_LINE, Rises(consequence("injury_area_m2"))),
    "toxic_pct": Case(5.0, SOUR_GAS_LINE, Falls(consequence("toxic_area_m2"))),
    "h2s_present": Case(True, GAS_LINE, Appears(finding("toxic_not_modelled"))),
}

RELEASE = {
    "toxic_reduction_pct": Case(50.0, SOUR_GAS_LINE, Falls(consequence("toxic_area_m2"))),
    # A hole can release the component's mass, and three minutes of feed.
    "component_mass_kg": Case(
        500.0, GAS_LINE, Becomes(medium_hole("available_mass_kg"), 500 + 180 * 4.8609)
    ),
    "volume_m3": Case(3.0, OIL_LINE, Becomes(MASS, 800 * 3)),
    "length_m": Case(20.0, OIL_LINE, Scales(MASS, 20 / 100)),
    "liquid_volume_pct": Case(50.0, OIL_LINE, Falls(MASS)),
    "inventory_mass_kg": Case(900.0, GAS_LINE, Becomes(medium_hole("available_mass_kg"), 900)),
    "inventory_group": Case(
        "group#",
        OIL_LINE.twinned(inventory_group="group#"),
        Becomes(
            consequence("inventory_mass_kg", component_id=COMPONENT),
            2 * 800 * OIL_LINE_M3,
            was=None,
        ),
    ),
    "detection_class": Case("A", GAS_LINE, Scales(medium_hole("reduced_rate_kg_s"), 0.9)),
    "isolation_class": Case(
        "A",
        GAS_LINE.having(detection_class="A"),
        Scales(medium_hole("reduced_rate_kg_s"), 0.75 / 0.9),
    ),
    "mitigation": Case("deluge", GAS_LINE, Scales(consequence("damage_area_m2"), 0.8)),
}

COSTS = {
    "equipment_cost_per_m2": Case(
        4000.0, GAS_LINE, Becomes(consequence("cost_surroundings"), 240.36 * 4000, was=None)
    ),
    "production_cost_per_day": Case(
        3e5, GAS_LINE, Scales(consequence("cost_production"), 3), otherwise=1e5
    ),
    "population_per_m2": Case(
        1e-3, GAS_LINE, Becomes(consequence("cof_injuries"), 474.49 * 1e-3, was=None)
    ),
    "injury_cost": Case(
        3e6, GAS_LINE, Becomes(consequence("cost_injury"), 474.49 * 5e-4 * 3e6, was=None)
    ),
    "cleanup_cost_per_m3": Case(2000.0, OIL_LINE, Scales(CLEAN_UP, 2), otherwise=1000.0),
    "material_cost_factor": Case(4.0, GAS_LINE, Scales(consequence("cost_component"), 4)),
    "cost_factor": Case(2.5, GAS_LINE, Scales(consequence("cost_component"), 2.5)),
    # A tank bottom harms no surroundings, so its own repair is the whole outage.
    "outage_factor": Case(3.0, OIL_TANK_BOTTOM, Scales(consequence("outage_days"), 3)),
}

# Blanks send the whole spill into sensitive water, which costs the most.
TANK_SPILLS = {
    "environmental_sensitivity": Case("low", OIL_TANK_SHELL, Falls(CLEAN_UP)),
    "spill_leaves_dike_pct": Case(20.0, OIL_TANK_SHELL, Falls(CLEAN_UP)),
    "spill_onsite_pct": Case(50.0, OIL_TANK_SHELL, Falls(CLEAN_UP)),
    "spill_offsite_pct": Case(50.0, OIL_TANK_SHELL, Falls(CLEAN_UP)),
    "tank_soil": Case("clay", OIL_TANK_BOTTOM, Falls(consequence("leak_m3"))),
    "groundwater_depth_m": Case(
        5.0,
        OIL_TANK_BOTTOM.having(tank_soil="clay"),
        Becomes(consequence("groundwater_share"), 0, was=1),
    ),
    # The manual says that it is not used: a dike limits the pool, but not the areas of its fire.
    "dike_area_m2": Case(10.0, OIL_TANK_SHELL, Stays(total("cof_financial"))),
}

COMPONENTS = GIVEN | FLUID | RELEASE | COSTS | TANK_SPILLS

LINE_OF_STREAM = GAS_LINE.having(representative_fluid=None, stream_id=STREAM)
METHANE = LINE_OF_STREAM.plus("streams", chemical="methane", mol_pct=100.0)
HEXANE = METHANE.changed("streams", chemical="hexane")
SOUR_BY_MASS = LINE_OF_STREAM.plus("streams", chemical="H2S", mass_pct=5.0).plus(
    "streams", chemical="methane", mass_pct=95.0
)
TWO_CUTS = LINE_OF_STREAM.plus(
    "streams", chemical="light cut", mol_pct=50.0, molar_mass_kg_kmol=100.0, boiling_point_c=100.0
).plus(
    "streams", chemical="heavy cut", mol_pct=50.0, molar_mass_kg_kmol=200.0, boiling_point_c=200.0
)


def stream(column):
    return Result("streams", column, stream_id=STREAM)


STREAMS = {
    "stream_id": Case(
        STREAM, TWO_CUTS, Becomes(stream("boiling_point_c"), 150, was=200), otherwise=OTHER
    ),
    "chemical": Case(
        "hydrogen",
        METHANE,
        Becomes(consequence("representative_fluid"), "h2", was="c1_c2"),
        otherwise="methane",
    ),
    "mol_pct": Case(
        12.5,
        TWO_CUTS,
        Becomes(stream("boiling_point_c"), 0.2 * 100 + 0.8 * 200, was=150),
        otherwise=50.0,
    ),
    "mass_pct": Case(
        10.0, SOUR_BY_MASS, Becomes(consequence("toxic_pct"), 100 * 10 / 105, was=5), otherwise=5.0
    ),
    "molar_mass_kg_kmol": Case(20.0, METHANE, Becomes(stream("molar_mass_kg_kmol"), 20, was=16.04)),
    "boiling_point_c": Case(75.0, HEXANE, Becomes(stream("boiling_point_c"), 75)),
    "liquid_density_kg_m3": Case(700.0, HEXANE, Becomes(stream("liquid_density_kg_m3"), 700)),
    "autoignition_temperature_c": Case(
        40.0, METHANE, Becomes(consequence("autoignition_share"), 0.5, was=0)
    ),
    "burns": Case(False, TWO_CUTS, Becomes(stream("flammable_pct"), 100 * 200 / 300, was=100)),
}
