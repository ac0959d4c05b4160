"""Relief devices and bundles. These files are written only for a study that has some."""

from rbi_calc.special_equipment import columns
from rbi_schemas.result_tables.shared import result_table

RELIEF_RISK = result_table("relief_risk", "One row for each relief device.", *columns.RELIEF_RISK)
RELIEF_DEMAND_RISK = result_table(
    "relief_demand_risk",
    "One row for each device, protected item and cause of overpressure.",
    *columns.RELIEF_DEMAND_RISK,
)
BUNDLE_RISK = result_table("bundle_risk", "One row for each tube bundle.", *columns.BUNDLE_RISK)
