"""The walls to assess: each thin area, and the CMLs of some components as one wall."""

from dataclasses import dataclass
from datetime import date, timedelta

import polars as pl

from rbi_calc.design import minimum_thickness as design
from rbi_calc.expressions import KEY, given, surely, without, years_between
from rbi_calc.findings import ROW, SOURCE
from rbi_calc.inputs.area_tables import FROM_A_GRID
from rbi_calc.plant.joins import attach
from rbi_calc.plant.repairs.history import OUTSIDE
from rbi_calc.plant.state import Plant
from rbi_calc.wall.tolerances import CAMPAIGN_DAYS, GAUGE_ERROR_MM

# Part 4 lets point readings be averaged only if there are enough, and they are even.
_FEWEST_POINTS = 15
_LARGEST_COV = 0.10
_NOT_CRACKING = ("thinning", *OUTSIDE, "lining")
_OF_THE_OWNER = (
    KEY,
    *design.NEEDS,
    "thickness_mm",
    "service_start_date",
    "operating_temperature_c",
    "creep_limit_c",
    "ffs_conditions_met",
    "future_loss_mm",
    "shaking",
    "fatigue_failures",
    "htha_damage",
    "cladding_thickness_mm",
    "external_loss_mm",
)
_OF_AN_AREA = pl.Schema(
    {
        KEY: pl.UInt32(),
        "area_id": pl.String(),
        SOURCE: pl.String(),
        ROW: pl.Int64(),
        "date": pl.Date(),
        "since": pl.Date(),
        "extent_since": pl.Date(),
        "own_rate_mm_y": pl.Float64(),
        "cml_id": pl.String(),
        **dict.fromkeys(FROM_A_GRID, pl.Float64()),
        "discontinuity_distance_mm": pl.Float64(),
        "groove_radius_mm": pl.Float64(),
        "corrosion_rate_mm_y": pl.Float64(),
        **dict.fromkeys(("is_external", "has_profile", "has_gaps"), pl.Boolean()),
    }
)
_IS_INSIDE = pl.col("mechanism") == "thinning"


@dataclass(frozen=True)
class Thinning:
    """How a plant's walls are thinning, by whichever method has assessed it."""

    cmls: pl.DataFrame  # as in `cmls.parquet`
    inside: pl.DataFrame  # `lives.RATES_IN_USE`
    outside: pl.DataFrame
    local: pl.Series  # the keys of the components whose thinning is local


def subjects(plant: Plant, thinning: Thinning, plan_date: date) -> pl.DataFrame:
    """Return a row for each wall and `method`, with its component's columns and future loss."""
    keys = _keys_to_assess(plant, thinning.cmls, plan_date)
    if keys.is_empty() and not plant.thin_areas:
        return pl.DataFrame()
    areas = _OF_AN_AREA.to_frame()
    cmls = thinning.cmls.filter(_IS_INSIDE, pl.col(KEY).is_in(keys.implode()))
    of_areas = [areas]  # with no areas, their columns are still needed
    if plant.thin_areas:
        areas = plant.thin_areas.areas[_OF_AN_AREA.names()].cast(_OF_AN_AREA)
        cmls = _outside_areas(cmls, areas)
        of_areas = [
            areas.filter("has_profile").with_columns(method=pl.lit("profile")),
            areas.with_columns(method=pl.lit("local")),
        ]
    rows = pl.concat([_surveys(cmls, thinning.local), *of_areas], how="diagonal")
    owners = design.minimum_thickness(plant.components[list(_OF_THE_OWNER)][rows[KEY]])
    rows = rows.hstack(without(owners, KEY).rename({"t_min_mm": "given_t_min_mm"}))
    years = years_between(pl.col("date"), pl.lit(plant.as_of)) + plant.options.plan.ffs_period_years
    return _with_rates(rows, thinning).with_columns(
        pl.col("surrounding_thickness_mm").clip(upper_bound="thickness_mm"),
        is_loss_given=given("future_loss_mm"),
        future_loss_mm=pl.coalesce("future_loss_mm", pl.col("rate_mm_y") * years),
        has_cracks=pl.col(KEY).is_in(_cracked(plant).implode()),
        has_external_area=(pl.col("is_external").any().over(KEY)),
    )


def _keys_to_assess(plant: Plant, cmls: pl.DataFrame, plan_date: date) -> pl.Series:
    """Return the components that have a future loss, or a CML that wears out by the plan date."""
    is_asked = plant.components["future_loss_mm"].is_not_null().gather(cmls[KEY])
    wears_out = pl.col("retirement_date") <= plan_date
    own = cmls[[KEY, "mechanism", "retirement_date"]].filter(_IS_INSIDE, wears_out | is_asked)
    return own[KEY]


def _cracked(plant: Plant) -> pl.Series:
    """Return the components with cracks. Those that an assessment has accepted are still there."""
    leaks_by_a_crack = pl.col("is_leak") & ~pl.col("mechanism").is_in(_NOT_CRACKING)
    return plant.at_its_limit.filter((pl.col("column") == "cracks") | leaks_by_a_crack)[KEY]


def _outside_areas(cmls: pl.DataFrame, areas: pl.DataFrame) -> pl.DataFrame:
    """Return the CMLs but for those in a thin area, unless they are thinner than that area."""
    named = cmls.join(areas[[KEY, "cml_id", "date", "min_thickness_mm"]], on=[KEY, "cml_id"])
    has_outgrown_its_area = (pl.col("last_date") > pl.col("date")) & (
        pl.col("last_thickness_mm") < pl.col("min_thickness_mm")
    )
    is_of_its_survey = pl.col("last_date") >= pl.col("date") - timedelta(CAMPAIGN_DAYS)
    contradicts_its_area = is_of_its_survey & (
        pl.col("last_thickness_mm") < pl.col("min_thickness_mm") - GAUGE_ERROR_MM
    )
    return cmls.join(
        named.filter(~has_outgrown_its_area, ~contradicts_its_area),
        on=[KEY, "cml_id"],
        how="anti",
        maintain_order="left",
    )


def _surveys(cmls: pl.DataFrame, local: pl.Series) -> pl.DataFrame:
    """Return a row for each component's last readings, all brought to the latest of their dates.

    `local` holds the keys of the components whose thinning is local.
    """
    years = years_between(pl.col("last_date"), pl.col("last_date").max().over(KEY))
    wall = pl.col("wall_mm")
    rows = (
        cmls.with_columns(
            wall_mm=pl.col("last_thickness_mm") - pl.col("life_rate_mm_y").fill_null(0) * years,
            hot_spot=pl.col("hot_spot") if "hot_spot" in cmls else False,
        )
        .group_by(KEY, maintain_order=True)
        .agg(
            pl.col("hot_spot").any(),
            date=pl.col("last_date").max(),
            readings=pl.len().cast(pl.Int64),
            min_thickness_mm=wall.min(),
            mean_thickness_mm=wall.mean(),
            cov=(wall.std() / wall.mean()).round(12),
        )
    )
    is_even = (pl.col("readings") >= _FEWEST_POINTS) & pl.col("cov").is_between(0, _LARGEST_COV)
    is_even &= ~pl.col("hot_spot") & ~pl.col(KEY).is_in(local.implode())
    return rows.with_columns(
        method=pl.when(surely(is_even)).then(pl.lit("points")).otherwise(pl.lit("thinnest")),
        is_external=False,
    )


def _with_rates(rows: pl.DataFrame, thinning: Thinning) -> pl.DataFrame:
    """Add `rate_mm_y`: an area's own, else the largest of its component's CMLs, else that in use.

    CMLs can miss an area, so it takes at least the rate between its own surveys. If it is external,
    it takes at least the outside's rate too.
    """
    rates = {
        "of_lives": (thinning.cmls, "life_rate_mm_y"),
        "inside": (thinning.inside, "rate_mm_y"),
        "outside": (thinning.outside, "rate_mm_y"),
    }
    for name, (own, column) in rates.items():
        rows = attach(rows, own[[KEY, column]].group_by(KEY).agg(pl.col(column).max().alias(name)))
    of_the_component = pl.max_horizontal(
        pl.coalesce("of_lives", "inside"), pl.when("is_external").then("outside"), "own_rate_mm_y"
    )
    rate = rows.select(rate_mm_y=pl.coalesce("corrosion_rate_mm_y", of_the_component))
    return without(rows, *rates).hstack(rate)
