"""High-temperature hydrogen attack, section 19 of the 3rd edition with Addendum 2."""

from functools import cache

import polars as pl

from rbi_calc.expressions import Step, blank, factor, given, step, with_steps
from rbi_calc.findings.catalogue.other_damage import (
    APPROXIMATE_NELSON_CURVE,
    HTHA_NOT_EVALUATED,
    NO_NELSON_CURVE,
)
from rbi_calc.inputs.vocabulary import FERRITIC
from rbi_calc.lookup.grid import Axis, Interpolation
from rbi_calc.lookup.tables import HIGH, LOW, MEDIUM, NONE
from rbi_calc.plant.state import Plant
from rbi_calc.probability.cracking.susceptibility import with_susceptibility
from rbi_calc.probability.mechanism import CONSTANT, Mechanism
from rbi_calc.ranks import Rank

_DF = {"none": 0.0, "low": 100.0, "medium": 2000.0, "high": 5000.0}
_ALWAYS_HIGH = ["carbon_steel", "c_mo05"]
_BORROWED_CURVES = {"cr5": "cr3_mo1", "cr7": "cr6_mo05", "cr9": "cr6_mo05"}  # ours
_MARGIN_PER_LEVEL_C = 27.8  # 50 F
_MARGIN_DECIMALS = 8  # so that a margin on an edge is not past it by a rounding error

_IS_HOT = pl.col("max_temperature_c") > 177
_HAS_ENOUGH_HYDROGEN = pl.col("h2_partial_pressure_mpa") > 0.345
_LACKS_ONLY_PRESSURE = (
    pl.col("hydrogen_present")
    & blank("h2_partial_pressure_mpa")
    & _IS_HOT
    & pl.col("material").is_in(FERRITIC)
)
_NELSON_CURVES = Interpolation(
    "part2/section_19_curves",
    "built_in_curve_c",
    along={"h2_partial_pressure_mpa": Axis(pl.col("h2_partial_pressure_mpa"))},
    by={"material": pl.col("material").cast(pl.String).replace(_BORROWED_CURVES)},
)


def _prepare(components: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    return with_susceptibility(components, plant, "htha", _by_nelson_curve, then=_df_steps())


def _by_nelson_curve(components: pl.DataFrame) -> pl.DataFrame:
    return with_steps(_NELSON_CURVES.add_to(components), *_level_steps())


@cache
def _level_steps() -> list[Step]:
    """Return the steps to `level`, from the margin below the curve. With no curve, it is High."""
    needs_curve = ~pl.col("material").is_in(_ALWAYS_HIGH) & blank("htha_damage")
    curve_c = pl.coalesce("htha_curve_temperature_c", "built_in_curve_c")
    margin_c = (pl.col("limit_temperature_c") - pl.col("max_temperature_c")).round(_MARGIN_DECIMALS)
    level = (
        pl.when(margin_c > 2 * _MARGIN_PER_LEVEL_C)
        .then(NONE)
        .when(margin_c > _MARGIN_PER_LEVEL_C)
        .then(LOW)
        .when(margin_c > 0)
        .then(MEDIUM)
        .otherwise(HIGH)
    )
    is_built_in = given("limit_temperature_c") & blank("htha_curve_temperature_c")
    return [
        step(limit_temperature_c=pl.when(needs_curve).then(curve_c)),
        step(
            APPROXIMATE_NELSON_CURVE.where(
                is_built_in, "htha_curve_temperature_c", quote="limit_temperature_c"
            ),
            NO_NELSON_CURVE.where(needs_curve & blank("limit_temperature_c"), "material"),
            level=level,
        ),
    ]


@cache
def _df_steps() -> list[Step]:
    """Return the steps to the DF. Damage on record makes it High, whatever is assigned."""
    if_damaged = {
        "susceptibility": pl.lit("high"),
        "susceptibility_source": pl.lit("cracks_found"),
        "susceptibility_rank": Rank.MEASURED.literal,
    }
    overruled = [
        pl.when(given("htha_damage")).then(value).otherwise(name).alias(name)
        for name, value in if_damaged.items()
    ]
    return [overruled, step(fixed_df=factor("susceptibility", _DF))]


HTHA = Mechanism(
    name="htha",
    title="high-temperature hydrogen attack",
    clause="Part 2, section 19 (3rd edition)",
    group="htha",
    materials=FERRITIC,
    screen={
        "it runs above 177 C": _IS_HOT,
        "hydrogen is above 0.345 MPa": _HAS_ENOUGH_HYDROGEN,
    },
    needs=(
        "material",
        "max_temperature_c",
        "h2_partial_pressure_mpa",
        "htha_damage",
        "htha_curve_temperature_c",
        "htha_susceptibility",
    ),
    prepare=_prepare,
    curve=CONSTANT,
    forced=given("htha_damage") | given("htha_susceptibility"),
    cracks=True,
    remarks=(HTHA_NOT_EVALUATED.where(_LACKS_ONLY_PRESSURE, "h2_partial_pressure_mpa"),),
    steps={
        "limit_temperature_c": "Nelson curve",
        "susceptibility": "section 19",
        "susceptibility_source": "section 19",
        "susceptibility_rank": "ours",
    },
)
