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
_DESCRIPTION = text("description", "Description of the item, as free text")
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
            day("service_start_date", "Date on which the device went into service", required=True),
            _pressure("set_pressure_mpa", "Set pressure", above=0, required=True),
            choice(
                "device_type",
                "Design of the device",
                words.words_in("part5/prd_weibull", "device_type"),
                default="conventional",
            ),
            present("soft_seat", "The valve has a soft seat"),
            present(
                "disk_upstream",
                "A rupture disk protects the valve, and the space between them is vented and "
                "monitored",
            ),
            choice(
                "service_severity",
                "Severity of the service, for failure to open (Table 6.4)",
                _SEVERITIES,
                default="moderate",
            ),
            choice(
                "leak_severity",
                "Severity of the service, for leakage (Table 6.13)",
                _SEVERITIES,
                default="moderate",
            ),
            choice(
                "discharge",
                "Where the device discharges",
                "atmosphere flare flare_recovery closed",
                default="flare",
            ),
            choice(
                "service_conditions",
                "Harmful service conditions. Frequent lifts means more than five a year",
                any_of("vibration", "pulsation", "frequent_lifts", "chatter"),
                presence=True,
            ),
            _pressure(
                "operating_pressure_mpa",
                "Operating pressure at the device's inlet",
                low=-0.2,
                if_blank=f"{_PROTECTED}, else the set pressure",
            ),
            number(
                "operating_temperature_c",
                "Operating temperature at the device's inlet",
                "C",
                if_blank=f"{_PROTECTED}, else over 260",
            ),
            number("orifice_area_mm2", "Orifice area of this device", "mm2", above=0),
            number(
                "total_orifice_area_mm2",
                "Total orifice area of all the devices that share its duty",
                "mm2",
                above=0,
                presence=True,
            ),
            number("inlet_nps", "Inlet size in inches", above=0, high=120, if_blank="no leak cost"),
            number("capacity_kg_s", "Rated capacity", "kg/s", if_blank="no leak cost"),
            number(
                "fluid_cost_per_kg",
                "Value of one kg of the fluid that leaks",
                if_blank="no leak cost",
            ),
            number(
                "repair_cost",
                "Cost of repairing the device",
                if_blank="USD 1,000; 2,000 from NPS 6",
            ),
            number("environmental_cost", "Environmental cost of one leak", presence=True),
            number(
                "production_loss_per_day",
                "Daily loss of production while the unit is shut down to repair the device",
                presence=True,
            ),
            number(
                "shutdown_days",
                "Length of the shutdown to repair the device",
                "days",
                presence=True,
            ),
            present("leak_tolerated", "A mild leak can be tolerated without a shutdown"),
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
            day("date", "Date of the test", required=True),
            choice(
                "effectiveness",
                "Grade of the test. A: pop test as received. B: pop test after cleaning, or in "
                "place. C: examined only. D, E: no test",
                words.GRADES,
                required=True,
            ),
            _pressure("pop_pressure_mpa", "Pressure at which the device opened, as received"),
            choice(
                "open_result",
                "Result of the test of whether the device opens",
                "pass fail",
                if_blank="fail if the pop is over 1.3 x set",
            ),
            choice(
                "leak_result",
                "Result of the test of whether the device is tight",
                "pass fail",
                if_blank="not tested",
            ),
            present("piping_plugged", "The device's piping was more than 25 % plugged"),
            choice(
                "work_done",
                "Work that was done on the device after the test",
                "overhauled replaced",
                presence=True,
            ),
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
                "Pressure that is reached if the device stays shut",
                above=0,
                if_blank="the burst pressure",
            ),
            number(
                "frequency_per_year",
                "How often the cause of overpressure occurs, per year",
                high=1000,
                if_blank="that of its case",
            ),
            number(
                "reduction_factor",
                "Multiplier for that cause's frequency, as credit for other protection",
                high=1,
                if_blank="that of its case",
            ),
            _pressure(
                "mawp_mpa",
                "Maximum allowable working pressure (MAWP) of the protected item",
                above=0,
                if_blank="its design pressure, else the set pressure",
            ),
            number(
                "design_margin",
                "Burst pressure divided by MAWP. ASME VIII-1: 5 before 1950, 4 to 1998, then 3.5. "
                "B31.3: 3",
                above=1,
                high=20,
                if_blank="by the component's code; 3 with none",
            ),
            choice(
                "damage_class",
                "Damage class of the protected item, in place of a component's DF",
                words.words_in("part5/prd_damage_classes", "damage_class"),
                default="severe",
            ),
            present("non_boiling", "The cause is thermal expansion of a liquid that does not boil"),
            number(
                "cof_financial",
                "Financial consequence of the overpressure, used if it cannot be computed",
                if_blank="the component's",
            ),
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
            text("equipment_id", "The heat exchanger that holds the bundle"),
            _UNIT,
            _DESCRIPTION,
            day("service_start_date", "Date on which this bundle went into service", required=True),
            text(
                "bundle_group",
                "Name shared by bundles of similar design, service and damage, whose lives are "
                "pooled",
            ),
            number(
                "weibull_eta_years",
                "Characteristic life (eta) of the Weibull curve",
                "years",
                above=0,
                high=1000,
            ),
            number("mttf_years", "Mean time to failure", "years", above=0, high=1000),
            number(
                "weibull_beta",
                "Shape parameter (beta) of the Weibull curve",
                low=0.2,
                high=30,
                if_blank="fitted, else 3",
            ),
            number("thickness_mm", "Wall thickness of a new tube", "mm", above=0, high=100),
            number(
                "t_min_mm",
                "Wall thickness at which a tube fails",
                "mm",
                high=100,
                if_blank="half the new wall",
            ),
            number(
                "production_loss_per_day", "Daily loss of production at a full stop. It may be 0"
            ),
            number(
                "rate_reduction_pct",
                "Share of the production that is lost when the bundle fails",
                "%",
                default=100.0,
            ),
            number("outage_factor", "Multiplier for the loss of production", default=1.0),
            number("unplanned_days", "Time needed to repair an unplanned failure", "days"),
            number("environmental_cost", "Environmental cost of one leak", presence=True),
            number(
                "maintenance_cost", "Cost of pulling the bundle and fitting it again", presence=True
            ),
            number(
                "replacement_cost",
                "Cost of a new bundle",
                if_blank="carbon_steel_cost x a factor for its material",
            ),
            number(
                "carbon_steel_cost",
                "Cost of a new bundle in carbon steel",
                if_blank="from its size",
            ),
            number(
                "planned_days",
                "Production time that is lost in a planned replacement",
                "days",
                presence=True,
            ),
            number("inspection_cost", "Cost of one inspection"),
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
            number(
                "life_years",
                "Time for which the earlier bundle was in service",
                "years",
                above=0,
                high=200,
                required=True,
            ),
            boolean(
                "failed",
                "The earlier bundle leaked. Give no if it was taken out without a leak",
                required=True,
            ),
            present("degraded", "The earlier bundle had not failed, but was unfit for another run"),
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
            day("date", "Date of the inspection or repair", required=True),
            choice(
                "effectiveness",
                "Effectiveness grade that the owner gives the inspection",
                words.GRADES,
                default="E",
            ),
            number(
                "thickness_mm",
                "Average measured wall of the tubes, for general thinning",
                "mm",
                above=0,
                high=100,
            ),
            choice(
                "rate_confidence",
                "Confidence in the corrosion rate that the measured wall gives",
                words.CONFIDENCES,
                default="low",
            ),
            number(
                "remaining_life_years",
                "Remaining life, as the inspector judged it",
                "years",
                high=200,
            ),
            choice(
                "life_extension",
                "Repair that was made to extend the bundle's life",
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
