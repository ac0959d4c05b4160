"""Tying every row to its component across the whole plant, and cutting batches from the result."""

from dataclasses import dataclass
from datetime import date

import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import KEY, blank, given, possibly, surely
from rbi_calc.findings import ROW, SOURCE
from rbi_calc.findings.catalogue import input_rows
from rbi_calc.inputs.area_tables import AREA_TABLES
from rbi_calc.inputs.frames import InputError
from rbi_calc.inputs.register_checks import register_findings
from rbi_calc.inputs.tables import LINKED_RECORDS, PLANT_TABLES, TABLES, Inputs, complete

IDENTITY = ("component_id", "equipment_id", "unit", "loop_id", "description")
REJECTED = "_rejected"  # the component's own row failed validation
INCOMPLETE = "_incomplete"  # one of its other rows was set aside
GUESSED = "_guessed"  # one of its cells had to be guessed at as it was read
PLACE = "_place"  # a component's position in the whole plant
RETIRED = "_retired"  # it is no longer in the plant; it is REJECTED too, and so not computed
ENTRY = "_entry"  # numbers the rows of repairs, and those of decisions
MARKS = (REJECTED, INCOMPLETE, GUESSED)
NO_RESULT = ("rejected", "retired")  # the statuses of an item that has no figures
HAS_A_RESULT = ~pl.col("status").is_in(NO_RESULT)
# What the readings of a loop's other components need of the register
_NEIGHBOUR_COLUMNS = (
    KEY,
    REJECTED,
    "loop_id",
    "thickness_mm",
    "service_start_date",
    "service_change_date",
    "material_spec",
)


@dataclass(frozen=True)
class Linked:
    """Components in result order, and the other rows keyed to them."""

    inputs: Inputs
    findings: pl.DataFrame


def link(inputs: Inputs, as_of: date) -> Linked:
    """Return the inputs, with the components sorted and numbered by `KEY`, and their findings.

    The rows of the other tables get the `KEY` of their component. A row that belongs to nothing
    is dropped, with an `orphan` finding. A row of `process` that is for a loop has no `KEY`.
    """
    if not any("operating_temperature_c" in frame for frame in (inputs.components, inputs.process)):
        raise InputError(
            "Neither components nor process has the required column operating_temperature_c. "
            "Add it to one of them."
        )
    components = (
        _marked(_with_blank(inputs.components, IDENTITY, pl.String), "component_id", as_of)
        .sort("unit", "component_id", nulls_last=True)
        .with_row_index(KEY)
    )
    found = register_findings(components)
    keyed = {}
    for name in ("process", "inspections", "readings"):
        keyed[name], about_table = _link_rows(name, getattr(inputs, name), components, as_of)
        found += about_table
    special, about_special = _link_special(inputs.special, as_of)
    records, about_records = _link_records(inputs.records, components, special, as_of)
    linked = Inputs(
        components,
        keyed["process"],
        keyed["inspections"],
        keyed["readings"],
        special,
        records,
        streams=inputs.streams,
    )
    return Linked(linked, findings.gather(found + about_special + about_records))


def _link_rows(
    table: str, rows: pl.DataFrame, components: pl.DataFrame, as_of: date
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Return the rows with a `KEY` in place of `component_id`, and their findings."""
    keys = components.select("component_id", KEY)
    rows = rows.join(keys, on="component_id", how="left", maintain_order="left")
    is_orphan = given("component_id") & blank(KEY)
    flags = [input_rows.NO_SUCH_COMPONENT.where(is_orphan, "component_id")]
    if table == "process":
        rows = _with_blank(rows, ("loop_id",), pl.String)
        rows = _with_blank(rows, ("date",), pl.Datetime("us"))
        loops = components["loop_id"].drop_nulls().unique().implode()
        has_unknown_loop = blank("component_id") & ~pl.col("loop_id").is_in(loops)
        is_later = pl.col("date").dt.date() > as_of
        flags.append(input_rows.NO_SUCH_COMPONENT.where(has_unknown_loop, "loop_id"))
        flags.append(after_as_of(is_later & ~is_orphan & ~has_unknown_loop))
        is_orphan |= has_unknown_loop
    found = findings.collect(rows.with_columns(flags), table)
    if rows[KEY].has_nulls():
        rows = rows.filter(~is_orphan)
    return rows.drop("component_id"), found


def has_status(register: pl.DataFrame, status: str, as_of: date) -> pl.Expr:
    """Return whether each item of a register has this `service_status` on the date."""
    if "service_status" not in register:
        return pl.lit(False)
    since = pl.col("service_status_date") if "service_status_date" in register else pl.lit(None)
    return surely(pl.col("service_status") == status) & possibly(since <= as_of)


def _marked(register: pl.DataFrame, owner: str, as_of: date) -> pl.DataFrame:
    """Return the register with `MARKS` and `RETIRED`. A retired item is `REJECTED` too.

    An id on two rows stays an error, even if one of them is retired.
    """
    is_retired = has_status(register, "retired", as_of) & pl.col(owner).is_unique()
    return (
        _with_blank(register, MARKS, pl.Boolean)
        .with_columns(pl.col(MARKS).fill_null(False), is_retired.alias(RETIRED))
        .with_columns(pl.col(REJECTED) | pl.col(RETIRED))
    )


def _link_records(
    tables: dict[str, pl.DataFrame],
    components: pl.DataFrame,
    special: dict[str, pl.DataFrame],
    as_of: date,
) -> tuple[dict[str, pl.DataFrame], list[pl.DataFrame]]:
    """Return the tables of `LINKED_RECORDS`, sorted and numbered by `ENTRY`, and their findings.

    Every row keeps its `component_id`. One that names a component also gets its `KEY` and loop.
    """
    registers = (
        rows[TABLES[name].owner] for name, rows in special.items() if TABLES[name].is_register
    )
    known = pl.concat([components["component_id"], *registers]).implode()
    keys = components.select("component_id", KEY, "loop_id").unique("component_id", keep="first")
    linked = {}
    found = []
    for name, given_rows in tables.items():
        rows = complete(TABLES[name], given_rows).sort(list(TABLES[name].columns))
        owners = components["component_id"].implode() if name in AREA_TABLES else known
        # A decision that matches nothing is kept, and the results list it as unmatched.
        needs_an_owner = name != "decisions"
        is_orphan = ~pl.col("component_id").is_in(owners) & needs_an_owner
        flags = [
            input_rows.NO_SUCH_COMPONENT.where(is_orphan, "component_id"),
            after_as_of(~is_orphan & (pl.col("date") > as_of)),
        ]
        found += findings.collect(rows.with_columns(flags), name)
        rows = rows.filter(~is_orphan).with_row_index(ENTRY)
        linked[name] = rows.join(keys, on="component_id", how="left", maintain_order="left")
    return linked, found


def records_of(tables: dict[str, pl.DataFrame], name: str) -> pl.DataFrame:
    """Return the rows of one of `LINKED_RECORDS`; with their columns, if there are none."""
    if name in tables:
        return _typed(name, tables[name])
    added = {
        SOURCE: pl.String,
        ROW: pl.Int64,
        ENTRY: pl.UInt32,
        KEY: pl.UInt32,
        "loop_id": pl.String,
    }
    return complete(TABLES[name], pl.DataFrame(schema=added))


def records_in(stored: dict[str, pl.LazyFrame], name: str) -> pl.DataFrame:
    """Return the rows of one of `LINKED_RECORDS`, from a whole plant's stored tables."""
    return records_of({name: stored[name].collect()} if name in stored else {}, name)


def owned_findings(rows: pl.DataFrame, table: str) -> list[pl.DataFrame]:
    """Return the findings of the rows' flags, with a device or a bundle as `component_id`."""
    owner = pl.col(TABLES[table].owner)
    return findings.collect(rows.with_columns(component_id=owner), table)


def _link_special(
    tables: dict[str, pl.DataFrame], as_of: date
) -> tuple[dict[str, pl.DataFrame], list[pl.DataFrame]]:
    """Return the tables of relief devices and bundles without orphans, and their findings."""
    linked = {}
    found = []
    for name, rows in tables.items():
        declared = TABLES[name]
        if declared.is_register:
            marked = _marked(rows, declared.owner, as_of)
            linked[name] = marked.sort(declared.owner, nulls_last=True, maintain_order=True)
            continue
        known = tables.get(declared.register, rows.clear())[declared.owner].implode()
        is_orphan = ~pl.col(declared.owner).is_in(known)
        flags = [
            input_rows.NO_SUCH_DEVICE_OR_BUNDLE.where(
                is_orphan, declared.owner, register=declared.register
            )
        ]
        if "date" in rows:
            flags.append(after_as_of(~is_orphan & (pl.col("date") > as_of)))
        found += owned_findings(rows.with_columns(flags), name)
        linked[name] = rows.filter(~is_orphan)
    return linked, found


def slice_of(tables: dict[str, pl.LazyFrame], first: int, size: int) -> Inputs:
    """Return the batch of `size` components from key `first` on, keyed again from 0."""
    is_in_batch = (pl.col(KEY) >= first) & (pl.col(KEY) < first + size)
    return _batch(tables, is_in_batch, new_key=pl.col(KEY) - first)


def subset_of(tables: dict[str, pl.LazyFrame], keys: pl.Series) -> Inputs:
    """Return the batch of the components with these sorted `keys`, keyed again from 0."""
    renumbered = pl.col(KEY).replace_strict(
        keys, pl.int_range(len(keys), eager=True), return_dtype=pl.UInt32
    )
    return _batch(tables, pl.col(KEY).is_in(keys.implode()), renumbered)


def _batch(tables: dict[str, pl.LazyFrame], is_in_batch: pl.Expr, new_key: pl.Expr) -> Inputs:
    """Return some components' rows, with what their loops share.

    A loop's rows of `process`, and the leaks of its other components, come with a null `KEY`.
    """
    keyed = {name: rows for name, rows in tables.items() if name != "streams"}
    frames = {name: rows.filter(is_in_batch).collect() for name, rows in keyed.items()}
    frames["components"] = frames["components"].with_columns(pl.col(KEY).alias(PLACE))
    if RETIRED not in frames["components"]:  # as in the stored inputs of release 0.2
        frames["components"] = frames["components"].with_columns(pl.lit(False).alias(RETIRED))
    loops = frames["components"]["loop_id"].drop_nulls().unique().implode()
    is_in_their_loops = pl.col("loop_id").is_in(loops)
    loop_conditions = tables["process"].filter(blank(KEY), is_in_their_loops).collect()
    frames["process"] = pl.concat([loop_conditions, frames["process"]])
    frames = {name: _typed(name, rows).with_columns(new_key) for name, rows in frames.items()}
    if "repairs" in tables:
        nearby = tables["repairs"].filter(~is_in_batch, is_in_their_loops, kind="leak")
        leaks = _typed("repairs", nearby.collect()).with_columns(pl.lit(None, pl.UInt32).alias(KEY))
        frames["repairs"] = pl.concat([frames["repairs"], leaks])
    components, process, inspections, readings = (frames[name].rechunk() for name in PLANT_TABLES)
    return Inputs(
        components,
        process,
        inspections,
        readings,
        records={name: frames[name] for name in LINKED_RECORDS if name in frames},
        neighbours=_neighbours(tables, loops, ~is_in_batch),
        streams=tables["streams"].collect() if "streams" in tables else None,
    )


def _typed(table: str, rows: pl.DataFrame) -> pl.DataFrame:
    return rows.cast({n: column.dtype for n, column in TABLES[table].columns.items() if n in rows})


def _neighbours(
    tables: dict[str, pl.LazyFrame], loops: pl.Series, outside: pl.Expr
) -> Inputs | None:
    """Return the loops' components that are `outside` the batch, with readings and repairs only."""
    register = tables["components"]
    keys = register.filter(outside, pl.col("loop_id").is_in(loops)).select(KEY).collect()[KEY]
    if keys.is_empty():
        return None
    # The range lets polars skip most of a stored file.
    theirs = pl.col(KEY).is_between(keys[0], keys[-1]) & pl.col(KEY).is_in(keys.implode())
    names = [name for name in register.collect_schema() if name in _NEIGHBOUR_COLUMNS]
    components = _typed("components", register.filter(theirs).select(names).collect())

    def own_rows(name: str, most: int | None = None) -> pl.DataFrame:
        rows = _typed(name, tables[name].filter(theirs).slice(0, most).collect())
        return rows.with_columns(keys.search_sorted(rows[KEY]).alias(KEY))

    return Inputs(
        components.rename({KEY: PLACE}).with_row_index(KEY),
        own_rows("process", most=0),
        own_rows("inspections", most=0),
        own_rows("readings"),
        records={"repairs": own_rows("repairs")} if "repairs" in tables else {},
    )


def after_as_of(when: pl.Expr) -> pl.Expr:
    """Return the flag for a row whose `date` is after the assessment date."""
    return input_rows.DATED_AFTER_THE_ASSESSMENT.where(when, "date")


def _with_blank(
    frame: pl.DataFrame, names: tuple[str, ...], dtype: pl.DataType | type[pl.DataType]
) -> pl.DataFrame:
    """Return the frame with a null column for each of the `names` that it lacks."""
    return frame.with_columns(pl.lit(None, dtype).alias(n) for n in names if n not in frame)
