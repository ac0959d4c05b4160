"""The thinning rate and the thickness that it starts from, Part 2, 4.5.2 and 4.5.5."""

from functools import cache

import polars as pl

from rbi_calc.dates import day_of
from rbi_calc.expressions import DAYS_PER_YEAR, blank, given, positive, surely, years_between
from rbi_calc.plant.joins import attach
from rbi_calc.plant.state import Plant
from rbi_calc.plant.walls import (
    is_only_just_through,
    latest_readings,
    measured_rates,
    thinnest_carried_forward,
    thinnest_today,
)
from rbi_calc.probability.thinning import liner
from rbi_calc.probability.thinning.rate_findings import cladding_findings, rate_findings
from rbi_calc.ranks import Rank
from rbi_calc.wall.tolerances import hidden_rate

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
# The sources to fall back on where no rate is measured, in order
_EXPECTED = {
    "assigned": "corrosion_rate_mm_y",
    "calculated": "calculated_rate_mm_y",
    "furnished": "furnished_rate_mm_y",
}
_IS_CLAD = positive("cladding_thickness_mm")
_BASE_METAL_MM = pl.col("thickness_mm") - pl.col("cladding_thickness_mm")
_MEASURED = pl.col("readings_rate_mm_y")


def rate_and_start(components: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    """Add the base metal's `rate_mm_y` with its source and rank, and the starting thickness.

    Also adds the cladding's life, and the `soil_rate_mm_y` of a buried part.
    """
    by_short_term = surely(pl.col("rate_basis") == "short_term") & given("short_term_rate_mm_y")
    components = attach(components, measured_rates(plant)).with_columns(
        by_short_term=by_short_term,
        rate_basis=pl.when(by_short_term)
        .then(pl.lit("measured"))
        .otherwise(pl.col("rate_basis").cast(pl.String)),
        readings_rate_mm_y=pl.when(by_short_term)
        .then("short_term_rate_mm_y")
        .otherwise("measured_rate_mm_y"),
        lifetime_rate_mm_y=pl.when(~_IS_CLAD).then("lifetime_rate_mm_y"),
    )
    components = _choose(_with_expected(components), may_be_clad=False)
    covered = given("thinnest_reading_mm") & (_IS_CLAD | given("liner_type"))
    starts = thinnest_carried_forward(components.filter(~covered), plant)
    if (under_cover := components.filter(covered)).height:
        starts = pl.concat([starts, _thinnest_under_cover(under_cover, plant)])
    components = _from_start(attach(components, starts))
    source = pl.col("rate_source")
    components = components.with_columns(
        *rate_findings(),
        start_rank=pl.col("start_rank").fill_null(Rank.GIVEN.value),
        rate_rank=pl.when(source == "assigned")
        .then(Rank.GIVEN.literal)
        .when(source == "calculated")
        .then("calculated_rank")
        .when(source.is_not_null())
        .then(Rank.MEASURED.literal),
    )
    return _soil_side(components).with_columns(
        rate_source=pl.when(pl.col("by_short_term") & (source == "measured"))
        .then(pl.lit("short_term"))
        .otherwise(source),
    )


def _with_expected(components: pl.DataFrame) -> pl.DataFrame:
    """Add the source that stands in for a measured rate, and the most that the wall allows it.

    A calculated rate may not have taken more metal than the readings allow. Under a cover they
    disprove nothing, and of conditions that have worsened since, only as much as before.
    """
    forced = (
        pl.when(given(column) & (pl.col("rate_basis") == source)).then(pl.lit(source))
        for source, column in _EXPECTED.items()
    )
    in_order = (pl.when(given(column)).then(pl.lit(source)) for source, column in _EXPECTED.items())
    source = pl.col("expected_source")
    is_bare = ~_IS_CLAD & blank("liner_type")
    return components.with_columns(expected_source=pl.coalesce(*forced, *in_order)).with_columns(
        expected_rate_mm_y=pl.coalesce(
            pl.when(source == name).then(column) for name, column in _EXPECTED.items()
        ),
        cladding_limit_mm_y=pl.when(
            blank("liner_type"), pl.col("rate_basis").ne_missing("calculated")
        ).then(pl.col("wall_limit_mm_y") * pl.col("calculated_growth").fill_null(1)),
        wall_limit_mm_y=pl.when(is_bare & (source == "calculated")).then(
            pl.col("wall_limit_mm_y") * pl.col("calculated_growth")
        ),
    )


def _choose(components: pl.DataFrame, *, may_be_clad: bool) -> pl.DataFrame:
    """Add `rate_mm_y` and `rate_source`. `may_be_clad`: readings may have seen only cladding."""
    basis, in_use = _choices(may_be_clad)
    return components.with_columns(basis).with_columns(in_use)


@cache
def _choices(may_be_clad: bool) -> tuple[list[pl.Expr], list[pl.Expr]]:
    in_cladding = pl.lit(False)
    if may_be_clad:
        in_cladding = positive("cladding_left_mm") | is_only_just_through()
    expected = pl.col("expected_rate_mm_y")
    hidden = hidden_rate(pl.col("trend_span_years"))
    is_forced = surely(pl.col("rate_basis") == pl.col("expected_source"))
    limit = pl.min_horizontal("wall_limit_mm_y", pl.when(~in_cladding).then(hidden))
    allowed = pl.when(is_forced).then(expected).otherwise(expected.clip(upper_bound=limit))
    # A short trend does not disprove a rate that its gauge error can hide.
    is_doubted = (in_cladding | hidden.is_not_null()) & surely(allowed > _MEASURED)
    is_insisted = surely(pl.col("rate_basis") == "measured") & ~in_cladding
    by_readings = _MEASURED.is_not_null() & ~is_forced & (is_insisted | ~is_doubted)
    basis = pl.col("basis_rate_mm_y")
    lifetime = pl.col("lifetime_rate_mm_y")
    # What the wall has lost since new outranks a rate that cannot account for it (Table 4.4).
    outranked = blank("rate_basis") & surely(lifetime > basis)
    basis_source = pl.when(by_readings).then(pl.lit("measured")).otherwise("expected_source")
    source = pl.when(outranked).then(pl.lit("lifetime")).otherwise("basis_rate_source")
    return (
        [
            basis_source.alias("basis_rate_source"),
            pl.when(by_readings).then(_MEASURED).otherwise(allowed).alias("basis_rate_mm_y"),
        ],
        [
            source.alias("rate_source"),
            pl.when(outranked).then(lifetime).otherwise(basis).alias("rate_mm_y"),
        ],
    )


def _soil_side(components: pl.DataFrame) -> pl.DataFrame:
    """Add the rate that no liner, cladding or monitoring slows (4.5.2); null unless buried."""
    in_use = pl.col("rate_mm_y")
    calculated = pl.col("calculated_soil_rate_mm_y")
    basis = pl.col("basis_rate_source")
    assigned_to_soil = (basis == "assigned") & surely(pl.col("thinning_mechanism") == "soil_side")
    # Readings see both sides, so what limits the inside's rate limits the soil's.
    is_limited = _MEASURED.is_not_null() & blank("rate_basis")
    hidden = pl.when(is_limited).then(hidden_rate(pl.col("trend_span_years")))
    by_readings = pl.max_horizontal(
        pl.when(_IS_CLAD).then(_MEASURED).otherwise(in_use),
        pl.when(hidden.is_not_null()).then(calculated.clip(upper_bound=hidden)),
    )
    soil = (
        pl.when(pl.col("cladding_measured") | (basis == "measured") | is_limited)
        .then(by_readings)
        .when(assigned_to_soil)
        .then(in_use)
        .when(pl.col("rate_source").is_in(["lifetime", "furnished"]))
        .then(pl.max_horizontal(in_use, calculated))
        .otherwise(calculated)
    )
    buried = (given("soil_type") | assigned_to_soil) & ~pl.col("is_tank_bottom")
    rank = (
        pl.when(soil == calculated)
        .then("calculated_soil_rank")
        .when(soil == in_use)
        .then("rate_rank")
        .when(soil == _MEASURED)
        .then(Rank.MEASURED.literal)
        .otherwise("calculated_soil_rank")
    )
    return components.with_columns(soil_rate_mm_y=pl.when(buried).then(soil), soil_rank=rank)


def _thinnest_under_cover(components: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    """Each CML is carried forward with the credit that it would earn as the start.

    At the bare rate, an old reading of whole cladding would hide a new one that is through it.
    """
    readings = liner.remaining_life(_from_start(latest_readings(components, plant)))
    lined_until = pl.col("protected_until").clip(upper_bound=day_of(plant.as_of))
    lined_years = (lined_until - pl.col("protected_from")).clip(0) / DAYS_PER_YEAR
    age = years_between(pl.col("start_date"), pl.lit(plant.as_of)) - lined_years
    clad_years = pl.min_horizontal(age, "cladding_life_years")
    in_cladding = pl.col("cladding_rate_mm_y").fill_null(0) * clad_years
    return thinnest_today(
        readings, in_cladding + pl.col("rate_mm_y").fill_null(0) * (age - clad_years)
    )


def _from_start(components: pl.DataFrame) -> pl.DataFrame:
    """Add the starting thickness, the cladding that it has left, and the base metal's rate."""
    left = (pl.col("start_thickness_mm") - _BASE_METAL_MM).round(9).clip(0)
    by_readings = pl.col("basis_rate_source") == "measured"
    components = (
        components.with_columns(
            start_thickness_mm=pl.min_horizontal("start_reading_mm", "thickness_mm"),
            start_date=pl.coalesce("start_date", "service_start_date"),
        )
        .with_columns(cladding_left_mm=left)
        .with_columns(cladding_measured=positive("cladding_left_mm") & surely(by_readings))
    )
    if components["cladding_thickness_mm"].count():
        components = _choose(components, may_be_clad=True)
    return _cladding_life(components)


def _cladding_life(components: pl.DataFrame) -> pl.DataFrame:
    """Eq. 2.11. A rate of 0 gives an endless life, and no rate gives none."""
    clad = positive("cladding_left_mm")
    # A reading that still lies in the cladding limits its rate, even where none is calculated.
    allowed = pl.min_horizontal("calculated_cladding_rate_mm_y", "cladding_limit_mm_y")
    stated = pl.coalesce("cladding_rate_mm_y", allowed)
    hidden = hidden_rate(pl.col("trend_span_years"))
    measured = pl.max_horizontal(
        _MEASURED, pl.when(hidden.is_not_null()).then(stated.clip(upper_bound=hidden))
    )
    is_measured = pl.col("cladding_measured") | (_MEASURED.is_not_null() & blank("rate_basis"))
    rate = pl.when(clad).then(pl.when(is_measured).then(measured).otherwise(stated))
    return components.with_columns(
        *cladding_findings(rate, is_limited=~is_measured & (rate == pl.col("cladding_limit_mm_y"))),
        cladding_rate_mm_y=rate,
        cladding_life_years=(pl.col("cladding_left_mm") / rate).fill_null(0.0),
        cladding_measured=clad & is_measured,
        cladding_calculated=clad & ~is_measured & blank("cladding_rate_mm_y"),
    )
