"""What moved between two runs."""

import polars as pl

from rbi_calc.expressions import blank, surely
from rbi_calc.inputs.special_tables import SPECIAL_TABLES
from rbi_tasks.aggregate.causes import as_text, history_causes, input_causes, shared_causes
from rbi_tasks.aggregate.record_changes import record_causes
from rbi_tasks.aggregate.special_changes import compare_special
from rbi_tasks.store.runs import Run

_ID = "component_id"
_DERIVED_CAUSES = {
    "rate": "calculated corrosion rate {} -> {} mm/y",
    "inventory": "inventory {} -> {} kg",
    "cof_area": "consequence area {} -> {} m2",
    "cof_financial": "financial consequence {} -> {}",
}
_WATCHED_NUMBERS = ("df", "pof", "rate", "dnv_pof", "cof_area", "cof_financial", "inventory")
_WATCHED_VALUES = ("ffs", "due_date", "action")
_SAME_WITHIN = 1e-9  # relative

_IS_ADDED = blank("status_before")
_IS_REMOVED = blank("status_after")
_WAS_REJECTED = pl.col("status_before") == "rejected"
_IS_REJECTED = pl.col("status_after") == "rejected"


def compare(before: Run, after: Run) -> pl.DataFrame:
    """Return the rows of `changes.parquet`: components, and then relief devices and bundles."""
    by_records = record_causes(before, after)
    components = _components(before, after, by_records)
    tables = before.manifest["inputs"].keys() | after.manifest["inputs"].keys()
    if tables.isdisjoint(SPECIAL_TABLES):
        return components
    shared = shared_causes(before, after)
    others = compare_special(before, after, shared, set(components[_ID]), by_records)
    return pl.concat([components, pl.DataFrame(others, schema=components.schema)])


def _before(name: str) -> pl.Expr:
    return pl.col(f"{name}_before")


def _after(name: str) -> pl.Expr:
    return pl.col(f"{name}_after")


def _moved(name: str) -> pl.Expr:
    """Return whether a number has appeared, gone, or changed by more than rounding."""
    before = _before(name)
    after = _after(name)
    differs = surely((before - after).abs() > _SAME_WITHIN * before.abs())
    return (before.is_null() != after.is_null()) | differs


def _size_of_change(name: str) -> pl.Expr:
    return (_after(name).fill_null(0) - _before(name).fill_null(0)).abs()


def _results(run: Run, side: str) -> pl.DataFrame:
    """Return the figures that are compared, each named with the suffix of its side."""
    rates = run.scan("corrosion_rates").group_by(_ID).agg(rate=pl.col("rate_mm_y").max())
    held = run.scan("consequence").select(_ID, inventory="inventory_mass_kg")
    dnv = run.scan("dnv").group_by(_ID).agg(dnv_pof=pl.col("pof").max())
    return (
        run.scan("pof")
        .select(
            _ID,
            "pof",
            "status",
            "due_date",
            "action",
            "cof_financial",
            pl.col("service_status").fill_null("in_service"),
            cof_area="cof_area_m2",
            df="df_total",
            ffs="ffs_required",
            reached=pl.col("target_date") == pl.col("as_of"),
        )
        .with_row_index("key")
        .drop_nulls(_ID)
        .join(rates, on=_ID, how="left", maintain_order="left")
        .join(dnv, on=_ID, how="left", maintain_order="left")
        .join(held, on=_ID, how="left", maintain_order="left")
        .select(_ID, pl.exclude(_ID).name.suffix(f"_{side}"))
        .collect()
    )


def _components(before: Run, after: Run, by_records: dict[str, str]) -> pl.DataFrame:
    """Return the components that moved, the largest change of DF first, up or down."""
    both = _results(after, "after").join(
        _results(before, "before"), on=_ID, how="full", coalesce=True, maintain_order="left_right"
    )
    has_moved = pl.any_horizontal(
        _IS_ADDED,
        _IS_REMOVED,
        _WAS_REJECTED != _IS_REJECTED,
        _before("service_status") != _after("service_status"),
        pl.col(_ID).is_in(list(by_records)),
        *(_before(name).ne_missing(_after(name)) for name in _WATCHED_VALUES),
        *(_moved(name) for name in _WATCHED_NUMBERS),
    )
    moved = both.filter(has_moved)
    explained = moved.with_columns(
        cause=_cause(_differences(before, after, moved, by_records)),
        crossed_target=surely(_after("reached")) & ~surely(_before("reached")),
    )
    sizes = [_size_of_change("df"), _size_of_change("dnv_pof")]
    return explained.sort(sizes, descending=True, maintain_order=True).select(
        _ID,
        "df_before",
        "df_after",
        "cause",
        "pof_before",
        "pof_after",
        "crossed_target",
        "dnv_pof_before",
        "dnv_pof_after",
        "due_date_before",
        "due_date_after",
        "action_before",
        "action_after",
        "cof_area_before",
        "cof_area_after",
        "cof_financial_before",
        "cof_financial_after",
    )


def _differences(
    before: Run, after: Run, moved: pl.DataFrame, by_records: dict[str, str]
) -> pl.Expr:
    """Return all that differs for each row of `moved`, as one text. It is empty if nothing does."""
    causes = [pl.col(_ID).replace_strict(by_records, default=None, return_dtype=pl.String)]
    if moved.height:
        causes += history_causes(before, after, moved)
        causes += input_causes(before, after, moved)
    for name, wording in _DERIVED_CAUSES.items():
        old = as_text(_before(name), pl.Float64())
        new = as_text(_after(name), pl.Float64())
        causes.append(pl.when(_moved(name)).then(pl.format(wording, old, new)))
    causes += [pl.lit(cause) for cause in shared_causes(before, after)]
    return pl.concat_str(causes, separator="; ", ignore_nulls=True)


def _cause(differences: pl.Expr) -> pl.Expr:
    """Return the cause that is shown. A change of status comes before any other."""
    return (
        pl.when(_IS_ADDED & _IS_REJECTED)
        .then(pl.lit("added, and rejected"))
        .when(_IS_ADDED)
        .then(pl.lit("added"))
        .when(_IS_REMOVED)
        .then(pl.lit("removed"))
        .when(status_after="retired")
        .then(pl.lit("retired"))
        .when(_IS_REJECTED)
        .then(pl.lit("newly rejected"))
        .when(_WAS_REJECTED)
        .then(pl.lit("no longer rejected"))
        .when(differences != "")
        .then(differences)
        .otherwise(pl.lit("process history changed"))
    )
