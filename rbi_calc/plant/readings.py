"""Thickness readings become one row per CML, with its rates (API 510, 7.1)."""

from dataclasses import dataclass
from datetime import date, timedelta

import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import KEY, blank, day_number, surely, years_between
from rbi_calc.findings import ROW, SOURCE, flag, warning
from rbi_calc.inputs.tables import READINGS, complete
from rbi_calc.plant.inspections import in_service
from rbi_calc.plant.joins import of_owner

MIN_DAYS_FOR_A_RATE = 180
_JUMP_MM, _JUMP_SHARE = 1.0, 0.15  # a rise past both is no gauge error
_SUDDEN_LOSS = 0.1
_THICKEST_BELIEVABLE, _THINNEST_USUAL = 2.0, 0.5  # as shares of the furnished wall


def admit(
    readings: pl.DataFrame, components: pl.DataFrame, as_of: date
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    rows, found = in_service(complete(READINGS, readings), components, as_of, "readings")
    share = pl.col("thickness_mm") / of_owner(components, rows, "thickness_mm")
    retired = surely(
        (pl.col("reading_status") == "inactive") | (pl.col("reading_kind") == "nominal")
    )
    too_thick = ~retired & (share > _THICKEST_BELIEVABLE * (1 + 1e-9))
    flagged = rows.with_columns(
        flag(
            "info", "not_a_measurement", retired, "Marked inactive or nominal, so it is not used."
        ),
        flag(
            "error",
            "implausible_reading",
            too_thick,
            "Over twice the furnished thickness, so the reading is set aside. Check its decimal "
            "point and unit, and the component's thickness_mm.",
            "thickness_mm",
        ),
        warning(
            "thin_reading",
            ~retired & (share < _THINNEST_USUAL),
            "Under half the furnished thickness. The reading is used; confirm it and its unit.",
            "thickness_mm",
        ),
    )
    return rows.filter(~too_thick & ~retired), found + findings.collect(flagged, "readings")


@dataclass(frozen=True)
class Measured:
    daily: pl.DataFrame  # the readings in use, in order of CML and date
    slips: pl.DataFrame  # the CMLs that lost one
    findings: list[pl.DataFrame]


def as_series(readings: pl.DataFrame, components: pl.DataFrame) -> Measured:
    return _without_jumps(_daily(readings), components)


def summarise(
    measured: Measured, components: pl.DataFrame
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """One row per CML, in order of component and CML. No rate is taken across new metal."""
    daily, found = measured.daily, list(measured.findings)
    stretches = _stretches(daily, components)
    rates = ("long_term_rate_mm_y", "short_term_rate_mm_y")
    cmls = stretches
    if not stretches["starts_cml"].all():
        # The old metal's rate stands until the new metal gives one.
        shows_loss = pl.col(rates[0]) > 1e-12
        earlier = (pl.when(shows_loss).then(name).forward_fill().over("cml") for name in rates)
        cmls = _last_of_each(
            stretches.with_columns(
                pl.when(shows_loss).then(name).otherwise(pl.coalesce(before, name)).alias(name)
                for name, before in zip(rates, earlier, strict=True)
            ),
            "cml",
        )
    thickness = pl.col("thickness_mm")
    grown = daily.filter(~pl.col("starts_stretch") & (thickness > thickness.shift() + 1e-9))
    message = (
        "Thicker than the reading before it at this CML. Both are used; if the metal was "
        "replaced, set this reading's reading_kind to baseline."
    )
    growth = _last_of_each(grown, "cml").with_columns(
        flag("info", "growth", pl.lit(True), message, "thickness_mm")
    )
    loss = 1 - pl.col("last_thickness_mm") / pl.col("first_thickness_mm")
    sudden = cmls.with_columns(
        warning(
            "sudden_loss",
            blank("long_term_rate_mm_y") & (loss > _SUDDEN_LOSS),
            "This CML lost over a tenth of its wall in under 180 days, which is too short a time "
            "to give a rate. Confirm the readings, or assign a rate.",
            "thickness_mm",
            "last_thickness_mm",
        )
    )
    found += findings.collect(growth, "readings") + findings.collect(sudden, "readings")
    return cmls.drop("cml", "starts_cml"), found


def _daily(readings: pl.DataFrame) -> pl.DataFrame:
    """Of one CML's readings on one day, the smallest; but old metal and new stay apart."""

    def changes(*names: str) -> pl.Expr:
        return pl.any_horizontal(pl.col(name).ne_missing(pl.col(name).shift()) for name in names)

    baseline = surely(pl.col("reading_kind") == "baseline")
    return (
        readings.select(KEY, "cml_id", "date", "thickness_mm", SOURCE, ROW, baseline=baseline)
        .sort(KEY, "cml_id", "date", "baseline", "thickness_mm")
        .with_columns(starts_cml=changes(KEY, "cml_id"))
        .filter(pl.col("starts_cml") | changes("date", "baseline"))
        .with_columns(cml=pl.col("starts_cml").cum_sum() - 1)
    )


def _without_jumps(daily: pl.DataFrame, components: pl.DataFrame) -> Measured:
    """Drop each low slip, and start a stretch of readings at each piece of new metal."""
    thickness, known_start = pl.col("thickness_mm"), pl.col("starts_cml") | pl.col("baseline")

    def jumps(rows: pl.DataFrame) -> pl.Series:
        least = (_JUMP_SHARE * of_owner(components, rows, "thickness_mm")).clip(_JUMP_MM)
        return rows.select(surely(~known_start & (thickness.diff() > least + 1e-9))).to_series()

    found, slips = [], daily.clear()
    if (jump := jumps(daily)).any():
        recovers = pl.lit(jump).shift(-1) & (thickness.shift(-1) <= thickness.shift() + 1e-9)
        slip = surely(recovers & ~known_start)
        message = (
            "Far thinner than the readings before and after it, so it is taken for a slip and "
            "not used. If it found a pit that the next survey missed, give it a CML of its own."
        )
        flagged = daily.with_columns(warning("low_slip", slip, message, "thickness_mm"))
        daily, slips = daily.filter(~slip), daily.filter(slip)
        jump = jumps(daily)
        message = (
            "Far thicker than the reading before it; assumed that the metal was replaced, so the "
            "earlier readings give only a rate. Set reading_kind to baseline, or correct it."
        )
        renewed = daily.filter(jump).with_columns(
            warning("unmarked_jump", pl.lit(True), message, "thickness_mm"),
            findings.guess(
                pl.lit(True), "Assumed to be the first reading of new metal.", "thickness_mm"
            ),
        )
        found = findings.collect(flagged, "readings") + findings.collect(renewed, "readings")
    daily = daily.with_columns(starts_stretch=known_start | jump)
    return Measured(daily, slips[[KEY, "cml_id"]].unique(), found)


def _stretches(daily: pl.DataFrame, components: pl.DataFrame) -> pl.DataFrame:
    """One row for each run of readings on the same metal, with its two rates."""
    daily = daily.with_columns(stretch=pl.col("starts_stretch").cum_sum() - 1)
    last, first = _last_of_each(daily, "stretch"), daily.filter("starts_stretch")
    days_before_last = day_number(pl.lit(last["date"].gather(daily["stretch"]))) - day_number(
        pl.col("date")
    )
    old_enough = daily.select(KEY, "stretch", "date", "thickness_mm").filter(
        days_before_last >= MIN_DAYS_FOR_A_RATE
    )

    def of_each(rows: pl.DataFrame) -> pl.DataFrame:
        return last[["stretch"]].join(rows, on="stretch", how="left", maintain_order="left")

    previous = of_each(_last_of_each(old_enough, "stretch"))
    changed = pl.col("date") >= of_owner(components, old_enough, "service_change_date")
    in_new_service = of_each(
        old_enough.filter(changed).filter(pl.col("stretch").is_first_distinct())
    )
    started = of_owner(components, first, "service_start_date")
    return last.select(
        KEY,
        "cml_id",
        SOURCE,
        ROW,
        "cml",
        starts_cml=first["starts_cml"],
        first_date=first["date"],
        first_thickness_mm=first["thickness_mm"],
        last_date="date",
        last_thickness_mm="thickness_mm",
        long_term_rate_mm_y=pl.coalesce(
            _rate_since(in_new_service),
            pl.when(previous["date"].is_not_null()).then(_rate_since(first)),
        ),
        short_term_rate_mm_y=_rate_since(previous),
        since_service_change=in_new_service["date"].is_not_null(),
        renewed=~first["starts_cml"]
        | (first["baseline"] & (first["date"] > started + timedelta(days=365))),
    )


def _last_of_each(rows: pl.DataFrame, group: str) -> pl.DataFrame:
    return rows.filter(pl.col(group).ne_missing(pl.col(group).shift(-1)))


def _rate_since(earlier: pl.DataFrame) -> pl.Expr:
    loss = pl.lit(earlier["thickness_mm"]) - pl.col("thickness_mm")
    return loss / years_between(pl.lit(earlier["date"]), pl.col("date"))


def by_component(cmls: pl.DataFrame) -> pl.DataFrame:
    """Each component's thinnest latest reading, with its date."""
    thinnest = pl.col("last_thickness_mm")
    return (
        cmls.select(KEY, "last_date", thinnest)
        .filter(thinnest == thinnest.min().over(KEY))
        .group_by(KEY)
        .agg(thinnest_reading_mm=thinnest.first(), thinnest_date=pl.col("last_date").min())
    )


def of_replaced_parts(readings: pl.DataFrame, components: pl.DataFrame) -> pl.DataFrame:
    """The rate that the readings from before each component's service start give."""
    earlier = readings.filter(pl.col("date") < of_owner(components, readings, "service_start_date"))
    if earlier.is_empty():
        return earlier.select(KEY, replaced_part_rate_mm_y="thickness_mm")
    measured = complete(READINGS, earlier).filter(pl.col("reading_kind").ne_missing("nominal"))
    cmls = summarise(as_series(measured, components), components)[0]
    return cmls.group_by(KEY).agg(replaced_part_rate_mm_y=pl.col("long_term_rate_mm_y").max())
