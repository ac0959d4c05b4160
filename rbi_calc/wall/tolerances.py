"""What a measurement of metal can and cannot tell. The figures are rbi's own (evidence.md)."""

from datetime import timedelta

import polars as pl

GAUGE_ERROR_MM = 0.25
MILL_TOLERANCE = 0.125  # a new wall may differ from the furnished one by this share
CAMPAIGN_DAYS = 180  # records this close together are of one survey, and give no rate
SETTLED_YEARS = 2  # measurements that span less cannot tell a slow rate from gauge error
FIRST_YEAR = timedelta(days=365)  # a baseline within this of the service start is of the first wall
# Floating-point error must not decide a comparison of two walls.
ROUNDING_MM = 1e-9
WALL_DECIMALS = 9
NO_RATE_MM_Y = 1e-12  # a rate up to this is rounding error
# In gauge errors: the least loss that can be real, and by how much it must pass what was expected
_LEAST_REAL_LOSS = 3.5
_LEAST_REAL_EXCESS = 2


def hidden_rate(span_years: pl.Expr) -> pl.Expr:
    """Return the rate in mm/y that gauge error can hide in a short trend; null in a settled one."""
    return pl.when(span_years < SETTLED_YEARS).then(GAUGE_ERROR_MM / span_years)


def least_loss(furnished_mm: pl.Expr, measured_mm: pl.Expr) -> pl.Expr:
    """Return the mm that must have been lost, if the wall began as thin as the mill may make it."""
    return (1 - MILL_TOLERANCE) * furnished_mm - measured_mm


def most_loss(furnished_mm: pl.Expr, measured_mm: pl.Expr) -> pl.Expr:
    """Return the mm that can have been lost, if the wall began thick and the gauge read high."""
    return ((1 + MILL_TOLERANCE) * furnished_mm - measured_mm).clip(0) + GAUGE_ERROR_MM


def is_beyond_noise(loss_mm: pl.Expr, expected_mm: pl.Expr) -> pl.Expr:
    """Return whether a loss between two readings is more than expected, beyond their gauge errors.

    Noise of 0.25 mm on each reading passes this about once in 100 times.
    """
    is_large = loss_mm > _LEAST_REAL_LOSS * GAUGE_ERROR_MM
    is_unexpected = loss_mm - expected_mm > _LEAST_REAL_EXCESS * GAUGE_ERROR_MM - ROUNDING_MM
    return is_large & is_unexpected
