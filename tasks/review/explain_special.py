"""One relief device's or bundle's calculation, redone from a run's stored inputs."""

import polars as pl

from rbi_calc import findings
from rbi_calc.assessment.special import assess_special
from rbi_calc.inputs.special_tables import SPECIAL_TABLES
from rbi_schemas.results import RESULTS
from rbi_tasks.formatting import shown
from rbi_tasks.review.explain_records import record_sections
from rbi_tasks.review.explain_tasks import planned_alone, task_sections, unbudgeted_period
from rbi_tasks.review.sections import (
    Section,
    findings_section,
    quantity,
    table_section,
)
from rbi_tasks.review.what_if import changed_row
from rbi_tasks.store.inputs import read_special, scan_keyed
from rbi_tasks.store.runs import Run

_RESULT_OF = {"relief_devices": "relief_risk", "bundles": "bundle_risk"}


def explain_special(run: Run, tag: str, changes: list[str]) -> list[Section]:
    """Empty if no device or bundle has this id."""
    special = read_special(run.folder)
    for register in (name for name in _RESULT_OF if name in special):
        ids = special[register][SPECIAL_TABLES[register].owner]
        alike = (
            ids.filter(ids == tag)
            if tag in ids
            else ids.filter(ids.str.to_lowercase() == tag.strip().lower())
        )
        if len(alike):
            return _sections(run, special, register, alike[0], changes)
    return []


def _every_column(title: str, rows: pl.DataFrame) -> Section:
    return table_section(title, rows, {name: name for name in rows.columns if rows[name].count()})


def _sections(
    run: Run, special: dict[str, pl.DataFrame], register: str, tag: str, changes: list[str]
) -> list[Section]:
    declared = SPECIAL_TABLES[register]
    result = _RESULT_OF[register]
    mine = pl.col(declared.owner) == tag
    tables = {
        name: rows for name, rows in special.items() if SPECIAL_TABLES[name].register == register
    }
    own, changed = changed_row(register, tables[register].filter(mine).head(1), changes)
    mates = tables[register].filter(~mine, "bundle_group" in own)  # they lend their lives
    tables[register] = pl.concat([own, mates], how="diagonal_relaxed")
    stored = scan_keyed(run.folder)
    again = assess_special(tables, stored, run.scan("pof"), unbudgeted_period(run), run.options)
    now = again.tables[result].row(0, named=True)
    before = run.scan(result).filter(mine).collect().row(0, named=True)
    lines = [
        ", ".join(filter(None, (now["description"], now["unit"]))),
        f"Run {run.id}, as of {run.as_of}. Status: {now['status']}.",
    ]
    if changed:
        moves = (
            f"{name} {shown(before[name])} -> {shown(now[name])}"
            for name in ("financial_risk", "due_date")
        )
        lines.append(f"What if {', '.join(changed)} changed: {', '.join(moves)}. Nothing is saved.")
    given = own.with_columns(origin=findings.row_of()).row(0, named=True)
    inputs = [
        (name, quantity(column, given[name]), "--set" if name in changed else given["origin"])
        for name, column in declared.columns.items()
        if given.get(name) is not None
    ]
    sections = [
        Section(tag, note="\n".join(filter(None, lines))),
        Section("Inputs", ("Input", "Value", "Source"), inputs),
    ]
    for name, rows in tables.items():
        if name != register:
            columns = [n for n in list(SPECIAL_TABLES[name].columns)[1:] if n in rows]
            sections.append(
                _every_column(name, rows.filter(mine).select(*columns, source=findings.row_of()))
            )
    sections += record_sections(run, tag)
    if again.updates:
        updates = pl.DataFrame(again.updates, infer_schema_length=None).drop("device_id")
        sections.append(_every_column("The curves after each test (Part 5, 6.3.6)", updates))
    if "relief_demand_risk" in again.tables:
        sections.append(
            _every_column(
                "If it stays shut (Part 5, 6.3)",
                again.tables["relief_demand_risk"].drop("device_id"),
            )
        )
    steps = [
        (name, quantity(column, now[name]), column.meaning)
        for name, column in RESULTS[result].columns.items()
        if now.get(name) is not None
        and name not in (*declared.columns.keys() - {"weibull_beta", "replacement_cost"}, "status")
    ]
    sections.append(Section("Result (Part 5)", ("Step", "Value", "Meaning"), steps))
    its = pl.col("component_id") == tag
    if changes:
        tasks = planned_alone(run, {"pof": run.scan("pof").collect()}, again.work)["schedule"]
        found = again.findings
    else:
        tasks = run.scan("schedule").filter(its).collect()
        found = run.scan("findings").filter(its, pl.col("table").is_in(list(tables))).collect()
    sections += task_sections(tasks.filter(its, pl.col("mechanism").is_in(["relief", "bundle"])))
    sections.append(findings_section(found.filter(its)))
    return [section for section in sections if section.rows or section.note]
