"""What answers a call for a fitness-for-service assessment: a clamp, or the assessment itself.

The rules are rbi's own: see docs/method/records.md.
"""

from dataclasses import dataclass
from datetime import date
from functools import cache

import polars as pl

from rbi_calc.expressions import KEY, blank, given, possibly, surely
from rbi_calc.inputs.linking import ENTRY
from rbi_calc.plant.decisions import JUDGED, Evidence, judged
from rbi_calc.plant.fitness import UNFIT
from rbi_calc.plant.repairs.admission import temporary_repairs
from rbi_calc.wall.tolerances import CAMPAIGN_DAYS

__all__ = ["JUDGED", "Answers", "Evidence", "answers", "assessments_in_force"]


@dataclass(frozen=True)
class Answers:
    """The reasons for an assessment, split by whether anything answers them."""

    unfit: pl.DataFrame  # the rows of `UNFIT` that stand
    answered: pl.DataFrame  # and the others
    decisions: pl.DataFrame  # each component's, with `JUDGED`


def answers(evidence: Evidence, decisions: pl.DataFrame, as_of: date) -> Answers:
    """Return what is answered on the date. `decisions` are linked, and hold all their columns."""
    if decisions.height:
        decisions = decisions.filter(given(KEY), pl.col("date") <= as_of)
    decisions = decisions.with_columns(pl.col("kind", "mechanism").cast(pl.String))
    decisions = judged(decisions, evidence)
    if evidence.unfit.is_empty():
        return Answers(evidence.unfit, evidence.unfit, decisions)
    if decisions.is_empty() and evidence.repairs.is_empty():
        return Answers(evidence.unfit, evidence.unfit.clear(), decisions)
    reasons = evidence.unfit.with_row_index("reason")
    assessments = assessments_in_force(decisions, as_of)
    accepted = reasons.join(assessments, on=KEY, suffix="_answer").filter(_is_accepted())
    clamps = temporary_repairs(evidence.repairs, as_of).filter(state="in_force")
    clamped = reasons.join(clamps, on=KEY, suffix="_answer").filter(_is_under_the_clamp())
    answered = pl.concat([accepted["reason"], clamped["reason"]])
    is_answered = pl.col("reason").is_in(answered.implode())
    return Answers(
        reasons.filter(~is_answered)[UNFIT.names()],
        reasons.filter(is_answered)[UNFIT.names()],
        decisions,
    )


def assessments_in_force(decisions: pl.DataFrame, as_of: date) -> pl.DataFrame:
    """Return the judged decisions of fitness for service that hold, the latest last."""
    if decisions.is_empty():
        return decisions
    rows = decisions.filter(
        blank("overtaken"), "is_matched", pl.col("until") > as_of, kind="fit_for_service"
    )
    return rows.sort("date", ENTRY)


@cache
def _is_accepted() -> pl.Expr:
    """Return whether an assessment covers the row of `UNFIT` that it is joined to."""
    is_its_damage = ~pl.col("is_leak") & possibly(pl.col("mechanism") == pl.col("mechanism_answer"))
    was_known = pl.col("since") <= pl.col("date")
    # Its t_min_mm allows for more thinning, but not for an area that is new or has spread.
    has_not_spread = possibly(pl.col("extent_since") <= pl.col("date"))
    is_within_its_terms = pl.col("is_wall") & given("t_min_mm") & has_not_spread
    return is_its_damage & (was_known | is_within_its_terms)


@cache
def _is_under_the_clamp() -> pl.Expr:
    """Return whether a clamp covers the row of `UNFIT` that it is joined to.

    It covers the wall or leak that it was fitted for, and no leak or thin place found later.
    """
    mechanism = pl.col("mechanism_answer")
    is_its_damage = surely(pl.col("mechanism") == mechanism) | blank("mechanism")
    is_its_damage |= mechanism.is_null() & (pl.col("is_wall") | pl.col("is_leak"))
    is_its_place = pl.col("cml_id") == pl.col("cml_id_answer")
    days_later = (pl.col("since") - pl.col("date")).dt.total_days()
    was_known = days_later <= pl.when("is_wall").then(CAMPAIGN_DAYS).otherwise(0)
    is_the_clamped_wall = surely(is_its_place & pl.col("is_wall"))
    return is_its_damage & possibly(is_its_place) & (was_known | is_the_clamped_wall)
