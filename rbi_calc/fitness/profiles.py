"""The critical thickness profiles of a grid, and the thinnest stretch of one."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from rbi_calc.lookup.grid import Floats


@dataclass(frozen=True)
class Profile:
    """The thinnest reading at each position, in mm. Straight lines join its points."""

    positions: Floats
    walls: Floats

    @staticmethod
    def of(grid: pl.DataFrame, position: str) -> "Profile":
        """Return a grid's profile along `axial_mm` or `around_mm`."""
        points = grid.group_by(position).agg(pl.col("thickness_mm").min()).sort(position)
        return Profile(points[position].to_numpy(), points["thickness_mm"].to_numpy())

    def thinnest_stretch(self, length_mm: float) -> tuple[float, float]:
        """Return the lowest mean wall over any stretch of that length, and where that begins.

        Both are in mm. A length beyond the profile's takes the mean of all of it.
        """
        first = self.positions[0]
        last = self.positions[-1]
        length_mm = min(length_mm, last - first)
        if not length_mm > 0:
            thinnest = self.walls.argmin()
            return float(self.walls[thinnest]), float(self.positions[thinnest])
        # Between these starts, the mean is a parabola. It turns where both ends are equally thick.
        either_end = np.concatenate([self.positions, self.positions - length_mm])
        corners = np.unique(np.clip(either_end, first, last - length_mm))
        slope = self._wall_at(corners + length_mm) - self._wall_at(corners)
        turns = np.flatnonzero((slope[:-1] < 0) & (slope[1:] > 0))
        share = slope[turns] / (slope[turns] - slope[turns + 1])
        starts = np.concatenate([corners, corners[turns] + share * np.diff(corners)[turns]])
        means = (self._area_to(starts + length_mm) - self._area_to(starts)) / length_mm
        lowest = means.argmin()
        return float(means[lowest]), float(starts[lowest])

    def _wall_at(self, positions: Floats) -> Floats:
        return np.interp(positions, self.positions, self.walls)

    def _area_to(self, positions: Floats) -> Floats:
        """Return the area in mm2 under the profile, from its first point to each position."""
        strips = np.diff(self.positions) * (self.walls[:-1] + self.walls[1:]) / 2
        up_to_points = np.concatenate([[0], np.cumsum(strips)])
        before = np.maximum(np.searchsorted(self.positions, positions, "right") - 1, 0)
        mean_beyond = (self.walls[before] + self._wall_at(positions)) / 2
        return np.asarray(up_to_points[before] + (positions - self.positions[before]) * mean_beyond)
