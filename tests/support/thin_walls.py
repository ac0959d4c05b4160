"""Parts with thin walls, for the tests of fitness for service."""

from datetime import date

import polars as pl

from rbi_calc import Options, Plan, assess

DAY = date(2026, 12, 1)
SOUND = {
    "component_id": "A",
    "material": "carbon_steel",
    "service_start_date": date(1976, 12, 1),
    "yield_strength_mpa": 260.0,
    "tensile_strength_mpa": 485.0,
    "design_temperature_c": 50.0,
    "operating_temperature_c": 40.0,
    "corrosion_rate_mm_y": 0.2,
    "ffs_conditions_met": True,
}


def _part(wall, pressure, stress, efficiency, loss):
    return SOUND | {
        "thickness_mm": float(wall),
        "design_pressure_mpa": float(pressure),
        "allowable_stress_mpa": float(stress),
        "joint_efficiency": float(efficiency),
        "future_loss_mm": None if loss is None else float(loss),
    }


def vessel(bore, wall, pressure, stress, efficiency, loss, **more):
    own = {"component_type": "DRUM", "geometry": "CYL", "inside_diameter_mm": float(bore)}
    return _part(wall, pressure, stress, efficiency, loss) | own | more


def pipe(outside, wall, pressure, stress, loss, **more):
    own = {"component_type": "PIPE-6", "outside_diameter_mm": float(outside)}
    return _part(wall, pressure, stress, 1, loss) | own | more


def area(thinnest=None, length=None, width=None, around=None, **more):
    sizes = {
        "min_thickness_mm": thinnest,
        "length_mm": length,
        "width_mm": width,
        "surrounding_thickness_mm": around,
    }
    own = {"component_id": "A", "area_id": "1", "date": DAY, "discontinuity_distance_mm": 5000.0}
    return own | {name: float(size) for name, size in sizes.items() if size is not None} | more


def cmls(*walls, day=DAY):
    return [
        {"component_id": "A", "cml_id": str(place), "date": day, "thickness_mm": float(wall)}
        for place, wall in enumerate(walls, start=1)
    ]


def grid(walls, spacing):
    """`walls` is as [axial][around]."""
    return [
        {
            "component_id": "A",
            "area_id": "1",
            "axial_mm": float(along * spacing),
            "around_mm": float(across * spacing),
            "thickness_mm": float(wall),
        }
        for along, line in enumerate(walls)
        for across, wall in enumerate(line)
    ]


def assessed(part, as_of=DAY, options=None, outlook=True, **tables):
    frames = {
        name: pl.DataFrame(rows, infer_schema_length=None) for name, rows in tables.items() if rows
    }
    register = pl.DataFrame([{name: value for name, value in part.items() if value is not None}])
    options = options or Options(driver="none", plan=Plan())
    return assess(register, as_of=as_of, options=options, outlook=outlook, **frames)


def governing(result):
    return result.fitness.filter("governs").row(0, named=True)
