"""The optional tables of relief devices and exchanger bundles (API RP 581 Part 5)."""

from rbi_calc.inputs import vocabulary as words
from rbi_calc.inputs.column import (
    Column,
    Table,
    any_of,
    boolean,
    choice,
    day,
    number,
    present,
    text,
)
from rbi_calc.inputs.shared_columns import LEGAL, SERVICE_STATUS

_DEVICE = text("device_id", "The relief device", required=True)
_BUNDLE = text("bundle_id", "The bundle", required=True)
_UNIT = text("unit", "Process unit")
_DESCRIPTION = text("description", "Free text")
_SEVERITIES = "mild moderate severe"
_PROTECTED = "the highest among its protected components"


def _pressure(name: str, meaning: str, **traits: object) -> Column:
    return number(name, meaning, "MPa", high=500, pressure="gauge", **traits)


RELIEF_DEVICES = Table(
    "relief_devices",
    "Optional. One row for each relief valve or rupture disk.",
    {
        "Device": (
            _DEVICE,
            _UNIT,
            _DESCRIPTION,
            day("service_start_date", "When it went into service", required=True),
            _pressure("set_pressure_mpa", "Set pressure", above=0, required=True),
            choice(
                "device_type",
                "Its design",
                words.words_in("part5/prd_weibull", "device_type"),
                default="conventional",
            ),
            present("soft_seat", "It has a soft seat"),
            present("disk_upstream", "A disk protects it, with a vented and monitored interspace"),
            choice(
                "service_severity",
                "For failure to open (Table 6.4)",
                _SEVERITIES,
                default="moderate",
            ),
            choice("leak_severity", "For leakage (Table 6.13)", _SEVERITIES, default="moderate"),
            choice(
                "discharge",
                "Where it discharges",
                "atmosphere flare flare_recovery closed",
                default="flare",
            ),
            choice(
                "service_conditions",
                "Frequent is over five lifts a year",
                any_of("vibration", "pulsation", "frequent_lifts", "chatter"),
                presence=True,
            ),
            _pressure(
                "operating_pressure_mpa",
                "At its inlet",
                low=-0.2,
                if_blank=f"{_PROTECTED}, else the set pressure",
            ),
            number(
                "operating_temperature_c",
                "At its inlet",
                "C",
                if_blank=f"{_PROTECTED}, else over 260",
            ),
            number("orifice_area_mm2", "Its own orifice", "mm2", above=0),
            number(
                "total_orifice_area_mm2",
                "Of all the devices on that duty",
                "mm2",
                above=0,
                presence=True,
            ),
            number("inlet_nps", "Inlet size in inches", above=0, high=120, if_blank="no leak cost"),
            number("capacity_kg_s", "Rated capacity", "kg/s", if_blank="no leak cost"),
            number("fluid_cost_per_kg", "Value of what leaks", if_blank="no leak cost"),
            number("repair_cost", "Of the device", if_blank="USD 1,000; 2,000 from NPS 6"),
            number("environmental_cost", "Of one leak", presence=True),
            number("production_loss_per_day", "While the unit is down to repair it", presence=True),
            number("shutdown_days", "For that repair", "days", presence=True),
            present("leak_tolerated", "A mild leak needs no shutdown"),
            *LEGAL,
            *SERVICE_STATUS,
        )
    },
    owner="device_id",
    register="relief_devices",
    known_by=("set_pressure_mpa",),
)

RELIEF_TESTS = Table(
    "relief_tests",
    "Optional. One row for each test or shop visit of a relief device.",
    {
        "Test": (
            _DEVICE,
            day("date", "When it was tested", required=True),
            choice(
                "effectiveness",
                "A: popped as received. B: after cleaning, or in place. C: examined only. D, E: no "
                "test",
                words.GRADES,
                required=True,
            ),
            _pressure("pop_pressure_mpa", "At which it opened, as received"),
            choice(
                "open_result",
                "Whether it opened",
                "pass fail",
                if_blank="fail if the pop is over 1.3 x set",
            ),
            choice("leak_result", "Whether it was tight", "pass fail", if_blank="not tested"),
            present("piping_plugged", "Its piping was over 25 % plugged"),
            choice("work_done", "What was done afterwards", "overhauled replaced", presence=True),
        )
    },
    owner="device_id",
    register="relief_devices",
    known_by=("pop_pressure_mpa", "open_result", "leak_result", "work_done", "effectiveness"),
)

RELIEF_DEMANDS = Table(
    "relief_demands",
    "Optional. One row for each relief device, protected component and cause of overpressure.",
    {
        "Demand": (
            _DEVICE,
            choice(
                "demand_case",
                "Cause of overpressure (Table 6.3)",
                words.words_in("part5/prd_demand_cases", "demand_case"),
                required=True,
            ),
            text("component_id", "The protected component"),
            _pressure(
                "overpressure_mpa",
                "Reached if the device stays shut",
                above=0,
                if_blank="the burst pressure",
            ),
            number("frequency_per_year", "Of the cause", high=1000, if_blank="that of its case"),
            number(
                "reduction_factor",
                "Credit for other protection",
                high=1,
                if_blank="that of its case",
            ),
            _pressure(
                "mawp_mpa",
                "Of the protected item",
                above=0,
                if_blank="its design pressure, else the set pressure",
            ),
            number(
                "design_margin",
                "Burst over MAWP. ASME VIII-1: 5 before 1950, 4 to 1998, then 3.5. B31.3: 3",
                above=1,
                high=20,
                if_blank="by the component's code; 3 with none",
            ),
            choice(
                "damage_class",
                "Stands in for a component's DF",
                words.words_in("part5/prd_damage_classes", "damage_class"),
                default="severe",
            ),
            present("non_boiling", "Thermal expansion of a liquid that does not boil"),
            number("cof_financial", "Used where it cannot be computed", if_blank="the component's"),
        )
    },
    owner="device_id",
    register="relief_devices",
    known_by=("demand_case",),
)

BUNDLES = Table(
    "bundles",
    "Optional. One row for each installed tube bundle. Its shell and channel are components.",
    {
        "Bundle": (
            _BUNDLE,
            text("equipment_id", "Its exchanger"),
            _UNIT,
            _DESCRIPTION,
            day("service_start_date", "When this bundle went into service", required=True),
            text("bundle_group", "Bundles of like design, service and damage share their lives"),
            number("weibull_eta_years", "Characteristic life", "years", above=0, high=1000),
            number("mttf_years", "Mean time to failure", "years", above=0, high=1000),
            number(
                "weibull_beta", "Shape of the curve", low=0.2, high=30, if_blank="fitted, else 3"
            ),
            number("thickness_mm", "Wall of a new tube", "mm", above=0, high=100),
            number(
                "t_min_mm",
                "Wall at which a tube fails",
                "mm",
                high=100,
                if_blank="half the new wall",
            ),
            number("production_loss_per_day", "At a full stop; may be 0"),
            number("rate_reduction_pct", "Share of production that is lost", "%", default=100.0),
            number("outage_factor", "Multiplies the loss", default=1.0),
            number("unplanned_days", "To repair a failure", "days"),
            number("environmental_cost", "Of one leak", presence=True),
            number("maintenance_cost", "Of pulling and refitting it", presence=True),
            number(
                "replacement_cost",
                "Of a new bundle",
                if_blank="carbon_steel_cost x a factor for its material",
            ),
            number("carbon_steel_cost", "Of one in carbon steel", if_blank="from its size"),
            number("planned_days", "Lost in a planned change", "days", presence=True),
            number("inspection_cost", "Of one inspection"),
            number("shell_diameter_mm", "Inside diameter of the shell", "mm", above=0, high=20_000),
            number("tube_length_m", "Length of the tubes", "m", above=0, high=100),
            choice(
                "tube_material",
                "Metal of the tubes",
                words.words_in("part5/bundle_material_cost", "tube_material"),
            ),
            *LEGAL,
            *SERVICE_STATUS,
        )
    },
    owner="bundle_id",
    register="bundles",
    known_by=("service_start_date",),
)

BUNDLE_LIVES = Table(
    "bundle_lives",
    "Optional. One row for each earlier bundle in the same position.",
    {
        "Life": (
            _BUNDLE,
            number("life_years", "How long it served", "years", above=0, high=200, required=True),
            boolean("failed", "No if it was taken out without a leak", required=True),
            present("degraded", "It had not failed, but was unfit for another run"),
        )
    },
    owner="bundle_id",
    register="bundles",
    known_by=("life_years",),
)

BUNDLE_INSPECTIONS = Table(
    "bundle_inspections",
    "Optional. One row for each inspection or repair of a bundle.",
    {
        "Inspection": (
            _BUNDLE,
            day("date", "When it was done", required=True),
            choice("effectiveness", "The owner's grade", words.GRADES, default="E"),
            number("thickness_mm", "Average wall, for general thinning", "mm", above=0, high=100),
            choice(
                "rate_confidence",
                "Confidence in the rate that it gives",
                words.CONFIDENCES,
                default="low",
            ),
            number("remaining_life_years", "As the inspector judged it", "years", high=200),
            choice(
                "life_extension",
                "Repair that was made",
                words.words_in("part5/bundle_life_extension", "life_extension"),
                presence=True,
            ),
        )
    },
    owner="bundle_id",
    register="bundles",
    known_by=("date",),
)

SPECIAL_TABLES = {
    table.name: table
    for table in (
        RELIEF_DEVICES,
        RELIEF_TESTS,
        RELIEF_DEMANDS,
        BUNDLES,
        BUNDLE_LIVES,
        BUNDLE_INSPECTIONS,
    )
}
