"""One warning, with a count, for a cause that many components share and one answer cures."""

import polars as pl

from rbi_calc.consequence.costs import PRICES
from rbi_calc.expressions import given
from rbi_calc.findings.catalogue.whole_results import BEFORE_A_SHARED_WARNING

MANY = 10  # components, from which their warnings are summed up in one
# None of these says that one component is in a worse state than another.
SHARED_CODES = (
    "table_against_wall",
    "consequence_not_computed",
    "no_consequence",
    "service_question",
    "doubtful_constant",
    "unreadable_value",
)
_IS_SHARED = (pl.col("severity") == "warning") & pl.col("code").is_in(SHARED_CODES)
_IS_SHARED &= given("component_id")
IS_A_TOTAL = (  # the warning that speaks for them all
    pl.col("code").is_in(SHARED_CODES)
    & ~given("component_id")
    & pl.col("message").str.contains(r"^On \d+ components, first ")
)
# A service's question is asked once for each service.
_CAUSE = pl.struct(
    "code", "table", "column", "message", pl.when(code="service_question").then("value")
).hash()


def shared_causes(found: pl.LazyFrame) -> pl.DataFrame:
    """Return the first finding of each such cause, with its `cause` and its `count`."""
    count = pl.col("count")
    # The prices are given together, so they are summed up together.
    is_a_price = pl.col("column").is_in(list(PRICES)).fill_null(False)
    prices_are_many = count.filter(is_a_price).max() >= MANY
    return (
        found.filter(_IS_SHARED)
        .group_by(_CAUSE.alias("cause"), maintain_order=True)
        .agg(pl.all().first(), count=pl.col("component_id").n_unique())
        .filter((count >= MANY) | (is_a_price & prices_are_many & (count > 1)))
        .collect()
    )


def is_summed_up(causes: pl.DataFrame) -> pl.Expr:
    """Return whether a finding is one of those that `summed_up` speaks for."""
    return _IS_SHARED & _CAUSE.is_in(causes["cause"].implode())


def summed_up(found: pl.LazyFrame, causes: pl.DataFrame) -> pl.LazyFrame:
    """Return the findings with a warning for each cause. Each component keeps it as information."""
    if causes.is_empty():
        return found
    information = pl.lit("info", found.collect_schema()["severity"])
    totals = causes.with_columns(
        component_id=pl.lit(None, pl.String),
        message=pl.format(BEFORE_A_SHARED_WARNING, "count", "component_id") + pl.col("message"),
    )
    each = found.with_columns(
        severity=pl.when(is_summed_up(causes)).then(information).otherwise("severity")
    )
    return pl.concat([each, totals.drop("cause", "count").lazy()], how="vertical_relaxed")
