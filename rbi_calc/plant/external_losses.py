"""The losses that inspections found on the outside, as measurements of the wall.

The rules are rbi's own: see "Loss from the outside" in docs/method/evidence.md.
"""

import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import (
    KEY,
    either,
    given,
    positive,
    possibly,
    rows_where,
    surely,
    years_between,
    yes,
)
from rbi_calc.findings import ROW, SOURCE, row_of
from rbi_calc.findings.catalogue import external_losses as external_findings
from rbi_calc.plant.inspections import EFFECTIVE
from rbi_calc.plant.joins import attach, of_owner, with_owner
from rbi_calc.plant.repairs.replacements import REPLACED_OUTSIDE_RATE
from rbi_calc.wall.rows import first_of_each
from rbi_calc.wall.series import MEASUREMENT, in_order
from rbi_calc.wall.tolerances import GAUGE_ERROR_MM, ROUNDING_MM, SETTLED_YEARS, WALL_DECIMALS
from rbi_calc.wall.trend import REPLACED_RATE, TREND, trends

# The names of the outside's locations. The second is a deeper loss that no A, B or C confirms.
CONFIRMED = "external"
UNCONFIRMED = "external, unconfirmed"
UNDERSIDE = "underside"  # of a tank bottom
_COATING_BREACHED_MM = 0.5  # a loss that grows by more under a coating shows that it has failed
_FAR_FASTER = 2  # times the expected rate
_OWNER_COLUMNS = (
    "thickness_mm",
    "service_start_date",
    "coating_applied",
    "is_insulated",
    "insulation_dry",
    "is_tank_bottom",
    "soil_type",
)
_NO_LOSSES = pl.DataFrame(
    schema={
        KEY: pl.UInt32,
        "external_loss_mm": pl.Float64,
        "loss_rate_mm_y": pl.Float64,
        "loss_date": pl.Date,
        "loss_source": pl.String,
        "loss_rank": pl.String,
        "outside_wall_mm": pl.Float64,
    }
)
_NO_LOCATIONS = TREND.to_frame()
_NO_FAILED_COATINGS = pl.DataFrame(schema={KEY: pl.UInt32, "coating_failed_date": pl.Date})
_DATE = pl.col("date")
_LOSS = pl.col("external_loss_mm")


def losses_of(inspections: pl.DataFrame, components: pl.DataFrame) -> pl.DataFrame:
    """Return the inspections that measured a loss or record a repair, in order of date.

    Unless there are none, adds the owner's columns and:
    - `saw_the_outside`: its kind of inspection sees the whole outside of this part
    - `wall`: how many repairs come before it; a loss on the day of one is as found
    - `depth_mm`: the deepest loss of that wall so far
    """
    if not inspections["external_loss_mm"].count() and not inspections["repaired"].any():
        return inspections.clear()
    rows = inspections.filter(given("external_loss_mm") | pl.col("repaired"))
    rows = with_owner(rows, components, _OWNER_COLUMNS)
    is_covered = pl.col("is_insulated") & ~yes("insulation_dry")
    mechanism = pl.col("mechanism")
    saw_the_outside = (
        (mechanism == "cui")
        | ((mechanism == "external_corrosion") & ~is_covered)
        | ((mechanism == "thinning") & (pl.col("is_tank_bottom") | given("soil_type")))
    )
    rows = rows.with_columns(saw_the_outside=saw_the_outside, repaired=yes("repaired"))
    # A repair by an inspection that does not see the whole outside removes only the losses that
    # were recorded under its own mechanism.
    own_repair = pl.when("repaired").then(_DATE).max().over(KEY, "mechanism")
    rows = rows.filter(pl.col("saw_the_outside") | possibly(own_repair < _DATE))
    repairs_so_far = pl.col("repaired").cum_sum().over(KEY)
    return (
        rows.sort(KEY, "date", "repaired", "external_loss_mm", SOURCE, ROW)
        .with_columns(repairs=repairs_so_far - pl.col("repaired"))
        .with_columns(wall=pl.col("repairs").min().over(KEY, "date"))
        .with_columns(depth_mm=_LOSS.cum_max().forward_fill().over(KEY, "wall"))
        .with_columns(pl.col("depth_mm").max().over(KEY, "date"))
    )


def _measurements(losses: pl.DataFrame, name: str) -> pl.DataFrame:
    """Return each depth as the wall that it leaves, and each repair as new metal, at one CML."""
    found = losses.filter(given("external_loss_mm"))
    wall_left = found["thickness_mm"] - found["depth_mm"]
    parts = [_as_walls(found, name, thickness_mm=wall_left, baseline=False, nominal=False)]
    if losses["repaired"].any():
        parts.append(_as_walls(losses.filter("repaired"), name, baseline=True, nominal=True))
    return pl.concat(parts)


def _as_walls(rows: pl.DataFrame, name: str, **values: pl.Series | str | bool) -> pl.DataFrame:
    return rows.with_columns(cml_id=pl.lit(name), **values)[list(MEASUREMENT)]


def with_floor_scans(readings: pl.DataFrame, losses: pl.DataFrame) -> pl.DataFrame:
    """Return the measurements of the inside, with each tank bottom's losses among them.

    A bottom's thinning DF covers both its sides.
    """
    if losses.is_empty() or not losses["is_tank_bottom"].any():
        return readings
    scans = _measurements(losses.filter("is_tank_bottom"), UNDERSIDE)
    return pl.concat([readings, scans], how="vertical_relaxed")


def outside_locations(losses: pl.DataFrame, components: pl.DataFrame) -> pl.DataFrame:
    """Return the trend of each component's outside, on its furnished wall.

    A loss is a depth below the new surface, so the series begins with the furnished wall. Only an
    A, B or C inspection can show that a loss has not grown; with none, the first poorer one stands.
    """
    if losses.is_empty():
        return _NO_LOCATIONS
    losses = rows_where(losses, ~losses["is_tank_bottom"])
    measures = pl.col("saw_the_outside") & given("external_loss_mm")
    confirms = EFFECTIVE & measures
    is_first = pl.when(measures).then(_DATE).min().over(KEY, "wall") == _DATE
    counts_as_confirmed = confirms | (measures & is_first & ~confirms.any().over(KEY, "wall"))
    confirmed = losses.with_columns(pl.when(counts_as_confirmed).then(_LOSS))
    first = first_of_each(losses, KEY)
    measurements = [
        _measurements(confirmed, CONFIRMED),
        _measurements(losses, UNCONFIRMED),
        _as_walls(first, CONFIRMED, date="service_start_date", baseline=False, nominal=True),
        _as_walls(first, UNCONFIRMED, date="service_start_date", baseline=False, nominal=True),
    ]
    # The weather does not change with the service.
    owners = components.select("service_start_date", service_change_date=pl.lit(None, pl.Date))
    if REPLACED_OUTSIDE_RATE in components:
        owners = owners.with_columns(components[REPLACED_OUTSIDE_RATE].alias(REPLACED_RATE))
    locations = trends(in_order(pl.concat(measurements)), owners)
    locations = _without_early_noise(locations, losses.filter(confirms)[KEY])
    thickness = pl.col("last_thickness_mm")
    is_deeper = thickness < thickness.max().over(KEY)
    return locations.filter((pl.col("cml_id") == CONFIRMED) | is_deeper)


def _without_early_noise(locations: pl.DataFrame, confirmed: pl.Series) -> pl.DataFrame:
    """Lower a rate that rests on one poor inspection to that of all of them.

    It falls by no more than gauge error explains. `confirmed` has the keys of the components
    whose loss an A, B or C inspection has measured, and whose rates stay.
    """
    rests_on_one = (pl.col("cml_id") == CONFIRMED) & ~pl.col(KEY).is_in(confirmed.implode())
    rests_on_one &= pl.col("measurements") == 1
    rate_of_all = pl.when(cml_id=UNCONFIRMED).then("long_term_rate_mm_y").max().over(KEY)
    hidden = GAUGE_ERROR_MM / pl.col("trend_span_years")
    return locations.with_columns(
        pl.when(rests_on_one)
        .then(pl.col(name).clip(upper_bound=pl.max_horizontal(rate_of_all, pl.col(name) - hidden)))
        .otherwise(name)
        for name in ("long_term_rate_mm_y", "short_term_rate_mm_y")
    )


def by_component(locations: pl.DataFrame, components: pl.DataFrame) -> pl.DataFrame:
    """Return what an external DF starts from (2.D.2.6.4, steps 2 and 5).

    - `external_loss_mm`: the deepest loss since the last repair
    - `loss_date`: of the latest inspection that can vouch for it, else of the repair
    - `loss_rate_mm_y`: the long-term rate, or the short-term one if that is beyond gauge error

    An unconfirmed depth is dated back to `loss_date`. So that its loss is not taken twice, its rate
    is cut to the one that meets its own trend two years after it was measured.
    """
    is_confirmed = pl.col("cml_id") == CONFIRMED
    is_real = pl.col("short_term_loss_mm") > GAUGE_ERROR_MM + ROUNDING_MM
    furnished = of_owner(components, locations, "thickness_mm")
    dated_back = years_between(
        pl.when(is_confirmed).then("last_date").max().over(KEY), pl.col("last_date")
    )
    share = SETTLED_YEARS / (SETTLED_YEARS + dated_back.clip(0).fill_null(0))
    return (
        locations.with_columns(
            external_loss_mm=(furnished - pl.col("last_thickness_mm")).round(WALL_DECIMALS),
            loss_date=pl.when(is_confirmed).then("last_date"),
            loss_source=pl.when(is_confirmed).then(row_of()),
            loss_rank=pl.when(is_confirmed).then("thickness_rank"),
            loss_rate_mm_y=share
            * pl.max_horizontal(
                "long_term_rate_mm_y", pl.when(is_real).then("short_term_rate_mm_y")
            ),
        )
        .group_by(KEY, maintain_order=True)
        .agg(
            pl.col("external_loss_mm", "loss_rate_mm_y").max(),
            pl.col("loss_date", "loss_source", "loss_rank").first(),
        )
    )


def with_outside(components: pl.DataFrame, locations: pl.DataFrame) -> pl.DataFrame:
    """Add the columns of `by_component`, and `outside_wall_mm`: the thinnest wall less the loss."""
    if locations.is_empty():
        return attach(components, _NO_LOSSES)
    rows = attach(components, by_component(locations, components))
    inside_mm = pl.min_horizontal("thinnest_reading_mm", "thickness_mm")
    return rows.with_columns(outside_wall_mm=(inside_mm - _LOSS).round(WALL_DECIMALS))


def coating_failures(
    inspections: pl.DataFrame, losses: pl.DataFrame, components: pl.DataFrame
) -> pl.DataFrame:
    """Return `coating_failed_date`: the first day on which today's coating was found failed.

    A loss that has deepened by over 0.5 mm under the coating shows that too.
    """
    applied = pl.col("coating_applied")
    failures = []
    if losses.height:
        known_before = pl.when(applied >= _DATE).then(_LOSS).max().over(KEY, "wall").fill_null(0)
        failures.append(losses.filter(known_before + _COATING_BREACHED_MM + ROUNDING_MM < _LOSS))
    if inspections["coating_failed"].any():
        seen = with_owner(inspections.filter("coating_failed"), components, ["coating_applied"])
        # What a repair found on the day of the coating was the old coating.
        is_as_found = yes("repaired") & (applied == _DATE)
        failures.append(seen.filter(~is_as_found))
    if not failures:
        return _NO_FAILED_COATINGS
    return (
        pl.concat(rows[[KEY, "date", "coating_applied"]] for rows in failures)
        .filter(applied <= _DATE)
        .group_by(KEY)
        .agg(coating_failed_date=_DATE.min())
    )


def loss_findings(losses: pl.DataFrame) -> list[pl.DataFrame]:
    """Return the findings on the losses of today's wall, each at its own row."""
    if losses.is_empty():
        return []
    is_standing = pl.col("wall") == (pl.col("wall") + pl.col("repaired")).max().over(KEY)
    confirms = EFFECTIVE & pl.col("saw_the_outside")
    confirmed_mm = pl.when(confirms).then(_LOSS).max().over(KEY, "wall")
    is_deepest = _LOSS.max().over(KEY, "wall") == _LOSS
    is_latest = _DATE.max().over(KEY) == _DATE
    flagged = losses.with_columns(
        mechanism=either(pl.col("is_insulated"), "cui", "external_corrosion")
    ).with_columns(
        external_findings.UNCONFIRMED_LOSS.where(
            is_standing & is_deepest & ~surely(confirmed_mm >= _LOSS), "external_loss_mm"
        ),
        external_findings.LOSS_SHRANK.where(
            is_standing & is_latest & (pl.col("depth_mm") - _LOSS > GAUGE_ERROR_MM + ROUNDING_MM),
            "external_loss_mm",
        ),
        external_findings.OUTSIDE_NOT_SEEN.where(
            positive("external_loss_mm") & ~pl.col("saw_the_outside"), "external_loss_mm"
        ),
        external_findings.LOSS_BEFORE_REPAIR.where(
            pl.col("repaired") & positive("external_loss_mm") & is_latest, "external_loss_mm"
        ),
    )
    return findings.collect(flagged, "inspections")


def faster_than_expected(expected_rate: pl.Expr) -> pl.Expr:
    """Return the warning for rows of `by_component` whose loss outruns `expected_rate`."""
    return external_findings.HIGHER_RATE.where(
        pl.col("loss_rate_mm_y") > _FAR_FASTER * expected_rate, "external_loss_mm"
    )
