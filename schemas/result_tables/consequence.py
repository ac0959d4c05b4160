"""The consequence of failure. Clauses are those of API RP 581 Part 3, or of Part 5 for tanks."""

from rbi_calc.inputs.column import number, text
from rbi_schemas.result_tables.shared import (
    COF_AREA,
    COF_FINANCIAL,
    COF_INJURIES,
    COF_SOURCES,
    COMPONENT,
    result_table,
)

_AREAS = (
    number("damage_area_m2", "Area in which fire or explosion damages equipment (4.8)", "m2"),
    number(
        "flammable_injury_area_m2", "Area in which fire or explosion injures people (4.8)", "m2"
    ),
    number("toxic_area_m2", "Area in which the toxic substance injures people (4.9)", "m2"),
    number(
        "nonflammable_area_m2", "Area in which steam, acid or caustic injures people (4.10)", "m2"
    ),
)

CONSEQUENCE = result_table(
    "consequence",
    "One row for each component with a fluid. Areas and costs are weighted over the four holes by "
    "their gffs. What could not be computed is null.",
    COMPONENT,
    text("representative_fluid", "The fluid that was modelled (4.1)"),
    text(
        "stored_phase", "Phase inside the component, which selects the release rate equation (4.1)"
    ),
    text("release_phase", "Phase after release, which selects the constants for the areas (4.1)"),
    text("toxic_fluid", "The toxic substance that was modelled (4.9)"),
    number("toxic_pct", "Share of the toxic substance in the stream, by mass (4.9)", "%"),
    number("pressure_mpa", "Pressure that drives the release (4.3)", "MPa"),
    number("heat_capacity_ratio", "Ratio of the specific heats of the gas, k (4.1)"),
    number("component_mass_kg", "Mass of fluid in the component (4.4)", "kg"),
    number(
        "inventory_mass_kg", "Mass of fluid that can reach the hole. Null for no limit (4.4)", "kg"
    ),
    number("autoignition_share", "Weight given to the constants for likely autoignition (4.8)"),
    number("mitigation_share", "Share by which mitigation reduces the flammable areas (4.8)"),
    *_AREAS,
    number("injury_area_m2", "The largest of the three injury areas (4.11)", "m2"),
    COF_AREA,
    COF_INJURIES,
    number(
        "conductivity_m_day",
        "Hydraulic conductivity of the soil under a tank, in m/day (Part 5, 4)",
    ),
    number("flow_m3_day", "Leak rate through a tank's bottom, in m3/day (Part 5, 4)"),
    number("leak_m3", "Volume that the tank loses until the leak is found (Part 5, 4)", "m3"),
    number("groundwater_share", "Share of the leaked volume that reaches groundwater (Part 5, 4)"),
    number("spilt_m3", "Volume of liquid to be cleaned up (4.12)", "m3"),
    number("outage_days", "Outage to repair the component and its surroundings (4.12)", "days"),
    number("cost_component", "Cost of repairing the component (4.12)"),
    number(
        "cost_surroundings", "Cost of other equipment: damage area x equipment_cost_per_m2 (4.12)"
    ),
    number("cost_production", "Cost of lost production: outage x production_cost_per_day (4.12)"),
    number("cost_injury", "Cost of injuries: injuries x injury_cost (4.12)"),
    number("cost_environment", "Cost of the clean-up (4.12)"),
    COF_FINANCIAL,
    *COF_SOURCES,
)

STREAMS = result_table(
    "streams",
    "One row for each stream (Annex 3.A). One that could not be computed has only its id.",
    text("stream_id", "The stream"),
    text("representative_fluid", "The Level 1 fluid that represents the stream"),
    text("fluid_basis", "How the fluid was chosen: listed, hydrogen or boiling_point"),
    number(
        "boiling_point_c",
        "Mean boiling point of the flammable constituents, by mole (Eq. 3.A.1)",
        "C",
    ),
    number("molar_mass_kg_kmol", "Molar mass of the whole stream", "kg/kmol"),
    number(
        "liquid_density_kg_m3",
        "Liquid density of the whole stream, from the sum of the constituents' volumes",
        "kg/m3",
    ),
    number(
        "autoignition_temperature_c",
        "Mean autoignition temperature of the flammable constituents, by mole",
        "C",
    ),
    number("flammable_pct", "Flammable share of the stream, by mass", "%"),
)

RELEASES = result_table(
    "releases",
    "One row for each hole of a component whose consequence was computed. A tank bottom has two.",
    COMPONENT,
    text("hole", "Hole size: small, medium, large or rupture"),
    number("diameter_mm", "Diameter of the hole, at most the component's bore (4.2)", "mm"),
    number("rate_kg_s", "W, the release rate through the hole (4.3)", "kg/s"),
    number("mass_kg", "Mass released (4.7)", "kg"),
    text("release_type", "Type of release: continuous or instantaneous (4.5)"),
    *_AREAS,
    number(
        "reduced_rate_kg_s",
        "Release rate after the credit for detection and isolation (4.7)",
        "kg/s",
    ),
    number("available_mass_kg", "Largest mass that can escape (4.4)", "kg"),
    number("duration_s", "Duration of a toxic release, in seconds (4.9)"),
)
