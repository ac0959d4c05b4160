"""Tying every row to its component, across the whole plant."""

from dataclasses import dataclass
from datetime import date

import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import KEY, blank, category, given, possibly, surely
from rbi_calc.findings import ROW, SOURCE
from rbi_calc.inputs.area_tables import AREA_TABLES
from rbi_calc.inputs.frames import InputError
from rbi_calc.inputs.tables import LINKED_RECORDS, PLANT_TABLES, TABLES, Inputs, complete
from rbi_calc.inputs.vocabulary import FERRITIC
from rbi_calc.lookup.tables import table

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
_OF_A_NEIGHBOUR = (
    *(KEY, REJECTED, "loop_id", "thickness_mm"),
    *("service_start_date", "service_change_date", "material_spec"),
)


@dataclass(frozen=True)
class Linked:
    """Components in result order, and the other rows keyed to them."""

    inputs: Inputs
    findings: pl.DataFrame


def link(inputs: Inputs, as_of: date) -> Linked:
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
    keys = components.select("component_id", KEY)
    found = _brittle_fracture_not_evaluated(components) + _letters_reversed(components)
    keyed = {}
    for name in ("process", "inspections", "readings"):
        rows = getattr(inputs, name).join(
            keys, on="component_id", how="left", maintain_order="left"
        )
        orphan = given("component_id") & blank(KEY)
        flags = [_orphan(orphan, "component_id")]
        if name == "process":
            rows = _with_blank(
                _with_blank(rows, ("loop_id",), pl.String), ("date",), pl.Datetime("us")
            )
            loops = components["loop_id"].drop_nulls().unique().implode()
            lost_loop = blank("component_id") & ~pl.col("loop_id").is_in(loops)
            later = pl.col("date").dt.date() > as_of
            flags += [_orphan(lost_loop, "loop_id"), after_as_of(later & ~orphan & ~lost_loop)]
            orphan |= lost_loop
        found += findings.collect(rows.with_columns(flags), name)
        keyed[name] = (rows.filter(~orphan) if rows[KEY].has_nulls() else rows).drop("component_id")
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


def has_status(register: pl.DataFrame, status: str, as_of: date) -> pl.Expr:
    """Return whether each item of a register has this `service_status` on the date."""
    if "service_status" not in register:
        return pl.lit(False)
    since = pl.col("service_status_date") if "service_status_date" in register else pl.lit(None)
    return surely(pl.col("service_status") == status) & possibly(since <= as_of)


def _marked(register: pl.DataFrame, owner: str, as_of: date) -> pl.DataFrame:
    """An id on two rows stays an error, even if one of them is retired."""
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
    """They keep their ids, and those of components get a `KEY` and its loop besides."""
    registers = (
        rows[TABLES[name].owner] for name, rows in special.items() if TABLES[name].is_register
    )
    known = pl.concat([components["component_id"], *registers]).implode()
    keys = components.select("component_id", KEY, "loop_id").unique("component_id", keep="first")
    linked = {}
    found = []
    for name, given_rows in tables.items():
        rows = complete(TABLES[name], given_rows).sort(list(TABLES[name].columns))
        # A decision that matches nothing is listed as such.
        owners = components["component_id"].implode() if name in AREA_TABLES else known
        orphan = ~pl.col("component_id").is_in(owners) & (name != "decisions")
        flags = [_orphan(orphan, "component_id"), after_as_of(~orphan & (pl.col("date") > as_of))]
        found += findings.collect(rows.with_columns(flags), name)
        rows = rows.filter(~orphan).with_row_index(ENTRY)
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
    """Return the same from a whole plant's stored tables."""
    return records_of({name: stored[name].collect()} if name in stored else {}, name)


def owned_findings(rows: pl.DataFrame, table: str) -> list[pl.DataFrame]:
    """In a finding, `component_id` names the row's owner, be that a device or a bundle."""
    owner = pl.col(TABLES[table].owner)
    return findings.collect(rows.with_columns(component_id=owner), table)


def _link_special(
    tables: dict[str, pl.DataFrame], as_of: date
) -> tuple[dict[str, pl.DataFrame], list[pl.DataFrame]]:
    linked = {}
    found = []
    for name, rows in tables.items():
        declared = TABLES[name]
        if declared.is_register:
            marked = _marked(rows, declared.owner, as_of)
            linked[name] = marked.sort(declared.owner, nulls_last=True, maintain_order=True)
            continue
        known = tables.get(declared.register, rows.clear())[declared.owner].implode()
        orphan = ~pl.col(declared.owner).is_in(known)
        message = (
            f"No row of {declared.register} has this {declared.owner}, so the row is set aside. "
            "Correct it, or add it there."
        )
        flags = [findings.flag("error", "orphan", orphan, message, declared.owner)]
        flags += [after_as_of(~orphan & (pl.col("date") > as_of))] if "date" in rows else []
        found += owned_findings(rows.with_columns(flags), name)
        linked[name] = rows.filter(~orphan)
    return linked, found


def slice_of(tables: dict[str, pl.LazyFrame], first: int, size: int) -> Inputs:
    """The rows of `size` components from key `first` on, and of their loops, keyed from 0."""
    return _chosen(
        tables, (pl.col(KEY) >= first) & (pl.col(KEY) < first + size), pl.col(KEY) - first
    )


def subset_of(tables: dict[str, pl.LazyFrame], keys: pl.Series) -> Inputs:
    """The same for any components, whose `keys` are sorted."""
    renumbered = pl.col(KEY).replace_strict(
        keys, pl.int_range(len(keys), eager=True), return_dtype=pl.UInt32
    )
    return _chosen(tables, pl.col(KEY).is_in(keys.implode()), renumbered)


def _chosen(tables: dict[str, pl.LazyFrame], mine: pl.Expr, new_key: pl.Expr) -> Inputs:
    keyed = {name: rows for name, rows in tables.items() if name != "streams"}
    frames = {name: rows.filter(mine).collect() for name, rows in keyed.items()}
    frames["components"] = frames["components"].with_columns(pl.col(KEY).alias(PLACE))
    if RETIRED not in frames["components"]:  # as in the stored inputs of release 0.2
        frames["components"] = frames["components"].with_columns(pl.lit(False).alias(RETIRED))
    loops = frames["components"]["loop_id"].drop_nulls().unique().implode()
    shared = tables["process"].filter(blank(KEY), pl.col("loop_id").is_in(loops)).collect()
    frames["process"] = pl.concat([shared, frames["process"]])
    frames = {name: _typed(name, rows).with_columns(new_key) for name, rows in frames.items()}
    if "repairs" in tables:
        nearby = tables["repairs"].filter(~mine, pl.col("loop_id").is_in(loops), kind="leak")
        leaks = _typed("repairs", nearby.collect()).with_columns(pl.lit(None, pl.UInt32).alias(KEY))
        frames["repairs"] = pl.concat([frames["repairs"], leaks])
    components, process, inspections, readings = (frames[name].rechunk() for name in PLANT_TABLES)
    return Inputs(
        components,
        process,
        inspections,
        readings,
        records={name: frames[name] for name in LINKED_RECORDS if name in frames},
        neighbours=_neighbours(tables, loops, ~mine),
        streams=tables["streams"].collect() if "streams" in tables else None,
    )


def _typed(table: str, rows: pl.DataFrame) -> pl.DataFrame:
    return rows.cast({n: column.dtype for n, column in TABLES[table].columns.items() if n in rows})


def _neighbours(
    tables: dict[str, pl.LazyFrame], loops: pl.Series, outside: pl.Expr
) -> Inputs | None:
    """With only what their readings need."""
    register = tables["components"]
    keys = register.filter(outside, pl.col("loop_id").is_in(loops)).select(KEY).collect()[KEY]
    if keys.is_empty():
        return None
    theirs = pl.col(KEY).is_between(keys[0], keys[-1]) & pl.col(KEY).is_in(keys.implode())
    names = [name for name in register.collect_schema() if name in _OF_A_NEIGHBOUR]
    components = _typed("components", register.filter(theirs).select(names).collect())

    def own_rows(name: str, most: int | None = None) -> pl.DataFrame:
        rows = _typed(name, tables[name].filter(theirs).slice(0, most).collect())
        return rows.with_columns(keys.search_sorted(rows[KEY]).alias(KEY))

    return Inputs(
        components.rename({KEY: PLACE}).with_row_index(KEY),
        own_rows("process", 0),
        own_rows("inspections", 0),
        own_rows("readings"),
        records={"repairs": own_rows("repairs")} if "repairs" in tables else {},
    )


def after_as_of(when: pl.Expr) -> pl.Expr:
    message = "Dated after the assessment date, so not used. Correct the date if it is wrong."
    return findings.warning("after_as_of", when, message, "date")


def _orphan(when: pl.Expr, column: str) -> pl.Expr:
    message = (
        f"No component has this {column}, so the row is set aside. Correct it, or add the "
        "component to the register."
    )
    return findings.flag("error", "orphan", when, message, column)


def _with_blank(
    frame: pl.DataFrame, names: tuple[str, ...], dtype: pl.DataType | type[pl.DataType]
) -> pl.DataFrame:
    return frame.with_columns(pl.lit(None, dtype).alias(n) for n in names if n not in frame)


def _brittle_fracture_not_evaluated(components: pl.DataFrame) -> list[pl.DataFrame]:
    stated = ("critical_exposure_temperature_c", "min_pressurization_temperature_c", "brittle_df")
    unevaluated = [blank(name) for name in stated if name in components]
    ferritic = pl.col("material").is_in(FERRITIC).fill_null(True)
    if not components.select(pl.all_horizontal(ferritic, *unevaluated).any()).item():
        return []
    message = (
        "Brittle fracture is not evaluated for steel components that have no "
        "critical_exposure_temperature_c. Give it for any that can be cold under pressure."
    )
    return [
        findings.single(
            "info",
            "not_evaluated",
            message,
            table="components",
            column=stated[0],
            mechanism="brittle",
        )
    ]


def _letters_reversed(components: pl.DataFrame) -> list[pl.DataFrame]:
    """Some sites call their worst consequence A, where API RP 581 calls it E."""
    for name, limits in (("cof_area_m2", "area_max_m2"), ("cof_financial", "financial_max_usd")):
        if name not in components or "cof_category" not in components:
            continue
        letter = pl.col("cof_category").to_physical().cast(pl.Int32) + 1
        usual = category(pl.col(name), tuple(table("part1/categories")[limits][:4]))
        trend = pl.corr(letter, pl.col(name), method="spearman").fill_nan(None)
        fits_mirror = (6 - letter - usual).abs().mean() + 1 < (letter - usual).abs().mean()
        both = components.select("cof_category", name).drop_nulls()
        if both.height and both.select(pl.coalesce(trend < 0, fits_mirror)).item():
            message = (
                f"The consequence letters run against {name}: here A is the least and E the "
                "worst. If your site's A is the worst, turn the letters round under "
                "[sources.components.values]."
            )
            return [
                findings.single(
                    "warning",
                    "categories_reversed",
                    message,
                    table="components",
                    column="cof_category",
                )
            ]
    return []
