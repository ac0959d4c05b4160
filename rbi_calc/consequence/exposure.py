"""Areas of injury from toxics, steam, acid and caustic (Part 3, 4.9 and 4.10)."""

import numpy as np
import polars as pl

from rbi_calc.consequence.contents import FLUID
from rbi_calc.consequence.release import INSTANTANEOUS_KG_S, Release, numbers
from rbi_calc.inputs.defaults import or_default
from rbi_calc.lookup.grid import Floats
from rbi_calc.lookup.tables import mapping, table

_PUFF_MINUTES = 3  # stands for an instantaneous release, where a toxic has no curve for one


def toxic_share() -> pl.Expr:
    """Of the released mass. It is 0 at or under the concentration that endangers life."""
    percent = or_default("toxic_pct")
    harmless_ppm = pl.col("toxic").replace_strict(
        mapping("part3/toxic_idlh", "idlh_ppm"), default=0, return_dtype=pl.Float64
    )
    share = percent * 0.01 * (1 - pl.col("toxic_reduction_pct").fill_null(0) * 0.01)
    counts = pl.col("toxic").is_not_null() & ((percent * 1e4).round(6) > harmless_ppm)
    return pl.when(counts).then(share).otherwise(0.0)


def _continuous(curves: pl.DataFrame, rate: Floats, minutes: Floats) -> Floats:
    """Between the curves either side of the duration; outside them, the nearest."""
    durations, e, f = curves[["duration_min", "e_m2", "f"]].to_numpy().T
    place = np.interp(minutes, durations, np.arange(len(durations)))
    shorter = place.astype(int)
    longer, share = np.minimum(shorter + 1, len(durations) - 1), place - shorter
    areas: Floats = (1 - share) * e[shorter] * rate ** f[shorter]
    return areas + share * e[longer] * rate ** f[longer]  # type: ignore[no-any-return]


def toxic_area(rows: pl.DataFrame, release: Release) -> Floats:
    area, share = np.zeros(release.mass.shape), numbers(rows, "toxic_share")
    places = rows[["toxic", "release_phase"]].with_row_index().filter(share > 0)
    for (toxic, phase), some in places.group_by("toxic", "release_phase"):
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
