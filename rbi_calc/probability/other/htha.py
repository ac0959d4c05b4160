"""High-temperature hydrogen attack, section 19 of the 3rd edition with Addendum 2."""

import polars as pl

from rbi_calc.expressions import blank, factor, given
from rbi_calc.findings import warning
from rbi_calc.inputs.vocabulary import FERRITIC
from rbi_calc.lookup.grid import interpolate
from rbi_calc.plant.state import Plant
from rbi_calc.probability.cracking.damage_factor import settle_susceptibility
from rbi_calc.probability.mechanism import CONSTANT, Mechanism
from rbi_calc.ranks import Rank

_DF = {"none": 0.0, "low": 100.0, "medium": 2000.0, "high": 5000.0}
_BORROWED_CURVES = {"cr5": "cr3_mo1", "cr7": "cr6_mo05", "cr9": "cr6_mo05"}
_MARGIN_STEP_C = 27.8


def _susceptibility(components: pl.DataFrame) -> pl.DataFrame:
    material = pl.col("material")
    has_curve = ~material.is_in(["carbon_steel", "c_mo05"]) & blank("htha_damage")
    margin = (pl.col("limit_temperature_c") - pl.col("max_temperature_c")).round(8)
    return (
        interpolate(
            components,
            "part2/section_19_curves",
            "built_in_curve_c",
            {"h2_partial_pressure_mpa": pl.col("h2_partial_pressure_mpa")},
            {"material": material.cast(pl.String).replace(_BORROWED_CURVES)},
        )
        .with_columns(
            limit_temperature_c=pl.when(has_curve).then(
                pl.coalesce("htha_curve_temperature_c", "built_in_curve_c")
            )
        )
        .with_columns(
            warning(
                "approximate_curve",
                given("limit_temperature_c") & blank("htha_curve_temperature_c"),
                "The built-in Nelson curve, which is approximate, decided this result. Read API RP "
                "941 and give htha_curve_temperature_c.",
                "htha_curve_temperature_c",
                "limit_temperature_c",
            ),
            warning(
                "not_covered",
                has_curve & blank("limit_temperature_c"),
                "There is no Nelson curve for this steel, so it is treated as carbon steel. Give "
                "htha_curve_temperature_c.",
                "material",
            ),
            level=pl.when(margin > 2 * _MARGIN_STEP_C)
            .then(0)
            .when(margin > _MARGIN_STEP_C)
            .then(1)
            .when(margin > 0)
            .then(2)
            .otherwise(3),
        )
    )


def _prepare(components: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    damaged = given("htha_damage")
    return (
        settle_susceptibility(components, plant, "htha", _susceptibility)
        .with_columns(
            susceptibility=pl.when(damaged).then(pl.lit("high")).otherwise("susceptibility"),
            susceptibility_source=pl.when(damaged)
            .then(pl.lit("cracks_found"))
            .otherwise("susceptibility_source"),
            susceptibility_rank=pl.when(damaged)
            .then(Rank.MEASURED.literal)
            .otherwise("susceptibility_rank"),
        )
        .with_columns(fixed_df=factor("susceptibility", _DF))
    )


HTHA = Mechanism(
    name="htha",
    title="high-temperature hydrogen attack",
    clause="Part 2, section 19 (3rd edition)",
    group="htha",
    materials=FERRITIC,
    screen={
        "it runs above 177 C": pl.col("max_temperature_c") > 177,
        "hydrogen is above 0.345 MPa": pl.col("h2_partial_pressure_mpa") > 0.345,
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
    remarks=(
        warning(
            "not_evaluated",
            pl.col("hydrogen_present")
            & blank("h2_partial_pressure_mpa")
            & (pl.col("max_temperature_c") > 177)
            & pl.col("material").is_in(FERRITIC),
            "Hot hydrogen is present, but hydrogen attack is not evaluated without "
            "h2_partial_pressure_mpa. Give it.",
            "h2_partial_pressure_mpa",
        ),
    ),
    steps={
        "limit_temperature_c": "Nelson curve",
        "susceptibility": "section 19",
        "susceptibility_source": "section 19",
        "susceptibility_rank": "ours",
    },
)
