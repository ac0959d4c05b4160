"""For an audit: why a mechanism was left out, and what each inspection earned."""

import polars as pl

from rbi_calc.expressions import KEY, given, surely
from rbi_calc.findings import row_of
from rbi_calc.plant.joins import attach
from rbi_calc.plant.state import Plant
from rbi_calc.probability import credit
from rbi_calc.probability.mechanism import Mechanism
from rbi_calc.probability.model import ASSIGNED


def screened_out(mechanism: Mechanism, left_out: pl.DataFrame) -> pl.DataFrame:
    """Return `KEY`, `mechanism` and, in words, `why` it does not apply to these components."""
    unmet = (
        pl.when(~surely(holds)).then(pl.lit(words)) for words, holds in mechanism.screen.items()
    )
    nothing = pl.lit(None, pl.String)  # for a mechanism whose screen is empty
    conditions = pl.concat_str(nothing, *unmet, separator=" and ", ignore_nulls=True)
    why = (
        pl.when(mechanism.suits_material)
        .then("applies only where " + conditions)
        .otherwise(pl.format("does not apply to {}", "material"))
    )
    rows = left_out.with_columns(mechanism=pl.lit(mechanism.name), why=why)
    return rows[[KEY, "mechanism", "why"]]


def inspection_credit(
    mechanism: Mechanism, prepared: pl.DataFrame | None, plant: Plant
) -> pl.DataFrame:
    """Return `KEY`, `origin`, `effectiveness` and the `credit` of each inspection for a mechanism.

    `prepared` holds the components that the mechanism applies to, or is None if there are none.
    """
    inspections = plant.inspections_of(mechanism.name)
    earned = credit.verdict("screened_out")
    if prepared is not None:
        verdict = mechanism.inspection_verdict
        if verdict is None:
            verdict = credit.verdict("no_effect")
        lacking = {ASSIGNED, *verdict.meta.root_names()} - set(inspections.columns)
        of_component = [name for name in lacking if name in prepared]
        inspections = attach(inspections, prepared.select(KEY, *of_component, applies=True))
        is_assigned = given(ASSIGNED) if ASSIGNED in prepared else pl.lit(False)
        earned = (
            pl.when(is_assigned)
            .then(credit.verdict("assigned"))
            .when("applies")
            .then(verdict)
            .otherwise(earned)
        )
    rows = inspections.with_columns(credit=earned, origin=row_of())
    return rows[[KEY, "origin", "effectiveness", "credit"]]
