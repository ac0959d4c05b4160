"""From a plant's readings to a trend for each CML, with its findings."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import KEY, given, possibly, surely
from rbi_calc.findings import ROW, SOURCE, flag, warning
from rbi_calc.inputs.linking import PLACE
from rbi_calc.lookup.grid import Floats
from rbi_calc.plant.trends.loops import BIAS_MM, Gauges, Loops, gauges_of, loops_of
from rbi_calc.plant.trends.posterior import Rates, rates_of
from rbi_calc.plant.trends.series import Series, series_of

Z_95 = 1.645
NEEDS = ("loop_id", "thickness_mm", "service_start_date", "service_change_date")
_BIASED_MM = 0.3
_LEAST_FOR_A_BIAS = 5
_QUIETEST_MM = 0.1
_NOISIEST_MM = 0.35
_QUICKER_SD = 1.3
_UNLIKE_SPREAD = 1.05
_UNLIKE_SHARE = 0.1


@dataclass(frozen=True)
class Trends:
    cmls: pl.DataFrame  # in order of component and CML
    findings: list[pl.DataFrame]


def points_of(daily: pl.DataFrame, components: pl.DataFrame) -> pl.DataFrame:
    """The readings that bear on today's rate, each with its component's `PLACE` and loop."""
    own = components.select(
        PLACE,
        "service_start_date",
        "service_change_date",
        furnished_mm=pl.col("thickness_mm").round(8),
        loop=pl.when(given("loop_id"))
        .then("l" + pl.col("loop_id"))
        .otherwise(pl.format("c{}", PLACE))
        .hash(),
    )
    points = daily.hstack(own[daily[KEY]])
    late_baseline = pl.col("baseline") & (
        pl.col("date") > pl.col("service_start_date") + timedelta(days=365)
    )
    points = points.with_columns(from_new=~late_baseline)
    if points["service_change_date"].count():
        since = pl.col("date") >= pl.col("service_change_date")
        is_new_service = surely(since.any().over("cml"))
        starts = pl.col("cml").is_first_distinct()
        points = (
            points.with_columns(pl.col("from_new") & ~is_new_service)
            .filter(possibly(since) | ~is_new_service)
            .with_columns(starts_cml=starts, starts_stretch=starts | pl.col("starts_stretch"))
        )
    return points.drop("service_change_date", "baseline", "nominal", "cml")


def trends_of(points: pl.DataFrame, as_of: date) -> Trends:
    """`points` is in order of `PLACE`. Those with no `KEY` only lend their strength."""
    points = points.with_columns(pl.col("loop").rank("dense") - 1)
    series = series_of(points, as_of)
    gauges = gauges_of(series)
    loops = loops_of(series, gauges)
    rates = rates_of(series, gauges, loops)
    low, median, high = _with_shared_doubt(series, gauges, loops, rates)

    is_read = ~series.is_furnished
    last = series.cml_ends
    suspect = (rates.slip > 0.5) & is_read
    # A low last reading may be a slip, or a hot spot that has just begun. Only the next can tell.
    in_doubt = suspect[last] & (gauges.lines.residual[last] > 0)
    high = np.where(in_doubt, np.maximum(high, rates.slope), high)
    unsteady = _is_unsteady(series, gauges, rates)
    high = np.where(unsteady, np.maximum(high, _latest_slope(series)[0]), high)
    quickening = _quickening(series, gauges, median)[series.loop]
    high = high + quickening * np.clip(median / loops.mean[series.loop], 1, 3)
    years, loss, sd = _level(series, gauges, loops, rates)
    pooled = loops.size[series.loop]
    figures = {
        "rate_p05_mm_y": low,
        "rate_p50_mm_y": median,
        "rate_p95_mm_y": high,
        "trend_years": years,
        "trend_thickness_mm": series.wall - loss,
        "trend_sd_mm": sd,
        "noise_mm": gauges.noise[series.loop],
        "survey_bias_mm": gauges.bias_sd[series.loop],
    }
    is_hot = (rates.hot > 0.5) & (pooled >= 3) & (median > 3 * loops.mean[series.loop])
    unlike = ((loops.spread > _UNLIKE_SPREAD) | (loops.hot_share > _UNLIKE_SHARE))[series.loop]
    latest = points[[KEY, "cml_id", SOURCE, ROW, "thickness_mm"]].filter(
        points["starts_cml"].shift(-1, fill_value=True)
    )
    cmls = (
        latest.hstack(pl.DataFrame(figures))
        .with_columns(
            pl.col(*figures).round(6),
            hot_spot=is_hot,
            suspect_reading=np.logical_or.reduceat(suspect, series.cml_starts),
            last_in_doubt=in_doubt,
            trend_in_doubt=in_doubt | unsteady | (last == series.cml_starts),
            pooled_cmls=pooled.astype(np.int64),
            is_unsteady=unsteady,
            is_quicker=(quickening > 0) & _firsts(series.loop),
            is_unlike=unlike & _firsts(series.loop),
        )
        .filter(given(KEY))
    )
    found = _about_cmls(cmls) + _about_readings(points, series, gauges, loops, suspect)
    return Trends(
        cmls.drop("cml_id", SOURCE, ROW, "thickness_mm", "is_unsteady", "is_unlike", "is_quicker"),
        found,
    )


def _firsts(groups: np.ndarray) -> np.ndarray:
    return pl.Series(groups).is_first_distinct().to_numpy()


def _with_shared_doubt(series: Series, gauges: Gauges, loops: Loops, rates: Rates) -> Floats:
    """If the loop's mean is higher than it seems, so is every rate in it."""
    low, median, high = rates.quantiles
    loop = series.loop
    own = ((high - low) / (2 * Z_95)) ** 2 * gauges.lines.precision
    by_prior = np.clip(1 - own, 0, 1) * np.minimum(median / loops.mean[loop], 1.5)
    by_bias = np.clip(own, 0, 1) * (1 - 1 / loops.size[loop])
    shared = Z_95 * np.log1p((by_prior + by_bias) * loops.mean_sd[loop] / median)
    down, up = (np.hypot(np.log(end / median), shared) for end in (low, high))
    return np.array([median * np.exp(-down), median, median * np.exp(up)])


def _is_unsteady(series: Series, gauges: Gauges, rates: Rates) -> np.ndarray:
    """The readings lie on no straight line, and no one slip explains that."""
    lines = gauges.lines
    alone = (gauges.count < _LEAST_FOR_A_BIAS)[series.survey]
    # Bent lines would pass for noise, or for the biases of small surveys.
    noise = np.clip(gauges.noise, _QUIETEST_MM, _NOISIEST_MM)
    variance = noise[series.loop][series.cml] ** 2 + alone * BIAS_MM**2
    residual = (lines.residual + alone * gauges.bias[series.survey]) * ~series.is_furnished
    freedom = series.by_cml(lines.freedom)
    is_bent = series.by_cml(residual**2 / variance) > freedom + 4 * np.sqrt(2 * freedom) + 4
    return np.asarray(is_bent & (series.by_cml(rates.slip) < 0.9))


def _latest_slope(series: Series) -> tuple[Floats, Floats]:
    """Between each CML's last two readings, and the years between them; 0 if there is none."""
    last = series.cml_ends
    span = series.years[last] - series.years[last - 1]
    span *= (
        (series.stretch[last] == series.stretch[last - 1])
        & (span > 0.49)
        & ~series.is_furnished[last - 1]
    )
    return np.where(
        span > 0, (series.loss[last] - series.loss[last - 1]) / np.maximum(span, 0.49), 0
    ), span


def _quickening(series: Series, gauges: Gauges, median: Floats) -> Floats:
    """By how much each loop's latest loss outruns its trend, where bias alone is unlikely to."""
    slope, span = _latest_slope(series)
    count = np.maximum(series.by_loop((span > 0).astype(float)), 1)
    extra = series.by_loop(np.clip((slope - median) * span, -1.5, 1.5)) / count
    sd = np.sqrt(2 * gauges.bias_sd**2 + 2 * gauges.noise**2 / count)
    return np.where(
        extra > _QUICKER_SD * sd, extra * count / np.maximum(series.by_loop(span), 0.49), 0
    )


def _level(
    series: Series, gauges: Gauges, loops: Loops, rates: Rates
) -> tuple[Floats, Floats, Floats]:
    """The middle of today's metal's readings, where its wall is known best: when, loss and sd."""
    weight = gauges.lines.weight * np.maximum(1 - rates.slip, 1e-6)
    loss = series.loss - (gauges.bias + loops.bias)[series.survey]
    current = series.stretch[series.cml_ends]

    def total(values: Floats) -> Floats:
        return np.asarray(np.add.reduceat(values, series.stretch_starts)[current])

    whole = total(weight)
    surveys = total((~series.is_furnished).astype(float))
    sd = np.sqrt(1 / whole + gauges.bias_sd[series.loop] ** 2 / surveys)
    return total(weight * series.years) / whole, total(weight * loss) / whole, sd


def _about_cmls(cmls: pl.DataFrame) -> list[pl.DataFrame]:
    flagged = cmls.with_columns(
        warning(
            "hot_spot",
            pl.col("hot_spot"),
            "This CML thins many times faster than the rest of its loop. Scan around it, and look "
            "for the cause.",
            "thickness_mm",
        ),
        warning(
            "unsteady_rate",
            pl.col("is_unsteady"),
            "This CML's readings lie on no straight line, so its rate has changed and its "
            "statistical interval may not hold. Go by its short-term rate, or give "
            "service_change_date.",
            "thickness_mm",
        ),
        flag(
            "info",
            "quickening_loop",
            pl.col("is_quicker"),
            "This component's loop lost more between its last two surveys than its trend. That may "
            "be a biased survey, or a faster rate; the 95 % rates allow for it, but may not hold.",
        ),
        flag(
            "info",
            "unlike_rates",
            pl.col("is_unlike"),
            "The CMLs of this component's loop differ widely in rate, so their statistical "
            "intervals may not hold. Split the loop into parts that corrode alike.",
        ),
    )
    return findings.collect(flagged, "readings")


def _about_readings(
    points: pl.DataFrame, series: Series, gauges: Gauges, loops: Loops, suspect: np.ndarray
) -> list[pl.DataFrame]:
    is_read = ~series.is_furnished
    survey = series.survey[is_read]
    bias = gauges.bias + loops.bias
    is_biased = (np.abs(bias) > _BIASED_MM) & (gauges.count >= _LEAST_FOR_A_BIAS)
    at = np.flatnonzero(is_biased[survey])
    at = at[_firsts(survey[at])]
    cure = (
        "This may be its gauge or its crew; the statistical rates allow for it, but the codes' "
        "do not."
    )
    surveys = points[at].with_columns(
        bias=-bias[survey[at]], count=gauges.count[survey[at]].astype(int)
    )
    message = pl.format(
        "The survey of {} in this component's loop reads about {} mm {} as a whole, over {} "
        "readings. " + cure + "{}",
        "date",
        pl.col("bias").abs().round(2),
        pl.when(pl.col("bias") > 0).then(pl.lit("high")).otherwise(pl.lit("low")),
        "count",
        pl.when(pl.col("bias") < 0)
        .then(pl.lit(" If instead the corrosion has quickened, their intervals do not hold."))
        .otherwise(pl.lit("")),
    )
    odd = points.filter(pl.Series(suspect[is_read]) & given(KEY)).with_columns(
        warning(
            "suspect_reading",
            pl.lit(True),
            "Far from this CML's trend, so it is probably a slip. The codes' rates still use it. "
            "Read it again.",
            "thickness_mm",
        )
    )
    about = {"severity": "warning", "code": "survey_bias", "table": "readings", "column": "date"}
    return [
        findings.shape(surveys.filter(given(KEY)), **about, value=pl.col("date"), message=message),
        *findings.collect(odd, "readings"),
    ]
