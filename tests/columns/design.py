"""`components`: identity, material, design and legal dates. See docs/method/design.md."""

import math

from columns.effects import (
    Adds,
    Appears,
    Becomes,
    Case,
    Falls,
    FirstTask,
    Goes,
    Result,
    Rises,
    Scales,
    carried,
    consequence,
    rate,
    step,
    thinning,
    total,
)
from columns.plants import (
    BARE_PIPE,
    COMPONENT,
    DRUM,
    MEASURED_PIPE,
    OTHER,
    PIPE,
    TANK_BOTTOM,
    ahead,
)
from support.calc import AS_OF, ago

FLOW_STRESS = thinning("flow_stress_mpa")
STRENGTH_RATIO = thinning("strength_ratio")
REQUIRED_WALL = thinning("t_required_mm")

PIPE_IN_ACID_LOOP = PIPE.twinned(loop_id="loop#").plus(
    "process", component_id=None, loop_id="loop#", hf_present=True
)
PIPE_THAT_QUICKENED = MEASURED_PIPE.plus("readings", cml_id="A", date=ago(16), thickness_mm=9.8)
NO_STRENGTHS = PIPE.having(material=None, yield_strength_mpa=None, tensile_strength_mpa=None)
NO_BORE = PIPE.having(inside_diameter_mm=None)
RATED_PIPE = PIPE.having(allowable_stress_mpa=138.0)
TORISPHERICAL_HEAD = DRUM.having(geometry="TOR")
NAPHTHENIC_ACID = PIPE.having(
    material="ss316", operating_temperature_c=370.0, sulfur_pct=1.0, tan_mg_koh_g=4.0
)
LEGAL_DATE = FirstTask("due_date", basis="legal")
EXAMINED_TODAY = PIPE.plus("inspections", date=AS_OF, mechanism="thinning", effectiveness="A")

IDENTITY = {
    "component_id": carried(total("component_id"), PIPE, OTHER, otherwise=COMPONENT),
    "equipment_id": Case("vessel#", PIPE, Appears(Result("rollups", "name", level="equipment"))),
    "unit": Case("crude#", PIPE, Appears(Result("rollups", "name", level="unit"))),
    "loop_id": Case("loop#", PIPE_IN_ACID_LOOP, Appears(rate("hf", component_id=COMPONENT))),
    "description": carried(total("description"), PIPE),
    "service": Case("Diesel", PIPE, Becomes(consequence("representative_fluid"), "c9_c12")),
    "component_type": Case(
        "COMPC", PIPE, Becomes(total("gff"), 3e-5, was=3.06e-5), otherwise="PIPE-8"
    ),
    # The shape factor is 4 for a sphere, and 2 for a cylinder.
    "geometry": Case("SPH", PIPE.having(component_type="DRUM"), Scales(STRENGTH_RATIO, 2 / 4)),
    "service_start_date": Case(
        ago(8), PIPE, Becomes(thinning("age_years"), 8, was=20), otherwise=ago(20)
    ),
    "service_change_date": Case(
        ago(4), PIPE_THAT_QUICKENED, Becomes(thinning("rate_mm_y"), 0.8 / 4, was=1.2 / 16)
    ),
    "service_status": Case("retired", PIPE, Becomes(total("pof"), None)),
    "service_status_date": Case(
        ahead(1),
        PIPE.having(service_status="retired"),
        Becomes(total("service_status"), "in_service", was="retired"),
    ),
}

MATERIAL = {
    "material": Case(
        "ss316", BARE_PIPE, Goes(step("external_corrosion")), otherwise="carbon_steel"
    ),
    "material_spec": Case(
        "SA-516-70", NO_STRENGTHS, Becomes(FLOW_STRESS, 1.1 * (260 + 485) / 2), otherwise="SA-106-B"
    ),
    "material_grade": Case(
        "70",
        NO_STRENGTHS.having(material_spec="SA-516"),
        Becomes(FLOW_STRESS, 1.1 * (260 + 485) / 2),
        otherwise="60",
    ),
    "yield_strength_mpa": Case(300.0, PIPE, Adds(FLOW_STRESS, 1.1 * 60 / 2), otherwise=240.0),
    "tensile_strength_mpa": Case(515.0, PIPE, Adds(FLOW_STRESS, 1.1 * 100 / 2), otherwise=415.0),
    "molybdenum_pct": Case(2.7, NAPHTHENIC_ACID, Falls(rate("sulfidic"))),
}

DESIGN = {
    "thickness_mm": Case(20.0, PIPE, Becomes(thinning("a_rt"), 2 / 20, was=2 / 10), otherwise=10.0),
    "inside_diameter_mm": Case(300.0, PIPE, Scales(STRENGTH_RATIO, 300 / 200), otherwise=200.0),
    # Eq. 2.16 takes the bore, which is two walls less.
    "outside_diameter_mm": Case(320.0, NO_BORE, Scales(STRENGTH_RATIO, 300 / 200), otherwise=220.0),
    "diameter_mm": Case(300.0, NO_BORE, Scales(STRENGTH_RATIO, 300 / 200), otherwise=200.0),
    # A bend's radius is 1.5 times this size, else its outside diameter. A tighter bend needs more.
    "nps": Case(8.0, RATED_PIPE.having(geometry="ELB"), Rises(REQUIRED_WALL)),
    "design_pressure_mpa": Case(8.0, PIPE, Scales(STRENGTH_RATIO, 8 / 5), otherwise=5.0),
    "design_temperature_c": Case(
        300.0, NO_STRENGTHS.having(material_spec="SA-106-B"), Falls(FLOW_STRESS)
    ),
    "allowable_stress_mpa": Case(138.0, DRUM, Becomes(REQUIRED_WALL, 12.887)),
    "joint_efficiency": Case(0.85, PIPE, Scales(FLOW_STRESS, 0.85 / 0.7)),
    "t_min_mm": Case(15.0, DRUM, Becomes(REQUIRED_WALL, 15, was=12.887)),
    "t_structural_mm": Case(16.0, DRUM, Becomes(REQUIRED_WALL, 16, was=12.887)),
    "corrosion_allowance_mm": Case(
        1.5, TANK_BOTTOM, Becomes(thinning("reference_thickness_mm"), 2.54 + 1.5, was=6.35)
    ),
    # K = (2 + ratio²) / 6
    "head_axis_ratio": Case(3.0, DRUM.having(geometry="ELL"), Scales(REQUIRED_WALL, 11 / 6)),
    "crown_radius_mm": Case(1600.0, TORISPHERICAL_HEAD, Scales(REQUIRED_WALL, 1600 / 2000)),
    # M = (3 + √(crown radius / knuckle radius)) / 4
    "knuckle_radius_mm": Case(
        500.0, TORISPHERICAL_HEAD, Scales(REQUIRED_WALL, (3 + 2) / (3 + math.sqrt(1 / 0.06)))
    ),
    "cone_half_angle_deg": Case(
        15.0,
        DRUM.having(geometry="CON"),
        Scales(REQUIRED_WALL, math.cos(math.radians(30)) / math.cos(math.radians(15))),
    ),
    "bend_radius_mm": Case(1000.0, RATED_PIPE.having(geometry="ELB"), Falls(REQUIRED_WALL)),
    "liquid_height_m": Case(10.0, DRUM, Rises(REQUIRED_WALL)),
    "specific_gravity": Case(0.7, DRUM.having(liquid_height_m=10.0), Falls(REQUIRED_WALL)),
    "piping_class": Case(
        "2",
        MEASURED_PIPE.having(t_min_mm=3.0).planned(),
        Becomes(Result("cmls", "interval_years"), 10, was=5),
    ),
}

STATUTORY = {
    "legal_interval_years": Case(
        4.0, EXAMINED_TODAY.planned(), Becomes(LEGAL_DATE, ahead(4), was=None)
    ),
    "legal_due_date": Case(ahead(3), PIPE.planned(), Becomes(LEGAL_DATE, ahead(3), was=None)),
}

COMPONENTS = IDENTITY | MATERIAL | DESIGN | STATUTORY
