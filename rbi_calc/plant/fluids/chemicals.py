"""The built-in chemicals, by name or CAS number. No near match is ever taken."""

import re
from functools import cache
from typing import Any

from rbi_calc.lookup.tables import table

Chemical = dict[str, Any]  # a row of the table
_SYNONYMS = {
    "hydrogen": "h2",
    "methane": "ch4, c1",
    "ethane": "c2h6, c2",
    "ethylene": "ethene, c2h4",
    "propane": "c3h8, c3",
    "propylene": "propene, c3h6",
    "butane": "nc4",
    "isobutane": "i-butane, ic4",
    "butene": "1-butene, butylene",
    "isobutylene": "isobutene",
    "butadiene": "1,3-butadiene",
    "pentane": "nc5",
    "isopentane": "i-pentane, ic5",
    "hexane": "nc6",
    "hexene": "1-hexene",
    "heptane": "nc7",
    "octane": "nc8",
    "o_xylene": "ortho-xylene",
    "m_xylene": "meta-xylene",
    "p_xylene": "para-xylene",
    "methanol": "meoh, methyl alcohol",
    "ethanol": "etoh, ethyl alcohol",
    "isopropanol": "isopropyl alcohol, 2-propanol",
    "butanol": "1-butanol",
    "methyl_ethyl_ketone": "mek",
    "tetrahydrofuran": "thf",
    "ethylene_glycol": "meg, monoethylene glycol",
    "diethylene_glycol": "deg",
    "triethylene_glycol": "teg",
    "monoethanolamine": "mea, ethanolamine",
    "diethanolamine": "dea",
    "methyldiethanolamine": "mdea",
    "hydrogen_cyanide": "hcn",
    "vinyl_chloride": "vcm",
    "ethylene_dichloride": "edc, 1,2-dichloroethane",
    "carbon_disulfide": "cs2",
    "carbon_monoxide": "co",
    "hydrogen_sulfide": "h2s",
    "ammonia": "nh3",
    "chlorine": "cl2",
    "hydrogen_fluoride": "hf, hydrofluoric acid",
    "hydrogen_chloride": "hcl",
    "nitric_acid": "hno3",
    "nitrogen_dioxide": "no2",
    "toluene_diisocyanate": "tdi",
    "sulfuric_acid": "h2so4",
    "sulfur_dioxide": "so2",
    "water": "h2o, steam",
    "nitrogen": "n2",
    "oxygen": "o2",
    "carbon_dioxide": "co2",
}


def _spelling(name: str) -> str:
    words = re.sub(r"^\s*(n|normal)[\s_-]+", "", name.lower()).replace("sulph", "sulf")
    return re.sub(r"[\W_]", "", words)


@cache
def _by_spelling() -> dict[str, Chemical]:
    known = {}
    for row in table("part3/chemicals").iter_rows(named=True):
        others = _SYNONYMS.get(row["chemical"], row["chemical"]).split(", ")
        for name in (row["chemical"], row["cas"], *others):
            known[_spelling(name)] = row | {"burns": row["burns"] == "yes"}
    return known


def find_chemical(name: str) -> Chemical | None:
    return _by_spelling().get(_spelling(name))
