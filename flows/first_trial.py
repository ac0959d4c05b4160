"""The trial run that ends `rbi init --from`: what would be computed, and all that is in the way.

Each open point, and then each faulty cell, gets a stand-in, so that a cause which only a later
round would show is listed now. No figure that rests on a stand-in is shown or kept.
"""

import tomllib
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

import polars as pl

from rbi_calc import InputError, findings
from rbi_calc.findings import ROW, SOURCE
from rbi_calc.inputs.tables import COMPONENTS, TABLES
from rbi_flows.dry_run import assess_today
from rbi_schemas.settings import IGNORE, UNDECIDED, Settings
from rbi_tasks.ingest.loading.assembly import Received
from rbi_tasks.ingest.reading.table import BAD
from rbi_tasks.study import SETTINGS_FILE, Study
from rbi_tasks.validate.checks import judge_load
from rbi_tasks.validate.rows import receive, validate

_LATER_ROUNDS = 2
_IS_ABOUT_A_BLANK = pl.col("code").str.contains("^(missing_|no_|unknown_|not_in_service)")
_STAND_INS: dict[str, Any] = {
    "component_type": "PIPE-6",
    "service_start_date": date(1950, 1, 1),
    "material_spec": "SA-106 B",
    "thickness_mm": 10.0,
    "outside_diameter_mm": 168.0,
    "inside_diameter_mm": 148.0,
    "diameter_mm": 168.0,
    "design_pressure_mpa": 1.0,
    "design_temperature_c": 100.0,
    "operating_temperature_c": 50.0,
    "corrosion_rate_mm_y": 0.01,
    "yield_strength_mpa": 240.0,
    "tensile_strength_mpa": 415.0,
    "material": "carbon_steel",
}


@dataclass(frozen=True)
class Trial:
    """How many components a run would compute, and what is in the way of the others."""

    computed: int
    total: int  # without the retired
    errors: pl.DataFrame  # findings, of this round and later ones
    blocks: list[str]  # why a run would publish nothing


def first_trial(folder: Path, text: str, as_of: date) -> Trial:
    """Return what a run would compute from the settings in `text`, once each "?" is settled."""
    trial = _tried(folder, _settled(tomllib.loads(text), "mm", as_of), as_of)
    if trial.blocks and f'unit = "{UNDECIDED}"' in text:
        in_inches = _tried(folder, _settled(tomllib.loads(text), "in", as_of), as_of)
        trial = max(trial, in_inches, key=lambda one: (one.computed, -len(one.blocks)))
    return trial


def _tried(folder: Path, settings: Settings, as_of: date) -> Trial:
    try:
        study = Study(folder, folder / SETTINGS_FILE, settings)
        received = receive(study)
        load = validate(received, as_of)
        checks = judge_load(load, None, as_of, study.settings.checks).results
        found, statuses = assess_today(load, as_of, study.settings.options())
    except InputError as refusal:
        return Trial(0, 0, findings.gather([]), [str(refusal)])
    errors = found.filter(severity="error")
    total = sum(statuses.values()) - statuses.get("retired", 0)
    rejected = statuses["rejected"]
    blocks = [check.message for check in checks if check.action == "block" and not check.passed]
    limit = study.settings.study.max_rejected_fraction
    if rejected > limit * total:
        blocks.append(f"A run publishes nothing while over {limit:.0%} of them are rejected.")
    if rejected:
        errors = _with_later_rounds(study, received, errors, as_of)
    return Trial(total - rejected, total, errors, blocks)


def _settled(written: dict[str, Any], wall_unit: str, as_of: date) -> Settings:
    tried = {
        table: [source for source in sources if _settle(source, table, wall_unit, as_of)]
        for table, sources in written["sources"].items()
    }
    # Without their register, a table's rows would all seem to belong to nothing.
    left_out = {table for table, sources in tried.items() if not sources}
    written["sources"] = {
        table: sources
        for table, sources in tried.items()
        if sources and TABLES[table].register not in left_out
    }
    return Settings.model_validate(written)


def _settle(source: dict[str, Any], table: str, wall_unit: str, as_of: date) -> bool:
    """Put stand-ins into one source. Return whether it can then be tried."""
    constants = source.setdefault("constants", {})
    stand_ins = _STAND_INS if TABLES[table].is_register else {"date": as_of}
    for column in source["layout"].values():
        if column.get("date_format") == UNDECIDED:
            column["date_format"] = "%d/%m/%Y"
        if table == "readings" and column.get("unit") == UNDECIDED:
            column["unit"] = wall_unit
        if table == "readings" and column.get("decimal") == UNDECIDED:
            column["decimal"] = ","
        if UNDECIDED not in (column.get("unit"), column.get("decimal"), column["read_as"]):
            continue
        if table != "components":
            return False
        if column["read_as"] in _STAND_INS:
            constants[column["read_as"]] = UNDECIDED
        header = column["header"]
        column.clear()
        column.update(header=header, read_as=IGNORE)
    for name in [name for name, value in constants.items() if value == UNDECIDED]:
        if name not in stand_ins:
            return False
        constants[name] = stand_ins[name]
    return table != "process" or "tags" not in source


def _with_later_rounds(
    study: Study, received: Received, errors: pl.DataFrame, as_of: date
) -> pl.DataFrame:
    """Return the errors, with the blanks that a row's first errors hid.

    Other new errors are left out, since a stand-in may have caused them.
    """
    same = ["component_id", "column"]
    for _ in range(_LATER_ROUNDS):
        mended = _mended(received, errors)
        found, statuses = assess_today(validate(mended, as_of), as_of, study.settings.options())
        new = found.filter(_IS_ABOUT_A_BLANK, severity="error")
        new = new.join(errors, on=same, how="anti", nulls_equal=True)
        errors = pl.concat([errors, new])
        if new.is_empty() or not statuses["rejected"]:
            break
    return errors


def _mended(received: Received, errors: pl.DataFrame) -> Received:
    """Return the tables with a stand-in in each cell of the register that has an error."""
    rows = received.tables["components"]
    own = errors.filter(pl.col("column").is_in(set(COMPONENTS.columns) - {"component_id"}))
    own = own.filter(pl.col("table").is_in(["components", "process"]).fill_null(True))
    for (name,), faulty in own.partition_by("column", as_dict=True).items():
        stand_in = pl.lit(_STAND_INS.get(name)).cast(COMPONENTS.columns[name].dtype)
        is_faulty = pl.col("component_id").is_in(faulty["component_id"].implode())
        before = pl.col(name) if name in rows else None
        rows = rows.with_columns(pl.when(is_faulty).then(stand_in).otherwise(before).alias(name))
    rows = rows.with_columns(pl.lit(False).alias(BAD))
    accounted = received.to_account_for | {"components": rows[[SOURCE, ROW]]}
    return replace(
        received, tables=received.tables | {"components": rows}, to_account_for=accounted
    )
