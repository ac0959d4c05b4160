"""What calls for a fitness-for-service assessment, and since when."""

import polars as pl

from rbi_calc import findings
from rbi_calc.design import minimum_thickness as design
from rbi_calc.expressions import KEY, blank, either, given, surely
from rbi_calc.findings import FFS_REQUIRED, ROW, SOURCE
from rbi_calc.plant.inspections import last_date
from rbi_calc.plant.joins import attach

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
_REQUIRED_MM = pl.col("t_required_mm") + 1e-9
_OF_A_WALL = (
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
    stated = {name: pl.lit(v) if isinstance(v, str) else v for name, v in values.items()}
    rows = rows.with_columns(**stated)
    return (
        rows.with_columns(
            (pl.col(name) if name in rows else pl.lit(None)).cast(dtype).alias(name)
            for name, dtype in UNFIT.items()
        )
        .select(UNFIT.names())
        .with_columns(pl.col("is_wall", "is_leak").fill_null(False))
    )


def unfit_findings(unfit: pl.DataFrame) -> pl.DataFrame:
    """Return a warning for each row of `UNFIT`."""
    return findings.shape(unfit, severity="warning", code=FFS_REQUIRED)


def open_cracks(inspections: pl.DataFrame) -> pl.DataFrame:
    """Return each unrepaired crack that no later effective inspection has cleared."""
    unrepaired = pl.col("cracks") == "unrepaired"
    cracked = inspections.filter(unrepaired)[KEY]
    if cracked.is_empty():
        return _NONE_UNFIT
    cleared = last_date(~pl.col("leaves_cracks")).over(KEY, "mechanism")
    rows = inspections.filter(pl.col(KEY).is_in(cracked.implode()))
    return as_unfit(
        rows.filter(unrepaired & ~surely(cleared > pl.col("date"))),
        since=pl.col("date"),
        table="inspections",
        column="cracks",
        value=pl.col("cracks"),
        message="These cracks are unrepaired, and no later A, B or C inspection says none or "
        "repaired. The component needs a fitness-for-service assessment.",
    )


def thin_walls(
    components: pl.DataFrame, series: pl.DataFrame, losses: pl.DataFrame
) -> pl.DataFrame:
    """Return each wall at or under a minimum that is given, or follows from a given stress.

    `series` holds the readings in use, and `losses` the rows of `external_losses.losses_of`.
    """
    rows = design.minimum_thickness(components[[KEY, *design.NEEDS, *_OF_A_WALL]])
    born_thin = surely(pl.col("thickness_mm") <= _REQUIRED_MM)
    furnished = as_unfit(
        rows.filter(born_thin),
        mechanism="thinning",
        since=pl.col("service_start_date"),
        table="components",
        column="thickness_mm",
        value=pl.col("thickness_mm").round_sig_figs(6),
        message="The furnished wall is at or under its minimum. Check both figures and the joint "
        "efficiency; if they are right, it needs a fitness-for-service assessment.",
    )
    thin = rows.filter(~born_thin, pl.col("thinnest_reading_mm") <= _REQUIRED_MM)
    measured = as_unfit(
        thin.join(_first_thin_readings(thin, series), on=KEY) if thin.height else thin,
        mechanism="thinning",
        table="components",
        column="thickness_mm",
        value=pl.col("thinnest_reading_mm").round_sig_figs(6),
        message="The measured wall is at or under its minimum. The component needs a "
        "fitness-for-service assessment.",
    )
    thin = rows.filter(
        pl.col("external_loss_mm") > 0, pl.col("outside_wall_mm") <= _REQUIRED_MM.fill_null(1e-9)
    )
    outside = as_unfit(
        attach(thin, _first_deep_loss(thin, losses)) if thin.height else thin,
        mechanism=either(pl.col("is_insulated"), "cui", "external_corrosion"),
        table="components",
        column="external_loss_mm",
        value=pl.col("external_loss_mm").round_sig_figs(6),
        message="The external loss leaves the wall at or under its minimum. The component needs a "
        "fitness-for-service assessment.",
    )
    return pl.concat([furnished, measured, outside]).with_columns(is_wall=True)


def open_leaks(repairs: pl.DataFrame) -> pl.DataFrame:
    """Return each leak among the admitted repairs that no permanent repair has followed."""
    return as_unfit(
        repairs.filter(given(KEY), blank("closed_on"), kind="leak"),
        since=pl.col("date"),
        is_leak=pl.lit(True),
        table="repairs",
        column="kind",
        value=pl.col("kind"),
        message="It has leaked, and no repair is on record since. Repair it, and record that.",
    )


def _first_thin_readings(thin: pl.DataFrame, series: pl.DataFrame) -> pl.DataFrame:
    """The first of the readings that have all been at the minimum, up to each CML's latest."""
    rows = series.join(thin[[KEY, "t_required_mm"]], on=KEY, maintain_order="left")
    is_sound = (pl.col("thickness_mm") > _REQUIRED_MM).reverse().cum_max().reverse().over("cml")
    return (
        rows.filter(~is_sound)
        .group_by(KEY, "cml_id", maintain_order=True)
        .agg(since=pl.col("date").min())
    )


def _first_deep_loss(thin: pl.DataFrame, losses: pl.DataFrame) -> pl.DataFrame:
    """The day on which the loss was first that deep; or, if it took a reading too, the later."""
    owners = thin.select(
        KEY,
        "thinnest_date",
        spare_mm=pl.col("thickness_mm") - _REQUIRED_MM.fill_null(1e-9),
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
