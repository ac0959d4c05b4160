"""The units that a header or a cell may carry, and their conversion to the column's own."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache

from rbi_calc.inputs.column import Column

MM_PER_INCH = 25.4
_PSI_MPA = 0.006894757293168361
_ATMOSPHERE_MPA = 0.101325
_LENGTH_MM = {
    "mm millimeter millimeters millimetre millimetres": 1.0,
    "in inch inches ins": 25.4,
    "mil mils thou": 0.0254,
    "um micron microns": 0.001,
    "cm": 10.0,
    "m meter meters metre metres": 1000.0,
    "ft feet foot": 304.8,
}
_PRESSURE_MPA = {
    "mpa nmm2": 1.0,
    "kpa": 1e-3,
    "pa": 1e-6,
    "bar": 0.1,
    "mbar": 1e-4,
    "psi": _PSI_MPA,
    "ksi": 1000 * _PSI_MPA,
    "kgcm2 kgfcm2": 0.0980665,
    "atm": _ATMOSPHERE_MPA,
}
_SHARE_PPM = {
    "ppm ppmw wppm ppmwt mgl mgkg": 1.0,
    "ppb ppbw ugl": 1e-3,
    "gl": 1e3,
    "pct percent wtpct pctwt pctww": 1e4,
}
# For each of our units: the spellings of its family, each with its size, and our unit's size.
_FAMILIES: dict[str, tuple[dict[str, float], float]] = {
    "mm": (_LENGTH_MM, 1),
    "m": (_LENGTH_MM, 1000),
    "MPa": (_PRESSURE_MPA, 1),
    "kPa": (_PRESSURE_MPA, 1e-3),
    "Pa": (_PRESSURE_MPA, 1e-6),
    "ppm": (_SHARE_PPM, 1),
    "ppb": (_SHARE_PPM, 1e-3),
    "%": (_SHARE_PPM, 1e4),
    "mm/y": (
        {
            "mmy mmyr mmyear mmpy mma": 1,
            "mpy mily milsy milyr milsyr milyear milsyear": 0.0254,
            "iny inyr inyear inchy inchyr inchyear inchesyear ipy": 25.4,
            "umy umyr": 1e-3,
        },
        1,
    ),
    "m/s": ({"ms msec mps": 1, "fts ftsec fps": 0.3048}, 1),
    "m2": ({"m2 sqm": 1, "ft2 sqft": 0.3048**2}, 1),
    "mm2": ({"mm2 sqmm": 1, "cm2": 100, "in2 sqin": 25.4**2}, 1),
    "kg/kmol": ({"kgkmol gmol lblbmol kgkgmol": 1}, 1),
    "m3": ({"m3": 1, "l litres liters": 1e-3, "bbl": 0.158987294928, "ft3": 0.3048**3}, 1),
    "mol %": ({"molpct molepct pctmol volpct pctvol pct": 1, "ppmv ppmmol": 1e-4}, 1),
    "mol/mol": ({"molmol molemole": 1}, 1),
    "mg KOH/g": ({"mgkohg mgg": 1}, 1),
    "ohm m": ({"ohmm": 1, "ohmcm": 0.01}, 1),
    "kg/m3": ({"kgm3": 1, "lbft3": 16.01846337396, "gcm3 gcc": 1000}, 1),
    "kg/s": (
        {
            "kgs": 1,
            "gs": 1e-3,
            "kgh kghr": 1 / 3600,
            "kgd kgday": 1 / 86400,
            "lbh lbhr": 0.45359237 / 3600,
            "lbs lbsec": 0.45359237,
            "lbd lbday": 0.45359237 / 86400,
        },
        1,
    ),
    "kg": ({"kg": 1, "t tonne tonnes": 1000, "lb lbs": 0.45359237}, 1),
    "cP": ({"cp mpas": 1, "pas": 1000}, 1),
    "HB": ({"hb hbw bhn brinell": 1}, 1),
    "years": ({"years year yrs yr y": 1, "months": 1 / 12}, 1),
    "weeks": ({"weeks week wk wks": 1, "days": 1 / 7}, 1),
    "days": ({"days day d": 1, "hours h": 1 / 24}, 1),
    "degrees": ({"deg degree degrees": 1}, 1),
}
_US_UNITS = {
    "mm": "in",
    "m": "ft",
    "mm/y": "mpy",
    "MPa": "psi",
    "kPa": "psi",
    "C": "f",
    "m/s": "ft_s",
    "m2": "ft2",
    "mm2": "in2",
    "m3": "bbl",
    "kg/m3": "lb_ft3",
    "kg": "lb",
}


@dataclass(frozen=True)
class Conversion:
    """From a file's unit to the column's own: own = value * scale + offset."""

    scale: float = 1.0
    offset: float = 0.0


def key(text: str) -> str:
    """Return a header, unit or word with its case, spacing and punctuation taken away."""
    plain = (
        text.replace("º", "")
        .replace("%", "pct")
        .replace("µ", "u")
        .replace("μ", "u")
        .replace("Ω", "ohm")
    )
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", plain).lower())


def folded(text: str) -> str:
    """Return a user's own name with only its case and spacing evened out.

    Its signs stay, since they may be all that tells two names apart.
    """
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def unit_key(text: str) -> str:
    """Return the key of a unit in `conversions`, such as "mmyr" for `mm per yr`."""
    marks = {'"': "in", "''": "in", "″": "in", "”": "in", "°": "deg"}
    return marks.get(text.strip()) or key(re.sub(r"(?i)[\s_]per[\s_]", "", text))


@cache
def conversions(column: Column) -> dict[str, Conversion]:
    """Return the conversion from each unit that the column can be given in, by the unit's key."""
    if column.unit == "C":
        return _temperatures(difference=column.name.startswith("delta_"))
    if not column.unit:
        return {}
    family, own = _FAMILIES[column.unit]
    known = {
        spelling: Conversion(size / own)
        for spellings, size in family.items()
        for spelling in spellings.split()
    }
    if column.pressure:
        atmosphere = _ATMOSPHERE_MPA / own
        is_gauge = column.pressure == "gauge"
        from_gauge = 0 if is_gauge else atmosphere
        from_absolute = -atmosphere if is_gauge else 0
        for spelling, plain in list(known.items()):
            for end in ("g", "gauge"):
                known[spelling + end] = Conversion(plain.scale, from_gauge)
            for end in ("a", "abs", "absolute"):
                known[spelling + end] = Conversion(plain.scale, from_absolute)
        del known["atm"], known["atmg"]  # says nothing of gauge or absolute
    return known


def _temperatures(*, difference: bool) -> dict[str, Conversion]:
    """Return the conversions to C. A difference of two temperatures takes no offset."""
    scales = {
        "c celsius centigrade": Conversion(),
        "f fahrenheit": Conversion(5 / 9, 0 if difference else -160 / 9),
        "k kelvin": Conversion(1, 0 if difference else -273.15),
    }
    return {
        prefix + name: conversion
        for names, conversion in scales.items()
        for name in names.split()
        for prefix in ("", "o", "deg", "degree", "degrees")
    }


def in_us_units(column: Column) -> tuple[str, Conversion]:
    """Return the column's name in US units, and the conversion from those to its own."""
    unit = _US_UNITS.get(column.unit)
    if unit is None:
        return column.name, Conversion()
    return f"{column.stem}_{unit}", conversions(column)[key(unit)]


def as_written(unit: str) -> str:
    """Return a unit as people write it. One that came from a header has lost its capitals."""
    if unit != unit.lower():
        return unit
    pascals = {"k": "kPa", "m": "MPa", "": "Pa"}
    spelt = re.sub(r"^([km]?)pa", lambda found: pascals[found[1]], unit)
    spelt = re.sub(r"^(?:deg|o)? ?([cfk])$", lambda found: found[1].upper(), spelt)
    return spelt.replace(" ", "/")
