"""The usual ways to write a flag, a missing value and each column's words."""

import re
from functools import cache

from rbi_calc.inputs import vocabulary
from rbi_calc.inputs.column import Column
from rbi_tasks.spelling.fluids import FLUIDS, TOXICS
from rbi_tasks.spelling.units import key

HYPHENS = "[\u2010-\u2015\u2212\ufe63\uff0d]"
_EMPTY = (
    "",
    "-",
    "--",
    "---",
    "–",
    "—",
    "−",
    ".",
    "null",
    "(null)",
    "<null>",
    "\\n",
    "n/a",
    "#n/a",
    "<na>",
    "(blank)",
)
_NO_VALUE = ("na", "n.a.", "n.a", "n/d", "none", "nil", "nat", "not applicable", "missing", "blank")
_UNKNOWN = (
    *("?", "??", "unknown", "unspecified", "unknown/unspecified", "not known", "not provided"),
    *("(not provided)", "not available", "not specified", "tbd", "tbc", "tba"),
    "#n/a",  # a lookup that failed
)
EMPTY_TEXT = tuple({form for word in _EMPTY for form in (word, word.upper(), word.title())})
_YES = (
    "y",
    "yes",
    "true",
    "t",
    "1",
    "1.0",
    "1,0",
    "-1",
    "x",
    "on",
    "✓",
    "✔",
    "☑",
    "ja",
    "j",
    "oui",
    "si",
    "sí",
    "wahr",
    "vrai",
    "present",
    "checked",
)
_NO = (
    "n",
    "no",
    "false",
    "f",
    "0",
    "0.0",
    "0,0",
    "off",
    "☐",
    "nein",
    "nei",
    "nee",
    "non",
    "falsch",
    "faux",
    "absent",
    "none",
    "unchecked",
)
_BARE = ("bare", "uninsulated", "not insulated", "no insulation", "ni", "unlined")
_ALSO_YES = {"heat_traced": ("steam", "electric", "electrical")}

# What a historian or a spreadsheet writes in place of a sample that it does not have
NO_SAMPLE = re.compile(
    r"^\[-?\d+\]|^#[a-z/0]+[!?]?$|^nan$|bad|time ?d? ?out|no (good "
    r")?(data|result|sample|value)|not enough|shutdown|fail"
    r"|resize to|connect|scan off|pt created|configure|out of serv|(over|under) ?range|intf "
    r"shut|arc off|invalid|error",
    re.IGNORECASE,
)

_CONFIDENCE = {
    "low": "l, low confidence",
    "medium": "m, med, moderate, medium confidence",
    "high": "h, high confidence",
}
_RESULTS = {"pass": "passed, p, ok", "fail": "failed, f"}
_FORM = {"general": "uniform, generalized, generalised", "local": "localized, localised, pitting"}
_MECHANISMS = {
    "thinning": "internal thinning, internal corrosion, general thinning, localized thinning, "
    "localised thinning, local thinning, wall thinning",
    "lining": "internal lining, internal lining degradation, liner",
    "caustic": "caustic cracking, caustic scc, caustic stress corrosion cracking",
    "amine": "amine cracking, amine scc, amine stress corrosion cracking",
    "ssc": "sulfide stress cracking, sulphide stress cracking, sulphide stress corrosion cracking "
    "h2s, sulfide stress corrosion cracking h2s, sulfide stress corrosion cracking, sulphide "
    "stress corrosion cracking, sscc",
    "hic_h2s": "hic sohic h2s, wet h2s hic sohic",
    "acscc": "carbonate cracking, carbonate stress corrosion cracking, alkaline carbonate stress "
    "corrosion cracking, carbonate scc",
    "pascc": "pta, pta cracking, polythionic acid cracking, polythionic acid stress corrosion "
    "cracking",
    "clscc": "chloride scc, chloride cracking, chloride stress corrosion cracking",
    "hsc_hf": "hydrogen stress cracking hf",
    "hic_hf": "hic sohic hf, hf produced hic sohic",
    "external_corrosion": "atmospheric corrosion, ext corrosion, external",
    "cui": "corrosion under insulation, corrosion under insulation cui",
    "external_clscc": "ext clscc, external chloride scc, "
    "external chloride stress corrosion cracking",
    "cui_clscc": "chloride stress corrosion cracking under insulation, external cui clscc",
    "htha": "high temperature hydrogen attack",
    "brittle": "brittle fracture",
    "temper": "temper embrittlement, low alloy steel embrittlement, low alloy embrittlement",
    "embrittlement_885f": "885f, 885f embrittlement, 885 embrittlement",
    "sigma": "sigma phase, sigma phase embrittlement",
    "fatigue": "mechanical fatigue, piping mechanical fatigue, vibration induced fatigue",
}
_MATERIALS = {
    "carbon_steel": "cs, c steel, killed carbon steel, kcs, ltcs, mild steel",
    "c_mo05": "c 0.5mo, c 1/2mo",
    "cr1_mo05": "1cr 0.5mo, 1cr 1/2mo",
    "cr125_mo05": "1.25cr 0.5mo, 1.25cr, 1 1/4cr 1/2mo, p11",
    "cr225_mo1": "2.25cr 1mo, 2.25cr, 2 1/4cr 1mo, p22",
    "cr3_mo1": "3cr 1mo",
    "cr5": "5cr, 5cr 0.5mo, 5cr 1/2mo, p5",
    "cr7": "7cr",
    "cr9": "9cr, 9cr 1mo, p9, p91",
    "cr12": "12cr, 13cr, 405, 410, 410s, ss405, ss410",
    "cr17": "17cr, 430, 430f, 442, 446, ss430",
    **{
        name: ", ".join(
            form.format(name[2:])
            for form in (
                "{}",
                "{} ss",
                "tp{}",
                "type {}",
                "aisi {}",
                "stainless steel {}",
                "{} stainless steel",
                "{} stainless",
            )
        )
        for name in vocabulary.AUSTENITIC
        if name.startswith("ss")
    },
    "duplex_22cr": "duplex, 2205, duplex 2205, 22cr, 22cr duplex",
    "duplex_25cr": "super duplex, 2507, super duplex 2507, 25cr",
    "ss_6mo": "6mo, 254 smo",
    "alloy_400": "monel, monel 400",
    "alloy_600": "inconel 600",
    "alloy_625": "inconel 625",
    "alloy_800": "incoloy 800, alloy 800h",
    "alloy_825": "incoloy 825",
    "alloy_c276": "hastelloy c276",
    "titanium": "ti",
    "cu_ni": "copper nickel, cupronickel, 90/10 cuni",
    "frp": "grp, gre",
}
_SYNONYMS: dict[str, dict[str, str]] = {
    "effectiveness": {
        "A": "highly effective, highly, a highly effective",
        "B": "usually effective, usually, b usually effective",
        "C": "fairly effective, fairly, c fairly effective",
        "D": "poorly effective, poorly, d poorly effective",
        "E": "ineffective, not effective, e ineffective",
    },
    "mechanism": _MECHANISMS,
    "representative_fluid": FLUIDS,
    "toxic_fluid": TOXICS,
    "access": {
        "intrusive": "internal, inside, entry, from inside",
        "non_intrusive": "external, outside, on stream, nii, from outside",
    },
    "stored_phase": {
        "gas": "g, v, vapour, vapor, gaseous",
        "liquid": "l, liq",
        "two_phase": "mixed, 2 phase, multiphase, mixed phase, gas liquid, liquid gas, l v, v l",
    },
    "material": _MATERIALS,
    "cladding_material": _MATERIALS,
    "tube_material": _MATERIALS | {"brass": "admiralty, admiralty brass", "aluminum": "aluminium"},
    "device_type": {
        "conventional": "spring, spring loaded",
        "balanced_bellows": "bellows, balanced",
        "pilot_operated": "pilot",
        "rupture_disk": "rupture disc, bursting disc, bursting disk, disk, disc",
    },
    "discharge": {"atmosphere": "atm, atmospheric", "closed": "closed process, process"},
    "open_result": _RESULTS,
    "leak_result": _RESULTS,
    "work_done": {"overhauled": "overhaul", "replaced": "replace, new"},
    "component_type": {
        "FINFAN TUBES": "finfan tube",
        "HEXSS": "exchanger shell",
        "HEXTS": "channel, exchanger channel",
        "KODRUM": "knockout drum",
    },
    "geometry": {
        "CYL": "shell, pipe, cylinder, cylindrical, cylindrical shell, cylindrical section, "
        "straight pipe",
        "ELB": "elbow, bend, bend elbow, pipe bend",
        "SPH": "sphere, spherical, spherical shell",
        "HEM": "hemispherical, hemispherical head",
        "ELL": "elliptical, elliptical head, ellipsoidal head, 2:1 elliptical head",
        "TOR": "torispherical, torispherical head",
        "CON": "cone, conical, conical shell, reducer",
        "NOZ": "nozzle",
        "PLT": "plate",
        "RECT": "rectangular, rectnoz",
    },
    "driver": {
        "moderate": "marine, cooling tower, marine cooling tower drift area",
        "mild": "temperate",
        "dry": "arid, arid dry",
    },
    "coating_quality": {
        "none": "no, no coating, uncoated, poor, no coating or poor quality",
        "medium": "average, medium coating quality",
        "high": "best, high coating quality",
    },
    "insulation_type": {
        "unknown": "unknown unspecified, unspecified",
        "cellular_glass": "foam glass, foamglas",
        "expanded_perlite": "perlite, pearlite",
        "fiberglass": "fibreglass, glass fibre, glass fiber, glass wool",
        "mineral_wool": "rock wool, stone wool",
        "calcium_silicate": "cal sil",
        "flexible_aerogel": "aerogel",
    },
    "amine_type": {
        "mea": "monoethanolamine, monoethanolamine mea",
        "dea": "diethanolamine, diethanolamine dea",
        "mdea": "methyldiethanolamine, methyldiethanolamine mdea",
        "dipa": "diisopropanolamine, diisopropanolamine dipa, disopropanolamine dipa",
        "dga": "diglycolamine, diglycolamine dga",
    },
    "amine_solution": {
        "fresh": "fresh amine",
        "lean": "lean amine, low lean amine",
        "rich": "rich amine, high rich amine",
    },
    "liner_type": {
        "strip": "strip lined alloy, alloy strip liner, strip lining",
        "refractory": "castable refractory",
        "refractory_abrasive": "castable refractory severe condition",
        "glass": "glass lined",
        "fiberglass": "fibreglass",
        **{
            f"organic_{quality}": f"organic {quality} quality"
            for quality in ("low", "medium", "high")
        },
    },
    "product_form": {
        "plate": "rolled plate, welded",
        "seamless": "smls, seamless pipe, seamless extruded pipe",
    },
    "cracks": {
        "none": "no, n, false, no cracks",
        "unrepaired": "not repaired, yes, y, true",
        "repaired": "removed",
    },
    "water_category": {
        "seawater_biocide_chlorination": "seawater biocide, seawater chlorination",
        "raw_seawater": "seawater",
    },
    "fluid_category": {"I": "1", "II": "2"},
    "rate_confidence": _CONFIDENCE,
    "external_rate_confidence": _CONFIDENCE,
    "thinning_type": _FORM,
    "external_type": _FORM,
    "tank_product_side_type": _FORM,
    "reading_status": {
        "active": "good, verified, ok, valid, approved",
        "inactive": "ignored, ignore, invalid, deleted, void, superseded, excluded",
    },
    "sample_quality": {
        "good": "ok, valid, true, yes, y, g, 100, 192, normal",
        "bad": "false, no, n, b, 0, 24, 64, questionable, suspect, doubtful, stale, unreliable",
    },
    "reading_kind": {
        "actual": "ut, utm, utt, rt, aut, man, paut, measured, manual",
        "nominal": "nom",
        "baseline": "base line, new, renewed, replaced",
    },
}
_METHODS = {"process_variables": r"variable|kpv", "probes": r"probe", "coupons": r"coupon"}
# A band in place of a number stands for a value inside it.
_NAMED_NUMBERS = {
    "hardness_hb": {
        "below 200": 199.0,
        "<200": 199.0,
        "< 200": 199.0,
        "between 200 and 237": 237.0,
        "200-237": 237.0,
        "greater than 237": 238.0,
        ">237": 238.0,
        "> 237": 238.0,
    },
    "steel_sulfur_pct": {"low ≤ 0.01%": 0.01, "low <= 0.01%": 0.01, "high > 0.01%": 0.02},
    "design_pressure_mpa": {"atm": 0.0, "atmospheric": 0.0},
    "operating_pressure_mpa": {"atm": 0.0, "atmospheric": 0.0},
}


def _plain(text: str) -> str:
    return " ".join(re.sub(HYPHENS, "-", text).lower().split())


def is_unknown(text: str) -> bool:
    """Says that nobody knows, which is not the same as saying that there is none."""
    return _plain(text) in _UNKNOWN


def is_missing(text: str) -> bool:
    return _plain(text) in _EMPTY + _NO_VALUE + _UNKNOWN


def named_number(column: Column, text: str) -> float | None:
    plain = _plain(text)
    if column.name == "time_of_day":
        return _share_of_day(plain)
    if column.name == "nps" and (size := re.fullmatch(r"dn ?(\d+)|(\d+) ?(?:mm )?nb", plain)):
        if re.fullmatch(r"(6|8|10) ?nb", plain):  # far more often inches than millimetres
            return None
        return nps_of_dn(float(size[1] or size[2]))
    if column.name == "dn" and (size := re.fullmatch(r"dn ?(\d+)", plain)):
        return float(size[1])
    return _NAMED_NUMBERS.get(column.name, {}).get(plain)


def nps_of_dn(dn: float) -> float | None:
    small = {
        6: 0.125,
        8: 0.25,
        10: 0.375,
        15: 0.5,
        20: 0.75,
        32: 1.25,
        40: 1.5,
        65: 2.5,
        80: 3,
        90: 3.5,
    }
    return small.get(int(dn), dn / 25 if dn > 0 and dn % 25 == 0 else None) if dn < 1e4 else None


def _share_of_day(text: str) -> float | None:
    """A spreadsheet's time of day comes with a date at the turn of 1900."""
    clock = re.fullmatch(
        r"(?:1899-12-3[01] |1900-01-0[01] )?(\d\d?)[:.h](\d\d)(?::(\d\d)(?:\.\d+)?)? "
        r"?(?:([ap])\.?m\.?)?",
        text,
    )
    if not clock or int(clock[1]) > 24 or int(clock[2]) > 59:
        return None
    hour = int(clock[1]) % 12 + 12 * (clock[4] == "p") if clock[4] else int(clock[1])
    return min(hour * 3600 + int(clock[2]) * 60 + int(clock[3] or 0), 86399) / 86400


def read_flag(column: Column, text: str) -> bool | None:
    plain = _plain(text)
    if column.name == "insulation_detail" and not is_missing(text):
        return not (plain in (*_NO, *_BARE) or re.fullmatch(r"[0.,]+\s*(mm|in|\W)?", plain))
    if plain in _YES + _ALSO_YES.get(column.name, ()):
        return True
    return False if plain in _NO else None


@cache
def _choices(column: Column) -> dict[str, str]:
    synonyms = _SYNONYMS.get(column.name, {})
    if column.name.endswith("_susceptibility"):
        synonyms = _CONFIDENCE | {"none": "not susceptible"}
    spelt = {
        key(other): word
        for word, others in synonyms.items()
        for other in others.split(", ")
        if word in column.choices
    }
    return spelt | {key(word): word for word in column.choices}


def read_choice(column: Column, text: str) -> str | None:
    if re.search(r"[<>≤≥≠?]", text):  # "<B" is not B
        return None
    if word := _choices(column).get(key(text.removesuffix(".0"))):
        return word
    if column.name == "sample_quality" and re.match(r"(?i)\W*(good|bad|uncertain)", text):
        return "good" if "good" in text.lower()[:6] else "bad"
    if column.name == "sample_quality" and NO_SAMPLE.search(text):
        return "bad"
    if "+" not in column.choices[-1]:
        return None
    # Each part of a list must name a method, and none may deny it.
    parts = re.split(r"[+,;&|]|\band\b", _plain(text).rpartition(" - ")[2])
    patterns = {
        word: _METHODS.get(word, word.replace("_", ".?").removesuffix("s"))
        for word in column.choices[-1].split("+")
    }
    named = [[word for word, form in patterns.items() if re.search(form, part)] for part in parts]
    if not all(named) or re.search(r"\b(no|not|without)\b", _plain(text)):
        return None
    return "+".join(word for word in patterns if any(word in some for some in named))


def says_absent(column: Column, text: str) -> bool:
    """Such as `no` under liner_type, or `bare` under insulation_type."""
    optional = column.presence or column.name == "insulation_type"
    return optional and _plain(text) in (*_NO, *_BARE)
