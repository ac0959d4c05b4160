"""The measured wall from which further loss is counted."""

import polars as pl

from rbi_calc.expressions import KEY, given, possibly, years_between
from rbi_calc.findings import ROW, SOURCE, guess, row_of, warning
from rbi_calc.plant.inspections import EFFECTIVE, last_date
from rbi_calc.plant.joins import of_owner
from rbi_calc.plant.state import Plant

_MILL_TOLERANCE = 0.875  # of the furnished wall, the least that it may have been when new


def latest_readings(components: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    """Each component once for each of its CMLs, with that CML's latest reading."""
    starts = plant.cmls.select(
        KEY,
        start_cml="cml_id",
        start_date="last_date",
        start_reading_mm="last_thickness_mm",
        start_file=SOURCE,
        start_row=ROW,
    )
    return starts.join(components, on=KEY, maintain_order="left")


def thinnest_today(readings: pl.DataFrame, loss_mm: pl.Expr) -> pl.DataFrame:
    """Of `latest_readings`, each component's thinnest after this loss; on a tie the earlier."""
    now = pl.col("now_mm")
    return (
        readings.with_columns(now_mm=(pl.col("start_reading_mm") - loss_mm).round(9))
        .filter(now == now.min().over(KEY))
        .filter(pl.col("start_date") == pl.col("start_date").min().over(KEY))
        .unique(KEY, keep="first")
        .select(
            KEY,
            "start_cml",
            "start_date",
            "start_reading_mm",
            start_source=row_of("start_file", "start_row"),
        )
    )


def thinnest_carried_forward(rates: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    age = years_between(pl.col("start_date"), pl.lit(plant.as_of))
    readings = latest_readings(rates[[KEY, "rate_mm_y"]], plant)
    return thinnest_today(readings, pl.col("rate_mm_y").fill_null(0) * age)


def deepest_external_loss(plant: Plant, *mechanisms: str) -> pl.DataFrame:
    """The deepest loss since the last repair, with its date and the rate that it proves."""
    loss, day = pl.col("external_loss_mm"), pl.col("date")
    rows = pl.concat(map(plant.inspections_of, mechanisms)).filter(
        given("external_loss_mm") | pl.col("repaired")
    )
    served = years_between(pl.lit(of_owner(plant.components, rows, "service_start_date")), day)
    stands = possibly(day >= last_date(pl.col("repaired")).over(KEY))
    rows = rows.with_columns(
        rate=pl.when(served >= 1).then(loss / served), stands=stands, loss_trusted=EFFECTIVE
    ).drop_nulls("external_loss_mm")
    deepest = (
        rows.filter("stands")
        .with_columns(later_smaller_loss=day < day.max().over(KEY))
        .sort(loss, day, "loss_trusted", SOURCE, ROW)
        .unique(KEY, keep="last")
        .select(
            KEY,
            loss,
            "loss_trusted",
            "later_smaller_loss",
            loss_date=day,
            loss_rate_mm_y="rate",
            loss_source=row_of(),
        )
    )
    repaired = (
        rows.filter(~pl.col("stands")).group_by(KEY).agg(repaired_rate_mm_y=pl.col("rate").max())
    )
    return deepest.join(repaired, on=KEY, how="full", coalesce=True)


def external_loss_findings(expected_rate: pl.Expr) -> list[pl.Expr]:
    """For rows with `deepest_external_loss`; `expected_rate` is the one before any measurement."""
    return [
        guess(
            ~pl.col("loss_trusted"),
            "The deepest external_loss_mm comes from a D or E inspection; assumed that there is "
            "none deeper. Confirm it with a better inspection.",
            "external_loss_mm",
        ),
        warning(
            "loss_shrank",
            pl.col("later_smaller_loss"),
            "A later inspection reports less external loss, but the deepest is used. If it was "
            "made good, set repaired on that inspection.",
            "external_loss_mm",
        ),
        warning(
            "higher_rate",
            pl.col("loss_rate_mm_y") > 2 * expected_rate,
            "The external loss that was found gives over twice the expected rate, and its rate is "
            "used. Look for the cause.",
            "external_loss_mm",
        ),
        warning(
            "higher_rate",
            pl.col("repaired_rate_mm_y") > 2 * pl.max_horizontal(expected_rate, "loss_rate_mm_y"),
            "External loss that has been repaired ran at over twice the rate in use. Unless its "
            "cause is gone, give external_rate_mm_y.",
            "external_rate_mm_y",
            "repaired_rate_mm_y",
        ),
    ]


def measured_rates(plant: Plant) -> pl.DataFrame:
    """Each component's rates by its readings (Table 4.4), each the largest among its CMLs."""
    cmls, wall, changed = plant.cmls, pl.col("last_thickness_mm"), pl.col("since_service_change")
    served = years_between(
        pl.lit(of_owner(plant.components, cmls, "service_start_date")), pl.col("last_date")
    )
    furnished, original = (
        pl.lit(of_owner(plant.components, cmls, "thickness_mm")),
        ~pl.col("renewed"),
    )
    current = (
        changed | ~changed.any().over(KEY) if cmls["since_service_change"].any() else pl.lit(True)
    )
    measured, highest = pl.col("long_term_rate_mm_y"), pl.lit(None, pl.Float64)
    if plant.options.rate_estimator == "statistical":
        # A CML with no rate of its own has only its loop's, and that is no measurement of it.
        measured = pl.when(given("long_term_rate_mm_y")).then("rate_p50_mm_y")
        highest = pl.when(current & given("long_term_rate_mm_y")).then("rate_p95_mm_y")
    rates = ("measured_rate_mm_y", "short_term_rate_mm_y", "lifetime_rate_mm_y")
    return (
        cmls.select(
            KEY,
            "last_date",
            changed,
            original_wall=pl.when(original).then(wall),
            measured_rate_mm_y=pl.when(current).then(measured),
            highest_rate_mm_y=highest,
            short_term_rate_mm_y=pl.when(current).then("short_term_rate_mm_y"),
            furnished_rate_mm_y=pl.when(served > 0).then(((furnished - wall) / served).clip(0)),
            lifetime_rate_mm_y=pl.when(original & (served >= 1)).then(
                (_MILL_TOLERANCE * furnished - wall) / served
            ),
        )
        .group_by(KEY)
        .agg(
            pl.col(*rates, "furnished_rate_mm_y", "highest_rate_mm_y").max(),
            changed.any(),
            last_survey=pl.col("last_date").max(),
            spread_mm=pl.col("original_wall").max() - pl.col("original_wall").min(),
        )
        .with_columns(pl.when(~changed).then("lifetime_rate_mm_y"))
        .with_columns(pl.when(pl.col(name) > 1e-12).then(name) for name in rates)
    )
