"""The findings on a consequence: what is missing, what was guessed, and what is in doubt."""

from functools import cache

import polars as pl

from rbi_calc.consequence.contents import (
    ASSUMED_DIAMETERS,
    ASSUMED_MASS_KG,
    ASSUMED_PIPE_M,
    FLUID,
    LEAST_PRESSURE_MPA,
    of_fluid,
)
from rbi_calc.consequence.costs import PRICES
from rbi_calc.consequence.exposure import toxic_slots
from rbi_calc.expressions import blank, given, positive, possibly, yes
from rbi_calc.findings import assumed, guess, warning
from rbi_calc.inputs.defaults import or_default
from rbi_calc.inputs.tables import COMPONENTS
from rbi_calc.plant.environment import HAS_HF

MECHANISM = "consequence"  # marks its findings
_TANK = pl.col("is_tank")
_WANTED = blank("given_area_m2") | blank("given_financial")
# Each column without which nothing is computed: when it is missed, and the cure
_NEEDED = {
    "operating_pressure_mpa": (~_TANK & blank("pressure_mpa"), "Give it, or design_pressure_mpa."),
    "inside_diameter_mm": (_TANK & blank("bore_mm"), "Give the tank's diameter."),
    "liquid_height_m": (_TANK & blank("liquid_height_m"), "For a bottom, give the fill height."),
}
IS_COMPUTABLE = ~pl.any_horizontal(missed for missed, _ in _NEEDED.values())


def _not_computed(column: str, when: pl.Expr, what: str, cure: str) -> pl.Expr:
    message = f"{column} is blank, so {what} is not computed. The POF stands. {cure}"
    return warning("consequence_not_computed", when, message, column)


@cache
def missing() -> list[pl.Expr]:
    return [
        _not_computed(name, missed & _WANTED, "the consequence", cure)
        for name, (missed, cure) in _NEEDED.items()
    ]


def _default(name: str, when: pl.Expr) -> pl.Expr:
    return assumed(name, str(COMPONENTS.columns[name].default), when)


@cache
def _unpriced(price: str) -> pl.Expr:
    may_cost = possibly(pl.col(PRICES[price]) != 0)
    if price != "production_cost_per_day":
        may_cost &= ~(_TANK if price == "cleanup_cost_per_m3" else pl.col("is_bottom"))
    wanted = blank("given_financial") & blank("cof_financial")
    cure = "Give it here, or for the whole study under [consequence]; it may be 0."
    return _not_computed(price, blank(price) & may_cost & wanted, "cof_financial", cure)


def _lacks(rows: pl.DataFrame, toxic: str) -> pl.Expr:
    return pl.all_horizontal(pl.col(name).ne_missing(toxic) for name in toxic_slots(rows))


def on_results(rows: pl.DataFrame) -> list[pl.Expr]:
    """For the components that were computed."""
    vessel = ~_TANK
    bottom = pl.col("is_bottom")
    spills = _TANK & (pl.col(FLUID) != "water") & blank("given_financial")
    by_volume = vessel & blank("component_mass_kg") & given("own_mass_kg")
    no_mass = vessel & blank("own_mass_kg")
    nothing_known = no_mass & blank("inventory_mass_kg")
    unlimited = vessel & pl.col("inventory_kg").is_infinite()
    leaves = spills & (or_default("spill_leaves_dike_pct") > 0)
    stated = pl.coalesce("operating_pressure_mpa", "design_pressure_mpa")
    figures = ("h2s_mol_pct", "h2s_partial_pressure_kpa", "h2s_ppm")
    is_sour = pl.any_horizontal(yes("h2s_present"), *map(positive, figures))
    is_another_toxic = pl.col("named_toxic") != pl.col(FLUID).cast(pl.String)
    guesses = [
        assumed(
            "stored_phase",
            "the fluid's usual phase",
            vessel & ~pl.col(FLUID).is_in(["steam", "acid_caustic"]),
        ),
        assumed("operating_pressure_mpa", "the design pressure for the release", vessel),
        guess(
            vessel & (stated < LEAST_PRESSURE_MPA),
            f"Nothing escapes at this pressure by the equations; assumed {LEAST_PRESSURE_MPA} MPa "
            "for the release.",
            "operating_pressure_mpa",
        ),
        assumed("inside_diameter_mm", "that it limits no hole", vessel & blank("bore_mm")),
        assumed("component_mass_kg", "the whole inventory", no_mass & given("inventory_mass_kg")),
        assumed(
            "length_m",
            f"{ASSUMED_PIPE_M} m for a pipe, and {ASSUMED_DIAMETERS} diameters for any other part",
            nothing_known & given("mass_by_assumed_length_kg"),
        ),
        assumed(
            "component_mass_kg",
            f"{ASSUMED_MASS_KG:,} kg",
            nothing_known & blank("mass_by_assumed_length_kg"),
        ),
        assumed("liquid_volume_pct", "the usual share for its type", by_volume),
        _default("head_axis_ratio", by_volume & blank("volume_m3") & (pl.col("geometry") == "ELL")),
        assumed("inventory_mass_kg", "no limit", unlimited & blank("inventory_group")),
        assumed(
            "inventory_mass_kg",
            "no limit, since its inventory_group holds a tank, or a part of unknown mass",
            unlimited & given("inventory_group"),
        ),
        _default("detection_class", vessel),
        _default("isolation_class", vessel),
        _default("toxic_pct", ~bottom & is_another_toxic & blank("named_in_stream_pct")),
        _default("environmental_sensitivity", spills),
        _default("spill_leaves_dike_pct", spills),
        _default("spill_onsite_pct", leaves),
        _default("spill_offsite_pct", leaves & (or_default("spill_onsite_pct") < 100)),
        _default("tank_soil", spills & bottom),
        _default("groundwater_depth_m", spills & bottom),
        _default("viscosity_cp", spills & bottom & of_fluid("viscosity_cp").is_null()),
    ]
    return [
        *((flag & _WANTED).alias(flag.meta.output_name()) for flag in guesses),
        *map(_unpriced, PRICES),
        warning(
            "doubtful_constant",
            yes("is_doubtful") & _WANTED,
            "The flammable area uses a constant that the standard leaves blank or prints in two "
            "ways, so that of a like fluid stands in. Have a specialist check it, or give "
            "cof_area_m2.",
            FLUID,
        ),
        warning(
            "no_inventory",
            ~_TANK & _WANTED & (pl.col("inventory_mass_kg") == 0),
            "An inventory of 0 lets nothing flow in from the rest of the plant, so the consequence "
            "may be far too small. If the inventory is unknown, leave the cell blank.",
            "inventory_mass_kg",
        ),
        warning(
            "toxic_not_modelled",
            ~bottom & ((is_sour & _lacks(rows, "h2s")) | (HAS_HF & _lacks(rows, "hf"))),
            "The stream holds H2S or HF, but has no toxic area for it, so its consequence may be "
            "far too small. Give toxic_fluid and toxic_pct.",
            "toxic_fluid",
        ),
        warning(
            "toxic_estimated",
            given("sour_toxic") & _WANTED,
            "The H2S in this gas is not named, or its toxic_pct is far too low, so its share is "
            "worked out from h2s_mol_pct or the partial pressure. Confirm it with toxic_fluid and "
            "toxic_pct.",
            "toxic_fluid",
        ),
    ]
