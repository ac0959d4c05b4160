"""What a component holds: its fluid, phase and mass (Part 3, 4.1 and 4.4)."""

import math
from functools import cache

import polars as pl

from rbi_calc.expressions import ATMOSPHERE_MPA, KEY, blank, either, factor, given, settled
from rbi_calc.inputs import consequence_columns as declared
from rbi_calc.inputs.defaults import or_default
from rbi_calc.inputs.linking import REJECTED, RETIRED
from rbi_calc.inputs.tables import COMPONENTS
from rbi_calc.inputs.vocabulary import PIPES, TANK_BOTTOMS, TANK_COURSES
from rbi_calc.lookup.tables import mapping, table

GAS_CONSTANT = 8314.46  # J/kmol K
LEAST_PRESSURE_MPA = 0.01  # the equations release nothing at zero or in a vacuum
OTHERS_IN_GROUP = "_others_in_group_kg"  # infinite where a member's mass is not known
FLUID = "representative_fluid"
FLUID_NAMES = COMPONENTS.columns[FLUID].choices  # `fluid_number` is the place among these
NEEDS = (
    *(column.name for column in declared.FLUID),
    "component_type",
    "geometry",
    "head_axis_ratio",
    "thickness_mm",
    "inside_diameter_mm",
    "outside_diameter_mm",
    "diameter_mm",
    "operating_temperature_c",
    "operating_pressure_mpa",
    "design_pressure_mpa",
    "component_mass_kg",
    "volume_m3",
    "length_m",
    "liquid_volume_pct",
    "inventory_group",
)
_KELVIN_AT_0_C = 273.15
# A component may give these itself; otherwise they come from the table of fluids.
_FLUID_PROPERTIES = ("liquid_density_kg_m3", "molar_mass_kg_kmol", "autoignition_temperature_c")
_LONG_SHAPES = ("CYL", "ELB", "NOZ", "CON")
_SHARE_OF_PI_D_CUBED = {"SPH": 1 / 6, "HEM": 1 / 12, "TOR": 1 / 24}
# What stands in where nothing gives a mass. The rest of the plant feeds a leak for three minutes
# besides (4.4), so the result seldom depends much on these.
ASSUMED_PIPE_M = 100
ASSUMED_DIAMETERS = 4
ASSUMED_MASS_KG = 10_000


@cache
def of_fluid(name: str) -> pl.Expr:
    """Return the fluid's value in this column of the table of fluids (4.1)."""
    # The table's rows are in the order of the words of `FLUID`.
    return pl.lit(table("part3/fluids")[name]).gather(pl.col(FLUID).to_physical())


def _volume_m3(length_m: pl.Expr) -> pl.Expr:
    """Return the volume by the part's shape and bore; null for a flat part. This is rbi's own."""
    bore_m = pl.col("bore_mm") * 1e-3
    shape = or_default("geometry")
    pi_d_cubed = math.pi * bore_m * bore_m * bore_m
    return (
        pl.when(shape.is_in(_LONG_SHAPES))
        .then(math.pi / 4 * bore_m * bore_m * length_m)
        .when(shape == "ELL")
        .then(pi_d_cubed / (12 * or_default("head_axis_ratio")))
        .otherwise(pi_d_cubed * shape.replace_strict(_SHARE_OF_PI_D_CUBED, default=None))
    )


def _mean_density_kg_m3() -> pl.Expr:
    """Return L x the liquid's density + (1 - L) x P M / (R T), where L is the share of liquid."""

    def usual_pct(service: str) -> pl.Expr:
        by_type = mapping("part3/components", f"{service}_service_liquid_pct")
        return factor("component_type", by_type)

    usual = pl.when("is_stored_gas").then(usual_pct("gas")).otherwise(usual_pct("liquid"))
    liquid_share = 0.01 * pl.coalesce("liquid_volume_pct", usual)
    absolute_pa = (pl.col("pressure_mpa") + ATMOSPHERE_MPA) * 1e6
    vapour = absolute_pa * pl.col("molar_mass_kg_kmol") / (GAS_CONSTANT * pl.col("temperature_k"))
    return liquid_share * pl.col("liquid_density_kg_m3") + (1 - liquid_share) * vapour


@cache
def _stored_state() -> dict[str, pl.Expr]:
    """Return the phase, temperature, gauge pressure and bore that a release starts from."""
    fluid = pl.col(FLUID)
    is_tank = pl.col("component_type").is_in(TANK_BOTTOMS + TANK_COURSES)
    phase = pl.coalesce(pl.col("stored_phase").cast(pl.String), of_fluid("default_stored_phase"))
    is_always_liquid = is_tank | (fluid == "acid_caustic")
    is_gas = ~is_always_liquid & ((fluid == "steam") | (phase == "gas"))
    steam = pl.lit("steam", COMPONENTS.columns[FLUID].dtype)
    pressure_mpa = pl.coalesce("operating_pressure_mpa", "design_pressure_mpa")
    bore_by_wall_mm = pl.col("outside_diameter_mm") - 2 * pl.col("thickness_mm")
    return {
        "is_tank": is_tank,
        "is_stored_gas": is_gas,
        FLUID: pl.when(is_gas & (fluid == "water")).then(steam).otherwise(fluid),
        "temperature_k": pl.col("operating_temperature_c") + _KELVIN_AT_0_C,
        "pressure_mpa": pressure_mpa.clip(LEAST_PRESSURE_MPA),
        "bore_mm": pl.coalesce("inside_diameter_mm", bore_by_wall_mm, "diameter_mm"),
    }


@cache
def _properties() -> dict[str, pl.Expr]:
    """Return the fluid's properties, its phase in the open (4.1), and the part's volume."""
    stays_liquid = ~pl.col("is_stored_gas") & (of_fluid("ambient_phase") == "liquid")
    length_m = pl.col("length_m").replace(0, None)
    return {
        **{name: pl.coalesce(name, of_fluid(name)).cast(pl.Float64) for name in _FLUID_PROPERTIES},
        "own_volume_m3": pl.coalesce(pl.col("volume_m3").replace(0, None), _volume_m3(length_m)),
        "release_phase": either(stays_liquid, "liquid", "gas"),
    }


@cache
def _masses() -> dict[str, pl.Expr]:
    """Return the mass in the part (4.4), and what it would be at an assumed length."""
    density = _mean_density_kg_m3()
    assumed_length_m = (
        pl.when(pl.col("component_type").is_in(PIPES))
        .then(ASSUMED_PIPE_M)
        .otherwise(ASSUMED_DIAMETERS * 1e-3 * pl.col("bore_mm"))
    )
    return {
        "own_mass_kg": settled(pl.coalesce("component_mass_kg", pl.col("own_volume_m3") * density)),
        "mass_by_assumed_length_kg": settled(_volume_m3(assumed_length_m) * density),
    }


def with_contents(components: pl.DataFrame) -> pl.DataFrame:
    """Add the state and the properties of the fluid, and its mass. Takes `NEEDS`.

    `own_mass_kg` is null where it is not known. `mass_by_assumed_length_kg` then stands in, or
    else `ASSUMED_MASS_KG`.
    """
    return (
        components.with_columns(**_stored_state())
        .with_columns(**_properties())
        .with_columns(**_masses())
    )


def others_in_group(components: pl.DataFrame) -> pl.DataFrame:
    """Return `KEY` and, for each member of an inventory group, the mass in kg of the rest (4.4).

    It needs the whole register.
    """
    members = with_contents(components.filter(given("inventory_group"), ~pl.col(RETIRED)))
    mass_kg = pl.col("own_mass_kg")
    is_unknown = blank("own_mass_kg") | pl.col("is_tank") | pl.col(REJECTED)
    groups = members.sort("own_mass_kg").group_by("inventory_group")
    totals = groups.agg(total=pl.when(is_unknown.any()).then(math.inf).otherwise(mass_kg.sum()))
    others_kg = (settled(pl.col("total")) - mass_kg.fill_null(0)).clip(0)
    return members.join(totals, on="inventory_group").select(KEY, others_kg.alias(OTHERS_IN_GROUP))
