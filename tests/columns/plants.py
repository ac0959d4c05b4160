"""Small plants, and a way to assess hundreds of them in a few calls.

A name that ends in "#" belongs to one plant alone: the plant's number is added to it for the
call, and taken off again in the results. The names of materials and segments must be such names.
Rows with no id belong to COMPONENT, DEVICE, BUNDLE or STREAM.
"""

import re
from collections import defaultdict
from dataclasses import dataclass, field, fields, replace
from datetime import timedelta

from rbi_calc import Options, assess
from rbi_calc.inputs.tables import TABLES
from support.calc import AS_OF, ago, frame

COMPONENT = "component#"
DEVICE = "device#"
BUNDLE = "bundle#"
STREAM = "stream#"
OTHER = "other#"

_USUAL_OWNERS = {
    "component_id": COMPONENT,
    "device_id": DEVICE,
    "bundle_id": BUNDLE,
    "stream_id": STREAM,
}
_NUMBER = re.compile(r"#(\d+)")


def ahead(years):
    """Return the day that is so many years after the assessment date."""
    return AS_OF + timedelta(days=round(years * 365.25))


@dataclass(frozen=True)
class Plant:
    """The rows of each input table, and how to assess them. Each method returns a copy."""

    tables: dict = field(default_factory=dict)
    options: Options = field(default_factory=Options)
    outlook: bool = False

    def changed(self, table, place=0, /, **cells):
        """Set some cells in one row of a table. None is a blank."""
        rows = list(self.tables[table])
        rows[place] = rows[place] | cells
        return replace(self, tables=self.tables | {table: rows})

    def having(self, **cells):
        """Set some cells of the first component."""
        return self.changed("components", **cells)

    def plus(self, table, /, **cells):
        """Add a row to a table."""
        rows = [*self.tables.get(table, []), cells]
        return replace(self, tables=self.tables | {table: rows})

    def twinned(self, register="components", /, **cells):
        """Add a copy of the first item of a register, with the id OTHER."""
        twin = self.tables[register][0] | {TABLES[register].owner: OTHER} | cells
        return self.plus(register, **twin)

    def under(self, **options):
        """Set some fields of `Options`."""
        return replace(self, options=replace(self.options, **options))

    def planned(self):
        """Ask also for the CML lives, fitness for service and the schedule."""
        return replace(self, outlook=True)


def assess_side_by_side(plants):
    """Return a function that gives the result rows of any of these plants, by table.

    Plants with the same options share one call of `assess`, which costs the same at any size.
    """
    calls = defaultdict(dict)
    for plant in plants:
        calls[_settings(plant)][_own_part(plant)] = plant
    results = {}
    for settings, distinct in calls.items():
        shares = _assess_together(list(distinct.values()))
        for own_part, share in zip(distinct, shares, strict=True):
            results[settings, own_part] = share
    return lambda plant: results[_settings(plant), _own_part(plant)]


def _settings(plant):
    return repr(_with_entries(plant.options, materials={}, segments={})), plant.outlook


def _with_entries(options, materials, segments):
    return replace(options, materials=materials, dnv=replace(options.dnv, segments=segments))


def _own_part(plant):
    return repr((plant.tables, plant.options.materials, plant.options.dnv.segments))


def _assess_together(plants):
    tables = defaultdict(list)
    materials = {}
    segments = {}
    for number, plant in enumerate(plants):
        materials |= {f"{name}{number}": own for name, own in plant.options.materials.items()}
        segments |= {f"{name}{number}": own for name, own in plant.options.dnv.segments.items()}
        for name, rows in plant.tables.items():
            owner = TABLES[name].owner
            usual = {owner: _USUAL_OWNERS[owner]}
            tables[name] += [_numbered(usual | row, number) for row in rows]
    frames = {name: frame(rows) for name, rows in tables.items()}
    options = _with_entries(plants[0].options, materials, segments)
    result = assess(**frames, as_of=AS_OF, options=options, outlook=plants[0].outlook)
    return _shared_out(result, len(plants))


def _shared_out(result, count):
    """Return the rows of each plant, by table. A row is the plant's whose number is in it."""
    shares = [defaultdict(list) for _ in range(count)]
    for table in fields(result):
        for row in getattr(result, table.name).iter_rows(named=True):
            texts = {name: cell for name, cell in row.items() if isinstance(cell, str)}
            if owner := _NUMBER.search(" ".join(texts.values())):
                plain = {name: text.replace(owner[0], "#") for name, text in texts.items()}
                shares[int(owner[1])][table.name].append(row | plain)
    return shares


def _numbered(row, number):
    names = [name for name, cell in row.items() if isinstance(cell, str) and cell.endswith("#")]
    return row | {name: f"{row[name]}{number}" for name in names}


# It has lost 2 of its 10 mm, and has no mechanism but thinning.
PIPE = Plant().plus(
    "components",
    component_type="PIPE-8",
    material="carbon_steel",
    service_start_date=ago(20),
    thickness_mm=10.0,
    inside_diameter_mm=200.0,
    design_pressure_mpa=5.0,
    yield_strength_mpa=240.0,
    tensile_strength_mpa=415.0,
    joint_efficiency=1.0,
    corrosion_rate_mm_y=0.1,
    operating_temperature_c=50.0,
    driver="none",
)
# By ASME VIII-1 it needs 12.887 mm.
DRUM = PIPE.having(
    component_type="DRUM",
    thickness_mm=30.0,
    inside_diameter_mm=2000.0,
    design_pressure_mpa=1.5,
    allowable_stress_mpa=138.0,
    joint_efficiency=0.85,
)
TANK_BOTTOM = PIPE.having(
    component_type="TANKBOTTOM",
    thickness_mm=6.35,
    inside_diameter_mm=30_000.0,
    design_pressure_mpa=None,
    liquid_height_m=12.0,
    operating_temperature_c=20.0,
)
STAINLESS_PIPE = PIPE.having(material="ss304")
BARE_PIPE = PIPE.having(driver="severe")
INSULATED_PIPE = BARE_PIPE.having(insulated=True)
SOUR_PIPE = PIPE.having(water_present=True, h2s_ppm=500.0, ph=6.0)
# Its one CML thins at 0.2 mm/y.
MEASURED_PIPE = PIPE.plus("readings", cml_id="A", date=ago(4), thickness_mm=9.4).plus(
    "readings", cml_id="A", date=AS_OF, thickness_mm=8.6
)
