"""A fictional unit in good order, known only by its line list and three noisy surveys."""

import csv
from random import Random

SERVICES = {  # temperature in C, design pressure in barg, true rate in mm/y
    "Crude": (120, 25, 0.05),
    "Naphtha": (60, 15, 0.02),
    "Diesel": (80, 15, 0.02),
    "Fuel gas": (35, 10, 0.01),
    "Sour water": (45, 10, 0.06),
    "Lean amine": (50, 20, 0.04),
    "Rich amine": (70, 20, 0.06),
    "Caustic": (35, 10, 0.02),
    "LP steam": (190, 10, 0.01),
    "Cooling water": (30, 8, 0.06),
}
WALLS_MM = {(2, "80"): 5.54, (3, "40"): 5.49, (4, "40"): 6.02, (6, "40"): 7.11, (8, "40"): 8.18}
SURVEYS = {"2016-05-10": 8.1, "2020-05-12": 12.1, "2024-05-14": 16.1}  # years in service
LINE_LIST = (
    "Line No",
    "Service",
    "Size",
    "Sch",
    "Material",
    "Design Press (barg)",
    "Design Temp (C)",
    "Op Press (barg)",
    "Op Temp (C)",
    "Insulation",
    "From",
    "To",
    "P&ID",
    "In Service",
)


def write_sound_unit(folder, seed=0, parts=140, noise_mm=0.2):
    draw = Random(seed)
    lines = [LINE_LIST]
    readings = [("Line No", "CML", "Date", "Thickness (mm)")]
    for number in range(parts):
        service = list(SERVICES)[number % len(SERVICES)]
        temperature, pressure, rate = SERVICES[service]
        (size, schedule), wall = draw.choice(list(WALLS_MM.items()))
        tag = f"10-L-{1000 + number}"
        insulation = "HC" if temperature >= 80 else "None"
        design = ("A106 Gr B", pressure, temperature + 30, pressure * 0.6, temperature)
        ends = (f"V-{number}", f"V-{number + 1}", f"PID-{number // 9}")
        lines.append((tag, service, size, schedule, *design, insulation, *ends, "2008-04-01"))
        for cml in range(1, 5):
            new_mm = wall * draw.gauss(1, 0.03)
            own_rate = rate * draw.uniform(0.6, 1.4)
            for day, years in SURVEYS.items():
                read_mm = draw.gauss(new_mm - own_rate * years, noise_mm)
                readings.append((tag, cml, day, round(read_mm, 1)))
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in (("components", lines), ("readings", readings)):
        with (folder / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows(rows)
    return folder
