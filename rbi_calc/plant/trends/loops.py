"""What a loop's CMLs share: their gauge noise, their surveys' biases, and a typical rate."""

from dataclasses import dataclass

import numpy as np

from rbi_calc.lookup.grid import Floats
from rbi_calc.plant.trends.series import Lines, Series, fit

# The sd of a gauge's noise and of a survey's bias, before any reading
NOISE_MM = 0.25
BIAS_MM = 0.2
# A loop's mean rate before any reading: its median, and the scale of its logarithm
USUAL_RATE = 0.05
RATE_DOUBT = 0.55
_SLOWER_DOUBT = 0.65  # that scale below the median, since many loops hardly corrode
USUAL_SPREAD = 0.7  # sd of the log rate within a loop
# sd of the original wall, as a share of the furnished one
_OWN_WALL = 0.045
_SHARED_WALL = 0.02
_SCALE_DOUBT = 1.8  # sd of the logarithm of a variance, about its starting value
_LEAST_SCALE = 0.025  # a noise of 0.04 mm
_BIAS_PER_NOISE = 1.5
_MOST_BIAS_MM = 0.25  # or a rate that has changed would pass for a bias
_LEAST_WALL_VARIANCE = 0.01  # mm2, of the original wall
_OVERSIZE_SD = 1.5  # walls that are this far over the furnished one discredit it
_DISCREDITED = 1e4  # and then its variance is multiplied by this
_LEAST_FREEDOM = 1e-3  # a reading with less fixes its own line, and shows no misfit
_TINY = 1e-6  # keeps a divisor above 0
_GAUGE_ROUNDS = 3
_SPREAD_ROUNDS = 4
_NEWTON_STEPS = 6
# In standard deviations
_OUTLIER = 3.0  # a reading counts towards the noise as no further off than this
_LEFT_OUT = 3.5  # a CML with a reading or a slope this far off is left out of its loop's mean
# What the starting values are worth, in CMLs
_VARIANCE_WORTH = 2
_SPREAD_WORTH = 4
_HOT_SHARE_WORTH = 20
_USUAL_HOT_SHARE = 0.02
_LEAST_SPREAD = 0.55
_MOST_SPREAD = 1.5
# Of lognormal rates with the usual spread: their variance over their squared mean
_USUAL_RELATIVE_VARIANCE = np.expm1(USUAL_SPREAD**2)
_MEANS = np.geomspace(0.001, 10, 120)  # the mean rates that are tried for a loop


@dataclass(frozen=True)
class Gauges:
    """What the readings show of the errors in them."""

    lines: Lines  # through the readings, less the biases that no slope could explain
    noise: Floats  # for each loop
    bias_sd: Floats  # likewise
    bias: Floats  # for each survey, as a loss
    bias_variance: Floats  # before any reading
    count: Floats  # of each survey's readings
    misfit: Floats  # of each reading, squared, in standard deviations


@dataclass(frozen=True)
class Loops:
    """The rates of each loop as a whole."""

    mean: Floats
    mean_sd: Floats
    spread: Floats  # sd of the log rate
    hot_share: Floats
    size: Floats  # the number of CMLs
    slope_variance: Floats  # of the error that its biases put into every slope, given the mean
    bias: Floats  # for each survey: the part that passes for a slope


@dataclass(frozen=True)
class _Pooled:
    """The slopes of each loop's CMLs taken together, before the prior is applied."""

    mean: Floats
    variance: Floats  # of the true rates about that mean
    worth: Floats  # the number of CMLs that this variance is worth
    hot_spots: Floats  # the number of CMLs that were left out as too fast
    share: Floats  # for each CML: its weight in the mean


def gauges_of(series: Series) -> Gauges:
    """Return the lines through the readings, with the noise and biases that each loop's show.

    Each round fits the lines, and then learns the noise and the biases from what is left over.
    """
    loop = series.loop[series.cml]
    is_furnished = series.is_furnished
    count = series.by_survey(np.ones(len(loop)))
    mean_wall = series.by_loop(series.wall) / series.by_loop(np.ones(len(series.wall)))
    shared_wall = (_SHARED_WALL * mean_wall[series.survey_loop]) ** 2 + _LEAST_WALL_VARIANCE
    own_wall = (_OWN_WALL * series.wall[series.cml]) ** 2 + _LEAST_WALL_VARIANCE
    starting_variance = np.where(is_furnished, own_wall, NOISE_MM**2)
    survey_variance = series.by_survey(starting_variance) / count
    # Each loop learns two multiples of the starting variance: at an even place that of its gauge,
    # and at the next that of its original wall.
    scale = np.ones(2 * series.loops)
    scale_of_reading = 2 * loop + is_furnished
    scale_of_survey = 2 * series.survey_loop + series.survey_is_furnished
    bias = np.zeros(len(count))
    for _ in range(_GAUGE_ROUNDS):
        variance = starting_variance * scale[scale_of_reading]
        lines = fit(series, series.loss - bias[series.survey], 1 / variance)

        # The part of the residuals that a survey shares is bias, and the rest is noise.
        limit = 2 * _OUTLIER * np.sqrt(variance)
        common = series.by_survey(np.clip(lines.residual, -limit, limit)) / count
        scatter = np.minimum(
            (lines.residual - common[series.survey]) ** 2 * lines.weight,
            _OUTLIER**2 * lines.freedom,
        )
        freedom = series.by_survey(lines.freedom)
        squares = np.bincount(scale_of_survey, series.by_survey(scatter), len(scale))
        worth = np.bincount(scale_of_survey, freedom * (1 - 1 / count), len(scale))
        scale = np.maximum(_learnt_scale(scale * squares, worth), _LEAST_SCALE)
        noise = NOISE_MM * np.sqrt(scale[::2])

        # A survey's offset is believed as far as bias, and not noise, is likely to cause it.
        by_noise = survey_variance * scale[scale_of_survey] / count
        bias_sd = _bias_sd(series, noise, bias + common, by_noise, freedom / count)
        of_gauge = bias_sd[series.survey_loop] ** 2
        by_bias = np.where(series.survey_is_furnished, shared_wall, of_gauge)
        bias = (bias + common) * by_bias / (by_bias + by_noise)

    # A survey with few readings keeps most of its bias, which then counts as noise.
    bias_left = by_bias * by_noise / (by_bias + by_noise)
    variance = starting_variance * scale[scale_of_reading] + bias_left[series.survey]
    is_discredited = is_furnished & _distrusts_furnished(series, by_bias + by_noise)[loop]
    variance[is_discredited] *= _DISCREDITED
    lines = fit(series, series.loss - bias[series.survey], 1 / variance)
    misfit = lines.residual**2 * lines.weight / np.maximum(lines.freedom, _TINY)
    misfit = np.where(lines.freedom > _LEAST_FREEDOM, misfit, 0)
    return Gauges(lines, noise, bias_sd, bias, by_bias, count, misfit)


def _learnt_scale(squares: np.ndarray, freedom: np.ndarray) -> Floats:
    """Return a variance as a multiple of its starting value, from squares in that same unit.

    The prior is lognormal. It lets a few quiet readings count, where a starting value that is worth
    some readings would always be most of the sum.
    """
    log_scale = np.log((squares + 1) / (freedom + 1))
    for _ in range(_NEWTON_STEPS):
        pull = squares * np.exp(-log_scale) / 2
        slope = pull - freedom / 2 - log_scale / _SCALE_DOUBT**2
        log_scale += np.clip(slope / (pull + 1 / _SCALE_DOUBT**2), -1, 1)
    return np.asarray(np.exp(log_scale))


def _bias_sd(series: Series, noise: Floats, offset: Floats, own: Floats, freedom: Floats) -> Floats:
    """Return the sd of each loop's survey biases, in mm.

    Careful gauging is taken to have small biases, unless the surveys' offsets from the lines say
    otherwise. `own` is the variance that noise alone gives each offset.
    """
    loop = series.survey_loop
    expected = np.minimum(BIAS_MM, _BIAS_PER_NOISE * noise) ** 2
    total = expected[loop] + own
    weight = np.where(series.survey_is_furnished, 0, (expected[loop] / total) ** 2)
    squares = np.bincount(loop, weight * offset**2 / total, series.loops)
    worth = np.bincount(loop, weight * freedom, series.loops)
    learnt = np.sqrt(expected * _learnt_scale(squares, worth))
    return np.asarray(np.minimum(learnt, _MOST_BIAS_MM))


def _distrusts_furnished(series: Series, variance: Floats) -> np.ndarray:
    """Return whether each loop's first readings are clearly thicker than its furnished walls."""
    first = series.cml_starts + series.is_furnished[series.cml_starts]
    grown = -series.by_loop(series.loss[first]) / series.by_loop(np.ones(len(first)))
    new = series.survey_is_furnished
    limit = np.full(series.loops, np.inf)
    limit[series.survey_loop[new]] = _OVERSIZE_SD * np.sqrt(variance[new] + BIAS_MM**2)
    return np.asarray(grown > limit)


def loops_of(series: Series, gauges: Gauges) -> Loops:
    """Return each loop's mean rate with its doubt, and how widely its CMLs differ."""
    lines = gauges.lines
    size = series.by_loop(np.ones(len(series.loop)))
    pooled = _pooled(series, gauges)

    # The same survey biases go into every slope, so averaging the CMLs does not remove them.
    pull = series.by_survey(pooled.share[series.cml] * lines.influence)
    bias_left = gauges.bias_variance * (1 - 1 / np.maximum(gauges.count, 1))
    by_bias = np.bincount(series.survey_loop, pull**2 * bias_left, series.loops)
    # The mean's other variances: from noise, and from which CMLs happen to be read
    by_noise = series.by_loop(pooled.share**2 * (1 / lines.precision))
    by_choice = series.by_loop(pooled.share**2) * _USUAL_RELATIVE_VARIANCE
    by_sampling = by_noise[:, None] + by_choice[:, None] * _MEANS**2
    rate, rate_sd = _with_prior(pooled.mean, by_bias[:, None] + by_sampling)
    by_the_rest = by_noise + by_choice * rate**2

    log_variance = np.log1p(pooled.variance / np.maximum(pooled.mean, rate) ** 2)
    trust = pooled.worth / (pooled.worth + _SPREAD_WORTH)
    log_variance = trust * log_variance + (1 - trust) * USUAL_SPREAD**2
    excess = (pooled.mean - rate) / (by_bias + by_the_rest)
    hot_spots = pooled.hot_spots + _USUAL_HOT_SHARE * _HOT_SHARE_WORTH
    return Loops(
        mean=rate,
        mean_sd=rate_sd,
        spread=np.sqrt(np.clip(log_variance, _LEAST_SPREAD**2, _MOST_SPREAD**2)),
        hot_share=hot_spots / (size + _HOT_SHARE_WORTH),
        size=size,
        slope_variance=by_bias * by_the_rest / (by_bias + by_the_rest),
        bias=pull * bias_left * excess[series.survey_loop],
    )


def _pooled(series: Series, gauges: Gauges) -> _Pooled:
    """Return the weighted mean and the variance of each loop's slopes, without the outliers."""
    loop = series.loop
    slope = gauges.lines.slope
    slope_variance = 1 / gauges.lines.precision
    fits_its_line = np.maximum.reduceat(gauges.misfit, series.cml_starts) < _LEFT_OUT**2
    is_counted = fits_its_line
    variance = np.full(series.loops, _USUAL_RELATIVE_VARIANCE * USUAL_RATE**2)
    for turn in range(_SPREAD_ROUNDS):
        counted = np.where(is_counted, 1 + _TINY, _TINY)
        weight = counted / (slope_variance + variance[loop])
        total = series.by_loop(weight)
        mean = series.by_loop(weight * slope) / total
        share = weight / total[loop]

        squares = (slope - mean[loop]) ** 2
        # A slope says more of the variance, the better it is known itself.
        says = counted * (variance[loop] / (slope_variance + variance[loop])) ** 2
        expected = _USUAL_RELATIVE_VARIANCE * np.maximum(mean, USUAL_RATE / 2) ** 2
        seen = series.by_loop(says * (squares - slope_variance * (1 - share)))
        worth = series.by_loop(says * (1 - share))
        variance = (seen + _VARIANCE_WORTH * expected) / (worth + _VARIANCE_WORTH)
        variance = np.maximum(variance, expected / 4)  # at least half the expected sd

        if turn < _SPREAD_ROUNDS - 1:
            # The allowed sd may only double in each round, so that hot spots cannot hide in it.
            allowed = np.minimum(variance, expected * 4**turn)[loop]
            is_counted = fits_its_line & (squares < _LEFT_OUT**2 * (slope_variance + allowed))
    hot_spots = series.by_loop((slope > mean[loop]) & ~is_counted & fits_its_line)
    return _Pooled(mean, variance, worth, hot_spots, share)


def _with_prior(measured: Floats, variance: Floats) -> tuple[Floats, Floats]:
    """Return the posterior mean and sd of each loop's mean rate.

    `variance` is that of the measured mean, as [loop, each of `_MEANS`].
    """
    # Student's t with 3 degrees of freedom: a heavy tail, so that a truly fast loop is believed
    scale = np.where(_MEANS < USUAL_RATE, _SLOWER_DOUBT, RATE_DOUBT)
    log_prior = -2 * np.log1p((np.log(_MEANS / USUAL_RATE) / scale) ** 2 / 3)
    log_weight = log_prior - 0.5 * ((measured[:, None] - _MEANS) ** 2 / variance + np.log(variance))
    chance = np.exp(log_weight - log_weight.max(axis=1, keepdims=True))
    chance /= chance.sum(axis=1, keepdims=True)
    rate = (chance * _MEANS).sum(axis=1)
    return rate, np.sqrt((chance * (_MEANS - rate[:, None]) ** 2).sum(axis=1))
