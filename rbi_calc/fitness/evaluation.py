"""Assessing every wall that calls for it, and choosing the result that speaks for each."""

from dataclasses import dataclass
from datetime import date
from functools import cache, partial

import polars as pl

from rbi_calc.expressions import KEY, blank, given, settled
from rbi_calc.fitness import applicability, remarks
from rbi_calc.fitness.general_loss import profile_loss, uniform_loss
from rbi_calc.fitness.local_loss import Areas, local_loss
from rbi_calc.fitness.profiles import Profile
from rbi_calc.fitness.shells import STRESS_MPA, Shells
from rbi_calc.fitness.subjects import Thinning, subjects
from rbi_calc.fitness.verdicts import VERDICTS, Method, judged
from rbi_calc.inputs.defaults import or_default
from rbi_calc.plant.state import Plant
from rbi_calc.plant.thin_areas import AREA

_METHODS = ("points", "thinnest", "profile", "local")
# What the methods work out; null where a method does not use it
_STEPS = (
    "assessed_thickness_mm",
    "hoop_thickness_mm",
    "future_bore_mm",
    "t_min_mm",
    "t_limit_mm",
    "averaging_factor",
    "averaging_length_mm",
    "stretch_start_mm",
    "thickness_ratio",
    "length_parameter",
    "folias_factor",
    "rsf",
    "width_factor",
    "distance_needed_mm",
    "groove_radius_needed_mm",
    "mawp_mpa",
    "mawp_reduced_mpa",
    "remaining_life_years",
)
_NO_RESULTS = pl.DataFrame(
    schema={
        **dict.fromkeys((*_STEPS, "pressure_wall_mm"), pl.Float64),
        **dict.fromkeys(("verdict", "reason"), pl.String),
    }
)
# With no verdict, a wall stands beside one to which Level 1 does not apply.
_BADNESS = pl.col("verdict").fill_null("not_applicable").cast(pl.Enum(VERDICTS)).to_physical()
_LIFE_YEARS = pl.col("remaining_life_years").fill_null(float("inf"))  # it lasts for ever
_HELD_MPA = pl.col("mawp_reduced_mpa").fill_null(0)


@dataclass(frozen=True)
class Fitness:
    """The assessed walls: `rows` has one for each wall and method, with all that went into it."""

    rows: pl.DataFrame
    findings: list[pl.DataFrame]

    def table(self) -> pl.DataFrame:
        """Return `fitness.parquet`, by `KEY`."""
        has_figures = pl.col("verdict") != "not_applicable"
        return self.rows.select(
            KEY,
            "area_id",
            "method",
            "date",
            "verdict",
            "reason",
            "provisional",
            "counts",
            "governs",
            "readings",
            "min_thickness_mm",
            "surrounding_thickness_mm",
            "length_mm",
            "width_mm",
            pl.when(has_figures).then(
                settled(pl.col("mean_thickness_mm", "cov", "future_loss_mm", "rate_mm_y", *_STEPS))
            ),
            pressure_mpa=pl.when(has_figures).then("pressure_with_head_mpa"),
            allowable_stress_mpa=pl.when(has_figures).then(STRESS_MPA),
            joint_efficiency=pl.when(has_figures).then(or_default("joint_efficiency")),
        )


def assess_fitness(plant: Plant, thinning: Thinning, plan_date: date) -> Fitness | None:
    """Return the Level 1 assessment of each thin wall; None if the plant has none."""
    rows = subjects(plant, thinning, plan_date)
    if rows.is_empty():
        return None
    rows = rows.with_columns(
        against=applicability.reason_against(), lacking=applicability.first_lacking()
    )
    is_assessed = blank("against") & blank("lacking")
    parts = [_NO_RESULTS, rows.filter(~is_assessed)]
    for alike in rows.filter(is_assessed).partition_by("method"):
        shells = Shells.of(alike)
        method = _method(alike, shells, plant)
        loss_mm = alike["future_loss_mm"].to_numpy()
        rate_mm_y = alike["rate_mm_y"].to_numpy()
        parts.append(alike.hstack(judged(method, shells, loss_mm, rate_mm_y)))
    rows = pl.concat(parts, how="diagonal").with_columns(_conclusions())
    is_in_doubt = pl.any_horizontal(map(applicability.DOUBT.format, applicability.doubts()))
    rows = rows.hstack(rows.select(provisional=is_assessed & is_in_doubt))
    rows = _with_choices(rows)
    return Fitness(rows, remarks.findings_of(rows.filter("counts"), plant.as_of))


@cache
def _conclusions() -> list[pl.Expr]:
    """Return the MAWPs without the static head, the verdict on every row, and each doubt."""
    static_head_mpa = pl.col("pressure_with_head_mpa") - pl.col("design_pressure_mpa")
    verdict = pl.when(given("against")).then(pl.lit("not_applicable")).otherwise("verdict")
    doubts = applicability.doubts()
    return [
        (pl.col("mawp_mpa", "mawp_reduced_mpa") - static_head_mpa).clip(0),
        verdict.alias("verdict"),
        pl.coalesce("against", "reason").alias("reason"),
        *(holds.alias(applicability.DOUBT.format(column)) for column, holds in doubts.items()),
    ]


def _method(rows: pl.DataFrame, shells: Shells, plant: Plant) -> Method:
    """Return the one method of these rows, as a function of the future loss."""
    name = rows["method"][0]
    if name == "local":
        return partial(local_loss, shells, Areas.of(rows))
    if name == "profile" and plant.thin_areas:
        by_area = plant.thin_areas.grids.partition_by(AREA, as_dict=True)
        grids = [by_area[area] for area in rows[AREA].iter_rows()]
        axial = [Profile.of(grid, "axial_mm") for grid in grids]
        hoop = [Profile.of(grid, "around_mm") for grid in grids]
        return partial(profile_loss, shells, Areas.of(rows), axial, hoop)
    wall = rows["mean_thickness_mm" if name == "points" else "min_thickness_mm"]
    return partial(uniform_loss, shells, wall.to_numpy(), rows["min_thickness_mm"].to_numpy())


def _with_choices(rows: pl.DataFrame) -> pl.DataFrame:
    """Add `counts`, for the better method of each area; and `governs`, for a component's worst.

    Better is by verdict, and then by life. Of re-ratings, the pressure that is held comes first.
    """
    order = pl.col("method").cast(pl.Enum(_METHODS))
    rerated_to = pl.when(verdict="rerate").then(_HELD_MPA).otherwise(0)
    from_the_best = [_BADNESS, -rerated_to, -_LIFE_YEARS, -_HELD_MPA, pl.col("area_id"), order]
    # From the best down, the first row of each wall counts, and the last of those governs.
    rows = rows.sort(from_the_best).with_columns(counts=pl.struct(AREA).is_first_distinct())
    is_worst = pl.col("counts") & pl.struct(KEY, "counts").is_last_distinct()
    return rows.with_columns(governs=is_worst).sort(KEY, "area_id", order)
