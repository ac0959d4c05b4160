"""The usual other names of each column's words."""

from rbi_calc.inputs import vocabulary
from rbi_tasks.ingest.spelling.fluids import FLUIDS, TOXICS

CONFIDENCE = {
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
_GRADE_FORMS = (
    "{0}, {0} ss, tp{0}, type {0}, aisi {0}, stainless steel {0}, {0} stainless steel, "
    "{0} stainless"
)
_STAINLESS_GRADES = {
    name: _GRADE_FORMS.format(name.removeprefix("ss"))
    for name in vocabulary.AUSTENITIC
    if name.startswith("ss")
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
    **_STAINLESS_GRADES,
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
# By column, and then by its word: the other names, with a comma and a space between them
SYNONYMS: dict[str, dict[str, str]] = {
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
    "open_result": _RESULTS
    | {"fail": "failed, f, stuck, stuck shut, failed to open, failed to lift, did not lift, dnl"},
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
    "rate_confidence": CONFIDENCE,
    "external_rate_confidence": CONFIDENCE,
    "thinning_type": _FORM,
    "external_type": _FORM,
    "tank_product_side_type": _FORM,
    "service_status": {
        "in_service": "active, operating, operational, in operation, in use, running, live, "
        "standby, spare",
        "idle": "idled, mothballed, out of service, oos, not in service, inactive, shut down, "
        "preserved, laid up, suspended, isolated",
        "retired": "deleted, demolished, decommissioned, removed, scrapped, dismantled, "
        "permanently out of service",
    },
    "kind": {
        "replaced": "replace, replacement, renewed, renewal",
        "repaired": "repair, permanent repair, weld repair",
        "recoated": "recoat, recoating, repainted, repainting",
        "temporary_repair": "temporary, temp repair, clamp, clamped, leak clamp, wrap, "
        "composite wrap",
        "leak": "leaked, leakage, loss of containment",
        "fit_for_service": "ffs, fitness for service, ffs assessment, api 579",
        "review_closed": "closed review, review done, review complete",
        "deferral": "deferred, defer, deferment, postponed",
        "accepted_finding": "finding accepted, accepted warning",
    },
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
