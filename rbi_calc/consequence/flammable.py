"""Areas of damage and injury from fire and explosion (Part 3, 4.8)."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from rbi_calc.consequence.contents import FLUID_NAMES, of_fluid
from rbi_calc.consequence.release import INSTANTANEOUS_KG_S, Release, numbers
from rbi_calc.inputs.defaults import includes, or_default
from rbi_calc.lookup.grid import Floats
from rbi_calc.lookup.tables import mapping, table

# The words that pick a row of the table of constants
_AXES = {
    "effect": ("damage", "injury"),
    "release_type": ("continuous", "instantaneous"),
    "autoignition": ("not_likely", "likely"),
    "release_phase": ("gas", "liquid"),
    "fluid": FLUID_NAMES,
}
_PARAFFINS = ("c5", "c6_c8", "c9_c12", "c13_c16", "c17_c25", "c25_plus")
_BLEND_K = 55.6  # either side of the autoignition temperature
_BLENDED_FLUID_TYPE = 0  # only its continuous releases are blended with instantaneous ones
_FULL_EFFICIENCY_KG = 4536
_LB_PER_KG = 2.205
_LEAST_MASS_KG = 1e-300  # keeps a logarithm finite
# The share of the area that each system takes off
_MITIGATION_CREDITS = {"blowdown": 0.25, "deluge": 0.20, "foam": 0.15, "monitors": 0.05}


@dataclass(frozen=True)
class Fire:
    """The flammable areas. Each array is [hole, component]."""

    damage_m2: Floats
    injury_m2: Floats
    is_doubtful: NDArray[np.bool_]  # it used a constant that is not the standard's


@cache
def _constants() -> Floats:
    """Return a, b and whether they are in doubt, each as an array over `_AXES`.

    A fluid that does not burn has zeros.
    """
    constants = np.zeros((3, *map(len, _AXES.values())))
    for row in table("part3/flammable").iter_rows(named=True):
        place: list[Any] = [words.index(row[axis]) for axis, words in _AXES.items()]
        constants[:, *place] = row["a_m2"], row["b"], row["basis"] != "standard"
    return constants


def autoignition_share() -> pl.Expr:
    """Return the weight of the areas for which autoignition is likely (4.8).

    f_AIT = (T - AIT + 55.6) / 111.2, held within 0 to 1; and 0 for a fluid that does not burn
    """
    excess_k = pl.col("operating_temperature_c") - pl.col("autoignition_temperature_c")
    share = ((excess_k + _BLEND_K) * (0.5 / _BLEND_K)).clip(0, 1)
    burns = of_fluid("autoignition_temperature_c").is_not_null()
    return pl.when(burns).then(share).otherwise(0.0)


def mitigation() -> pl.Expr:
    """Return the share by which mitigation cuts the areas (4.8). rbi takes the best system."""
    credits = []
    for system, credit in _MITIGATION_CREDITS.items():
        counts = includes("mitigation", system)
        if system == "blowdown":  # it needs an isolation of class A or B
            counts &= or_default("isolation_class") != "C"
        credits.append(pl.when(counts).then(credit).otherwise(0.0))
    return pl.max_horizontal(credits)


def fire_of(rows: pl.DataFrame, release: Release) -> Fire:
    """Return the areas (4.8). Where the standard is in doubt, rbi takes the larger reading."""
    fluid_number = rows["fluid_number"].to_numpy()
    fire = _by_constants(rows, release, fluid_number)
    damage_m2 = fire.damage_m2
    injury_m2 = fire.injury_m2

    # Table 4.1 makes a pyrophoric fluid type 0, and Tables 4.8 and 4.9 type 1.
    is_pyrophoric = fluid_number == FLUID_NAMES.index("pyrophoric")
    if is_pyrophoric.any():
        unblended = _by_constants(rows, release, fluid_number, may_blend=False)
        damage_m2 = np.where(is_pyrophoric, np.maximum(damage_m2, unblended.damage_m2), damage_m2)
        injury_m2 = np.where(is_pyrophoric, np.maximum(injury_m2, unblended.injury_m2), injury_m2)

    # Some liquids have a printed damage exponent of 0, so that no release does more damage.
    paraffin_number = _stand_ins()[fluid_number]
    is_in_doubt = (paraffin_number != fluid_number) & rows["is_liquid_release"].to_numpy()
    if is_in_doubt.any():
        like = _by_constants(rows, release, paraffin_number)
        damage_m2 = np.where(is_in_doubt, np.maximum(damage_m2, like.damage_m2), damage_m2)
    return Fire(damage_m2, injury_m2, fire.is_doubtful)


@cache
def _stand_ins() -> NDArray[np.intp]:
    """Return, by `fluid_number`, the paraffin that boils nearest below a fluid that is in doubt.

    Any other fluid has its own number.
    """
    boils_c = mapping("part3/fluids", "boiling_point_c")
    stand_ins = np.arange(len(FLUID_NAMES))
    for fluid in table("part3/flammable").filter(basis="doubtful")["fluid"].unique():
        lighter = [paraffin for paraffin in _PARAFFINS if boils_c[paraffin] <= boils_c[fluid]]
        nearest = max(lighter, key=lambda paraffin: boils_c[paraffin])
        stand_ins[FLUID_NAMES.index(fluid)] = FLUID_NAMES.index(nearest)
    return stand_ins


def _by_constants(
    rows: pl.DataFrame, release: Release, fluid_number: NDArray[np.intp], *, may_blend: bool = True
) -> Fire:
    """Return the areas of these releases by the constants and the type of these fluids.

    continuous area = a x rate^b; instantaneous area = a x mass^b / energy efficiency
    These are blended by f_IC = min(rate / 25.2, 1), and then by `autoignition_share`.
    """
    phase_number = rows["is_liquid_release"].to_numpy().astype(int)
    a, b, doubtful = _constants()[..., phase_number, fluid_number]

    fluid_type = table("part3/fluids")["fluid_type"].to_numpy()[fluid_number]
    is_blended = may_blend & (fluid_type == _BLENDED_FLUID_TYPE)
    blend = np.where(is_blended, np.minimum(release.rate_kg_s / INSTANTANEOUS_KG_S, 1), 0)
    f_ic = np.where(release.is_instantaneous, 1, blend)
    mass_kg = np.maximum(release.mass_kg, _LEAST_MASS_KG)
    efficiency = np.where(mass_kg > _FULL_EFFICIENCY_KG, 4 * np.log10(_LB_PER_KG * mass_kg) - 15, 1)
    f_ait = numbers(rows, "autoignition_share")

    # Each list is in the order of its axis in `_AXES`.
    log_amounts = [np.log(release.rate_kg_s), np.log(mass_kg)]
    type_shares = [1 - f_ic, f_ic / efficiency]
    ignition_shares = [1 - f_ait, f_ait]
    areas = np.zeros((len(_AXES["effect"]), *mass_kg.shape))
    is_doubtful = np.zeros(mass_kg.shape, dtype=bool)
    for release_type, type_share in enumerate(type_shares):
        for autoignition, ignition_share in enumerate(ignition_shares):
            share = type_share * ignition_share
            for effect in range(len(areas)):
                at = effect, release_type, autoignition
                areas[effect] += share * a[at] * np.exp(b[at] * log_amounts[release_type])
                is_doubtful |= (share > 0) & (doubtful[at] > 0)
    damage_m2, injury_m2 = areas * (1 - numbers(rows, "mitigation_share"))
    return Fire(damage_m2, injury_m2, is_doubtful)
