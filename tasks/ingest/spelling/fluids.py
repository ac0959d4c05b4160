"""Fluids as people name them, by the representative fluid nearest in boiling point."""

SOUR_NAME = r"(?i)sour|acid[\s_-]*gas"
TOXICS = {
    "hf": "hydrofluoric acid, hydrogen fluoride, hf acid",
    "h2s": "hydrogen sulfide, hydrogen sulphide",
    "ammonia": "nh3, anhydrous ammonia",
    "chlorine": "cl2",
    "alcl3": "aluminium chloride, aluminum chloride",
    "co": "carbon monoxide",
    "hcl": "hydrogen chloride",
    "nitric_acid": "hno3",
    "no2": "nitrogen dioxide",
    "tdi": "toluene diisocyanate",
    "ee": "ethylene glycol monoethyl ether, ethoxyethanol",
    "eo": "ethylene oxide",
    "po": "propylene oxide",
}
FLUIDS = {word: names for word, names in TOXICS.items() if word != "alcl3"} | {
    "c1_c2": "c1, c2, fuel gas, natural gas, lng, methane, ethane, ethylene, off gas, flare gas, "
    "refinery gas, sour gas, sales gas, hydrocarbon gas, hc gas, produced gas, export gas",
    "c3_c4": "c3, c4, lpg, propane, butane, isobutane, n butane, propylene, butylene, butadiene, "
    "ngl",
    "c5": "pentane, isopentane, light naphtha",
    "c6_c8": "c6, c7, c8, gasoline, petrol, mogas, naphtha, heavy naphtha, reformate, alkylate, "
    "hexane, heptane, octane, light straight run, lsr, gas condensate",
    "c9_c12": "diesel, kerosene, kerosine, kero, ulsd, diesel oil",
    "c13_c16": "jet, jet fuel, jet a1, atmospheric gas oil, ago, light gas oil, lgo, light cycle "
    "oil, lco",
    "c17_c25": "gas oil, crude, crude oil, vgo, vacuum gas oil, heavy gas oil, hgo, hvgo, lvgo",
    "c25_plus": "residue, resid, residuum, vacuum residue, atmospheric residue, lube oil, seal "
    "oil, heavy crude, fuel oil, heavy fuel oil, hfo, bitumen, asphalt",
    "water": "h2o, cooling water, seawater, fire water, boiler feed water, bfw, demin water",
    "steam": "hp steam, mp steam, lp steam",
    "acid_caustic": "acid, caustic, caustic soda, naoh, sulfuric acid, sulphuric acid, h2so4",
    "h2": "hydrogen, recycle hydrogen, make up hydrogen",
    "methanol": "meoh",
    "dee": "diethyl ether",
    "eg": "ethylene glycol, meg, glycol",
    "eea": "ethylene glycol monoethyl ether acetate",
    "aromatics": "aromatic, benzene, toluene, xylene, btx, cumene",
}
