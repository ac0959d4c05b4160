"""From a stream's composition to its Level 1 fluid and properties (Part 3, Annex 3.A).

The thresholds are rbi's own: see "A stream by its composition" in docs/method/consequence.md.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import polars as pl

from rbi_calc import findings
from rbi_calc.findings import ROW, SOURCE, Finding, Record
from rbi_calc.findings.catalogue import streams as stream_findings
from rbi_calc.inputs.linking import REJECTED
from rbi_calc.inputs.stream_table import STREAMS
from rbi_calc.inputs.tables import complete
from rbi_calc.lookup.tables import mapping
from rbi_calc.plant.fluids.chemicals import Chemical, find_chemical

PROPERTIES = ("molar_mass_kg_kmol", "liquid_density_kg_m3", "autoignition_temperature_c")
STREAM_TOXICS = pl.List(pl.Struct({"toxic": pl.String(), "pct": pl.Float64()}))
RESOLVED = pl.Schema(
    {
        "stream_id": pl.String(),
        "representative_fluid": pl.String(),
        "fluid_basis": pl.String(),
        "boiling_point_c": pl.Float64(),
        "molar_mass_kg_kmol": pl.Float64(),
        "liquid_density_kg_m3": pl.Float64(),
        "autoignition_temperature_c": pl.Float64(),
        "flammable_pct": pl.Float64(),
        "stream_toxics": STREAM_TOXICS,
    }
)
# The cells of a row that win over the built-in chemical's values
_OVERRIDES = (*PROPERTIES, "boiling_point_c", "burns")
# The lowest boiling point in C at which each paraffin stands for a stream
_PARAFFINS = {
    "c1_c2": -273.15,
    "c3_c4": -73.0,
    "c5": 36.0,
    "c6_c8": 99.0,
    "c9_c12": 184.0,
    "c13_c16": 261.0,
    "c17_c25": 344.0,
    "c25_plus": 527.0,
}
_HALF = 0.5
# Shares of the stream's mass
_LEAST_SHARE = 0.01  # for a stream to burn, or for a constituent to give its fluid
_UNMODELLED_SHARE = 0.001  # for a toxic that Level 1 lacks to be reported
# Shares of the moles that burn
_LISTED_SHARE = 0.9  # for one Level 1 fluid to stand for the stream
_BOILING_RANGE_SHARE = 0.05  # for a constituent to count towards the boiling range
_WIDE_BOILING_C = 150
# The shares should add up to between these.
_LEAST_TOTAL_PCT = 90
_MOST_TOTAL_PCT = 101
_ROUNDING = 1e-9


@dataclass(frozen=True)
class _Entry:
    """One row of the table `streams`. `properties` is its chemical, with the row's own cells."""

    stream_id: str
    chemical: str
    properties: Chemical
    is_built_in: bool = True
    mol_pct: float | None = None
    mass_pct: float | None = None
    is_rejected: bool = False
    source: str | None = None
    row: int | None = None

    def finding(self, entry: Finding, **words: Any) -> Record:
        """Return the finding, located at this row."""
        return entry.record(
            table=STREAMS.name,
            source=self.source,
            row=self.row,
            column="stream_id",
            value=self.stream_id,
            mechanism="consequence",
            **words,
        )


@dataclass(frozen=True)
class _Constituent:
    """A part of a stream, with every property that the calculation needs."""

    entry: _Entry
    molar_mass_kg_kmol: float
    liquid_density_kg_m3: float
    mole_fraction: float
    mass_fraction: float


@dataclass(frozen=True)
class _Fuel:
    """A constituent that burns."""

    fluid: str | None
    boiling_point_c: float
    autoignition_temperature_c: float
    mole_fraction: float  # of the stream; of the fuels alone after `_without_inerts`
    mass_fraction: float


@dataclass(frozen=True)
class _Resolved:
    """One row of `RESOLVED`. A stream that cannot be computed has only its id."""

    stream_id: str
    representative_fluid: str | None = None
    fluid_basis: str | None = None
    boiling_point_c: float | None = None
    molar_mass_kg_kmol: float | None = None
    liquid_density_kg_m3: float | None = None
    autoignition_temperature_c: float | None = None
    flammable_pct: float | None = None
    stream_toxics: list[dict[str, Any]] | None = None


class _NotComputed(Exception):
    """The stream has no fluid, for the reason that `finding` gives."""

    def __init__(self, finding: Record) -> None:
        self.finding = finding


def resolve_streams(
    given: pl.DataFrame | None, wanted: Iterable[str]
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return `RESOLVED` for those of the wanted streams that are known, and the findings.

    One with no rows, whose id names a built-in chemical, is that pure chemical. One that cannot be
    computed has no fluid.
    """
    names = sorted(set(wanted))
    entries_of = _entries(given, names)
    resolved = []
    found: list[Record] = []
    for name in names:
        entries = entries_of.get(name) or _as_pure_chemical(name)
        if not entries:
            continue
        try:
            resolved.append(_resolved(entries, found))
        except _NotComputed as problem:
            found.append(problem.finding)
            resolved.append(_Resolved(name))
    return pl.DataFrame([vars(stream) for stream in resolved], RESOLVED), findings.of_records(found)


def _entries(given: pl.DataFrame | None, names: list[str]) -> dict[str, list[_Entry]]:
    """Return the rows of each of the named streams."""
    if given is None:
        return {}
    rows = complete(STREAMS, given).filter(pl.col("stream_id").is_in(names))
    entries = defaultdict(list)
    for row in rows.iter_rows(named=True):
        is_rejected = bool(row.get(REJECTED))
        built_in = None if is_rejected else find_chemical(row["chemical"])
        own_cells = {name: row[name] for name in _OVERRIDES if row[name] is not None}
        entry = _Entry(
            stream_id=row["stream_id"],
            chemical=row["chemical"],
            properties=replace(built_in or Chemical(), **own_cells),
            is_built_in=built_in is not None,
            mol_pct=row["mol_pct"],
            mass_pct=row["mass_pct"],
            is_rejected=is_rejected,
            source=row.get(SOURCE),
            row=row.get(ROW),
        )
        entries[entry.stream_id].append(entry)
    return entries


def _as_pure_chemical(name: str) -> list[_Entry]:
    chemical = find_chemical(name)
    return [_Entry(name, name, chemical, mol_pct=100)] if chemical else []


def _resolved(entries: list[_Entry], found: list[Record]) -> _Resolved:
    """Return one stream's fluid and properties. Its findings are appended to `found`."""
    first = entries[0]  # a finding on the whole stream points at this row
    parts, fuels = _composition(entries, found)
    flammable = sum(fuel.mass_fraction for fuel in fuels)
    volume_m3_kg = sum(part.mass_fraction / part.liquid_density_kg_m3 for part in parts)
    stream = _Resolved(
        first.stream_id,
        molar_mass_kg_kmol=sum(part.mole_fraction * part.molar_mass_kg_kmol for part in parts),
        liquid_density_kg_m3=1 / volume_m3_kg,
        flammable_pct=100 * flammable,
        stream_toxics=_toxics(parts, found),
    )
    if flammable < _LEAST_SHARE - _ROUNDING:
        return replace(stream, representative_fluid=_unburning_fluid(parts), fluid_basis="listed")
    if flammable < _HALF:
        found.append(first.finding(stream_findings.FIRE_OVERSTATED, share=flammable))

    # Eq. 3.A.1, without water and inerts (3.A.3.1.2.3)
    fuels = _without_inerts(fuels)
    boiling_point_c = sum(fuel.mole_fraction * fuel.boiling_point_c for fuel in fuels)
    autoignition_c = sum(fuel.mole_fraction * fuel.autoignition_temperature_c for fuel in fuels)
    range_c = _boiling_range_c(fuels)
    if range_c > _WIDE_BOILING_C:
        found.append(first.finding(stream_findings.WIDE_BOILING_RANGE, degrees=range_c))
    fluid, basis = _burning_fluid(fuels, boiling_point_c, first, found)
    return replace(
        stream,
        representative_fluid=fluid,
        fluid_basis=basis,
        boiling_point_c=boiling_point_c,
        autoignition_temperature_c=autoignition_c,
    )


def _composition(
    entries: list[_Entry], found: list[Record]
) -> tuple[list[_Constituent], list[_Fuel]]:
    """Return all the constituents with their fractions, and those among them that burn."""
    molar_masses, boiling_points = _required_properties(entries)
    moles = _moles(entries, molar_masses, found)
    masses = [amount * molar_mass for amount, molar_mass in zip(moles, molar_masses, strict=True)]
    parts = []
    fuels = []
    for place, entry in enumerate(entries):
        boiling_point_c = boiling_points[place]
        mole_fraction = moles[place] / sum(moles)
        mass_fraction = masses[place] / sum(masses)
        density = _own_or_like(entry, "liquid_density_kg_m3", boiling_point_c, found)
        parts.append(
            _Constituent(entry, molar_masses[place], density, mole_fraction, mass_fraction)
        )
        if not entry.properties.burns:
            continue
        ignites_c = _own_or_like(entry, "autoignition_temperature_c", boiling_point_c, found)
        if mole_fraction > 0:
            fluid = entry.properties.fluid
            fuels.append(_Fuel(fluid, boiling_point_c, ignites_c, mole_fraction, mass_fraction))
    return parts, fuels


def _required_properties(entries: list[_Entry]) -> tuple[list[float], list[float]]:
    """Return the molar mass and the boiling point of each row. Nothing can stand in for these."""
    molar_masses = []
    boiling_points = []
    for entry in entries:
        if entry.is_rejected:
            raise _NotComputed(entry.finding(stream_findings.ROW_SET_ASIDE))
        known = entry.properties
        if known.molar_mass_kg_kmol is None or known.boiling_point_c is None:
            unknown = entry.finding(stream_findings.UNKNOWN_CHEMICAL, chemical=entry.chemical)
            raise _NotComputed(unknown)
        molar_masses.append(known.molar_mass_kg_kmol)
        boiling_points.append(known.boiling_point_c)
    return molar_masses, boiling_points


def _moles(entries: list[_Entry], molar_masses: list[float], found: list[Record]) -> list[float]:
    """Return numbers that are in proportion to the moles of each row."""
    first = entries[0]
    mol_pcts = [entry.mol_pct for entry in entries if entry.mol_pct is not None]
    mass_pcts = [entry.mass_pct for entry in entries if entry.mass_pct is not None]
    if len(mol_pcts) == len(entries):
        total_pct = sum(mol_pcts)
        moles = mol_pcts
    elif len(mass_pcts) == len(entries):
        total_pct = sum(mass_pcts)
        moles = [pct / molar_mass for pct, molar_mass in zip(mass_pcts, molar_masses, strict=True)]
    else:
        raise _NotComputed(first.finding(stream_findings.MIXED_SHARES))
    if total_pct <= 0:
        raise _NotComputed(first.finding(stream_findings.NO_SHARES))
    if not _LEAST_TOTAL_PCT - _ROUNDING <= total_pct <= _MOST_TOTAL_PCT + _ROUNDING:
        found.append(first.finding(stream_findings.SHARES_SCALED, total=total_pct))
    return moles


def _own_or_like(entry: _Entry, name: str, boiling_point_c: float, found: list[Record]) -> float:
    """Return a property of the row; if it is blank, that of a like fluid, with a finding."""
    own: float | None = getattr(entry.properties, name)
    if own is not None:
        return own
    paraffin = _paraffin(boiling_point_c)
    like = entry.properties.fluid or paraffin
    assumed = stream_findings.PROPERTY_ASSUMED
    found.append(entry.finding(assumed, property=name, chemical=entry.chemical, fluid=like))
    values = mapping("part3/fluids", name)
    return float(values[like] or values[paraffin])


def _paraffin(boiling_point_c: float) -> str:
    """Return the heaviest paraffin that boils at or under this temperature.

    A heavier one would not be cautious (3.A.3.1.2).
    """
    lighter = [name for name, least in _PARAFFINS.items() if least <= boiling_point_c + _ROUNDING]
    return lighter[-1]


def _without_inerts(fuels: list[_Fuel]) -> list[_Fuel]:
    """Return the fuels with their mole fractions scaled to add up to 1."""
    total = sum(fuel.mole_fraction for fuel in fuels)
    return [replace(fuel, mole_fraction=fuel.mole_fraction / total) for fuel in fuels]


def _boiling_range_c(fuels: list[_Fuel]) -> float:
    least_share = _BOILING_RANGE_SHARE - _ROUNDING
    points = [fuel.boiling_point_c for fuel in fuels if fuel.mole_fraction >= least_share]
    return max(points) - min(points) if points else 0.0


def _burning_fluid(
    fuels: list[_Fuel], boiling_point_c: float, first: _Entry, found: list[Record]
) -> tuple[str, str]:
    """Return the fluid of a stream that burns, and the basis of that choice."""
    shares: dict[str | None, float] = defaultdict(float)
    for fuel in fuels:
        shares[fuel.fluid] += fuel.mole_fraction
    for fluid, share in shares.items():
        if fluid and share >= _LISTED_SHARE - _ROUNDING:
            return fluid, "listed"
    if shares.get("h2", 0) > _HALF + _ROUNDING:
        return "h2", "hydrogen"
    unlike = [share for fluid, share in shares.items() if fluid not in _PARAFFINS and fluid != "h2"]
    if sum(unlike) > _HALF:
        found.append(first.finding(stream_findings.TAKEN_AS_PARAFFIN))
    return _paraffin(boiling_point_c), "boiling_point"


def _unburning_fluid(parts: list[_Constituent]) -> str:
    """Return the fluid of the largest part that is not water; else water, if that is half."""
    shares: dict[str, float] = defaultdict(float)
    for part in parts:
        chemical = part.entry.properties
        if chemical.fluid and not chemical.burns:
            shares[chemical.fluid] += part.mass_fraction
    for fluid in sorted(shares, key=lambda fluid: shares[fluid], reverse=True):
        if fluid != "water" and shares[fluid] >= _LEAST_SHARE - _ROUNDING:
            return fluid
    if shares["water"] >= _HALF - _ROUNDING:
        return "water"
    raise _NotComputed(parts[0].entry.finding(stream_findings.NO_LEVEL_1_FLUID))


def _toxics(parts: list[_Constituent], found: list[Record]) -> list[dict[str, Any]]:
    """Return `STREAM_TOXICS`: each toxic that Level 1 models, with its percent by mass."""
    pcts: dict[str, float] = defaultdict(float)
    left_out = []
    for part in parts:
        chemical = part.entry.properties
        may_be_toxic = not part.entry.is_built_in and not chemical.burns
        if chemical.toxic == "unmodelled" or may_be_toxic:
            if part.mass_fraction > _UNMODELLED_SHARE:
                left_out.append(part.entry.chemical)
        elif chemical.toxic:
            pcts[chemical.toxic] += 100 * part.mass_fraction
    if left_out:
        names = ", ".join(left_out)
        found.append(parts[0].entry.finding(stream_findings.TOXIC_NOT_MODELLED, chemicals=names))
    if left_out and not pcts:
        # A blank toxic marks an area that is not known, as against one of 0.
        return [{"toxic": None, "pct": None}]
    return [{"toxic": toxic, "pct": pct} for toxic, pct in sorted(pcts.items())]
