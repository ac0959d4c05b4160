"""Figures from outside rbi: published runs of API 579-2's examples, and hand calculations."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rbi_calc.fitness.local_loss import folias_factor
from rbi_calc.fitness.profiles import Profile
from support.thin_walls import area, assessed, cmls, grid, pipe, vessel

EXAMPLE_4_1 = (13, 12, 11, 13, 10, 12, 11, 12, 13, 13, 11, 12, 12, 13, 13)
AXIAL = (19.05, 12.192, 11.938, 13.97, 9.144, 12.192, 12.446, 19.05)
HOOP = (19.05, 12.192, 13.97, 9.144, 12.192, 12.446, 19.05)
EXAMPLE_4_2 = grid([[max(along, across) for across in HOOP] for along in AXIAL], 38.1)
DRUM = (2000, 16, 1.5, 138)
CASES = {
    "example 4.1": (
        vessel(484, 16, 3.85, 96.196, 1, 2),
        {"readings": cmls(*EXAMPLE_4_1)},
        {"method": "points", "verdict": "rerate", "cov": 0.07965, "assessed_thickness_mm": 10.067}
        | {"t_min_mm": 10.167, "t_limit_mm": 5.0835, "mawp_reduced_mpa": 3.8129, "life": 9.52},
    ),
    "example 4.1 with 14 readings": (
        vessel(484, 16, 3.85, 96.196, 1, 2),
        {"readings": cmls(*EXAMPLE_4_1[:-1])},
        {"method": "thinnest", "mawp_reduced_mpa": 3.0203},
    ),
    "one CML on a pipe": (
        pipe(168.3, 10.97, 1.724, 137.895, 0.76),
        {"readings": cmls(10.573)},
        {"method": "thinnest", "t_min_mm": 1.0468, "mawp_reduced_mpa": 16.867}
        | {"verdict": "acceptable"},
    ),
    "example 4.2 by its profile": (
        vessel(1219.2, 19.05, 2.0684, 137.9, 0.85, 2.54),
        {"thin_areas": [area()], "thin_area_readings": EXAMPLE_4_2},
        {"method": "profile", "thickness_ratio": 0.4, "averaging_length_mm": 65.128}
        | {"t_min_mm": 10.918, "assessed_thickness_mm": 10.738 - 2.54}
        | {"mawp_reduced_mpa": 1.5572, "verdict": "rerate", "counts": False},
    ),
    "example 4.2 as a local area": (
        vessel(1219.2, 19.05, 2.0684, 137.9, 0.85, 2.54),
        {"thin_areas": [area()], "thin_area_readings": EXAMPLE_4_2},
        {"method": "local", "rsf": 0.59779, "mawp_reduced_mpa": 2.0664, "verdict": "rerate"}
        | {"governs": True},
    ),
    "a flat external grid": (
        pipe(150, 3.7592, 3, 137.9, 0.14),
        {
            "thin_areas": [area(around=3.7592, loss_side="external")],
            "thin_area_readings": grid([[3.13] * 3] * 3, 50),
        },
        {"method": "profile", "thickness_ratio": 0.82615, "averaging_length_mm": 47.632}
        | {"t_limit_mm": 1.3, "mawp_reduced_mpa": 5.5867, "verdict": "acceptable"},
    ),
    "example 5.1": (
        vessel(2438.4, 31.75, 2.0684, 120.66, 1, 3.175, corrosion_rate_mm_y=0.25),
        {"thin_areas": [area(11.938, 101.6, 101.6, 29.21)]},
        {"method": "local", "thickness_ratio": 0.33659, "length_parameter": 0.51695}
        | {"folias_factor": 1.0595, "rsf": 0.90039, "distance_needed_mm": 454.59}
        | {"mawp_reduced_mpa": 2.5323, "verdict": "acceptable", "life": 25.35},
    ),
    "a long external area on a pipe": (
        pipe(88.9, 7.62, 10.204, 137.9, 0),
        {
            "thin_areas": [
                area(2.54, 152.4, 50.8, 7.62, loss_side="external", corrosion_rate_mm_y=0.1)
            ]
        },
        {"method": "local", "length_parameter": 8.266, "folias_factor": 4.6166, "rsf": 0.38959}
        | {"mawp_mpa": 25.380, "mawp_reduced_mpa": 10.987, "verdict": "acceptable", "life": 1.82},
    ),
    "a wide area": (
        vessel(*DRUM, 0.85, 1),
        {"thin_areas": [area(6, 60, 600, 15)]},
        {"method": "local", "rsf": 0.92443, "mawp_mpa": 1.6253, "width_factor": 5 / 6.9226}
        | {"mawp_reduced_mpa": 1.1739, "verdict": "rerate"},
    ),
    "twice as wide as long": (
        vessel(*DRUM, 0.85, 1),
        {"thin_areas": [area(6, 60, 120, 15)]},
        {"method": "local", "mawp_reduced_mpa": 1.6253, "verdict": "acceptable", "life": 10.34},
    ),
    "under the floor": (
        vessel(*DRUM, 0.85, 3.6),
        {"thin_areas": [area(6, 60, 120, 15)]},
        {"method": "local", "verdict": "fails", "reason": "thickness", "mawp_reduced_mpa": None},
    ),
    "an elliptical head": (
        vessel(*DRUM, 1, 1, geometry="ELL"),
        {"thin_areas": [area(9, 200, 150, 15)]},
        {"method": "local", "length_parameter": 1.5343, "folias_factor": 1.4428, "rsf": 0.81289}
        | {"mawp_mpa": 1.9255, "mawp_reduced_mpa": 1.7391, "verdict": "acceptable", "life": 11.58},
    ),
    "a bend": (
        pipe(168.3, 7.11, 5, 138, 0.3, geometry="ELB", bend_radius_mm=228.6),
        {"readings": cmls(6.8, 6.5, 3.7, 6.9)},
        {"method": "thinnest", "t_min_mm": 3.8647, "mawp_reduced_mpa": 4.3889}
        | {"verdict": "rerate", "life": 0},
    ),
    # By hand, with t = 11 and D = 2010
    "a sphere: 2 x 138 x 11 / (1005 + 2.2)": (
        vessel(*DRUM, 1, 1, geometry="SPH"),
        {"readings": cmls(12)},
        {"method": "thinnest", "mawp_reduced_mpa": 3.01430},
    ),
    "a cone: 138 x 11 cos 30 / (1005 + 6.6 cos 30)": (
        vessel(*DRUM, 1, 1, geometry="CON", cone_half_angle_deg=30.0),
        {"readings": cmls(12)},
        {"method": "thinnest", "mawp_reduced_mpa": 1.30069, "t_min_mm": 12.6966},
    ),
    "a torispherical head, M = 1.54057: 2 x 138 x 11 / (2000 M + 2.2)": (
        vessel(*DRUM, 1, 1, geometry="TOR", crown_radius_mm=2000.0, knuckle_radius_mm=200.0),
        {"readings": cmls(12)},
        {"method": "thinnest", "mawp_reduced_mpa": 0.98465},
    ),
    "under 10 m of water: 138 x 11 / 1011.6 - 0.0981": (
        vessel(*DRUM, 1, 1, liquid_height_m=10.0, specific_gravity=1.0),
        {"readings": cmls(12)},
        {"method": "thinnest", "mawp_reduced_mpa": 1.40249, "verdict": "rerate"},
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_check_values(name):
    part, tables, expected = CASES[name]
    row = assessed(part, **tables).fitness.filter(method=expected["method"]).row(0, named=True)
    for column, value in expected.items():
        if column == "life":
            assert row["remaining_life_years"] == pytest.approx(value, abs=0.01)
        elif not isinstance(value, float):
            assert row[column] == value
        else:
            assert row[column] == pytest.approx(value, rel=5e-4), column


def test_the_folias_factor_stops_growing_at_a_length_parameter_of_20():
    for is_rounded in (False, True):
        at_20, at_40 = folias_factor(np.array([20.0, 40.0]), np.array([is_rounded] * 2))
        assert at_40 == at_20 > 10


@settings(max_examples=60)
@given(
    st.lists(st.tuples(st.floats(5, 80), st.floats(2, 20)), min_size=2, max_size=8),
    st.floats(1, 400),
)
def test_the_thinnest_stretch_is_that_of_a_search_in_small_steps(points, length):
    positions = np.cumsum([step for step, _ in points])
    walls = np.array([wall for _, wall in points])
    span = min(length, positions[-1] - positions[0])
    starts = np.linspace(positions[0], positions[-1] - span, 2000)
    samples = starts[:, None] + (np.arange(400) + 0.5) / 400 * span
    searched = np.interp(samples, positions, walls).mean(axis=1).min()
    found, _ = Profile(positions, walls).thinnest_stretch(length)
    assert searched - 0.15 <= found <= searched + 0.01
