"""Seeded random plants, whose values often lie on the edges of the standard's bands.

A plant is a list of `Case`. Only the inputs that this package covers are drawn.
"""

import random
from dataclasses import dataclass
from datetime import timedelta

from scalar import cracking, cui, fatigue, liner, pascc, reliability, tank
from scalar.item import AUSTENITIC, FERRITIC
from scalar.lookup import LEVEL_NAMES
from scalar.pof import MECHANISMS

PIPES = ("PIPE-1", "PIPE-4", "PIPE-8", "PIPEGT16")
OTHER_TYPES = ("DRUM", "COLTOP", "HEXSS", "REACTOR", "PUMP1S", "COMPC", "COMPR")
OTHER_METALS = ("cr12", "duplex_22cr", "alloy_625", "alloy_c276")
THINNING_MECHANISMS = (
    "hcl", "sulfidic", "h2s_h2", "sulfuric_acid", "hf", "sour_water", "acid_sour_water",
    "alkaline_sour_water", "amine", "co2", "other",
)  # fmt: skip
MONITORING = (
    "process_variables",
    "probes",
    "coupons",
    "process_variables+probes",
    "probes+coupons",
)
HIC_MONITORING = ("process_variables", "probes", "process_variables+probes")
CONFIDENCES = ("low", "medium", "high")
AVERAGES = ("below_average", "average", "above_average")

# The edges of the bands and screens, by the service in which they matter
EDGES = {
    "atmosphere": {"operating_temperature_c": (-12, 177)},
    "salty air": {"operating_temperature_c": (49, 93, 149)},
    "sour water": {
        "ph": (4.5, 7.6, 8.3, 8.4),
        "h2s_ppm": (1, 50, 1000, 10_000),
        "h2s_partial_pressure_kpa": (0.3,),
        "cyanide_ppm": (20,),
        "hardness_hb": (200, 237),
        "steel_sulfur_pct": (0.01,),
    },
    "carbonate": {"ph": (7.5, 8.0, 8.5, 9.0, 9.5), "carbonate_ppm": (10, 100, 1000)},
    "hf": {"hardness_hb": (200, 237), "steel_sulfur_pct": (0.01,)},
    "amine": {"operating_temperature_c": (37.7, 37.8, 60, 82.2, 82.3)},
    "caustic": {"caustic_pct": (5, 50)},
    "chloride": {
        "operating_temperature_c": (11.39, 23.89, 23.9, 36.39, 48.89, 61.39, 73.89, 173.89),
        "ph": (2.5, 10.5, 11.0),
        "chloride_ppm": (0, 10, 100),
        "oxygen_ppb": (90,),
    },
    "polythionic": {"operating_temperature_c": (427,)},
    "hydrogen": {"operating_temperature_c": (177,), "h2_partial_pressure_mpa": (0.345,)},
    "cold": {"thickness_mm": (12.7,)},
    "hot low alloy": {
        "operating_temperature_c": (343, 577),
        "fabrication_year": (1972, 1973, 1980, 1981, 1988, 1989),
    },
    "hot ferritic stainless": {"operating_temperature_c": (371, 566)},
    "hot austenitic": {"operating_temperature_c": (593, 927), "sigma_pct": (5, 10)},
    "vibration": {"shaking_weeks": (2, 13), "fittings_count": (5, 6, 10, 11)},
}


@dataclass
class Case:
    """One component's rows, and the service that it was drawn for."""

    service: str
    component: dict
    inspections: list
    readings: list


class Draw(random.Random):
    """Random cells. None is a blank cell."""

    def chance(self, probability):
        return self.random() < probability

    def maybe(self, probability, value=True):
        return value if self.chance(probability) else None

    def one_of(self, values, blank=0.0):
        """Return one of the values, or a blank with the given probability."""
        # Sets are sorted, so that a seed gives the same plant in every process.
        ordered = sorted(values) if isinstance(values, set) else list(values)
        return self.maybe(1 - blank, self.choice(ordered))

    def number(self, low, high, digits=2):
        return round(self.uniform(low, high), digits)

    def magnitude(self, low, high):
        """Return a number whose logarithm is uniform."""
        return round(low * (high / low) ** self.random(), 3)

    def day(self, first, last):
        return first + timedelta(days=self.randint(0, (last - first).days))

    def days(self, first, last, count):
        """Return up to `count` different dates, in order."""
        return sorted({self.day(first, last) for _ in range(count)})


# Each service gives the columns that bring on its mechanisms.


def atmosphere(draw):
    return {"material": draw.one_of(FERRITIC), "operating_temperature_c": draw.number(-20, 185)}


def salty_air(draw):
    return {"material": draw.one_of(AUSTENITIC), "operating_temperature_c": draw.number(40, 160)}


def _welded_steel(draw):
    return {
        "hardness_hb": draw.maybe(0.9, draw.number(170, 270, 0)),
        "steel_sulfur_pct": draw.one_of((0.005, 0.02), blank=0.15),
        "product_form": draw.one_of(("plate", "seamless"), blank=0.3),
        "hic_monitoring": draw.one_of(HIC_MONITORING, blank=0.5),
    }


def sour_water(draw):
    return _welded_steel(draw) | {
        "ph": draw.maybe(0.9, draw.number(3, 10)),
        "h2s_ppm": draw.maybe(0.9, draw.magnitude(0.5, 200_000)),
        "h2s_partial_pressure_kpa": draw.maybe(0.5, draw.magnitude(0.1, 100)),
        "cyanide_ppm": draw.maybe(0.4, draw.number(10, 60)),
        "water_present": draw.maybe(0.05, value=False),
    }


def carbonate(draw):
    return {"ph": draw.maybe(0.9, draw.number(7.2, 9.9)), "carbonate_ppm": draw.magnitude(2, 8000)}


def hf(draw):
    return _welded_steel(draw) | {"hf_present": True}


def _heating(draw):
    return {
        "operating_temperature_c": draw.number(20, 100),
        "heat_traced": draw.maybe(0.2),
        "steamed_out": draw.maybe(0.3),
    }


def amine(draw):
    return _heating(draw) | {
        "amine_type": draw.one_of(("mea", "dipa", "dea", "dea", "mdea", "dga", "sulfinol")),
        "amine_solution": draw.one_of(("lean", "lean", "lean", "rich", "fresh"), blank=0.3),
        "h2s_mol_pct": draw.maybe(0.3, 2.0),
    }


def caustic(draw):
    return _heating(draw) | {"caustic_pct": draw.magnitude(1, 70)}


def chloride(draw):
    return {
        "material": draw.one_of(AUSTENITIC),
        "operating_temperature_c": draw.one_of((draw.number(5, 80), draw.number(5, 185))),
        "ph": draw.one_of((draw.number(2, 11.5), draw.randint(5, 21) / 2), blank=0.1),
        "chloride_ppm": draw.maybe(0.9, draw.magnitude(3, 400)),
        "oxygen_ppb": draw.maybe(0.5, draw.magnitude(20, 800)),
        "deposits": draw.maybe(0.2),
    }


def polythionic(draw):
    return {
        "material": draw.one_of(draw.one_of(pascc.MATERIALS.values())),
        "operating_temperature_c": draw.number(300, 520),
        "pta_exposure": draw.one_of(("shutdown", "shutdown", "operation", "none"), blank=0.3),
        "sulfur_pct": draw.maybe(0.7, 1.0),
        "heat_treatment": draw.one_of(pascc.HEAT_TREATMENTS, blank=0.2),
        "downtime_protection": draw.maybe(0.4),
    }


def hydrogen(draw):
    return {
        "material": draw.one_of(FERRITIC),
        "operating_temperature_c": draw.number(300, 600),
        "h2_partial_pressure_mpa": draw.number(0.2, 20),
        "htha_damage": draw.one_of(("observed", "replaced_in_kind"), blank=0.9),
        "htha_curve_temperature_c": draw.maybe(0.15, draw.number(400, 550)),
    }


def _toughness(draw):
    return {
        "thickness_mm": draw.magnitude(6, 110),
        "mdmt_c": draw.maybe(0.5, draw.number(-30, 60)),
        "critical_exposure_temperature_c": draw.maybe(0.8, draw.number(-50, 60)),
        "min_pressurization_temperature_c": draw.maybe(0.3, draw.number(0, 160)),
        "exemption_curve": draw.one_of("ABCD", blank=0.2),
        "min_yield_strength_mpa": draw.maybe(0.5, draw.number(200, 560)),
        "reference_temperature_c": draw.maybe(0.15, draw.number(-30, 50)),
        "brittle_service_proven": draw.maybe(0.2),
    }


def cold(draw):
    return _toughness(draw) | {"operating_temperature_c": draw.number(-40, 60)}


def hot_low_alloy(draw):
    return _toughness(draw) | {
        "material": draw.one_of(("cr1_mo05", "cr125_mo05", "cr225_mo1", "cr3_mo1")),
        "operating_temperature_c": draw.number(330, 590),
        "min_pressurization_temperature_c": draw.maybe(0.7, draw.number(50, 220)),
        "delta_fatt_c": draw.maybe(0.2, draw.number(-20, 100)),
        "delta_sce_c": draw.maybe(0.2, draw.number(0, 40)),
        "j_factor": draw.maybe(0.5, draw.number(80, 600)),
        "x_bar": draw.maybe(0.5, draw.number(5, 45)),
        "fabrication_year": draw.maybe(0.6, draw.randint(1960, 1995)),
    }


def hot_ferritic_stainless(draw):
    return _toughness(draw) | {
        "material": draw.one_of(("cr12", "cr17")),
        "operating_temperature_c": draw.number(360, 580),
    }


def hot_austenitic(draw):
    return _toughness(draw) | {
        "material": draw.one_of(AUSTENITIC),
        "operating_temperature_c": draw.number(580, 940),
        "min_pressurization_temperature_c": draw.maybe(0.4, draw.number(0, 580)),
        "sigma_pct": draw.maybe(0.9, draw.number(0, 13)),
    }


def vibration(draw):
    return {
        "component_type": draw.one_of((*PIPES, "DRUM")),
        "fatigue_failures": draw.one_of((0, 1, 2), blank=0.5),
        "shaking": draw.one_of(fatigue.SHAKING_DF),
        "shaking_weeks": draw.maybe(0.8, draw.magnitude(1, 80)),
        "cyclic_source": draw.one_of(fatigue.SOURCE_DF),
        "fatigue_correction": draw.one_of(fatigue.CORRECTION_FACTOR),
        "fittings_count": draw.maybe(0.8, draw.randint(0, 14)),
        "pipe_condition": draw.one_of(fatigue.CONDITION_FACTOR),
        "joint_type": draw.one_of(fatigue.JOINT_FACTOR),
        "branch_over_nps2": draw.maybe(0.3),
    }


def storage(draw):
    thickness_mm = draw.number(6, 12)
    component_type = draw.one_of(("TANKBOTTOM", "TANKBOTTOM", "TANKBOTEDGE", "COURSE-2"))
    is_course = component_type == "COURSE-2"
    return {
        "component_type": component_type,
        "geometry": "CYL" if is_course else "PLT",
        "thickness_mm": thickness_mm,
        "inside_diameter_mm": 20_000.0,
        "design_pressure_mpa": None,
        "allowable_stress_mpa": 160.0,
        "t_min_mm": draw.maybe(1 if is_course else 0.3, round(thickness_mm * 0.5, 2)),
        "t_structural_mm": None,
        "cladding_thickness_mm": None,
        "injection_point": None,
        "deadleg": None,
        "corrosion_allowance_mm": draw.maybe(0.6, draw.number(0, 4)),
        "release_barrier": draw.maybe(0.5),
        "tank_riveted": draw.maybe(0.2),
        "api653_maintained": draw.maybe(0.6),
        "settlement": draw.one_of(tank.SETTLEMENT_FACTOR, blank=0.2),
    }


# Each service, its weight in a plant, and the kinds of cracking that are looked for in it
SERVICES = {
    "atmosphere": (atmosphere, 3, ("other_scc",)),
    "salty air": (salty_air, 3, ("external_clscc", "cui_clscc")),
    "sour water": (sour_water, 5, ("ssc", "hic_h2s")),
    "carbonate": (carbonate, 3, ("acscc",)),
    "hf": (hf, 1, ("hsc_hf", "hic_hf")),
    "amine": (amine, 2, ("amine",)),
    "caustic": (caustic, 2, ("caustic",)),
    "chloride": (chloride, 4, ("clscc",)),
    "polythionic": (polythionic, 2, ("pascc",)),
    "hydrogen": (hydrogen, 2, ()),
    "cold": (cold, 1, ()),
    "hot low alloy": (hot_low_alloy, 2, ()),
    "hot ferritic stainless": (hot_ferritic_stainless, 1, ()),
    "hot austenitic": (hot_austenitic, 1, ()),
    "vibration": (vibration, 1, ()),
    "storage": (storage, 2, ()),
}


def _design(draw, start):
    """Return the columns of a carbon steel part whose stress is within its strength."""
    thickness_mm = draw.number(4, 30)
    diameter_mm = draw.number(100, 2000, 0)
    hoop_stress_mpa = draw.uniform(20, 120)
    columns = {
        "component_type": draw.one_of(PIPES + OTHER_TYPES),
        "geometry": draw.one_of(reliability.SHAPE_FACTOR, blank=0.2),
        "material": "carbon_steel",
        "service_start_date": start,
        "thickness_mm": thickness_mm,
        "inside_diameter_mm": diameter_mm,
        "design_pressure_mpa": round(2 * hoop_stress_mpa * thickness_mm / diameter_mm, 3),
        "yield_strength_mpa": draw.number(200, 340, 0),
        "tensile_strength_mpa": draw.number(400, 560, 0),
        "joint_efficiency": draw.one_of((0.7, 0.85, 1.0), blank=0.1),
        "operating_temperature_c": draw.number(10, 130),
        "pwht": draw.maybe(0.3),
    }
    if draw.chance(0.3):
        columns["allowable_stress_mpa"] = draw.number(100, 160, 0)
        columns["t_min_mm"] = round(thickness_mm * draw.uniform(0.2, 0.8), 2)
        columns["t_structural_mm"] = draw.maybe(0.5, 2.8)
    return columns


def _inside(draw, start, as_of):
    """Return the columns of thinning, cladding and liners."""
    columns = {
        "corrosion_rate_mm_y": draw.magnitude(0.02, 0.8),
        "rate_basis": draw.one_of(("measured", "assigned"), blank=0.85),
        "rate_confidence": draw.one_of(CONFIDENCES, blank=0.2),
        "thinning_type": draw.one_of(("general", "local")),
        "thinning_mechanism": draw.one_of(THINNING_MECHANISMS),
        "monitoring": draw.one_of(MONITORING, blank=0.4),
        "velocity_m_s": draw.maybe(0.8, draw.magnitude(0.5, 12)),
        "injection_point": draw.maybe(0.2),
        "injection_point_inspected": draw.maybe(0.3),
        "deadleg": draw.maybe(0.2),
        "deadleg_inspected": draw.maybe(0.3),
    }
    if draw.chance(0.15):
        columns["cladding_thickness_mm"] = draw.number(0.5, 3)
        columns["cladding_rate_mm_y"] = draw.one_of((0.0, 0.1, 0.3), blank=0.2)
    if draw.chance(0.25):
        columns["liner_type"] = draw.one_of(liner.LINING_TYPES)
        columns["liner_date"] = draw.maybe(0.6, draw.day(start, as_of))
        columns["liner_condition"] = draw.one_of(liner.CONDITION_FACTOR, blank=0.1)
        columns["liner_life_years"] = draw.maybe(0.2, draw.number(2, 25))
        columns["liner_monitored"] = draw.maybe(0.2)
    return columns


def _outside(draw, start, as_of):
    """Return the columns of the atmosphere, the insulation and the coating."""
    columns = {
        "driver": draw.one_of(("severe", "moderate", "mild", "dry") * 3 + ("none",), blank=0.05),
        "intermittent_temperature_c": draw.maybe(0.15, draw.number(-20, 160)),
        "water_trap": draw.maybe(0.2),
        "interface": draw.maybe(0.2),
        "coating_quality": draw.one_of(("none", "medium", "high"), blank=0.2),
        "coating_date": draw.maybe(0.5, draw.day(start, as_of)),
        "coating_life_years": draw.maybe(0.1, draw.number(0, 25)),
        "external_rate_mm_y": draw.maybe(0.1, draw.number(0, 0.4)),
        "external_rate_confidence": draw.one_of(CONFIDENCES, blank=0.5),
        "external_type": draw.one_of(("general", "local"), blank=0.2),
        "insulated": draw.chance(0.5),
    }
    if columns["insulated"]:
        columns["insulation_type"] = draw.one_of(cui.INSULATION_FACTOR, blank=0.1)
        columns["insulation_astm_c1617"] = draw.maybe(0.3)
        columns["insulation_condition"] = draw.one_of(AVERAGES, blank=0.2)
        columns["complexity"] = draw.one_of(AVERAGES, blank=0.2)
        columns["chloride_free_insulation"] = draw.maybe(0.3)
    return columns


def _component(draw, service, as_of):
    start = as_of - timedelta(days=round(365 * draw.one_of((2, 10, 40, 40)) * draw.uniform(0.2, 1)))
    service_columns, _, cracking_mechanisms = SERVICES[service]
    row = _design(draw, start) | _inside(draw, start, as_of) | _outside(draw, start, as_of)
    row |= service_columns(draw)
    for column, edges in EDGES.get(service, {}).items():
        if draw.chance(0.35):
            row[column] = draw.one_of(edges)
    row["max_temperature_c"] = draw.maybe(0.2, row["operating_temperature_c"] + draw.number(0, 40))
    if draw.chance(0.04):
        row["material"] = draw.one_of(OTHER_METALS)

    for mechanism in cracking_mechanisms:
        share_assigned = 0.5 if mechanism == "other_scc" else 0.08
        row[f"{mechanism}_susceptibility"] = draw.one_of(LEVEL_NAMES, blank=1 - share_assigned)
    if draw.chance(0.05):
        mechanism = draw.one_of(name for name in MECHANISMS if name != "lining")
        row[f"{mechanism}_df"] = draw.magnitude(0.05, 8000)
    return _without_blanks(row)


def _visits(draw, row, mechanism, count, as_of):
    """Return inspections of one mechanism. A few are before the part's life, or yet to come."""
    margin = timedelta(days=90)
    grades = draw.one_of(("ABCDE", "BCDE", "CDE", "DE", "A", "B", "C", "D"))
    return [
        {"date": day, "mechanism": mechanism, "effectiveness": draw.one_of(grades)}
        for day in draw.days(row["service_start_date"] - margin, as_of + margin, count)
    ]


def _external_inspections(draw, row, as_of):
    mechanism = "cui" if row["insulated"] else "external_corrosion"
    visits = _visits(draw, row, mechanism, draw.randint(0, 4), as_of)
    has_losses = draw.chance(0.5) and not row["component_type"].startswith("TANKBOT")
    deepest_mm = draw.one_of((0.05, 0.2, 0.5, 1.2)) * row["thickness_mm"]
    for visit in visits:
        visit["coating_failed"] = draw.maybe(0.1)
        if has_losses:
            visit["external_loss_mm"] = draw.maybe(0.7, draw.number(0, deepest_mm))
            visit["repaired"] = draw.maybe(0.08)
    return visits


def _inspections(draw, row, service, as_of):
    visits = _visits(draw, row, "thinning", draw.randint(0, 5), as_of)
    visits += _external_inspections(draw, row, as_of)
    if "liner_type" in row:
        visits += _visits(draw, row, "lining", draw.randint(0, 2), as_of)
    _, _, cracking_mechanisms = SERVICES[service]
    for mechanism in cracking_mechanisms:
        count = draw.randint(0, cracking.MOST_INSPECTIONS + 2)
        findings = ("none", "repaired", "unrepaired") if draw.chance(0.15) else ("none",)
        for visit in _visits(draw, row, mechanism, count, as_of):
            visits.append(visit | {"cracks": draw.one_of(findings, blank=0.4)})
    return [_without_blanks(visit) for visit in visits]


def _readings(draw, row, as_of):
    """Return up to three CMLs that thin steadily. Gauge error never looks like new metal."""
    if "cladding_thickness_mm" in row and "cladding_rate_mm_y" not in row:
        return []  # rbi would take a rate from the wall's limit, which this package lacks
    start = row["service_start_date"]
    surveys = draw.days(start, as_of + timedelta(days=90), draw.one_of((0, 0, 1, 2, 2, 3, 4)))
    rows = []
    for cml_id in "ABC"[: draw.randint(1, 3)]:
        new_mm = row["thickness_mm"] * draw.uniform(0.9, 1.08)
        lost_share = draw.one_of((0, 0.1, 0.3, 0.6)) * draw.random()
        for day in surveys:
            share_of_life = (day - start) / (as_of - start)
            wall_mm = new_mm * (1 - lost_share * min(share_of_life, 1)) + draw.uniform(-0.1, 0.1)
            if draw.chance(0.85):
                rows.append({"cml_id": cml_id, "date": day, "thickness_mm": round(wall_mm, 2)})
    return rows


def _without_blanks(row):
    return {column: value for column, value in row.items() if value is not None}


def random_plant(seed, size, as_of):
    """Return `size` cases, which are the same for the same seed."""
    draw = Draw(seed)
    weights = [weight for _, weight, _ in SERVICES.values()]
    cases = []
    for number, service in enumerate(draw.choices(list(SERVICES), weights, k=size)):
        tag = {"component_id": f"C{number}"}
        component = _component(draw, service, as_of)
        inspections = _inspections(draw, component, service, as_of)
        readings = _readings(draw, component, as_of)
        cases.append(
            Case(
                service,
                tag | component,
                [tag | row for row in inspections],
                [tag | row for row in readings],
            )
        )
    return cases
