"""One relief device's or bundle's calculation, redone from a run's stored inputs."""

import polars as pl

from rbi_calc import findings
from rbi_calc.assessment.special import assess_special
from rbi_calc.inputs.column import Table
from rbi_calc.inputs.special_tables import SPECIAL_TABLES
from rbi_schemas.results import RESULTS
from rbi_tasks.formatting import shown
from rbi_tasks.review.explain_records import record_sections
from rbi_tasks.review.explain_tasks import planned_alone, task_sections, unbudgeted_period
from rbi_tasks.review.sections import (
    INPUT_HEADERS,
    STEP_HEADERS,
    Row,
    Section,
    findings_section,
    heading_section,
    not_empty,
    quantity,
    step,
    table_section,
)
from rbi_tasks.review.what_if import changed_row
from rbi_tasks.store.inputs import read_special, scan_keyed
from rbi_tasks.store.runs import Run

_RESULT_OF = {"relief_devices": "relief_risk", "bundles": "bundle_risk"}
_INPUTS_THAT_MAY_BE_COMPUTED = {"weibull_beta", "replacement_cost"}


def explain_special(run: Run, tag: str, changes: list[str]) -> list[Section]:
    """Return the explanation of the device or bundle with this id; no sections if there is none."""
    special = read_special(run.folder)
    for register in _RESULT_OF:
        if register not in special:
            continue
        ids = special[register][SPECIAL_TABLES[register].owner]
        if tag in ids:
            return _sections(run, special, register, tag, changes)
        alike = ids.filter(ids.str.to_lowercase() == tag.strip().lower())
        if len(alike):
            return _sections(run, special, register, alike[0], changes)
    return []


def _every_column(title: str, rows: pl.DataFrame) -> Section:
    """Return a section with each column that has a value, under the column's own name."""
    return table_section(title, rows, {name: name for name in rows.columns if rows[name].count()})


def _sections(
    run: Run, special: dict[str, pl.DataFrame], register: str, tag: str, changes: list[str]
) -> list[Section]:
    declared = SPECIAL_TABLES[register]
    result_table = _RESULT_OF[register]
    is_this_item = pl.col(declared.owner) == tag
    tables = {
        name: rows for name, rows in special.items() if SPECIAL_TABLES[name].register == register
    }
    own, changed = changed_row(register, tables[register].filter(is_this_item).head(1), changes)
    # The bundles of a group share their lives, so the others are assessed too.
    others = (
        tables[register].filter(~is_this_item)
        if "bundle_group" in own
        else tables[register].clear()
    )
    tables[register] = pl.concat([own, others], how="diagonal_relaxed")
    stored = scan_keyed(run.folder)
    again = assess_special(tables, stored, run.scan("pof"), unbudgeted_period(run), run.options)
    now = again.tables[result_table].row(0, named=True)
    published = run.scan(result_table).filter(is_this_item).collect().row(0, named=True)

    sections = [
        heading_section(run, tag, now, _differences(published, now, changed)),
        _inputs_section(declared, own, changed),
    ]
    for name, rows in tables.items():
        if name != register:
            sections.append(_history_section(SPECIAL_TABLES[name], rows.filter(is_this_item)))
    sections += record_sections(run, tag)
    if again.updates:
        updates = pl.DataFrame(again.updates, infer_schema_length=None).drop("device_id")
        sections.append(_every_column("The curves after each test (Part 5, 6.3.6)", updates))
    if "relief_demand_risk" in again.tables:
        demands = again.tables["relief_demand_risk"].drop("device_id")
        sections.append(_every_column("If it stays shut (Part 5, 6.3)", demands))
    sections.append(_result_section(declared, now))

    # In the schedule and the findings, the item's id stands under `component_id`.
    has_its_id = pl.col("component_id") == tag
    if changes:
        tasks = planned_alone(run, {"pof": run.scan("pof").collect()}, again.work)["schedule"]
        found = again.findings
    else:
        tasks = run.scan("schedule").filter(has_its_id).collect()
        is_of_its_tables = pl.col("table").is_in(list(tables))
        found = run.scan("findings").filter(has_its_id, is_of_its_tables).collect()
    sections += task_sections(
        tasks.filter(has_its_id, pl.col("mechanism").is_in(["relief", "bundle"]))
    )
    sections.append(findings_section(found.filter(has_its_id)))
    return not_empty(sections)


def _differences(published: Row, now: Row, changed: list[str]) -> list[str]:
    """Return the line that says how a what-if moves the result, if there is a what-if."""
    if not changed:
        return []
    moves = (
        f"{name} {shown(published[name])} -> {shown(now[name])}"
        for name in ("financial_risk", "due_date")
    )
    return [f"What if {', '.join(changed)} changed: {', '.join(moves)}. Nothing is saved."]


def _inputs_section(register: Table, own: pl.DataFrame, changed: list[str]) -> Section:
    given = own.with_columns(origin=findings.row_of()).row(0, named=True)
    rows = [
        (name, quantity(column, given[name]), "--set" if name in changed else given["origin"])
        for name, column in register.columns.items()
        if given.get(name) is not None
    ]
    return Section("Inputs", INPUT_HEADERS, rows)


def _history_section(table: Table, rows: pl.DataFrame) -> Section:
    """Return the item's rows of another input table, such as its tests."""
    columns = [name for name in table.columns if name != table.owner and name in rows]
    return _every_column(table.name, rows.select(*columns, source=findings.row_of()))


def _result_section(register: Table, result: Row) -> Section:
    already_shown = (register.columns.keys() - _INPUTS_THAT_MAY_BE_COMPUTED) | {"status"}
    rows = [
        step(column, result[name])
        for name, column in RESULTS[_RESULT_OF[register.name]].columns.items()
        if result.get(name) is not None and name not in already_shown
    ]
    return Section("Result (Part 5)", STEP_HEADERS, rows)
