"""Each CML's rate, on a grid: its own slope against what its loop leads one to expect."""

from dataclasses import dataclass

import numpy as np

from rbi_calc.lookup.grid import Floats
from rbi_calc.plant.trends.loops import Gauges, Loops
from rbi_calc.plant.trends.series import Indices, Series

# a hot spot's median, and the sd of its log
_HOT_FACTOR = 8.0
_HOT_LEAST = 0.25
_HOT_SPREAD = 0.9
_SLIP_CHANCE = 0.01
_SLIP_LEAST_MM = 1.2
_SLIP_RANGE_MM = 5.0
_WRONG_WALL_CHANCE = 0.03  # the metal was replaced unrecorded, or the corrosion began late
_REACH = 4.5  # standard deviations
_AT_ONCE = 4096  # CMLs, so that a grid stays in the cache
_FEW_READINGS = 8


@dataclass(frozen=True)
class Rates:
    quantiles: Floats  # as [5, 50 and 95 %, CML], if the loop's mean were known
    hot: Floats  # the chance that it is a hot spot
    slip: Floats  # for each reading, the chance that it is one
    slope: Floats


@dataclass(frozen=True)
class _Prior:
    centre: Floats  # of the log rate
    spread: Floats
    hot_centre: Floats
    hot_share: Floats

    def take(self, which: slice | Indices) -> "_Prior":
        return _Prior(*(values[which] for values in vars(self).values()))

    def grid(
        self, low: Floats, high: Floats, cells: int, fastest: Floats
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The log rates as [cell, CML], and the two parts of the prior on them."""
        top = np.clip(high, np.exp(self.centre), np.maximum(np.exp(self.hot_centre + 2.5), fastest))
        bottom = np.maximum(low, np.minimum(np.exp(self.centre - 3.3 * self.spread), top / 30))
        start = np.log(bottom).astype(np.float32)
        width = np.log(top / bottom).astype(np.float32)
        logs = start + width * ((np.arange(cells, dtype=np.float32) + 0.5) / cells)[:, None]
        usual = _bell(logs, self.centre, self.spread) * ((1 - self.hot_share) / self.spread).astype(
            np.float32
        )
        # With a floor, so that no rate is too fast to be believed.
        hot = _bell(logs, self.hot_centre, np.float32(_HOT_SPREAD)) + np.float32(0.01) * (
            logs > self.hot_centre
        )
        return logs, usual, hot * (self.hot_share / _HOT_SPREAD).astype(np.float32)


def _bell(x: np.ndarray, centre: Floats, sd: Floats | np.float32) -> Floats:
    z = (x - centre.astype(np.float32)) * (0.5**0.5 / sd).astype(np.float32)
    return np.asarray(np.exp(-np.minimum(z * z, 60)))


def _summary(logs: Floats, usual: Floats, hot: Floats) -> tuple[Floats, Floats]:
    below = usual + hot
    hot_total = hot[0].copy()
    for cell in range(1, len(logs)):  # row by row: quicker than cumsum, and the same for any batch
        below[cell] += below[cell - 1]
        hot_total += hot[cell]
    each = np.arange(logs.shape[1])
    step = logs[1] - logs[0]
    found = []
    for share in (0.05, 0.5, 0.95):
        wanted = below[-1] * np.float32(share)
        cell = (below < wanted).sum(axis=0)
        before = np.where(cell > 0, below[cell - 1, each], 0)
        within = (wanted - before) / np.maximum(below[cell, each] - before, 1e-38)
        found.append(np.exp(logs[0] + step * (cell + within - 0.5)))
    return np.array(found), hot_total / np.maximum(below[-1], 1e-38)


def rates_of(series: Series, gauges: Gauges, loops: Loops) -> Rates:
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
    quantiles = np.empty((3, len(loop)))
    hot = np.empty(len(loop))
    for first in range(0, len(loop), _AT_ONCE):
        some = slice(first, first + _AT_ONCE)
        # A wall that seems to grow says only that its rate is small.
        own = np.maximum(slope[some], -3 * sd[some])
        wide = _REACH * sd[some]
        logs, usual, fast = prior.take(some).grid(
            own - wide, np.maximum(own, 0) + wide, 24, fastest=2 * own
        )
        likely = _bell(np.exp(logs), own, sd[some])
        quantiles[:, some], hot[some] = _summary(logs, usual * likely, fast * likely)

    slip = np.zeros(len(series.cml))
    is_odd = np.maximum.reduceat(gauges.misfit, series.cml_starts) > 2.7**2
    is_odd |= (hot > 0.1) & (quantiles[2] > 3 * quantiles[1]) | (hot > 0.3) | (slope < -3 * sd)
    odd = np.flatnonzero(is_odd & (series.by_cml(lines.freedom) + lines.precision > 0.1))
    for first in range(0, len(odd), _AT_ONCE):
        cmls = odd[first : first + _AT_ONCE]
        quantiles[:, cmls], hot[cmls] = _with_slips(
            series, gauges, cmls, prior.take(cmls), slope[cmls], shared[cmls], slip
        )
    return Rates(quantiles, hot, slip, slope)


def _with_slips(
    series: Series,
    gauges: Gauges,
    cmls: Indices,
    prior: _Prior,
    slope: Floats,
    shared: Floats,
    slip: Floats,
) -> tuple[Floats, Floats]:
    """Weighs "every reading is good" against "this one is not", for each in turn. Fills `slip`."""
    lines = gauges.lines
    sizes = series.cml_ends[cmls] - series.cml_starts[cmls] + 1
    owner = np.repeat(np.arange(len(cmls)), sizes)
    at = series.cml_starts[cmls][owner] + np.arange(len(owner)) - (np.cumsum(sizes) - sizes)[owner]
    total = lines.total_weight[series.stretch[at]]
    worst = np.maximum.reduceat(gauges.misfit[at], np.cumsum(sizes) - sizes)
    tried = (lines.weight[at] < 0.999 * total) & (
        (sizes[owner] <= _FEW_READINGS) | (gauges.misfit[at] >= 0.8 * worst[owner])
    )
    owner = owner[tried]
    at = at[tried]
    total = total[tried]

    weight = lines.weight[at]
    offset = lines.offset[at]
    residual = lines.residual[at]
    others = 1 - weight / total
    precision = lines.precision[cmls]
    without = np.maximum(precision[owner] - weight * offset**2 / others, 0.01)
    other_slope = slope[owner] - weight * offset * residual / others / without
    sd = np.sqrt(1 / precision + shared)
    other_sd = np.sqrt(1 / without + shared[owner])
    low = slope - _REACH * sd
    high = np.maximum(slope, 0) + _REACH * sd
    np.minimum.at(low, owner, other_slope - _REACH * other_sd)
    np.maximum.at(
        high, owner, np.minimum(other_slope + _REACH * other_sd, np.maximum(3 * other_slope, 2))
    )
    logs, usual, hot = prior.grid(low, high, 96, fastest=2 * slope)
    rates = np.exp(logs)

    gap = np.abs(residual + (slope[owner] - rates[:, owner]) * offset) / others
    is_wall = series.is_furnished[at]
    plausible = np.where(
        is_wall, 1, 0.02 + 1 / (1 + np.exp(np.clip((_SLIP_LEAST_MM - gap) / 0.2, -30, 30)))
    )
    chance = np.where(
        is_wall,
        _WRONG_WALL_CHANCE / (0.5 * series.wall[cmls][owner]),
        _SLIP_CHANCE / _SLIP_RANGE_MM,
    )
    misfit = np.where(
        without > 0.011, weight * residual**2 * precision[owner] / (others * without), 0
    )
    log_each = (
        np.log(chance * np.sqrt(2 * np.pi / (weight * others)) * plausible)
        + 0.5 * (misfit - worst[owner])
        - 0.5 * ((rates[:, owner] - other_slope) / other_sd) ** 2
    )
    log_all = -0.5 * worst - 0.5 * ((rates - slope) / sd) ** 2
    top = log_all.max(axis=0)
    np.maximum.at(top, owner, log_each.max(axis=0))
    each = np.exp(log_each - top[owner])
    likely = np.exp(log_all - top)
    likely += np.array([np.bincount(owner, row, len(cmls)) for row in each])
    density = (usual + hot).astype(float)
    # Summed row by row, so that the last digit does not depend on the number of CMLs.
    slip[at] = sum(each * density[:, owner]) / np.asarray(sum(likely * density))[owner]
    return _summary(logs, usual * likely, hot * likely)
