"""The chance that a thinning wall fails: Part 2, 4.5.7, steps 6 to 12.

Annex 2.D repeats these steps for external corrosion (Eq. 2.D.7 to 2.D.13) and for CUI
(Eq. 2.D.21 to 2.D.27).
"""

import math

RATE_MULTIPLES = (1, 2, 4)  # D_S of damage states 1, 2 and 3
COV_THINNING = 0.20
COV_FLOW_STRESS = 0.20
COV_PRESSURE = 0.05
POF_AT_A_DF_OF_ONE = 1.56e-4  # Eq. 2.19

# Table 4.5, for the three damage states
PRIOR = {
    "low": (0.5, 0.3, 0.2),
    "medium": (0.7, 0.2, 0.1),
    "high": (0.8, 0.15, 0.05),
}
# Table 4.6, for the three damage states. Grade E is the same in each, and so cancels.
CONDITIONAL = {
    "A": (0.9, 0.09, 0.01),
    "B": (0.7, 0.2, 0.1),
    "C": (0.5, 0.3, 0.2),
    "D": (0.4, 0.33, 0.27),
    "E": (0.33, 0.33, 0.33),
}
# Alpha of Eq. 2.16. Which shapes count as cylinders is from thinning.md.
SHAPE_FACTOR = {
    "CYL": 2,
    "ELB": 2,
    "CON": 2,
    "NOZ": 2,
    "SPH": 4,
    "HEM": 1.13,
    "ELL": 1.13,
    "TOR": 1.13,
}


def strength_ratio(item, wall_mm):
    """Return SR_P: by Eq. 2.15 given a stress and a minimum thickness, else by Eq. 2.16."""
    efficiency = item.get("joint_efficiency", 0.7)
    mean_strength_mpa = (item["yield_strength_mpa"] + item["tensile_strength_mpa"]) / 2
    flow_stress_mpa = mean_strength_mpa * efficiency * 1.1  # Eq. 2.14

    if "allowable_stress_mpa" in item and "t_min_mm" in item:
        required_mm = max(item["t_min_mm"], item.get("t_structural_mm", 0))
        return item["allowable_stress_mpa"] * efficiency / flow_stress_mpa * required_mm / wall_mm

    alpha = SHAPE_FACTOR[item.get("geometry", "CYL")]
    load = item["design_pressure_mpa"] * item["inside_diameter_mm"]
    return load / (alpha * flow_stress_mpa * wall_mm)


def credited_grades(item, mechanism, since):
    """Return the grades of a mechanism's inspections from a date on (4.5.5, and step 8)."""
    if item.options.get("credit_inspections") == "in_service":
        since = item.start
    inspections = item.inspections_for(mechanism)
    return [row["effectiveness"] for row in inspections if row["date"] >= since]


def posterior(confidence, grades):
    """Return the probabilities of the three damage states (steps 9 and 10, Eq. 2.17)."""
    factors = []
    for state, prior in enumerate(PRIOR[confidence]):
        factors.append(prior * math.prod(CONDITIONAL[grade][state] for grade in grades))
    return [factor / sum(factors) for factor in factors]


def reliability_index(loss_fraction, ratio):
    """Return beta of Eq. 2.18, for a loss fraction D_S x A_rt and a strength ratio."""
    variance = (
        (loss_fraction * COV_THINNING) ** 2
        + ((1 - loss_fraction) * COV_FLOW_STRESS) ** 2
        + (ratio * COV_PRESSURE) ** 2
    )
    return (1 - loss_fraction - ratio) / math.sqrt(variance)


def standard_normal_cdf(x):
    """Return Phi(x)."""
    return math.erfc(-x / math.sqrt(2)) / 2


def base_damage_factor(item, wall_mm, loss_mm, confidence, grades):
    """Return the DF of Eq. 2.19, for a starting wall and the loss that is expected since."""
    if wall_mm <= 0:
        return 1 / POF_AT_A_DF_OF_ONE  # failure is certain (thinning.md)
    a_rt = loss_mm / wall_mm  # Eq. 2.13, 2.D.6 and 2.D.20
    ratio = strength_ratio(item, wall_mm)
    chance_of_failure = 0.0
    for probability, multiple in zip(posterior(confidence, grades), RATE_MULTIPLES, strict=True):
        beta = reliability_index(multiple * a_rt, ratio)
        chance_of_failure += probability * standard_normal_cdf(-beta)
    return chance_of_failure / POF_AT_A_DF_OF_ONE
