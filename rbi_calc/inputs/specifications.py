"""Recognising a material specification, however it is written."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

import polars as pl

from rbi_calc.lookup.tables import table


@dataclass(frozen=True)
class Specification:
    """A material specification and grade, with its minimum strengths at room temperature."""

    name: str
    grade: str
    material: str
    yield_strength_mpa: float
    tensile_strength_mpa: float


# Words that do not change which grade is meant
_NOISE = re.compile(
    r"ASTM|ASME|GRADE|GR(?![A-Z]{2})|TYPE|UNS|SMLS|SEAMLESS|ERW|WELDED|PLATE|PIPE|TUBE"
    r"|PSL[ -]?[12]|NORMALI[SZ]ED|\+\s*N\b|\bHIC\b|\bNACE\b|\bTC[12]\b|(?<!S)TP(?![GT])"
)
# The name and number of an EN, DIN or JIS standard, before its grade
_REFERENCE = re.compile(
    r"^(?:(?:BS|DIN|NF)\s*)?(?:JIS\s*(?:G\s*\d{4})?|G\s*\d{4}|EN[\s-]*(?:\d{5}(?:-\d(?!\.))?)?|"
    r"DIN\s*(?:\d{5})?)"
)
_TRAILING_REFERENCE = re.compile(r"\b(?:EN\s*\d{5}(?:-\d)?|JIS\s*G\s*\d{4})\s*$")
# The grades of SA-515 and SA-516: the tensile strength in MPa, and in ksi
_METRIC_GRADES = {"380": "55", "415": "60", "450": "65", "485": "70"}
_ROMAN_GRADES = {"I": "1", "II": "2", "IV": "4"}
# The metric names of API 5L's grades, such as L245
_LINE_PIPE = {
    "245": "B",
    "290": "X42",
    "320": "X46",
    "360": "X52",
    "390": "X56",
    "415": "X60",
    "450": "X65",
    "485": "X70",
}
_GRADE_BY_UNS_NUMBER = {
    "S30400": "304",
    "S30403": "304L",
    "S31600": "316",
    "S31603": "316L",
    "S32100": "321",
    "S34700": "347",
    "R50250": "1",
    "R50400": "2",
    "R52400": "7",
    "R53400": "12",
}
# Tubes, welded pipe, forgings and fittings of a stainless grade are as strong as its pipe.
_STAINLESS_FORMS = re.compile(r"^(?:213|249|269|358|376|479|182F?(?!F?317L)|403(?:WP)?)(3\d\d\w*)$")
# JIS has a boiler steel SB42. Written any other way, B42 is ASTM's copper pipe.
_JIS_BOILER_STEEL = re.compile(r"^(?:JIS.*SB[ -]?42|G\s*3103.*SB[ -]?42|SB42)$")
_TRADE_NAMES = {
    "N04400": "MONEL400 ALLOY400",
    "N06600": "INCONEL600 ALLOY600",
    "N06625": "INCONEL625 ALLOY625",
    "N08800": "INCOLOY800 ALLOY800",
    "N08810": "INCOLOY800H ALLOY800H",
    "N08825": "INCOLOY825 ALLOY825",
    "N10276": "HASTELLOYC276 ALLOYC276 C276",
    "N08020": "ALLOY20",
    "N02200": "NICKEL200 ALLOY200",
    "N02201": "NICKEL201 ALLOY201",
}


def _letters_and_digits(text: str) -> str:
    return re.sub(r"[^A-Z0-9]", "", text.upper())


def _standard_spelling(text: str) -> str:
    """Return one spelling for all the ways to write a specification: "51670" for SA-516 Gr. 70."""
    bare = _NOISE.sub(" ", text.upper()).replace("CLASS", "CL")
    bare = re.sub(r"\b(I|II|IV)\s*$", lambda grade: _ROMAN_GRADES[grade[1]], bare)
    # Of "A106/SA-106", the second name adds nothing.
    bare = re.sub(r"/\s*S?[AB]-?\s*\d+M?\b", "", bare)
    # Of a dual-certified grade, such as 316/316L, the last is the weaker.
    bare = _letters_and_digits(re.sub(r"(3\d\d)\s*/\s*(?:\1)?L", r"\1L", bare))
    # SA-516, A516 and A516M are one specification; a closing N marks normalised steel.
    bare = re.sub(r"^(?:S?A|S?(B)|API)(\d+)M?", r"\1\2", bare)
    bare = re.sub(r"^(B?\d+\w*\d)N$", r"\1", bare).replace("CL", "")
    bare = re.sub(r"[SR]\d{5}$", lambda uns: _GRADE_BY_UNS_NUMBER.get(uns[0], uns[0]), bare)
    if metric := re.fullmatch(r"(51[56])(\d{3})", bare):
        return metric[1] + _METRIC_GRADES.get(metric[2], metric[2])
    if line_pipe := re.fullmatch(r"(?:5L)?L(\d{3})[NMQ]?", bare):
        return "5L" + _LINE_PIPE.get(line_pipe[1], line_pipe[1])
    bare = re.sub(r"^182(?=317L)", "182F", bare)
    return _STAINLESS_FORMS.sub(r"312\1", bare)


@cache
def _built_in() -> dict[str, Specification]:
    """Return the built-in specifications by spelling.

    A short name that fits several of them gets the weakest, which is the last in this order.
    """
    rows = table("design/material_strength").sort("yield_mpa", "tensile_mpa", descending=True)
    by_full_name: dict[str, Specification] = {}
    by_short_name: dict[str, Specification] = {}
    for name, grade, material, yield_mpa, tensile_mpa, _ in rows.fill_null("").rows():
        one = Specification(name, grade, material, float(yield_mpa), float(tensile_mpa))
        by_full_name[_standard_spelling(f"{name} {grade}")] = one
        for short_name in _short_names(one, rows):
            by_short_name[_standard_spelling(short_name)] = one
    return by_short_name | by_full_name


def _short_names(one: Specification, built_in: pl.DataFrame) -> list[str]:
    """Return the names for it that leave out its class, its standard or its grade."""
    name = one.name
    grade = one.grade
    if grade == "SB42":  # see `_JIS_BOILER_STEEL`
        return []
    names = [f"{name} {grade.partition(' class')[0]}"]
    is_uns_or_line_pipe = re.fullmatch(r"[NCS]\d{5}|X\d\d", grade)
    if name.startswith(("EN", "JIS", "DIN", "GB")) or is_uns_or_line_pipe:
        names.append(grade)
    for trade_name in _TRADE_NAMES.get(grade, "").split():
        names += [trade_name, f"{name} {trade_name}", f"{name} {grade} {trade_name}"]
    if stainless := re.fullmatch(r"(?:TP|F|WP)?(3\d\d[LH]?)", grade):
        forms = ("{}", "SS{}", "{}SS", "AISI {}", "Stainless steel {}", "{} stainless steel")
        names += [form.format(stainless[1]) for form in forms]
    if structural := re.fullmatch(r"(S\d{3})J[R02]", grade):
        names.append(structural[1])
    if one.material == "titanium":
        names += [f"Titanium {grade}", f"Ti {grade}"]
    elif name.startswith("SB") and built_in.filter(specification=name)["material"].n_unique() == 1:
        names.append(name)  # a non-ferrous specification that covers only one material
    return names


def built_in_specification(text: str) -> Specification | None:
    """Return the built-in specification that the text names, or None."""
    known = _built_in()
    capitals = text.upper().strip()
    if _JIS_BOILER_STEEL.match(capitals):
        return known[_standard_spelling("JIS G3103 SB42")]
    without_prefix = _REFERENCE.sub("", capitals)
    grade_alone = _TRAILING_REFERENCE.sub("", without_prefix)
    for candidate in (text, without_prefix, grade_alone):
        spelling = _standard_spelling(candidate)
        if spelling in known:
            return known[spelling]
    return None


def find_specification(text: str, owners: Mapping[str, Specification]) -> Specification | None:
    """Return the specification that the text names: the owner's own, or else a built-in one."""
    wanted = _letters_and_digits(text)
    for name, specification in owners.items():
        if name == text or (wanted and _letters_and_digits(name) == wanted):
            return specification
    return built_in_specification(text)
