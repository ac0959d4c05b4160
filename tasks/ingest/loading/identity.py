"""Which component a row is of, where files name the equipment and the part apart."""

import polars as pl

from rbi_calc.expressions import blank, given
from rbi_calc.findings import ROW, SOURCE
from rbi_calc.findings.catalogue.source_rows import UNKNOWN_TAG
from rbi_calc.inputs.tables import TABLES

_ID = "component_id"
_EQUIPMENT = "equipment_id"
_PART = "part"
_NAMES = (_ID, _EQUIPMENT, _PART)
_RECURRING = 1 / 3  # of the rows; fewer may be a slip
_TAG = pl.coalesce(_ID, _EQUIPMENT)
_NAMES_NO_PART = blank(_PART) & (blank(_ID) | blank(_EQUIPMENT))


def _joined(first: str | pl.Expr, second: str) -> pl.Expr:
    return pl.concat_str(first, second, separator=" ")


def _loose(name: pl.Expr) -> pl.Expr:
    """Return a name without its case and spaces, for matching."""
    return name.str.to_lowercase().str.replace_all(" ", "")


def _with_names(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.with_columns(pl.lit(None, pl.String).alias(n) for n in _NAMES if n not in rows)


def _recurs(rows: pl.DataFrame, name: str, within: str) -> bool:
    """Return whether a column holds names of parts, such as Shell, that recur under `within`.

    A few repeated names that all have a number in them, as tags do, are taken for slips.
    """
    named = rows.select(name, within).drop_nulls()
    shared = named.unique().filter(pl.col(name).is_duplicated())[name]
    if shared.is_empty():
        return False
    many = named[name].is_in(shared.implode()).sum() >= _RECURRING * named.height
    return many or not shared.str.contains(r"\d\d").all()


def name_components(rows: pl.DataFrame) -> pl.DataFrame:
    """Give the register's rows their ids. A row of a whole piece of equipment keeps none."""
    had_ids = _ID in rows
    if had_ids and _PART not in rows and not rows[_ID].has_nulls() and rows[_ID].is_unique().all():
        return rows
    rows = _with_names(rows)
    # One sheet may call Component what another calls Part.
    names_a_part = (
        pl.col(_ID).is_in(rows[_PART].drop_nulls().implode()) & given(_EQUIPMENT) & blank(_PART)
    )
    rows = rows.with_columns(
        part=pl.when(names_a_part).then(_ID).otherwise(_PART),
        component_id=pl.when(~names_a_part).then(_ID),
    )
    names_no_parts = rows[_PART].is_null().all()
    ids_have_several_parts = (
        rows.select(_ID, _PART).drop_nulls().unique()[_ID].is_duplicated().any()
    )
    if names_no_parts and _recurs(rows, _ID, _EQUIPMENT):  # the ids are names of parts
        rows = rows.with_columns(part=_ID, component_id=pl.lit(None, pl.String))
    elif ids_have_several_parts:  # the ids are tags of equipment
        rows = rows.with_columns(
            equipment_id=pl.coalesce(_EQUIPMENT, _ID), component_id=pl.lit(None, pl.String)
        )
    elif had_ids and names_no_parts:
        return rows
    has_parts = pl.col(_EQUIPMENT).is_in(
        rows.filter(given(_PART) | given(_ID))[_EQUIPMENT].implode()
    )
    return rows.with_columns(
        component_id=pl.coalesce(
            _ID,
            _joined(_EQUIPMENT, _PART),
            pl.when(rows[_EQUIPMENT].is_null().all()).then(_PART),
            pl.when(~has_parts).then(_EQUIPMENT),
        )
    )


def resolve(rows: pl.DataFrame, register: pl.DataFrame, table: str) -> pl.DataFrame:
    """Give another table's rows the register's ids. One that fits none keeps what it says."""
    keys = [name for name in _NAMES if name in rows]
    if rows.is_empty() or not keys or (keys == [_ID] and _PART not in register):
        return rows
    if "cml_id" in rows and _PART in register:
        keys.append("cml_id")
    register = _with_names(register).drop_nulls(_ID)
    named = _with_names(rows[keys].unique()).with_columns(
        resolved=_register_id(register, by_cml="cml_id" in keys),
        whole=pl.when(_NAMES_NO_PART).then(_TAG),
    )
    if table == "process":  # conditions of a vessel are those of all its parts
        parts = register.select(whole=_EQUIPMENT, of_part=_ID).unique(maintain_order=True)
        named = named.with_columns(pl.when(blank("resolved")).then("whole"))
        named = named.join(parts, on="whole", how="left")
        named = named.with_columns(resolved=pl.coalesce("resolved", "of_part"))
    as_written = pl.concat_str(_EQUIPMENT, _ID, _PART, separator=" ", ignore_nulls=True)
    named = named.select(*keys, resolved=pl.coalesce("resolved", as_written.replace("", None)))
    rows = rows.join(named, on=keys, how="left", nulls_equal=True, maintain_order="left_right")
    if table == "readings" and _PART in rows:
        rows = _cmls_by_part(rows)
    return rows.drop(_NAMES, strict=False).rename({"resolved": _ID})


def _register_id(register: pl.DataFrame, *, by_cml: bool) -> pl.Expr:
    """Return the register's id for a row's names, by the first match that fits; else null."""

    def id_by(column: str, text: pl.Expr) -> pl.Expr:
        """Return the id of the one component that has this text in this column."""
        known = register.select(_loose(pl.col(column)).alias("name"), _ID).drop_nulls().unique()
        known = known.filter(pl.col("name").is_unique())
        return _loose(text).replace_strict(
            known["name"], known[_ID], default=None, return_dtype=pl.String
        )

    matches = [
        id_by(_ID, _joined(_EQUIPMENT, _ID)),
        id_by(_ID, _joined(_TAG, _PART)),
        pl.when(pl.col(_ID).is_in(register[_ID].implode())).then(_ID),
        id_by(_ID, _TAG),
    ]
    if by_cml:  # the CML column may name the part
        matches.append(id_by(_ID, _joined(_TAG, "cml_id")))
    # A part that the register lacks must not pass to the one part that it has.
    matches.append(pl.when(_NAMES_NO_PART).then(id_by(_EQUIPMENT, _TAG)))
    has_one_name = blank(_EQUIPMENT) & (blank(_ID) | blank(_PART))
    matches.append(pl.when(has_one_name).then(id_by(_PART, pl.coalesce(_PART, _ID))))
    return pl.coalesce(matches)


def resolve_records(
    rows: pl.DataFrame, register: pl.DataFrame, tables: dict[str, pl.DataFrame], table: str
) -> pl.DataFrame:
    """Give repairs or decisions the register's ids. The id of a relief device or bundle stays."""
    rows = rows if _ID in rows else rows.with_columns(pl.lit(None, pl.String).alias(_ID))
    others = [
        own[TABLES[name].owner]
        for name, own in tables.items()
        if TABLES[name].register == name and TABLES[name].owner in own
    ]
    is_other = rows[_ID].is_in(pl.concat([rows[_ID].clear(), *others]).implode())
    resolved = resolve(rows, register, table)
    return resolved.with_columns(pl.when(is_other).then(rows[_ID]).otherwise(_ID).alias(_ID))


def _cmls_by_part(rows: pl.DataFrame) -> pl.DataFrame:
    """Put the part in front of `cml_id`, where the register has only the whole vessel.

    CML 1 of its shell is not CML 1 of its head.
    """
    spot = ["cml_id"] if "cml_id" in rows else []
    shared = _loose(pl.col(_PART)).drop_nulls().n_unique().over("resolved", *spot) > 1
    if not rows.select(shared.any()).item():
        return rows
    with_part = pl.concat_str(_PART, *spot, separator=" ", ignore_nulls=True).replace("", None)
    return rows.with_columns(cml_id=pl.coalesce(pl.when(shared).then(with_part), *spot))


def rename_in(found: pl.DataFrame, rows: pl.DataFrame, table: str) -> pl.DataFrame:
    """Return the findings, giving those on the rows of `table` the ids that the rows now have."""
    of_table = (pl.col("table") == table) & given("row") & (pl.col("code") != UNKNOWN_TAG.code)
    if _ID not in rows or not found.select(of_table.any()).item():
        return found
    ids = rows.select(
        source=pl.col(SOURCE).cast(pl.String), row=pl.col(ROW).cast(pl.Int64), new=_ID
    ).filter(pl.col("row").is_in(found.filter(of_table)["row"].implode()))
    # A historian's row may feed several components, and its findings already name theirs.
    ids = ids.unique(maintain_order=True).with_columns(table=pl.lit(table))
    named = pl.col(_ID).is_in(ids["new"].implode()).fill_null(False)
    return (
        found.with_columns(unnamed=~named)
        .join(
            ids.with_columns(unnamed=True),
            on=["table", "source", "row", "unnamed"],
            how="left",
            maintain_order="left_right",
        )
        .with_columns(component_id=pl.coalesce("new", _ID))
        .drop("new", "unnamed")
    )


def by_owner(found: pl.DataFrame, rows: pl.DataFrame, table: str) -> pl.DataFrame:
    """Return the findings, with those on a row of a device or a bundle given that item's id."""
    if (owner := TABLES[table].owner) not in rows:
        return found
    unnamed = found.with_columns(pl.when(pl.col("table").ne_missing(table)).then(_ID))
    return rename_in(unnamed, rows.with_columns(component_id=owner), table)
