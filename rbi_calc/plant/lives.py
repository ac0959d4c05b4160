"""The life of every measured location of a plant, inside and outside: `cmls.parquet`."""

from datetime import date
from functools import cache

import polars as pl

from rbi_calc import findings
from rbi_calc.design.limits import with_code_interval
from rbi_calc.expressions import (
    DAYS_PER_YEAR,
    KEY,
    blank,
    day_number,
    either,
    given,
    rows_where,
    without,
    years_between,
)
from rbi_calc.findings import Finding
from rbi_calc.findings.catalogue import external_losses as external_findings
from rbi_calc.findings.catalogue import thickness_readings as reading_findings
from rbi_calc.plant.joins import attach
from rbi_calc.plant.state import Plant
from rbi_calc.plant.trends.lives import with_lives
from rbi_calc.plant.walls import measured_rates
from rbi_calc.ranks import Rank
from rbi_calc.wall.life import OWN_RATES, Rate, with_life
from rbi_calc.wall.tolerances import CAMPAIGN_DAYS

# What a method says of each component's rate. All but the first three may be left out.
RATES_IN_USE = pl.Schema(
    {
        KEY: pl.UInt32(),
        "rate_mm_y": pl.Float64(),
        "rate_rank": pl.String(),
        "soil_rate_mm_y": pl.Float64(),
        "soil_rank": pl.String(),
        "cladding_rate_mm_y": pl.Float64(),
        "protected_from": pl.Float64(),  # the day numbers of a liner or a coating
        "protected_until": pl.Float64(),
    }
)
_OWNER_COLUMNS = ("thickness_mm", "service_start_date", "cladding_thickness_mm", "coating_applied")
_UNPUBLISHED = (
    "since_service_change",
    "short_term_loss_mm",
    "short_term_span_years",
    "trend_span_years",
)
_LAST_DAY = day_number(pl.col("last_date"))


def lives(
    plant: Plant, inside: pl.DataFrame, outside: pl.DataFrame, plan_date: date
) -> pl.DataFrame:
    """Return each location with its life in years, its retirement date and its code interval.

    `inside` and `outside` are `RATES_IN_USE`. A life takes that rate where it is the higher.
    """
    required = plant.limits
    walls = _inside(plant, inside, required)
    has_statistics = "rate_p50_mm_y" in walls
    rows = with_lives(walls, plant.as_of, plan_date) if has_statistics else walls
    if plant.outside.height:
        rows = pl.concat([rows, _outside(plant, outside, required)], how="diagonal")
    if not rows[KEY].is_sorted():
        rows = rows.sort(KEY, maintain_order=True)
    return without(with_code_interval(rows), *_UNPUBLISHED)


def _with_shortest_life(
    locations: pl.DataFrame, owners: pl.DataFrame, required: pl.DataFrame, rates: list[Rate]
) -> pl.DataFrame:
    """Add the required thickness and the life. `rates` may use the columns of `owners`."""
    owners = without(owners, KEY)
    rows = locations.hstack(required[locations[KEY]]).hstack(owners[locations[KEY]])
    return without(with_life(rows, rates), *owners.columns)


def _owners(plant: Plant, in_use: pl.DataFrame) -> pl.DataFrame:
    """Return, for each component, the `_OWNER_COLUMNS` and all of `RATES_IN_USE`."""
    rates = pl.concat([RATES_IN_USE.to_frame(), in_use], how="diagonal_relaxed")
    rates = rates[RATES_IN_USE.names()]
    return attach(plant.components[[KEY, *_OWNER_COLUMNS]], rates)


def _protected_years() -> pl.Expr:
    """Return what is left of a liner's or a coating's life after the last measurement."""
    days = pl.col("protected_until") - pl.max_horizontal("protected_from", _LAST_DAY)
    return (days.clip(0) / DAYS_PER_YEAR).fill_null(0)


def _inside(plant: Plant, in_use: pl.DataFrame, required: pl.DataFrame) -> pl.DataFrame:
    """Return each CML's life: by its own rates, its loss from new, or the component's rate."""
    rows = _with_shortest_life(plant.cmls, _owners(plant, in_use), required, _inside_rates())
    return rows.with_columns(mechanism=pl.lit("thinning"))


@cache
def _inside_rates() -> list[Rate]:
    wall = pl.col("last_thickness_mm")
    served = years_between(pl.col("service_start_date"), pl.col("last_date"))
    is_read_once = blank("long_term_rate_mm_y") & ~pl.col("renewed")
    from_new = pl.when(is_read_once & (served >= CAMPAIGN_DAYS / DAYS_PER_YEAR)).then(
        (pl.col("thickness_mm") - wall) / served
    )
    base_metal = pl.col("thickness_mm") - pl.col("cladding_thickness_mm")
    cladding = pl.when(given("cladding_rate_mm_y")).then(
        (pl.min_horizontal(wall, "thickness_mm") - base_metal).clip(0)
    )
    cladding_years = (cladding / pl.col("cladding_rate_mm_y")).fill_nan(0).fill_null(0)
    return [
        *OWN_RATES,
        Rate("furnished", from_new),
        Rate(
            "component",
            pl.col("rate_mm_y"),
            pl.col("rate_rank"),
            ahead_mm=cladding.fill_null(0),
            covered_years=_protected_years() + cladding_years,
        ),
        Rate("component", pl.col("soil_rate_mm_y"), pl.col("soil_rank")),
    ]


def _outside(plant: Plant, in_use: pl.DataFrame, required: pl.DataFrame) -> pl.DataFrame:
    """Return the life at each external loss, where both sides of the wall go on thinning.

    The loss is taken off the thinnest reading, and the inside's rate is added to each outside one.
    """
    components = plant.components
    served = years_between(pl.col("service_start_date"), pl.col("last_survey"))
    from_new = pl.when(served >= CAMPAIGN_DAYS / DAYS_PER_YEAR).then("furnished_rate_mm_y")
    inner_rate = pl.max_horizontal(
        pl.coalesce("measured_rate_mm_y", from_new), "lifetime_rate_mm_y"
    )
    measured = attach(measured_rates(plant), components[[KEY, "service_start_date"]])
    measured = measured.select(KEY, inner_mm_y=inner_rate, inner_mean_mm_y="furnished_rate_mm_y")
    owners = attach(_owners(plant, in_use), measured).with_columns(
        components["thinnest_date"], pl.col("inner_mm_y", "inner_mean_mm_y").fill_null(0)
    )
    was_measured = (pl.col("thickness_rank") == Rank.MEASURED) | pl.col("renewed")
    locations = plant.outside.filter(was_measured)
    own = components[locations[KEY]].select(
        lost_inside_mm=(pl.col("thickness_mm") - pl.col("thinnest_reading_mm")).clip(0),
        mechanism=either(pl.col("is_insulated"), "cui", "external_corrosion"),
    )
    locations = locations.with_columns(
        own["mechanism"], pl.col("last_thickness_mm") - own["lost_inside_mm"].fill_null(0)
    )
    # Under 0 where the inside was read later, so that those years' loss is not counted twice
    unread_years = years_between(pl.col("thinnest_date"), pl.col("last_date")).fill_null(0)

    def from_both_sides(basis: str, outer: pl.Expr, rank: pl.Expr, coated: pl.Expr) -> Rate:
        # If the wall reached its minimum before the inside was last read, the way back to that day
        # is by the inside's mean rate from new.
        is_past = (unread_years < 0) & (pl.col("spare_mm") + outer * (unread_years + coated) < 0)
        inner = pl.when(is_past).then("inner_mean_mm_y").otherwise("inner_mm_y")
        return Rate(basis, outer + inner, rank, inner * (unread_years + coated), coated)

    # A loss that was measured under a coating shows what that coating is worth.
    is_recoated = pl.col("coating_applied") >= pl.col("last_date")
    coated_years = _protected_years()
    recoated_years = pl.when(is_recoated).then(coated_years).otherwise(0.0)
    rates = [from_both_sides(own.basis, own.mm_y, own.rank, recoated_years) for own in OWN_RATES]
    rates.append(
        from_both_sides("component", pl.col("rate_mm_y"), pl.col("rate_rank"), coated_years)
    )
    return _with_shortest_life(locations, owners, required, rates)


def life_warnings(cmls: pl.DataFrame, answered: pl.DataFrame) -> list[pl.DataFrame]:
    """Return a warning for each location that is at its minimum, or is speeding up.

    A wall that is `answered` for is known to be at its minimum.
    """
    at_minimum = rows_where(cmls, cmls["at_minimum"])
    if at_minimum.height and answered.height:
        at_minimum = at_minimum.join(
            answered, on=[KEY, "mechanism"], how="anti", maintain_order="left"
        )
    accelerating = rows_where(cmls, cmls["accelerating"])
    found = _by_side(at_minimum, reading_findings.AT_MINIMUM, external_findings.AT_MINIMUM)
    found += _by_side(accelerating, reading_findings.ACCELERATING, external_findings.ACCELERATING)
    return found


def _by_side(locations: pl.DataFrame, inside: Finding, outside: Finding) -> list[pl.DataFrame]:
    """Return one of the two findings for each location, at the row that last measured it."""
    is_inside = locations["mechanism"] == "thinning"
    found = []
    for is_of_side, finding, table, column in (
        (is_inside, inside, "readings", "thickness_mm"),
        (~is_inside, outside, "inspections", "external_loss_mm"),
    ):
        if is_of_side.any():
            flag = finding.where(pl.lit(is_of_side), column, quote="last_thickness_mm")
            found += findings.collect(locations.with_columns(flag), table)
    return found
