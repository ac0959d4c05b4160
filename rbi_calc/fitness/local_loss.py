"""Local metal loss: Level 1 of Part 5."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.polynomial.polynomial import polyval

from rbi_calc.fitness.shells import Flags, Shells
from rbi_calc.fitness.verdicts import ALLOWABLE_RSF, Outcome, at_least
from rbi_calc.lookup.grid import Floats

_LEAST_RATIO = 0.20  # of Rt
_LENGTH_FACTOR = 1.285  # the length parameter is this x s / sqrt(D t_c)
_LONGEST_PARAMETER = 20
_DISTANCE_FACTOR = 1.8
_GROOVE_FACTOR = 0.5  # a groove's radius must be this share of its depth
# The coefficients of the Folias factor, from the power 0 of the length parameter upward
_OF_A_CYLINDER = (
    1.0010,
    -0.014195,
    0.29090,
    -0.096420,
    0.020890,
    -0.0030540,
    2.9570e-4,
    -1.8462e-5,
    7.1553e-7,
    -1.5631e-8,
    1.4656e-10,
)
_SPHERE_NUMERATOR = (1.0005, 0.49001, 0.32409)
_SPHERE_DENOMINATOR = (1, 0.50144, -0.011067)


@dataclass(frozen=True)
class Areas:
    """Thin areas, in mm. A blank is NaN."""

    thinnest: Floats  # t_mm
    surrounding: Floats  # t_rd, at most the furnished wall
    length: Floats  # s
    width: Floats  # c
    distance: Floats  # to the nearest discontinuity
    groove_radius: Floats

    @staticmethod
    def of(rows: pl.DataFrame) -> "Areas":
        """Return the areas in rows that have the columns of `thin_areas`."""
        return Areas(
            rows["min_thickness_mm"].to_numpy(),
            rows["surrounding_thickness_mm"].to_numpy(),
            rows["length_mm"].to_numpy(),
            rows["width_mm"].to_numpy(),
            rows["discontinuity_distance_mm"].to_numpy(),
            rows["groove_radius_mm"].to_numpy(),
        )

    def is_far_enough(self, needed_mm: Floats) -> Flags:
        """Return whether each lies that far from any discontinuity. A blank passes."""
        return np.asarray(np.isnan(self.distance) | at_least(self.distance, needed_mm))


def distance_needed(bore_mm: Floats, around_mm: Floats) -> Floats:
    """Return 1.8 sqrt(D t_c) in mm: how far an area must lie from a discontinuity."""
    return np.asarray(_DISTANCE_FACTOR * np.sqrt(bore_mm * around_mm))


def folias_factor(length_parameter: Floats, is_rounded: Flags) -> Floats:
    """Return Mt, by which the bulging of a thin area raises its stress."""
    capped = np.minimum(length_parameter, _LONGEST_PARAMETER)
    of_a_sphere = polyval(capped, _SPHERE_NUMERATOR) / polyval(capped, _SPHERE_DENOMINATOR)
    return np.where(is_rounded, of_a_sphere, polyval(capped, _OF_A_CYLINDER))


def local_loss(shells: Shells, areas: Areas, loss_mm: Floats) -> Outcome:
    """Return what each area holds after a future loss.

    Rt = (t_mm - F) / t_c, and RSF = Rt / (1 - (1 - Rt) / Mt)
    reduced MAWP = MAWP at t_c x min(1, RSF / 0.9), and less for an area over twice as wide as long
    """
    left_mm = areas.thinnest - loss_mm
    around_mm = np.where(areas.surrounding > loss_mm, areas.surrounding - loss_mm, np.nan)  # t_c
    bore_mm = shells.bore_at(around_mm)
    ratio = np.clip(left_mm / around_mm, 0, 1)
    length_parameter = _LENGTH_FACTOR * areas.length / np.sqrt(bore_mm * around_mm)
    folias = folias_factor(length_parameter, shells.is_rounded)
    rsf = ratio / (1 - (1 - ratio) / folias)
    mawp_mpa = shells.mawp(around_mm, bore_mm)
    reduced_mpa = mawp_mpa * np.minimum(1, rsf / ALLOWABLE_RSF)
    is_wide = ~shells.is_rounded & (areas.width > 2 * areas.length)
    axial_share = np.minimum(1, left_mm / shells.axial_wall(reduced_mpa, bore_mm))
    needed_mm = distance_needed(bore_mm, around_mm)
    least_radius_mm = _GROOVE_FACTOR * (1 - ratio) * around_mm
    has_no_groove = np.isnan(areas.groove_radius)
    steps = {
        "future_bore_mm": bore_mm,
        "pressure_wall_mm": shells.minimum_wall(bore_mm),
        "thickness_ratio": ratio,
        "length_parameter": length_parameter,
        "folias_factor": folias,
        "rsf": rsf,
        "mawp_mpa": mawp_mpa,
        "width_factor": np.where(is_wide, axial_share, np.nan),
        "distance_needed_mm": needed_mm,
        "groove_radius_needed_mm": np.where(has_no_groove, np.nan, least_radius_mm),
    }
    limits = {
        "ratio": np.isnan(ratio) | at_least(ratio, _LEAST_RATIO),
        "thickness": at_least(np.minimum(left_mm, around_mm), shells.floor_mm),
        "discontinuity": areas.is_far_enough(needed_mm),
        "groove": has_no_groove | at_least(areas.groove_radius, least_radius_mm),
    }
    return Outcome(steps, limits, np.where(is_wide, reduced_mpa * axial_share, reduced_mpa))
