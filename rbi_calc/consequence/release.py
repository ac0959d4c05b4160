"""How fast and how much escapes through each hole (Part 3, 4.2 to 4.7)."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import polars as pl
from numpy.typing import NDArray

from rbi_calc.consequence.contents import GAS_CONSTANT, of_fluid
from rbi_calc.expressions import ATMOSPHERE_MPA
from rbi_calc.lookup.grid import Floats
from rbi_calc.lookup.tables import table
from rbi_calc.plant.frequencies import HOLES

INSTANTANEOUS_KG_S = 25.2
LIQUID_DISCHARGE = 0.61
LONGEST_EXPOSURE_S = 3600
_HOLES_MM = np.array([[6.4], [25], [102], [406]])
# the rest of the inventory adds an 8 in leak's flow
_FEED_AREA_M2 = 0.03245
_FEED_SECONDS = 180


@dataclass(frozen=True)
class Release:
    """Each as [hole, component]."""

    diameter_mm: Floats
    discharge: Floats  # W, in kg/s
    rate: Floats  # W, less the credit for detection and isolation
    available: Floats
    mass: Floats
    duration_s: Floats  # of a toxic release
    instantaneous: NDArray[np.bool_]


def numbers(rows: pl.DataFrame, value: str | pl.Expr) -> Floats:
    """A blank becomes NaN, which spreads to the results that need it."""
    series = rows[value] if isinstance(value, str) else rows.with_columns(value=value)["value"]
    return series.cast(pl.Float64).to_numpy()


@cache
def heat_capacity_ratio() -> pl.Expr:
    t = pl.col("temperature_k").clip(150, 1000)
    a, b, c, d, e = (of_fluid(f"cp_{letter}") for letter in "abcde")
    cubic = 1000 * (a + t * (b + t * (c + t * d)))
    hyperbolic = a + b * (c / t / (c / t).sinh()) ** 2 + d * (e / t / (e / t).cosh()) ** 2
    cp = pl.when(of_fluid("cp_form") == "cubic").then(cubic).otherwise(hyperbolic)
    return (cp / (cp - GAS_CONSTANT)).fill_null(1.4)


def _flux(rows: pl.DataFrame) -> Floats:
    """In kg/s through each m2 of hole."""
    gauge = numbers(rows, "pressure_mpa") * 1e6
    k = numbers(rows, "heat_capacity_ratio")
    absolute = gauge + ATMOSPHERE_MPA * 1e6
    ratio = ATMOSPHERE_MPA * 1e6 / absolute
    sonic = k * (2 / (k + 1)) ** ((k + 1) / (k - 1))
    subsonic = 2 * k / (k - 1) * ratio ** (2 / k) * (1 - ratio ** ((k - 1) / k))
    flow = np.where(1 / ratio > ((k + 1) / 2) ** (k / (k - 1)), sonic, subsonic)
    per_rt = numbers(rows, "molar_mass_kg_kmol") / (GAS_CONSTANT * numbers(rows, "temperature_k"))
    liquid = LIQUID_DISCHARGE * np.sqrt(2 * numbers(rows, "liquid_density_kg_m3") * gauge)
    return np.where(rows["is_stored_gas"].to_numpy(), absolute * np.sqrt(per_rt * flow), liquid)


def hole_area(diameter_mm: Floats) -> Floats:
    return np.pi / 4e6 * diameter_mm**2


def release_of(rows: pl.DataFrame) -> Release:
    diameter = np.fmin(_HOLES_MM, numbers(rows, "bore_mm"))
    flux = _flux(rows)
    discharge = flux * hole_area(diameter)
    fed = numbers(rows, "held_kg") + _FEED_SECONDS * np.minimum(discharge, flux * _FEED_AREA_M2)
    available = np.minimum(fed, numbers(rows, "inventory_kg"))
    classes = (3 * rows["detection"].to_physical() + rows["isolation"].to_physical()).to_numpy()
    systems = table("part3/detection")  # A/A, A/B and so on
    longest = 60.0 * systems[[f"{hole}_min" for hole in HOLES]].to_numpy().T[:, classes]
    rate = discharge * (1 - systems["rate_reduction_fraction"].to_numpy()[classes])
    instantaneous = discharge > INSTANTANEOUS_KG_S
    instantaneous[0] = False
    duration = np.minimum(np.minimum(available / discharge, longest), LONGEST_EXPOSURE_S)
    mass = np.minimum(rate * longest, available)
    return Release(diameter, discharge, rate, available, mass, duration, instantaneous)
