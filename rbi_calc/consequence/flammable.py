"""Areas of damage and injury from fire and explosion (Part 3, 4.8)."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from rbi_calc.consequence.contents import FLUID, of_fluid
from rbi_calc.consequence.release import INSTANTANEOUS_KG_S, Release, numbers
from rbi_calc.inputs.defaults import includes
from rbi_calc.inputs.tables import COMPONENTS
from rbi_calc.lookup.grid import Floats
from rbi_calc.lookup.tables import mapping, table

_AXES = {
    "effect": ("damage", "injury"),
    "release_type": ("continuous", "instantaneous"),
    "autoignition": ("not_likely", "likely"),
    "release_phase": ("gas", "liquid"),
    "fluid": COMPONENTS.columns[FLUID].choices,
}
_PARAFFINS = ("c5", "c6_c8", "c9_c12", "c13_c16", "c17_c25", "c25_plus")
_BLEND_K = 55.6  # either side of the autoignition temperature
_FULL_EFFICIENCY_KG = 4536


@dataclass(frozen=True)
class Fire:
    damage: Floats  # [hole, component]
    injury: Floats
    is_doubtful: NDArray[
        np.bool_
    ]  # [hole, component]: it used a constant that is not the standard's


@cache
def _constants() -> Floats:
    """[a, b or doubtful; then each of _AXES]. A fluid that does not burn has zeros."""
    constants = np.zeros((3, *map(len, _AXES.values())))
    for row in table("part3/flammable").iter_rows(named=True):
        place: list[Any] = [words.index(row[axis]) for axis, words in _AXES.items()]
        constants[:, *place] = row["a_m2"], row["b"], row["basis"] != "standard"
    return constants


def autoignition_share() -> pl.Expr:
    excess = pl.col("operating_temperature_c") - pl.col("autoignition_temperature_c")
    burns = of_fluid("autoignition_temperature_c").is_not_null()
    return pl.when(burns).then(((excess + _BLEND_K) * (0.5 / _BLEND_K)).clip(0, 1)).otherwise(0.0)


@cache
def mitigation() -> pl.Expr:
    credits = (
        (includes("mitigation", "blowdown") & (pl.col("isolation") != "C"), 0.25),
        (includes("mitigation", "deluge"), 0.20),
        (includes("mitigation", "foam"), 0.15),
        (includes("mitigation", "monitors"), 0.05),
    )
    return pl.max_horizontal(has * credit for has, credit in credits)


def fire_of(rows: pl.DataFrame, release: Release) -> Fire:
    """Return the areas in m2. Where the standard is in doubt, the larger reading stands (ours)."""
    fire = _by_constants(rows, release, rows[FLUID])
    damage = fire.damage
    injury = fire.injury
    if (is_pyrophoric := rows[FLUID] == "pyrophoric").any():
        # Table 4.1 makes it type 0, and Tables 4.8 and 4.9 type 1.
        unblended = _by_constants(rows, release, rows[FLUID], may_blend=False)
        damage = np.where(is_pyrophoric, np.maximum(damage, unblended.damage), damage)
        injury = np.where(is_pyrophoric, np.maximum(injury, unblended.injury), injury)
    paraffin = rows[FLUID].replace_strict(
        _paraffins(), default=None, return_dtype=rows[FLUID].dtype
    )
    if (is_flat := paraffin.is_not_null() & (rows["release_phase"] == "liquid")).any():
        like = _by_constants(rows, release, paraffin.fill_null(rows[FLUID]))
        damage = np.where(is_flat, np.maximum(damage, like.damage), damage)
    return Fire(damage, injury, fire.is_doubtful)


@cache
def _paraffins() -> dict[str, str]:
    """For each liquid whose damage exponent is in doubt, the paraffin that boils nearest below."""
    boils_c = mapping("part3/fluids", "boiling_point_c")
    doubted = table("part3/flammable").filter(basis="doubtful")["fluid"].unique()
    return {
        fluid: max((p for p in _PARAFFINS if boils_c[p] <= boils_c[fluid]), key=boils_c.__getitem__)
        for fluid in doubted
    }


def _by_constants(
    rows: pl.DataFrame, release: Release, fluid: pl.Series, *, may_blend: bool = True
) -> Fire:
    """The areas of these releases by the constants and the type of `fluid`."""
    liquid = (rows["release_phase"] == "liquid").cast(pl.Int8).to_numpy()
    place = fluid.to_physical().to_numpy()
    a, b, doubtful = _constants()[..., liquid, place]
    blends = may_blend & (table("part3/fluids")["fluid_type"].to_numpy()[place] == 0)
    sudden = np.where(
        release.instantaneous, 1, blends * np.minimum(release.rate / INSTANTANEOUS_KG_S, 1)
    )
    mass = np.maximum(release.mass, 1e-300)
    efficiency = np.where(mass > _FULL_EFFICIENCY_KG, 4 * np.log10(2.205 * mass) - 15, 1)
    hot = numbers(rows, "autoignition_share")
    areas = np.zeros((2, *mass.shape))
    is_doubtful = np.zeros(mass.shape, dtype=bool)
    kinds = ((np.log(release.rate), 1 - sudden), (np.log(mass), sudden / efficiency))
    for kind, (log_amount, of_kind) in enumerate(kinds):
        for likely, of_ignition in enumerate((1 - hot, hot)):
            share = of_kind * of_ignition
            for effect in (0, 1):
                at = effect, kind, likely
                areas[effect] += share * a[at] * np.exp(b[at] * log_amount)
                is_doubtful |= (share > 0) & (doubtful[at] > 0)
    areas *= 1 - numbers(rows, "mitigation_share")
    return Fire(areas[0], areas[1], is_doubtful)
