"""The services that the loops of a synthetic plant are drawn from. Every figure is invented."""

from typing import Any, NamedTuple


class Service(NamedTuple):
    """One kind of corrosion loop."""

    weight: int  # how common it is among the loops
    material: str
    inspected_for: str  # the mechanism, besides thinning and external damage
    columns: dict[str, Any]  # each is a value, or a (low, high) range to draw from


SERVICES = [
    Service(30, "carbon_steel", "thinning", {"operating_temperature_c": (10, 200)}),
    Service(
        14,
        "carbon_steel",
        "ssc",
        {
            "operating_temperature_c": (30, 90),
            "ph": (5, 6.9),
            "h2s_ppm": (60, 5000),
            "h2s_partial_pressure_kpa": (1, 100),
            "chloride_ppm": (1, 40),
            "oxygen_ppb": (0, 40),
        },
    ),
    Service(
        5,
        "carbon_steel",
        "acscc",
        {
            "operating_temperature_c": (30, 90),
            "ph": (7.6, 9),
            "h2s_ppm": (2000, 30000),
            "h2s_partial_pressure_kpa": (200, 500),
            "carbonate_ppm": (20, 800),
            "nh4hs_pct": (2, 8),
        },
    ),
    Service(
        7,
        "carbon_steel",
        "amine",
        {
            "operating_temperature_c": (40, 120),
            "amine_type": "dea",
            "amine_solution": "lean",
            "amine_pct": (20, 30),
            "hsas_pct": (0.5, 2),
            "acid_gas_loading_mol_mol": (0.01, 0.09),
        },
    ),
    Service(
        3, "carbon_steel", "caustic", {"operating_temperature_c": (25, 75), "caustic_pct": (3, 30)}
    ),
    Service(
        2,
        "carbon_steel",
        "hsc_hf",
        {"operating_temperature_c": (25, 45), "hf_present": True, "hf_pct": (92, 99)},
    ),
    Service(
        8,
        "cr5",
        "thinning",
        {"operating_temperature_c": (240, 360), "sulfur_pct": (0.3, 2), "tan_mg_koh_g": (0.1, 1)},
    ),
    Service(
        3,
        "cr225_mo1",
        "thinning",
        {
            "operating_temperature_c": (345, 420),
            "h2s_mol_pct": (0.01, 0.1),
            "h2_partial_pressure_mpa": (3, 12),
            "hydrocarbon_type": "naphtha",
        },
    ),
    Service(
        8,
        "ss316l",
        "clscc",
        {
            "operating_temperature_c": (20, 110),
            "ph": (6, 9),
            "chloride_ppm": (2, 80),
            "oxygen_ppb": (5, 120),
        },
    ),
    Service(
        2, "ss321", "pascc", {"operating_temperature_c": (300, 450), "pta_exposure": "shutdown"}
    ),
    Service(
        1, "ss304h", "thinning", {"operating_temperature_c": (600, 750), "oxygen_present": True}
    ),
    Service(1, "cr12", "thinning", {"operating_temperature_c": (375, 450)}),
    Service(
        3,
        "carbon_steel",
        "thinning",
        {"operating_temperature_c": (-30, 10), "critical_exposure_temperature_c": (-45, -30)},
    ),
    Service(
        5,
        "carbon_steel",
        "thinning",
        {
            "operating_temperature_c": (20, 45),
            "cooling_water": "open",
            "cooling_water_treated": True,
        },
    ),
    Service(
        2,
        "carbon_steel",
        "thinning",
        {
            "operating_temperature_c": (30, 70),
            "co2_mol_pct": (0.2, 2),
            "water_present": True,
            "operating_pressure_mpa": (1, 4),
            "ph": (5, 6),
            "shear_stress_pa": (5, 40),
            "inhibitor_efficiency_pct": (90, 97),
        },
    ),
    Service(
        1, "carbon_steel", "thinning", {"operating_temperature_c": (15, 35), "h2so4_pct": (93, 98)}
    ),
    Service(
        1,
        "carbon_steel",
        "thinning",
        {"operating_temperature_c": (35, 60), "hcl_present": True, "ph": (5.5, 6.8)},
    ),
    Service(
        2,
        "carbon_steel",
        "thinning",
        {
            "operating_temperature_c": (10, 40),
            "soil_type": "silt",
            "soil_cp": "on_potential",
            "soil_resistivity_ohm_m": (10, 200),
        },
    ),
    Service(
        2,
        "carbon_steel",
        "thinning",
        {
            "operating_temperature_c": (15, 60),
            "tank_pad": "oil_sand",
            "tank_drainage": "drains",
            "tank_product": "dry",
            "settlement": "meets",
            "api653_maintained": True,
        },
    ),
]
