"""The pressure that a wall holds (Annex 2C), for many parts at once."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import NDArray

from rbi_calc.design.minimum_thickness import (
    USUAL_KNUCKLE_SHARE,
    elliptical_factor,
    intrados_factor,
)
from rbi_calc.expressions import either
from rbi_calc.inputs.defaults import or_default
from rbi_calc.lookup.grid import Floats

Flags = NDArray[np.bool_]
_FLOOR_MM = 2.5  # no wall may be thinner, whatever the pressure
_PIPE_FLOOR_MM = 1.3
_SHAPE = or_default("geometry")
STRESS_MPA = pl.coalesce("allowable_stress_mpa", "estimated_stress_mpa")


@dataclass(frozen=True)
class Shells:
    """One entry for each wall that is assessed. A blank is NaN."""

    pressure_mpa: Floats  # P: the design pressure, with any static head
    joint_stress_mpa: Floats  # S x E
    nominal_mm: Floats
    furnished_bore_mm: Floats
    outside_mm: Floats
    floor_mm: Floats  # no wall may be thinner
    is_external: Flags  # the loss is from the outside, so the bore stays
    is_pipe: Flags  # a straight pipe or a bend
    is_rounded: Flags  # a sphere or a head
    is_torispherical: Flags
    intrados_factor: Floats  # I
    cone_cosine: Floats  # 1 but for a cone
    head_factor: Floats  # K of an elliptical head; 1/2 for a sphere
    crown_radius_mm: Floats
    knuckle_radius_mm: Floats

    @staticmethod
    def of(rows: pl.DataFrame) -> "Shells":
        """Return the shells in rows that have the columns of `design.minimum_thickness`.

        They need `thickness_mm` and `is_external` too.
        """
        values = rows.select(
            pressure_mpa="pressure_with_head_mpa",
            joint_stress_mpa=STRESS_MPA * or_default("joint_efficiency"),
            nominal_mm="thickness_mm",
            furnished_bore_mm="bore_mm",
            outside_mm="outside_mm",
            floor_mm=either(pl.col("is_pipe"), _PIPE_FLOOR_MM, _FLOOR_MM),
            is_external="is_external",
            is_pipe=pl.col("is_pipe") & _SHAPE.is_in(["CYL", "ELB"]),
            is_rounded=_SHAPE.is_in(["SPH", "HEM", "ELL", "TOR"]),
            is_torispherical=_SHAPE == "TOR",
            intrados_factor=intrados_factor(),
            cone_cosine=pl.when(_SHAPE == "CON")
            .then(or_default("cone_half_angle_deg").radians().cos())
            .otherwise(1.0),
            head_factor=pl.when(_SHAPE == "ELL").then(elliptical_factor()).otherwise(0.5),
            crown_radius_mm="crown_radius_mm",
            knuckle_radius_mm="knuckle_radius_mm",
        )
        return Shells(**{column.name: column.to_numpy() for column in values})

    def bore_at(self, wall_mm: Floats) -> Floats:
        """Return the bore D in mm, once the wall has thinned to `wall_mm`."""
        lost_inside_mm = np.where(self.is_external, 0, np.maximum(self.nominal_mm - wall_mm, 0))
        return np.asarray(self.furnished_bore_mm + 2 * lost_inside_mm)

    def hoop_mawp(self, wall_mm: Floats, bore_mm: Floats) -> Floats:
        """Return P_C in MPa: the pressure at which the hoop stress is S x E.

        pipe: 2 (S E / I) t / (Do - 0.8 t)
        sphere or head: 2 S E t / (span + 0.2 t)
        cylinder, or a cone with t cos(half angle) for t: S E t / (D/2 + 0.6 t)
        """
        stress = self.joint_stress_mpa
        normal_mm = wall_mm * self.cone_cosine
        return self._by_shape(
            pipe=2 * stress / self.intrados_factor * wall_mm / (self.outside_mm - 0.8 * wall_mm),
            rounded=self._rounded_mawp(wall_mm, bore_mm),
            cylinder=stress * normal_mm / (bore_mm / 2 + 0.6 * normal_mm),
        )

    def axial_mawp(self, wall_mm: Floats, bore_mm: Floats) -> Floats:
        """Return P_L in MPa: the pressure at which the axial stress is S x E.

        pipe: 4 S E t / (Do - 1.6 t)
        sphere or head: P_C
        cylinder or cone: 2 S E t / (D/2 - 0.4 t)
        """
        stress = self.joint_stress_mpa
        normal_mm = wall_mm * self.cone_cosine
        return self._by_shape(
            pipe=4 * stress * wall_mm / (self.outside_mm - 1.6 * wall_mm),
            rounded=self._rounded_mawp(wall_mm, bore_mm),
            cylinder=2 * stress * normal_mm / (bore_mm / 2 - 0.4 * normal_mm),
        )

    def mawp(self, wall_mm: Floats, bore_mm: Floats) -> Floats:
        """Return the lower of P_C and P_L, in MPa."""
        return np.minimum(self.hoop_mawp(wall_mm, bore_mm), self.axial_mawp(wall_mm, bore_mm))

    def minimum_wall(self, bore_mm: Floats) -> Floats:
        """Return t_min in mm: the wall whose P_C is the design pressure. It has no floor."""
        pressure = self.pressure_mpa
        stress = self.joint_stress_mpa
        return self._by_shape(
            pipe=pressure
            * self.outside_mm
            / (2 * (stress / self.intrados_factor + 0.4 * pressure)),
            rounded=pressure * self._head_span(bore_mm) / (2 * stress - 0.2 * pressure),
            cylinder=pressure * bore_mm / 2 / (stress - 0.6 * pressure) / self.cone_cosine,
        )

    def axial_wall(self, pressure_mpa: Floats, bore_mm: Floats) -> Floats:
        """Return t_L in mm: the wall of a cylinder or a pipe whose P_L is that pressure."""
        stress = self.joint_stress_mpa
        of_a_pipe = pressure_mpa * self.outside_mm / (4 * (stress + 0.4 * pressure_mpa))
        of_a_cylinder = pressure_mpa * bore_mm / (4 * stress + 0.8 * pressure_mpa)
        return np.where(self.is_pipe, of_a_pipe, of_a_cylinder)

    def _rounded_mawp(self, wall_mm: Floats, bore_mm: Floats) -> Floats:
        return 2 * self.joint_stress_mpa * wall_mm / (self._head_span(bore_mm) + 0.2 * wall_mm)

    def _head_span(self, bore_mm: Floats) -> Floats:
        """Return D/2 of a sphere, K D of an elliptical head, and M L of a torispherical one."""
        if not self.is_torispherical.any():
            return self.head_factor * bore_mm
        crown = np.where(np.isnan(self.crown_radius_mm), bore_mm, self.crown_radius_mm)
        usual = USUAL_KNUCKLE_SHARE * crown
        knuckle = np.where(np.isnan(self.knuckle_radius_mm), usual, self.knuckle_radius_mm)
        torispherical = crown * (3 + np.sqrt(crown / knuckle)) / 4
        return np.where(self.is_torispherical, torispherical, self.head_factor * bore_mm)

    def _by_shape(self, *, pipe: Floats, rounded: Floats, cylinder: Floats) -> Floats:
        return np.where(self.is_pipe, pipe, np.where(self.is_rounded, rounded, cylinder))
