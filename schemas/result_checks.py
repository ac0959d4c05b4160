"""What the results must satisfy before they are published."""

from functools import cache

import pandera.polars as pa
import polars as pl

from rbi_calc.inputs.linking import HAS_A_RESULT
from rbi_schemas.results import RESULTS
from rbi_schemas.validation import failures, named_check

Rules = dict[str, tuple[str, pl.Expr]]  # by column: the name of its check, and what must hold
_LEAST_DNV_POF = 1e-5


def _not_negative(*names: str) -> Rules:
    """Return the rules that each column is null, or finite and not negative."""
    return {
        name: (
            "finite_and_not_negative",
            (pl.col(name).is_finite() & (pl.col(name) >= 0)).fill_null(True),
        )
        for name in names
    }


def _computed(name: str) -> Rules:
    """Return the rule that a column is finite and not negative, and never null."""
    value = pl.col(name)
    return {
        name: ("computed_and_not_negative", (value.is_finite() & (value >= 0)).fill_null(False))
    }


def _rules(*, by_api581: bool) -> dict[str, Rules]:
    """Return the rules of each table. `by_api581` says whether `pof` must have POFs."""
    dfs_and_pofs = [
        name
        for name in RESULTS["pof"].columns
        if name.startswith(("df_", "pof")) and name not in ("pof_category", "df_target")
    ]
    of_pof = _not_negative(*dfs_and_pofs, "cof_area_m2", "cof_financial", "cof_injuries")
    needs_a_pof = HAS_A_RESULT & by_api581
    of_pof["status"] = ("pof_is_null_only_if_rejected", pl.col("pof").is_not_null() == needs_a_pof)
    is_a_dnv_pof = pl.col("pof").is_between(_LEAST_DNV_POF, 1).fill_null(False)
    return {
        "pof": of_pof,
        "damage_factors": _computed("df"),
        "forecast": _computed("df_total") | _computed("pof"),
        "consequence": _not_negative("cof_area_m2", "cof_financial", "cof_injuries"),
        "relief_risk": _not_negative("pofod", "pof_open", "financial_risk"),
        "bundle_risk": _not_negative("pof", "financial_risk"),
        "corrosion_rates": _not_negative("rate_mm_y"),
        "cmls": _not_negative("remaining_life_years", "t_required_mm"),
        "dnv": {"pof": ("from_1e-5_to_1", is_a_dnv_pof)},
    }


@cache
def result_schemas(*, by_api581: bool = True) -> dict[str, pa.DataFrameSchema]:
    """Return each table's schema, with only the columns that have a rule. `conform` types them."""
    return {
        table: pa.DataFrameSchema(
            {
                name: pa.Column(
                    RESULTS[table].columns[name].dtype, named_check(check, holds, ""), nullable=True
                )
                for name, (check, holds) in rules.items()
            },
            name=table,
        )
        for table, rules in _rules(by_api581=by_api581).items()
    }


def require_sound(table: str, rows: pl.LazyFrame, *, by_api581: bool) -> None:
    """Raise `RuntimeError` if a row of a result table breaks one of its rules."""
    schema = result_schemas(by_api581=by_api581).get(table)
    if schema is None:
        return
    cases = failures(schema, rows.select(list(schema.columns)).collect())
    if cases is not None:
        first = cases.row(0, named=True)
        raise RuntimeError(
            f"{table}.{first['column']} breaks the rule {first['check']} in row "
            f"{first['index'] + 1}, so nothing is published."
        )
