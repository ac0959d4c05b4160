"""Recognising a material specification, however it is written."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

from rbi_calc.lookup.tables import table


@dataclass(frozen=True)
class Specification:
    name: str
    grade: str
    material: str
    yield_strength_mpa: float
    tensile_strength_mpa: float


_NOISE = re.compile(
    r"ASTM|ASME|GRADE|GR(?![A-Z]{2})|TYPE|UNS|SMLS|SEAMLESS|ERW|WELDED|PLATE|PIPE|TUBE"
    r"|PSL[ -]?[12]|NORMALI[SZ]ED|\+\s*N\b|\bHIC\b|\bNACE\b|\bTC[12]\b|(?<!S)TP(?![GT])"
)
_REFERENCE = re.compile(
    r"^(?:(?:BS|DIN|NF)\s*)?(?:JIS\s*(?:G\s*\d{4})?|G\s*\d{4}|EN[\s-]*(?:\d{5}(?:-\d(?!\.))?)?|"
    r"DIN\s*(?:\d{5})?)"
)
_METRIC_GRADES = {"380": "55", "415": "60", "450": "65", "485": "70"}
_ROMAN_GRADES = {"I": "1", "II": "2", "IV": "4"}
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
_BY_NUMBER = {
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


def _plain(text: str) -> str:
    return re.sub(r"[^A-Z0-9]", "", text.upper())


def _spelling(text: str) -> str:
    bare = _NOISE.sub(" ", text.upper()).replace("CLASS", "CL")
    bare = re.sub(r"\b(I|II|IV)\s*$", lambda grade: _ROMAN_GRADES[grade[1]], bare)
    bare = re.sub(r"/\s*S?[AB]-?\s*\d+M?\b", "", bare)
    # Of a dual-certified grade, such as 316/316L, the last is the weaker.
    bare = _plain(re.sub(r"(3\d\d)\s*/\s*(?:\1)?L", r"\1L", bare))
    # SA-516, A516 and A516M are one specification; a closing N marks normalised steel.
    bare = re.sub(r"^(?:S?A|S?(B)|API)(\d+)M?", r"\1\2", bare)
    bare = re.sub(r"^(B?\d+\w*\d)N$", r"\1", bare).replace("CL", "")
    bare = re.sub(r"[SR]\d{5}$", lambda uns: _BY_NUMBER.get(uns[0], uns[0]), bare)
    if metric := re.fullmatch(r"(51[56])(\d{3})", bare):
        return metric[1] + _METRIC_GRADES.get(metric[2], metric[2])
    if line_pipe := re.fullmatch(r"(?:5L)?L(\d{3})[NMQ]?", bare):
        return "5L" + _LINE_PIPE.get(line_pipe[1], line_pipe[1])
    bare = re.sub(r"^182(?=317L)", "182F", bare)
    return _STAINLESS_FORMS.sub(r"312\1", bare)


@cache
def _built_in() -> dict[str, Specification]:
    """By each spelling. One that leaves out the product form or class gets the weakest."""
    rows = table("design/material_strength").sort("yield_mpa", "tensile_mpa", descending=True)
    full: dict[str, Specification] = {}
    partial: dict[str, Specification] = {}
    for name, grade, material, yield_mpa, tensile_mpa, _ in rows.fill_null("").rows():
        one = Specification(name, grade, material, float(yield_mpa), float(tensile_mpa))
        full[_spelling(f"{name} {grade}")] = one
        if grade == "SB42":
            continue
        short = [f"{name} {grade.partition(' class')[0]}"]
        if name.startswith(("EN", "JIS", "DIN", "GB")) or re.fullmatch(r"[NCS]\d{5}|X\d\d", grade):
            short.append(grade)
        for trade_name in _TRADE_NAMES.get(grade, "").split():
            short += [trade_name, f"{name} {trade_name}", f"{name} {grade} {trade_name}"]
        if stainless := re.fullmatch(r"(?:TP|F|WP)?(3\d\d[LH]?)", grade):
            forms = ("{}", "SS{}", "{}SS", "AISI {}", "Stainless steel {}", "{} stainless steel")
            short += [form.format(stainless[1]) for form in forms]
        if structural := re.fullmatch(r"(S\d{3})J[R02]", grade):
            short.append(structural[1])
        if material == "titanium":
            short += [f"Titanium {grade}", f"Ti {grade}"]
        if name.startswith("SB") and rows.filter(specification=name)["material"].n_unique() == 1:
            short += [name] if material != "titanium" else []
        partial |= dict.fromkeys(map(_spelling, short), one)
    return partial | full


def built_in_specification(text: str) -> Specification | None:
    known = _built_in()
    if _JIS_BOILER_STEEL.match(text.upper().strip()):
        return known[_spelling("JIS G3103 SB42")]
    grade = _REFERENCE.sub("", text.upper().strip())
    standard_last = re.sub(r"\b(?:EN\s*\d{5}(?:-\d)?|JIS\s*G\s*\d{4})\s*$", "", grade)
    return next(filter(None, (known.get(_spelling(t)) for t in (text, grade, standard_last))), None)


def find_specification(text: str, owners: Mapping[str, Specification]) -> Specification | None:
    """The owner's own come first."""
    own = (
        one for name, one in owners.items() if _plain(name) == _plain(text) != "" or name == text
    )
    return next(own, None) or built_in_specification(text)
