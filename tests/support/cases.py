"""Random, ordinary items with their histories, assessed side by side in one call.

A case is a dict of tables' rows with no ids. Hypothesis seeds the `random.Random` that draws it.
"""

from copy import deepcopy
from dataclasses import dataclass
from datetime import date, timedelta

import polars as pl
from hypothesis import settings
from hypothesis import strategies as st

from rbi_calc import Consequence, Options, Plan, assess
from rbi_calc.inputs.tables import TABLES
from support.calc import AS_OF, ago, frame
from support.threads import THOROUGH

SEEDED = st.randoms(use_true_random=True)
# A call of `assess` has a fixed cost, so the quick profile puts many cases into few examples.
CASES_IN_AN_EXAMPLE = 100 if THOROUGH else 60
AS_A_LAW = settings(max_examples=30 if THOROUGH else 2)
PRICES = Consequence(
    equipment_cost_per_m2=5000,
    production_cost_per_day=1e5,
    population_per_m2=5e-4,
    injury_cost=2e6,
    cleanup_cost_per_m3=1000,
)
BOTH_METHODS = Options(
    methods=("api581", "dnv_g101"), consequence=PRICES, plan=Plan(financial_risk_target=5e4)
)
SERVICES = {
    "dry": {},
    "hot oil": {"operating_temperature_c": 320.0, "sulfur_pct": 1.0, "tan_mg_koh_g": 0.3},
    "hydrogen": {"operating_temperature_c": 300.0, "h2_partial_pressure_mpa": 3.0},
    "sour": {"h2s_ppm": 500.0, "ph": 6.0, "hardness_hb": 210.0, "product_service_code": "PL"},
    "wet co2": {"co2_mol_pct": 2.0, "water_present": True, "product_service_code": "PL"},
    "water": {"water_category": "fresh_water", "operating_temperature_c": 30.0},
    "caustic": {"caustic_pct": 20.0},
}


def maybe(draw, chance, **columns):
    return columns if draw.random() < chance else {}


def component(draw, service=None):
    wall = draw.choice([6.0, 8.18, 12.7, 20.0])
    row = {
        "component_type": draw.choice(["PIPE-8", "DRUM"]),
        "material": "carbon_steel",
        "service_start_date": ago(draw.uniform(6, 35)),
        "thickness_mm": wall,
        "inside_diameter_mm": 200.0,
        "design_pressure_mpa": 5.0,
        "operating_pressure_mpa": draw.uniform(1, 4),
        "yield_strength_mpa": 240.0,
        "tensile_strength_mpa": 415.0,
        "joint_efficiency": 1.0,
        "allowable_stress_mpa": 138.0,
        "t_min_mm": round(wall * draw.uniform(0.3, 0.7), 2),
        "operating_temperature_c": draw.uniform(20, 140),
        "driver": draw.choice(["none", "mild", "moderate", "severe"]),
        "insulated": draw.random() < 0.5,
        "coating_quality": draw.choice(["none", "medium", "high"]),
        "representative_fluid": draw.choice(["c1_c2", "c3_c4", "c6_c8", "c17_c25"]),
        "length_m": 20.0,
        "product_service_code": "PV",
    }
    service = service or draw.choice(list(SERVICES))
    has_own_rate = service in ("hot oil", "wet co2")
    row |= SERVICES[service]
    row |= maybe(draw, 0.5 if has_own_rate else 1, corrosion_rate_mm_y=draw.uniform(0, 0.3))
    row |= maybe(draw, 0.5, velocity_m_s=draw.uniform(0.5, 8))
    row |= maybe(draw, 0.2, thinning_type="local")
    row |= maybe(draw, 0.2, external_type="local")
    row |= maybe(draw, 0.3, trend_valid=True)
    return row


def with_cover(draw, row):
    """Sometimes clad, lined, buried or a tank floor."""
    covers = [
        {"cladding_thickness_mm": draw.uniform(0.5, 2), "cladding_rate_mm_y": 0.02},
        {"liner_type": "strip", "liner_condition": "good"},
        {"soil_type": "clay", "driver": "none"},
        {"component_type": "TANKBOTTOM", "inside_diameter_mm": 20_000.0, "liquid_height_m": 10.0},
    ]
    return row | (draw.choice(covers) if draw.random() < 0.35 else {})


def days_in_service(draw, row, count):
    started = row["service_start_date"].toordinal()
    days = draw.sample(range(started + 30, AS_OF.toordinal() + 1, 7), count)
    return [date.fromordinal(day) for day in sorted(days)]


def share_of_life(row, day):
    started = row["service_start_date"]
    return (day - started) / (AS_OF - started)


def readings(draw, row, surveys):
    """Each survey reads every CML, to a tenth of a millimetre, with its gauge error."""
    wall = row["thickness_mm"]
    days = days_in_service(draw, row, surveys)
    rows = []
    for cml in "ABC"[: draw.randint(1, 3)]:
        lost = draw.choice([0, draw.uniform(0, 0.1), draw.uniform(0, 0.55)]) * wall
        for day in days:
            left = wall - lost * share_of_life(row, day) + draw.choice([0, draw.gauss(0, 0.1)])
            rows.append({"cml_id": cml, "date": day, "thickness_mm": round(left, 1)})
    return rows


def external_losses(draw, row, count, grades="AAABBCDE"):
    mechanism = "cui" if row["insulated"] else "external_corrosion"
    deepest = draw.choice([0.05, 0.2, 0.6]) * row["thickness_mm"]
    return [
        {
            "date": day,
            "mechanism": mechanism,
            "effectiveness": draw.choice(grades),
            "external_loss_mm": round(deepest * share_of_life(row, day) * draw.random(), 1),
        }
        for day in days_in_service(draw, row, count)
    ]


def component_case(draw, surveys=None, losses=None):
    row = with_cover(draw, component(draw))
    measured = readings(draw, row, draw.randint(0, 4) if surveys is None else surveys)
    inspections = external_losses(draw, row, draw.randint(0, 3) if losses is None else losses)
    inspections += [
        {"date": day, "mechanism": "thinning", "effectiveness": draw.choice("ABC")}
        for day in sorted({reading["date"] for reading in measured})
        if draw.random() < 0.6
    ]
    return {"components": [row], "readings": measured, "inspections": inspections}


def relief_case(draw):
    protected = component(draw) | {"corrosion_rate_mm_y": 0.05}
    device = {
        "service_start_date": ago(draw.uniform(8, 25)),
        "set_pressure_mpa": 5.0,
        "service_severity": draw.choice(["mild", "moderate", "severe"]),
        "device_type": draw.choice(["conventional", "balanced_bellows", "pilot_operated"]),
        "inlet_nps": 3,
        "capacity_kg_s": 5,
        "fluid_cost_per_kg": 0.6,
    }
    tests = [
        {
            "date": day,
            "effectiveness": draw.choice("AAABCE"),
            "open_result": draw.choice(["pass", "pass", "fail"]),
            "leak_result": draw.choice(["pass", "fail", None]),
            "work_done": draw.choice(["overhauled", "overhauled", "replaced", None]),
        }
        for day in days_in_service(draw, device, draw.randint(1, 5))
    ]
    demand = {"demand_case": draw.choice(["fire", "blocked_outlet"])}
    return {
        "components": [protected],
        "relief_devices": [device],
        "relief_tests": tests,
        "relief_demands": [demand],
    }


def bundle_case(draw):
    bundle = {
        "service_start_date": ago(draw.uniform(3, 30)),
        "mttf_years": draw.uniform(8, 40),
        "thickness_mm": 2.11,
        "production_loss_per_day": 10 ** draw.uniform(3, 5),
        "unplanned_days": 5,
        "replacement_cost": 8e4,
    }
    lost = draw.choice([0, 0.3, 1.0, 1.6])
    inspections = [
        {
            "date": day,
            "effectiveness": draw.choice("AABCE"),
            "thickness_mm": round(2.11 - lost * share_of_life(bundle, day), 2),
            "rate_confidence": draw.choice(["low", "high"]),
            **maybe(draw, 0.15, remaining_life_years=draw.uniform(0, 10)),
            **maybe(draw, 0.2, life_extension=draw.choice(["rotate", "partial_retube"])),
        }
        for day in days_in_service(draw, bundle, draw.randint(1, 3))
    ]
    lives = [
        {"life_years": draw.uniform(3, 30), "failed": draw.random() < 0.7}
        for _ in range(draw.randint(0, 3))
    ]
    return {
        "components": [component(draw, "dry")],
        "bundles": [bundle],
        "bundle_inspections": inspections,
        "bundle_lives": lives,
    }


def changed(case, table, place=0, **columns):
    """A copy of the case with one row changed."""
    copy = deepcopy(case)
    copy[table][place] |= columns
    return copy


def extended(case, table, *rows):
    return case | {table: [*case.get(table, []), *rows]}


def tables_of(cases):
    """The frames for `assess`. Case 7 is component C7, with device R7 or bundle B7."""
    tables = {}
    for number, case in enumerate(cases):
        ids = {"component_id": f"C{number}", "device_id": f"R{number}", "bundle_id": f"B{number}"}
        for name, rows in case.items():
            own = {column: tag for column, tag in ids.items() if column in TABLES[name].columns}
            tables.setdefault(name, []).extend(own | row for row in rows)
    return {name: frame(rows) for name, rows in tables.items()}


@dataclass(frozen=True)
class Outcome:
    """One case's share of an assessment."""

    case: dict
    result: object
    number: int

    def rows(self, table, owner="component_id", letter="C"):
        rows = getattr(self.result, table)
        return (
            rows.filter(pl.col(owner) == f"{letter}{self.number}").to_dicts() if rows.height else []
        )

    @property
    def total(self):
        return self.rows("pof")[0]

    @property
    def device(self):
        return self.rows("relief_risk", "device_id", "R")[0]

    @property
    def bundle(self):
        return self.rows("bundle_risk", "bundle_id", "B")[0]

    def steps(self, mechanism):
        return next(row for row in self.rows("damage_factors") if row["mechanism"] == mechanism)

    def warnings(self, letter="C"):
        rows = self.rows("findings", letter=letter)
        return [row["code"] for row in rows if row["severity"] == "warning"]

    def figures(self):
        """Every DF, POF, consequence and risk: the higher, the worse."""
        names = ("pof", "cof_area_m2", "cof_financial", "area_risk", "financial_risk")
        figures = {name: self.total[name] for name in names}
        figures |= {f"df {row['mechanism']}": row["df"] for row in self.rows("damage_factors")}
        figures |= {f"dnv {row['mechanism']}": min(row["pof"], 0.5) for row in self.rows("dnv")}
        if "relief_devices" in self.case:
            figures |= {f"device {n}": self.device[n] for n in ("pof_open", "financial_risk")}
        if "bundles" in self.case:
            figures["bundle pof"] = self.bundle["pof"]
        return {name: value or 0 for name, value in figures.items()}

    def dates(self, without=None):
        """When each item's first task is due, and its wall retires: the sooner, the worse."""
        dates = {
            "retirement": [row["retirement_date"] for row in self.rows("cmls")],
            "measured retirement": [row["measured_retirement_date"] for row in self.rows("cmls")],
        }
        for letter in "CRB":
            tasks = self.rows("schedule", letter=letter)
            dates[f"first task of {letter}"] = [
                # A repair takes the place of a survey that would come just before it.
                task["due_date"] - timedelta(90 * (task["action"] == "repair_or_replace"))
                for task in tasks
                if without is None or task["cause"] != without
            ]
        firsts = {name: min(filter(None, days), default=date.max) for name, days in dates.items()}
        return {n: max(day, AS_OF) if n.startswith("first") else day for n, day in firsts.items()}


def outcomes(cases, options=BOTH_METHODS, outlook=True):
    result = assess(**tables_of(cases), as_of=AS_OF, options=options, outlook=outlook)
    return [Outcome(case, result, number) for number, case in enumerate(cases)]


def paired(pairs, **how):
    """Assess pairs of cases in one call, and return their outcomes in pairs."""
    both = outcomes([case for pair in pairs for case in pair], **how)
    return list(zip(both[::2], both[1::2], strict=True))


def assert_no_worse(better, worse):
    """No figure is higher and no date is sooner."""
    mine = better.figures()
    theirs = worse.figures()
    raised = {
        n: (v, theirs.get(n, 0)) for n, v in mine.items() if v > theirs.get(n, 0) * (1 + 1e-4)
    }
    later = worse.dates()
    # A sign of local attack is a contrast, which a thinner reading at another CML may take away.
    readings = better.case.get("readings", [])
    has_moved = readings != worse.case.get("readings", [])
    has_contrast = has_moved and len({row["cml_id"] for row in readings}) > 1
    own = better.dates(without="local_attack_in_loop" if has_contrast else None)
    sooner = {name: (day, later[name]) for name, day in own.items() if day < later[name]}
    assert not raised | sooner, f"{raised | sooner}\n{better.case}\n{worse.case}"
