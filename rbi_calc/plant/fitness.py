"""What calls for a fitness-for-service assessment, and since when."""

import polars as pl

from rbi_calc import findings
from rbi_calc.design import minimum_thickness as design
from rbi_calc.expressions import KEY, blank, either, given, surely
from rbi_calc.findings import ROW, SOURCE, Finding
from rbi_calc.findings.catalogue import unfit_components as reasons
from rbi_calc.plant.inspections import last_date
from rbi_calc.plant.joins import attach
from rbi_calc.wall.tolerances import ROUNDING_MM

# One row for each reason, with the cell that shows it
UNFIT = pl.Schema(
    {
        KEY: pl.UInt32(),
        "mechanism": pl.String(),
        "cml_id": pl.String(),
        "since": pl.Date(),
        "extent_since": pl.Date(),  # of a thin area: since when it has been this large
        "is_wall": pl.Boolean(),
        "is_leak": pl.Boolean(),
        "table": pl.String(),
        SOURCE: pl.String(),
        ROW: pl.Int64(),
        "column": pl.String(),
        "value": pl.String(),
        "message": pl.String(),
    }
)
_NONE_UNFIT = UNFIT.to_frame()
_REQUIRED_MM = pl.col("t_required_mm") + ROUNDING_MM
_WAS_ALWAYS_THIN = surely(pl.col("thickness_mm") <= _REQUIRED_MM)
_IS_THIN = {
    "furnished": _WAS_ALWAYS_THIN,
    "measured": ~_WAS_ALWAYS_THIN & (pl.col("thinnest_reading_mm") <= _REQUIRED_MM),
    # With no minimum, only a loss that goes through the wall counts.
    "outside": (pl.col("external_loss_mm") > 0)
    & (pl.col("outside_wall_mm") <= _REQUIRED_MM.fill_null(ROUNDING_MM)),
}
_QUOTED_FIGURES = 6
_WALL_COLUMNS = (
    "thickness_mm",
    "service_start_date",
    "thinnest_reading_mm",
    "thinnest_date",
    "external_loss_mm",
    "outside_wall_mm",
    "is_insulated",
)


def as_unfit(rows: pl.DataFrame, **values: pl.Expr | str) -> pl.DataFrame:
    """Return the rows with the columns of `UNFIT`. A plain text in `values` is a constant."""
    if rows.is_empty():
        return _NONE_UNFIT
    rows = rows.with_columns(
        pl.lit(value).alias(name) if isinstance(value, str) else value.alias(name)
        for name, value in values.items()
    )
    rows = rows.with_columns(pl.lit(None).alias(name) for name in UNFIT if name not in rows)
    typed = rows[UNFIT.names()].cast(UNFIT)
    return typed.with_columns(pl.col("is_wall", "is_leak").fill_null(False))


def unfit_findings(unfit: pl.DataFrame) -> pl.DataFrame:
    """Return a warning for each row of `UNFIT`."""
    if unfit.is_empty():
        return findings.of_records([])
    # Every reason has this entry's code and severity, and each row already holds its own message.
    return reasons.OPEN_CRACKS.on_rows(unfit).with_columns(unfit["message"])


def open_cracks(inspections: pl.DataFrame) -> pl.DataFrame:
    """Return each unrepaired crack that no later effective inspection has cleared."""
    cracked = inspections[KEY].filter(inspections["cracks"] == "unrepaired")
    if cracked.is_empty():
        return _NONE_UNFIT
    unrepaired = pl.col("cracks") == "unrepaired"
    cleared = last_date(~pl.col("leaves_cracks")).over(KEY, "mechanism")
    rows = inspections.filter(pl.col(KEY).is_in(cracked.implode()))
    return as_unfit(
        rows.filter(unrepaired & ~surely(cleared > pl.col("date"))),
        since=pl.col("date"),
        table="inspections",
        column="cracks",
        value=pl.col("cracks"),
        message=reasons.OPEN_CRACKS.message(),
    )


def thin_walls(
    components: pl.DataFrame, series: pl.DataFrame, losses: pl.DataFrame
) -> pl.DataFrame:
    """Return each wall at or under a minimum that is given, or follows from a given stress.

    `series` holds the readings in use, and `losses` the rows of `external_losses.losses_of`.
    """
    rows = design.minimum_thickness(components[[KEY, *design.NEEDS, *_WALL_COLUMNS]])
    is_thin = rows.select(**_IS_THIN)
    parts = [_NONE_UNFIT]
    if is_thin["furnished"].any():
        thin = rows.filter(is_thin["furnished"]).with_columns(
            mechanism=pl.lit("thinning"), since="service_start_date"
        )
        parts.append(_as_thin(thin, reasons.THIN_FURNISHED_WALL, "thickness_mm", "thickness_mm"))
    if is_thin["measured"].any():
        thin = rows.filter(is_thin["measured"]).with_columns(mechanism=pl.lit("thinning"))
        thin = thin.join(_first_thin_readings(thin, series), on=KEY)
        parts.append(
            _as_thin(thin, reasons.THIN_MEASURED_WALL, "thickness_mm", "thinnest_reading_mm")
        )
    if is_thin["outside"].any():
        thin = rows.filter(is_thin["outside"]).with_columns(
            mechanism=either(pl.col("is_insulated"), "cui", "external_corrosion")
        )
        thin = attach(thin, _first_deep_loss(thin, losses))
        parts.append(
            _as_thin(thin, reasons.DEEP_EXTERNAL_LOSS, "external_loss_mm", "external_loss_mm")
        )
    return pl.concat(parts)


def _as_thin(rows: pl.DataFrame, reason: Finding, column: str, quote: str) -> pl.DataFrame:
    """Return rows of `UNFIT` about the input `column`, which quote the value in `quote`."""
    return as_unfit(
        rows,
        is_wall=pl.lit(True),
        table="components",
        column=column,
        value=pl.col(quote).round_sig_figs(_QUOTED_FIGURES),
        message=reason.message(),
    )


def open_leaks(repairs: pl.DataFrame) -> pl.DataFrame:
    """Return each leak among the admitted repairs that no permanent repair has followed."""
    if repairs.is_empty():
        return _NONE_UNFIT
    return as_unfit(
        repairs.filter(given(KEY), blank("closed_on"), kind="leak"),
        since=pl.col("date"),
        is_leak=pl.lit(True),
        table="repairs",
        column="kind",
        value=pl.col("kind"),
        message=reasons.OPEN_LEAK.message(),
    )


def _first_thin_readings(thin: pl.DataFrame, series: pl.DataFrame) -> pl.DataFrame:
    """Return `since` for each CML: the day from which all its readings are at the minimum."""
    rows = series.join(thin[[KEY, "t_required_mm"]], on=KEY, maintain_order="left")
    is_sound = pl.col("thickness_mm") > _REQUIRED_MM
    is_sound_then_or_later = is_sound.reverse().cum_max().reverse().over("cml")
    return (
        rows.filter(~is_sound_then_or_later)
        .group_by(KEY, "cml_id", maintain_order=True)
        .agg(since=pl.col("date").min())
    )


def _first_deep_loss(thin: pl.DataFrame, losses: pl.DataFrame) -> pl.DataFrame:
    """Return `since`: the day on which the external loss first took the wall to its minimum.

    Where it did so only together with the loss inside, that is the later of the two days.
    """
    owners = thin.select(
        KEY,
        "thinnest_date",
        spare_mm=pl.col("thickness_mm") - _REQUIRED_MM.fill_null(ROUNDING_MM),
        spare_left_mm=pl.col("outside_wall_mm") + pl.col("external_loss_mm") - _REQUIRED_MM,
    )
    rows = losses.join(owners, on=KEY).filter(pl.col("wall") == pl.col("wall").max().over(KEY))
    depth = pl.col("depth_mm")
    with_the_inside = pl.max_horizontal("date", "thinnest_date")
    since = (
        pl.when(depth >= pl.col("spare_mm"))
        .then("date")
        .when(depth >= pl.col("spare_left_mm"))
        .then(with_the_inside)
    )
    return rows.group_by(KEY).agg(since=pl.coalesce(since.min(), pl.col("date").max()))
