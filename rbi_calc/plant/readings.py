"""Thickness readings become one row per CML, with its rates (API 510, 7.1)."""

from datetime import date

import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import KEY, blank, day_number, surely, years_between
from rbi_calc.findings import ROW, SOURCE, flag, warning
from rbi_calc.inputs.tables import READINGS, complete
from rbi_calc.plant.inspections import in_service
from rbi_calc.plant.joins import of_owner

MIN_DAYS_FOR_A_RATE = 180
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


def summarise(readings: pl.DataFrame) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """One row per CML, in order of component and CML."""
    thickness = pl.col("thickness_mm")
    starts_cml = pl.col(KEY).ne_missing(pl.col(KEY).shift()) | pl.col("cml_id").ne_missing(
        pl.col("cml_id").shift()
    )
    daily = (
        readings.select(KEY, "cml_id", "date", "thickness_mm", SOURCE, ROW)
        .sort(KEY, "cml_id", "date", "thickness_mm")
        .with_columns(is_first=starts_cml)
        # Of several readings on one day, the smallest
        .filter(pl.col("is_first") | (pl.col("date") != pl.col("date").shift()))
        .with_columns(is_last=pl.col("is_first").shift(-1, fill_value=True))
        .with_columns(cml=pl.col("is_first").cum_sum() - 1)
    )
    last = daily.filter("is_last")
    first = daily.select("date", "thickness_mm", "is_first").filter("is_first")
    days_before_last = day_number(pl.lit(last["date"].gather(daily["cml"]))) - day_number(
        pl.col("date")
    )
    earlier = _last_of_each_cml(
        daily.select("cml", "date", "thickness_mm").filter(days_before_last >= MIN_DAYS_FOR_A_RATE)
    )
    previous = last[["cml"]].join(earlier, on="cml", how="left", maintain_order="left")
    cmls = last.select(
        KEY,
        "cml_id",
        SOURCE,
        ROW,
        first_date=first["date"],
        first_thickness_mm=first["thickness_mm"],
        last_date="date",
        last_thickness_mm="thickness_mm",
        long_term_rate_mm_y=pl.when(previous["date"].is_not_null()).then(_rate_since(first)),
        short_term_rate_mm_y=_rate_since(previous),
    )
    grown = _last_of_each_cml(
        daily.filter(~pl.col("is_first") & (thickness > thickness.shift() + 1e-9))
    )
    message = (
        "Thicker than the reading before it at this CML. Both are used; if the part was "
        "replaced, update its service_start_date."
    )
    growth = grown.with_columns(flag("info", "growth", pl.lit(True), message, "thickness_mm"))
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
    return cmls, findings.collect(growth, "readings") + findings.collect(sudden, "readings")


def _last_of_each_cml(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.filter(pl.col("cml").ne_missing(pl.col("cml").shift(-1)))


def _rate_since(earlier: pl.DataFrame) -> pl.Expr:
    loss = pl.lit(earlier["thickness_mm"]) - pl.col("thickness_mm")
    return loss / years_between(pl.lit(earlier["date"]), pl.col("date"))
