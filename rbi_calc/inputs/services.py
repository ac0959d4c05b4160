"""What the name of a line's service suggests: its fluid, and the questions on cracking.

These rules are rbi's own. A name gives no rate and no concentration. The patterns are for a name
in lower case, with one space between its words.
"""

import re
from dataclasses import dataclass
from functools import lru_cache

from rbi_calc.inputs.vocabulary import AUSTENITIC, FERRITIC


@dataclass(frozen=True)
class Question:
    """Damage that a service may cause, and that no screen sees while its columns are blank."""

    pattern: str
    damage: str
    materials: tuple[str, ...]
    answered_by: tuple[str, ...]  # any one of these columns; the first is the usual one
    also: tuple[str, ...]  # further columns on which the mechanism's result depends
    denied_by: tuple[str, ...] = ()  # a no in one of these answers it too, but a yes does not


_NO_FLUID = None  # Level 1 has no model for it, or the name leaves too much open
_AMINE = r"(\b|ethanol|propanol|glycol)amine|\b(m?dea|mea|dipa|dga)\b|sulfinol"
_CAUSTIC = r"caustic|naoh|(sodium|potassium) hydroxide|\b(koh|lye)\b"
_HF = r"hydrofluoric|hydrogen fluoride|\bhf\b"
_HYDROGEN = (
    r"(recycle|treat|make ?up) (gas|h2)|\bh2\b"
    r"|\bhydrogen\b(?! (sul|chlor|fluor|brom|cyan|perox))"
)
# Any other gas may be toxic, so it is not taken for methane.
_FUEL_GAS = (
    r"(^|\b(fuel|natural|sour|sweet|off|wet|dry|sales|export|produced|process|refinery|lift|raw|"
    r"feed|hc|hydrocarbon|associated|injection|lean|rich|flash|pilot|treated|cracked|overhead|"
    r"separator|coker|[hml]p) ?)gas\b"
)
# The first that fits gives the representative fluid, so the toxics come early.
_FLUIDS = (
    (r"(amine )?acid gas|sws (off ?)?gas|hydrogen sul(f|ph)ide|^h2s( gas)?$", "h2s"),
    (_HF, "hf"),
    (r"chlorine|\bcl2\b", "chlorine"),
    (r"phosgene", "phosgene"),
    (r"hydrogen chloride|\bhcl (gas|vapou?r)|anhydrous hcl", "hcl"),
    (r"ammonia|\bnh3\b", "ammonia"),
    (r"carbon monoxide|\bco gas", "co"),
    (r"ethylene oxide", "eo"),
    (r"propylene oxide", "po"),
    (
        r"\b(air(?! cool)|nitrogen|n2|oxygen|argon|inert gas|co2|carbon dioxide|flue gas)\b",
        _NO_FLUID,
    ),
    (_HYDROGEN, "h2"),
    (r"\b(lpg|ngl|propane|(iso)?butane|propylene|butylene|c3|c4)s?\b", "c3_c4"),
    (r"light naphtha|pentane|\bc5\b", "c5"),
    (r"naphtha|gasoline|petrol\b|mogas|reformate|alkylate|isomerate", "c6_c8"),
    (r"(gas|hydrocarbon|hc) condensate|(crude|column|tower) (overhead|ovhd)", "c6_c8"),
    (r"benzene|toluene|xylene|aromatic|\bbtx\b", "aromatics"),
    (r"diesel|kero|\bulsd\b", "c9_c12"),
    (r"\bjet\b|(light|atmospheric) gas ?oil|cycle oil|\b(lgo|ago|lco)\b", "c13_c16"),
    (r"resid|bitumen|asphalt|(fuel|lube|seal) oil|slurry|reduced crude|\bhfo\b", "c25_plus"),
    (r"crude|gas ?oil|\b[hl]?vgo\b|\bhgo\b|(hot|slop|wash|thermal) oil|\bslops?\b", "c17_c25"),
    (rf"{_FUEL_GAS}|flare|methane|ethane|ethylene$|\b(fg|lng)\b", "c1_c2"),
    (r"methanol", "methanol"),
    (r"glycol|\b[mt]eg\b", "eg"),
    (rf"{_AMINE}|{_CAUSTIC}|\bacid\b|h2so4", "acid_caustic"),
    (r"(steam|boiler|turbine|surface) condensate|condensate return", "water"),
    (r"condensate", "c6_c8"),  # unless it says steam, it may burn
    (r"\b(hc|hydrocarbons?|oil)\b", _NO_FLUID),
    (r"water|brine|\b(bfw|cw[sr]?)\b|(boiler|steam|tower|drum) blowdown", "water"),
    (r"steam|\b[hml]ps\b", "steam"),
)
SOUR = rf"\bsour|acid gas|^(?=.*\brich\b).*({_AMINE}|solvent)|\bh2s\b|hydrogen sul(f|ph)ide"
QUESTIONS = (
    Question(
        SOUR,
        "Wet H2S cracking",
        FERRITIC,
        ("h2s_ppm", "h2s_partial_pressure_kpa", "ssc_susceptibility", "ssc_df"),
        ("ph", "pwht", "hardness_hb"),
        denied_by=("water_present",),
    ),
    Question(
        _AMINE,
        "Amine cracking",
        FERRITIC,
        ("amine_type", "amine_susceptibility", "amine_df"),
        ("amine_solution", "pwht", "heat_traced", "steamed_out"),
    ),
    Question(
        _CAUSTIC,
        "Caustic cracking",
        FERRITIC + AUSTENITIC,
        ("caustic_pct", "caustic_susceptibility", "caustic_df"),
        ("pwht", "heat_traced", "steamed_out"),
    ),
    Question(
        _HF,
        "HF cracking",
        FERRITIC,
        ("hf_present", "hf_pct", "hsc_hf_susceptibility", "hsc_hf_df"),
        ("pwht", "hardness_hb"),
    ),
    Question(
        rf"{_HYDROGEN}|syn ?gas",
        "Hydrogen attack",
        FERRITIC,
        ("h2_partial_pressure_mpa", "hydrogen_present", "htha_susceptibility", "htha_df"),
        ("max_temperature_c",),
    ),
    Question(
        r"(sea|salt|produced|brackish|cooling) ?water|brine|chloride",
        "Chloride cracking",
        AUSTENITIC,
        ("chloride_ppm", "water_present", "clscc_susceptibility", "clscc_df"),
        ("ph",),
    ),
)


def plain(service: str) -> str:
    """Return a name in lower case, with one space in place of any punctuation."""
    return " ".join(re.sub(r"[\W_]+", " ", service.lower()).split())


@lru_cache(maxsize=4096)
def fluid_of(service: str) -> str | None:
    """Return the representative fluid that a name suggests, if it suggests one.

    What follows "to", "from" or "for" names another place, and is passed over.
    """
    words = re.split(r" (?:to|from|for) ", plain(service))[0]
    for pattern, fluid in _FLUIDS:
        if re.search(pattern, words):
            return fluid
    return None


def is_sour(service: str) -> bool:
    """Return whether the name of a service suggests H2S."""
    return bool(re.search(SOUR, plain(service)))


def questions_of(service: str) -> list[Question]:
    """Return the kinds of damage that the name of a service suggests."""
    return [question for question in QUESTIONS if re.search(question.pattern, plain(service))]
