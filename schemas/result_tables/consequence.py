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
    number("damage_area_m2", "Equipment damaged by fire or explosion (4.8)", "m2"),
    number("flammable_injury_area_m2", "People injured by them (4.8)", "m2"),
    number("toxic_area_m2", "People injured by the toxic (4.9)", "m2"),
    number("nonflammable_area_m2", "People injured by steam, acid or caustic (4.10)", "m2"),
)

CONSEQUENCE = result_table(
    "consequence",
    "One row for each component with a fluid. Areas and costs are weighted over the four holes by "
    "their gffs. What could not be computed is null.",
    COMPONENT,
    text("representative_fluid", "The fluid that was modelled (4.1)"),
    text("stored_phase", "Picks the rate equation (4.1)"),
    text("release_phase", "Picks the area constants (4.1)"),
    text("toxic_fluid", "The toxic that was modelled (4.9)"),
    number("toxic_pct", "Its share of the stream, by mass (4.9)", "%"),
    number("pressure_mpa", "Pressure behind the release (4.3)", "MPa"),
    number("heat_capacity_ratio", "k of the gas (4.1)"),
    number("component_mass_kg", "Fluid in the component (4.4)", "kg"),
    number("inventory_mass_kg", "Fluid that can reach the hole; null for no limit (4.4)", "kg"),
    number("autoignition_share", "Weight of the constants for autoignition (4.8)"),
    number("mitigation_share", "Cut in the flammable areas (4.8)"),
    *_AREAS,
    number("injury_area_m2", "The largest of the three injury areas (4.11)", "m2"),
    COF_AREA,
    COF_INJURIES,
    number("conductivity_m_day", "Of the soil under a tank, in m/day (Part 5, 4)"),
    number("flow_m3_day", "Leak through a tank's bottom, in m3/day (Part 5, 4)"),
    number("leak_m3", "What it loses until the leak is found (Part 5, 4)", "m3"),
    number("groundwater_share", "Share of that which reaches groundwater (Part 5, 4)"),
    number("spilt_m3", "Liquid to be cleaned up (4.12)", "m3"),
    number("outage_days", "For the component and its surroundings (4.12)", "days"),
    number("cost_component", "Repair of the component (4.12)"),
    number("cost_surroundings", "Damage area x equipment_cost_per_m2 (4.12)"),
    number("cost_production", "Outage x production_cost_per_day (4.12)"),
    number("cost_injury", "Injuries x injury_cost (4.12)"),
    number("cost_environment", "Clean-up (4.12)"),
    COF_FINANCIAL,
    *COF_SOURCES,
)

STREAMS = result_table(
    "streams",
    "One row for each stream (Annex 3.A). One that could not be computed has only its id.",
    text("stream_id", "The stream"),
    text("representative_fluid", "The fluid of Level 1 that stands for it"),
    text("fluid_basis", "listed, hydrogen or boiling_point"),
    number("boiling_point_c", "Mean by mole of what burns (Eq. 3.A.1)", "C"),
    number("molar_mass_kg_kmol", "Of the whole stream", "kg/kmol"),
    number("liquid_density_kg_m3", "Of the whole stream, with volumes added", "kg/m3"),
    number("autoignition_temperature_c", "Mean by mole of what burns", "C"),
    number("flammable_pct", "Share that burns, by mass", "%"),
)

RELEASES = result_table(
    "releases",
    "One row for each hole of a component whose consequence was computed. A tank bottom has two.",
    COMPONENT,
    text("hole", "small, medium, large or rupture"),
    number("diameter_mm", "At most the component's bore (4.2)", "mm"),
    number("rate_kg_s", "W, the rate through the hole (4.3)", "kg/s"),
    number("mass_kg", "Mass released (4.7)", "kg"),
    text("release_type", "continuous or instantaneous (4.5)"),
    *_AREAS,
    number("reduced_rate_kg_s", "W, less the credit for detection and isolation (4.7)", "kg/s"),
    number("available_mass_kg", "The most that can escape (4.4)", "kg"),
    number("duration_s", "Seconds for which a toxic is released (4.9)"),
)
