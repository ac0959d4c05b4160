"""The built-in chemicals, by name or CAS number. No near match is ever taken."""

import re
from dataclasses import dataclass
from functools import cache

from rbi_calc.lookup.tables import table


@dataclass(frozen=True)
class Chemical:
    """What is known of a chemical. One that is not built in has only these defaults."""

    molar_mass_kg_kmol: float | None = None
    boiling_point_c: float | None = None
    liquid_density_kg_m3: float | None = None
    autoignition_temperature_c: float | None = None
    burns: bool = True
    fluid: str | None = None  # the Level 1 fluid that stands for it
    toxic: str | None = None  # its Level 1 toxic, or "unmodelled"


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
    """Return the name in lower case, with no punctuation and no leading "n-" or "normal"."""
    words = re.sub(r"^\s*(n|normal)[\s_-]+", "", name.lower()).replace("sulph", "sulf")
    return re.sub(r"[\W_]", "", words)


@cache
def _by_spelling() -> dict[str, Chemical]:
    known = {}
    for row in table("part3/chemicals").iter_rows(named=True):
        chemical = Chemical(
            molar_mass_kg_kmol=row["molar_mass_kg_kmol"],
            boiling_point_c=row["boiling_point_c"],
            liquid_density_kg_m3=row["liquid_density_kg_m3"],
            autoignition_temperature_c=row["autoignition_temperature_c"],
            burns=row["burns"] == "yes",
            fluid=row["fluid"],
            toxic=row["toxic"],
        )
        names = [row["chemical"], row["cas"]]
        if row["chemical"] in _SYNONYMS:
            names += _SYNONYMS[row["chemical"]].split(", ")
        for name in names:
            known[_spelling(name)] = chemical
    return known


def find_chemical(name: str) -> Chemical | None:
    """Return the built-in chemical of this name or CAS number; None if there is none."""
    return _by_spelling().get(_spelling(name))
