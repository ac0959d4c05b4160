"""The walk of one group of equipment: from what the batches handed over, to tasks."""

from datetime import date
from functools import cache

import numpy as np
import polars as pl

from rbi_calc.expressions import KEY, either, given
from rbi_calc.inputs.vocabulary import GRADES
from rbi_calc.options.plan import Plan
from rbi_calc.planning import wording
from rbi_calc.planning.inspections.agenda import Agenda
from rbi_calc.planning.inspections.damage import Damage
from rbi_calc.planning.inspections.joining import Packages
from rbi_calc.planning.inspections.rules import Rules
from rbi_calc.planning.inspections.start_and_end import Start, Walked
from rbi_calc.planning.inspections.visits import NO_DEADLINE
from rbi_calc.planning.inspections.walk import Walk
from rbi_calc.planning.legal import LEGAL_WINDOW_DAYS
from rbi_calc.planning.owners import EQUIPMENT
from rbi_calc.planning.period import date_of, days_in, finite_dates
from rbi_calc.planning.remedial import what_and_why
from rbi_calc.planning.tasks import ID, IN_THE_FIELD, Action, Basis, Cause, Timing
from rbi_calc.planning.wall_ends import WALL
from rbi_calc.plant.repairs.history import OUTSIDE
from rbi_calc.plant.scopes import SCOPE_NEEDS, scope_table
from rbi_calc.probability.mechanism import Indices

_ACTION_OF_OBSTACLE = {
    Cause.DRIVEN_BY_CONSEQUENCE: Action.REDUCE_CONSEQUENCE,
    Cause.OVER_TARGET_WHEN_NEW: Action.ENGINEERING_REVIEW,
    Cause.NOT_INSPECTABLE: Action.ENGINEERING_REVIEW,
    Cause.INSPECTED_IN_VAIN: Action.ENGINEERING_REVIEW,
}
_OF_THE_WHOLE_COMPONENT = (Cause.DRIVEN_BY_CONSEQUENCE, Cause.OVER_TARGET_WHEN_NEW)


def _cells_of(rows: pl.DataFrame, rules: Rules) -> tuple[Indices, Indices]:
    """Return the `mechanism` and the `KEY` of each row, to index an array of the walk."""
    mechanism = rows["mechanism"].cast(pl.Enum(rules.mechanisms)).to_physical()
    return mechanism.to_numpy().astype(np.intp), rows[KEY].to_numpy().astype(np.intp)


def walk(
    items: pl.DataFrame,
    damage: Damage,
    rules: Rules,
    records: pl.DataFrame,
    deadlines: pl.DataFrame,
    repairs: pl.DataFrame,
    other_work: pl.DataFrame,
) -> Walked:
    """Return the work that holds the `df_target` of these items and meets their deadlines.

    `records` is `handover.MECHANISM_RECORDS`. `repairs` has `needed_on`. `other_work` has the
    `EQUIPMENT`, `planned_date`, `action` and `access` of the tasks that come from elsewhere.
    """

    def spread(rows: pl.DataFrame, values: np.ndarray, otherwise: float | bool) -> np.ndarray:
        """Return the rows' values as [mechanism, component]."""
        by_mechanism = np.full((len(rules.mechanisms), items.height), otherwise)
        by_mechanism[_cells_of(rows, rules)] = values
        return by_mechanism

    records = records.filter(pl.col("mechanism").is_in(rules.mechanisms))
    start = Start(
        damage=damage,
        target=items["df_target"].to_numpy(),
        df_as_new=items["df_as_new"].to_numpy(),
        started=days_in(items, "service_start_date"),
        last_inspected=spread(records, records["last_day"].fill_null(-np.inf).to_numpy(), -np.inf),
        repair_days=spread(repairs, days_in(repairs, "needed_on"), np.inf),
        is_measured=spread(records, records["is_measured"].to_numpy(), False),
        is_set_aside=spread(records, records["is_set_aside"].to_numpy(), False),
    )
    known = items[EQUIPMENT].unique().sort()
    other_work = other_work.filter(IN_THE_FIELD, pl.col(EQUIPMENT).is_in(known.implode()))
    others = (
        known.search_sorted(other_work[EQUIPMENT]).to_numpy().astype(np.intp),
        days_in(other_work, "planned_date"),
        other_work["access"].eq_missing("intrusive").to_numpy(),
    )
    equipment = known.search_sorted(items[EQUIPMENT]).to_numpy().astype(np.intp)
    agenda = Agenda(deadlines, rules, start.repair_days)
    return Walk(start, rules, agenda, Packages(equipment, rules, others)).run()


def _rows(deadlines: Indices) -> pl.Series:
    """Return rows of the agenda as an index, with null for `NO_DEADLINE`."""
    rows = np.where(deadlines == NO_DEADLINE, np.nan, deadlines)
    return pl.Series(rows, nan_to_null=True).cast(pl.UInt32)


def inspection_tasks(
    walked: Walked, items: pl.DataFrame, records: pl.DataFrame, rules: Rules, as_of: date
) -> pl.DataFrame:
    """Return a row for each visit, with a `KEY` and the columns that `tasks.as_tasks` needs."""
    visits = walked.visits
    at_turnaround = rules.is_turnaround(visits.row, visits.day)
    reason = _rows(np.where(visits.search == NO_DEADLINE, visits.deadline, visits.search))
    deadlines = walked.deadlines.select(
        pl.col("cause", "because_of").gather(reason).name.prefix("precaution_"),
        pl.col("basis", "cause").gather(_rows(visits.deadline)).name.prefix("called_"),
        deadline_basis=pl.col("basis").gather(_rows(visits.fixed_by)),
    )
    rows = pl.DataFrame(
        {
            KEY: pl.Series(visits.row, dtype=pl.UInt32),
            "mechanism": pl.Series(rules.mechanisms, dtype=pl.String).gather(visits.mechanism),
            "effectiveness": pl.Series(GRADES).gather(visits.grade),
            "enters": visits.enters,
            "by_risk": visits.by_risk,
            "searches": visits.search != NO_DEADLINE,
            "at_turnaround": at_turnaround,
            "is_early": visits.day < visits.due,
            "waited": visits.due == visits.earliest,
            "holds_target": ~walked.falls_short,
            "needed_on": finite_dates(visits.needed),
            "planned_date": finite_dates(visits.day),
            "deadline": finite_dates(visits.fixed_day),
            "legal_date": finite_dates(visits.legal_day),
        }
    )
    rows = (
        rows.hstack(deadlines)
        .hstack(items[[ID, "basis", *SCOPE_NEEDS]][rows[KEY]])
        .join(records, on=WALL, how="left", maintain_order="left")
        .with_columns(
            *_reasons(as_of),
            action=Action.INSPECT.literal,
            access=either(pl.col("enters"), "intrusive", "non_intrusive"),
            needs_outage=pl.col("enters") & ~pl.col("at_turnaround"),
            turn=pl.int_range(pl.len()).over(WALL),
        )
        .with_columns(
            number=pl.col("inspections").fill_null(0) + pl.col("turn") + 1,
            provisional=pl.col("turn") > 0,
        )
    )
    return _worded(rows, rules.plan)


def _reasons(as_of: date) -> list[pl.Expr]:
    """Return each visit's `basis`, `cause` and `timing`.

    The law's date is named first, then the target, then any other deadline.
    """
    is_legal = pl.col("called_basis") == Basis.LEGAL
    is_legal |= pl.col("legal_date") <= pl.col("planned_date") + pl.duration(days=LEGAL_WINDOW_DAYS)
    by_deadline = ~pl.col("by_risk")
    follows_up = pl.col("called_cause") == Cause.FOLLOW_UP
    basis = (
        pl.when(is_legal)
        .then(Basis.LEGAL.literal)
        .when(by_deadline & ~follows_up)
        .then("called_basis")
        .otherwise("basis")
    )
    cause = (
        pl.when(is_legal & by_deadline & (pl.col("called_basis") == Basis.LEGAL))
        .then(Cause.LEGAL_DATE.literal)
        .when(by_deadline | follows_up)
        .then("called_cause")
        .otherwise(Cause.TARGET.literal)
    )
    timing = (
        pl.when("is_early", "enters", "at_turnaround")
        .then(Timing.TURNAROUND.literal)
        .when("is_early")
        .then(Timing.PACKAGE.literal)
        .when("waited", pl.col("needed_on") > as_of)
        .then(Timing.MIN_GAP.literal)
    )
    return [basis.alias("basis"), cause.alias("cause"), timing.alias("timing")]


@cache
def _precaution() -> pl.Expr:
    """Return why a task looks for unseen damage, in words; null where it does not."""
    cause = pl.col("precaution_cause")
    other = pl.col("precaution_because_of")
    found_here = (
        pl.when(cause == own, other == pl.col(ID)).then(pl.lit(text))
        for own, text in wording.FOUND_HERE.items()
    )
    usual = (
        pl.when(cause == own).then(pl.format(text, other) if "{}" in text else pl.lit(text))
        for own, text in wording.PRECAUTIONS.items()
    )
    return pl.coalesce(*found_here, *usual)


def _worded(rows: pl.DataFrame, plan: Plan) -> pl.DataFrame:
    """Add `technique`, `coverage_pct` and the `scope`."""
    mechanism = pl.col("mechanism")
    is_inside = mechanism == "thinning"
    is_outside = mechanism.is_in(OUTSIDE)
    is_scan = is_inside & pl.col("searches")
    table = pl.when(is_scan).then(pl.lit("thinning_local")).otherwise(scope_table(mechanism))
    texts = wording.scope_texts(plan.all_scopes())
    keys = ["scope_table", "effectiveness", "access"]
    shortfall = (
        pl.when(~is_inside & ~is_outside)
        .then(pl.lit(wording.SHORT_FOR_CRACKING))
        .when("is_measured")
        .then(pl.lit(wording.SHORT_FOR_A_MEASURED_WALL))
        .otherwise(pl.lit(wording.SHORT_FOR_A_PREDICTED_WALL))
    )
    sentences = [
        pl.when(cause=Cause.LEAK_IN_LOOP)
        .then(pl.lit(wording.LEAK_NEARBY))
        .otherwise(_precaution()),
        pl.col("work").fill_null("Examine it."),
        pl.when(is_inside & given("cmls"))
        .then(wording.CMLS + pl.col("cmls") + ".")
        .when(is_inside)
        .then(pl.lit(wording.RECORD_READINGS))
        .when(is_outside)
        .then(pl.lit(wording.RECORD_LOSS)),
        pl.when(is_scan).then(pl.lit(wording.RECORD_SCAN)),
        pl.when(~pl.col("holds_target")).then(shortfall),
        pl.when("needs_outage").then(pl.lit(wording.OUTAGE)),
        pl.when("provisional").then(pl.lit(wording.PROVISIONAL)),
    ]
    return (
        rows.with_columns(scope_table=table)
        .join(texts, on=keys, how="left", maintain_order="left")
        .with_columns(scope=pl.concat_str(sentences, separator=" ", ignore_nulls=True))
    )


def review_tasks(walked: Walked, items: pl.DataFrame, rules: Rules) -> pl.DataFrame:
    """Return a task for each obstacle of the walk, with a `KEY` and what `as_tasks` needs."""
    reviews = walked.reviews
    rows = reviews.with_columns(
        mechanism=pl.Series(rules.mechanisms, dtype=pl.String).gather(reviews["mechanism"]),
        needed_on=date_of(pl.col("needed")),
        basis=items["basis"].gather(reviews[KEY]),
    )
    parts = []
    for cause, action in _ACTION_OF_OBSTACLE.items():
        own = rows.filter(cause=cause.value).drop("needed")
        if cause in _OF_THE_WHOLE_COMPONENT:
            own = own.unique(KEY, keep="first", maintain_order=True)
            own = own.with_columns(mechanism=pl.lit(None, pl.String))
        parts.append(own.with_columns(what_and_why(action, cause)))
    return pl.concat(parts)
