"""Stage 1: each component's DF with no further work, and when it reaches its target."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from rbi_calc.dates import as_dates, day_of
from rbi_calc.expressions import KEY
from rbi_calc.lookup.grid import Floats
from rbi_calc.planning import search
from rbi_calc.planning.period import Period
from rbi_calc.plant.inspections import COUNTS
from rbi_calc.probability.model import ASSIGNED, DamageModel, Part

INSPECTABLE = ("thinning", "external", "scc")  # the groups whose DFs an inspection can lower
TARGET_HEADROOM = 2  # a target is within reach if it is this many times the DF of a new part
_BEST_COUNTS = (6.0, 0.0, 0.0, 0.0)  # of grades A to D: Table 2.C.1.3 ends at six inspections


@dataclass(frozen=True)
class Forecast:
    """The DFs of a batch if no more work is done."""

    by_year: pl.DataFrame  # `KEY`, year, date, df_total and pof
    # `KEY`, target_date, df_plan_without, df_as_new, and `needs_work` by the period's last day
    by_component: pl.DataFrame
    mechanism_dates: list[pl.Series]  # for each part of the model: when it alone reaches the target


def forecast(model: DamageModel, pof: pl.DataFrame, period: Period) -> Forecast:
    """Return the total DF on each anniversary, and the days on which the targets are reached.

    `pof` has `df_target`, `gff` and `f_ms`, with a row for each component of the model.
    """
    size = len(model)
    today = np.full(size, period.today)
    plan_day = day_of(period.plan_date)
    target = pof["df_target"].to_numpy()
    totals = np.array([model.total(np.full(size, day_of(when))) for when in period.anniversaries])
    reached = search.first_reached(model, today, day_of(period.last_day), target)
    mechanism_dates = []
    for part in model.parts:
        days = search.first_reached(
            model.alone(part), today[part.rows], plan_day, target[part.rows], search.single
        )
        mechanism_dates.append(as_dates(days))
    by_component = pof.select(
        KEY,
        target_date=as_dates(np.where(reached <= plan_day, reached, np.nan)),
        df_plan_without=totals[-1],
        df_as_new=_as_new(model, today),
        needs_work=~np.isnan(reached),
    )
    return Forecast(_by_year(pof, period, totals), by_component, mechanism_dates)


def _by_year(pof: pl.DataFrame, period: Period, totals: Floats) -> pl.DataFrame:
    """Return `Forecast.by_year`, from `totals` as [year, component]. POF = gff * F_MS * DF."""
    years, size = totals.shape
    df_total = totals.T.ravel()
    return pl.DataFrame(
        {
            KEY: np.repeat(pof[KEY].to_numpy(), years),
            "year": np.tile(np.arange(years), size),
            "date": np.tile(np.array(period.anniversaries, dtype="datetime64[D]"), size),
            "df_total": df_total,
            "pof": df_total * np.repeat((pof["gff"] * pof["f_ms"]).to_numpy(), years),
        }
    )


def at_best(part: Part, day: Floats) -> Part:
    """Return a part with its wall new, or as often inspected as counts, on each of these days."""
    places = np.arange(len(part.rows))
    if part.mechanism.curve.from_wall:
        return part.renewed(places, day)
    often = {
        name: np.full(len(places), count)
        for name, count in zip(COUNTS, _BEST_COUNTS, strict=True)
        if name in part.values
    }
    return replace(part, values=part.values | often | {"start_date": day}).credited()


def _as_new(model: DamageModel, today: Floats) -> Floats:
    """Return the lowest total that any work can give the mechanisms that inspection bears on."""
    parts = [part for part in model.parts if part.mechanism.group in INSPECTABLE]
    best = replace(model, parts=tuple(at_best(part, today[part.rows]) for part in parts))
    calculated = (
        np.where(np.isnan(part.values.get(ASSIGNED, np.nan)), df, 0)
        for part, df in zip(parts, best.damage_factors(today), strict=True)
    )
    return best.combine(best.governing(calculated))
