"""Areas of injury from toxics, steam, acid and caustic (Part 3, 4.9 and 4.10)."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cache

import numpy as np
import polars as pl

from rbi_calc.consequence.contents import FLUID, FLUID_NAMES
from rbi_calc.consequence.release import INSTANTANEOUS_KG_S, Release, numbers
from rbi_calc.expressions import ATMOSPHERE_MPA, blank, given, possibly, surely, without
from rbi_calc.inputs.defaults import or_default
from rbi_calc.inputs.tables import COMPONENTS
from rbi_calc.lookup.grid import Floats
from rbi_calc.lookup.tables import mapping, table

_PUFF_MINUTES = 3  # stands for an instantaneous release, where a toxic has no curve for one
_H2S_KG_KMOL = 34
_PPM_PER_PCT = 1e4
_STREAM = pl.col("stream_toxics")
_FIXED_SLOTS = ("named_toxic", "own_toxic", "sour_toxic")
# 4.10, in m2 from kg and kg/s
_STEAM_INSTANTANEOUS_A = 9.744
_STEAM_INSTANTANEOUS_B = 0.6384
_STEAM_CONTINUOUS_A = 0.123
_ACID_AREA_SHARE = 0.2

Slots = tuple[str, ...]


def toxic_slots(rows: pl.DataFrame) -> Slots:
    """Return the names of the columns that each hold a toxic to try. The largest area stands.

    They are the toxic that is named, the fluid itself, the H2S that a gas is known to hold, and
    each toxic of the stream (4.9.12).
    """
    if rows["stream_toxics"].null_count() == rows.height:
        return _FIXED_SLOTS
    most = rows.select(_STREAM.list.len().max()).item()
    return (*_FIXED_SLOTS, *(f"stream_toxic_{n}" for n in range(most)))


def with_toxics(rows: pl.DataFrame, slots: Slots) -> pl.DataFrame:
    """Add the column of each slot, which is null where it has no toxic.

    With each come its `_pct` of the stream by mass and, unless no row has a toxic there, the
    `_share` of the release that counts.
    """
    tried = rows.select("toxic_reduction_pct", *_toxics(slots))
    holding = [slot for slot in slots if tried[slot].count()]
    if holding:
        tried = tried.hstack(tried.select(map(_share, holding)))
    return rows.hstack(without(tried, "toxic_reduction_pct"))


@cache
def _toxics(slots: Slots) -> list[pl.Expr]:
    """Return each slot's toxic, and its `_pct`, which means nothing where there is no toxic."""
    named = pl.col("toxic_fluid").cast(pl.String)
    fluid = pl.col(FLUID).cast(pl.String)
    stream_slots = slots[len(_FIXED_SLOTS) :]
    of_stream = [_STREAM.list.get(n, null_on_oob=True).struct for n in range(len(stream_slots))]

    def in_stream_pct(toxic: pl.Expr) -> pl.Expr:
        own = (pl.when(one.field("toxic") == toxic).then(one.field("pct")) for one in of_stream)
        return pl.coalesce(*own, pl.lit(None, pl.Float64))

    # The toxic that is named
    named_pct = pl.coalesce("toxic_pct", in_stream_pct(named), or_default("toxic_pct"))
    columns = [in_stream_pct(named).alias("named_in_stream_pct")]
    columns += _slot("named_toxic", named, named_pct)

    # The fluid itself, if it is toxic
    is_toxic = fluid.is_in(COMPONENTS.columns["toxic_fluid"].choices) & ~pl.col("fluid_by_stream")
    own = pl.when(is_toxic & named.ne_missing(fluid)).then(fluid)
    own_pct = pl.when(named.is_null()).then(or_default("toxic_pct")).otherwise(100.0)
    columns += _slot("own_toxic", own, own_pct)

    # H2S in a gas. A named share stands, unless the gas's own analysis gives over twice as much.
    absolute_kpa = (pl.col("pressure_mpa") + ATMOSPHERE_MPA) * 1000
    by_partial_pressure_pct = 100 * pl.col("h2s_partial_pressure_kpa") / absolute_kpa
    mol_pct = pl.max_horizontal("h2s_mol_pct", by_partial_pressure_pct)
    mass_pct = (mol_pct * _H2S_KG_KMOL / pl.col("molar_mass_kg_kmol")).clip(upper_bound=100)
    stream_h2s_pct = pl.when(named.is_null()).then(in_stream_pct(pl.lit("h2s")))
    known_pct = pl.when(named == "h2s").then(named_pct).otherwise(stream_h2s_pct)
    is_unnamed = possibly(mass_pct > 2 * known_pct) & (fluid != "h2s")
    sour = pl.when("is_stored_gas", is_unnamed, mol_pct > 0).then(pl.lit("h2s"))
    columns += _slot("sour_toxic", sour, mass_pct)

    # The toxics of the stream, unless one is named
    for slot, one in zip(stream_slots, of_stream, strict=True):
        toxic = pl.when(named.is_null()).then(one.field("toxic"))
        columns += _slot(slot, toxic, pl.coalesce("toxic_pct", one.field("pct")))
    return columns


def _slot(name: str, toxic: pl.Expr, percent: pl.Expr) -> list[pl.Expr]:
    return [toxic.alias(name), percent.alias(f"{name}_pct")]


@cache
def _share(slot: str) -> pl.Expr:
    """Return the share of a release that counts. It is 0 at or under the IDLH (4.9)."""
    percent = pl.col(f"{slot}_pct")
    idlh_ppm = pl.col(slot).replace_strict(
        mapping("part3/toxic_idlh", "idlh_ppm"), default=0, return_dtype=pl.Float64
    )
    is_harmful = given(slot) & ((percent * _PPM_PER_PCT).round(6) > idlh_ppm)
    share = percent * 0.01 * (1 - pl.col("toxic_reduction_pct").fill_null(0) * 0.01)
    return pl.when(is_harmful).then(share).otherwise(0.0).alias(f"{slot}_share")


def of_the_worst_toxic(slots: Slots, suffix: str = "") -> pl.Expr:
    """Return the name, or with "_pct" the share, of the toxic whose slot is `worst_toxic`."""
    values = [pl.when(given(slot)).then(slot + suffix) for slot in slots]
    chosen = (pl.when(worst_toxic=place).then(value) for place, value in enumerate(values))
    return pl.coalesce(*chosen, *values)


def has_only_unmodelled_toxics(slots: Slots) -> pl.Expr:
    """Return whether a stream is toxic, but by nothing that Level 1 has an area for."""
    none_is_tried = pl.all_horizontal(map(blank, slots))
    return surely(_STREAM.list.len() > 0) & none_is_tried


@dataclass(frozen=True)
class _ToxicCurves:
    """One toxic's areas in m2 (4.9): e x rate^f for each duration, and e x mass^f for a puff."""

    durations_min: Floats
    e: Floats
    f: Floats
    puff: tuple[float, float] | None  # e and f

    def continuous_m2(self, rate_kg_s: Floats, minutes: Floats) -> Floats:
        """Return the area between the curves either side of the duration, or on the nearest."""
        place = np.interp(minutes, self.durations_min, np.arange(len(self.durations_min)))
        shorter = place.astype(int)
        longer = np.minimum(shorter + 1, len(self.durations_min) - 1)
        weight = place - shorter
        of_shorter = (1 - weight) * self.e[shorter] * rate_kg_s ** self.f[shorter]
        of_longer = weight * self.e[longer] * rate_kg_s ** self.f[longer]
        return np.asarray(of_shorter + of_longer)

    def instantaneous_m2(self, mass_kg: Floats) -> Floats:
        """Return the area of a puff, or else that of the same mass over three minutes."""
        if self.puff is None:
            return self.continuous_m2(mass_kg / (60 * _PUFF_MINUTES), np.array(_PUFF_MINUTES))
        e, f = self.puff
        return e * mass_kg**f


@cache
def _toxic_curves(toxic: str, phase: str) -> _ToxicCurves:
    """Return the toxic's curves for that phase, or for the other where it has none."""
    rows = table("part3/toxic").filter(toxic=toxic)
    if phase in rows["release_phase"]:
        rows = rows.filter(release_phase=phase)
    continuous = rows.filter(release_type="continuous").sort("duration_min")
    durations_min, e, f = continuous[["duration_min", "e_m2", "f"]].to_numpy().T
    puffs = rows.filter(release_type="instantaneous")[["e_m2", "f"]].rows()
    return _ToxicCurves(durations_min, e, f, puffs[0] if puffs else None)


def toxic_areas(rows: pl.DataFrame, release: Release, slots: Slots) -> Floats:
    """Return the area in m2 of each slot's toxic (4.9), as [slot, hole, component]."""
    return np.array([_toxic_area(rows, release, slot) for slot in slots])


def _toxic_area(rows: pl.DataFrame, release: Release, slot: str) -> Floats:
    area = np.zeros(release.mass_kg.shape)
    if not rows[slot].count():
        return area
    share = numbers(rows, f"{slot}_share")
    harmful = np.flatnonzero(share > 0)
    places = defaultdict(list)
    for place, case in zip(harmful, rows[[slot, "release_phase"]][harmful].rows(), strict=True):
        places[case].append(place)
    for (toxic, phase), alike in places.items():
        at = np.array(alike)
        curves = _toxic_curves(toxic, phase)
        instantaneous = curves.instantaneous_m2(share[at] * release.mass_kg[:, at])
        rate_kg_s = share[at] * release.discharge_kg_s[:, at]  # with no credit for isolation
        continuous = curves.continuous_m2(rate_kg_s, release.duration_s[:, at] / 60)
        area[:, at] = np.where(release.is_instantaneous[:, at], instantaneous, continuous)
    return area


def nonflammable_area(rows: pl.DataFrame, release: Release) -> Floats:
    """Return the area in m2 of injury by steam, acid or caustic (4.10). A tank has none.

    steam: f_IC x 9.744 mass^0.6384 + (1 - f_IC) x 0.123 rate, with f_IC = min(rate / 25.2, 1)
    acid or caustic: 0.2 x a x rate^b, by the first curve at or above its pressure
    """
    area = np.zeros(release.mass_kg.shape)
    fluid_number = rows["fluid_number"].to_numpy()
    is_pressurised = ~rows["is_tank"].to_numpy()

    at = np.flatnonzero((fluid_number == FLUID_NAMES.index("steam")) & is_pressurised)
    rate_kg_s = release.rate_kg_s[:, at]
    f_ic = np.minimum(rate_kg_s / INSTANTANEOUS_KG_S, 1)
    instantaneous = f_ic * _STEAM_INSTANTANEOUS_A * release.mass_kg[:, at] ** _STEAM_INSTANTANEOUS_B
    area[:, at] = instantaneous + (1 - f_ic) * _STEAM_CONTINUOUS_A * rate_kg_s

    at = np.flatnonzero((fluid_number == FLUID_NAMES.index("acid_caustic")) & is_pressurised)
    pressures_mpa, a, b = table("part3/acid").to_numpy().T
    curve = np.searchsorted(pressures_mpa[:-1], numbers(rows, "pressure_mpa")[at])
    area[:, at] = _ACID_AREA_SHARE * a[curve] * release.rate_kg_s[:, at] ** b[curve]
    return area
