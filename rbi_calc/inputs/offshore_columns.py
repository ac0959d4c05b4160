"""The columns that only DNV-RP-G101 reads."""

from rbi_calc.inputs.column import any_of, boolean, choice, number, present, text
from rbi_calc.inputs.vocabulary import DNV_MECHANISMS, words_in

WATER_CATEGORIES = words_in("dnv/table_a_12", "water_category")

EQUIPMENT = (
    text("product_service_code", "Code in Table A-5, or a site code that rbi.toml maps to one"),
    choice(
        "water_category",
        "Category in Table A-6",
        WATER_CATEGORIES,
        if_blank="the usual one of the service code",
    ),
    choice("system_type", "Row of Table D-1", "hydrocarbon utility", default="hydrocarbon"),
    number(
        "release_thickness_mm",
        "Wall at which a release is expected",
        "mm",
        high=1000,
        if_blank="0 for local damage, else yield by hoop stress",
    ),
    present("trend_valid", "The measured rate may replace the model's (F.10)"),
    present("insulation_dry", "The insulation is shown to hold no water"),
    boolean(
        "mic_possible",
        "Bacteria can thrive",
        if_blank="yes in produced liquids, drains and untreated deaerated seawater",
    ),
    boolean("sour_service_compliant", "Material and welds meet ISO 15156", if_blank="no"),
    present("leak_before_break", "A crack is shown to leak before it bursts"),
    number(
        "erosion_geometry_factor",
        "Allows for the piping upstream of a bend",
        low=1,
        high=10,
        default=2.0,
    ),
    boolean("weld_adequate", "The welds pass the visual check of B.5.3"),
    number("stress_range_mpa", "Measured peak-to-peak stress", "MPa", high=3000),
    number("stress_concentration", "From the global geometry", low=1, high=100, default=1.0),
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
    number("slow_cycles_per_year", "How many of them there are", high=1e9, presence=True),
    choice(
        "dnv_threats",
        "Threats in Table F-1 that have no PoF model; each becomes an inspection task",
        any_of("galvanic", "weld", "fretting", "flange", "bolt"),
        presence=True,
    ),
    *(
        number(f"dnv_{name}_pof", "A specialist's PoF, in place of the model's", high=1)
        for name in DNV_MECHANISMS
    ),
    text("segment_id", "Isolatable segment, whose consequences rbi.toml gives"),
    choice("area_class", "Class in Table C-3", "AC0 AC1 AC2", default="AC0"),
    choice("fluid_category", "Category in Table C-5", "I II", default="II"),
    present("essential_system", "Its loss has a high consequence whatever the fluid"),
)

FLUID = (
    number("sand_rate_kg_s", "Sand in the stream", "kg/s", high=100, presence=True),
    number(
        "particle_size_mm",
        "Diameter of the sand",
        "mm",
        above=0,
        high=100,
        if_blank="no credit for fine sand",
    ),
    number("bicarbonate_ppm", "Bicarbonate in the water, for its pH", "ppm", presence=True),
    number("organic_acid_ppm", "Organic acids in the water", "ppm", presence=True),
)
