"""One row for each component, from a register that is split over sheets or repeats its values."""

from dataclasses import dataclass

import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import blank, given
from rbi_calc.findings import ORIGINS, ROW, SOURCE
from rbi_tasks.ingest.reading.table import BAD

_ID = "component_id"
_EQUIPMENT = "equipment_id"
_MAY_DIFFER = ("description",)
_TWICE = (
    "This component_id is on more than one row, and there is no telling which is right. "
    "Keep one row, or give each its own id."
)


@dataclass(frozen=True)
class Register:
    rows: pl.DataFrame
    findings: list[pl.DataFrame]
    joined: pl.DataFrame  # the source and number of each row whose values went into another


def join_register(rows: pl.DataFrame, plain: list[str], with_readings: list[str]) -> Register:
    """`plain` sources hold nothing but the register, so a repeated id in one is a mistake."""
    values = [name for name in rows.columns if name not in (_ID, SOURCE, ROW, BAD)]
    equipment = rows.clear()
    if _EQUIPMENT in rows and rows[SOURCE].n_unique() > 1:
        rows, equipment = _split_off_equipment(rows)
    repeated = rows.select(given(_ID) & pl.col(_ID).is_duplicated()).to_series()
    if not repeated.any() and equipment.is_empty():
        return Register(rows, [], rows[[SOURCE, ROW]].clear())
    twins = rows.filter(repeated)
    found = _conflicts(twins, _ID, values, plain) + _repeats(twins, [*plain, *with_readings])
    rows = pl.concat([rows.filter(~repeated), _one_each(twins, _ID, values, found)], how="diagonal")
    if equipment.height:
        rows, about_equipment = _inherit(rows, equipment, [n for n in values if n != _EQUIPMENT])
        found += about_equipment
    return Register(rows, found, pl.concat([twins, equipment])[[SOURCE, ROW]])


def _split_off_equipment(rows: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """A source with no wall thickness that names no part describes whole pieces of equipment."""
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
    about = {"severity": "error", "code": "duplicate_id", "table": "components"}
    twice = rows.select(
        pl.col(SOURCE).is_in(plain) & pl.struct(key, SOURCE).is_duplicated()
    ).to_series()
    found = [
        findings.shape(rows.filter(twice), column=key, value=pl.col(key), message=_TWICE, **about)
    ]
    others = rows.filter(~twice)
    for name in (name for name in values if name not in _MAY_DIFFER and not name.startswith("_")):
        value = pl.col(name).round_sig_figs(6) if rows.schema[name].is_float() else pl.col(name)
        differing = others.filter(given(name) & (value.drop_nulls().n_unique().over(key) > 1))
        message = (
            f"This {key} is on more than one row, and they differ in {name}. Make them agree, or "
            "give each part its own id."
        )
        found.append(findings.shape(differing, column=name, value=value, message=message, **about))
    return found


def _repeats(twins: pl.DataFrame, expected: list[str]) -> list[pl.DataFrame]:
    again = ~pl.struct(_ID, SOURCE).is_first_distinct() & ~pl.col(SOURCE).is_in(expected)
    message = (
        "This component is on an earlier row too, and the two are read as one. If they are "
        "different parts, give each its own id."
    )
    return [
        findings.shape(
            twins.filter(again),
            severity="warning",
            code="repeated_row",
            table="components",
            message=message,
        )
    ]


def _origins(values: list[str], taken: dict[str, pl.Expr], source: str, row: str) -> pl.Expr:
    """A line for each value that came from another row: its column, row and source."""
    lines = (
        pl.when(taken[name]).then(pl.format(f"{name}\t{{}}\t{{}}\n", row, source))
        for name in values
    )
    return pl.concat_str(lines, ignore_nulls=True)


def _one_each(
    rows: pl.DataFrame, key: str, values: list[str], found: list[pl.DataFrame]
) -> pl.DataFrame:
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
    """A part's own value comes before its equipment's."""
    # A vessel that is a single component may be a Tag on one sheet and Equipment on another.
    own = pl.when(pl.col(_ID).is_in(equipment[_EQUIPMENT].implode())).then(_ID)
    parts = parts.with_columns(pl.coalesce(_EQUIPMENT, own))
    found = _conflicts(equipment, _EQUIPMENT, values, [])
    message = "No component is part of this equipment, so it is not assessed. Add its parts."
    alone = equipment.filter(~pl.col(_EQUIPMENT).is_in(parts[_EQUIPMENT].implode()))
    about = {"code": "no_parts", "table": "components", "column": _EQUIPMENT, "message": message}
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
    found.append(findings.shape(alone, severity="warning", value=pl.col(_EQUIPMENT), **about))
    return rows[parts.columns], found
