"""One component at a time, and a scalar wall-loss DF to hold the columnar one against."""

import math
from datetime import date, timedelta
from pathlib import Path
from statistics import NormalDist

import polars as pl

from rbi_calc import Options, assess

CASES = Path(__file__).parents[1] / "cases"
AS_OF = date(2026, 12, 1)


def ago(years):
    """Exact for whole multiples of four years."""
    return AS_OF - timedelta(days=round(years * 365.25))


PIPE = {
    "component_id": "P-1",
    "component_type": "PIPE-8",
    "material": "carbon_steel",
    "service_start_date": ago(20),
    "thickness_mm": 10.0,
    "inside_diameter_mm": 200.0,
    "design_pressure_mpa": 5.0,
    "yield_strength_mpa": 240.0,
    "tensile_strength_mpa": 415.0,
    "joint_efficiency": 1.0,
    "corrosion_rate_mm_y": 0.1,
    "rate_confidence": "low",
    "operating_temperature_c": 50.0,
    "driver": "none",
}
# With no inspection its DF is 10 x age^1.1, which is 45.9 today and 100 at an age of 8.1113 years.
CRACKING = {"thinning_df": 0.0, "ssc_susceptibility": "medium", "service_start_date": ago(4)}
FLOW_STRESS = (240 + 415) / 2 * 1.1


def frame(rows):
    return pl.DataFrame(list(rows), infer_schema_length=None) if rows else None


def one(
    inspections=(), readings=(), process=(), options=None, outlook=False, as_of=AS_OF, **columns
):
    """Inspections are (years ago, mechanism, grade[, columns]); readings (CML, years ago, mm)."""
    own = {"component_id": "P-1"}
    return assess(
        frame([PIPE | columns]),
        frame(process),
        frame(
            [
                own
                | {"date": ago(i[0]), "mechanism": i[1], "effectiveness": i[2]}
                | (i[3] if i[3:] else {})
                for i in inspections
            ]
        ),
        frame(
            [
                own | {"cml_id": cml, "date": ago(years), "thickness_mm": float(mm)} | dict(*more)
                for cml, years, mm, *more in readings
            ]
        ),
        as_of=as_of,
        options=Options(**options or {}),
        outlook=outlook,
    )


def steps(result, mechanism):
    rows = result.damage_factors.filter(mechanism=mechanism)
    return rows.row(0, named=True) if rows.height else None


def total(result):
    return result.pof.row(0, named=True)


def found(result, **where):
    return result.findings.filter(**where)


def wall_loss_df(a_rt, strength_ratio, prior=(0.5, 0.3, 0.2), grades="", cov=0.2):
    """Part 2, Eq. 2.16 to 2.19, written out for one component."""
    likelihood = {
        "A": (0.9, 0.09, 0.01),
        "B": (0.7, 0.2, 0.1),
        "C": (0.5, 0.3, 0.2),
        "D": (0.4, 0.33, 0.27),
    }
    weights = [
        p * math.prod(likelihood[grade][state] for grade in grades) for state, p in enumerate(prior)
    ]
    pof = 0
    for weight, multiple in zip(weights, (1, 2, 4), strict=True):
        lost = multiple * a_rt
        beta = (1 - lost - strength_ratio) / math.hypot(
            lost * cov, (1 - lost) * 0.2, strength_ratio * 0.05
        )
        pof += weight / sum(weights) * NormalDist().cdf(-beta)
    return pof / 1.56e-4


def hoop_ratio(wall_mm):
    """Eq. 2.16 for PIPE."""
    return 5.0 * 200 / (2 * FLOW_STRESS * wall_mm)


def reference_plant():
    return {
        name: pl.read_csv(CASES / f"{name}.csv", infer_schema=False)
        for name in ("components", "inspections", "readings")
    }
