"""Which column a header means, and in what unit."""

import re
from dataclasses import dataclass
from functools import cache

from rbi_calc.inputs.column import Column
from rbi_calc.inputs.tables import TABLES
from rbi_schemas.spelling.units import Conversion, conversions, key, unit_key

# Other names for a column, without its unit. Where a file has several, the earliest wins.
_SYNONYMS = {
    "component_id": "component number, component no, comp id, component, component tag, component name, MI_RBICOMPO_COMPO_C, tag, tag number, tag no, line number, line no, id",
    "equipment_id": "equipment number, equipmnent number, equipment no, equipment, equipment tag, asset id, asset, assetnum, MI_EQUIP000_EQUIP_ID_C",
    "unit": "process unit, plant unit, unit id, unit name",
    "loop_id": "loop, corrosion loop, corrosion loop id, circuit, circuit id, corrosion circuit",
    "description": "component description, desc",
    "component_type": "api component type, api type, MI_RBICOMPO_COMPO_TYPE_C, type",
    "geometry": "shape, geometry type, component shape",
    "service_start_date": "component date in service, date in service, in service date, service date, service start, start date, installation date, install date, date installed, commission date, commissioning date, year built",
    "material": "material of construction, base material",
    "material_spec": "material specification, specification",
    "yield_strength_mpa": "yield, yield stress, ys, smys",
    "tensile_strength_mpa": "tensile, ultimate tensile strength, uts, ts, smts",
    "inside_diameter_mm": "inner diameter, internal diameter, id, diameter",
    "outside_diameter_mm": "outer diameter, external diameter, od",
    "nps": "nominal pipe size, nominal size, pipe size, sortable size, size",
    "schedule": "pipe schedule, sch",
    "allowable_stress_mpa": "allowable stress at assessment temperature",
    "joint_efficiency": "weld joint efficiency, weld efficiency, je",
    "t_min_mm": "specified tmin, minimum required thickness, required thickness, renewal thickness",
    "t_structural_mm": "structural thickness, minimum structural thickness",
    "corrosion_allowance_mm": "ca",
    "pwht": "post weld heat treatment, stress relieved",
    "hardness_hb": "brinell hardness, maximum brinell hardness, maximum brinnell hardness of weld, weld hardness",
    "heat_traced": "traced, heat tracing",
    "steamed_out": "steam out",
    "corrosion_rate_mm_y": "assigned corrosion rate, internal corrosion rate, current corrosion rate, exp internal cr, cr",
    "rate_confidence": "data confidence, level of confidence in corrosion rate sources",
    "monitoring": "online monitoring",
    "injection_point": "chemical injection",
    "deadleg": "contain deadlegs, deadlegs",
    "deadleg_inspected": "highly effective inspection for deadlegs",
    "cladding_thickness_mm": "furnished cladding thickness",
    "cladding_rate_mm_y": "cladding corrosion rate",
    "driver": "external environment, climate, external driver",
    "insulation_type": "external insulation type",
    "complexity": "complexity of protrusions",
    "interface": "interface at soil or water",
    "coating_quality": "external coating quality, coating",
    "coating_date": "external coating installation date, coating installation date",
    "external_rate_mm_y": "external corrosion rate, exp external cr",
    "operating_temperature_c": "normal operating temperature, process temperature, temperature",
    "max_temperature_c": "maximum operating temperature",
    "operating_pressure_mpa": "maximum operating pressure, normal operating pressure",
    "velocity_m_s": "flow velocity, fluid velocity",
    "ph": "ph of water",
    "h2s_ppm": "h2s content in water, h2s in water",
    "chloride_ppm": "chloride ion, chlorides",
    "carbonate_ppm": "co3 concentration in water, co3",
    "caustic_pct": "naoh concentration, naoh, caustic concentration",
    "sulfur_pct": "sulphur, sulfur content",
    "tan_mg_koh_g": "total acid number",
    "mechanism": "damage mechanism, damage mechanisms, degradation mechanism",
    "effectiveness": "inspection effectiveness, effectiveness category, grade",
    "cracks": "cracks found, presence of cracks",
    "coverage_pct": "inspection coverage, inspection method technique 1 coverage",
    "cml_id": "cml, cml number, cml no, tml id, tml, tml number, tml no, measuring point, measurement point",
    "reading_status": "measurement status indicator, status, quality",
    "reading_kind": "measurement type, method",
}
_BY_TABLE = {
    "components": {
        "thickness_mm": "furnished thickness, nominal thickness, furnished base material thickness, original thickness, wall thickness, nominal wall thickness, rep thickness, wall"
    },
    "process": {"date": "timestamp, time, datetime, sample date, sample time"},
    "inspections": {"date": "inspection date, date of inspection, date inspected"},
    "readings": {
        "date": "reading date, measurement date, inspection date, date measured, last measured date, survey date",
        "thickness_mm": "t actual, t act, actual thickness, measured thickness, current thickness, thickness reading, reading, measurement, last measured, wall thickness, wall",
    },
}
_ABBREVIATIONS = {
    "temp": "temperature",
    "press": "pressure",
    "pres": "pressure",
    "des": "design",
    "op": "operating",
    "oper": "operating",
    "thk": "thickness",
    "thick": "thickness",
    "dia": "diameter",
    "diam": "diameter",
    "max": "maximum",
    "min": "minimum",
    "nom": "nominal",
    "norm": "normal",
    "orig": "original",
    "corr": "corrosion",
    "insp": "inspection",
    "req": "required",
    "eff": "efficiency",
}
_BRACKETED = re.compile(r"[(\[{]([^()\[\]{}]*(?:\([^()]*\))?)[)\]}]")
_RANGE = re.compile(r"[\d.]+\s*(-|–|to)\s*[\d.]+")
_REMARKS = (
    *("", "pct", "optional", "mandatory", "text", "number", "fraction", "local", "iso", "serial"),
    *("ut", "api", "api581", "astm", "asme", "code", "usd", "eur", "gbp", "nok"),
)
_UNITS_IMPLIED = (("nps", "in"), ("nps", "inch"), ("nps", "inches"))
_LONGEST_HEADER = 200


@dataclass(frozen=True)
class Meaning:
    column: Column
    conversion: Conversion | None  # None for a quantity whose header has no unit that we know
    rank: int = 0  # 0 for the column's own name, higher for its synonyms
    unit: str = ""  # as the header has it


def _words(text: str) -> list[str]:
    spaced = (
        re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text).replace("%", " pct ").replace('"', " in ")
    )
    words = (key(word) for word in re.split(r"[\s_./\\,:;()\[\]{}*#·-]+", spaced))
    return [word for word in words if word and word != "per"]


def _spellings(words: list[str]) -> tuple[str, str]:
    return "".join(words), "".join(_ABBREVIATIONS.get(word, word) for word in words)


@cache
def _names(table: str) -> dict[str, list[tuple[Column, int]]]:
    names: dict[str, list[tuple[Column, int]]] = {}
    synonyms = _SYNONYMS | _BY_TABLE[table]
    for column in TABLES[table].columns.values():
        others = synonyms[column.name].split(", ") if column.name in synonyms else []
        for rank, name in enumerate([column.stem, *others]):
            for spelling in set(_spellings(_words(name))):
                names.setdefault(spelling, []).append((column, rank))
    return {
        spelling: sorted(found, key=lambda pair: bool(pair[0].unit))
        for spelling, found in names.items()
    }


def _named(table: str, words: list[str]) -> list[tuple[Column, int]]:
    plain, expanded = _spellings(words)
    return _names(table).get(plain) or _names(table).get(expanded, [])


@cache
def meaning(table: str, header: str) -> Meaning | None:
    """None where the header names no column of the table."""
    if len(header) > _LONGEST_HEADER:
        return None
    return _with_unit(table, header) or _without_unit(table, header)


def _with_unit(table: str, header: str) -> Meaning | None:
    words = _words(header)
    # The longest name wins, so that `h2s_mol_pct` is not `h2s` in mol %.
    for cut in range(len(words) - 1, 0, -1):
        unit = "".join(words[cut:])
        for column, rank in _named(table, words[:cut]):
            if conversion := conversions(column).get(unit):
                return Meaning(column, conversion, rank, " ".join(words[cut:]))
    run_together = "".join(words)
    for cut in range(len(run_together) - 1, 0, -1):
        for column, rank in _names(table).get(run_together[:cut], []):
            if rank == 0 and (conversion := conversions(column).get(run_together[cut:])):
                return Meaning(column, conversion, rank, run_together[cut:])
    return None


def _without_unit(table: str, header: str) -> Meaning | None:
    """A column that has no unit; or a quantity, with its unit in any one bracket or in none."""
    notes = _BRACKETED.findall(header)
    if whole := _named(table, _words(header)):
        column, rank = whole[0]
        return _bare(column, rank, header)
    outside = _BRACKETED.sub(" ", header)
    found = _named(table, _words(outside))
    if not found:
        others = _BRACKETED.sub(" ", header, count=1)
        inner = _with_unit(table, others) if notes else None
        found = [(inner.column, inner.rank)] if inner else []
        notes, outside = ([notes[0], inner.unit], others) if inner else ([], outside)
    for column, rank in found:
        for note in notes:
            if conversion := conversions(column).get(unit_key(note)):
                rest = [n for n in notes if n is not note and not _is_remark(table, column, n)]
                if rest:
                    return _qualified(table, column, " ".join(rest), outside, note)
                return Meaning(column, conversion, rank, note)
    if not found:
        return None
    column, rank = found[0]
    if column.unit:
        # An unknown unit is refused later. Under a mere synonym, one of another kind is a sign of
        # another quantity: `Ca (ppm)` is no corrosion allowance.
        stated = [note for note in notes if "/" in note or not _is_remark(table, column, note)]
        if rank and any(map(_is_unit, stated)):
            return None
        return _qualified(table, column, " ".join(stated), outside, "") or Meaning(
            column, None, rank, " ".join(stated)
        )
    return _bare(column, rank, header) if all(_is_remark(table, column, n) for n in notes) else None


def _bare(column: Column, rank: int, header: str) -> Meaning:
    if column.kind == "number" and not column.unit and "%" in header:
        return Meaning(column, Conversion(0.01), rank, "%")
    return Meaning(column, None if column.unit else Conversion(), rank)


def _qualified(table: str, column: Column, words: str, name: str, unit: str) -> Meaning | None:
    """`Temperature (design)` is the design temperature, and `Diameter (OD)` the outside one."""
    for spelling in (f"{words} {name}", words) if words else ():
        found = meaning(table, f"{spelling} {unit}".strip()) or meaning(table, spelling)
        if found and found.column.unit == column.unit:
            return found
    return None


def _is_unit(text: str) -> bool:
    return any(unit_key(text) in conversions(c) for c in TABLES["components"].columns.values())


def _is_remark(table: str, column: Column, note: str) -> bool:
    """Says how to fill the column in, and so leaves what it means unchanged."""
    word = key(note)
    if word == "required":  # of these it names another quantity
        return column.name not in ("effectiveness", "thickness_mm")
    if word in _REMARKS or any(column == named for named, _ in _named(table, _words(note))):
        return True
    if column.kind in ("number", "integer"):
        return (column.name, unit_key(note)) in _UNITS_IMPLIED or bool(_RANGE.fullmatch(note))
    if column.kind in ("date", "time"):
        return bool(re.search(r"(?i)yy|\bdd?\W|\d|^(utc|gmt)", note))
    return _is_unit(note) or bool(re.search(r"[/,|]|\b(or|to)\b|^\w\s?[-–]\s?\w$|\d", note))
