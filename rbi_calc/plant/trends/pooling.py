"""A batch's trends, which draw on its loops' readings in other batches too."""

from datetime import date

import polars as pl

from rbi_calc.expressions import KEY, without
from rbi_calc.inputs.linking import PLACE, REJECTED
from rbi_calc.inputs.tables import COMPONENTS, Inputs
from rbi_calc.plant import readings
from rbi_calc.plant.trends.estimate import NEEDS, WALL_INPUT_DECIMALS, points_of, trends_of

_COLUMNS = {
    "rate_p05_mm_y": pl.Float64,
    "rate_p50_mm_y": pl.Float64,
    "rate_p95_mm_y": pl.Float64,
    "noise_mm": pl.Float64,
    "trend_years": pl.Float64,
    "trend_thickness_mm": pl.Float64,
    "trend_sd_mm": pl.Float64,
    "hot_spot": pl.Boolean,
    "suspect_reading": pl.Boolean,
    "last_in_doubt": pl.Boolean,
    "trend_in_doubt": pl.Boolean,
    "survey_bias_mm": pl.Float64,
    "pooled_cmls": pl.Int64,
}


def _points_of_others(components: pl.DataFrame, rows: pl.DataFrame, as_of: date) -> pl.DataFrame:
    """Return the points of components that get no result here, but inform their loops."""
    components = components.with_columns(
        pl.lit(None, COMPONENTS.columns[name].dtype).alias(name)
        for name in NEEDS
        if name not in components
    ).with_columns(pl.col("thickness_mm").round(WALL_INPUT_DECIMALS))
    measurements, _ = readings.admit(rows, components, as_of)
    daily = readings.as_series(measurements, components).daily
    return points_of(daily, components).with_columns(pl.lit(None, pl.UInt32).alias(KEY))


def with_trends(
    cmls: pl.DataFrame,
    measured: readings.Measured,
    components: pl.DataFrame,
    inputs: Inputs,
    as_of: date,
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Return the CMLs with the statistics of `estimate.trends_of`, and the findings on them."""
    if cmls.is_empty():
        return cmls.with_columns(pl.lit(None, dtype).alias(n) for n, dtype in _COLUMNS.items()), []
    place = components[PLACE if PLACE in components else KEY].alias(PLACE)
    parts = [points_of(measured.daily, components[list(NEEDS)].hstack([place]))]
    # Another batch cannot know that these were rejected here, so their readings count in all.
    just_rejected = components[REJECTED] & ~inputs.components[REJECTED]
    if just_rejected.any():
        own = inputs.readings.filter(just_rejected.gather(inputs.readings[KEY]))
        parts.append(_points_of_others(inputs.components.with_columns(place), own, as_of))
    if inputs.neighbours:
        parts.append(
            _points_of_others(inputs.neighbours.components, inputs.neighbours.readings, as_of)
        )
    points = parts[0]
    if len(parts) > 1:
        points = pl.concat(parts, how="vertical_relaxed").sort(PLACE, maintain_order=True)
    trends = trends_of(points, as_of)
    cmls = cmls.hstack(without(trends.cmls, KEY))
    if measured.slips.is_empty():
        return cmls, trends.findings
    had_slip = cmls[[KEY, "cml_id"]].join(
        measured.slips.unique().with_columns(slip=True),
        on=[KEY, "cml_id"],
        how="left",
        nulls_equal=True,
        maintain_order="left",
    )["slip"]
    return cmls.with_columns(pl.col("suspect_reading") | had_slip.fill_null(False)), trends.findings
