"""What a loop's CMLs share: their gauge noise, their surveys' biases, and a typical rate."""

from dataclasses import dataclass

import numpy as np

from rbi_calc.lookup.grid import Floats
from rbi_calc.plant.trends.series import Lines, Series, fit

NOISE_MM, BIAS_MM = 0.25, 0.2  # where the estimates start
# A loop's mean rate before any reading: its median, and the scale of its logarithm
USUAL_RATE, RATE_DOUBT = 0.05, 0.55
USUAL_SPREAD = 0.7  # sd of the log rate within a loop
_OWN_WALL, _SHARED_WALL = 0.045, 0.02  # sd of the original wall, as a share of the furnished one
_PRIOR_READINGS = 4  # what the starting values are worth
_OUTLIER = 3.0  # standard deviations
_MEANS = np.geomspace(0.001, 10, 120)


@dataclass(frozen=True)
class Gauges:
    lines: Lines  # through the readings, less the biases that no slope could explain
    noise: Floats  # for each loop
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
    loop, is_new = series.loop[series.cml], series.is_furnished
    count = series.by_survey(np.ones(len(loop)))
    walls = series.by_loop(series.wall) / series.by_loop(np.ones(len(series.wall)))
    shared = np.where(
        series.survey_is_furnished,
        (_SHARED_WALL * walls[series.survey_loop]) ** 2 + 0.01,
        BIAS_MM**2,
    )
    # Each loop has two variances: of a gauge, and of the original wall.
    kind, survey_kind = 2 * loop + is_new, 2 * series.survey_loop + series.survey_is_furnished
    start = np.where(is_new, (_OWN_WALL * series.wall[series.cml]) ** 2 + 0.01, NOISE_MM**2)
    scale, bias = np.ones(2 * series.loops), np.zeros(len(count))
    typical = series.by_survey(start) / count
    for _ in range(2):
        variance = start * scale[kind]
        lines = fit(series, series.loss - bias[series.survey], 1 / variance)
        limit = 2 * _OUTLIER * np.sqrt(variance)
        common = series.by_survey(np.clip(lines.residual, -limit, limit)) / count
        scatter = np.minimum(
            (lines.residual - common[series.survey]) ** 2 * lines.weight,
            _OUTLIER**2 * lines.freedom,
        )
        freedom = series.by_survey(lines.freedom) * (1 - 1 / count)
        seen, worth = (
            np.bincount(survey_kind, v, len(scale)) for v in (series.by_survey(scatter), freedom)
        )
        scale = np.maximum((scale * seen + _PRIOR_READINGS) / (worth + _PRIOR_READINGS), 0.04)
        own = typical * scale[survey_kind] / count
        bias = (bias + common) * shared / (shared + own)
    # A survey with few readings keeps most of its bias, which then counts as noise.
    variance = start * scale[kind] + (shared * own / (shared + own))[series.survey]
    variance[is_new] *= np.where(_distrusts_furnished(series, shared + own), 1e4, 1)[loop[is_new]]
    lines = fit(series, series.loss - bias[series.survey], 1 / variance)
    misfit = (
        lines.residual**2 * lines.weight / np.maximum(lines.freedom, 1e-6) * (lines.freedom > 1e-3)
    )
    return Gauges(lines, NOISE_MM * np.sqrt(scale[::2]), bias, shared, count, misfit)


def _distrusts_furnished(series: Series, variance: Floats) -> np.ndarray:
    """Where a loop's walls are clearly thicker than furnished, the furnished wall says nothing."""
    first = series.cml_starts + series.is_furnished[series.cml_starts]
    grown = -series.by_loop(series.loss[first]) / series.by_loop(np.ones(len(first)))
    new = series.survey_is_furnished
    limit = np.full(series.loops, np.inf)
    limit[series.survey_loop[new]] = 1.5 * np.sqrt(variance[new] + BIAS_MM**2)
    return np.asarray(grown > limit)


def loops_of(series: Series, gauges: Gauges) -> Loops:
    lines, loop = gauges.lines, series.loop
    slope, own = lines.slope, 1 / lines.precision
    fits = np.maximum.reduceat(gauges.misfit, series.cml_starts) < 3.5**2
    size = series.by_loop(np.ones(len(loop)))
    usual = np.expm1(USUAL_SPREAD**2)
    counted, variance = fits + 1e-6, np.full(series.loops, usual * USUAL_RATE**2)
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
    log_prior = -2 * np.log1p((np.log(_MEANS / USUAL_RATE) / RATE_DOUBT) ** 2 / 3)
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
