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
    unmet = (
        pl.when(~surely(holds)).then(pl.lit(words)) for words, holds in mechanism.screen.items()
    )
    conditions = pl.concat_str(
        pl.lit(None, pl.String), *unmet, separator=" and ", ignore_nulls=True
    )
    why = (
        pl.when(mechanism.suits_material)
        .then("applies only where " + conditions)
        .otherwise(pl.format("does not apply to {}", "material"))
    )
    return left_out.with_columns(mechanism=pl.lit(mechanism.name), why=why)[
        [KEY, "mechanism", "why"]
    ]


def inspection_credit(
    mechanism: Mechanism, prepared: pl.DataFrame | None, plant: Plant
) -> pl.DataFrame:
    rows = plant.inspections_of(mechanism.name)
    earned = credit.verdict("screened_out")
    if prepared is not None:
        own = mechanism.inspection_verdict
        own = credit.verdict("no_effect") if own is None else own
        steps = [
            name
            for name in {ASSIGNED, *own.meta.root_names()} - set(rows.columns)
            if name in prepared
        ]
        rows = attach(rows, prepared.select(KEY, *steps, applies=True))
        assigned = given(ASSIGNED) if ASSIGNED in prepared else pl.lit(False)
        earned = (
            pl.when(assigned)
            .then(credit.verdict("assigned"))
            .when("applies")
            .then(own)
            .otherwise(earned)
        )
    return rows.with_columns(credit=earned, origin=row_of())[
        [KEY, "origin", "effectiveness", "credit"]
    ]
