"""Generic failure frequencies (Part 2, Table 3.1), which POF and consequence share."""

from functools import cache

import polars as pl

from rbi_calc.expressions import factor
from rbi_calc.lookup.tables import mapping
from rbi_calc.options.study import Options

HOLES = ("small", "medium", "large", "rupture")


def gff(hole: str, options: Options) -> pl.Expr:
    """Return the failures per year of each `component_type`, for one of `HOLES` or the "total".

    A frequency that the study gives replaces that of Table 3.1.
    """
    of_the_study = {
        kind: sum(holes) if hole == "total" else holes[HOLES.index(hole)]
        for kind, holes in options.factors.gff.items()
    }
    return factor("component_type", _of_the_table(hole) | of_the_study)


@cache
def _of_the_table(hole: str) -> dict[str, float]:
    return mapping("part2/table_3_1", hole)
