"""The columns of API RP 581 Part 3, Level 1, and of the tanks in Part 5."""

from rbi_calc.inputs import vocabulary as words
from rbi_calc.inputs.column import any_of, choice, number, present, text

_TABLE = "that of the representative fluid"
_NOT_COMPUTED = "the study's, else cof_financial is not computed"

FLUID = (
    choice(
        "representative_fluid",
        "The fluid of Part 3, 4.1 that is nearest in boiling point; or a name such as LPG",
        words.words_in("part3/fluids", "fluid"),
        presence=True,
        forgiving=True,
    ),
    text(
        "stream_id",
        "The component's stream in `streams`, or a pure chemical. It fills in a blank fluid",
    ),
    choice(
        "stored_phase",
        "Phase of the fluid inside the component",
        "gas liquid two_phase",
        if_blank="the fluid's usual one",
        favourable=("gas", "liquid"),
        forgiving=True,
    ),
    number(
        "liquid_density_kg_m3",
        "Density of the liquid",
        "kg/m3",
        low=20,
        high=20_000,
        if_blank=_TABLE,
    ),
    number("molar_mass_kg_kmol", "Molar mass", "kg/kmol", low=1, high=5000, if_blank=_TABLE),
    number("autoignition_temperature_c", "Autoignition temperature", "C", if_blank=_TABLE),
    choice(
        "toxic_fluid",
        "A toxic substance in the stream, other than the representative fluid itself",
        words.words_in("part3/toxic", "toxic"),
        presence=True,
    ),
    number(
        "toxic_pct",
        "Share of the toxic substance in the stream, by mass",
        "%",
        default=100.0,
        favourable=(0.0,),
    ),
    present(
        "h2s_present", "The stream is sour. A fluid whose name says that it is sour also sets this"
    ),
)

RELEASE = (
    number(
        "toxic_reduction_pct",
        "The owner's credit for sprays against a toxic release",
        "%",
        presence=True,
    ),
    number(
        "component_mass_kg",
        "Mass of fluid in the component",
        "kg",
        if_blank="from its volume, else the inventory, else 10,000",
        favourable=(0.0,),
    ),
    number(
        "volume_m3",
        "Volume of the component",
        "m3",
        if_blank="from its shape and size",
        forgiving=True,
    ),
    number(
        "length_m",
        "Length of a pipe, shell, nozzle or cone",
        "m",
        if_blank="with no mass or inventory: 100 m of pipe, else 4 diameters",
        favourable=(1.0,),
        forgiving=True,
    ),
    number(
        "liquid_volume_pct",
        "Share of the component's volume that holds liquid",
        "%",
        if_blank="the usual one for its type (Annex 3.A)",
        favourable=(0.0,),
    ),
    number(
        "inventory_mass_kg",
        "Mass of all the fluid between isolation valves that close quickly",
        "kg",
        if_blank="that of its inventory_group, else no limit",
        favourable=(0.0,),
    ),
    text(
        "inventory_group",
        "Name shared by the components that lie between the same isolation valves",
    ),
    choice(
        "detection_class",
        "Leak detection. A: process instruments. B: well-placed detectors. C: by sight",
        "A B C",
        default="C",
        favourable=("A",),
    ),
    choice(
        "isolation_class",
        "Leak isolation. A: automatic. B: remotely operated. C: hand valves",
        "A B C",
        default="C",
        favourable=("A",),
    ),
    choice(
        "mitigation",
        "Systems that limit a fire",
        any_of("blowdown", "deluge", "foam", "monitors"),
        presence=True,
        forgiving=True,
    ),
)

COSTS = (
    number(
        "equipment_cost_per_m2",
        "Value of the plant around the component, in the study's currency per m2",
        if_blank=_NOT_COMPUTED,
    ),
    number(
        "production_cost_per_day",
        "Value of the production that is lost in one day of outage",
        if_blank=_NOT_COMPUTED,
    ),
    number(
        "population_per_m2",
        "People present per m2, as a mean over the year",
        high=10,
        if_blank=_NOT_COMPUTED,
    ),
    number("injury_cost", "Cost of one serious injury", if_blank=_NOT_COMPUTED),
    number(
        "cleanup_cost_per_m3", "Cost of cleaning up one m3 of spilt liquid", if_blank=_NOT_COMPUTED
    ),
    number(
        "material_cost_factor",
        "Cost of the component, divided by its cost in carbon steel",
        if_blank="by material",
    ),
    number("cost_factor", "Prices now, divided by those of 2001", if_blank="the study's, else 1"),
    number(
        "outage_factor",
        "Multiplier for the days that a repair takes",
        if_blank="the study's, else 1",
    ),
)

TANKS = (
    choice(
        "environmental_sensitivity",
        "Environmental sensitivity of the tank's surroundings",
        "low medium high",
        default="high",
        favourable=("low",),
    ),
    number(
        "spill_leaves_dike_pct",
        "Share of a spill that leaves the dike",
        "%",
        default=100.0,
        favourable=(0.0,),
    ),
    number(
        "spill_onsite_pct",
        "Of the liquid that leaves the dike, the share that stays on site",
        "%",
        default=0.0,
        favourable=(100.0,),
    ),
    number(
        "spill_offsite_pct",
        "Of the liquid that leaves the site, the share that stays on land. The rest reaches water",
        "%",
        default=0.0,
        favourable=(100.0,),
    ),
    choice(
        "tank_soil",
        "Soil under the tank",
        words.words_in("part3/tank_soil", "tank_soil"),
        default="gravel",
        favourable=("concrete_asphalt",),
    ),
    number(
        "groundwater_depth_m",
        "Depth of the groundwater below the tank bottom",
        "m",
        default=0.0,
        favourable=(100.0,),
    ),
    number(
        "dike_area_m2",
        "Area inside the dike. It is not used: a dike limits the pool, but not the areas of its "
        "fire",
        "m2",
        presence=True,
    ),
)
