"""The sample's DFs by api581-engine, through its public functions."""

import time
from collections.abc import Callable
from typing import Any

from api581.api import damage

from benchmarks.sample import Case

_SHAPES = {"CYL": "cylinder", "SPH": "sphere", "ELL": "head"}
_DRIVERS = {
    "severe": "severe",
    "moderate": "marine_or_cooling_tower",
    "mild": "temperate",
    "dry": "arid_dry",
}
_INSULATION = {"cellular_glass": "foamglass", "expanded_perlite": "pearlite"}
_FUNCTIONS = {"hic_h2s": "hic_sohic_h2s", "hic_hf": "hic_sohic_hf"}
_RESULT = {"thinning": "thinning_damage_factor"}
_NO_OTHER_DAMAGE = dict.fromkeys(
    (
        "htha",
        "fatigue",
        "brittle_fracture",
        "temper_embrittlement",
        "embrittlement_885f",
        "sigma_embrittlement",
    ),
    0.0,
)


def _call(function: str, **inputs: Any) -> Any:
    """Return the outputs of one of the peer's functions. `flow_stress` takes `FlowStressInput`."""
    model = getattr(damage, "".join(map(str.capitalize, function.split("_"))) + "Input")
    return getattr(damage, function)(model(**inputs)).outputs


def damage_factors(case: Case) -> dict[str, float]:
    """Return the peer's DF of each mechanism of the case, and its "total"."""
    return _prepared(case)()


def seconds_each(sample: list[Case]) -> float:
    """Return the peer's mean time for a component: thinning, CUI, SSC and their combination."""
    calculations = list(map(_prepared, sample))
    started = time.perf_counter()
    for calculate in calculations:
        calculate()
    return (time.perf_counter() - started) / len(sample)


def _prepared(case: Case) -> Callable[[], dict[str, float]]:
    """Return a function that computes the case's DFs.

    The peer's look-ups of the flow stress and the base rate are done first, and so are not timed.
    """
    row = case.register
    external = "cui" if row["insulated"] else "external_corrosion"
    strength = _strength(row)
    calls = {
        "thinning": ("thinning_unclad", _thinning(case) | {"strength": strength}),
        external: (external, _external(case, external) | {"strength": strength}),
        case.cracking: (_FUNCTIONS.get(case.cracking, case.cracking), _cracking(case)),
    }
    both_local = row["thinning_type"] == row["external_type"] == "local"

    def calculate() -> dict[str, float]:
        found = {
            name: getattr(_call(function, **inputs), _RESULT.get(name, "damage_factor"))
            for name, (function, inputs) in calls.items()
        }
        combined = _call(
            "combine",
            thinning=found["thinning"],
            external=[found[external]],
            scc=[min(found[case.cracking], 5000.0)],  # the 3rd edition has no cap
            thinning_external_distribution="local" if both_local else "general",
            **_NO_OTHER_DAMAGE,
        )
        return found | {"total": combined.total_damage_factor}

    return calculate


def _strength(row: dict[str, Any]) -> dict[str, Any]:
    stress = _call(
        "flow_stress",
        yield_strength_pa=row["yield_strength_mpa"] * 1e6,
        tensile_strength_pa=row["tensile_strength_mpa"] * 1e6,
        weld_efficiency=row["joint_efficiency"],
    )
    return {
        "differential_pressure_pa": row["design_pressure_mpa"] * 1e6,
        "diameter_m": row["inside_diameter_mm"] / 1000,
        "flow_stress_pa": stress.flow_stress_pa,
        "starting_thickness_m": row["thickness_mm"] / 1000,
        "shape": _SHAPES[row["geometry"]],
    }


def _history(grades: str, confidence: str) -> dict[str, Any]:
    counts = {f"inspections_{grade.lower()}": grades.count(grade) for grade in "ABCD"}
    return {"confidence": confidence, **counts}


def _thinning(case: Case) -> dict[str, Any]:
    row = case.register
    return {
        "wall": {
            "starting_thickness_m": row["thickness_mm"] / 1000,
            "corrosion_rate_m_year": row["corrosion_rate_mm_y"] / 1000,
            "elapsed_years": case.years_since("service_start_date"),
        },
        "inspections": _history(case.grades["thinning"], row["rate_confidence"]),
        "injection_point_factor": 3.0 if row["injection_point"] else 1.0,
        "deadleg_factor": 3.0 if row["deadleg"] else 1.0,
        "online_monitoring_factor": 1.0,
    }


def _external(case: Case, mechanism: str) -> dict[str, Any]:
    row = case.register
    base = _call(
        "cui_base_rate" if row["insulated"] else "external_base_rate",
        temperature_k=row["operating_temperature_c"] + 273.15,
        driver=_DRIVERS[row["driver"]],
    )
    rate = {
        "base_corrosion_rate_m_year": base.base_corrosion_rate_m_year,
        "water_retaining_design": row["water_trap"],
        "soil_or_water_interface": row["interface"],
    }
    if row["insulated"]:
        rate |= {
            "insulation": _INSULATION.get(row["insulation_type"], row["insulation_type"]),
            "complexity": row["complexity"],
            "insulation_condition": row["insulation_condition"],
        }
    return {
        "rate": rate,
        "coating": {
            "years_since_thickness_reading": case.years_since("service_start_date"),
            "coating_age_years": case.years_since("coating_date"),
            "coating_quality": row["coating_quality"].replace("none", "none_or_poor"),
        },
        "inspections": _history(case.grades[mechanism], row["external_rate_confidence"]),
    }


def _cracking(case: Case) -> dict[str, Any]:
    grades = case.grades[case.cracking]
    inputs = {
        "susceptibility": case.register[f"{case.cracking}_susceptibility"],
        "confirmed_cracking": False,
        "unrepaired_cracks": False,
        "years_since_qualifying_inspection": case.years_since(
            "service_start_date" if grades == "D" else "inspected"
        ),
        "inspections": {grade.lower(): grades.count(grade) for grade in "ABCD"},
    }
    if case.cracking in ("hic_h2s", "hic_hf"):
        inputs["monitoring"] = "none"
    return inputs
