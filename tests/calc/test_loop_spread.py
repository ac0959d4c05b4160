"""The spread of rates that a loop learns from slopes whose gauge noise is known, by hand.

Nine CMLs have a mean of 0.2 mm/y. The usual spread of 0.7 gives them an expected variance of
E = (exp(0.49) - 1) x 0.2^2 = 0.025293, which is worth two CMLs. With slopes that are worth W CMLs
and show a variance S beyond their noise, the loop's variance is V = (W S + 2 E) / (W + 2).
The usual spread is then worth four CMLs: spread^2 = (W ln(1 + V / 0.2^2) + 4 x 0.49) / (W + 4).
"""

from dataclasses import replace

import numpy as np
import polars as pl
from pytest import approx

from rbi_calc.plant.trends.loops import gauges_of, loops_of
from rbi_calc.plant.trends.series import fit, series_of
from support.calc import AS_OF, ago


def learnt_spread(slope_sd, noise_variance):
    """Return the spread of slopes with this sd, of which noise causes this variance."""
    rates = [0.2] + [0.2 - slope_sd, 0.2 + slope_sd] * 4
    points = pl.DataFrame(
        {"date": ago(4 - years), "thickness_mm": 10 - rate * years, "starts_cml": years == 0}
        for rate in rates
        for years in (0, 4)
    ).with_columns(
        starts_stretch="starts_cml",
        loop=0,
        furnished_mm=10.0,
        service_start_date=ago(20),
        from_new=False,
    )
    series = series_of(points, AS_OF)
    reading_variance = noise_variance * 4**2 / 2  # two readings, four years apart
    lines = fit(series, series.loss, np.full(points.height, 1 / reading_variance))
    gauges = replace(gauges_of(series), lines=lines, misfit=np.zeros(points.height))
    return loops_of(series, gauges).spread.item()


def test_exact_slopes_count_in_full():
    # W = 9 - 1 and S = 0.18^2, so V = 0.030979.
    assert learnt_spread(0.18, noise_variance=1e-9) == approx(0.7387, abs=0.001)


def test_noisy_slopes_count_for_less():
    # S = 0.4^2 - 0.06, and W = 8 (V / (V + 0.06))^2. From V = 0.00158, the four rounds give
    # W = 0.005, 0.711, 1.465, 1.895 and V = 0.02549, 0.04489, 0.05688, 0.06164.
    assert learnt_spread(0.4, noise_variance=0.06) == approx(0.7951, abs=0.001)
