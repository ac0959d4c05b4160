"""Our releases and areas against the peer's, hole by hole, where the editions agree."""

import random
from collections.abc import Iterator
from typing import Any

import polars as pl
from api581.api import level1

from benchmarks.sample import AS_OF, cases
from rbi_calc import assess
from rbi_calc.lookup.tables import mapping

TOLERANCE = 2e-3  # the peer's unit constants are rounded
# Ours, the peer's name for it, and how it is stored. None needs a constant that is not printed.
_FLUIDS = (
    ("c1_c2", "C1-C2", "gas"),
    ("c3_c4", "C3-C4", "liquid"),
    ("h2", "H2", "gas"),
    ("c6_c8", "C6-C8", "liquid"),
    ("c9_c12", "C9-C12", "liquid"),
    ("c13_c16", "C13-C16", "liquid"),
    ("c17_c25", "C17-C25", "liquid"),
)
_CLASSES = ("AA", "AB", "AC", "BB", "BC", "CC")  # the standard has no reduction for the others
_ZERO_C_IN_KELVIN = 273.15
_ATMOSPHERE_PA = 101_325
_STANDARD_HOLES_MM = (6.4, 25, 102)
_INSTANTANEOUS_FROM_KG_S = 25.2
_LONGEST_RUPTURE_S = 3600.0
_TABULATED_DURATIONS_S = (300, 600, 1200, 2400, 3600)  # between these, the interpolation is ours


def _register(count: int) -> list[dict[str, Any]]:
    draw = random.Random(581)
    rows = []
    for case in cases(count, varied=False):
        fluid, _, phase = draw.choice(_FLUIDS)
        detection, isolation = tuple(draw.choice(_CLASSES))
        # The 3rd edition calls no release under 4,536 kg instantaneous.
        own = draw.uniform(5000, 40_000)
        rows.append(
            case.register
            | {
                "representative_fluid": fluid,
                "stored_phase": phase,
                "operating_temperature_c": draw.uniform(20, 420),
                "operating_pressure_mpa": draw.uniform(0.02, 4),
                "component_mass_kg": own,
                "inventory_mass_kg": own * draw.uniform(1, 8),
                "detection_class": detection,
                "isolation_class": isolation,
                "toxic_fluid": "h2s",
                "toxic_pct": draw.uniform(0.1, 10),
            }
        )
    return rows


def _figures_by_peer(row: dict[str, Any], hole: dict[str, Any]) -> dict[str, float]:
    """Return the peer's figures for one hole, under the names of our columns.

    It is given the 4th edition's discharge coefficient and longest leak, and our k.
    """
    fluid = row["representative_fluid"]
    kelvin = row["operating_temperature_c"] + _ZERO_C_IN_KELVIN

    def of_fluid(name: str) -> float:
        return float(mapping("part3/fluids", name)[fluid])

    source = {
        "diameter_m": hole["diameter_mm"] / 1000,
        "upstream_pressure_pa_abs": row["operating_pressure_mpa"] * 1e6 + _ATMOSPHERE_PA,
    }
    if row["stored_phase"] == "gas":
        source |= {
            "temperature_k": kelvin,
            "molecular_weight_kg_kmol": of_fluid("molar_mass_kg_kmol"),
            "heat_capacity_ratio": hole["heat_capacity_ratio"],
            "discharge_coefficient": 1.0,
        }
    else:
        source["density_kg_m3"] = of_fluid("liquid_density_kg_m3")
    fire = level1.release_to_flammable(
        level1.ReleaseToFlammableInput(
            source=source,
            operating_temperature_k=kelvin,
            component_mass_kg=row["component_mass_kg"],
            inventory_group_mass_kg=row["inventory_mass_kg"],
            detection=row["detection_class"],
            isolation=row["isolation_class"],
            duration_hole=hole["hole"],
            rupture_maximum_duration_s=_LONGEST_RUPTURE_S if hole["hole"] == "rupture" else None,
            fluid=next(theirs for ours, theirs, _ in _FLUIDS if ours == fluid),
            final_release_phase=hole["release_phase"],
            autoignition_temperature_k=of_fluid("autoignition_temperature_c") + _ZERO_C_IN_KELVIN,
            mitigation_fraction=0.0,
        )
    ).outputs
    figures = {
        "rate_kg_s": fire.theoretical_rate_kg_s,
        "mass_kg": fire.released_mass_kg,
        "damage_area_m2": fire.equipment_area_m2,
        "flammable_injury_area_m2": fire.personnel_area_m2,
    }
    seconds = min(fire.maximum_duration_s, fire.available_mass_kg / fire.theoretical_rate_kg_s)
    if fire.release_type == "instantaneous" or seconds in _TABULATED_DURATIONS_S:
        share = row["toxic_pct"] / 100
        toxic = level1.HfH2sToxicAreaInput(
            fluid="h2s",
            release_type=fire.release_type,
            duration_s=float(seconds),
            toxic_rate_kg_s=share * fire.theoretical_rate_kg_s,
            toxic_mass_kg=share * fire.released_mass_kg,
            nonignition_probability=1.0,
        )
        figures["toxic_area_m2"] = level1.hf_h2s_toxic_area(toxic).outputs.personnel_area_m2
    return figures


def comparisons(count: int) -> Iterator[tuple[str, float, float]]:
    """Yield the name of each figure, our value and the peer's, for that many components."""
    register = {row["component_id"]: row for row in _register(count)}
    result = assess(pl.DataFrame(list(register.values()), infer_schema_length=None), as_of=AS_OF)
    shared = result.consequence.select("component_id", "release_phase", "heat_capacity_ratio")
    for hole in result.releases.join(shared, on="component_id").iter_rows(named=True):
        # The peer refuses a hole that is cut down to a small pipe's bore.
        is_standard = hole["hole"] == "rupture" or hole["diameter_mm"] in _STANDARD_HOLES_MM
        # Close to this rate, rounding would decide the type of the release.
        has_clear_type = abs(hole["rate_kg_s"] / _INSTANTANEOUS_FROM_KG_S - 1) > TOLERANCE
        if is_standard and has_clear_type:
            for name, theirs in _figures_by_peer(register[hole["component_id"]], hole).items():
                yield name, hole[name], theirs
