"""One row for each component, from a register that is split over sheets or repeats its values."""

from dataclasses import dataclass

import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import blank, given
from rbi_calc.findings import ORIGINS, ROW, SOURCE
from rbi_calc.findings.catalogue import source_register as register_findings
from rbi_tasks.ingest.reading.table import BAD

_ID = "component_id"
_EQUIPMENT = "equipment_id"
_MAY_DIFFER = ("description",)
_COMPARED_FIGURES = 6  # so that one value in two units counts as the same


@dataclass(frozen=True)
class Register:
    """The register with one row for each component, and what joining its rows found."""

    rows: pl.DataFrame
    findings: list[pl.DataFrame]
    joined: pl.DataFrame  # the source and number of each row whose values went into another


def join_register(rows: pl.DataFrame, plain: list[str], shared: list[str]) -> Register:
    """Return the register with the rows of each component joined into one.

    `plain` sources hold nothing but the register, so a repeated id in one is a mistake. `shared`
    sources hold another table too, such as readings, so there it is expected.
    """
    values = [name for name in rows.columns if name not in (_ID, SOURCE, ROW, BAD)]
    equipment = rows.clear()
    if _EQUIPMENT in rows and rows[SOURCE].n_unique() > 1:
        rows, equipment = _split_off_equipment(rows)
    repeated = rows.select(given(_ID) & pl.col(_ID).is_duplicated()).to_series()
    if not repeated.any() and equipment.is_empty():
        return Register(rows, [], rows[[SOURCE, ROW]].clear())
    twins = rows.filter(repeated)
    found = _conflicts(twins, _ID, values, plain)
    found.append(_repeats(twins, plain + shared))
    rows = pl.concat([rows.filter(~repeated), _one_each(twins, _ID, values, found)], how="diagonal")
    if equipment.height:
        rows, about_equipment = _inherit(rows, equipment, [n for n in values if n != _EQUIPMENT])
        found += about_equipment
    return Register(rows, found, pl.concat([twins, equipment])[[SOURCE, ROW]])


def _split_off_equipment(rows: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return the rows of components, and then those of whole pieces of equipment.

    A row is of whole equipment if it names no part, and its source gives no wall thickness.
    """
    walls = [given(name) for name in ("thickness_mm", "schedule") if name in rows]
    has_walls = pl.any_horizontal(False, *walls).any().over(SOURCE)
    parts = rows.filter(given(_ID), pl.col(_ID) != pl.col(_EQUIPMENT))[_EQUIPMENT].implode()
    tag = pl.coalesce(_ID, _EQUIPMENT)
    no_part = blank(_ID) | tag.is_in(parts) | ((tag == pl.col(_EQUIPMENT)) & tag.is_unique())
    whole = rows.select(~has_walls & no_part.fill_null(False) & tag.is_not_null()).to_series()
    return rows.filter(~whole), rows.filter(whole).with_columns(equipment_id=tag)


def _conflicts(
    rows: pl.DataFrame, key: str, values: list[str], plain: list[str]
) -> list[pl.DataFrame]:
    """Return errors for an id that a plain source repeats, and for rows of one id that differ."""
    is_twice = pl.col(SOURCE).is_in(plain) & pl.struct(key, SOURCE).is_duplicated()
    found = [
        register_findings.ID_TWICE.on_rows(
            rows.filter(is_twice), table="components", column=key, value=pl.col(key)
        )
    ]
    others = rows.filter(~is_twice)
    for name in values:
        if name in _MAY_DIFFER or name.startswith("_"):
            continue
        value = pl.col(name)
        if rows.schema[name].is_float():
            value = value.round_sig_figs(_COMPARED_FIGURES)
        differing = others.filter(given(name) & (value.drop_nulls().n_unique().over(key) > 1))
        found.append(
            register_findings.ROWS_DIFFER.on_rows(
                differing, table="components", column=name, value=value, id_column=key
            )
        )
    return found


def _repeats(twins: pl.DataFrame, expected: list[str]) -> pl.DataFrame:
    """Return a warning for each later row of a component, but in the `expected` sources."""
    is_again = ~pl.struct(_ID, SOURCE).is_first_distinct() & ~pl.col(SOURCE).is_in(expected)
    return register_findings.ROWS_READ_AS_ONE.on_rows(twins.filter(is_again), table="components")


def _origins(values: list[str], taken: dict[str, pl.Expr], source: str, row: str) -> pl.Expr:
    """Return `ORIGINS`: the column, row and source of each value that another row gave."""
    lines = (
        pl.when(taken[name]).then(pl.format(f"{name}\t{{}}\t{{}}\n", row, source))
        for name in values
    )
    return pl.concat_str(lines, ignore_nulls=True)


def _one_each(
    rows: pl.DataFrame, key: str, values: list[str], found: list[pl.DataFrame]
) -> pl.DataFrame:
    """Return one row for each `key`, with the first value of each column, and `ORIGINS`.

    The row is marked `BAD` if any of the rows that it joins is bad, or has an error in `found`.
    """
    errors = findings.gather(found).filter(severity="error")
    at_fault = errors.select(
        pl.col("source").cast(pl.Categorical).alias(SOURCE),
        pl.col("row").cast(rows.schema[ROW]).alias(ROW),
    )
    faulty = rows.join(at_fault, on=[SOURCE, ROW], how="semi")[key].implode()
    later = ~pl.col(key).is_first_distinct()
    new = {
        name: later & given(name) & pl.struct(key, given(name)).is_first_distinct()
        for name in values
    }
    return (
        rows.with_columns(_origins(values, new, SOURCE, ROW).alias(ORIGINS))
        .group_by(key, maintain_order=True)
        .agg(
            pl.col(values).drop_nulls().first(),
            pl.col(SOURCE, ROW).first(),
            pl.col(BAD).any(),
            pl.col(ORIGINS).str.join(""),
        )
        .with_columns(pl.col(BAD) | pl.col(key).is_in(faulty))
    )


def _inherit(
    parts: pl.DataFrame, equipment: pl.DataFrame, values: list[str]
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Return the parts with their blanks filled from their equipment's row, and the findings."""
    # A vessel that is a single component may be a Tag on one sheet and Equipment on another.
    own = pl.when(pl.col(_ID).is_in(equipment[_EQUIPMENT].implode())).then(_ID)
    parts = parts.with_columns(pl.coalesce(_EQUIPMENT, own))
    found = _conflicts(equipment, _EQUIPMENT, values, [])
    alone = equipment.filter(~pl.col(_EQUIPMENT).is_in(parts[_EQUIPMENT].implode()))
    shared = _one_each(equipment, _EQUIPMENT, values, found)
    taken = {name: blank(name) & given(f"{name}_right") for name in values}
    rows = parts.join(shared, on=_EQUIPMENT, how="left", maintain_order="left").with_columns(
        *(pl.coalesce(name, f"{name}_right") for name in values),
        pl.col(BAD) | pl.col(f"{BAD}_right").fill_null(False),
        pl.concat_str(
            ORIGINS,
            f"{ORIGINS}_right",
            _origins(values, taken, f"{SOURCE}_right", f"{ROW}_right"),
            ignore_nulls=True,
        ),
    )
    found.append(
        register_findings.NO_PARTS.on_rows(
            alone, table="components", column=_EQUIPMENT, value=pl.col(_EQUIPMENT)
        )
    )
    return rows[parts.columns], found
