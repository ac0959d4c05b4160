"""What a loop's CMLs share: their gauge noise, their surveys' biases, and a typical rate."""

from dataclasses import dataclass

import numpy as np

from rbi_calc.lookup.grid import Floats
from rbi_calc.plant.trends.series import Lines, Series, fit

# where the estimates start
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
_ROUNDS = 3
_NEWTON_STEPS = 6
_OUTLIER = 3.0  # standard deviations
_MEANS = np.geomspace(0.001, 10, 120)


@dataclass(frozen=True)
class Gauges:
    lines: Lines  # through the readings, less the biases that no slope could explain
    noise: Floats  # for each loop
    bias_sd: Floats  # likewise
    bias: Floats  # for each survey, as a loss
    bias_variance: Floats  # before any reading
    count: Floats  # of each survey's readings
    misfit: Floats  # of each reading, squared, in standard deviations


@dataclass(frozen=True)
class Loops:
    mean: Floats
    mean_sd: Floats
    spread: Floats  # sd of the log rate
    hot_share: Floats
    size: Floats
    slope_variance: Floats  # of the error that its biases put into every slope, given the mean
    bias: Floats  # for each survey: the part that passes for a slope


def gauges_of(series: Series) -> Gauges:
    """Return the lines through the readings, with the noise and biases that each loop's show."""
    loop = series.loop[series.cml]
    is_new = series.is_furnished
    count = series.by_survey(np.ones(len(loop)))
    walls = series.by_loop(series.wall) / series.by_loop(np.ones(len(series.wall)))
    shared_wall = (_SHARED_WALL * walls[series.survey_loop]) ** 2 + 0.01
    # Each loop has two variances: of a gauge, and of the original wall.
    kind = 2 * loop + is_new
    survey_kind = 2 * series.survey_loop + series.survey_is_furnished
    start = np.where(is_new, (_OWN_WALL * series.wall[series.cml]) ** 2 + 0.01, NOISE_MM**2)
    typical = series.by_survey(start) / count
    scale = np.ones(2 * series.loops)
    bias = np.zeros(len(count))
    for _ in range(_ROUNDS):
        variance = start * scale[kind]
        lines = fit(series, series.loss - bias[series.survey], 1 / variance)
        limit = 2 * _OUTLIER * np.sqrt(variance)
        common = series.by_survey(np.clip(lines.residual, -limit, limit)) / count
        scatter = np.minimum(
            (lines.residual - common[series.survey]) ** 2 * lines.weight,
            _OUTLIER**2 * lines.freedom,
        )
        freedom = series.by_survey(lines.freedom)
        seen = np.bincount(survey_kind, series.by_survey(scatter), len(scale))
        worth = np.bincount(survey_kind, freedom * (1 - 1 / count), len(scale))
        scale = np.maximum(_learnt_scale(scale * seen, worth), _LEAST_SCALE)
        noise = NOISE_MM * np.sqrt(scale[::2])
        own = typical * scale[survey_kind] / count
        bias_sd = _bias_sd(series, noise, bias + common, own, freedom / count)
        shared = np.where(series.survey_is_furnished, shared_wall, bias_sd[series.survey_loop] ** 2)
        bias = (bias + common) * shared / (shared + own)
    # A survey with few readings keeps most of its bias, which then counts as noise.
    variance = start * scale[kind] + (shared * own / (shared + own))[series.survey]
    variance[is_new] *= np.where(_distrusts_furnished(series, shared + own), 1e4, 1)[loop[is_new]]
    lines = fit(series, series.loss - bias[series.survey], 1 / variance)
    misfit = (
        lines.residual**2 * lines.weight / np.maximum(lines.freedom, 1e-6) * (lines.freedom > 1e-3)
    )
    return Gauges(lines, noise, bias_sd, bias, shared, count, misfit)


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
    telling = (expected[loop] / total) ** 2 * ~series.survey_is_furnished
    squares = np.bincount(loop, telling * offset**2 / total, series.loops)
    worth = np.bincount(loop, telling * freedom, series.loops)
    learnt = np.sqrt(expected * _learnt_scale(squares, worth))
    return np.asarray(np.minimum(learnt, _MOST_BIAS_MM))


def _distrusts_furnished(series: Series, variance: Floats) -> np.ndarray:
    """Where a loop's walls are clearly thicker than furnished, the furnished wall says nothing."""
    first = series.cml_starts + series.is_furnished[series.cml_starts]
    grown = -series.by_loop(series.loss[first]) / series.by_loop(np.ones(len(first)))
    new = series.survey_is_furnished
    limit = np.full(series.loops, np.inf)
    limit[series.survey_loop[new]] = 1.5 * np.sqrt(variance[new] + BIAS_MM**2)
    return np.asarray(grown > limit)


def loops_of(series: Series, gauges: Gauges) -> Loops:
    lines = gauges.lines
    loop = series.loop
    slope = lines.slope
    own = 1 / lines.precision
    fits = np.maximum.reduceat(gauges.misfit, series.cml_starts) < 3.5**2
    size = series.by_loop(np.ones(len(loop)))
    usual = np.expm1(USUAL_SPREAD**2)
    counted = fits + 1e-6
    variance = np.full(series.loops, usual * USUAL_RATE**2)
    for turn in range(4):
        weight = counted / (own + variance[loop])
        total = series.by_loop(weight)
        mean = series.by_loop(weight * slope) / total
        away = (slope - mean[loop]) ** 2
        share = weight / total[loop]
        sharp = (
            counted * (variance[loop] / (own + variance[loop])) ** 2
        )  # what each says of the spread
        expected = usual * np.maximum(mean, USUAL_RATE / 2) ** 2
        seen = series.by_loop(sharp * (away - own * (1 - share)))
        worth = series.by_loop(sharp * (1 - share))
        variance = np.maximum((seen + 2 * expected) / (worth + 2), expected / 4)
        if turn < 3:
            is_near = away < (_OUTLIER + 0.5) ** 2 * (
                own + np.minimum(variance, expected * 4**turn)[loop]
            )
            counted = (fits & is_near) + 1e-6
    hot = series.by_loop((slope > mean[loop]) & (counted < 1) & fits)

    # The same survey biases go into every slope, so averaging the CMLs does not remove them.
    pull = series.by_survey(share[series.cml] * lines.influence)
    left = gauges.bias_variance * (1 - 1 / np.maximum(gauges.count, 1))
    shared = np.bincount(series.survey_loop, pull**2 * left, series.loops)
    of_gauges = series.by_loop(share**2 * own)
    of_rates = series.by_loop(share**2)
    sampling = of_gauges[:, None] + of_rates[:, None] * usual * _MEANS**2
    doubt = shared[:, None] + sampling
    # A heavy tail, so that a loop that is truly fast is believed.
    scale = np.where(_MEANS < USUAL_RATE, _SLOWER_DOUBT, RATE_DOUBT)
    log_prior = -2 * np.log1p((np.log(_MEANS / USUAL_RATE) / scale) ** 2 / 3)
    log_weight = log_prior - 0.5 * ((mean[:, None] - _MEANS) ** 2 / doubt + np.log(doubt))
    chance = np.exp(log_weight - log_weight.max(axis=1, keepdims=True))
    chance /= chance.sum(axis=1, keepdims=True)
    rate = (chance * _MEANS).sum(axis=1)
    rate_sd = np.sqrt((chance * (_MEANS - rate[:, None]) ** 2).sum(axis=1))
    rest = of_gauges + of_rates * usual * rate**2
    typical = np.log1p(variance / np.maximum(mean, rate) ** 2)
    known = worth / (worth + 4)
    return Loops(
        rate,
        rate_sd,
        np.sqrt(np.clip(known * typical + (1 - known) * USUAL_SPREAD**2, 0.55**2, 1.5**2)),
        (hot + 0.02 * 20) / (size + 20),
        size,
        shared * rest / (shared + rest),
        pull * left * ((mean - rate) / (shared + rest))[series.survey_loop],
    )
