"""Why a component's results moved between two runs: what differs in their inputs and options."""

from datetime import date
from typing import Any

import polars as pl

from rbi_calc.expressions import KEY, given
from rbi_calc.findings import ROW, SOURCE
from rbi_calc.inputs.linking import IDENTITY
from rbi_calc.inputs.tables import COMPONENTS, FLUID_COLUMNS, TABLES
from rbi_calc.plant.process.conditions import apply_process
from rbi_tasks.store.inputs import scan_input
from rbi_tasks.store.runs import OPTIONS_AS_JSON, Run

_NOT_CAUSES = {*IDENTITY, "cof_category", SOURCE, ROW}
_SHOWN_FIGURES = 5
_LONGEST_VALUES_SHOWN = 60  # characters, of an option's two values together
_COLUMNS_AT_A_TIME = 16  # bounds the memory
# Hashes are scaled down before they are summed, so that no sum overflows.
_CELL_HASH_DIVISOR = 16
_ROW_HASH_DIVISOR = 2**24


def as_text(value: pl.Expr, dtype: pl.DataType) -> pl.Expr:
    """Return a value as it is shown in a cause."""
    if dtype.is_float():
        value = value.round_sig_figs(_SHOWN_FIGURES).cast(pl.String).str.strip_suffix(".0")
    return value.cast(pl.String).fill_null("blank")


def shared_causes(before: Run, after: Run) -> list[str]:
    """Return what differs for every component: options, the version of rbi, and the date."""
    causes = _option_causes(_options(before), _options(after))
    version_then = before.manifest["product_version"]
    version_now = after.manifest["product_version"]
    if version_then != version_now:
        causes.append(f"rbi version {version_then} -> {version_now}")
    days = (after.as_of - before.as_of).days
    if days > 0:
        causes.append(f"time passing ({days:,} days)")
    elif days < 0:
        causes.append(f"an earlier assessment date (time set back {-days:,} days)")
    return causes


def _options(run: Run) -> dict[str, Any]:
    """Return a run's options by dotted name. Risk categories move no DF or date: they are left."""
    # Through the options' class, an older run gains the defaults of newer options.
    return _flattened(OPTIONS_AS_JSON.dump_python(run.options, mode="json", exclude={"risk"}))


def _flattened(options: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for name, value in options.items():
        if isinstance(value, dict):
            flat |= _flattened(value, f"{prefix}{name}.")
        else:
            flat[prefix + name] = value
    return flat


def _option_causes(then: dict[str, Any], now: dict[str, Any]) -> list[str]:
    causes = []
    for name in sorted(then.keys() | now.keys()):
        old = "unset" if then.get(name) is None else str(then[name])
        new = "unset" if now.get(name) is None else str(now[name])
        if old == new:
            continue
        values = f" ({old} -> {new})" if len(old + new) < _LONGEST_VALUES_SHOWN else ""
        causes.append(f"option {name} changed{values}")
    return causes


def _same_input(before: Run, after: Run, *tables: str) -> bool:
    """Return whether both runs read the same files for these tables, in the same way."""
    if before.manifest["reading_fingerprint"] != after.manifest["reading_fingerprint"]:
        return False
    then = before.manifest["inputs"]
    now = after.manifest["inputs"]
    return all(then.get(table) == now.get(table) for table in tables)


def history_causes(before: Run, after: Run, moved: pl.DataFrame) -> list[pl.Expr]:
    """Return, for the rows of `moved`, what differs in their inspections and in their readings.

    `moved` has each component's key in both runs, as `key_before` and `key_after`.
    """
    causes: list[pl.Expr] = []
    for table, noun in (("inspections", "inspection"), ("readings", "reading")):
        # With the same file, only the rows between the two dates can differ.
        is_same_file = _same_input(before, after, table, "components")
        since = min(before.as_of, after.as_of) if is_same_file else None
        then = _tally(before, table, since, moved["key_before"])
        now = _tally(after, table, since, moved["key_after"])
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
    """Return, for each key, the `count` of its rows up to the run's date, and their `digest`."""
    rows = scan_input(run.folder, table).filter(pl.col("date") <= run.as_of)
    if since:
        rows = rows.filter(pl.col("date") > since)
    present = set(rows.collect_schema()) - {"component_id"}
    # A blank adds nothing, so that a column of blanks equals no column.
    cells = [
        pl.when(given(name)).then(pl.col(name).hash(seed)) // _CELL_HASH_DIVISOR
        for seed, name in enumerate(TABLES[table].columns)
        if name in present
    ]
    tally = (
        rows.select(KEY, digest=pl.sum_horizontal(cells).hash() // _ROW_HASH_DIVISOR)
        .group_by(KEY)
        .agg(pl.col("digest").sum(), count=pl.len().cast(pl.Int64))
        .collect()
    )
    return keys.to_frame(KEY).join(tally, on=KEY, how="left", maintain_order="left").fill_null(0)


def effective_inputs(run: Run, names: list[str], keys: pl.Series | None = None) -> pl.DataFrame:
    """Return these columns of the register as the run saw them, with process samples applied."""
    stored = scan_input(run.folder, "components")
    if keys is not None:
        stored = stored.filter(pl.col(KEY).is_in(keys.implode()))
    components = stored.select(KEY, "loop_id", *_as_declared(stored, names)).collect()
    process = scan_input(run.folder, "process")
    held = process.collect_schema()
    sampled = [name for name in names if name in held and name in FLUID_COLUMNS]
    if not sampled:
        return components
    samples = process.select(KEY, "loop_id", "date", *_as_declared(process, sampled)).collect()
    return apply_process(components, samples, run.as_of, run.options)


def _as_declared(rows: pl.LazyFrame, names: list[str]) -> list[pl.Expr]:
    """Return each column in its declared type, and blank if the table lacks it."""
    held = rows.collect_schema()
    columns = {name: pl.col(name) if name in held else pl.lit(None) for name in names}
    return [
        values.cast(COMPONENTS.columns[name].dtype).alias(name) for name, values in columns.items()
    ]


def input_causes(before: Run, after: Run, moved: pl.DataFrame) -> list[pl.Expr]:
    """Return, for the rows of `moved`, a cause for each column of the register that differs."""
    tables = ["process"] if _same_input(before, after, "components") else ["process", "components"]
    held: set[str] = set()
    for table in tables:
        held |= set(scan_input(before.folder, table).collect_schema())
        held |= set(scan_input(after.folder, table).collect_schema())
    names = [name for name in COMPONENTS.columns if name in held and name not in _NOT_CAUSES]
    causes = []
    for start in range(0, len(names), _COLUMNS_AT_A_TIME):
        some = names[start : start + _COLUMNS_AT_A_TIME]
        then = effective_inputs(before, some)[some][moved["key_before"]]
        now = effective_inputs(after, some)[some][moved["key_after"]]
        causes += [
            _value_cause(then[name], now[name]) for name in some if not then[name].equals(now[name])
        ]
    return causes


def _value_cause(then: pl.Series, now: pl.Series) -> pl.Expr:
    """Return "x changed (1 -> 2)" on the rows that differ, and a blank on the others."""
    differs = then.ne_missing(now)
    pairs = pl.DataFrame({"then": then, "now": now}).filter(differs)
    old = as_text(pl.col("then"), now.dtype)
    new = as_text(pl.col("now"), now.dtype)
    # Text is made only for the rows that differ, and then spread to their places.
    texts = pairs.select(pl.format(f"{now.name} changed ({{}} -> {{}})", old, new)).to_series()
    places = (differs.cum_sum().cast(pl.Int64) - 1).set(~differs, None)
    return pl.lit(texts.gather(places))
