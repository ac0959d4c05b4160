"""From a plant's readings to a trend for each CML, with its findings."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import KEY, given, possibly, surely, without
from rbi_calc.findings import ROW, SOURCE, Finding
from rbi_calc.findings.catalogue import thickness_statistics as statistics_findings
from rbi_calc.inputs.linking import PLACE
from rbi_calc.lookup.grid import Floats
from rbi_calc.plant.trends.loops import BIAS_MM, Gauges, Loops, gauges_of, loops_of
from rbi_calc.plant.trends.posterior import Rates, rates_of
from rbi_calc.plant.trends.series import Series, series_of
from rbi_calc.wall.tolerances import FIRST_YEAR

Z_95 = 1.645  # standard deviations from the median to the 95 % point
WALL_INPUT_DECIMALS = 8  # as in the register, so that a wall is the same in every batch
NEEDS = ("loop_id", "thickness_mm", "service_start_date", "service_change_date")
_RESULT_DECIMALS = 6
_LIKELY = 0.5  # the chance over which a slip or a hot spot is reported
_LEAST_WEIGHT = 1e-6  # of a sure slip, so that no CML is left with none
_MOST_DOUBT_FACTOR = 1.5  # a fast CML takes at most this multiple of the doubt in its loop's mean
# A hot spot is reported in a loop of at least so many CMLs, if it is this much faster.
_LEAST_FOR_A_HOT_SPOT = 3
_HOT_FACTOR = 3
# A survey's bias is reported if it is over this, and rests on at least so many readings.
_BIASED_MM = 0.3
_LEAST_FOR_A_BIAS = 5
# In the test for a bent line
_QUIETEST_MM = 0.1
_NOISIEST_MM = 0.35
_BENT_SD = 4  # of the sum of squares
_BENT_MARGIN = 4  # added to that, for CMLs with few readings
_SURE_SLIP = 0.9
# In the test for a loop that has speeded up
_LEAST_SPAN_YEARS = 0.49  # two readings that are closer give no slope
_MOST_EXTRA_MM = 1.5  # so that one CML cannot decide it
_QUICKER_SD = 1.3
_MOST_QUICKENING_FACTOR = 3  # a fast CML takes at most this multiple of its loop's rise
# A loop's CMLs do not corrode alike if its spread or its share of hot spots passes these.
_UNLIKE_SPREAD = 1.05
_UNLIKE_SHARE = 0.1


@dataclass(frozen=True)
class Trends:
    """The statistics of each CML, and the findings on them."""

    cmls: pl.DataFrame  # in order of component and CML
    findings: list[pl.DataFrame]


def points_of(daily: pl.DataFrame, components: pl.DataFrame) -> pl.DataFrame:
    """Return the readings that bear on today's rate: after a change of service, those since.

    Adds the component's `PLACE`, `loop`, `furnished_mm` and `service_start_date`, and `from_new`,
    which says that the CML's line may start from the furnished wall.
    """
    own = components.select(
        PLACE,
        "service_start_date",
        "service_change_date",
        furnished_mm=pl.col("thickness_mm").round(WALL_INPUT_DECIMALS),
        loop=pl.when(given("loop_id"))
        .then("l" + pl.col("loop_id"))
        .otherwise(pl.format("c{}", PLACE))
        .hash(),
    )
    points = daily.hstack(own[daily[KEY]])
    late_baseline = pl.col("baseline") & (
        pl.col("date") > pl.col("service_start_date") + FIRST_YEAR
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
    return without(points, "service_change_date", "baseline", "nominal", "cml")


def trends_of(points: pl.DataFrame, as_of: date) -> Trends:
    """Return each CML's 5, 50 and 95 % rates in mm/y, and the wall that its trend gives.

    `points` are rows of `points_of`, in order of `PLACE`. Those with no `KEY` are of other batches:
    they inform their loop, and get no result.
    """
    points = points.with_columns(pl.col("loop").rank("dense") - 1)
    series = series_of(points, as_of)
    gauges = gauges_of(series)
    loops = loops_of(series, gauges)
    rates = rates_of(series, gauges, loops)
    low, median, high = _with_shared_doubt(series, gauges, loops, rates)

    is_read = ~series.is_furnished
    last = series.cml_ends
    suspect = (rates.slip > _LIKELY) & is_read
    # A low last reading may be a slip, or a hot spot that has just begun. Only the next can tell.
    in_doubt = suspect[last] & (gauges.lines.residual[last] > 0)
    high = np.where(in_doubt, np.maximum(high, rates.slope), high)
    unsteady = _is_unsteady(series, gauges, rates)
    latest_slope, _ = _latest_slope(series)
    high = np.where(unsteady, np.maximum(high, latest_slope), high)
    quickening = _quickening(series, gauges, median)[series.loop]
    high = high + quickening * np.clip(median / loops.mean[series.loop], 1, _MOST_QUICKENING_FACTOR)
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
    is_fast = median > _HOT_FACTOR * loops.mean[series.loop]
    is_hot = (rates.hot > _LIKELY) & (pooled >= _LEAST_FOR_A_HOT_SPOT) & is_fast
    unlike = ((loops.spread > _UNLIKE_SPREAD) | (loops.hot_share > _UNLIKE_SHARE))[series.loop]
    marks = {
        "hot_spot": is_hot,
        "suspect_reading": np.logical_or.reduceat(suspect, series.cml_starts),
        "last_in_doubt": in_doubt,
        "trend_in_doubt": in_doubt | unsteady | (last == series.cml_starts),
        "pooled_cmls": pooled.astype(np.int64),
    }
    ends_cml = np.roll(points["starts_cml"].to_numpy(), -1)
    latest = points[[KEY, SOURCE, ROW, "thickness_mm"]][np.flatnonzero(ends_cml)]
    rounded = pl.DataFrame(figures).select(pl.all().round(_RESULT_DECIMALS))
    cmls = latest[[KEY]].hstack(rounded).hstack(pl.DataFrame(marks))
    if cmls[KEY].has_nulls():
        cmls = cmls.drop_nulls(KEY)

    opens_loop = _firsts(series.loop)  # a finding on a whole loop is raised at its first CML
    is_quicker = (quickening > 0) & opens_loop
    found = _on_readings(latest, is_hot, statistics_findings.HOT_SPOT, "thickness_mm")
    found += _on_readings(latest, unsteady, statistics_findings.UNSTEADY_RATE, "thickness_mm")
    found += _on_readings(latest, is_quicker, statistics_findings.QUICKENING_LOOP)
    found += _on_readings(latest, unlike & opens_loop, statistics_findings.UNLIKE_RATES)
    found += _biased_surveys(points, series, gauges, loops)
    found += _on_readings(
        points, suspect[is_read], statistics_findings.SUSPECT_READING, "thickness_mm"
    )
    return Trends(cmls, found)


def _firsts(groups: np.ndarray) -> np.ndarray:
    """Return whether each value is the first of its group."""
    return pl.Series(groups).is_first_distinct().to_numpy()


def _with_shared_doubt(series: Series, gauges: Gauges, loops: Loops, rates: Rates) -> Floats:
    """Return the three quantiles, widened by the doubt in the loop's mean.

    If that mean is higher than it seems, so is every rate in the loop.
    """
    low, median, high = rates.quantiles
    loop = series.loop
    # The share of the rate that its own readings decide; the loop's mean decides the rest.
    own = ((high - low) / (2 * Z_95)) ** 2 * gauges.lines.precision
    by_prior = np.clip(1 - own, 0, 1) * np.minimum(median / loops.mean[loop], _MOST_DOUBT_FACTOR)
    by_bias = np.clip(own, 0, 1) * (1 - 1 / loops.size[loop])
    shared = Z_95 * np.log1p((by_prior + by_bias) * loops.mean_sd[loop] / median)
    down = np.hypot(np.log(low / median), shared)
    up = np.hypot(np.log(high / median), shared)
    return np.array([median * np.exp(-down), median, median * np.exp(up)])


def _is_unsteady(series: Series, gauges: Gauges, rates: Rates) -> np.ndarray:
    """Return whether each CML's readings lie on no straight line, and no one slip explains it."""
    lines = gauges.lines
    # A bend would pass for noise, or for the bias of a small survey. So neither is learnt freely.
    noise = np.clip(gauges.noise, _QUIETEST_MM, _NOISIEST_MM)
    in_small_survey = (gauges.count < _LEAST_FOR_A_BIAS)[series.survey]
    variance = noise[series.loop][series.cml] ** 2 + np.where(in_small_survey, BIAS_MM**2, 0)
    residual = lines.residual + np.where(in_small_survey, gauges.bias[series.survey], 0)
    residual = np.where(series.is_furnished, 0, residual)
    # A chi-squared test: the sum has the mean `freedom`, and twice that variance.
    freedom = series.by_cml(lines.freedom)
    limit = freedom + _BENT_SD * np.sqrt(2 * freedom) + _BENT_MARGIN
    is_bent = series.by_cml(residual**2 / variance) > limit
    return np.asarray(is_bent & (series.by_cml(rates.slip) < _SURE_SLIP))


def _latest_slope(series: Series) -> tuple[Floats, Floats]:
    """Return the slope between each CML's last two readings, and their span; 0 if there is none."""
    last = series.cml_ends
    before = last - 1
    span = series.years[last] - series.years[before]
    is_same_metal = series.stretch[last] == series.stretch[before]
    has_slope = is_same_metal & (span > _LEAST_SPAN_YEARS) & ~series.is_furnished[before]
    slope = (series.loss[last] - series.loss[before]) / np.maximum(span, _LEAST_SPAN_YEARS)
    return np.where(has_slope, slope, 0), np.where(has_slope, span, 0)


def _quickening(series: Series, gauges: Gauges, median: Floats) -> Floats:
    """Return the mm/y by which each loop's latest loss outruns its trend; 0 if bias explains it."""
    slope, span = _latest_slope(series)
    count = np.maximum(series.by_loop((span > 0).astype(float)), 1)
    extra_of_cmls = np.clip((slope - median) * span, -_MOST_EXTRA_MM, _MOST_EXTRA_MM)
    extra_mm = series.by_loop(extra_of_cmls) / count
    sd_mm = np.sqrt(2 * gauges.bias_sd**2 + 2 * gauges.noise**2 / count)
    extra_mm_y = extra_mm * count / np.maximum(series.by_loop(span), _LEAST_SPAN_YEARS)
    return np.where(extra_mm > _QUICKER_SD * sd_mm, extra_mm_y, 0)


def _level(
    series: Series, gauges: Gauges, loops: Loops, rates: Rates
) -> tuple[Floats, Floats, Floats]:
    """Return the time, loss and sd at the middle of the readings of each CML's present metal.

    That is where its wall is known best.
    """
    weight = gauges.lines.weight * np.maximum(1 - rates.slip, _LEAST_WEIGHT)
    loss = series.loss - (gauges.bias + loops.bias)[series.survey]
    current = series.stretch[series.cml_ends]

    def total(values: Floats) -> Floats:
        return np.asarray(np.add.reduceat(values, series.stretch_starts)[current])

    whole = total(weight)
    surveys = total((~series.is_furnished).astype(float))
    sd = np.sqrt(1 / whole + gauges.bias_sd[series.loop] ** 2 / surveys)
    return total(weight * series.years) / whole, total(weight * loss) / whole, sd


def _on_readings(
    points: pl.DataFrame, is_raised: np.ndarray, finding: Finding, column: str | None = None
) -> list[pl.DataFrame]:
    """Return the finding on each of this batch's points for which `is_raised` holds."""
    if not is_raised.any():
        return []
    flag = finding.where(given(KEY), column)
    return findings.collect(points[np.flatnonzero(is_raised)].with_columns(flag), "readings")


def _biased_surveys(
    points: pl.DataFrame, series: Series, gauges: Gauges, loops: Loops
) -> list[pl.DataFrame]:
    """Return a warning at the first reading of each survey that reads high or low as a whole."""
    survey = series.survey[~series.is_furnished]
    bias = gauges.bias + loops.bias  # as a loss, so a survey that reads high has a negative one
    is_biased = (np.abs(bias) > _BIASED_MM) & (gauges.count >= _LEAST_FOR_A_BIAS)
    places = np.flatnonzero(is_biased[survey])
    if not len(places):
        return []
    places = places[_firsts(survey[places])]
    surveys = points[places].with_columns(
        bias=bias[survey[places]], count=gauges.count[survey[places]].astype(int)
    )
    words: dict[str, pl.Expr | str] = {
        "table": "readings",
        "column": "date",
        "value": pl.col("date"),
        "date": pl.col("date"),
        "bias": pl.col("bias").abs().round(2),
        "count": pl.col("count"),
    }
    too_high = surveys.filter(given(KEY), pl.col("bias") < 0)
    too_low = surveys.filter(given(KEY), pl.col("bias") > 0)
    return [
        statistics_findings.SURVEY_READS_HIGH.on_rows(too_high, **words),
        statistics_findings.SURVEY_READS_LOW.on_rows(too_low, **words),
    ]
