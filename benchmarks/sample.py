"""Random carbon steel components, kept to where the 3rd edition and the drafts agree."""

import random
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import polars as pl

AS_OF = date(2026, 12, 1)
CRACKING = ("caustic", "amine", "ssc", "hic_h2s", "hsc_hf", "hic_hf", "acscc")
_INSULATION = (
    "unknown",
    "cellular_glass",
    "expanded_perlite",
    "fiberglass",
    "mineral_wool",
    "calcium_silicate",
)
_RATINGS = ("below_average", "average", "above_average")


@dataclass(frozen=True)
class Case:
    """One component, with its inspections and its one cracking mechanism."""

    register: dict[str, Any]  # its row of `components`
    grades: dict[str, str]  # for each mechanism, a letter for each inspection
    inspected: date  # the day of them all
    cracking: str

    def years_since(self, column: str) -> float:
        """Return the years from a date of the register, or from "inspected", to `AS_OF`."""
        since: date = self.inspected if column == "inspected" else self.register[column]
        return (AS_OF - since).days / 365.25


def cases(count: int, *, varied: bool) -> list[Case]:
    """Return the same random cases each time. Unless `varied`, each has thinning, CUI and SSC."""
    draw = random.Random(581)
    return [_case(f"C{number}", draw, varied) for number in range(count)]


def _case(name: str, draw: random.Random, varied: bool) -> Case:
    def chance(share: float) -> bool:
        return draw.random() < share

    days = draw.randint(400, 14_000)
    insulated = not varied or chance(0.5)
    cracking = draw.choice(CRACKING) if varied else "ssc"
    wall = draw.uniform(6, 40)
    register = {
        "component_id": name,
        "component_type": "DRUM",
        "material": "carbon_steel",
        "geometry": draw.choice(("CYL", "SPH", "ELL")),
        "service_start_date": AS_OF - timedelta(days),
        "thickness_mm": wall,
        "inside_diameter_mm": wall * draw.uniform(15, 60),
        "design_pressure_mpa": draw.uniform(0.3, 4),
        "yield_strength_mpa": draw.uniform(200, 300),
        "tensile_strength_mpa": draw.uniform(400, 500),
        "joint_efficiency": draw.choice((0.7, 0.85, 1.0)),
        "corrosion_rate_mm_y": draw.uniform(0, 0.5),
        "rate_confidence": draw.choice(("low", "medium", "high")),
        "external_rate_confidence": draw.choice(("low", "medium", "high")),
        "injection_point": chance(0.1),
        "deadleg": chance(0.1),
        "thinning_type": draw.choice(("general", "local")),
        "external_type": draw.choice(("general", "local")),
        "operating_temperature_c": draw.uniform(7, 120),
        "driver": draw.choice(("severe", "moderate", "mild", "dry")),
        "insulated": insulated,
        "insulation_type": draw.choice(_INSULATION) if insulated else None,
        "insulation_condition": draw.choice(_RATINGS),
        "complexity": draw.choice(_RATINGS),
        "water_trap": chance(0.2),
        "interface": chance(0.1),
        "coating_quality": draw.choice(("none", "medium", "high")),
        "coating_date": AS_OF - timedelta(draw.randint(1, days)),
        f"{cracking}_susceptibility": draw.choice(("low", "medium", "high")),
    }
    grades = {
        mechanism: "".join(draw.choices("ABCD", k=draw.randint(0, 3)))
        for mechanism in ("thinning", "cui" if insulated else "external_corrosion")
    }
    # The peer pairs inspections upward without limit, so only A may be repeated.
    grades[cracking] = draw.choice(("A", "AA", "AAA", "ABB", "B", "C", "D"))
    return Case(register, grades, AS_OF - timedelta(draw.randint(1, days - 3)), cracking)


def as_tables(sample: list[Case]) -> dict[str, pl.DataFrame]:
    """Return the cases as rbi's tables `components` and `inspections`."""
    inspections = [
        # Each a day earlier than the last, so that none looks like a copy
        (case.register["component_id"], case.inspected - timedelta(earlier), mechanism, grade)
        for case in sample
        for mechanism, grades in case.grades.items()
        for earlier, grade in enumerate(grades)
    ]
    columns = ["component_id", "date", "mechanism", "effectiveness"]
    return {
        "components": pl.DataFrame([case.register for case in sample], infer_schema_length=None),
        "inspections": pl.DataFrame(inspections, schema=columns, orient="row"),
    }
