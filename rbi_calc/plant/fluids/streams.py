"""From a stream's composition to its Level 1 fluid and properties (Part 3, Annex 3.A)."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import polars as pl

from rbi_calc import findings
from rbi_calc.findings import ROW, SOURCE, Severity
from rbi_calc.inputs.linking import REJECTED
from rbi_calc.inputs.stream_table import STREAMS
from rbi_calc.inputs.tables import complete
from rbi_calc.lookup.tables import mapping
from rbi_calc.plant.fluids.chemicals import find_chemical

Row = dict[str, Any]
PROPERTIES = ("molar_mass_kg_kmol", "liquid_density_kg_m3", "autoignition_temperature_c")
STREAM_TOXICS = pl.List(pl.Struct({"toxic": pl.String(), "pct": pl.Float64()}))
RESOLVED = pl.Schema(
    {
        **dict.fromkeys(("stream_id", "representative_fluid", "fluid_basis"), pl.String()),
        **dict.fromkeys(("boiling_point_c", *PROPERTIES, "flammable_pct"), pl.Float64()),
        "stream_toxics": STREAM_TOXICS,
    }
)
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
_LEAST_SHARE = 0.01  # by mass: for a stream to burn, or for a constituent to give its fluid
_LISTED_SHARE = 0.9
_UNMODELLED_SHARE = 0.001
_TELLING_SHARE = 0.05
_WIDE_BOILING_C = 150
_WHOLE_PCT = (90, 101)
_ROUNDING = 1e-9


class _NotComputed(Exception):
    """The reason, and the row that shows it."""


@dataclass
class _Stream:
    """Its rows gain `x` and `w`, their mole and mass fractions, and `y` among those that burn."""

    rows: list[Row]
    notes: list[Row] = field(default_factory=list)

    def note(self, severity: Severity, code: str, message: str, row: Row | None = None) -> None:
        row = row or self.rows[0]
        about = {"table": STREAMS.name, "source": row.get(SOURCE), "row": row.get(ROW)}
        named = {"column": "stream_id", "value": row["stream_id"], "mechanism": "consequence"}
        self.notes.append(about | named | {"severity": severity, "code": code, "message": message})

    @property
    def burning(self) -> list[Row]:
        return [row for row in self.rows if row["burns"] and row["x"] > 0]


def resolve_streams(
    given: pl.DataFrame | None, wanted: Iterable[str]
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return `RESOLVED` for those of the wanted streams that are known, and the findings.

    One with no rows, whose id names a built-in chemical, is that pure chemical. One that cannot be
    computed has no fluid.
    """
    names = sorted(set(wanted))
    rows = complete(
        STREAMS, pl.DataFrame(schema={"stream_id": pl.String}) if given is None else given
    )
    by_id = rows.filter(pl.col("stream_id").is_in(names)).rows_by_key(
        "stream_id", named=True, include_key=True
    )
    resolved = []
    notes = []
    for name in names:
        pure = dict.fromkeys(STREAMS.columns) | {
            "stream_id": name,
            "chemical": name,
            "mol_pct": 100,
        }
        if name not in by_id and not find_chemical(name):
            continue
        stream = _Stream(by_id.get(name, [pure]))
        try:
            resolved.append({"stream_id": name} | _resolved(stream))
        except _NotComputed as problem:
            reason, row = problem.args
            message = f"The consequence of this stream is not computed. {reason}"
            stream.note("warning", "stream_not_computed", message, row)
            resolved.append({"stream_id": name})
        notes += stream.notes
    return pl.DataFrame(resolved, RESOLVED), pl.DataFrame(notes, findings.SCHEMA)


def _resolved(stream: _Stream) -> Row:
    stream.rows = [_with_properties(row) for row in stream.rows]
    _add_fractions(stream)
    _fill_from_like_fluids(stream)
    rows = stream.rows
    flammable = sum(row["w"] for row in stream.burning)
    result = {
        "molar_mass_kg_kmol": sum(row["x"] * row["molar_mass_kg_kmol"] for row in rows),
        "liquid_density_kg_m3": 1 / sum(row["w"] / row["liquid_density_kg_m3"] for row in rows),
        "flammable_pct": 100 * flammable,
        "stream_toxics": _toxics(stream),
    }
    if flammable < _LEAST_SHARE - _ROUNDING:
        return result | {"representative_fluid": _unburning_fluid(rows), "fluid_basis": "listed"}
    if flammable < 0.5:
        message = (
            f"Only {flammable:.0%} of this stream burns, but all of it is taken to. Its fire areas "
            "are overstated."
        )
        stream.note("warning", "fire_overstated", message)
    # Eq. 3.A.1, without water and inerts (3.A.3.1.2.3)
    means = {
        name: sum(row["y"] * row[name] for row in stream.burning)
        for name in ("boiling_point_c", "autoignition_temperature_c")
    }
    fluid, basis = _burning_fluid(stream, means["boiling_point_c"])
    return result | means | {"representative_fluid": fluid, "fluid_basis": basis}


def _with_properties(row: Row) -> Row:
    """A cell that is filled in wins over the built-in chemical's."""
    if row.get(REJECTED):
        raise _NotComputed("One of its rows is set aside. Correct that row.", row)
    known = find_chemical(row["chemical"])
    own = {name: value for name, value in row.items() if value is not None}
    usual = known or {"burns": True, "fluid": None, "toxic": None}
    merged = row | usual | own | {"is_own": known is None}
    if merged["molar_mass_kg_kmol"] is None or merged["boiling_point_c"] is None:
        reason = (
            f'"{row["chemical"]}" is no built-in chemical. Correct its name, or give its '
            "molar_mass_kg_kmol and boiling_point_c."
        )
        raise _NotComputed(reason, row)
    return merged


def _add_fractions(stream: _Stream) -> None:
    rows = stream.rows
    whole = [name for name in ("mol_pct", "mass_pct") if all(row[name] is not None for row in rows)]
    if not whole:
        raise _NotComputed("Give all its shares as mol_pct, or all as mass_pct.", rows[0])
    total = sum(row[whole[0]] for row in rows)
    if total <= 0:
        raise _NotComputed("Its shares add up to 0. Correct them.", rows[0])
    if not _WHOLE_PCT[0] - _ROUNDING <= total <= _WHOLE_PCT[1] + _ROUNDING:
        message = (
            f"The shares of this stream add up to {total:.4g} %, and are scaled to 100. Check that "
            "no constituent is missing or entered twice."
        )
        stream.note("warning", "stream_shares", message)
    moles = [
        row["mol_pct"] if whole[0] == "mol_pct" else row["mass_pct"] / row["molar_mass_kg_kmol"]
        for row in rows
    ]
    masses = [own * row["molar_mass_kg_kmol"] for own, row in zip(moles, rows, strict=True)]
    for row, own_moles, mass in zip(rows, moles, masses, strict=True):
        row["x"] = own_moles / sum(moles)
        row["w"] = mass / sum(masses)
    burning = sum(row["x"] for row in stream.burning)
    for row in stream.burning:
        row["y"] = row["x"] / burning


def _fill_from_like_fluids(stream: _Stream) -> None:
    for row in stream.rows:
        like = row["fluid"] or _paraffin(row["boiling_point_c"])
        needed = ("liquid_density_kg_m3", "autoignition_temperature_c")[: 1 + row["burns"]]
        for name in (name for name in needed if row[name] is None):
            values = mapping("part3/fluids", name)
            row[name] = values[like] or values[_paraffin(row["boiling_point_c"])]
            message = f'{name} of "{row["chemical"]}" is blank; assumed that of {like}. Fill it in.'
            stream.note("assumed", "assumed", message, row)


def _paraffin(boiling_point_c: float) -> str:
    """The heaviest that boils at or under it, since a heavier one is not cautious (3.A.3.1.2)."""
    return [name for name, least in _PARAFFINS.items() if least <= boiling_point_c + _ROUNDING][-1]


def _burning_fluid(stream: _Stream, boiling_point_c: float) -> tuple[str, str]:
    """Return the fluid, and the basis of that choice."""
    shares: Counter[str] = Counter()
    for row in stream.burning:
        shares[row["fluid"]] += row["y"]
    boiling = [r["boiling_point_c"] for r in stream.burning if r["y"] >= _TELLING_SHARE - _ROUNDING]
    if boiling and max(boiling) - min(boiling) > _WIDE_BOILING_C:
        message = (
            f"Its constituents boil {max(boiling) - min(boiling):.0f} C apart, so no one fluid "
            "stands for it (Part 3, 3.4.3). Have a specialist check it, or give cof_area_m2."
        )
        stream.note("warning", "wide_boiling_range", message)
    for fluid, share in shares.items():
        if fluid and share >= _LISTED_SHARE - _ROUNDING:
            return fluid, "listed"
    if shares["h2"] > 0.5 + _ROUNDING:
        return "h2", "hydrogen"
    if sum(share for fluid, share in shares.items() if fluid not in (*_PARAFFINS, "h2")) > 0.5:
        message = (
            "This stream is taken as a paraffin of its boiling point. Expect its fire areas to be "
            "out by a factor of 3 either way, and sometimes more."
        )
        stream.note("warning", "taken_as_paraffin", message)
    return _paraffin(boiling_point_c), "boiling_point"


def _unburning_fluid(rows: list[Row]) -> str:
    shares: Counter[str] = Counter()
    for row in (row for row in rows if row["fluid"] and not row["burns"]):
        shares[row["fluid"]] += row["w"]
    for fluid, share in shares.most_common():
        if fluid != "water" and share >= _LEAST_SHARE - _ROUNDING:
            return fluid
    if shares["water"] >= 0.5 - _ROUNDING:
        return "water"
    reason = "Level 1 has no fluid for it. It needs a Level 2 study; give that as cof_area_m2."
    raise _NotComputed(reason, rows[0])


def _toxics(stream: _Stream) -> list[Row]:
    """Return each toxic that Level 1 models, with its percent by mass."""
    shares: Counter[str] = Counter()
    left_out = []
    for row in stream.rows:
        if row["toxic"] == "unmodelled" or (row["is_own"] and not row["burns"]):
            left_out += [row["chemical"]] if row["w"] > _UNMODELLED_SHARE else []
        elif row["toxic"]:
            shares[row["toxic"]] += 100 * row["w"]
    if left_out:
        message = (
            f"Level 1 has no toxic area for {', '.join(left_out)}, so the consequence of this "
            "stream may be far too low. Have a specialist give cof_area_m2."
        )
        stream.note("warning", "toxic_not_modelled", message)
    known = [{"toxic": toxic, "pct": pct} for toxic, pct in sorted(shares.items())]
    # A blank toxic marks an area that is not known, as against one of 0.
    return known or ([{"toxic": None, "pct": None}] if left_out else [])
