"""The one frame of tasks, for components, relief devices, bundles and DNV-RP-G101 alike."""

from enum import StrEnum
from functools import cached_property

import numpy as np
import polars as pl

from rbi_calc.lookup.grid import Floats
from rbi_calc.planning.period import Period

ID = "component_id"  # also names a relief device or a bundle


class Word(StrEnum):
    """A word from a fixed list, which a frame holds as a polars Enum."""

    @cached_property
    def literal(self) -> pl.Expr:
        """The word as a polars literal."""
        return pl.lit(self.value, pl.Enum(type(self)))


class Action(Word):
    """What a task asks for."""

    INSPECT = "inspect"
    OVERHAUL = "overhaul"  # a relief device
    ENGINEERING_REVIEW = "engineering_review"
    REDUCE_CONSEQUENCE = "reduce_consequence"
    REPAIR_OR_REPLACE = "repair_or_replace"
    REPLACE = "replace"  # a bundle


class Basis(Word):
    """The kind of limit that a task answers to."""

    DF = "df"
    POF = "pof"
    AREA_RISK = "area_risk"
    FINANCIAL_RISK = "financial_risk"
    SAFETY_RISK = "safety_risk"
    THICKNESS = "thickness"
    INTERVAL = "interval"
    FFS = "ffs"
    LEGAL = "legal"
    UNSEEN_DAMAGE = "unseen_damage"
    DECISION = "decision"
    REPAIR_EXPIRY = "repair_expiry"


class Cause(Word):
    """Why a task is there. `wording.CAUSES` spells each out."""

    TARGET = "target"
    FOLLOW_UP = "follow_up"
    LIFE_FRACTION = "life_fraction"
    THICKNESS_MARGIN = "thickness_margin"
    NEW_READINGS = "new_readings"
    LONGEST_INTERVAL = "longest_interval"
    EXTERNAL_VISUAL = "external_visual"
    TANK_FLOOR = "tank_floor"
    LEGAL_DATE = "legal_date"
    UNFIT = "unfit"
    THIN_AREA = "thin_area"
    RETIREMENT = "retirement"
    TOO_THIN_FOR_TARGET = "too_thin_for_target"
    ONE_READING = "one_reading"
    ASSUMED_MINIMUM = "assumed_minimum"
    NOT_INSPECTABLE = "not_inspectable"
    INSPECTED_IN_VAIN = "inspected_in_vain"
    OVER_TARGET_WHEN_NEW = "over_target_when_new"
    DRIVEN_BY_CONSEQUENCE = "driven_by_consequence"
    CONSEQUENCE_TARGET = "consequence_target"
    FAILED_TO_OPEN = "failed_to_open"
    FAILED_INTERVAL = "failed_interval"
    DNV_LIMIT = "dnv_limit"
    DNV_REFERRAL = "dnv_referral"
    LEAKED = "leaked"
    LEAK_IN_LOOP = "leak_in_loop"
    DECLARED_LOCAL = "declared_local"
    LOCAL_ATTACK_IN_LOOP = "local_attack_in_loop"
    SAMPLE_SCAN = "sample_scan"
    RISEN_RATE = "risen_rate"
    HIDDEN_CUI = "hidden_cui"
    CUI_IN_LOOP = "cui_in_loop"
    REPAIR_EXPIRY = "repair_expiry"
    MONITORING = "monitoring"
    NO_LOSS_ALLOWED = "no_loss_allowed"


# Precautions against damage that nobody has seen. A budget may put them off.
PRECAUTIONS = (
    Cause.DECLARED_LOCAL,
    Cause.LOCAL_ATTACK_IN_LOOP,
    Cause.SAMPLE_SCAN,
    Cause.RISEN_RATE,
    Cause.HIDDEN_CUI,
    Cause.CUI_IN_LOOP,
)


class Timing(Word):
    """Why a task is planned for its day. `wording.TIMINGS` spells each out."""

    DUE = "due"
    OVERDUE = "overdue"
    MIN_GAP = "min_gap"
    TURNAROUND = "turnaround"
    PACKAGE = "package"
    BUDGET = "budget"
    DEFERRAL = "deferral"


TASKS = pl.Schema(
    {
        # Which
        ID: pl.String(),
        "method": pl.String(),
        "number": pl.Int64(),  # among the item's like tasks, those on record too
        # What
        "action": pl.Enum(Action),
        "mechanism": pl.String(),
        "effectiveness": pl.String(),
        "technique": pl.String(),
        "coverage_pct": pl.Float64(),
        "access": pl.String(),
        "scope": pl.String(),
        # When
        "needed_on": pl.Date(),  # the day on which it falls or fell due
        "planned_date": pl.Date(),
        "timing": pl.Enum(Timing),
        "deadline": pl.Date(),  # a date besides its target that it meets, which no budget moves
        "deadline_basis": pl.Enum(Basis),
        "legal_date": pl.Date(),  # the same for a date that nothing moves
        "needs_outage": pl.Boolean(),
        "deferred_from": pl.Date(),  # its planned day, before a decision put it off
        # Why
        "basis": pl.Enum(Basis),
        "cause": pl.Enum(Cause),
        "df_before": pl.Float64(),
        "df_after": pl.Float64(),
        "holds_target": pl.Boolean(),
        "provisional": pl.Boolean(),
        # What it gains, in the plant's measure of risk; null where it cannot be weighed in that
        "risk_removed_per_year": pl.List(pl.Float64()),  # in each of `Period.years`
        "gain_ends": pl.Date(),  # when a repair takes over
        "own_cost": pl.Float64(),  # where its item has a price of its own
    }
)
_IF_ABSENT = {"method": "api581", "needs_outage": False, "provisional": False}
NO_TASKS = pl.DataFrame(schema=TASKS)
IN_THE_FIELD = pl.col("action").is_in([Action.INSPECT, Action.OVERHAUL, Action.REPLACE])
IS_INSPECTION = pl.col("action") == Action.INSPECT
IS_REPAIR = pl.col("action") == Action.REPAIR_OR_REPLACE
# What takes a clamp's place may renew one spot alone, so no gain is promised for it.
RENEWS_THE_WALL = IS_REPAIR & (pl.col("basis") != Basis.REPAIR_EXPIRY)
# A review that `review_closed` closes. Another record closes one of fitness for service.
IS_ORDINARY_REVIEW = pl.col("action").is_in(
    [Action.ENGINEERING_REVIEW, Action.REDUCE_CONSEQUENCE]
) & (pl.col("basis") != Basis.FFS)


def as_tasks(rows: pl.DataFrame, period: Period) -> pl.DataFrame:
    """Return the rows with exactly the columns of `TASKS`.

    They need the item, `action`, `scope`, `needed_on`, `basis` and `cause`. Unless they say
    otherwise, they are planned for the day on which they are needed, or for today.
    """
    as_of = period.as_of
    rows = rows.with_columns(
        (pl.col(name) if name in rows else pl.lit(None)).cast(dtype).alias(name)
        for name, dtype in TASKS.items()
    )
    if_overdue = pl.when(pl.col("needed_on") < as_of).then(Timing.OVERDUE.literal)
    return rows.select(TASKS.names()).with_columns(
        *(pl.col(name).fill_null(value) for name, value in _IF_ABSENT.items()),
        planned_date=pl.coalesce("planned_date", pl.col("needed_on").clip(as_of)),
        timing=pl.coalesce("timing", if_overdue, Timing.DUE.literal),
    )


def yearly_gains(tasks: pl.DataFrame, period: Period) -> Floats:
    """Return `risk_removed_per_year` as [task, year], with 0 where a task has none."""
    gains = np.zeros((tasks.height, len(period.years) - 1))
    column = tasks["risk_removed_per_year"]
    if column.count():
        known = column.drop_nulls().list.to_array(gains.shape[1])
        gains[column.is_not_null().to_numpy()] = known.to_numpy()
    return gains
