"""The forecast and the tasks of a batch of components (API RP 581 Part 4)."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from rbi_calc.dates import anniversaries, as_dates, day_of
from rbi_calc.expressions import DAYS_PER_YEAR, KEY, day_number
from rbi_calc.lookup.grid import Floats
from rbi_calc.planning import search, summary, trimming
from rbi_calc.planning.effects import effects_of, removed
from rbi_calc.planning.endings import Obstacles, ending, is_slight, obstacles
from rbi_calc.planning.routine import Routine, routine_of
from rbi_calc.planning.rules import INSPECTABLE, Rules, rules_of
from rbi_calc.planning.sequence import Sequence
from rbi_calc.planning.tasks import as_tasks, benefit, inspection_tasks
from rbi_calc.planning.visits import Flags, Visits
from rbi_calc.plant.joins import attach
from rbi_calc.plant.state import Plant
from rbi_calc.probability.model import DamageModel

_RENEWED_DF = 1.0  # of wall loss and cracking together, after a repair


@dataclass(frozen=True)
class Outlook:
    forecast: pl.DataFrame
    plan: pl.DataFrame
    tasks: pl.DataFrame
    mechanism_dates: list[pl.Series]  # for each part of the model
    wears_out: Flags  # within the period, by the rate in use, and with no readings


@dataclass(frozen=True)
class _Work:
    visits: Visits
    ends: Floats  # the day from which inspection cannot hold the target
    obstacles: Obstacles
    renewal: Floats  # the day of repair
    replay: trimming.Replay


def look_ahead(
    plant: Plant, model: DamageModel, pof: pl.DataFrame, cmls: pl.DataFrame, rate: pl.Series
) -> Outlook:
    """`pof` has a row for each component of the model, with its target and `ffs_mechanism`."""
    options = plant.options.plan
    dates = anniversaries(plant.as_of, options.years)
    days = [day_of(when) for when in dates]
    start, end = np.full(len(model), days[0]), days[-1]
    target = pof["df_target"].to_numpy()
    at_end = model.governing(model.damage_factors(np.full(len(model), end)))
    totals = [model.total(np.full(len(model), day)) for day in days[:-1]]
    without = np.array([*totals, model.combine(at_end)])
    target_day = search.first_reached(model, start, end, target)
    own_dates = [
        as_dates(
            search.first_reached(
                model.alone(part), start[part.rows], end, target[part.rows], search.single
            )
        )
        for part in model.parts
    ]

    routine = routine_of(plant, cmls, rate)
    fit = pof["ffs_mechanism"].is_null().to_numpy()
    stop = np.where(fit, np.minimum(routine.retirement, end), -np.inf)
    rules = rules_of(model, plant.components, target, days[0], stop, options)
    driven = fit & (target_day <= stop) & is_slight(at_end, options.min_df)
    work = _work(plant, model, rules, routine, np.where(driven, np.nan, target_day), end)
    visits = work.visits

    effects = effects_of(model, rules.names, visits, days, without, work.renewal)
    lasting = sum(df for group, df in at_end.items() if group not in INSPECTABLE)
    renewed = np.minimum(effects.with_plan, _RENEWED_DF + lasting)
    with_plan = np.where(np.array(days)[:, None] > work.renewal, renewed, effects.with_plan)
    since = _reached_since(plant, model, target, target_day)
    basis = pof["target_basis"].replace("default_df", "df")
    restarts = np.array(
        [name not in ("thinning", "external_corrosion", "cui") for name in rules.names]
    )
    window = np.floor(options.package_window_years * DAYS_PER_YEAR)
    earliest = trimming.earliest_days(visits, work.replay, rules, window, restarts)
    risk = pl.DataFrame({"basis": basis, "reached_since": as_dates(since)})
    endings = _endings(
        plant,
        pof,
        work,
        routine,
        np.where(driven, np.fmin(since, target_day), np.nan),
        since,
        basis,
        end,
    )
    gain = effects.with_plan - renewed
    tasks = pl.concat(
        [
            inspection_tasks(plant, visits, earliest, effects, rules, routine, risk),
            *(as_tasks(_with_benefit(rows, gain, days, plant)) for rows in endings if rows.height),
        ]
    ).sort(KEY, "planned_date", maintain_order=True)

    best = np.full(len(model), np.nan)
    best[work.obstacles.rows] = work.obstacles.best_at_plan_date
    components = pof.select(
        KEY,
        "df_target",
        "target_basis",
        plan_date=pl.lit(dates[-1]),
        target_date=as_dates(target_day),
        df_plan_without=without[-1],
        df_plan_with=with_plan[-1],
        df_plan_best=pl.Series(best, nan_to_null=True),
        code_due_date=routine.about["code_due_date"],
    )
    named = summary.turnarounds_named(visits, work.replay, rules)
    plan = summary.plan_of(
        components, tasks, named, summary.by_mechanism(model, own_dates), plant.as_of
    )
    forecast = _forecast(pof, dates, without, with_plan)
    return Outlook(forecast, plan, tasks, own_dates, routine.predicted <= end)


def _work(
    plant: Plant, model: DamageModel, rules: Rules, routine: Routine, target_day: Floats, end: float
) -> _Work:
    sequence = Sequence(model, rules, routine)
    at_risk = np.flatnonzero(target_day <= rules.stop)
    visits = sequence.for_risk(at_risk, target_day[at_risk])
    ends = sequence.ends
    replay = trimming.Replay(model, rules, np.minimum(ends - 1, rules.stop))
    visits = trimming.trimmed(visits, replay, rules)
    why = obstacles(model, rules, visits, ends, end, plant.options.plan.min_df)
    renewal = np.where(
        np.isfinite(rules.stop) & (routine.retirement <= end), routine.retirement, np.inf
    )
    worn = why.rows[~why.is_fixed & ~why.is_slight]
    renewal[worn] = ends[worn]
    renewal = np.maximum(renewal, rules.start)
    until = np.where(np.isfinite(rules.stop), np.minimum(renewal, end), -np.inf)
    is_bottom: Flags = plant.components["is_tank_bottom"].to_numpy()
    surveys = sequence.for_thickness(until, is_bottom)
    return _Work(Visits.joined([visits, surveys]), ends, why, renewal, replay)


def _reached_since(plant: Plant, model: DamageModel, target: Floats, target_day: Floats) -> Floats:
    """For those past their target: since when, looking no further back than the last record."""
    today, since = day_of(plant.as_of), np.full(len(model), np.nan)
    if len(rows := np.flatnonzero(target_day == today)):
        dated = [plant.inspections[[KEY, "date"]], plant.cmls.select(KEY, date="last_date")]
        last = pl.concat(dated).group_by(KEY).agg(pl.col("date").max())
        known = attach(plant.components[[KEY, "service_start_date"]][rows], last)
        begin = known.select(day_number(pl.coalesce("date", "service_start_date"))).to_series()
        found = search.first_reached(model.take(rows), begin.to_numpy(), today, target[rows])
        since[rows] = np.fmin(found, today)
    return since


def _endings(
    plant: Plant,
    pof: pl.DataFrame,
    work: _Work,
    routine: Routine,
    driven_day: Floats,
    since: Floats,
    basis: pl.Series,
    end: float,
) -> list[pl.DataFrame]:
    start, options, why = day_of(plant.as_of), plant.options.plan, work.obstacles
    unfit = pof["ffs_mechanism"].is_not_null().arg_true().to_numpy()
    today = np.full(len(pof), start)
    found = [
        ending(
            "ffs",
            unfit,
            today[unfit],
            start,
            mechanism=pof["ffs_mechanism"].gather(unfit),
            basis=pl.lit("ffs"),
            df_before=pof["df_total"].gather(unfit),
        )
    ]
    day = np.where(work.ends == start, np.fmin(since, start), work.ends)
    is_worn = ~why.is_fixed & ~why.is_slight
    for kind, which in (
        ("worn", is_worn),
        ("fixed", why.is_fixed & ~why.is_slight),
        ("strict", why.is_slight),
    ):
        rows = why.rows[which]
        columns = {
            "mechanism": why.mechanism.filter(which),
            "basis": basis.gather(rows),
            "df_before": pl.Series(why.df[which]),
        }
        found.append(ending(kind, rows, day[rows], start, **columns))
    retires = np.isfinite(work.renewal)
    retires[why.rows[is_worn]] = False
    rows = np.flatnonzero(retires)
    found.append(
        ending(
            "retirement",
            rows,
            routine.retirement[rows],
            start,
            mechanism=pl.lit("thinning"),
            basis=pl.lit("thickness"),
        )
    )

    day = driven_day.copy()
    day[why.rows[why.is_slight]] = work.ends[why.rows[why.is_slight]]
    limits = {
        "area_risk": ("cof_area_m2", options.cof_area_target),
        "financial_risk": ("cof_financial", options.cof_financial_target),
    }
    over = pof.select(
        pl.coalesce(
            pl.when(pl.col(name) >= pl.lit(limit, pl.Float64)).then(pl.lit(word))
            for word, (name, limit) in limits.items()
        )
    ).to_series()
    rows = over.is_not_null().arg_true().to_numpy()
    found.append(ending("over", rows, today[rows], start, basis=over.gather(rows)))
    day[rows] = np.nan
    rows = np.flatnonzero(day <= end)
    return [*found, ending("driven", rows, day[rows], start, basis=basis.gather(rows))]


def _with_benefit(
    rows: pl.DataFrame, gain: Floats, days: list[float], plant: Plant
) -> pl.DataFrame:
    if rows["action"][0] != "repair_or_replace":
        return rows
    begins = rows["due_date"].cast(pl.Int32).to_numpy().astype(float)
    df_years = removed(gain[:, rows[KEY].to_numpy()], days, begins, np.full(rows.height, np.inf))
    return rows.hstack(benefit(df_years, by_year=plant.options.plan.budget_per_year is not None))


def _forecast(
    pof: pl.DataFrame, dates: list[date], without: Floats, with_plan: Floats
) -> pl.DataFrame:
    years, size = without.shape
    per_df = np.repeat((pof["gff"] * pof["f_ms"]).to_numpy(), years)
    df_total = without.T.ravel()
    return pl.DataFrame(
        {
            KEY: np.repeat(pof[KEY].to_numpy(), years),
            "year": np.tile(np.arange(years), size),
            "date": np.tile(np.array(dates, dtype="datetime64[D]"), size),
            "df_total": df_total,
            "pof": df_total * per_df,
            "df_with_plan": with_plan.T.ravel(),
        }
    )
