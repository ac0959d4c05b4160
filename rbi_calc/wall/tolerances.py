"""What a measurement of metal can and cannot tell."""

import polars as pl

GAUGE_ERROR_MM = 0.25
MILL_TOLERANCE = 0.125  # a new wall may differ from the furnished one by this share
CAMPAIGN_DAYS = 180  # records this close together are of one survey, and give no rate
SETTLED_YEARS = 2  # measurements that span less cannot tell a slow rate from gauge error


def hidden_rate(span_years: pl.Expr) -> pl.Expr:
    """Return the rate in mm/y that gauge error can hide in a short trend; null in a settled one."""
    return pl.when(span_years < SETTLED_YEARS).then(GAUGE_ERROR_MM / span_years)


def least_loss(furnished_mm: pl.Expr, measured_mm: pl.Expr) -> pl.Expr:
    """Return the mm that must have been lost, if the wall began as thin as the mill may make it."""
    return (1 - MILL_TOLERANCE) * furnished_mm - measured_mm


def most_loss(furnished_mm: pl.Expr, measured_mm: pl.Expr) -> pl.Expr:
    """Return the mm that can have been lost, if it began as thick, and the gauge read high."""
    return ((1 + MILL_TOLERANCE) * furnished_mm - measured_mm).clip(0) + GAUGE_ERROR_MM


def is_beyond_noise(loss_mm: pl.Expr, expected_mm: pl.Expr) -> pl.Expr:
    """Return whether a loss between two readings is more than expected, beyond their gauge errors.

    Noise of 0.25 mm on each reading passes this about once in 100 times.
    """
    is_large = loss_mm > 3.5 * GAUGE_ERROR_MM
    return is_large & (loss_mm - expected_mm > 2 * GAUGE_ERROR_MM - 1e-9)
