"""The options of `[dnv]`, with its curves and segments. See docs/method/dnv-rp-g101.md."""

import math
from dataclasses import replace

from columns import offshore
from columns.effects import (
    Adds,
    Becomes,
    Case,
    Result,
    Rises,
    Scales,
    dnv,
)
from columns.plants import (
    ahead,
)
from rbi_calc import Dnv, Point, Segment
from support.calc import AS_OF, ago

COST = dnv("external_corrosion", "cof_economic")
SPILL_COST = dnv("external_corrosion", "cof_environmental")

INLET = Segment(
    ignition=0.1, escalation=0.0, cost={"leak": 0.0, "fire": 1e6, "explosion": 1e7}, spill_m3=2.0
)
SCALED_INLET = replace(INLET, qra_hole_mm=(10, 50, 200, 200))
# By C.1.5, 1 kg/s of gas at 5 MPa absolute and 300 K needs a hole of 13.31 mm.
GAS_RELEASE = {"phase": "gas", "pressure_mpa": 5 - 0.101325, "temperature_c": 300 - 273.15}
RATES_KG_S = (1, 25, 400, 400)
RELEASING_INLET = replace(INLET, qra_release_kg_s=RATES_KG_S, **GAS_RELEASE)


def in_segment(segment):
    return offshore.AIR_LINE.having(segment_id="inlet#").under(
        dnv=Dnv(segments={"inlet#": segment})
    )


def matrix_of(cell):
    return ((cell,) * 5,) * 5


LINE = in_segment(INLET)
WET_GAS_LINE = offshore.WET_GAS_LINE
# Its CO2 has a fugacity of 1 bar, at which de Waard's rate at 60 C is 4.647 mm/y.
ONE_BAR_OF_CO2 = WET_GAS_LINE.having(
    operating_temperature_c=60.0, operating_pressure_mpa=4 - 0.101325, co2_mol_pct=1 / 0.361383
)
SEAWATER_LINE = offshore.WATER_LINE.having(water_category="raw_seawater", velocity_m_s=2.0)
INSPECTED_TODAY = {"date": AS_OF, "mechanism": "thinning", "effectiveness": "B"}
CLOSED_LOOP = offshore.WATER_LINE.having(water_category="closed_loop").plus(
    "inspections", **INSPECTED_TODAY
)
SOUR_BUT_COMPLIANT = offshore.SOUR_LINE.having(sour_service_compliant=True).plus(
    "inspections", **INSPECTED_TODAY
)
GALVANIC = LINE.having(dnv_threats="galvanic").plus("inspections", **INSPECTED_TODAY)
SEAWATER_CURVE = (Point(figure="A-3", x=0, y=0.2), Point(figure="A-3", x=4, y=0.6))

DNV = {
    "co2_model": Case(
        "de_waard", ONE_BAR_OF_CO2, Becomes(dnv("co2_local", "mean_rate_mm_y"), 4.647)
    ),
    "service_codes": Case(
        {"TAP": "AP"},
        LINE.having(product_service_code="TAP"),
        Becomes(dnv("water", "mean_rate_mm_y"), 0.25, was=None),
    ),
    "curves": Case(
        SEAWATER_CURVE, SEAWATER_LINE, Becomes(dnv("water", "mean_rate_mm_y"), 0.4, was=None)
    ),
    "segments": Case({}, LINE, Becomes(COST, None, was=0.1 * 1e6)),
    "risk_limits": Case(
        {"economic": 200.0},
        LINE,
        Becomes(dnv("external_corrosion", "pof_limit"), 200 / (0.1 * 1e6)),
    ),
    # The probability of ignition goes with the area of the hole.
    "hole_sizes_mm": Case((10.0, 50.0, 200.0), in_segment(SCALED_INLET), Scales(COST, 2**2)),
    "cleanup_cost_per_tonne": Case(30_000.0, LINE, Scales(SPILL_COST, 3)),
    "effectiveness": Case(
        "highly_effective",
        WET_GAS_LINE,
        Becomes(
            dnv("co2_local", "inspection_coverage"), "100% of hot spots", was="30% of hot spots"
        ),
    ),
    "matrix": Case(
        matrix_of("medium"),
        LINE,
        Becomes(dnv("external_corrosion", "risk_level"), "medium", was=None),
    ),
    "interval_matrix": Case(matrix_of(4), CLOSED_LOOP, Becomes(dnv("water", "due_date"), ahead(4))),
    "susceptibility_interval_matrix": Case(
        matrix_of(8),
        SOUR_BUT_COMPLIANT,
        Becomes(dnv("h2s_cracking", "interval_years"), 8, was=None),
    ),
    "task_interval_years": Case(
        4.0, GALVANIC, Becomes(Result("dnv_tasks", "due_date", threat="galvanic"), ahead(4))
    ),
    "other_pof": Case(
        0.001,
        LINE.having(service_start_date=ago(4)),
        Adds(dnv("external_corrosion", "pof_total"), 0.001),
    ),
}

# Each case changes the first point. The line is halfway between the two, and has a 10 mm wall.
CURVE_OF_316 = {"figure": "A-7", "material": "ss316", "water_category": "raw_seawater"}
STAINLESS_IN_SEAWATER = SEAWATER_LINE.having(material="ss316").under(
    dnv=Dnv(curves=(Point(x=40, y=0.2, **CURVE_OF_316), Point(x=60, y=0.6, **CURVE_OF_316)))
)
LEAVES_THE_CURVE = Becomes(dnv("water", "model"), "unknown", was="susceptibility")

POINT = {
    "figure": Case("A-5", STAINLESS_IN_SEAWATER, LEAVES_THE_CURVE),
    "x": Case(20, STAINLESS_IN_SEAWATER, Becomes(dnv("water", "pof"), 0.5 / 10, was=0.4 / 10)),
    "y": Case(0.0, STAINLESS_IN_SEAWATER, Becomes(dnv("water", "pof"), 0.3 / 10, was=0.4 / 10)),
    "material": Case("ss316l", STAINLESS_IN_SEAWATER, LEAVES_THE_CURVE),
    "water_category": Case("fresh_water", STAINLESS_IN_SEAWATER, LEAVES_THE_CURVE),
}

SEGMENT = {
    "ignition": Case(0.3, LINE, Becomes(COST, 0.3 * 1e6)),
    "escalation": Case(0.5, LINE, Becomes(COST, 0.1 * (1e6 + 1e7) / 2)),
    "fatalities": Case(
        {"leak": 0, "fire": 2, "explosion": 6},
        LINE,
        Becomes(dnv("external_corrosion", "cof_safety"), 0.1 * 2, was=None),
    ),
    "cost": Case({"leak": 1e4, "fire": 1e6, "explosion": 1e7}, LINE, Adds(COST, 0.9 * 1e4)),
    "spill_m3": Case(5.0, LINE, Becomes(SPILL_COST, 0.9 * 5 * 0.85 * 10_000)),
    "density_kg_m3": Case(1000.0, LINE, Scales(SPILL_COST, 1000 / 850)),
    "product_value_per_m3": Case(500.0, LINE, Adds(SPILL_COST, 0.9 * 2 * 500)),
    # These holes are twice as wide as rbi's, and the next are 13.31 / 5 times as wide.
    "qra_hole_mm": Case((10, 50, 200, 200), LINE, Scales(COST, 1 / 2**2)),
    "qra_release_kg_s": Case(
        RATES_KG_S, in_segment(replace(INLET, **GAS_RELEASE)), Scales(COST, (5 / 13.31) ** 2)
    ),
    # A liquid gives the same rate through a smaller hole. So does a denser gas.
    "phase": Case("liquid", in_segment(RELEASING_INLET), Rises(COST)),
    "pressure_mpa": Case(10 - 0.101325, in_segment(RELEASING_INLET), Scales(COST, 2)),
    "temperature_c": Case(
        400 - 273.15, in_segment(RELEASING_INLET), Scales(COST, math.sqrt(300 / 400))
    ),
}
