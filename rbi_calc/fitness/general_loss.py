"""General metal loss: Level 1 of Part 4."""

import numpy as np

from rbi_calc.fitness.local_loss import Areas, distance_needed
from rbi_calc.fitness.profiles import Profile
from rbi_calc.fitness.shells import Shells
from rbi_calc.fitness.verdicts import ALLOWABLE_RSF, Outcome, at_least
from rbi_calc.lookup.grid import Floats

_LARGEST_Q = 50.0
_Q_FACTOR = 1.123
_LEAST_SHARE_OF_T_MIN = 0.5
_LEAST_SHARE_OF_NOMINAL = 0.2


def _least_point(shells: Shells, t_min_mm: Floats) -> Floats:
    """Return t_limit = max(0.5 t_min, 0.2 t_nom, floor) in mm. No point may be thinner."""
    by_pressure_mm = _LEAST_SHARE_OF_T_MIN * t_min_mm
    by_nominal_mm = _LEAST_SHARE_OF_NOMINAL * shells.nominal_mm
    return np.maximum(np.maximum(by_pressure_mm, by_nominal_mm), shells.floor_mm)


def uniform_loss(shells: Shells, wall_mm: Floats, thinnest_mm: Floats, loss_mm: Floats) -> Outcome:
    """Return what each part holds if its whole wall is `wall_mm`, less a future loss."""
    left_mm = np.maximum(wall_mm - loss_mm, 0)
    bore_mm = shells.bore_at(left_mm)
    t_min_mm = shells.minimum_wall(bore_mm)
    t_limit_mm = _least_point(shells, t_min_mm)
    steps = {
        "assessed_thickness_mm": left_mm,
        "future_bore_mm": bore_mm,
        "t_min_mm": t_min_mm,
        "pressure_wall_mm": t_min_mm,
        "t_limit_mm": t_limit_mm,
    }
    limits = {"thickness": at_least(thinnest_mm - loss_mm, t_limit_mm)}
    return Outcome(steps, limits, shells.mawp(left_mm, bore_mm))


def averaging_factor(ratio: Floats) -> Floats:
    """Return Q = 1.123 sqrt(((1 - Rt) / (1 - Rt / 0.9))^2 - 1), at most 50."""
    factor = _Q_FACTOR * np.sqrt(((1 - ratio) / (1 - ratio / ALLOWABLE_RSF)) ** 2 - 1)
    return np.where(ratio >= ALLOWABLE_RSF, _LARGEST_Q, np.minimum(factor, _LARGEST_Q))


def profile_loss(
    shells: Shells, areas: Areas, axial: list[Profile], hoop: list[Profile], loss_mm: Floats
) -> Outcome:
    """Return what each area holds after a future loss, by the thinnest stretch of each profile.

    The stretch is L = Q sqrt(D (t_nom - F)) long. The axial profile sets P_C, and the hoop one P_L.
    """
    sound_mm = shells.nominal_mm - loss_mm
    ratio = np.maximum((areas.thinnest - loss_mm) / sound_mm, 0)
    factor = averaging_factor(ratio)
    length_mm = factor * np.sqrt(shells.bore_at(sound_mm) * sound_mm)
    along_mm, start_mm = _thinnest_stretches(axial, length_mm)
    across_mm, _ = _thinnest_stretches(hoop, length_mm)
    along_mm = np.maximum(along_mm - loss_mm, 0)
    across_mm = np.maximum(across_mm - loss_mm, 0)
    around_mm = areas.surrounding - loss_mm
    bore_mm = shells.bore_at(around_mm)
    t_min_mm = shells.minimum_wall(bore_mm)
    t_limit_mm = _least_point(shells, t_min_mm)
    needed_mm = distance_needed(bore_mm, around_mm)
    steps = {
        "thickness_ratio": ratio,
        "averaging_factor": factor,
        "averaging_length_mm": length_mm,
        "stretch_start_mm": start_mm,
        "assessed_thickness_mm": along_mm,
        "hoop_thickness_mm": across_mm,
        "future_bore_mm": bore_mm,
        "t_min_mm": t_min_mm,
        "pressure_wall_mm": t_min_mm,
        "t_limit_mm": t_limit_mm,
        "distance_needed_mm": needed_mm,
    }
    limits = {
        "thickness": at_least(areas.thinnest - loss_mm, t_limit_mm),
        "discontinuity": areas.is_far_enough(needed_mm),
    }
    reduced_mpa = np.minimum(
        shells.hoop_mawp(along_mm, bore_mm), shells.axial_mawp(across_mm, bore_mm)
    )
    return Outcome(steps, limits, reduced_mpa)


def _thinnest_stretches(profiles: list[Profile], lengths_mm: Floats) -> tuple[Floats, Floats]:
    """Return the lowest mean wall of each profile, and where its stretch begins, in mm."""
    stretches = [
        profile.thinnest_stretch(length)
        for profile, length in zip(profiles, lengths_mm, strict=True)
    ]
    means, starts = np.array(stretches).T
    return means, starts
