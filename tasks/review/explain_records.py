"""An item's repairs and decisions, for an explanation."""

import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import blank
from rbi_calc.inputs.linking import records_in
from rbi_tasks.review.sections import Section, table_section
from rbi_tasks.store.inputs import scan_keyed
from rbi_tasks.store.runs import Run

_OF_A_REPAIR = {
    "date": "Date",
    "kind": "Kind",
    "mechanism": "For",
    "cml_id": "CML",
    "thickness_mm": "New wall, mm",
    "material_spec": "Material",
    "expires": "Expires",
    "reference": "Reference",
    "origin": "Source",
}
_OF_A_DECISION = {
    "kind": "Kind",
    "mechanism": "For",
    "code": "Warning",
    "date": "From",
    "until": "Until",
    "state": "State",
    "t_min_mm": "Least wall, mm",
    "monitor_years": "Monitor, years",
    "approved_by": "Approved by",
    "reason": "Reason",
    "reference": "Reference",
    "note": "Note",
    "origin": "Source",
}


def record_sections(run: Run, tag: str) -> list[Section]:
    """Return the item's repairs, and the decisions on it or on a warning that it has."""
    is_its_own = pl.col("component_id") == tag
    repairs = records_in(scan_keyed(run.folder), "repairs").filter(is_its_own).sort("date")
    codes = run.scan("findings").filter(is_its_own).collect()["code"].implode()
    is_for_the_whole_plant = blank("component_id") & pl.col("code").is_in(codes)
    decisions = run.scan("decisions").filter(is_its_own | is_for_the_whole_plant).collect()
    return [
        _section_of_filled_columns(
            "Repairs", repairs.with_columns(origin=findings.row_of()), _OF_A_REPAIR
        ),
        _section_of_filled_columns(
            "Decisions, which lower no DF",
            decisions.with_columns(origin=findings.row_of("source", "row")),
            _OF_A_DECISION,
        ),
    ]


def _section_of_filled_columns(title: str, rows: pl.DataFrame, headers: dict[str, str]) -> Section:
    used = {name: header for name, header in headers.items() if rows[name].count()}
    return table_section(title, rows, used)
