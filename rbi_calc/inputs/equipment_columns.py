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
    text("component_id", "Tag of the component, unique in the study", required=True),
    text("equipment_id", "Vessel, line or tank that the component is part of"),
    text("unit", "Process unit"),
    text("loop_id", "Corrosion loop, which links the component to rows of `process`"),
    text("description", "Description of the component, as free text"),
    text(
        "service",
        "Name of the service, such as Sour water. It suggests a fluid, and selects an entry of "
        "`[services]`",
    ),
    choice(
        "component_type",
        "Component type in Part 2, Table 3.1",
        words.COMPONENT_TYPES,
        required=True,
    ),
    choice(
        "geometry",
        "Shape in Part 2, Table 4.3",
        "CYL ELB SPH HEM ELL TOR CON NOZ PLT RECT",
        default="CYL",
        favourable=("SPH",),
    ),
    day("service_start_date", "Date on which the component went into service", required=True),
    day(
        "service_change_date",
        "Date on which the component's service last changed (Part 2, 4.5.5 b)",
        presence=True,
    ),
)

_FROM_SPEC = {"required": True, "unless": ("material_spec",)}
MATERIAL = (
    choice("material", "Base metal", words.MATERIALS, **_FROM_SPEC),
    text(
        "material_spec",
        "Material specification, such as SA-516-70. It fills in a blank material or strength",
    ),
    text("material_grade", "Grade of the material, if `material_spec` does not include it"),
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
        "molybdenum_pct",
        "Molybdenum content of a type 316 stainless steel",
        "%",
        if_blank="under 2.5",
        favourable=(2.5,),
    ),
)

DESIGN = (
    number(
        "thickness_mm",
        "Furnished (as-built) wall thickness, including any cladding",
        "mm",
        above=0,
        high=_MAX_WALL_MM,
        required=True,
    ),
    number("inside_diameter_mm", "Inside diameter", "mm", above=0, high=_MAX_DIAMETER_MM),
    number("outside_diameter_mm", "Outside diameter", "mm", above=0, high=_MAX_DIAMETER_MM),
    number(
        "diameter_mm",
        "A diameter that may be the inside or the outside one. The larger bore is assumed",
        "mm",
        above=0,
        high=_MAX_DIAMETER_MM,
    ),
    number("nps", "Nominal pipe size in inches", above=0, high=120),
    text("schedule", "Pipe schedule. With `nps`, it fills in a blank wall thickness and diameter"),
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
        "head_axis_ratio",
        "Major axis of an elliptical head, divided by its minor axis",
        low=1,
        high=4,
        default=2.0,
    ),
    number(
        "crown_radius_mm",
        "Crown radius of a torispherical head",
        "mm",
        above=0,
        if_blank="the diameter",
    ),
    number(
        "knuckle_radius_mm",
        "Knuckle radius of a torispherical head",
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
        "Height of the liquid above a tank course or a part of a vessel",
        "m",
        above=0,
        high=100,
    ),
    number(
        "specific_gravity",
        "Specific gravity of the stored liquid",
        above=0,
        high=3,
        default=1.0,
        favourable=(0.7,),
    ),
    choice(
        "piping_class",
        "Piping class in API 570, which sets the code's inspection interval",
        "1 2 3 4",
        default="1",
    ),
)

FABRICATION = (
    present("pwht", "The component had post-weld heat treatment (stress relief)"),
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
        "steel_sulfur_pct",
        "Sulfur content of the steel",
        "%",
        high=1,
        if_blank=WORST,
        favourable=(0.002,),
    ),
    choice(
        "product_form",
        "Product form: rolled and welded plate, or seamless",
        "plate seamless",
        default="plate",
        favourable=("seamless",),
    ),
    choice(
        "heat_treatment",
        "Heat treatment of an austenitic part",
        "solution_annealed stabilized_before_welding stabilized_after_welding",
        default="solution_annealed",
        favourable=("stabilized_after_welding",),
    ),
    present("heat_traced", "The component is heat traced"),
    present("steamed_out", "The component is steamed out before it is washed with water"),
)

THINNING = (
    number(
        "corrosion_rate_mm_y",
        "Assigned internal corrosion rate",
        "mm/y",
        high=_MAX_RATE_MM_Y,
        favourable=(0.0,),
    ),
    choice(
        "rate_basis",
        "Which source of the internal corrosion rate to use",
        "measured assigned calculated short_term",
        if_blank="the first of these that exists",
    ),
    choice(
        "rate_confidence",
        "Confidence in the internal corrosion rate",
        words.CONFIDENCES,
        default="low",
        favourable=("high",),
    ),
    choice(
        "thinning_type",
        "Form of the internal wall loss",
        "general local",
        default="general",
        favourable=("local",),
    ),
    choice(
        "thinning_mechanism",
        "Cause of the thinning, which selects the credit for on-line monitoring",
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
    present("injection_point", "The component has an injection point or a mix point"),
    present(
        "injection_point_inspected",
        "The injection or mix point has an effective inspection programme",
    ),
    present("deadleg", "The component has a deadleg"),
    present("deadleg_inspected", "The deadleg has an effective inspection programme"),
)

LINING = (
    number(
        "cladding_thickness_mm",
        "Furnished thickness of the cladding",
        "mm",
        high=100,
        presence=True,
    ),
    number(
        "cladding_rate_mm_y",
        "Assigned corrosion rate of the cladding",
        "mm/y",
        high=_MAX_RATE_MM_Y,
        if_blank="no credit",
        favourable=(0.0,),
    ),
    choice(
        "cladding_material",
        "Material of the cladding, from which its corrosion rate is calculated",
        words.MATERIALS,
    ),
    choice(
        "liner_type",
        "Type of internal liner",
        words.words_in("part2/table_4_7", "liner_type"),
        presence=True,
    ),
    day("liner_date", "Date on which the liner was fitted", if_blank="service_start_date"),
    choice(
        "liner_condition",
        "Condition of the liner at its last inspection",
        "poor average good",
        default="poor",
        favourable=("good",),
    ),
    number(
        "liner_life_years",
        "Expected life of the liner",
        "years",
        high=100,
        if_blank="the low end of Table 4.7",
    ),
    present("liner_monitored", "On-line monitoring would detect a failure of the liner"),
)

EXTERNAL = (
    choice(
        "driver",
        "Severity of the atmosphere, for external damage",
        words.DRIVERS,
        if_blank="the study's, else severe",
        favourable=("dry",),
    ),
    boolean(
        "insulated",
        "The component is insulated",
        if_blank="yes if it has an insulation_type",
        favourable=(False, True),
    ),
    choice(
        "insulation_type",
        "Type of insulation in Table 2.D.3.3",
        words.words_in("annex_2d/table_2_d_3_3", "insulation_type"),
        default="unknown",
        favourable=("cellular_glass",),
    ),
    present(
        "insulation_astm_c1617",
        "The insulation is calcium silicate or aerogel that passes ASTM C1617",
    ),
    choice(
        "insulation_condition",
        "Condition of the insulation's jacketing",
        words.RATINGS,
        default="average",
        favourable=("above_average",),
    ),
    choice(
        "complexity",
        "Complexity of the insulation, by its number of penetrations",
        words.RATINGS,
        default="average",
        favourable=("below_average",),
    ),
    present("chloride_free_insulation", "The insulation is free of chlorides"),
    present("water_trap", "Supports or rings let water collect (F_EQ)"),
    present("interface", "The component enters soil or water (F_IF)"),
    choice(
        "coating_quality",
        "Quality of the external coating",
        "none medium high",
        default="none",
        favourable=("high",),
    ),
    day(
        "coating_date",
        "Date on which the external coating was applied",
        if_blank="service_start_date",
    ),
    number(
        "coating_life_years",
        "Expected life of the external coating",
        "years",
        high=100,
        if_blank="0, 5 or 15 by quality",
    ),
    number(
        "external_rate_mm_y",
        "Assigned external corrosion rate. No adjustment factors are applied to it",
        "mm/y",
        high=_MAX_RATE_MM_Y,
    ),
    choice(
        "external_rate_confidence",
        "Confidence in the external corrosion rate",
        words.CONFIDENCES,
        default="low",
        favourable=("high",),
    ),
    choice(
        "external_type",
        "Form of the external wall loss",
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
    present(
        "downtime_protection", "The component is protected from polythionic acid during shutdowns"
    ),
    choice(
        "htha_damage",
        "High-temperature hydrogen attack that has been found",
        "observed replaced_in_kind",
        presence=True,
    ),
    number(
        "htha_curve_temperature_c",
        "Temperature limit for hydrogen attack, as the owner reads it from API RP 941",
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
        "min_pressurization_temperature_c",
        "Minimum pressurization temperature. Give it only if controls enforce it",
        "C",
        presence=True,
    ),
    choice(
        "exemption_curve",
        "ASME impact test exemption curve",
        "A B C D",
        default="A",
        favourable=("D",),
    ),
    number(
        "min_yield_strength_mpa",
        "Specified minimum yield strength",
        "MPa",
        above=0,
        high=_MAX_STRESS_MPA,
        if_blank="yield_strength_mpa",
    ),
    number(
        "reference_temperature_c",
        "Ductile-to-brittle transition temperature, if it is known",
        "C",
        favourable=(-30.0,),
    ),
    present(
        "brittle_service_proven",
        "The component meets every condition for the brittle fracture credit for past service",
    ),
    number(
        "delta_fatt_c",
        "Shift of the transition temperature by embrittlement, as tested",
        "C",
        low=-300,
        high=500,
        favourable=(0.0,),
    ),
    number(
        "delta_sce_c",
        "Shift of the transition temperature in a step-cooling test",
        "C",
        low=-300,
        high=500,
    ),
    number("j_factor", "J-factor for temper embrittlement: (Si + Mn)(P + Sn) x 10,000"),
    number("x_bar", "X-bar factor for temper embrittlement: (10 P + 5 Sb + 4 Sn + As) x 100"),
    integer(
        "fabrication_year",
        "Year in which the component was made",
        low=1900,
        high=2200,
        if_blank="that of service_start_date",
    ),
    number(
        "sigma_pct", "Share of sigma phase in the metal", "%", if_blank=WORST, favourable=(1.0,)
    ),
)

FATIGUE = (
    integer("fatigue_failures", "Number of earlier fatigue failures", presence=True),
    choice(
        "shaking",
        "Shaking of the pipe: minor is barely felt, moderate is clearly felt, and severe is seen",
        "minor moderate severe",
        presence=True,
    ),
    number(
        "shaking_weeks",
        "Time for which the pipe has been shaking",
        "weeks",
        if_blank=WORST,
        favourable=(52.0,),
    ),
    choice(
        "cyclic_source",
        "Source of cyclic stress within 15.24 m of the pipe",
        "high_dp_valve prv_chatter reciprocating",
        presence=True,
    ),
    choice(
        "fatigue_correction",
        "Basis of any modification that was made against fatigue",
        "experience engineering_analysis",
        presence=True,
    ),
    integer(
        "fittings_count",
        "Number of branches and fittings in 15.24 m of pipe",
        if_blank=WORST,
        favourable=(0,),
    ),
    choice(
        "pipe_condition",
        "Condition of the pipe's supports",
        "good bad_supports bad_gussets",
        if_blank=WORST,
        favourable=("good",),
    ),
    choice(
        "joint_type",
        "Most common type of joint or branch",
        "threaded socket_weld saddle_on saddle_in tee weldolet sweepolet",
        if_blank=WORST,
        favourable=("sweepolet",),
    ),
    present("branch_over_nps2", "The pipe has a branch that is larger than NPS 2"),
)

BURIED = (
    choice("soil_type", "Type of soil around a buried part", "sand silt clay", presence=True),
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
        "Cathodic protection of a buried part",
        "stray_current none partial on_potential instant_off",
        default="none",
        favourable=("instant_off",),
    ),
    choice(
        "soil_coating",
        "Type of coating on a buried part",
        words.words_in("annex_2b/soil_coating", "soil_coating"),
        presence=True,
    ),
    number(
        "soil_coating_age_years",
        "Age of the buried part's coating",
        "years",
        if_blank="the time in service",
        favourable=(0.0,),
    ),
    present(
        "soil_coating_overheated", "The buried part's coating has been above its rated temperature"
    ),
    present("soil_coating_unmaintained", "The buried part's coating is rarely or never maintained"),
)

TANK_BOTTOM = (
    present("release_barrier", "The tank has a release prevention barrier"),
    present("tank_riveted", "The tank is riveted, not welded"),
    present("api653_maintained", "The tank is maintained to API 653"),
    choice(
        "settlement",
        "Settlement of the tank, compared with the criteria of API 653",
        "exceeds meets not_evaluated concrete_none",
        default="not_evaluated",
        favourable=("meets",),
    ),
    choice(
        "tank_pad",
        "Material on which the tank bottom rests",
        "high_salt_soil crushed_limestone native_soil construction_sand asphalt concrete "
        "oil_sand low_chloride_sand",
        if_blank=WORST,
        favourable=("oil_sand",),
    ),
    choice(
        "tank_drainage",
        "Drainage of storm water at the tank's rim",
        "often_underwater water_collects drains",
        if_blank=WORST,
        favourable=("drains",),
    ),
    choice(
        "tank_cp",
        "Cathodic protection of the tank bottom, where it is shown to work",
        "none not_api651 api651",
        default="none",
        favourable=("api651",),
    ),
    choice(
        "tank_bottom_type",
        "Type of tank bottom: single, or with a release prevention barrier",
        "single rpb_api650 rpb_not_api650",
        default="single",
    ),
    choice(
        "tank_product",
        "The stored product is wet if it has sediment and water, and otherwise dry",
        "wet dry",
        if_blank=WORST,
        favourable=("dry",),
    ),
    present("tank_steam_coil", "The tank has a steam coil"),
    present("tank_water_draw", "Water is drawn off the tank weekly, or after each receipt"),
    choice(
        "tank_product_side_type",
        "Form of the loss on the product side of the tank bottom",
        "general local",
        default="general",
        favourable=("local",),
    ),
)

ASSIGNED: tuple[Column, ...] = (
    *(
        choice(
            f"{name}_susceptibility",
            "Assigned susceptibility to this mechanism, which replaces its screen and table",
            LEVELS,
        )
        for name in words.WITH_SUSCEPTIBILITY
    ),
    *(
        number(
            f"{name}_df",
            "Assigned damage factor of this mechanism, which replaces the calculated one",
        )
        for name in words.MECHANISM_NAMES
    ),
)

CONSEQUENCE = (
    number("cof_area_m2", "Consequence area, which replaces the calculated one", "m2"),
    number(
        "cof_financial",
        "Financial consequence in the study's currency, which replaces the calculated one",
    ),
    choice("cof_category", "Consequence category", words.CONSEQUENCE_CATEGORIES),
)
