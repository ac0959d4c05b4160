"""What an inspection earns. The counts and the audit trail share these conditions."""

from functools import cache

import polars as pl

from rbi_calc.plant.inspections import COUNTS, count_by_grade

VERDICTS = {
    "counted": "counted",
    "restarts": "counted: it restarts the age",
    "grade_e": "not counted: grade E adds nothing",
    "too_early": "not counted: it is older than the starting thickness",
    "unrepaired": "not counted: the cracks are unrepaired",
    "superseded": "not counted: only the last one counts",
    "no_restart": "not counted: it does not restart the age",
    "no_effect": "not counted: inspection does not lower this DF",
    "assigned": "not counted: the DF is assigned",
    "screened_out": "not counted: the mechanism does not apply",
}


@cache
def verdict(name: str) -> pl.Expr:
    """Return the words of one of the `VERDICTS`, as a literal."""
    return pl.lit(VERDICTS[name], pl.Enum(VERDICTS.values()))


def _counted_unless(name: str, condition: pl.Expr) -> pl.Expr:
    """Return the verdict `name` where the condition holds. Elsewhere, grades A to D count."""
    return (
        pl.when(condition)
        .then(verdict(name))
        .when(pl.col("effectiveness") == "E")
        .then(verdict("grade_e"))
        .otherwise(verdict("counted"))
    )


# Each is of an inspection, in a frame that also has its component's steps.
IS_TOO_EARLY = pl.col("date") < pl.col("counted_from")  # 4.5.5
_IS_UNREPAIRED = pl.col("cracks") == "unrepaired"

# The verdict on each inspection
WALL_LOSS = _counted_unless("too_early", IS_TOO_EARLY)
CRACKING = _counted_unless("unrepaired", _IS_UNREPAIRED)
# Aggregations that count, by grade, those whose verdict is "counted"
WALL_LOSS_COUNTS = count_by_grade(~IS_TOO_EARLY)
CRACKING_COUNTS = count_by_grade(~_IS_UNREPAIRED)

ZERO_IF_NONE = pl.col(COUNTS).fill_null(0)  # the counts of a component with no inspection
