"""The DNV-RP-G101 columns of `components`. See docs/method/dnv-rp-g101.md."""

from columns.effects import Appears, Becomes, Case, Falls, Goes, Result, Rises, Scales, dnv, finding
from columns.plants import PIPE
from rbi_calc import Dnv, Segment
from support.calc import AS_OF, ago

INLET = Segment(ignition=0.1, escalation=0.0, cost={"leak": 0.0, "fire": 1e6, "explosion": 0.0})
OFFSHORE = {"methods": ("dnv_g101",), "dnv": Dnv(segments={"inlet#": INLET})}

AIR_LINE = PIPE.having(
    product_service_code="AI", corrosion_rate_mm_y=None, operating_pressure_mpa=3.0
).under(**OFFSHORE)
WATER_LINE = AIR_LINE.having(product_service_code=None, water_category="fresh_water")
WET_GAS_LINE = AIR_LINE.having(
    product_service_code="PV", water_present=True, co2_mol_pct=1.0, velocity_m_s=3.0
)
SOUR_LINE = WET_GAS_LINE.having(h2s_ppm=500.0)
SANDY_BEND = AIR_LINE.having(
    product_service_code="PV",
    geometry="ELB",
    inside_diameter_mm=100.0,
    bend_radius_mm=150.0,
    sand_rate_kg_s=1e-4,
    velocity_m_s=15.0,
    density_kg_m3=333.3,
    viscosity_cp=0.34,
    particle_size_mm=0.25,
    erosion_geometry_factor=1.0,
)
# Class D bears 52.63 MPa at 1e7 cycles, and W3 bears 21.05 MPa.
VIBRATING = AIR_LINE.having(weld_adequate=True, stress_range_mpa=40.0, sn_class="D")
SWAYING = AIR_LINE.having(slow_stress_range_mpa=100.0, slow_cycles_per_year=1e4, sn_class="D")
MEASURED_WATER_LINE = WATER_LINE.plus("readings", date=ago(16), thickness_mm=9.6).plus(
    "readings", date=AS_OF, thickness_mm=8.0
)
# The limit of Table D-1 is 1e-5 for category E, and 1e-4 for D. For a utility it is ten times that.
POF_LIMIT = dnv("external_corrosion", "pof_limit")
NEGLIGIBLE = 1e-5

MODELS = {
    "product_service_code": Case(
        "AP", AIR_LINE, Becomes(dnv("water", "mean_rate_mm_y"), 0.25, was=None)
    ),
    "water_category": Case(
        "closed_loop",
        AIR_LINE.having(product_service_code="AP"),
        Becomes(dnv("water", "mean_rate_mm_y"), 0.01, was=0.25),
    ),
    "release_thickness_mm": Case(4.0, WATER_LINE, Rises(dnv("water", "pof"))),
    "trend_valid": Case(True, MEASURED_WATER_LINE, Becomes(dnv("water", "mean_rate_mm_y"), 0.1)),
    "insulation_dry": Case(True, AIR_LINE.having(insulated=True), Goes(dnv("cui", "pof"))),
    "mic_possible": Case(True, WATER_LINE, Appears(dnv("mic", "pof"))),
    "sour_service_compliant": Case(
        True, SOUR_LINE, Becomes(dnv("h2s_cracking", "pof"), NEGLIGIBLE, was=1)
    ),
    "leak_before_break": Case(
        True, SOUR_LINE, Becomes(dnv("h2s_cracking", "hole_rupture"), 0, was=1)
    ),
    "dnv_threats": Case(
        "galvanic", AIR_LINE, Appears(Result("dnv_tasks", "threat", threat="galvanic"))
    ),
    "bicarbonate_ppm": Case(500.0, WET_GAS_LINE, Falls(dnv("co2_local", "mean_rate_mm_y"))),
    "organic_acid_ppm": Case(
        200.0, WET_GAS_LINE, Appears(finding("outside_table", column="organic_acid_ppm"))
    ),
}

# The rate and the particle size correction are from a run of pysand 2.0.0.
EROSION = {
    "sand_rate_kg_s": Case(
        1e-4, SANDY_BEND, Becomes(dnv("erosion", "mean_rate_mm_y"), 0.045487, was=None)
    ),
    "particle_size_mm": Case(0.25, SANDY_BEND, Scales(dnv("erosion", "mean_rate_mm_y"), 0.3126)),
    "erosion_geometry_factor": Case(
        3.0, SANDY_BEND, Scales(dnv("erosion", "mean_rate_mm_y"), 3 / 2)
    ),
}

# Class D lasts 1.459e6 cycles at 100 MPa.
SLOW_DAMAGE = dnv("low_frequency_fatigue", "fatigue_damage_per_year")
FATIGUE = {
    "weld_adequate": Case(True, VIBRATING, Becomes(dnv("fatigue", "pof"), NEGLIGIBLE, was=1)),
    "stress_range_mpa": Case(40.0, VIBRATING, Becomes(dnv("fatigue", "pof"), NEGLIGIBLE, was=1)),
    "stress_concentration": Case(1.5, VIBRATING, Becomes(dnv("fatigue", "pof"), 1, was=NEGLIGIBLE)),
    "sn_class": Case("D", VIBRATING, Becomes(dnv("fatigue", "stress_limit_mpa"), 52.63, was=21.05)),
    "slow_stress_range_mpa": Case(100.0, SWAYING, Becomes(SLOW_DAMAGE, 1e4 / 1.459e6, was=None)),
    "slow_cycles_per_year": Case(2e4, SWAYING, Becomes(SLOW_DAMAGE, 2e4 / 1.459e6, was=None)),
}

LIMITS = {
    "system_type": Case("utility", AIR_LINE, Becomes(POF_LIMIT, 1e-4, was=1e-5)),
    "fluid_category": Case("I", AIR_LINE, Becomes(POF_LIMIT, 1e-4, was=1e-5)),
    "essential_system": Case(
        True, AIR_LINE.having(fluid_category="I"), Becomes(POF_LIMIT, 1e-5, was=1e-4)
    ),
    # The area moves only the low end of the range in Table C-6: from D to A, for this fluid.
    "area_class": Case(
        "AC2",
        AIR_LINE.having(fluid_category="I", cof_category="A"),
        Goes(finding("below_range")),
        otherwise="AC0",
    ),
    "segment_id": Case(
        "inlet#", AIR_LINE, Becomes(dnv("external_corrosion", "cof_economic"), 0.1 * 1e6, was=None)
    ),
}

MECHANISMS = [
    "external_corrosion",
    "cui",
    "escc",
    "water",
    "mic",
    "co2_local",
    "co2_uniform",
    "h2s_cracking",
    "erosion",
    "fatigue",
    "low_frequency_fatigue",
    "cracking",
    "internal",
]
SPECIALIST_POFS = {
    f"dnv_{mechanism}_pof": Case(0.003, AIR_LINE, Becomes(dnv(mechanism, "pof"), 0.003))
    for mechanism in MECHANISMS
}

COMPONENTS = MODELS | EROSION | FATIGUE | LIMITS | SPECIALIST_POFS
