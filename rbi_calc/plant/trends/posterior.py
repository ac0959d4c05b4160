"""Each CML's rate, on a grid: its own slope against what its loop leads one to expect."""

from dataclasses import dataclass

import numpy as np

from rbi_calc.lookup.grid import Floats
from rbi_calc.plant.trends.loops import Gauges, Loops
from rbi_calc.plant.trends.series import Indices, Series

_QUANTILES = (0.05, 0.5, 0.95)

# A hot spot's rate is lognormal.
_HOT_FACTOR = 8.0  # its median over the loop's
_HOT_LEAST = 0.25  # its least median, in mm/y
_HOT_SPREAD = 0.9  # the sd of its logarithm
_HOT_FLOOR = 0.01  # of its density above the median, so that no rate is too fast to be believed

# A slip is a reading that is wrong by far more than noise.
_SLIP_CHANCE = 0.01
_SLIP_RANGE_MM = 5.0  # over which its error is spread
_SLIP_LEAST_MM = 1.2  # a smaller error is seldom a slip
_SLIP_EDGE_MM = 0.2  # the width of that edge
_SMALL_SLIP_WEIGHT = 0.02
_WRONG_WALL_RANGE = 0.5  # of the furnished wall
_WRONG_WALL_CHANCE = 0.03  # the metal was replaced unrecorded, or the corrosion began late

# A CML is searched for slips if it passes one of these.
_ODD_MISFIT_SD = 2.7
_GROWTH_SD = 3  # a slope this far under 0 is also cut off there
_LIKELY_HOT = 0.3
_POSSIBLY_HOT = 0.1  # together with the next
_WIDE_INTERVAL = 3  # the 95 % rate over the median
_LEAST_EVIDENCE = 0.1  # freedom plus precision; one reading alone has less
# Of a CML with more readings than this, only those near the worst misfit are tried as slips.
_FEW_READINGS = 8
_NEAR_THE_WORST = 0.8
_WHOLE_WEIGHT = 0.999  # a reading with this share of its stretch's weight has no others to test it

# The grid of rates
_CELLS = 24
_CELLS_WITH_SLIPS = 96
_REACH = 4.5  # standard deviations each side of the slope
_PRIOR_REACH_BELOW = 3.3  # standard deviations under the loop's median
_PRIOR_REACH_ABOVE = 2.5  # in the logarithm, over a hot spot's median
_LEAST_RANGE = 30  # the top over the bottom, where the readings do not narrow it
_TOP_FACTOR = 3  # with a reading left out, the top is at most this times the slope
_TOP_MM_Y = 2  # or else this
_AT_ONCE = 4096  # CMLs, so that a grid stays in the cache

# Against overflow, and division by 0
_MOST_EXPONENT = 60
_MOST_LOGIT = 30
_LEAST_FLOAT32 = 1e-38
_LEAST_PRECISION = 0.01
_SOME_PRECISION = 0.011


@dataclass(frozen=True)
class Rates:
    """What is believed of each CML's rate, after its readings and its loop's."""

    quantiles: Floats  # as [5, 50 and 95 %, CML], if the loop's mean were known
    hot: Floats  # the chance that it is a hot spot
    slip: Floats  # for each reading, the chance that it is one
    slope: Floats  # of its own line, less the share of the surveys' biases


@dataclass(frozen=True)
class _Prior:
    """What each CML's loop leads one to expect: a usual rate, or else a hot spot's."""

    centre: Floats  # of the log rate
    spread: Floats
    hot_centre: Floats
    hot_share: Floats

    def take(self, which: slice | Indices) -> "_Prior":
        """Return the prior of these CMLs."""
        return _Prior(*(values[which] for values in vars(self).values()))

    def grid(
        self, low: Floats, high: Floats, cells: int, fastest: Floats
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return log rates as [cell, CML], and the prior's usual and hot densities on them.

        The grid spans the rates `low` to `high`, as far as the prior or `fastest` supports them.
        """
        highest = np.maximum(np.exp(self.hot_centre + _PRIOR_REACH_ABOVE), fastest)
        lowest = np.exp(self.centre - _PRIOR_REACH_BELOW * self.spread)
        top = np.clip(high, np.exp(self.centre), highest)
        bottom = np.maximum(low, np.minimum(lowest, top / _LEAST_RANGE))
        start = np.log(bottom).astype(np.float32)
        width = np.log(top / bottom).astype(np.float32)
        middles = (np.arange(cells, dtype=np.float32) + 0.5) / cells
        logs = start + width * middles[:, None]

        usual = _bell(logs, self.centre, self.spread)
        usual_height = ((1 - self.hot_share) / self.spread).astype(np.float32)
        floor = np.where(logs > self.hot_centre, np.float32(_HOT_FLOOR), np.float32(0))
        hot = _bell(logs, self.hot_centre, np.float32(_HOT_SPREAD)) + floor
        hot_height = (self.hot_share / _HOT_SPREAD).astype(np.float32)
        return logs, usual * usual_height, hot * hot_height


def _bell(x: np.ndarray, centre: Floats, sd: Floats | np.float32) -> Floats:
    """Return exp(-(x - centre)^2 / (2 sd^2)), in single precision for speed."""
    z = (x - centre.astype(np.float32)) * (0.5**0.5 / sd).astype(np.float32)
    return np.asarray(np.exp(-np.minimum(z * z, _MOST_EXPONENT)))


def _summary(logs: Floats, usual: Floats, hot: Floats) -> tuple[Floats, Floats]:
    """Return each CML's `_QUANTILES` of the rate, and the chance that it is a hot spot."""
    below = usual + hot
    hot_total = hot[0].copy()
    for cell in range(1, len(logs)):  # row by row: quicker than cumsum, and the same for any batch
        below[cell] += below[cell - 1]
        hot_total += hot[cell]
    each = np.arange(logs.shape[1])
    step = logs[1] - logs[0]
    found = []
    for share in _QUANTILES:
        wanted = below[-1] * np.float32(share)
        cell = (below < wanted).sum(axis=0)
        before = np.where(cell > 0, below[cell - 1, each], 0)
        within = (wanted - before) / np.maximum(below[cell, each] - before, _LEAST_FLOAT32)
        found.append(np.exp(logs[0] + step * (cell + within - 0.5)))
    return np.array(found), hot_total / np.maximum(below[-1], _LEAST_FLOAT32)


def rates_of(series: Series, gauges: Gauges, loops: Loops) -> Rates:
    """Return each CML's posterior rate: its loop's prior times the likelihood of its slope."""
    lines = gauges.lines
    loop = series.loop
    shift = series.by_cml(lines.influence * loops.bias[series.survey])
    slope = lines.slope - shift
    shared = loops.slope_variance[loop]
    sd = np.sqrt(1 / lines.precision + shared)
    spread = loops.spread[loop]
    centre = np.log(loops.mean)[loop] - spread**2 / 2
    prior = _Prior(
        centre,
        spread,
        np.maximum(centre + np.log(_HOT_FACTOR), np.log(_HOT_LEAST)),
        loops.hot_share[loop],
    )
    quantiles = np.empty((len(_QUANTILES), len(loop)))
    hot = np.empty(len(loop))
    for first in range(0, len(loop), _AT_ONCE):
        some = slice(first, first + _AT_ONCE)
        # A wall that seems to grow says only that its rate is small.
        own = np.maximum(slope[some], -_GROWTH_SD * sd[some])
        wide = _REACH * sd[some]
        logs, usual, fast = prior.take(some).grid(
            own - wide, np.maximum(own, 0) + wide, _CELLS, fastest=2 * own
        )
        likely = _bell(np.exp(logs), own, sd[some])
        quantiles[:, some], hot[some] = _summary(logs, usual * likely, fast * likely)

    slip = np.zeros(len(series.cml))
    _, median, high = quantiles
    has_misfit = np.maximum.reduceat(gauges.misfit, series.cml_starts) > _ODD_MISFIT_SD**2
    is_wide = high > _WIDE_INTERVAL * median
    may_be_hot = (hot > _LIKELY_HOT) | ((hot > _POSSIBLY_HOT) & is_wide)
    seems_to_grow = slope < -_GROWTH_SD * sd
    has_evidence = series.by_cml(lines.freedom) + lines.precision > _LEAST_EVIDENCE
    odd = np.flatnonzero((has_misfit | may_be_hot | seems_to_grow) & has_evidence)
    for first in range(0, len(odd), _AT_ONCE):
        cmls = odd[first : first + _AT_ONCE]
        quantiles[:, cmls], hot[cmls] = _with_slips(
            series, gauges, cmls, prior.take(cmls), slope[cmls], shared[cmls], slip
        )
    return Rates(quantiles, hot, slip, slope)


def _suspects(series: Series, gauges: Gauges, cmls: Indices) -> tuple[Indices, Indices, Floats]:
    """Return the readings to try as slips, and the place in `cmls` of each one's CML.

    With those comes each CML's worst misfit.
    """
    lines = gauges.lines
    sizes = series.cml_ends[cmls] - series.cml_starts[cmls] + 1
    starts = np.cumsum(sizes) - sizes
    owner = np.repeat(np.arange(len(cmls)), sizes)
    reading = series.cml_starts[cmls][owner] + np.arange(len(owner)) - starts[owner]
    worst = np.maximum.reduceat(gauges.misfit[reading], starts)
    has_others = lines.weight[reading] < _WHOLE_WEIGHT * lines.total_weight[series.stretch[reading]]
    is_near_the_worst = gauges.misfit[reading] >= _NEAR_THE_WORST * worst[owner]
    is_tried = has_others & ((sizes[owner] <= _FEW_READINGS) | is_near_the_worst)
    return reading[is_tried], owner[is_tried], worst


def _with_slips(
    series: Series,
    gauges: Gauges,
    cmls: Indices,
    prior: _Prior,
    slope: Floats,
    shared: Floats,
    slip: Floats,
) -> tuple[Floats, Floats]:
    """Return `_summary` for these CMLs, where any one reading may be a slip. Fills in `slip`.

    It weighs "every reading is good" against "this one is not", for each reading in turn.
    """
    lines = gauges.lines
    reading, owner, worst = _suspects(series, gauges, cmls)

    # The line without each suspect
    weight = lines.weight[reading]
    offset = lines.offset[reading]
    residual = lines.residual[reading]
    others = 1 - weight / lines.total_weight[series.stretch[reading]]  # their share of the weight
    precision = lines.precision[cmls]
    other_precision = np.maximum(precision[owner] - weight * offset**2 / others, _LEAST_PRECISION)
    other_slope = slope[owner] - weight * offset * residual / others / other_precision
    other_sd = np.sqrt(1 / other_precision + shared[owner])

    # One grid for each CML, which spans all its lines
    sd = np.sqrt(1 / precision + shared)
    low = slope - _REACH * sd
    high = np.maximum(slope, 0) + _REACH * sd
    top_rate = np.maximum(_TOP_FACTOR * other_slope, _TOP_MM_Y)
    np.minimum.at(low, owner, other_slope - _REACH * other_sd)
    np.maximum.at(high, owner, np.minimum(other_slope + _REACH * other_sd, top_rate))
    logs, usual, hot = prior.grid(low, high, _CELLS_WITH_SLIPS, fastest=2 * slope)
    rates = np.exp(logs)

    # How likely a slip is to be as far off as the suspect would be, at each rate
    error_mm = np.abs(residual + (slope[owner] - rates[:, owner]) * offset) / others
    logit = np.clip((_SLIP_LEAST_MM - error_mm) / _SLIP_EDGE_MM, -_MOST_LOGIT, _MOST_LOGIT)
    is_wall = series.is_furnished[reading]
    plausible = np.where(is_wall, 1, _SMALL_SLIP_WEIGHT + 1 / (1 + np.exp(logit)))
    chance_per_mm = np.where(
        is_wall,
        _WRONG_WALL_CHANCE / (_WRONG_WALL_RANGE * series.wall[cmls][owner]),
        _SLIP_CHANCE / _SLIP_RANGE_MM,
    )

    # The log likelihood of each rate: if the suspect is a slip, and if every reading is good
    misfit = weight * residual**2 * precision[owner] / (others * other_precision)
    misfit = np.where(other_precision > _SOME_PRECISION, misfit, 0)
    log_if_slip = (
        np.log(chance_per_mm * np.sqrt(2 * np.pi / (weight * others)) * plausible)
        + 0.5 * (misfit - worst[owner])
        - 0.5 * ((rates[:, owner] - other_slope) / other_sd) ** 2
    )
    log_if_good = -0.5 * worst - 0.5 * ((rates - slope) / sd) ** 2
    peak = log_if_good.max(axis=0)
    np.maximum.at(peak, owner, log_if_slip.max(axis=0))
    if_slip = np.exp(log_if_slip - peak[owner])
    likely = np.exp(log_if_good - peak)
    likely += np.array([np.bincount(owner, row, len(cmls)) for row in if_slip])
    density = (usual + hot).astype(float)
    # Summed row by row, so that the last digit does not depend on the number of CMLs.
    slip[reading] = sum(if_slip * density[:, owner]) / np.asarray(sum(likely * density))[owner]
    return _summary(logs, usual * likely, hot * likely)
