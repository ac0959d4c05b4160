"""What a search is worth, and how many a part needs. A search is a scan, or a CUI inspection.

Hidden damage has a window: the time from its start until it leaks. Each grade B search in that
window misses it 3 times in 10, so the searches that a part needs grow with the logarithm of its
chance of having such damage, and of its consequence.
"""

import math

import polars as pl

from rbi_calc.expressions import KEY, day_number, factor, given
from rbi_calc.planning.facts import Facts
from rbi_calc.planning.tasks import ID
from rbi_calc.planning.unseen.signs import SAME_SURVEY_DAYS
from rbi_calc.plant.scopes import scan_grades

MISSED_BY_B = 0.3  # Part 2, Table 4.6: a B inspection shows the true state 7 times in 10
WORTH = {"A": 2.0, "B": 1.0, "C": 0.5}  # in B searches: an A misses about as often as two of them
IS_A_OR_B = pl.col("worth") >= WORTH["B"]
SUM_DECIMALS = 9  # a sum is rounded to these, so that the order of its terms does not show
LOOP = pl.coalesce("l" + pl.col("loop_id"), "c" + pl.col(ID))  # with no loop_id, a loop of its own
_LEAKS_AT_SHARE = 0.5  # of the required thickness, which holds a margin of 2 or more
_WEIGHT_OF_CATEGORY = {"A": 0.25, "B": 0.5, "C": 1.0, "D": 2.0, "E": 4.0}


def owners(facts: Facts) -> pl.DataFrame:
    """Return what every rule needs of each component.

    That is its `loop_id`, the day on which it `started`, the `leak_mm` at which its wall gives way,
    and the `weight` of its consequence: 1 for category C, or for none.
    """
    components = facts.plant.components[[KEY, "loop_id", "service_start_date"]]
    category = facts.pof.get_column("cof_category", default=None)
    required_mm = pl.lit(facts.plant.limits["t_required_mm"]).fill_null(0)
    return components.with_columns(category=pl.lit(category, pl.String)).select(
        KEY,
        "loop_id",
        started=day_number(pl.col("service_start_date")),
        leak_mm=_LEAKS_AT_SHARE * required_mm,
        weight=factor("category", _WEIGHT_OF_CATEGORY).fill_null(1.0),
    )


def on_record(facts: Facts) -> pl.DataFrame:
    """Return each thinning and CUI inspection with its `day`, and its `worth` as a search.

    `is_named` is false for a thinning inspection whose technique is blank, or `is_unknown`.
    """
    rows = facts.plant.inspections.filter(pl.col("mechanism").is_in(["thinning", "cui"]))
    stated = pl.col("effectiveness").cast(pl.String)
    as_a_scan = pl.when(mechanism="thinning").then(scan_grades(rows, facts.plan))
    grade = pl.max_horizontal(stated, as_a_scan)  # the later letter, which is the worse grade
    return rows.select(
        KEY,
        pl.col("mechanism").cast(pl.String),
        day=day_number(pl.col("date")),
        worth=grade.replace_strict(WORTH, default=0.0, return_dtype=pl.Float64),
        is_named=as_a_scan.is_not_null(),
        is_unknown=as_a_scan.is_null() & given("technique"),
    )


def best_of_each_survey(rows: pl.DataFrame) -> pl.DataFrame:
    """Return the best of a part's searches that lie within weeks, since they see one damage."""
    is_new = pl.col(KEY).ne_missing(pl.col(KEY).shift()) | (pl.col("day").diff() > SAME_SURVEY_DAYS)
    return (
        rows.sort(KEY, "day")
        .with_columns(survey=is_new.cum_sum())
        .sort("worth", "day")
        .unique("survey", keep="last")
    )


def missed(worth: pl.Expr) -> pl.Expr:
    """Return the chance that searches of that worth all miss damage that is there."""
    return pl.lit(MISSED_BY_B) ** worth


def needed(chance: pl.Expr, accepted: float, missed_by_one: float = MISSED_BY_B) -> pl.Expr:
    """Return how many searches bring a chance, times its `weight`, down to the accepted one.

    searches = ln(chance * weight / accepted) / ln(1 / missed_by_one)
    """
    return (chance * pl.col("weight") / accepted).log() / -math.log(missed_by_one)


def in_halves(count: pl.Expr) -> pl.Expr:
    """Return searches in a window to the nearest half, so that small news moves no date.

    It is at least a half, which is one search in two windows.
    """
    return ((2 * count).round() / 2).clip(0.5)
