"""What a component holds: its fluid, phase and mass (Part 3, 4.1 and 4.4)."""

import math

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
NEEDS = (
    *(column.name for column in declared.FLUID),
    *("component_type", "geometry", "head_axis_ratio", "thickness_mm"),
    *("inside_diameter_mm", "outside_diameter_mm", "diameter_mm"),
    *("operating_temperature_c", "operating_pressure_mpa", "design_pressure_mpa"),
    *("component_mass_kg", "volume_m3", "length_m", "liquid_volume_pct", "inventory_group"),
)
_OWN_OR_TABLES = ("liquid_density_kg_m3", "molar_mass_kg_kmol", "autoignition_temperature_c")
_LONG_SHAPES = ("CYL", "ELB", "NOZ", "CON")
# What stands in where nothing gives a mass. The rest of the plant feeds a leak for three minutes
# besides (4.4), so the result seldom depends much on these.
ASSUMED_PIPE_M = 100
ASSUMED_DIAMETERS = 4
ASSUMED_MASS_KG = 10_000


def of_fluid(name: str) -> pl.Expr:
    """A column of the table of fluids, whose rows are in the order of the fluid's words."""
    return pl.lit(table("part3/fluids")[name]).gather(pl.col(FLUID).to_physical())


def _volume(length_m: pl.Expr) -> pl.Expr:
    bore = pl.col("bore_mm") * 1e-3
    shape = or_default("geometry")
    cube = math.pi * bore * bore * bore
    return (
        pl.when(shape.is_in(_LONG_SHAPES))
        .then(math.pi / 4 * bore * bore * length_m)
        .when(shape == "ELL")
        .then(cube / (12 * or_default("head_axis_ratio")))
        .otherwise(
            cube * shape.replace_strict({"SPH": 1 / 6, "HEM": 1 / 12, "TOR": 1 / 24}, default=None)
        )
    )


def with_contents(components: pl.DataFrame) -> pl.DataFrame:
    """Add the properties that every step shares, and `own_mass_kg`, null where it is not known.

    `mass_by_assumed_length_kg` and `assumed_mass_kg` are what then stands in.
    """
    fluid = pl.col(FLUID)
    is_gas = pl.col("is_stored_gas")
    steam = pl.lit("steam", COMPONENTS.columns[FLUID].dtype)
    is_tank = pl.col("component_type").is_in(TANK_BOTTOMS + TANK_COURSES)
    stored = pl.coalesce(pl.col("stored_phase").cast(pl.String), of_fluid("default_stored_phase"))
    usual_share = [
        factor("component_type", mapping("part3/components", f"{service}_service_liquid_pct"))
        for service in ("gas", "liquid")
    ]
    liquid = 0.01 * pl.coalesce(
        "liquid_volume_pct", pl.when(is_gas).then(usual_share[0]).otherwise(usual_share[1])
    )
    absolute_pa = (pl.col("pressure_mpa") + ATMOSPHERE_MPA) * 1e6
    vapour = absolute_pa * pl.col("molar_mass_kg_kmol") / (GAS_CONSTANT * pl.col("temperature_k"))
    density = liquid * pl.col("liquid_density_kg_m3") + (1 - liquid) * vapour
    length_m = pl.col("length_m").replace(0, None)
    assumed_length_m = (
        pl.when(pl.col("component_type").is_in(PIPES))
        .then(ASSUMED_PIPE_M)
        .otherwise(ASSUMED_DIAMETERS * 1e-3 * pl.col("bore_mm"))
    )
    return (
        components.with_columns(
            is_tank=is_tank,
            is_stored_gas=~is_tank
            & (fluid != "acid_caustic")
            & ((fluid == "steam") | (stored == "gas")),
            temperature_k=pl.col("operating_temperature_c") + 273.15,
            pressure_mpa=pl.coalesce("operating_pressure_mpa", "design_pressure_mpa").clip(
                LEAST_PRESSURE_MPA
            ),
            bore_mm=pl.coalesce(
                "inside_diameter_mm",
                pl.col("outside_diameter_mm") - 2 * pl.col("thickness_mm"),
                "diameter_mm",
            ),
        )
        .with_columns(
            pl.when(is_gas & (fluid == "water")).then(steam).otherwise(fluid).alias(FLUID)
        )
        .with_columns(
            *(pl.coalesce(name, of_fluid(name)).cast(pl.Float64) for name in _OWN_OR_TABLES),
            own_volume_m3=pl.coalesce(pl.col("volume_m3").replace(0, None), _volume(length_m)),
            release_phase=either(
                ~is_gas & (of_fluid("ambient_phase") == "liquid"), "liquid", "gas"
            ),
        )
        .with_columns(
            own_mass_kg=settled(
                pl.coalesce("component_mass_kg", pl.col("own_volume_m3") * density)
            ),
            mass_by_assumed_length_kg=settled(_volume(assumed_length_m) * density),
        )
        .with_columns(
            assumed_mass_kg=pl.col("mass_by_assumed_length_kg").fill_null(ASSUMED_MASS_KG)
        )
    )


def others_in_group(components: pl.DataFrame) -> pl.DataFrame:
    """For each member of an inventory group, the mass of the rest. It needs the whole register."""
    members = with_contents(components.filter(given("inventory_group"), ~pl.col(RETIRED)))
    mass = pl.col("own_mass_kg")
    unknown = blank("own_mass_kg") | pl.col("is_tank") | pl.col(REJECTED)
    groups = members.sort("own_mass_kg").group_by("inventory_group")
    totals = groups.agg(total=pl.when(unknown.any()).then(math.inf).otherwise(mass.sum()))
    others = (settled(pl.col("total")) - mass.fill_null(0)).clip(0)
    return members.join(totals, on="inventory_group").select(KEY, others.alias(OTHERS_IN_GROUP))
