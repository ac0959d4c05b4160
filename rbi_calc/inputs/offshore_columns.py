"""The columns that only DNV-RP-G101 reads."""

from rbi_calc.inputs.column import any_of, boolean, choice, number, present, text
from rbi_calc.inputs.vocabulary import DNV_MECHANISMS, words_in

WATER_CATEGORIES = words_in("dnv/table_a_12", "water_category")

EQUIPMENT = (
    text(
        "product_service_code",
        "Product service code in Table A-5, or a site's code that rbi.toml maps to one",
    ),
    choice(
        "water_category",
        "Water category in Table A-6",
        WATER_CATEGORIES,
        if_blank="the usual one of the service code",
    ),
    choice(
        "system_type",
        "Type of system, which selects the row of Table D-1",
        "hydrocarbon utility",
        default="hydrocarbon",
    ),
    number(
        "release_thickness_mm",
        "Wall thickness at which a release is expected",
        "mm",
        high=1000,
        if_blank="0 for local damage, else yield by hoop stress",
    ),
    present("trend_valid", "The measured corrosion rate may replace the rate of the model (F.10)"),
    present("insulation_dry", "The insulation is shown to hold no water"),
    boolean(
        "mic_possible",
        "Bacteria can grow, so microbial corrosion is possible",
        if_blank="yes in produced liquids, drains and untreated deaerated seawater",
    ),
    boolean("sour_service_compliant", "Material and welds meet ISO 15156", if_blank="no"),
    present("leak_before_break", "A crack is shown to leak before it bursts"),
    number(
        "erosion_geometry_factor",
        "Erosion factor that allows for the piping upstream of a bend",
        low=1,
        high=10,
        default=2.0,
    ),
    boolean("weld_adequate", "The welds pass the visual check of B.5.3"),
    number("stress_range_mpa", "Measured peak-to-peak stress", "MPa", high=3000),
    number(
        "stress_concentration",
        "Stress concentration factor from the global geometry",
        low=1,
        high=100,
        default=1.0,
    ),
    choice(
        "sn_class",
        "S-N class in DNV-RP-C203",
        words_in("dnv/c203_table_2_1", "curve"),
        if_blank="W3, the weakest",
    ),
    number(
        "slow_stress_range_mpa",
        "Stress range of slow cycles, as from waves (B.2.3)",
        "MPa",
        high=3000,
        presence=True,
    ),
    number(
        "slow_cycles_per_year", "Number of slow stress cycles in a year", high=1e9, presence=True
    ),
    choice(
        "dnv_threats",
        "Threats in Table F-1 that have no PoF model. Each becomes an inspection task",
        any_of("galvanic", "weld", "fretting", "flange", "bolt"),
        presence=True,
    ),
    *(
        number(
            f"dnv_{name}_pof",
            "A specialist's PoF for this mechanism, which replaces that of the model",
            high=1,
        )
        for name in DNV_MECHANISMS
    ),
    text("segment_id", "Isolatable segment, whose consequences are given under `[dnv.segments]`"),
    choice("area_class", "Area class in Table C-3", "AC0 AC1 AC2", default="AC0"),
    choice("fluid_category", "Fluid category in Table C-5", "I II", default="II"),
    present("essential_system", "Loss of the system has a high consequence, whatever its fluid is"),
)

FLUID = (
    number("sand_rate_kg_s", "Flow of sand in the stream", "kg/s", high=100, presence=True),
    number(
        "particle_size_mm",
        "Diameter of the sand particles",
        "mm",
        above=0,
        high=100,
        if_blank="no credit for fine sand",
    ),
    number(
        "bicarbonate_ppm",
        "Bicarbonate in the water, from which its pH is calculated",
        "ppm",
        presence=True,
    ),
    number("organic_acid_ppm", "Organic acids in the water", "ppm", presence=True),
)
