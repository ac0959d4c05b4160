"""The rows of the six input tables. `inputs.special_tables` gives each column's meaning."""

import datetime
from collections import defaultdict
from dataclasses import dataclass
from typing import Any, ClassVar, Self

from rbi_calc.inputs import special_tables
from rbi_calc.inputs.column import Table
from rbi_calc.inputs.tables import complete
from rbi_calc.planning.legal import next_legal_date
from rbi_calc.special_equipment.rows import Tables, typed_rows

NEW_TUBES = ("total_retube", "used_spare")  # the life extensions that put the whole wall back


@dataclass(frozen=True, kw_only=True)
class InputRow:
    """A row of an input table, and where it came from."""

    TABLE: ClassVar[Table]

    source: str | None
    row_number: int | None

    @classmethod
    def read(cls, tables: Tables) -> list[Self]:
        """Return the rows of this class's table, in the order of the file."""
        if cls.TABLE.name not in tables:
            return []
        return typed_rows(complete(cls.TABLE, tables[cls.TABLE.name]), cls)

    @classmethod
    def read_by_tag(cls, tables: Tables) -> defaultdict[str, list[Self]]:
        """Return the rows of each device or bundle, sorted by their cells from left to right.

        No result then depends on the order of the file's rows.
        """
        grouped = defaultdict(list)
        for row in sorted(cls.read(tables), key=cls._cells_with_blanks_last):
            grouped[row.tag].append(row)
        return grouped

    def _cells_with_blanks_last(self) -> list[tuple[bool, Any]]:
        cells = [getattr(self, name) for name in self.TABLE.columns]
        return [(cell is None, cell) for cell in cells]

    @property
    def tag(self) -> str:
        """The id of the device or bundle that the row is about."""
        return str(getattr(self, self.TABLE.owner))

    def cell(self, column: str) -> dict[str, Any]:
        """Return the keywords by which `Finding.record` points at one cell of this row."""
        return {
            "table": self.TABLE.name,
            "source": self.source,
            "row": self.row_number,
            "column": column,
            "value": getattr(self, column),
            "component_id": self.tag,
        }


@dataclass(frozen=True, kw_only=True)
class RegisterRow(InputRow):
    """What both registers hold. In a rejected row, even a required cell may be blank."""

    unit: str | None
    description: str | None
    service_start_date: datetime.date
    legal_interval_years: float | None
    legal_due_date: datetime.date | None
    service_status: str | None
    service_status_date: datetime.date | None
    # As `inputs.linking` marks them
    is_rejected: bool
    is_incomplete: bool
    is_guessed: bool
    is_retired: bool = False

    def is_idle(self, as_of: datetime.date) -> bool:
        """Return whether the item is idle on that date."""
        idle_from = self.service_status_date or as_of
        return self.service_status == "idle" and idle_from <= as_of

    def next_legal_date(self, examined: datetime.date | None) -> datetime.date | None:
        """Return the date of the statutory examination that follows the one on `examined`."""
        return next_legal_date(vars(self), examined)


@dataclass(frozen=True, kw_only=True)
class DatedRow(InputRow):
    """A test or an inspection."""

    date: datetime.date
    is_of_the_old_one: bool | None = None  # `repairs` says that the item was replaced after it


@dataclass(frozen=True, kw_only=True)
class DeviceRow(RegisterRow):
    """A relief valve or a rupture disk."""

    TABLE = special_tables.RELIEF_DEVICES

    device_id: str
    set_pressure_mpa: float
    device_type: str | None
    soft_seat: bool | None
    disk_upstream: bool | None
    service_severity: str | None
    leak_severity: str | None
    discharge: str | None
    service_conditions: str | None
    operating_pressure_mpa: float | None
    operating_temperature_c: float | None
    orifice_area_mm2: float | None
    total_orifice_area_mm2: float | None
    inlet_nps: float | None
    capacity_kg_s: float | None
    fluid_cost_per_kg: float | None
    repair_cost: float | None
    environmental_cost: float | None
    production_loss_per_day: float | None
    shutdown_days: float | None
    leak_tolerated: bool | None


@dataclass(frozen=True, kw_only=True)
class DeviceTestRow(DatedRow):
    """A test or a shop visit of a relief device."""

    TABLE = special_tables.RELIEF_TESTS

    device_id: str
    effectiveness: str
    pop_pressure_mpa: float | None
    open_result: str | None
    leak_result: str | None
    piping_plugged: bool | None
    work_done: str | None


@dataclass(frozen=True, kw_only=True)
class DemandRow(InputRow):
    """One cause of overpressure in one item that a device protects."""

    TABLE = special_tables.RELIEF_DEMANDS

    device_id: str
    demand_case: str
    component_id: str | None
    overpressure_mpa: float | None
    frequency_per_year: float | None
    reduction_factor: float | None
    mawp_mpa: float | None
    design_margin: float | None
    damage_class: str | None
    non_boiling: bool | None
    cof_financial: float | None


@dataclass(frozen=True, kw_only=True)
class BundleRow(RegisterRow):
    """An installed tube bundle."""

    TABLE = special_tables.BUNDLES

    bundle_id: str
    equipment_id: str | None
    bundle_group: str | None
    weibull_eta_years: float | None
    mttf_years: float | None
    weibull_beta: float | None
    thickness_mm: float | None
    t_min_mm: float | None
    production_loss_per_day: float | None
    rate_reduction_pct: float | None
    outage_factor: float | None
    unplanned_days: float | None
    environmental_cost: float | None
    maintenance_cost: float | None
    replacement_cost: float | None
    carbon_steel_cost: float | None
    planned_days: float | None
    inspection_cost: float | None
    shell_diameter_mm: float | None
    tube_length_m: float | None
    tube_material: str | None

    def with_maintenance(self, price: float | None) -> float | None:
        """Return the price of some work, plus the cost of pulling and refitting the bundle."""
        return None if price is None else price + (self.maintenance_cost or 0)


@dataclass(frozen=True, kw_only=True)
class BundleLifeRow(InputRow):
    """An earlier bundle in the same position."""

    TABLE = special_tables.BUNDLE_LIVES

    bundle_id: str
    life_years: float
    failed: bool
    degraded: bool | None


@dataclass(frozen=True, kw_only=True)
class BundleInspectionRow(DatedRow):
    """An inspection or a repair of a bundle."""

    TABLE = special_tables.BUNDLE_INSPECTIONS

    bundle_id: str
    effectiveness: str | None
    thickness_mm: float | None
    rate_confidence: str | None
    remaining_life_years: float | None
    life_extension: str | None
    # Only in rows that come from the `repairs` table
    is_leak: bool | None = None
    is_new_bundle: bool | None = None
    new_mm: float | None = None  # the wall of the new tubes

    @property
    def grade(self) -> str:
        """Its effectiveness, from A to E. A blank is E."""
        return self.effectiveness or "E"

    @property
    def is_graded(self) -> bool:
        """Whether its grade is from A to D."""
        return self.grade != "E"

    @property
    def renews_tubes(self) -> bool:
        """Whether the tubes were all new after it."""
        return self.life_extension in NEW_TUBES
