"""Quantities in the units that a study asks for."""

from dataclasses import dataclass

import polars as pl

from rbi_calc.inputs.column import SUFFIX_OF_UNIT, number
from rbi_tasks.ingest.spelling.units import in_us_units

_US = {
    "mm": "in",
    "mm/y": "mpy",
    "m": "ft",
    "m2": "ft²",
    "mm2": "in²",
    "m3": "bbl",
    "C": "°F",
    "MPa": "psi",
    "kPa": "psi",
    "m/s": "ft/s",
    "kg": "lb",
    "kg/m3": "lb/ft³",
}
_SI = {"m2": "m²", "C": "°C"}


@dataclass(frozen=True)
class Units:
    """The units in which a study is shown: US, or else SI."""

    us: bool

    def label(self, unit: str) -> str:
        """Return the symbol that is shown for an SI unit."""
        return (_US if self.us else _SI).get(unit, unit)

    def _scale(self, name: str, unit: str) -> tuple[float, float]:
        if not self.us or unit not in _US:
            return 1.0, 0.0
        conversion = in_us_units(number(name, "", unit))[1]
        return conversion.scale, conversion.offset

    def value(self, value: float, unit: str, name: str = "") -> float:
        """Return a value that is given in an SI unit, in the unit that is shown."""
        scale, offset = self._scale(name, unit)
        return (value - offset) / scale

    def convert(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Return the rows with each column whose name ends in a unit converted. Names stay."""
        scales = {n: self._scale(n, unit_of(n)) for n, t in rows.schema.items() if t.is_float()}
        return rows.with_columns(
            (pl.col(n) - offset) / scale for n, (scale, offset) in scales.items()
        )


def unit_of(name: str) -> str:
    """Return the SI unit that a column's name ends in, or "" if it has none."""
    return next((unit for unit, suffix in SUFFIX_OF_UNIT.items() if name.endswith(suffix)), "")
