"""The reviews that thin areas call for, and what Level 1 adds to the wording of any review."""

from dataclasses import dataclass, replace

import polars as pl

from rbi_calc.expressions import DAYS_PER_YEAR, KEY, either, given, surely
from rbi_calc.findings.catalogue.fitness_for_service import AREA_NOT_ACCEPTABLE
from rbi_calc.fitness.evaluation import Fitness
from rbi_calc.fitness.wording import result_in_words, verdict_in_words
from rbi_calc.plant.answers import JUDGED, Evidence, answers
from rbi_calc.plant.fitness import as_unfit, unfit_findings
from rbi_calc.plant.joins import attach
from rbi_calc.plant.repairs.history import OUTSIDE
from rbi_calc.plant.state import Plant

_TABLE = "thin_areas"
_IS_OF_AN_AREA = pl.col("table") == _TABLE
_LONGEST_YEARS = 1000  # keeps a date within the calendar


@dataclass(frozen=True)
class Reviews:
    """What Level 1 means for the engineering reviews of a plant."""

    called_for: pl.DataFrame  # `KEY`, `mechanism` and `since`: areas that nothing answers for
    answered: pl.Series  # the keys of those that a clamp or a decision does answer for
    advice: pl.DataFrame  # `KEY`, `mechanism` and `advice`, for a review of that wall


NO_REVIEWS = Reviews(
    pl.DataFrame(schema={KEY: pl.UInt32, "mechanism": pl.String, "since": pl.Date}),
    pl.Series(dtype=pl.UInt32),
    pl.DataFrame(schema={KEY: pl.UInt32, "mechanism": pl.String, "advice": pl.String}),
)


def reviews_of(fitness: Fitness, plant: Plant) -> tuple[Reviews, Plant, list[pl.DataFrame]]:
    """Return the reviews; the plant, whose decisions now know of the areas; and the findings.

    An area sets no DF aside, so the inspections of its component go on.
    """
    reviews = replace(NO_REVIEWS, advice=_advice(fitness.rows.filter("governs")))
    if not plant.thin_areas:
        return reviews, plant, []
    areas = fitness.rows.filter(
        "counts", given("area_id"), pl.col("verdict").ne_missing("acceptable")
    )
    if areas.is_empty():
        return reviews, plant, []
    is_insulated = pl.lit(plant.components["is_insulated"].gather(areas[KEY]))
    outside = either(is_insulated, "cui", "external_corrosion")
    unfit = as_unfit(
        areas,
        mechanism=pl.when("is_external").then(outside).otherwise(pl.lit("thinning")),
        is_wall=pl.lit(True),
        table=_TABLE,
        column="area_id",
        value=pl.col("area_id"),
        message=AREA_NOT_ACCEPTABLE.message_of_rows(
            area_id=pl.col("area_id"), verdict=result_in_words()
        ),
    )
    judged = answers(_evidence(plant, areas, unfit), plant.decisions.drop(JUDGED), plant.as_of)
    standing = judged.unfit.filter(_IS_OF_AN_AREA)
    due = areas.select(KEY, value="area_id", since=_unfit_since(plant))
    reviews = replace(
        reviews,
        called_for=standing[[KEY, "mechanism", "value"]].join(due, on=[KEY, "value"]).drop("value"),
        answered=judged.answered.filter(_IS_OF_AN_AREA)[KEY],
    )
    # An area can overtake a decision, and so raise again what that had answered.
    raised = judged.unfit.join(plant.unfit, on=plant.unfit.columns, how="anti", nulls_equal=True)
    plant = replace(
        plant,
        unfit=judged.unfit.filter(~_IS_OF_AN_AREA),
        answered=judged.answered.filter(~_IS_OF_AN_AREA),
        decisions=judged.decisions,
    )
    return reviews, plant, [unfit_findings(raised)]


def _evidence(plant: Plant, areas: pl.DataFrame, unfit: pl.DataFrame) -> Evidence:
    """Return the plant's evidence with the areas added.

    The least wall that a decision allows then bears on an area as it does on a CML.
    """
    thinnest = areas.group_by(KEY).agg(area_mm=pl.col("min_thickness_mm").min())
    components = attach(plant.components, thinnest).with_columns(
        thinnest_reading_mm=pl.min_horizontal("thinnest_reading_mm", "area_mm")
    )
    return Evidence(
        components,
        plant.inspections,
        plant.series,
        plant.repairs,
        pl.concat([plant.at_its_limit, unfit]),
        plant.cmls,
        plant.outside,
    )


def _unfit_since(plant: Plant) -> pl.Expr:
    """Return the day from which an area's life no longer covered `ffs_period_years`."""
    covered_years = pl.col("remaining_life_years") - plant.options.plan.ffs_period_years
    days = (covered_years.clip(0, _LONGEST_YEARS) * DAYS_PER_YEAR).floor().cast(pl.Int64)
    later = (pl.col("date") + pl.duration(days=days)).clip(upper_bound=plant.as_of)
    return pl.when(~pl.col("is_loss_given") & surely(days > 0)).then(later).otherwise("since")


def _advice(worst: pl.DataFrame) -> pl.DataFrame:
    """Return each component's worst verdict in words, for each mechanism that it bears on.

    A verdict on the inside alone says nothing of a loss from the outside.
    """
    rows = worst.select(KEY, "has_external_area", advice=verdict_in_words())
    parts = [rows.with_columns(mechanism=pl.lit("thinning"))]
    if rows["has_external_area"].sum():
        with_outside = rows.filter("has_external_area")
        parts += [with_outside.with_columns(mechanism=pl.lit(name)) for name in OUTSIDE]
    return pl.concat(parts)[NO_REVIEWS.advice.columns]
