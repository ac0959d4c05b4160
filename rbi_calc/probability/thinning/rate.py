"""The thinning rate and the thickness that it starts from, Part 2, 4.5.2 and 4.5.5."""

from functools import cache

import polars as pl

from rbi_calc.dates import day_of
from rbi_calc.expressions import (
    DAYS_PER_YEAR,
    Step,
    blank,
    given,
    positive,
    step,
    surely,
    with_steps,
    years_between,
)
from rbi_calc.plant.joins import attach
from rbi_calc.plant.state import Plant
from rbi_calc.plant.walls import (
    latest_readings,
    measured_rates,
    thinnest_carried_forward,
    thinnest_today,
)
from rbi_calc.probability.thinning import liner, rate_choice
from rbi_calc.probability.thinning.rate_choice import HIDDEN_RATE, IS_CLAD, READINGS_RATE
from rbi_calc.probability.thinning.rate_findings import cladding_findings, rate_findings
from rbi_calc.ranks import Rank

NEEDS = (
    "thickness_mm",
    "service_start_date",
    "service_change_date",
    "corrosion_rate_mm_y",
    "rate_basis",
    "cladding_thickness_mm",
    "cladding_rate_mm_y",
    "calculated_rate_mm_y",
    "calculated_rank",
    "calculated_growth",
    "calculated_cladding_rate_mm_y",
    "calculated_soil_rate_mm_y",
    "calculated_soil_rank",
    "thinnest_reading_mm",
    "replaced_part_rate_mm_y",
    "soil_type",
)
_THICKNESS_DECIMALS = 9  # so that a rounding error is not taken for cladding
_IS_READ_UNDER_COVER = given("thinnest_reading_mm") & (IS_CLAD | given("liner_type"))
_STARTING_THICKNESS = step(
    start_thickness_mm=pl.min_horizontal("start_reading_mm", "thickness_mm"),
    start_date=pl.coalesce("start_date", "service_start_date"),
)
_UNCLAD = step(
    cladding_rate_mm_y=pl.lit(None, pl.Float64),
    cladding_life_years=pl.lit(0.0),
    cladding_measured=pl.lit(False),
    cladding_calculated=pl.lit(False),
)
_START_RANK = step(start_rank=pl.col("start_rank").fill_null(Rank.GIVEN.value))


def rate_and_start(components: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    """Add the base metal's `rate_mm_y`, `start_thickness_mm` and `start_date` (steps 2 and 3).

    Also adds their sources and ranks, `cladding_life_years`, and the `soil_rate_mm_y` of a buried
    part. Needs `NEEDS`.
    """
    # A first choice of rate carries each CML forward, to find the one that is thinnest today.
    components = with_steps(
        attach(components, measured_rates(plant)),
        rate_choice.readings_step(),
        *rate_choice.expected_steps(),
        *rate_choice.choice_steps(may_be_clad=False),
    )
    return with_steps(
        attach(components, _starting_readings(components, plant)),
        *_start_steps(components),
        rate_findings(),
        _START_RANK,
        rate_choice.rank_step(),
        *rate_choice.soil_side_steps(),
    )


def _starting_readings(components: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    """Return the latest reading of the CML that is thinnest today, for each component with any."""
    under_cover = components.filter(_IS_READ_UNDER_COVER)
    if under_cover.is_empty():
        return thinnest_carried_forward(components, plant)
    bare = thinnest_carried_forward(components.filter(~_IS_READ_UNDER_COVER), plant)
    return pl.concat([bare, _thinnest_under_cover(under_cover, plant)])


def _thinnest_under_cover(components: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    """Return the starting readings of clad or lined parts.

    Each CML is carried forward with the credit that it would earn as the start. At the bare rate,
    an old reading of whole cladding would hide a new one that is through it.
    """
    readings = latest_readings(components, plant)
    readings = with_steps(readings, *_start_steps(readings), *liner.remaining_life_steps(readings))
    lined_until = pl.col("protected_until").clip(upper_bound=day_of(plant.as_of))
    lined_years = (lined_until - pl.col("protected_from")).clip(0) / DAYS_PER_YEAR
    unlined_years = years_between(pl.col("start_date"), pl.lit(plant.as_of)) - lined_years
    clad_years = pl.min_horizontal(unlined_years, "cladding_life_years")
    cladding_lost_mm = pl.col("cladding_rate_mm_y").fill_null(0) * clad_years
    base_metal_lost_mm = pl.col("rate_mm_y").fill_null(0) * (unlined_years - clad_years)
    return thinnest_today(readings, cladding_lost_mm + base_metal_lost_mm)


def _start_steps(components: pl.DataFrame) -> list[Step]:
    """Return the steps from a reading to the starting thickness and the cladding's life."""
    if not components["cladding_thickness_mm"].count():
        return [_STARTING_THICKNESS, _UNCLAD]
    return [
        _STARTING_THICKNESS,
        *_cladding_left_steps(),
        # Only now is it known whether the readings lie in the cladding.
        *rate_choice.choice_steps(may_be_clad=True),
        *_cladding_life_steps(),
    ]


@cache
def _cladding_left_steps() -> list[Step]:
    base_metal_mm = pl.col("thickness_mm") - pl.col("cladding_thickness_mm")
    above_base_metal_mm = pl.col("start_thickness_mm") - base_metal_mm
    by_readings = surely(pl.col("basis_rate_source") == "measured")
    return [
        step(cladding_left_mm=above_base_metal_mm.round(_THICKNESS_DECIMALS).clip(0)),
        step(cladding_measured=positive("cladding_left_mm") & by_readings),
    ]


@cache
def _cladding_life_steps() -> list[Step]:
    """Return the steps to the cladding's life: its thickness left over its rate (Eq. 2.11).

    A rate of 0 gives an endless life, and no rate gives none.
    """
    has_cladding_left = positive("cladding_left_mm")
    # A reading that still lies in the cladding limits its rate, even where none is calculated.
    allowed = pl.min_horizontal("calculated_cladding_rate_mm_y", "cladding_limit_mm_y")
    expected = pl.coalesce("cladding_rate_mm_y", allowed)
    may_be_hidden = pl.when(HIDDEN_RATE.is_not_null()).then(expected.clip(upper_bound=HIDDEN_RATE))
    measured = pl.max_horizontal(READINGS_RATE, may_be_hidden)
    is_measured = pl.col("cladding_measured") | (READINGS_RATE.is_not_null() & blank("rate_basis"))
    chosen = pl.when(is_measured).then(measured).otherwise(expected)
    rate = pl.col("chosen_cladding_rate_mm_y")
    is_limited = ~is_measured & (rate == pl.col("cladding_limit_mm_y"))
    return [
        step(chosen_cladding_rate_mm_y=pl.when(has_cladding_left).then(chosen)),
        step(
            *cladding_findings(rate, is_limited=is_limited),
            cladding_rate_mm_y=rate,
            cladding_life_years=(pl.col("cladding_left_mm") / rate).fill_null(0.0),
            cladding_measured=has_cladding_left & is_measured,
            cladding_calculated=has_cladding_left & ~is_measured & blank("cladding_rate_mm_y"),
        ),
    ]
