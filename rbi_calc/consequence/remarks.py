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
from rbi_calc.consequence.exposure import Slots
from rbi_calc.expressions import blank, given, positive, possibly, yes
from rbi_calc.findings import assumed
from rbi_calc.findings.catalogue import consequence as catalogue
from rbi_calc.inputs.defaults import or_default
from rbi_calc.inputs.tables import COMPONENTS
from rbi_calc.plant.environment import HAS_HF

MECHANISM = "consequence"  # marks its findings
_IS_TANK = pl.col("is_tank")
_IS_BOTTOM = pl.col("is_bottom")
_IS_COMPUTED = pl.col("is_computed")
_IS_WANTED = blank("given_area_m2") | blank("given_financial")  # the user has not given both
_LACKS_PRESSURE = ~_IS_TANK & blank("pressure_mpa")
_LACKS_DIAMETER = _IS_TANK & blank("bore_mm")
_LACKS_HEIGHT = _IS_TANK & blank("liquid_height_m")
IS_COMPUTABLE = ~(_LACKS_PRESSURE | _LACKS_DIAMETER | _LACKS_HEIGHT)
_IS_USED = _IS_COMPUTED & _IS_WANTED


@cache
def flags(slots: Slots) -> list[pl.Expr]:
    """Return the flags of all the findings, for rows that have their results and `is_computed`."""
    return [
        catalogue.NO_PRESSURE.where(_LACKS_PRESSURE & _IS_WANTED, "operating_pressure_mpa"),
        catalogue.NO_TANK_DIAMETER.where(_LACKS_DIAMETER & _IS_WANTED, "inside_diameter_mm"),
        catalogue.NO_LIQUID_HEIGHT.where(_LACKS_HEIGHT & _IS_WANTED, "liquid_height_m"),
        *_guesses_under_pressure(),
        _toxic_share_guess(),
        *_guesses_on_tanks(),
        *map(_unpriced, PRICES),
        *_doubts(slots),
    ]


def _default(name: str, when: pl.Expr) -> pl.Expr:
    return assumed(name, str(COMPONENTS.columns[name].default), when)


def _guesses_under_pressure() -> list[pl.Expr]:
    """Return the flags for the blanks that the release from a pipe or a vessel rests on."""
    used = _IS_USED & ~_IS_TANK
    has_two_phases = ~pl.col(FLUID).is_in(["steam", "acid_caustic"])
    stated_mpa = pl.coalesce("operating_pressure_mpa", "design_pressure_mpa")
    by_volume = used & blank("component_mass_kg") & given("own_mass_kg")
    no_mass = used & blank("own_mass_kg")
    no_mass_or_inventory = no_mass & blank("inventory_mass_kg")
    unlimited = used & pl.col("inventory_kg").is_infinite()
    return [
        assumed("stored_phase", "the fluid's usual phase", used & has_two_phases),
        assumed("operating_pressure_mpa", "the design pressure for the release", used),
        catalogue.PRESSURE_TOO_LOW.where(
            used & (stated_mpa < LEAST_PRESSURE_MPA),
            "operating_pressure_mpa",
            pressure_mpa=LEAST_PRESSURE_MPA,
        ),
        assumed("inside_diameter_mm", "that it limits no hole", used & blank("bore_mm")),
        assumed("component_mass_kg", "the whole inventory", no_mass & given("inventory_mass_kg")),
        assumed(
            "length_m",
            f"{ASSUMED_PIPE_M} m for a pipe, and {ASSUMED_DIAMETERS} diameters for any other part",
            no_mass_or_inventory & given("mass_by_assumed_length_kg"),
        ),
        assumed(
            "component_mass_kg",
            f"{ASSUMED_MASS_KG:,} kg",
            no_mass_or_inventory & blank("mass_by_assumed_length_kg"),
        ),
        assumed("liquid_volume_pct", "the usual share for its type", by_volume),
        _default("head_axis_ratio", by_volume & blank("volume_m3") & (pl.col("geometry") == "ELL")),
        assumed("inventory_mass_kg", "no limit", unlimited & blank("inventory_group")),
        assumed(
            "inventory_mass_kg",
            "no limit, since its inventory_group holds a tank, or a part of unknown mass",
            unlimited & given("inventory_group"),
        ),
        _default("detection_class", used),
        _default("isolation_class", used),
    ]


def _toxic_share_guess() -> pl.Expr:
    is_another_toxic = pl.col("named_toxic") != pl.col(FLUID).cast(pl.String)
    has_no_share = is_another_toxic & blank("named_in_stream_pct")
    return _default("toxic_pct", _IS_USED & ~_IS_BOTTOM & has_no_share)


def _guesses_on_tanks() -> list[pl.Expr]:
    """Return the flags for the blanks that the cost of a tank's spill rests on."""
    spills = _IS_COMPUTED & _IS_TANK & (pl.col(FLUID) != "water") & blank("given_financial")
    leaves_dike = spills & (or_default("spill_leaves_dike_pct") > 0)
    seeps = spills & _IS_BOTTOM
    return [
        _default("environmental_sensitivity", spills),
        _default("spill_leaves_dike_pct", spills),
        _default("spill_onsite_pct", leaves_dike),
        _default("spill_offsite_pct", leaves_dike & (or_default("spill_onsite_pct") < 100)),
        _default("tank_soil", seeps),
        _default("groundwater_depth_m", seeps),
        _default("viscosity_cp", seeps & of_fluid("viscosity_cp").is_null()),
    ]


def _unpriced(price: str) -> pl.Expr:
    """Return the flag for a blank price that leaves `cof_financial` unknown."""
    may_cost = possibly(pl.col(PRICES[price]) != 0)
    if price == "cleanup_cost_per_m3":  # a tank's prices come from a table
        may_cost &= ~_IS_TANK
    elif price != "production_cost_per_day":
        may_cost &= ~_IS_BOTTOM
    has_no_cost = _IS_COMPUTED & blank("given_financial") & blank("cof_financial")
    return catalogue.NO_PRICE.where(blank(price) & may_cost & has_no_cost, price)


def _doubts(slots: Slots) -> list[pl.Expr]:
    """Return the flags for results that may be too small."""

    def has_no_area_for(toxic: str) -> pl.Expr:
        return pl.all_horizontal(pl.col(slot).ne_missing(toxic) for slot in slots)

    h2s_figures = ("h2s_mol_pct", "h2s_partial_pressure_kpa", "h2s_ppm")
    is_sour = pl.any_horizontal(yes("h2s_present"), *map(positive, h2s_figures))
    misses_a_toxic = (is_sour & has_no_area_for("h2s")) | (HAS_HF & has_no_area_for("hf"))
    has_no_inventory = ~_IS_TANK & (pl.col("inventory_mass_kg") == 0)
    return [
        catalogue.DOUBTFUL_CONSTANT.where(_IS_USED & yes("is_doubtful"), FLUID),
        catalogue.NO_INVENTORY.where(_IS_USED & has_no_inventory, "inventory_mass_kg"),
        catalogue.TOXIC_NOT_MODELLED.where(
            _IS_COMPUTED & ~_IS_BOTTOM & misses_a_toxic, "toxic_fluid"
        ),
        catalogue.TOXIC_ESTIMATED.where(_IS_USED & given("sour_toxic"), "toxic_fluid"),
    ]
