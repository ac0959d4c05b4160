"""Choosing the thinning rate among the measured, assigned and calculated ones (4.5.2).

The rules for weighing one against another are rbi's own: see docs/method/evidence.md.
"""

from functools import cache

import polars as pl

from rbi_calc.expressions import Step, blank, given, positive, step, surely
from rbi_calc.plant.walls import is_only_just_through
from rbi_calc.ranks import Rank
from rbi_calc.wall.tolerances import hidden_rate

IS_CLAD = positive("cladding_thickness_mm")
READINGS_RATE = pl.col("readings_rate_mm_y")
# The rate that gauge error can hide in a short trend; null for a long one
HIDDEN_RATE = hidden_rate(pl.col("trend_span_years"))
# The sources to fall back on where no rate is measured, in order, each with its column
_EXPECTED = {
    "assigned": "corrosion_rate_mm_y",
    "calculated": "calculated_rate_mm_y",
    "furnished": "furnished_rate_mm_y",
}
_SOURCE = pl.col("rate_source")


@cache
def readings_step() -> Step:
    """Return `readings_rate_mm_y`: the long-term rate, or the short-term one if that is asked for.

    From here to `rank_step`, a `rate_basis` of "short_term" counts as "measured".
    """
    by_short_term = surely(pl.col("rate_basis") == "short_term") & given("short_term_rate_mm_y")
    stated_basis = pl.col("rate_basis").cast(pl.String)
    rate = pl.when(by_short_term).then("short_term_rate_mm_y").otherwise("measured_rate_mm_y")
    return step(
        by_short_term=by_short_term,
        rate_basis=pl.when(by_short_term).then(pl.lit("measured")).otherwise(stated_basis),
        readings_rate_mm_y=rate,
        lifetime_rate_mm_y=pl.when(~IS_CLAD).then("lifetime_rate_mm_y"),
    )


@cache
def expected_steps() -> list[Step]:
    """Return the steps to the rate that stands in for a measured one, and to the limits on it.

    A calculated rate may not have taken more metal than the readings allow. The limit rises as
    much as the conditions have worsened since. Under a liner, readings set no limit.
    """
    asked_for = (
        pl.when(given(column) & (pl.col("rate_basis") == name)).then(pl.lit(name))
        for name, column in _EXPECTED.items()
    )
    in_order = (pl.when(given(column)).then(pl.lit(name)) for name, column in _EXPECTED.items())
    source = pl.col("expected_source")
    rate = pl.coalesce(pl.when(source == name).then(column) for name, column in _EXPECTED.items())
    limit = pl.col("wall_limit_mm_y")
    growth = pl.col("calculated_growth")
    limits_cladding = blank("liner_type") & pl.col("rate_basis").ne_missing("calculated")
    limits_base_metal = ~IS_CLAD & blank("liner_type") & (source == "calculated")
    return [
        step(expected_source=pl.coalesce(*asked_for, *in_order)),
        step(
            expected_rate_mm_y=rate,
            cladding_limit_mm_y=pl.when(limits_cladding).then(limit * growth.fill_null(1)),
            wall_limit_mm_y=pl.when(limits_base_metal).then(limit * growth),
        ),
    ]


@cache
def choice_steps(*, may_be_clad: bool) -> list[Step]:
    """Return the steps to the base metal's `rate_mm_y` and `rate_source`.

    The first chooses between the readings' rate and the expected one. The second lets the loss
    since new overrule that. With `may_be_clad`, the readings may have seen only cladding.
    """
    is_in_cladding = pl.lit(False)
    if may_be_clad:
        is_in_cladding = positive("cladding_left_mm") | is_only_just_through()
    expected = pl.col("expected_rate_mm_y")
    asks_for_expected = surely(pl.col("rate_basis") == pl.col("expected_source"))
    limit = pl.min_horizontal("wall_limit_mm_y", pl.when(~is_in_cladding).then(HIDDEN_RATE))
    allowed = pl.when(asks_for_expected).then(expected).otherwise(expected.clip(upper_bound=limit))
    # A short trend does not disprove a rate that its gauge error can hide.
    is_doubted = (is_in_cladding | HIDDEN_RATE.is_not_null()) & surely(allowed > READINGS_RATE)
    asks_for_measured = surely(pl.col("rate_basis") == "measured") & ~is_in_cladding
    by_readings = (
        READINGS_RATE.is_not_null() & ~asks_for_expected & (asks_for_measured | ~is_doubted)
    )
    basis_source = pl.when(by_readings).then(pl.lit("measured")).otherwise("expected_source")
    basis_rate = pl.when(by_readings).then(READINGS_RATE).otherwise(allowed)

    # What the wall has lost since new outranks a rate that cannot account for it (Table 4.4).
    lifetime = pl.col("lifetime_rate_mm_y")
    by_lifetime = blank("rate_basis") & surely(lifetime > pl.col("basis_rate_mm_y"))
    source = pl.when(by_lifetime).then(pl.lit("lifetime")).otherwise("basis_rate_source")
    rate = pl.when(by_lifetime).then(lifetime).otherwise("basis_rate_mm_y")
    return [
        step(basis_rate_source=basis_source, basis_rate_mm_y=basis_rate),
        step(rate_source=source, rate_mm_y=rate),
    ]


@cache
def rank_step() -> Step:
    """Return `rate_rank`, and the `rate_source` as it is reported."""
    rank = (
        pl.when(_SOURCE == "assigned")
        .then(Rank.GIVEN.literal)
        .when(_SOURCE == "calculated")
        .then("calculated_rank")
        .when(_SOURCE.is_not_null())
        .then(Rank.MEASURED.literal)
    )
    is_short_term = pl.col("by_short_term") & (_SOURCE == "measured")
    source = pl.when(is_short_term).then(pl.lit("short_term")).otherwise(_SOURCE)
    return step(rate_rank=rank, rate_source=source)


@cache
def soil_side_steps() -> list[Step]:
    """Return the steps to `soil_rate_mm_y` and its rank. The rate is null unless a part is buried.

    No liner, cladding or monitoring slows it (4.5.2).
    """
    in_use = pl.col("rate_mm_y")
    calculated = pl.col("calculated_soil_rate_mm_y")
    basis = pl.col("basis_rate_source")
    is_assigned = (basis == "assigned") & surely(pl.col("thinning_mechanism") == "soil_side")
    # Readings see both sides, so what limits the inside's rate limits the soil's.
    is_limited = READINGS_RATE.is_not_null() & blank("rate_basis")
    hidden = pl.when(is_limited).then(HIDDEN_RATE)
    by_readings = pl.max_horizontal(
        pl.when(IS_CLAD).then(READINGS_RATE).otherwise(in_use),
        pl.when(hidden.is_not_null()).then(calculated.clip(upper_bound=hidden)),
    )
    rate = (
        pl.when(pl.col("cladding_measured") | (basis == "measured") | is_limited)
        .then(by_readings)
        .when(is_assigned)
        .then(in_use)
        .when(_SOURCE.is_in(["lifetime", "furnished"]))
        .then(pl.max_horizontal(in_use, calculated))
        .otherwise(calculated)
    )
    is_buried = (given("soil_type") | is_assigned) & ~pl.col("is_tank_bottom")
    if_buried = pl.col("rate_if_buried_mm_y")
    rank = (
        pl.when(if_buried == calculated)
        .then("calculated_soil_rank")
        .when(if_buried == in_use)
        .then("rate_rank")
        .when(if_buried == READINGS_RATE)
        .then(Rank.MEASURED.literal)
        .otherwise("calculated_soil_rank")
    )
    return [
        step(rate_if_buried_mm_y=rate),
        step(soil_rate_mm_y=pl.when(is_buried).then(if_buried), soil_rank=rank),
    ]
