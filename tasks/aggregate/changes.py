"""What moved between two runs, and why."""

from datetime import date
from typing import Any

import polars as pl
from pydantic import TypeAdapter

from rbi_calc.expressions import KEY, blank, given, surely
from rbi_calc.findings import ROW, SOURCE
from rbi_calc.inputs.linking import IDENTITY
from rbi_calc.inputs.special_tables import SPECIAL_TABLES
from rbi_calc.inputs.tables import COMPONENTS, FLUID_COLUMNS, TABLES
from rbi_calc.options.study import Options
from rbi_calc.plant.process.conditions import apply_process
from rbi_tasks.aggregate.record_changes import record_causes
from rbi_tasks.aggregate.special_changes import compare_special
from rbi_tasks.store.inputs import scan_input
from rbi_tasks.store.runs import Run

_ID = "component_id"
_NOT_CAUSES = (*IDENTITY, "cof_category")
_DERIVED_CAUSES = {
    "rate": "calculated corrosion rate {} -> {} mm/y",
    "inventory": "inventory {} -> {} kg",
    "cof_area": "consequence area {} -> {} m2",
    "cof_financial": "financial consequence {} -> {}",
}
_SAME_WITHIN = 1e-9


def _moved(name: str) -> pl.Expr:
    before = pl.col(f"{name}_before")
    after = pl.col(f"{name}_after")
    return (before.is_null() != after.is_null()) | surely(
        (before - after).abs() > _SAME_WITHIN * before.abs()
    )


def _shown(value: pl.Expr, dtype: pl.DataType) -> pl.Expr:
    text = (
        value.round_sig_figs(5).cast(pl.String).str.strip_suffix(".0")
        if dtype.is_float()
        else value.cast(pl.String)
    )
    return text.fill_null("blank")


def _results(run: Run, side: str) -> pl.DataFrame:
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


def compare(before: Run, after: Run) -> pl.DataFrame:
    """The rows of `changes.parquet`: components, and then relief devices and bundles."""
    by_records = record_causes(before, after)
    components = _components(before, after, by_records)
    if not any(
        name in run.manifest["inputs"] for run in (before, after) for name in SPECIAL_TABLES
    ):
        return components
    others = compare_special(
        before, after, _shared_causes(before, after), set(components[_ID]), by_records
    )
    return pl.concat([components, pl.DataFrame(others, schema=components.schema)])


def _components(before: Run, after: Run, by_records: dict[str, str]) -> pl.DataFrame:
    """The largest change of DF first, up or down."""
    added = blank("status_before")
    removed = blank("status_after")
    was_rejected, is_rejected = (
        pl.col(f"status_{side}") == "rejected" for side in ("before", "after")
    )
    moved = (
        _results(after, "after")
        .join(
            _results(before, "before"),
            on=_ID,
            how="full",
            coalesce=True,
            maintain_order="left_right",
        )
        .filter(
            pl.any_horizontal(
                added,
                removed,
                was_rejected != is_rejected,
                pl.col("service_status_before") != pl.col("service_status_after"),
                pl.col(_ID).is_in(list(by_records)),
                *(
                    pl.col(f"{n}_before").ne_missing(pl.col(f"{n}_after"))
                    for n in ("ffs", "due_date", "action")
                ),
                *map(
                    _moved,
                    ("df", "pof", "rate", "dnv_pof", "cof_area", "cof_financial", "inventory"),
                ),
            )
        )
    )
    causes = (
        [*_history_causes(before, after, moved), *_input_causes(before, after, moved)]
        if moved.height
        else []
    )
    causes.insert(0, pl.col(_ID).replace_strict(by_records, default=None, return_dtype=pl.String))
    for name, wording in _DERIVED_CAUSES.items():
        values = [_shown(pl.col(f"{name}_{side}"), pl.Float64()) for side in ("before", "after")]
        causes.append(pl.when(_moved(name)).then(pl.format(wording, *values)))
    causes += map(pl.lit, _shared_causes(before, after))
    joined = pl.concat_str(causes, separator="; ", ignore_nulls=True)
    return (
        moved.with_columns(
            cause=pl.when(added)
            .then(
                pl.when(is_rejected).then(pl.lit("added, and rejected")).otherwise(pl.lit("added"))
            )
            .when(removed)
            .then(pl.lit("removed"))
            .when(status_after="retired")
            .then(pl.lit("retired"))
            .when(is_rejected)
            .then(pl.lit("newly rejected"))
            .when(was_rejected)
            .then(pl.lit("no longer rejected"))
            .when(joined != "")
            .then(joined)
            .otherwise(pl.lit("process history changed")),
            crossed_target=surely(pl.col("reached_after")) & ~surely(pl.col("reached_before")),
        )
        .sort(
            [
                (pl.col(f"{name}_after").fill_null(0) - pl.col(f"{name}_before").fill_null(0)).abs()
                for name in ("df", "dnv_pof")
            ],
            descending=True,
            maintain_order=True,
        )
        .select(
            _ID,
            "df_before",
            "df_after",
            "cause",
            "pof_before",
            "pof_after",
            "crossed_target",
            "dnv_pof_before",
            "dnv_pof_after",
            *(
                f"{name}_{side}"
                for name in ("due_date", "action", "cof_area", "cof_financial")
                for side in ("before", "after")
            ),
        )
    )


def _flattened(options: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for name, value in options.items():
        flat |= (
            _flattened(value, f"{prefix}{name}.")
            if isinstance(value, dict)
            else {prefix + name: value}
        )
    return flat


def _shared_causes(before: Run, after: Run) -> list[str]:
    """What differs for every component. Categories move no DF or date, so they are left out."""
    then, now = (
        # Through the options' class, an older run gains the defaults of newer options.
        _flattened(TypeAdapter(Options).dump_python(run.options, mode="json", exclude={"risk"}))
        for run in (before, after)
    )
    causes = []
    for name in sorted(then.keys() | now.keys()):
        values = [
            str(side.get(name)) if side.get(name) is not None else "unset" for side in (then, now)
        ]
        if values[0] != values[1]:
            causes.append(
                f"option {name} changed"
                + (f" ({values[0]} -> {values[1]})" if len("".join(values)) < 60 else "")
            )
    if before.manifest["product_version"] != after.manifest["product_version"]:
        causes.append(
            f"rbi version {before.manifest['product_version']} -> "
            f"{after.manifest['product_version']}"
        )
    if days := (after.as_of - before.as_of).days:
        causes.append(
            f"time passing ({days:,} days)"
            if days > 0
            else f"an earlier assessment date (time set back {-days:,} days)"
        )
    return causes


def _same_input(before: Run, after: Run, *tables: str) -> bool:
    return (
        all(
            before.manifest["inputs"].get(table) == after.manifest["inputs"].get(table)
            for table in tables
        )
        and before.manifest["reading_fingerprint"] == after.manifest["reading_fingerprint"]
    )


def _history_causes(before: Run, after: Run, moved: pl.DataFrame) -> list[pl.Expr]:
    causes: list[pl.Expr] = []
    for table, noun in (("inspections", "inspection"), ("readings", "reading")):
        # With the same file, only the rows between the two dates can differ.
        since = (
            min(before.as_of, after.as_of)
            if _same_input(before, after, table, "components")
            else None
        )
        then, now = (
            _tally(run, table, since, moved[f"key_{side}"])
            for run, side in ((before, "before"), (after, "after"))
        )
        more = pl.lit(now["count"] - then["count"])
        causes.append(
            pl.when(more == 1)
            .then(pl.lit(f"a new {noun}"))
            .when(more > 1)
            .then(pl.format(f"{{}} new {noun}s", more))
            .when(more < 0)
            .then(pl.format(f"{{}} fewer {noun}s", -more))
            .when(now["digest"] != then["digest"])
            .then(pl.lit(f"a changed {noun}"))
        )
    return causes


def _tally(run: Run, table: str, since: date | None, keys: pl.Series) -> pl.DataFrame:
    """For each of these components: how many rows were in date, and a digest of them."""
    rows = scan_input(run.folder, table).filter(
        pl.col("date") <= run.as_of, pl.col("date") > since if since else True
    )
    present = [
        name for name in TABLES[table].columns if name in rows.collect_schema() and name != _ID
    ]
    # A blank adds nothing, so that a column of blanks equals no column.
    parts = [
        pl.when(given(name)).then(pl.col(name).hash(seed))
        for seed, name in enumerate(TABLES[table].columns)
        if name in present
    ]
    digest = pl.sum_horizontal(part // 16 for part in parts).hash() // 2**24
    tally = (
        rows.select(KEY, digest=digest)
        .group_by(KEY)
        .agg(pl.col("digest").sum(), count=pl.len().cast(pl.Int64))
        .collect()
    )
    return (
        keys.alias(KEY)
        .to_frame()
        .join(tally, on=KEY, how="left", maintain_order="left")
        .fill_null(0)
    )


def effective_inputs(run: Run, names: list[str], keys: pl.Series | None = None) -> pl.DataFrame:
    """These columns as the run saw them, the process samples applied."""
    stored = scan_input(run.folder, "components")
    stored = stored if keys is None else stored.filter(pl.col(KEY).is_in(keys.implode()))
    held = stored.collect_schema()
    components = stored.select(
        KEY,
        "loop_id",
        *(
            pl.col(n).cast(COMPONENTS.columns[n].dtype)
            if n in held
            else pl.lit(None, COMPONENTS.columns[n].dtype).alias(n)
            for n in names
        ),
    ).collect()
    process = scan_input(run.folder, "process")
    sampled = [name for name in names if name in process.collect_schema() and name in FLUID_COLUMNS]
    if not sampled:
        return components
    samples = process.select(
        KEY, "loop_id", "date", *(pl.col(n).cast(COMPONENTS.columns[n].dtype) for n in sampled)
    ).collect()
    return apply_process(components, samples, run.as_of, run.options)


def _input_causes(before: Run, after: Run, moved: pl.DataFrame) -> list[pl.Expr]:
    tables = ["process"] if _same_input(before, after, "components") else ["process", "components"]
    held = {
        name
        for run in (before, after)
        for table in tables
        for name in scan_input(run.folder, table).collect_schema()
    }
    names = [name for name in COMPONENTS.columns if name in held - {*_NOT_CAUSES, SOURCE, ROW}]
    causes = []
    for start in range(0, len(names), 16):  # a few columns at a time, to bound the memory
        some = names[start : start + 16]
        then, now = (
            effective_inputs(run, some)[some][moved[f"key_{side}"]]
            for run, side in ((before, "before"), (after, "after"))
        )
        for name in some:
            differs = then[name].ne_missing(now[name])
            if differs.any():
                pair = pl.DataFrame({"then": then[name], "now": now[name]}).filter(differs)
                text = pair.select(
                    pl.format(
                        f"{name} changed ({{}} -> {{}})",
                        *(_shown(pl.col(side), now[name].dtype) for side in pair.columns),
                    )
                ).to_series()
                causes.append(
                    pl.lit(text.gather((differs.cum_sum().cast(pl.Int64) - 1).set(~differs, None)))
                )
    return causes
