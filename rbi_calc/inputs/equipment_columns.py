"""The columns that describe the equipment itself."""

from rbi_calc.inputs import vocabulary as words
from rbi_calc.inputs.column import (
    Column,
    any_of,
    boolean,
    choice,
    day,
    integer,
    number,
    present,
    text,
)
from rbi_calc.lookup.tables import LEVELS

WORST = "the most severe reading"
_MAX_WALL_MM = 1000
_MAX_DIAMETER_MM = 200_000
_MAX_STRESS_MPA = 3000
_MAX_RATE_MM_Y = 1000

IDENTITY = (
    text("component_id", "Tag that is unique in the study", required=True),
    text("equipment_id", "Vessel, line or tank that it is part of"),
    text("unit", "Process unit"),
    text("loop_id", "Corrosion loop, which links it to rows of `process`"),
    text("description", "Free text"),
    text("service", "Such as Sour water; suggests a fluid, and names an entry of `[services]`"),
    choice("component_type", "Type in Part 2, Table 3.1", words.COMPONENT_TYPES, required=True),
    choice(
        "geometry",
        "Shape in Part 2, Table 4.3",
        "CYL ELB SPH HEM ELL TOR CON NOZ PLT RECT",
        default="CYL",
        favourable=("SPH",),
    ),
    day("service_start_date", "When this part went into service", required=True),
    day("service_change_date", "When its service last changed (Part 2, 4.5.5 b)", presence=True),
)

_FROM_SPEC = {"required": True, "unless": ("material_spec",)}
MATERIAL = (
    choice("material", "Base metal", words.MATERIALS, **_FROM_SPEC),
    text("material_spec", "Such as SA-516-70; fills in a blank material or strength"),
    text("material_grade", "The grade, where `material_spec` leaves it out"),
    number(
        "yield_strength_mpa",
        "Yield strength at design temperature",
        "MPa",
        above=0,
        high=_MAX_STRESS_MPA,
        **_FROM_SPEC,
    ),
    number(
        "tensile_strength_mpa",
        "Tensile strength at design temperature",
        "MPa",
        above=0,
        high=_MAX_STRESS_MPA,
        **_FROM_SPEC,
    ),
    number(
        "molybdenum_pct", "Molybdenum in a 316 grade", "%", if_blank="under 2.5", favourable=(2.5,)
    ),
)

DESIGN = (
    number(
        "thickness_mm",
        "Furnished wall, cladding included",
        "mm",
        above=0,
        high=_MAX_WALL_MM,
        required=True,
    ),
    number("inside_diameter_mm", "Inside diameter", "mm", above=0, high=_MAX_DIAMETER_MM),
    number("outside_diameter_mm", "Outside diameter", "mm", above=0, high=_MAX_DIAMETER_MM),
    number(
        "diameter_mm",
        "A diameter that may be inside or outside; the larger bore is used, as an assumption",
        "mm",
        above=0,
        high=_MAX_DIAMETER_MM,
    ),
    number("nps", "Nominal pipe size in inches", above=0, high=120),
    text("schedule", "Pipe schedule; with `nps` it fills in a blank wall and diameter"),
    number("design_pressure_mpa", "Design pressure", "MPa", low=-0.2, high=500, pressure="gauge"),
    number("design_temperature_c", "Design temperature", "C"),
    number(
        "allowable_stress_mpa", "Allowable stress at design temperature", "MPa", above=0, high=1000
    ),
    number(
        "joint_efficiency", "Weld joint efficiency", above=0, high=1, default=0.7, favourable=(1.0,)
    ),
    number("t_min_mm", "Minimum thickness by the design code", "mm", above=0, high=_MAX_WALL_MM),
    number("t_structural_mm", "Minimum structural thickness", "mm", above=0, high=_MAX_WALL_MM),
    number("corrosion_allowance_mm", "Corrosion allowance", "mm", high=100, favourable=(0.0,)),
    number(
        "head_axis_ratio", "Major over minor axis of an elliptical head", low=1, high=4, default=2.0
    ),
    number("crown_radius_mm", "Of a torispherical head", "mm", above=0, if_blank="the diameter"),
    number(
        "knuckle_radius_mm",
        "Of a torispherical head",
        "mm",
        above=0,
        if_blank="6 % of the crown radius",
    ),
    number("cone_half_angle_deg", "Half apex angle of a cone", "degrees", high=60, default=30.0),
    number(
        "bend_radius_mm", "Centreline radius of a bend", "mm", above=0, if_blank="1.5 x the size"
    ),
    number(
        "liquid_height_m",
        "Of the liquid above a tank course or vessel part",
        "m",
        above=0,
        high=100,
    ),
    number(
        "specific_gravity", "Of the stored liquid", above=0, high=3, default=1.0, favourable=(0.7,)
    ),
    choice("piping_class", "Class in API 570, for the code interval", "1 2 3 4", default="1"),
)

FABRICATION = (
    present("pwht", "Stress relieved after welding"),
    number(
        "hardness_hb",
        "Highest Brinell hardness of the welds",
        "HB",
        low=50,
        high=800,
        if_blank=WORST,
        favourable=(180.0,),
    ),
    number(
        "steel_sulfur_pct", "Sulfur in the steel", "%", high=1, if_blank=WORST, favourable=(0.002,)
    ),
    choice(
        "product_form",
        "Rolled and welded, or seamless",
        "plate seamless",
        default="plate",
        favourable=("seamless",),
    ),
    choice(
        "heat_treatment",
        "Thermal history of an austenitic part",
        "solution_annealed stabilized_before_welding stabilized_after_welding",
        default="solution_annealed",
        favourable=("stabilized_after_welding",),
    ),
    present("heat_traced", "Heat traced"),
    present("steamed_out", "Steamed out before a water wash"),
)

THINNING = (
    number(
        "corrosion_rate_mm_y",
        "Assigned internal rate",
        "mm/y",
        high=_MAX_RATE_MM_Y,
        favourable=(0.0,),
    ),
    choice(
        "rate_basis",
        "Source of the rate",
        "measured assigned calculated short_term",
        if_blank="the first of these that exists",
    ),
    choice(
        "rate_confidence",
        "Confidence in the rate",
        words.CONFIDENCES,
        default="low",
        favourable=("high",),
    ),
    choice(
        "thinning_type",
        "Form of the internal loss",
        "general local",
        default="general",
        favourable=("local",),
    ),
    choice(
        "thinning_mechanism",
        "Selects the monitoring credit",
        "hcl sulfidic h2s_h2 sulfuric_acid hf sour_water alkaline_sour_water acid_sour_water "
        "amine oxidation cooling_water soil_side co2 tank_bottom erosion mic other",
        default="other",
        favourable=("hcl", "sour_water"),
    ),
    choice(
        "monitoring",
        "On-line corrosion monitoring",
        any_of("process_variables", "probes", "coupons"),
        presence=True,
    ),
    present("injection_point", "Has an injection or mix point"),
    present("injection_point_inspected", "That point has an effective inspection programme"),
    present("deadleg", "Has a deadleg"),
    present("deadleg_inspected", "The deadleg has an effective inspection programme"),
)

LINING = (
    number("cladding_thickness_mm", "Furnished cladding", "mm", high=100, presence=True),
    number(
        "cladding_rate_mm_y",
        "Assigned rate of the cladding",
        "mm/y",
        high=_MAX_RATE_MM_Y,
        if_blank="no credit",
        favourable=(0.0,),
    ),
    choice("cladding_material", "For a calculated cladding rate", words.MATERIALS),
    choice(
        "liner_type",
        "Internal liner",
        words.words_in("part2/table_4_7", "liner_type"),
        presence=True,
    ),
    day("liner_date", "When the liner was fitted", if_blank="service_start_date"),
    choice(
        "liner_condition",
        "At its last inspection",
        "poor average good",
        default="poor",
        favourable=("good",),
    ),
    number(
        "liner_life_years", "Expected life", "years", high=100, if_blank="the low end of Table 4.7"
    ),
    present("liner_monitored", "Liner failure would be detected on line"),
)

EXTERNAL = (
    choice(
        "driver",
        "Severity of the atmosphere",
        words.DRIVERS,
        if_blank="the study's, else severe",
        favourable=("dry",),
    ),
    boolean(
        "insulated",
        "Under insulation",
        if_blank="yes if it has an insulation_type",
        favourable=(False, True),
    ),
    choice(
        "insulation_type",
        "Type in Table 2.D.3.3",
        words.words_in("annex_2d/table_2_d_3_3", "insulation_type"),
        default="unknown",
        favourable=("cellular_glass",),
    ),
    present("insulation_astm_c1617", "Calcium silicate or aerogel that passes ASTM C1617"),
    choice(
        "insulation_condition",
        "State of the jacketing",
        words.RATINGS,
        default="average",
        favourable=("above_average",),
    ),
    choice(
        "complexity",
        "Number of penetrations",
        words.RATINGS,
        default="average",
        favourable=("below_average",),
    ),
    present("chloride_free_insulation", "Insulation is free of chlorides"),
    present("water_trap", "Supports or rings let water pool (F_EQ)"),
    present("interface", "Enters soil or water (F_IF)"),
    choice(
        "coating_quality",
        "External coating",
        "none medium high",
        default="none",
        favourable=("high",),
    ),
    day("coating_date", "When it was applied", if_blank="service_start_date"),
    number(
        "coating_life_years", "Expected life", "years", high=100, if_blank="0, 5 or 15 by quality"
    ),
    number(
        "external_rate_mm_y",
        "Assigned external rate; no factors apply",
        "mm/y",
        high=_MAX_RATE_MM_Y,
    ),
    choice(
        "external_rate_confidence",
        "Confidence in it",
        words.CONFIDENCES,
        default="low",
        favourable=("high",),
    ),
    choice(
        "external_type",
        "Form of the external loss",
        "general local",
        default="general",
        favourable=("local",),
    ),
)

CRACKING = (
    choice(
        "hic_monitoring",
        "On-line hydrogen monitoring",
        any_of("process_variables", "probes"),
        presence=True,
    ),
    present("downtime_protection", "Protected from polythionic acid when shut down"),
    choice(
        "htha_damage", "Hydrogen attack has been found", "observed replaced_in_kind", presence=True
    ),
    number(
        "htha_curve_temperature_c",
        "The owner's reading of API RP 941",
        "C",
        if_blank="the built-in curve",
    ),
)

TOUGHNESS = (
    number("mdmt_c", "Minimum design metal temperature", "C", favourable=(-200.0,)),
    number(
        "critical_exposure_temperature_c",
        "Coldest metal temperature under stress",
        "C",
        favourable=(150.0,),
    ),
    number(
        "min_pressurization_temperature_c", "Only where controls enforce it", "C", presence=True
    ),
    choice("exemption_curve", "ASME impact test curve", "A B C D", default="A", favourable=("D",)),
    number(
        "min_yield_strength_mpa",
        "Specified minimum yield strength",
        "MPa",
        above=0,
        high=_MAX_STRESS_MPA,
        if_blank="yield_strength_mpa",
    ),
    number("reference_temperature_c", "A known transition temperature", "C", favourable=(-30.0,)),
    present("brittle_service_proven", "Meets every condition for the service credit"),
    number(
        "delta_fatt_c",
        "Tested shift of the transition temperature",
        "C",
        low=-300,
        high=500,
        favourable=(0.0,),
    ),
    number("delta_sce_c", "Shift in a step-cooling test", "C", low=-300, high=500),
    number("j_factor", "(Si + Mn)(P + Sn) x 10,000"),
    number("x_bar", "(10 P + 5 Sb + 4 Sn + As) x 100"),
    integer(
        "fabrication_year", "Year made", low=1900, high=2200, if_blank="that of service_start_date"
    ),
    number("sigma_pct", "Share of sigma phase", "%", if_blank=WORST, favourable=(1.0,)),
)

FATIGUE = (
    integer("fatigue_failures", "Earlier fatigue failures", presence=True),
    choice("shaking", "Barely felt, clearly felt or seen", "minor moderate severe", presence=True),
    number("shaking_weeks", "How long it has shaken", "weeks", if_blank=WORST, favourable=(52.0,)),
    choice(
        "cyclic_source", "Within 15.24 m", "high_dp_valve prv_chatter reciprocating", presence=True
    ),
    choice(
        "fatigue_correction",
        "Basis of any modification",
        "experience engineering_analysis",
        presence=True,
    ),
    integer("fittings_count", "Branches and fittings in 15.24 m", if_blank=WORST, favourable=(0,)),
    choice(
        "pipe_condition",
        "State of the supports",
        "good bad_supports bad_gussets",
        if_blank=WORST,
        favourable=("good",),
    ),
    choice(
        "joint_type",
        "Prevailing joint",
        "threaded socket_weld saddle_on saddle_in tee weldolet sweepolet",
        if_blank=WORST,
        favourable=("sweepolet",),
    ),
    present("branch_over_nps2", "Any branch is above NPS 2"),
)

BURIED = (
    choice("soil_type", "Soil around a buried part", "sand silt clay", presence=True),
    number(
        "soil_resistivity_ohm_m",
        "Soil resistivity",
        "ohm m",
        above=0,
        if_blank="no factor",
        favourable=(200.0,),
    ),
    choice(
        "soil_cp",
        "Cathodic protection",
        "stray_current none partial on_potential instant_off",
        default="none",
        favourable=("instant_off",),
    ),
    choice(
        "soil_coating",
        "Buried coating",
        words.words_in("annex_2b/soil_coating", "soil_coating"),
        presence=True,
    ),
    number(
        "soil_coating_age_years",
        "Its age",
        "years",
        if_blank="the time in service",
        favourable=(0.0,),
    ),
    present("soil_coating_overheated", "It has run above its rating"),
    present("soil_coating_unmaintained", "It is rarely or never maintained"),
)

TANK_BOTTOM = (
    present("release_barrier", "Has a release prevention barrier"),
    present("tank_riveted", "Riveted, not welded"),
    present("api653_maintained", "Maintained to API 653"),
    choice(
        "settlement",
        "Against API 653",
        "exceeds meets not_evaluated concrete_none",
        default="not_evaluated",
        favourable=("meets",),
    ),
    choice(
        "tank_pad",
        "What the bottom rests on",
        "high_salt_soil crushed_limestone native_soil construction_sand asphalt concrete "
        "oil_sand low_chloride_sand",
        if_blank=WORST,
        favourable=("oil_sand",),
    ),
    choice(
        "tank_drainage",
        "Storm water at the rim",
        "often_underwater water_collects drains",
        if_blank=WORST,
        favourable=("drains",),
    ),
    choice(
        "tank_cp",
        "Cathodic protection shown to work",
        "none not_api651 api651",
        default="none",
        favourable=("api651",),
    ),
    choice(
        "tank_bottom_type",
        "Single, or with a barrier",
        "single rpb_api650 rpb_not_api650",
        default="single",
    ),
    choice(
        "tank_product",
        "Wet if it has sediment and water",
        "wet dry",
        if_blank=WORST,
        favourable=("dry",),
    ),
    present("tank_steam_coil", "Has a steam coil"),
    present("tank_water_draw", "Water is drawn weekly or after each receipt"),
    choice(
        "tank_product_side_type",
        "Form of the product-side loss",
        "general local",
        default="general",
        favourable=("local",),
    ),
)

ASSIGNED: tuple[Column, ...] = (
    *(
        choice(f"{name}_susceptibility", "Replaces the screen and table", LEVELS)
        for name in words.WITH_SUSCEPTIBILITY
    ),
    *(number(f"{name}_df", "Replaces the calculated DF") for name in words.MECHANISM_NAMES),
)

CONSEQUENCE = (
    number("cof_area_m2", "Consequence area; replaces the calculated one", "m2"),
    number(
        "cof_financial",
        "Financial consequence, in the study's currency; replaces the calculated one",
    ),
    choice("cof_category", "Consequence category", words.CONSEQUENCE_CATEGORIES),
)
