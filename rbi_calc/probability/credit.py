"""What an inspection earns. The counts and the audit trail both come from these verdicts."""

from functools import cache

import polars as pl

from rbi_calc.plant.inspections import count_by_grade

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
    return pl.lit(VERDICTS[name], pl.Enum(VERDICTS.values()))


def _unless(name: str, condition: pl.Expr) -> pl.Expr:
    useless = pl.col("effectiveness") == "E"
    return (
        pl.when(condition)
        .then(verdict(name))
        .when(useless)
        .then(verdict("grade_e"))
        .otherwise(verdict("counted"))
    )


# Each is of an inspection beside its component's steps.
WALL_LOSS = _unless("too_early", pl.col("date") < pl.col("counted_from"))  # 4.5.5
CRACKING = _unless("unrepaired", pl.col("cracks") == "unrepaired")


def counts(of: pl.Expr) -> list[pl.Expr]:
    """Aggregations of the counted inspections by grade."""
    return count_by_grade(of == verdict("counted"))
