"""Stage 5: what decisions and an idle plant do to the tasks. None of it touches a DF."""

from dataclasses import dataclass

import polars as pl

from rbi_calc.expressions import blank, given, surely, yes
from rbi_calc.findings.catalogue.schedule import WAITS_FOR_SERVICE
from rbi_calc.inputs.linking import ENTRY
from rbi_calc.inputs.vocabulary import INTERNAL_CRACKING
from rbi_calc.options.plan import Plan
from rbi_calc.planning import wording
from rbi_calc.planning.packages import ENTERS, at_turnaround
from rbi_calc.planning.tasks import ID, IS_ORDINARY_REVIEW, Action, Basis, Timing

# The decisions that are in force
DECISIONS = pl.Schema(
    {
        ID: pl.String(),
        ENTRY: pl.UInt32(),
        "kind": pl.String(),
        "mechanism": pl.String(),
        "until": pl.Date(),
    }
)
# The mechanisms that stop while an item is idle
_OF_THE_PROCESS = (
    # API RP 581
    "thinning",
    "lining",
    *INTERNAL_CRACKING,
    "htha",
    "temper",
    "embrittlement_885f",
    "sigma",
    # DNV-RP-G101
    "water",
    "mic",
    "co2_local",
    "co2_uniform",
    "h2s_cracking",
    "erosion",
    "internal",
    "cracking",
    # Other equipment
    "relief",
    "bundle",
)
_CHAIN = (ID, "method", "mechanism", "action")  # like tasks, done one after another
_IS_LEGAL = pl.col("basis") == Basis.LEGAL


@dataclass(frozen=True)
class Decided:
    """The tasks, sorted by what the decisions do to them."""

    tasks: pl.DataFrame  # those that stay, with the deferred ones on their new days
    closed: pl.DataFrame
    waiting: pl.DataFrame  # for their item's return to service
    matched: pl.Series  # the `ENTRY` of each decision that bears on a task


def decided(tasks: pl.DataFrame, decisions: pl.DataFrame, plan: Plan) -> Decided:
    """Return the tasks that stay, those that are closed, and those that wait for a restart.

    Takes `tasks.TASKS` with `unit`, `is_idle` and `has_soil_side`, and `DECISIONS`. The rules are
    in docs/method/records.md.
    """
    closed = tasks.clear()
    matched = decisions[ENTRY].clear()
    if decisions.height:
        tasks = tasks.with_row_index("task")
        closings = _matches(tasks, decisions, "review_closed", IS_ORDINARY_REVIEW)
        is_closed = pl.col("task").is_in(closings["task"].implode())
        closed = tasks.filter(is_closed)
        deferrals = _matches(tasks, decisions, "deferral", ~_IS_LEGAL)
        tasks = _deferred(tasks.filter(~is_closed), deferrals, plan).drop("task")
        matched = pl.concat([closings[ENTRY], deferrals[ENTRY]])
    waits = yes("is_idle") & surely(pl.col("mechanism").is_in(_OF_THE_PROCESS)) & ~_IS_LEGAL
    waits &= ~(yes("has_soil_side") & (pl.col("mechanism") == "thinning"))
    staying = tasks.filter(~waits).with_columns(
        scope=pl.when("is_idle").then(f"{wording.IDLE} " + pl.col("scope")).otherwise("scope")
    )
    return Decided(staying, closed, tasks.filter(waits), matched)


def _matches(
    tasks: pl.DataFrame, decisions: pl.DataFrame, kind: str, applies: pl.Expr
) -> pl.DataFrame:
    """Return each `task` beside each decision of this kind that bears on it."""
    own = decisions.filter(kind=kind).rename({"mechanism": "named"})
    return (
        tasks.filter(applies)
        .select("task", ID, "mechanism", "needed_on")
        .join(own, on=ID)
        .filter(
            blank("named") | (pl.col("named") == pl.col("mechanism")),
            pl.col("needed_on") < pl.col("until"),
        )
    )


def _deferred(tasks: pl.DataFrame, deferrals: pl.DataFrame, plan: Plan) -> pl.DataFrame:
    """Return the tasks, with each deferred one on its new day.

    Work that also meets a legal date goes no further than that. One inspection on the new day
    serves for those that would have followed it by then.
    """
    latest = deferrals.group_by("task").agg(pl.col("until").max())
    day = pl.min_horizontal("until", "legal_date")
    rows = tasks.join(latest, on="task", how="left", maintain_order="left")
    rows = rows.with_columns(deferred=given("until") & (day > pl.col("planned_date")))

    deferred_so_far = pl.col("deferred").cum_sum().over(_CHAIN, order_by="planned_date")
    rows = rows.with_columns(is_first=(deferred_so_far == 1) & pl.col("deferred"))
    new_day = pl.when("is_first").then(day).min().over(_CHAIN)
    old_day = pl.when("is_first").then("planned_date").min().over(_CHAIN)
    is_served = surely(
        (pl.col("planned_date") > old_day)
        & (pl.col("planned_date") < new_day + pl.duration(days=plan.gap_days))
        & pl.col("action").is_in([Action.INSPECT, Action.OVERHAUL])
        & blank("legal_date")
    )
    rows = rows.filter(~is_served).with_columns(
        deferred_from=pl.when("deferred").then("planned_date"),
        planned_date=pl.when("deferred").then(day).otherwise("planned_date"),
        timing=pl.when("deferred").then(Timing.DEFERRAL.literal).otherwise("timing"),
    )
    return _with_new_outages(rows, plan)[tasks.columns]


def _with_new_outages(rows: pl.DataFrame, plan: Plan) -> pl.DataFrame:
    """Set `needs_outage` of each `deferred` task for its new day, and say so in its scope."""
    on_the_new_day = ENTERS & ~at_turnaround(plan)
    needs_outage = pl.when("deferred").then(on_the_new_day).otherwise("needs_outage")
    outage = f" {wording.OUTAGE}"
    plain_scope = pl.col("scope").str.replace(outage, "", literal=True)
    scope = (
        pl.when("deferred", "needs_outage")
        .then(plain_scope + outage)
        .when("deferred")
        .then(plain_scope)
        .otherwise("scope")
    )
    return rows.with_columns(needs_outage=needs_outage).with_columns(scope=scope)


def waiting_findings(waiting: pl.DataFrame) -> pl.DataFrame:
    """Return a finding for each idle item and mechanism whose tasks are held back."""
    rows = waiting.group_by(ID, "mechanism", maintain_order=True).agg(pl.col("needed_on").min())
    return WAITS_FOR_SERVICE.on_rows(
        rows, column="service_status", mechanism=pl.col("mechanism"), due_date=pl.col("needed_on")
    )
