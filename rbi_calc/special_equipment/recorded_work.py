"""The work on relief devices and bundles in this budget year, which counts as spent."""

from dataclasses import dataclass
from datetime import date

from rbi_calc.options.study import Options
from rbi_calc.planning.tasks import Action
from rbi_calc.special_equipment.bundles import Bundles
from rbi_calc.special_equipment.inputs import BundleInspectionRow, BundleRow
from rbi_calc.special_equipment.relief import Relief
from rbi_calc.special_equipment.relief_costs import overhaul_cost
from rbi_calc.special_equipment.rows import Tables


@dataclass(frozen=True, kw_only=True)
class RecordedWork:
    """A row of `plant_stages.OTHER_RECORDED`."""

    component_id: str
    equipment_id: str | None
    planned_date: date  # the day on which it was done
    action: Action
    own_cost: float | None
    mechanism: str | None = None
    effectiveness: str | None = None
    access: str | None = None


def recorded_overhauls(relief: Relief, since: date, options: Options) -> list[RecordedWork]:
    """Return one overhaul for each day from `since` on which a device was worked on."""
    return [
        RecordedWork(
            component_id=device.row.device_id,
            equipment_id=device.equipment_id,
            planned_date=day,
            action=Action.OVERHAUL,
            own_cost=overhaul_cost(device.row, options),
        )
        for device in relief.assessed
        for day in sorted({visit.date for visit in device.curves.visits if visit.work_done})
        if day >= since
    ]


def recorded_on_bundles(
    bundles: Bundles, tables: Tables, since: date, as_of: date
) -> list[RecordedWork]:
    """Return each graded inspection, and each new or retubed bundle, between the two dates."""
    inspections = BundleInspectionRow.read_by_tag(tables)
    work = []
    for bundle, result in bundles.assessed:
        row = bundle.row
        records = [record for record in inspections[row.tag] if since <= record.date <= as_of]
        for record in records:
            if record.is_graded:
                grade = "C" if record.grade == "D" else record.grade  # D has no price of its own
                work.append(
                    _on_bundle(row, record.date, Action.INSPECT, row.inspection_cost, grade)
                )
        for record in records:
            if record.renews_tubes:
                work.append(_on_bundle(row, record.date, Action.REPLACE, result.replacement_cost))
    return work


def _on_bundle(
    row: BundleRow, day: date, action: Action, price: float | None, grade: str | None = None
) -> RecordedWork:
    return RecordedWork(
        component_id=row.bundle_id,
        equipment_id=row.equipment_id,
        planned_date=day,
        action=action,
        mechanism="bundle",
        effectiveness=grade,
        access="intrusive",
        own_cost=row.with_maintenance(price),
    )
