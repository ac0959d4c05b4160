"""The four main input tables, the list of all tables, and `Inputs`, which holds their rows."""

from dataclasses import dataclass, field
from functools import cache

import polars as pl

from rbi_calc.inputs import consequence_columns as consequence
from rbi_calc.inputs import equipment_columns as equipment
from rbi_calc.inputs import fluid_columns as fluid
from rbi_calc.inputs import offshore_columns as offshore
from rbi_calc.inputs import vocabulary as words
from rbi_calc.inputs.area_tables import AREA_TABLES, FITNESS_COLUMNS
from rbi_calc.inputs.column import Column, Table, choice, day, number, present, text
from rbi_calc.inputs.record_tables import RECORD_TABLES
from rbi_calc.inputs.shared_columns import LEGAL, SERVICE_STATUS
from rbi_calc.inputs.special_tables import SPECIAL_TABLES
from rbi_calc.inputs.stream_table import STREAMS

_FLUID = {
    "Conditions": fluid.CONDITIONS,
    "Water": fluid.WATER,
    "Chemicals": fluid.CHEMICALS,
    "Hot service": fluid.HOT_SERVICE,
    "Cooling water": fluid.COOLING_WATER,
    "Carbon dioxide": fluid.CARBON_DIOXIDE,
    "Fluid, for the consequence": consequence.FLUID,
    "Sand and water chemistry (DNV-RP-G101)": offshore.FLUID,
}
FLUID_COLUMNS = tuple(column.name for group in _FLUID.values() for column in group)
_OWNER = text("component_id", "The component", required=True)

COMPONENTS = Table(
    "components",
    "One row for each pressure component.",
    {
        "Identity": (*equipment.IDENTITY, *SERVICE_STATUS),
        "Material": equipment.MATERIAL,
        "Design": equipment.DESIGN,
        "Fabrication": equipment.FABRICATION,
        "Thinning": equipment.THINNING,
        "Cladding and liner": equipment.LINING,
        "External": equipment.EXTERNAL,
        "Cracking and hydrogen attack": equipment.CRACKING,
        "Toughness": equipment.TOUGHNESS,
        "Piping fatigue": equipment.FATIGUE,
        "Buried parts": equipment.BURIED,
        "Tank bottoms": equipment.TANK_BOTTOM,
        "Assigned values": equipment.ASSIGNED,
        "Given consequence": equipment.CONSEQUENCE,
        "Release": consequence.RELEASE,
        "Costs": consequence.COSTS,
        "Tank spills": consequence.TANKS,
        "Fitness for service": FITNESS_COLUMNS,
        "Statutory examinations": LEGAL,
        "DNV-RP-G101": offshore.EQUIPMENT,
        **_FLUID,
    },
)

PROCESS = Table(
    "process",
    "Conditions by component or by loop. For each column the latest value applies; a "
    "component's own row wins over its loop's, and either over `components`.",
    {
        "Identity": (
            text("component_id", "The component", required=True, unless=("loop_id",)),
            text("loop_id", "The corrosion loop, on a row that names no component"),
            Column(
                "date", "time", "Date or time of the sample", if_blank="older than any dated row"
            ),
        ),
        **_FLUID,
    },
)

INSPECTIONS = Table(
    "inspections",
    "One row for each inspection of one mechanism.",
    {
        "Inspection": (
            _OWNER,
            day("date", "Date of the inspection", required=True),
            choice(
                "mechanism",
                "Damage mechanism that the inspection looked for",
                words.MECHANISM_NAMES,
                required=True,
            ),
            choice(
                "effectiveness",
                "Effectiveness grade, from A (highly effective) to E (ineffective)",
                words.GRADES,
                required=True,
                unless=("coverage_pct",),
            ),
            choice(
                "cracks",
                "Cracks that the inspection found",
                "none repaired unrepaired",
                if_blank="none, but it clears no earlier cracks",
            ),
            number(
                "external_loss_mm",
                "Deepest wall loss that was found on the outside",
                "mm",
                high=1000,
            ),
            present(
                "repaired", "All external loss that was recorded before this date has been repaired"
            ),
            present("coating_failed", "The external coating had failed"),
            number(
                "coverage_pct",
                "Share that was examined. With `technique`, it fills in a blank grade",
                "%",
            ),
            present(
                "insulation_removed", "The insulation was removed, and not radiographed through"
            ),
            text(
                "technique",
                "Inspection technique, such as UT_SPOT, UT_SCAN, VT, WFMT or RT_PROFILE",
            ),
            choice(
                "access",
                "Access for the inspection. Intrusive means from inside, or with the insulation "
                "off",
                words.ACCESSES,
                if_blank="from outside, if the technique allows",
                forgiving=True,
            ),
            choice(
                "coverage_of",
                "For CUI, what `coverage_pct` is a share of: the whole surface, or its suspect "
                "areas",
                "surface suspect",
                if_blank="suspect with a technique, else surface",
            ),
        )
    },
)

READINGS = Table(
    "readings",
    "One row for each thickness reading.",
    {
        "Reading": (
            _OWNER,
            text("cml_id", "Condition monitoring location (CML)", if_blank="one CML"),
            day("date", "Date of the reading", required=True),
            number("thickness_mm", "Measured wall thickness", "mm", above=0, required=True),
            choice(
                "reading_status",
                "Status of the reading. An inactive reading is not used",
                "active inactive",
                default="active",
            ),
            choice(
                "reading_kind",
                "Kind of reading. A nominal thickness is not used. A baseline is the first "
                "reading of new metal",
                "actual nominal baseline",
                default="actual",
            ),
        )
    },
)

PLANT_TABLES = {table.name: table for table in (COMPONENTS, PROCESS, INSPECTIONS, READINGS)}
TABLES = PLANT_TABLES | SPECIAL_TABLES | RECORD_TABLES | {STREAMS.name: STREAMS} | AREA_TABLES
LINKED_RECORDS = RECORD_TABLES | AREA_TABLES  # the tables of `Inputs.records`


@dataclass(frozen=True)
class Inputs:
    """Typed rows that have passed the rules. A frame holds only the columns that it was given."""

    components: pl.DataFrame
    process: pl.DataFrame
    inspections: pl.DataFrame
    readings: pl.DataFrame
    special: dict[str, pl.DataFrame] = field(default_factory=dict)  # the `SPECIAL_TABLES` given
    records: dict[str, pl.DataFrame] = field(default_factory=dict)  # the `LINKED_RECORDS` given
    neighbours: "Inputs | None" = None  # of a batch: the other components of its loops
    streams: pl.DataFrame | None = None  # whole, in every batch

    @staticmethod
    def of(tables: dict[str, pl.DataFrame]) -> "Inputs":
        """Return the inputs from frames by table name. An empty optional table is left out."""
        components, process, inspections, readings = (tables[name] for name in PLANT_TABLES)
        special = {n: rows for n, rows in tables.items() if n in SPECIAL_TABLES and rows.height}
        records = {n: rows for n, rows in tables.items() if n in LINKED_RECORDS and rows.height}
        streams = tables.get(STREAMS.name, pl.DataFrame())
        return Inputs(
            components,
            process,
            inspections,
            readings,
            special,
            records,
            streams=streams if streams.height else None,
        )

    def everything(self) -> dict[str, pl.DataFrame]:
        """Return every table that was given, by name."""
        return self.frames() | self.special | self.records | self._streams()

    def keyed(self) -> dict[str, pl.LazyFrame]:
        """Return the linked tables from which a batch is cut."""
        tables = self.frames() | self.records | self._streams()
        return {name: rows.lazy() for name, rows in tables.items()}

    def _streams(self) -> dict[str, pl.DataFrame]:
        return {} if self.streams is None else {STREAMS.name: self.streams}

    def frames(self) -> dict[str, pl.DataFrame]:
        """Return the four `PLANT_TABLES`, by name."""
        return {name: getattr(self, name) for name in PLANT_TABLES}


def complete(table: Table, frame: pl.DataFrame) -> pl.DataFrame:
    """Add the table's other columns as blanks, and give every column its type."""
    present = {column.name: column for column in frame}
    changes = []
    for name, column in table.columns.items():
        if name not in present:
            changes.append(_blank_column(table.name, name))
        elif present[name].dtype != column.dtype:
            changes.append(pl.col(name).cast(column.dtype))
    return frame.with_columns(changes)


@cache
def _blank_column(table: str, name: str) -> pl.Expr:
    return pl.lit(None, TABLES[table].columns[name].dtype).alias(name)
