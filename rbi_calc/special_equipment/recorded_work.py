"""The work on relief devices and bundles in this budget year, which counts as spent."""

from datetime import date

import polars as pl

from rbi_calc.options.study import Options
from rbi_calc.planning.tasks import ID, Action
from rbi_calc.special_equipment.bundles import Bundles
from rbi_calc.special_equipment.records import Row, by_owner
from rbi_calc.special_equipment.relief import Relief, repair_cost
from rbi_calc.special_equipment.tube_walls import NEW_TUBES, is_graded


def recorded_overhauls(relief: Relief, since: date, options: Options) -> list[Row]:
    """Return a row of `plant_stages.OTHER_RECORDED` for each device's days in the shop."""
    currency = options.consequence.currency_per_usd
    return [
        {
            ID: device.row["device_id"],
            "equipment_id": device.equipment_id,
            "planned_date": day,
            "action": Action.OVERHAUL,
            "own_cost": options.costs.actions.get("overhaul", repair_cost(device.row, currency)),
        }
        for device in relief.assessed
        for day in sorted({test["date"] for test in device.curves.updates if test["work_done"]})
        if day >= since
    ]


def recorded_on_bundles(
    bundles: Bundles, tables: dict[str, pl.DataFrame], since: date, as_of: date
) -> list[Row]:
    """Return the same for each graded inspection, and each new or retubed bundle."""
    inspections = by_owner(tables, "bundle_inspections")
    rows = []
    for bundle, result in bundles.assessed:
        own = bundle.row
        records = inspections[own["bundle_id"]]
        work = [
            (row["date"], Action.INSPECT, row["effectiveness"], own["inspection_cost"])
            for row in records
            if is_graded(row)
        ]
        renewed = [row["date"] for row in records if row["life_extension"] in NEW_TUBES]
        work += [(day, Action.REPLACE, None, result["replacement_cost"]) for day in renewed]
        rows += [
            {
                ID: own["bundle_id"],
                "equipment_id": own["equipment_id"],
                "planned_date": day,
                "action": action,
                "mechanism": "bundle",
                "effectiveness": "C" if grade == "D" else grade,
                "access": "intrusive",
                "own_cost": None if price is None else price + (own["maintenance_cost"] or 0),
            }
            for day, action, grade, price in work
            if since <= day <= as_of
        ]
    return rows
