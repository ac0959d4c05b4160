"""The owner's table of what an inspection of each grade is."""

from dataclasses import MISSING, fields, replace
from pathlib import Path
from typing import Any

from rbi_calc.findings import ROW
from rbi_calc.options.plan import Plan, Scope
from rbi_schemas.settings import Source
from rbi_tasks.errors import Refused
from rbi_tasks.ingest.sources.delimited import read_delimited
from rbi_tasks.ingest.sources.files import read_local
from rbi_tasks.ingest.sources.limits import SHOWN_CHARACTERS
from rbi_tasks.ingest.sources.raw import cell_columns
from rbi_tasks.ingest.spelling.units import key

_NAMES = {key(field.name): field.name for field in fields(Scope)}
_REQUIRED = [field.name for field in fields(Scope) if field.default is MISSING]


def with_scopes(plan: Plan, folder: Path) -> Plan:
    """Return the plan's options with the rows of the file that `scopes` names, if it names one."""
    name = plan.scopes
    if not isinstance(name, str):
        return plan
    cells = read_delimited(
        read_local(folder / name, name),
        name,
        Source(),
        lambda row: sum(key(cell) in _NAMES for cell in row),
    ).cells
    lines = [line for line in cells[[ROW, *cell_columns(cells)]].rows() if any(line[1:])]
    headers = [_NAMES.get(key(cell or "")) for cell in (lines[0][1:] if lines else ())]
    scopes = []
    for number, *line in lines[1:]:
        row: dict[str, Any] = {
            header: cell.strip()
            for header, cell in zip(headers, line, strict=True)
            if header and cell
        }
        try:
            if lacking := [column for column in _REQUIRED if column not in row]:
                raise ValueError(f"column {lacking[0]} is blank or missing.")
            row["coverage_pct"] = _percentage(row["coverage_pct"])
            scopes.append(Scope(**row))
        except ValueError as error:
            raise Refused(f"{name}, row {number}: {error} Correct the row.") from None
    if not scopes:
        raise Refused(f"{name} has no rows. Give it the columns {', '.join(_NAMES.values())}.")
    return replace(plan, scopes=tuple(scopes))


def _percentage(cell: str) -> float:
    try:
        return float(cell.replace(",", ".").rstrip("% "))
    except ValueError:
        raise ValueError(f'coverage_pct: "{cell[:SHOWN_CHARACTERS]}" is not a number.') from None
