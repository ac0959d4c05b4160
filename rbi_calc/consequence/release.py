"""How fast and how much escapes through each hole (Part 3, 4.2 to 4.7)."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import NDArray

from rbi_calc.consequence.contents import GAS_CONSTANT, of_fluid
from rbi_calc.expressions import ATMOSPHERE_MPA
from rbi_calc.inputs.defaults import or_default
from rbi_calc.inputs.tables import COMPONENTS
from rbi_calc.lookup.grid import Floats
from rbi_calc.lookup.tables import table
from rbi_calc.plant.frequencies import HOLES

INSTANTANEOUS_KG_S = 25.2  # a faster release is instantaneous (4.5)
LIQUID_DISCHARGE = 0.61  # the discharge coefficient (4.3); that of a gas is 1
LONGEST_EXPOSURE_S = 3600  # to a toxic (4.9)
_HOLES_MM = np.array([[6.4], [25], [102], [406]])  # 4.2
_SMALL_HOLE = HOLES.index("small")
# The rest of the inventory feeds a leak for three minutes, at up to an 8 in hole's rate (4.4).
_FEED_AREA_M2 = 0.03245
_FEED_SECONDS = 180
_ISOLATION_CLASSES = 3
# rbi's own
_HEAT_CAPACITY_RANGE_K = (150, 1000)
_USUAL_HEAT_CAPACITY_RATIO = 1.4


@dataclass(frozen=True)
class Release:
    """What escapes. Each array is [hole, component]."""

    diameter_mm: Floats
    discharge_kg_s: Floats  # W
    rate_kg_s: Floats  # W, less the credit for detection and isolation
    available_kg: Floats
    mass_kg: Floats
    duration_s: Floats  # of a toxic release
    is_instantaneous: NDArray[np.bool_]


def numbers(rows: pl.DataFrame, column: str) -> Floats:
    """Return a column as an array. A blank is NaN, which spreads to the results that need it."""
    return np.asarray(rows[column].to_numpy(), dtype=float)


def heat_capacity_ratio() -> pl.Expr:
    """Return k = Cp / (Cp - R) of the fluid as an ideal gas, at its temperature (4.1)."""
    t = pl.col("temperature_k").clip(*_HEAT_CAPACITY_RANGE_K)
    a = of_fluid("cp_a")
    b = of_fluid("cp_b")
    c = of_fluid("cp_c")
    d = of_fluid("cp_d")
    e = of_fluid("cp_e")
    cubic = 1000 * (a + t * (b + t * (c + t * d)))  # from J/mol K to J/kmol K
    hyperbolic = a + b * (c / t / (c / t).sinh()) ** 2 + d * (e / t / (e / t).cosh()) ** 2
    cp = pl.when(of_fluid("cp_form") == "cubic").then(cubic).otherwise(hyperbolic)
    return (cp / (cp - GAS_CONSTANT)).fill_null(_USUAL_HEAT_CAPACITY_RATIO)


def _flux_kg_s_m2(rows: pl.DataFrame) -> Floats:
    """Return the flow through each m2 of hole (4.3), with r = atmospheric / absolute pressure P.

    liquid: 0.61 sqrt(2 x density x gauge pressure)
    sonic gas: P sqrt(M / (R T) x k (2 / (k + 1))^((k + 1) / (k - 1)))
    subsonic gas: P sqrt(M / (R T) x 2 k / (k - 1) x r^(2 / k) (1 - r^((k - 1) / k)))
    """
    gauge_pa = numbers(rows, "pressure_mpa") * 1e6
    liquid = LIQUID_DISCHARGE * np.sqrt(2 * numbers(rows, "liquid_density_kg_m3") * gauge_pa)

    k = numbers(rows, "heat_capacity_ratio")
    absolute_pa = gauge_pa + ATMOSPHERE_MPA * 1e6
    r = ATMOSPHERE_MPA * 1e6 / absolute_pa
    is_sonic = 1 / r > ((k + 1) / 2) ** (k / (k - 1))
    sonic = k * (2 / (k + 1)) ** ((k + 1) / (k - 1))
    subsonic = 2 * k / (k - 1) * r ** (2 / k) * (1 - r ** ((k - 1) / k))
    m_by_rt = numbers(rows, "molar_mass_kg_kmol") / (GAS_CONSTANT * numbers(rows, "temperature_k"))
    gas = absolute_pa * np.sqrt(m_by_rt * np.where(is_sonic, sonic, subsonic))
    return np.where(rows["is_stored_gas"].to_numpy(), gas, liquid)


def circle_area_m2(diameter_mm: Floats) -> Floats:
    """Return the area of a hole or a tank's floor."""
    return np.pi / 4e6 * diameter_mm**2


def systems_row() -> pl.Expr:
    """Return the row of the table of detection and isolation, whose order is A/A, A/B and so on."""

    def place_of_class(name: str) -> pl.Expr:
        return or_default(name).cast(COMPONENTS.columns[name].dtype).to_physical()

    return _ISOLATION_CLASSES * place_of_class("detection_class") + place_of_class(
        "isolation_class"
    )


def release_of(rows: pl.DataFrame) -> Release:
    """Return the release from each hole of a part under pressure (4.2 to 4.7).

    Needs the columns of `with_contents`, `heat_capacity_ratio`, `held_kg`, `inventory_kg` and
    `systems_row`.
    """
    # 4.2 and 4.3: no hole is larger than the bore
    diameter_mm = np.fmin(_HOLES_MM, numbers(rows, "bore_mm"))
    flux = _flux_kg_s_m2(rows)
    discharge_kg_s = flux * circle_area_m2(diameter_mm)

    # 4.4: the mass that is available
    fed_kg = _FEED_SECONDS * np.minimum(discharge_kg_s, flux * _FEED_AREA_M2)
    available_kg = np.minimum(numbers(rows, "held_kg") + fed_kg, numbers(rows, "inventory_kg"))

    # 4.5: the type of release
    is_instantaneous = discharge_kg_s > INSTANTANEOUS_KG_S
    is_instantaneous[_SMALL_HOLE] = False

    # 4.6 and 4.7: detection and isolation cut the rate and the duration
    systems = table("part3/detection")
    row = rows["systems_row"].to_numpy()
    longest_s = 60.0 * np.array([systems[f"{hole}_min"].to_numpy()[row] for hole in HOLES])
    rate_kg_s = discharge_kg_s * (1 - systems["rate_reduction_fraction"].to_numpy()[row])
    leak_s = np.minimum(available_kg / discharge_kg_s, longest_s)
    return Release(
        diameter_mm=diameter_mm,
        discharge_kg_s=discharge_kg_s,
        rate_kg_s=rate_kg_s,
        available_kg=available_kg,
        mass_kg=np.minimum(rate_kg_s * longest_s, available_kg),
        duration_s=np.minimum(leak_s, LONGEST_EXPOSURE_S),
        is_instantaneous=is_instantaneous,
    )
