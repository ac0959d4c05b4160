"""The field's words for those that the result files use."""

import polars as pl

WORDS = {
    "thinning": "Internal thinning",
    "lining": "Lining damage",
    "caustic": "Caustic cracking",
    "amine": "Amine cracking",
    "ssc": "Sulfide stress cracking (SSC)",
    "hic_h2s": "HIC/SOHIC in wet H2S",
    "acscc": "Carbonate cracking (ACSCC)",
    "pascc": "Polythionic acid cracking (PASCC)",
    "clscc": "Chloride cracking (ClSCC)",
    "hsc_hf": "Hydrogen stress cracking in HF",
    "hic_hf": "HIC/SOHIC in HF",
    "other_scc": "Other cracking",
    "external_corrosion": "External corrosion",
    "cui": "Corrosion under insulation (CUI)",
    "external_clscc": "External chloride cracking",
    "cui_clscc": "Chloride cracking under insulation",
    "htha": "High-temperature hydrogen attack (HTHA)",
    "brittle": "Brittle fracture",
    "temper": "Temper embrittlement",
    "embrittlement_885f": "885 °F embrittlement",
    "sigma": "Sigma phase embrittlement",
    "fatigue": "Vibration fatigue",
    "relief": "Relief device",
    "bundle": "Tube bundle",
    # Corrosion rates
    "hcl": "HCl corrosion",
    "sulfidic": "Sulfidic and naphthenic acid corrosion",
    "h2s_h2": "H2S/H2 corrosion",
    "hf": "HF corrosion",
    "co2": "CO2 corrosion",
    # DNV-RP-G101
    "escc": "External stress corrosion cracking",
    "water": "Corrosion in water",
    "mic": "Microbial corrosion (MIC)",
    "co2_local": "Local CO2 corrosion",
    "co2_uniform": "Uniform CO2 corrosion",
    "h2s_cracking": "H2S cracking",
    "erosion": "Sand erosion",
    "internal": "Internal damage",
    # What sets a date
    "ffs": "Fitness for service",
    "df": "Damage factor",
    "pof": "POF",
    "thickness": "Remaining life",
    "interval": "Longest interval",
    "legal": "Legal date",
    "max_interval": "Longest interval",
}


def in_words(word: str) -> str:
    """Return a word of the result files as a screen shows it."""
    plain = word.replace("_", " ")
    return WORDS.get(word, plain[:1].upper() + plain[1:])


def worded(*names: str) -> list[pl.Expr]:
    """Return each of these columns in the words of `in_words`."""

    def spelt(words: pl.Series) -> pl.Series:
        return words.replace({word: in_words(word) for word in words.drop_nulls().unique()})

    return [pl.col(name).map_batches(spelt, pl.String) for name in names]
