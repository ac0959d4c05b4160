"""Generic failure frequencies (Part 2, Table 3.1), which POF and consequence share."""

import polars as pl

from rbi_calc.expressions import factor
from rbi_calc.lookup.tables import mapping
from rbi_calc.options.study import Options

HOLES = ("small", "medium", "large", "rupture")


def gff(hole: str, options: Options) -> pl.Expr:
    """Of one hole size, or the "total"."""
    owners = {
        kind: sum(holes) if hole == "total" else holes[HOLES.index(hole)]
        for kind, holes in options.factors.gff.items()
    }
    return factor("component_type", mapping("part2/table_3_1", hole) | owners)
