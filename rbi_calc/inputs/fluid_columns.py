"""The columns that describe the process. They may stand in `process` or in `components`."""

from rbi_calc.inputs.column import boolean, choice, number, present
from rbi_calc.inputs.equipment_columns import WORST

CONDITIONS = (
    number("operating_temperature_c", "Operating temperature. Every component needs one", "C"),
    number(
        "max_temperature_c", "Highest metal temperature", "C", if_blank="the operating temperature"
    ),
    number(
        "intermittent_temperature_c",
        "Temperature that is reached when the component is idle or cycling",
        "C",
        presence=True,
    ),
    number(
        "operating_pressure_mpa",
        "Operating pressure",
        "MPa",
        low=-0.2,
        high=500,
        pressure="gauge",
        favourable=(0.0,),
    ),
    number(
        "velocity_m_s",
        "Highest flow velocity, including in nozzles",
        "m/s",
        high=1000,
        if_blank=WORST,
        favourable=(0.0, 1.0),
    ),
)

WATER = (
    boolean(
        "water_present",
        "Free water is present, even if only as the first condensate",
        if_blank="inferred from the other columns",
        favourable=(False,),
    ),
    number("ph", "pH of the water", high=14, if_blank=WORST, favourable=(7.0, 12.0)),
    number("h2s_ppm", "H2S in the water", "ppm", presence=True, favourable=(0.0,)),
    number(
        "h2s_partial_pressure_kpa",
        "Partial pressure of H2S in the gas",
        "kPa",
        pressure="absolute",
        if_blank="above the cracking limit",
        favourable=(0.1,),
    ),
    number("cyanide_ppm", "Free cyanide in the water", "ppm", presence=True),
    number("carbonate_ppm", "Carbonate in the water", "ppm", presence=True),
    number("chloride_ppm", "Chloride in the water", "ppm", if_blank=WORST, favourable=(0.0,)),
    number("oxygen_ppb", "Oxygen in the water", "ppb", if_blank="no credit", favourable=(0.0,)),
    present("deposits", "There are deposits, under which chlorides concentrate"),
    number("nh4hs_pct", "Ammonium bisulfide in the water", "%", if_blank="from H2S and NH3"),
    number("nh3_ppm", "Ammonia in the water", "ppm", favourable=(0.0,)),
)

CHEMICALS = (
    number("caustic_pct", "Concentration of NaOH, by weight", "%", presence=True),
    choice("amine_type", "Type of treating amine", "mea dea dipa mdea dga sulfinol", presence=True),
    choice(
        "amine_solution",
        "State of the amine solution. Give lean if the component sees both lean and rich",
        "fresh lean rich",
        default="lean",
        favourable=("fresh",),
    ),
    number(
        "amine_pct", "Concentration of amine, by weight", "%", if_blank=WORST, favourable=(15.0,)
    ),
    number(
        "acid_gas_loading_mol_mol",
        "Moles of H2S and CO2 per mole of amine",
        "mol/mol",
        high=3,
        if_blank="lean; 0.7 for rich amine",
        favourable=(0.05,),
    ),
    number(
        "hsas_pct",
        "Concentration of heat-stable amine salts",
        "%",
        if_blank=WORST,
        favourable=(0.0,),
    ),
    present("hf_present", "Hydrofluoric acid is present"),
    number("hf_pct", "HF as a share of HF and water", "%", if_blank=WORST, favourable=(99.0,)),
    present("hcl_present", "Hydrochloric acid is present"),
    number("h2so4_pct", "Concentration of sulfuric acid, by weight", "%", presence=True),
    present("oxygen_present", "Air, oxygen or another oxidant is present"),
    choice(
        "pta_exposure",
        "When sulfides, moisture and oxygen meet, and can form polythionic acid",
        "shutdown operation none",
        if_blank="shutdown where the stream has sulfur, else none",
        favourable=("none",),
    ),
)

HOT_SERVICE = (
    number("sulfur_pct", "Sulfur in the oil", "%", presence=True),
    number(
        "tan_mg_koh_g",
        "Total acid number of the liquid in this component",
        "mg KOH/g",
        if_blank=WORST,
        favourable=(0.0,),
    ),
    number("h2s_mol_pct", "H2S in the vapour", "mol %", presence=True),
    present("hydrogen_present", "Hydrogen is present"),
    number(
        "h2_partial_pressure_mpa",
        "Hydrogen partial pressure",
        "MPa",
        high=500,
        pressure="absolute",
        presence=True,
    ),
    choice(
        "hydrocarbon_type",
        "Type of hydrocarbon. Naphtha boils below about 221 C",
        "naphtha gas_oil",
        default="gas_oil",
        favourable=("naphtha",),
    ),
)

COOLING_WATER = (
    choice(
        "cooling_water",
        "Type of cooling water system",
        "open closed once_through seawater",
        presence=True,
    ),
    present("cooling_water_treated", "The cooling water is treated"),
    number(
        "tds_ppm", "Total dissolved solids in the water", "ppm", if_blank=WORST, favourable=(100.0,)
    ),
    number(
        "calcium_hardness_ppm",
        "Calcium hardness of the water, as CaCO3",
        "ppm",
        if_blank=WORST,
        favourable=(940.0,),
    ),
    number(
        "alkalinity_ppm",
        "Methyl orange alkalinity of the water, as CaCO3",
        "ppm",
        if_blank=WORST,
        favourable=(945.0,),
    ),
)

CARBON_DIOXIDE = (
    number("co2_mol_pct", "CO2 in the gas", "mol %", presence=True),
    choice(
        "co2_water_type",
        "Type of water in CO2 service, which sets the pH if none is given",
        "condensate iron_saturated saline",
        default="condensate",
        favourable=("iron_saturated",),
    ),
    number(
        "shear_stress_pa",
        "Wall shear stress",
        "Pa",
        if_blank="from the velocity",
        favourable=(1.0,),
    ),
    number(
        "density_kg_m3",
        "Density of the flowing mixture",
        "kg/m3",
        above=0,
        high=5000,
        default=1000.0,
        favourable=(50.0,),
    ),
    number(
        "viscosity_cp",
        "Viscosity of the flowing mixture",
        "cP",
        above=0,
        default=1.0,
        favourable=(0.02,),
    ),
    number(
        "roughness_mm",
        "Roughness of the inside of the wall",
        "mm",
        high=10,
        default=0.045,
        favourable=(0.0,),
    ),
    present("liquid_hydrocarbon_present", "Oil or condensate flows with the water"),
    number("water_cut_pct", "Share of water in the liquid", "%", default=30.0, favourable=(5.0,)),
    number("gas_water_pct", "Share of water in the gas, which sets its dew point", "%", above=0),
    number("glycol_pct", "Glycol in the water phase", "%", presence=True),
    number("inhibitor_efficiency_pct", "Efficiency of the corrosion inhibitor", "%", presence=True),
)
