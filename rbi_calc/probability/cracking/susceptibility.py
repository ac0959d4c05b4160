"""A cracking susceptibility: from the cracks on record, an assigned value, or the tables."""

from collections.abc import Callable, Sequence
from functools import cache

import polars as pl

from rbi_calc.expressions import KEY, Step, given, step, surely, with_steps
from rbi_calc.findings import rests_on_a_guess
from rbi_calc.findings.catalogue.cracking import CRACKS_OVERRULE_SUSCEPTIBILITY
from rbi_calc.lookup.tables import HIGH, level_name
from rbi_calc.plant.inspections import COUNTS, EFFECTIVE, last_date
from rbi_calc.plant.joins import attach
from rbi_calc.plant.state import Plant
from rbi_calc.probability import credit
from rbi_calc.ranks import Rank, modelled_unless

# A mechanism's own tables or figure. It adds `level`, from 0 for none to 3 for high.
FromTables = Callable[[pl.DataFrame], pl.DataFrame]

_LEFT_NO_CRACKS = EFFECTIVE & ~pl.col("leaves_cracks")
_LAST_DATES = {
    "cleared": last_date(_LEFT_NO_CRACKS),
    "found_none": last_date(_LEFT_NO_CRACKS & (pl.col("cracks") == "none")),
    "found_cracks": last_date(pl.col("cracks") != "none"),
}
_HISTORY = step(*credit.CRACKING_COUNTS, **_LAST_DATES)
_NO_HISTORY = pl.DataFrame(
    schema={
        KEY: pl.UInt32,
        **dict.fromkeys(COUNTS, pl.UInt32),
        **dict.fromkeys(_LAST_DATES, pl.Date),
    }
)


def with_susceptibility(
    components: pl.DataFrame,
    plant: Plant,
    name: str,
    from_tables: FromTables,
    then: Sequence[Step],
) -> pl.DataFrame:
    """Add `susceptibility` with its source and rank, and `then` the steps that follow from it.

    It is High after cracks, else the assigned one, else the tables'. Also adds the inspection
    counts, and `cleared`: the date of the last A, B or C inspection that left no cracks.
    """
    inspections = plant.inspections_of(name)
    history = inspections.group_by(KEY).agg(_HISTORY) if inspections.height else _NO_HISTORY
    components = attach(components, history)
    if components["found_cracks"].count() or components[f"{name}_susceptibility"].count():
        # The tables raise findings on blanks, which matter only where the tables decide.
        is_by_table = _is_by_table(name)
        looked_up = from_tables(components.filter(is_by_table))
        others = components.filter(~is_by_table)
        components = pl.concat([looked_up, others], how="diagonal").sort(KEY)
    else:
        components = from_tables(components)
    table_rank = step(table_rank=modelled_unless(rests_on_a_guess(components)))
    return with_steps(components, table_rank, *_choice_steps(name), *then)


@cache
def _is_cracked(name: str) -> pl.Expr:
    """Return whether cracks on record decide. After a clean inspection, an assigned value does."""
    is_clean_since = surely(pl.col("found_none") > pl.col("found_cracks"))
    is_reassigned = given(f"{name}_susceptibility") & is_clean_since
    return given("found_cracks") & ~is_reassigned


@cache
def _is_by_table(name: str) -> pl.Expr:
    return ~_is_cracked(name) & ~given(f"{name}_susceptibility")


@cache
def _choice_steps(name: str) -> list[Step]:
    column = f"{name}_susceptibility"
    assigned = pl.col(column)
    is_cracked = pl.col("cracked")
    uncracked_level = pl.coalesce(assigned.to_physical(), "level")
    level = pl.when(is_cracked).then(HIGH).otherwise(uncracked_level)
    source = (
        pl.when(is_cracked)
        .then(pl.lit("cracks_found"))
        .when(given(column))
        .then(pl.lit("assigned"))
        .otherwise(pl.lit("table"))
    )
    rank = (
        pl.when(is_cracked)
        .then(Rank.MEASURED.literal)
        .when(given(column))
        .then(Rank.GIVEN.literal)
        .otherwise("table_rank")
    )
    return [
        step(credit.ZERO_IF_NONE, cracked=_is_cracked(name)),
        step(
            CRACKS_OVERRULE_SUSCEPTIBILITY.where(is_cracked & (assigned != "high"), column),
            susceptibility=level_name(level.cast(pl.Int8)),
            susceptibility_source=source,
            susceptibility_rank=rank,
        ),
    ]
