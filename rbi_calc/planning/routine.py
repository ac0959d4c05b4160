"""When the wall must be measured whatever its DF: the thickness and interval targets."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from rbi_calc.design.limits import limits
from rbi_calc.expressions import DAYS_PER_YEAR, KEY, day_number
from rbi_calc.lookup.grid import Floats
from rbi_calc.plant.inspections import EFFECTIVE
from rbi_calc.plant.joins import attach
from rbi_calc.plant.state import Plant
from rbi_calc.probability.mechanism import Indices

_CMLS_NAMED = 5
_CLOSEST_DAYS = 90  # or halving the life that is left would never end


@dataclass(frozen=True)
class Routine:
    """Day numbers for each component; infinite where there is no such day."""

    first: Floats
    first_is_interval: np.ndarray
    retirement: Floats  # on which a CML reaches its required thickness
    predicted: Floats  # the same for a wall with no readings, at the rate in use
    longest_days: Floats
    share_of_life: Floats
    gap_days: int
    about: pl.DataFrame  # `code_due_date`, and the `cmls` with the shortest lives

    def after(self, rows: Indices, day: Floats) -> Floats:
        """The next date, if the wall is found on `day` as it was predicted."""
        by_life = np.maximum(self.share_of_life[rows] * self._life(rows, day), _CLOSEST_DAYS)
        return day + np.maximum(
            np.floor(np.minimum(by_life, self.longest_days[rows])), self.gap_days
        )

    def is_interval(self, rows: Indices, day: Floats) -> np.ndarray:
        """Whether the longest interval, and not the remaining life, set this date."""
        longest = self.longest_days[rows]
        with np.errstate(invalid="ignore"):
            later = self.share_of_life[rows] * self._life(rows, day - longest) > longest
        return np.where(day == self.first[rows], self.first_is_interval[rows], later)

    def _life(self, rows: Indices, day: Floats) -> Floats:
        """No repair rests on a prediction alone, so past it only the longest interval is left."""
        with np.errstate(invalid="ignore"):
            unread = self.predicted[rows] - day
            unread[unread <= max(self.gap_days, _CLOSEST_DAYS)] = np.inf
            return np.asarray(np.fmin(self.retirement[rows] - day, unread))


def routine_of(plant: Plant, cmls: pl.DataFrame, rate: pl.Series) -> Routine:
    plan, read = plant.options.plan, day_number(pl.col("last_date"))
    life = pl.col("remaining_life_years") * DAYS_PER_YEAR
    if plant.options.rate_estimator == "statistical":
        by_trend = (day_number(pl.col("retirement_date_p50")) - read).clip(0)
        # What looks like a slip may be a hot spot that has just begun.
        by_trend = pl.min_horizontal(by_trend, pl.when("trend_in_doubt").then(life))
        life = pl.when(pl.col("long_term_rate_mm_y").is_not_null()).then(by_trend).otherwise(life)
    by_readings = (
        cmls.select(KEY, "cml_id", "interval_due_date", read=read, life=life)
        .with_columns(retirement=(pl.col("read") + pl.col("life") + 1e-6).floor())
        .sort(KEY, "retirement", nulls_last=True, maintain_order=True)
        .group_by(KEY)
        .agg(
            pl.col("retirement", "read").min(),
            by_life=(pl.col("read") + plan.life_fraction * pl.col("life")).min(),
            code_due_date=pl.col("interval_due_date").min(),
            cmls=pl.col("cml_id").head(_CMLS_NAMED),
        )
        .with_columns(pl.col("cmls").list.join(", ").replace("", None))
    )
    surveyed = (
        plant.inspections_of("thinning").filter(EFFECTIVE).group_by(KEY).agg(pl.col("date").max())
    )
    own = plant.components[[KEY, "thickness_mm", "service_start_date"]].hstack(
        limits(plant.components)
    )
    started, unread = day_number(pl.col("service_start_date")), pl.col("read").is_null()
    spare = (pl.col("thickness_mm") - pl.col("t_required_mm")).clip(0)
    from_new = pl.when(unread & (pl.lit(rate) > 0)).then(spare / pl.lit(rate) * DAYS_PER_YEAR)
    seen = pl.coalesce("read", day_number(pl.col("date")), started)
    code_days = pl.coalesce("longest_with_no_rate", "longest") * DAYS_PER_YEAR
    by_code = pl.when(unread).then(seen + code_days).otherwise(day_number(pl.col("code_due_date")))
    if plan.max_interval == "code":
        longest, by_interval = pl.col("longest") * DAYS_PER_YEAR, by_code
        share = pl.col("share_of_life").clip(upper_bound=plan.life_fraction)
    else:
        longest = pl.lit(plan.max_interval, pl.Float64) * DAYS_PER_YEAR
        by_interval, share = seen + longest, pl.lit(plan.life_fraction)
    days = attach(attach(own, by_readings), surveyed).with_columns(
        by_life=(pl.coalesce("by_life", started + plan.life_fraction * from_new) + 1e-6).floor(),
        by_interval=by_interval.floor(),
        predicted=(started + from_new + 1e-6).floor(),
        longest=longest,
        share=share,
        code_due_date=by_code.floor().cast(pl.Int32).cast(pl.Date),
    )
    by_life, interval, retirement, predicted, most, part = (
        days[name].fill_null(np.inf).to_numpy()
        for name in ("by_life", "by_interval", "retirement", "predicted", "longest", "share")
    )
    about = days[["code_due_date", "cmls"]]
    return Routine(
        np.minimum(by_life, interval),
        interval < by_life,
        retirement,
        predicted,
        most,
        part,
        plan.gap_days,
        about,
    )
