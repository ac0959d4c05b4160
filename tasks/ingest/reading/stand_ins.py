"""What stands in for a register's optional cell that cannot be read. It is never the kinder value.

A column that has no cautious value, such as a rate or a design pressure, has a stand-in only for a
pair or an upper limit. Any other unreadable cell in it rejects the item.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from rbi_calc.inputs.column import Column
from rbi_calc.inputs.equipment_columns import WORST
from rbi_calc.inputs.tables import COMPONENTS

AMBIENT_C = 30.0  # for a cell that says only "ambient": a warm day
_AMBIENT = re.compile(r"(?i)\W*(amb(ient)?|atm(os(pheric)?)?|room)\W*(temp\w*)?\W*")
_VACUUM = re.compile(r"(?i)\W*(f\W*v|(full )?vac\w*)\W*")
_BETWEEN = re.compile(r"(?i)\s*(?:/|&|\bto\b|\band\b|(?<=\S)\s*~|(?<=[\db])\s*-\s*(?=\d))\s*")
_AT_MOST = re.compile(r"(?i)^\s*(<=?|≤|up to|less than|max\w*\.?)\s*|\s*\(?max\w*\.?\)?\s*$")
_TAKES_THE_HIGHER = (
    "operating_temperature_c",
    "max_temperature_c",
    "design_temperature_c",
    "operating_pressure_mpa",
    "design_pressure_mpa",
    "t_min_mm",
    "t_structural_mm",
    "corrosion_rate_mm_y",
    "external_rate_mm_y",
    "h2_partial_pressure_mpa",
    "h2s_mol_pct",
    "co2_mol_pct",
    "sulfur_pct",
    "nh4hs_pct",
    "acid_gas_loading_mol_mol",
    "toxic_pct",
    "h2s_ppm",
    "cyanide_ppm",
    "carbonate_ppm",
    "caustic_pct",
    "chloride_ppm",
)
_WORSE_IF_YES = (
    "heat_traced",
    "steamed_out",
    "injection_point",
    "deadleg",
    "insulated",
    "water_trap",
    "interface",
    "water_present",
    "deposits",
    "hf_present",
    "hcl_present",
    "oxygen_present",
    "hydrogen_present",
    "h2s_present",
    "soil_coating_overheated",
    "soil_coating_unmaintained",
    "tank_riveted",
    "tank_steam_coil",
    "tank_water_draw",
    "mic_possible",
    "essential_system",
    "insulation_detail",
)
_WORST_VALUES: dict[str, Any] = dict.fromkeys(_WORSE_IF_YES, True) | {
    "insulation_type": "unknown",
    "insulation_condition": "below_average",
    "complexity": "above_average",
    "driver": "severe",
    "amine_solution": "lean",
    "amine_type": "mea",
    "pta_exposure": "operation",
    "htha_damage": "observed",
    "shaking": "severe",
    "cyclic_source": "reciprocating",
    "soil_type": "clay",
    "settlement": "exceeds",
    "soil_cp": "none",
    "service_severity": "severe",
    "leak_severity": "severe",
    # Each is past the last band of its table.
    "h2s_ppm": 20_000.0,
    "cyanide_ppm": 100.0,
    "carbonate_ppm": 2000.0,
    "caustic_pct": 50.0,
}
# A blank in these earns no credit, or bears on no POF.
_BLANK_IS_CAUTIOUS = (
    "monitoring",
    "hic_monitoring",
    "liner_type",
    "liner_date",
    "liner_life_years",
    "coating_date",
    "coating_life_years",
    "molybdenum_pct",
    "rate_basis",
    "soil_coating",
    "fatigue_correction",
    "glycol_pct",
    "inhibitor_efficiency_pct",
    "operating_pressure_mpa",
    "min_pressurization_temperature_c",
    "cladding_material",
    "h2s_partial_pressure_kpa",
    "cof_area_m2",
    "cof_financial",
    "cof_category",
    "inlet_nps",
    "capacity_kg_s",
    "corrosion_allowance_mm",
)
_OF_THE_CONSEQUENCE = frozenset(
    column.name
    for group in ("Release", "Costs", "Tank spills", "Fluid, for the consequence")
    for column in COMPONENTS.groups[group]
) - {"toxic_fluid"}


@dataclass(frozen=True)
class StandIn:
    """The cautious value that is taken for one unreadable text."""

    value: Any  # None for a blank
    words: str  # completes "assumed ..."
    lower: float | None = None  # of a pair


def stand_in(column: Column, text: str, read: Callable[[str], float | None]) -> StandIn | None:
    """Return what to take for a text that cannot be read. `read` gives a number in SI units."""
    name = column.name
    if name in _TAKES_THE_HIGHER and (highest := _highest(column, text, read)):
        return highest
    if name == "mdmt_c" and (value := read(text.partition("@")[0])) is not None:
        return StandIn(value, f"{value:g} C at any pressure")
    if name.endswith("_susceptibility"):
        return StandIn("high", "high")
    if name in _WORST_VALUES:
        value = _WORST_VALUES[name]
        return StandIn(value, "yes" if value is True else f"{value} {column.unit}".strip())
    has_a_default = column.default is not None and name != "geometry"
    earns_nothing = column.kind == "flag" or column.if_blank in (WORST, "no credit")
    if has_a_default or earns_nothing or name in _BLANK_IS_CAUTIOUS or name in _OF_THE_CONSEQUENCE:
        return StandIn(None, "a blank")
    return None


def _highest(column: Column, text: str, read: Callable[[str], float | None]) -> StandIn | None:
    """Return the top of what a cell such as `AMB / 150`, `9 & FV` or `<60` says."""
    parts = _BETWEEN.split(_AT_MOST.sub("", text))
    values = [
        AMBIENT_C if column.unit == "C" and _AMBIENT.fullmatch(part) else read(part)
        for part in parts
        if not (column.unit == "MPa" and _VACUUM.fullmatch(part))
    ]
    known = [value for value in values if value is not None]
    if not known or len(known) < len(values):
        return None
    if len(parts) > 1:
        return StandIn(max(known), "the highest that it gives", min(known))
    is_ambient = _AMBIENT.fullmatch(text)
    return StandIn(known[0], f"an ambient {AMBIENT_C:g} C" if is_ambient else "its upper limit")
