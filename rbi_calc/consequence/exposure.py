"""Areas of injury from toxics, steam, acid and caustic (Part 3, 4.9 and 4.10)."""

import numpy as np
import polars as pl

from rbi_calc.consequence.contents import FLUID
from rbi_calc.consequence.release import INSTANTANEOUS_KG_S, Release, numbers
from rbi_calc.expressions import ATMOSPHERE_MPA, blank, possibly, surely
from rbi_calc.inputs.defaults import or_default
from rbi_calc.inputs.tables import COMPONENTS
from rbi_calc.lookup.grid import Floats
from rbi_calc.lookup.tables import mapping, table

_PUFF_MINUTES = 3  # stands for an instantaneous release, where a toxic has no curve for one
_H2S_KG_KMOL = 34
_STREAM = pl.col("stream_toxics")


def toxic_slots(rows: pl.DataFrame) -> list[str]:
    """Return the columns that name a toxic to try. The largest area stands (4.9.12).

    They are the one that is named, the fluid itself, the H2S that a gas is known to hold, and each
    toxic of the stream.
    """
    most = rows["stream_toxics"].list.len().fill_null(0).to_numpy().max(initial=0)
    return ["named_toxic", "own_toxic", "sour_toxic", *(f"stream_toxic_{n}" for n in range(most))]


def toxics(rows: pl.DataFrame) -> list[pl.Expr]:
    """Return each of `toxic_slots`, null where there is none.

    With each come its `_pct` of the stream by mass, and the `_share` of the release that counts.
    """
    named = pl.col("toxic_fluid").cast(pl.String)
    fluid = pl.col(FLUID).cast(pl.String)
    slots = toxic_slots(rows)
    of_stream = [_STREAM.list.get(n, null_on_oob=True).struct for n in range(len(slots) - 3)]

    def in_stream_pct(toxic: pl.Expr) -> pl.Expr:
        own = (pl.when(one.field("toxic") == toxic).then(one.field("pct")) for one in of_stream)
        return pl.coalesce(*own, pl.lit(None, pl.Float64))

    absolute_kpa = (pl.col("pressure_mpa") + ATMOSPHERE_MPA) * 1000
    mol_pct = pl.max_horizontal(
        "h2s_mol_pct", 100 * pl.col("h2s_partial_pressure_kpa") / absolute_kpa
    )
    mass_pct = (mol_pct * _H2S_KG_KMOL / pl.col("molar_mass_kg_kmol")).clip(upper_bound=100)
    named_pct = pl.coalesce("toxic_pct", in_stream_pct(named), or_default("toxic_pct"))
    stream_h2s_pct = pl.when(named.is_null()).then(in_stream_pct(pl.lit("h2s")))
    known_pct = pl.when(named == "h2s").then(named_pct).otherwise(stream_h2s_pct)
    # A named share stands, unless the gas's own analysis gives over twice as much.
    is_unnamed = possibly(mass_pct > 2 * known_pct) & (fluid != "h2s")
    is_toxic = fluid.is_in(COMPONENTS.columns["toxic_fluid"].choices) & ~pl.col("fluid_by_stream")
    tried = [
        (named, named_pct),
        (
            pl.when(is_toxic & named.ne_missing(fluid)).then(fluid),
            pl.when(named.is_null()).then(or_default("toxic_pct")).otherwise(100.0),
        ),
        (pl.when("is_stored_gas", is_unnamed, mol_pct > 0).then(pl.lit("h2s")), mass_pct),
        *(
            (
                pl.when(named.is_null()).then(one.field("toxic")),
                pl.coalesce("toxic_pct", one.field("pct")),
            )
            for one in of_stream
        ),
    ]
    columns = [in_stream_pct(named).alias("named_in_stream_pct")]
    for name, (toxic, percent) in zip(slots, tried, strict=True):
        columns += [
            toxic.alias(name),
            pl.when(toxic.is_not_null()).then(percent).alias(f"{name}_pct"),
            _share(toxic, percent).alias(f"{name}_share"),
        ]
    return columns


def of_the_worst_toxic(rows: pl.DataFrame, suffix: str = "") -> pl.Expr:
    """Return the name, or with "_pct" the share, of the toxic whose slot is `worst_toxic`."""
    names = [slot + suffix for slot in toxic_slots(rows)]
    chosen = (pl.when(worst_toxic=place).then(name) for place, name in enumerate(names))
    return pl.coalesce(*chosen, *names)


def has_only_unmodelled_toxics(rows: pl.DataFrame) -> pl.Expr:
    """Return whether a stream is toxic, but by nothing that Level 1 has an area for."""
    none_is_tried = pl.all_horizontal(map(blank, toxic_slots(rows)))
    return surely(_STREAM.list.len() > 0) & none_is_tried


def _share(toxic: pl.Expr, percent: pl.Expr) -> pl.Expr:
    """It is 0 at or under the concentration that endangers life."""
    harmless_ppm = toxic.replace_strict(
        mapping("part3/toxic_idlh", "idlh_ppm"), default=0, return_dtype=pl.Float64
    )
    share = percent * 0.01 * (1 - pl.col("toxic_reduction_pct").fill_null(0) * 0.01)
    counts = toxic.is_not_null() & ((percent * 1e4).round(6) > harmless_ppm)
    return pl.when(counts).then(share).otherwise(0.0)


def _continuous(curves: pl.DataFrame, rate: Floats, minutes: Floats) -> Floats:
    """Between the curves either side of the duration; outside them, the nearest."""
    durations, e, f = curves[["duration_min", "e_m2", "f"]].to_numpy().T
    place = np.interp(minutes, durations, np.arange(len(durations)))
    shorter = place.astype(int)
    longer = np.minimum(shorter + 1, len(durations) - 1)
    share = place - shorter
    areas: Floats = (1 - share) * e[shorter] * rate ** f[shorter]
    return areas + share * e[longer] * rate ** f[longer]  # type: ignore[no-any-return]


def toxic_areas(rows: pl.DataFrame, release: Release) -> Floats:
    """Return the area in m2 of each of `toxic_slots`, as [toxic, hole, component]."""
    return np.array([_toxic_area(rows, release, name) for name in toxic_slots(rows)])


def _toxic_area(rows: pl.DataFrame, release: Release, name: str) -> Floats:
    area = np.zeros(release.mass.shape)
    share = numbers(rows, f"{name}_share")
    if not (share > 0).any():
        return area
    places = rows[[name, "release_phase"]].with_row_index().filter(share > 0)
    for (toxic, phase), some in places.group_by(name, "release_phase"):
        at = some["index"].to_numpy()
        curves = table("part3/toxic").filter(toxic=toxic)
        curves = own if (own := curves.filter(release_phase=phase)).height else curves
        lasting = curves.filter(release_type="continuous").sort("duration_min")
        mass = share[at] * release.mass[:, at]
        if (puff := curves.filter(release_type="instantaneous")).height:
            sudden = puff["e_m2"][0] * mass ** puff["f"][0]
        else:
            sudden = _continuous(lasting, mass / (60 * _PUFF_MINUTES), np.array(_PUFF_MINUTES))
        steady = _continuous(
            lasting, share[at] * release.discharge[:, at], release.duration_s[:, at] / 60
        )
        area[:, at] = np.where(release.instantaneous[:, at], sudden, steady)
    return area


def scalding_area(rows: pl.DataFrame, release: Release) -> Floats:
    area = np.zeros(release.mass.shape)
    at = np.flatnonzero(((rows[FLUID] == "steam") & ~rows["is_tank"]).to_numpy())
    rate = release.rate[:, at]
    sudden = np.minimum(rate / INSTANTANEOUS_KG_S, 1)
    area[:, at] = sudden * 9.744 * release.mass[:, at] ** 0.6384 + (1 - sudden) * 0.123 * rate

    at = np.flatnonzero(((rows[FLUID] == "acid_caustic") & ~rows["is_tank"]).to_numpy())
    pressures, a, b = table("part3/acid").to_numpy().T
    curve = np.searchsorted(pressures[:-1], numbers(rows, "pressure_mpa")[at])
    area[:, at] = 0.2 * a[curve] * release.rate[:, at] ** b[curve]
    return area
