"""What devices and bundles share in reading their rows: blanks, dates and statuses."""

from collections.abc import Sequence
from datetime import date
from typing import Any, TypeVar

from rbi_calc.findings import Record
from rbi_calc.findings.catalogue import special_equipment as catalogue
from rbi_calc.findings.catalogue.general import BLANK
from rbi_calc.special_equipment.inputs import DatedRow, InputRow, RegisterRow

_Dated = TypeVar("_Dated", bound=DatedRow)


def given_or_default(row: InputRow, column: str, found: list[Record]) -> Any:
    """Return the cell, or else its column's default with an `assumed` finding."""
    value = getattr(row, column)
    if value is None:
        value = row.TABLE.columns[column].default
        found.append(BLANK.record(**row.cell(column), taken=value))
    return value


def can_be_assessed(item: RegisterRow, as_of: date, found: list[Record]) -> bool:
    """Return whether the item's row is sound, and the item has gone into service by `as_of`."""
    if item.is_rejected or item.is_retired:
        return False
    if item.service_start_date > as_of:
        found.append(catalogue.NOT_YET_IN_SERVICE.record(**item.cell("service_start_date")))
        return False
    return True


def dated_in_service(
    item: RegisterRow, rows: list[_Dated], as_of: date, found: list[Record]
) -> list[_Dated]:
    """Return the item's tests or inspections from its `service_start_date` to `as_of`."""
    for row in rows:
        if row.date < item.service_start_date and not row.is_of_the_old_one:
            found.append(catalogue.RECORD_BEFORE_SERVICE.record(**row.cell("date")))
    return [row for row in rows if item.service_start_date <= row.date <= as_of]


def statuses(register: Sequence[RegisterRow], found: list[Record]) -> list[str]:
    """Return the status of each row of a register, once all its findings are known."""
    with_an_error = {record.component_id for record in found if record.severity == "error"}
    with_a_guess = {record.component_id for record in found if record.severity == "assumed"}

    def status(item: RegisterRow) -> str:
        if item.is_retired:
            return "retired"
        if item.is_rejected or item.tag in with_an_error:
            return "rejected"
        if item.is_incomplete:
            return "incomplete"
        if item.is_guessed or item.tag in with_a_guess:
            return "assumed"
        return "ok"

    return [status(item) for item in register]
