"""Values in the register"""

from rbi_calc.findings.finding import Finding

NO_OPERATING_TEMPERATURE = Finding(
    "missing_value",
    "error",
    "No operating temperature on or before the assessment date.",
    cure="Give operating_temperature_c in components, or in process for the component or its loop.",
)
NOT_IN_SERVICE = Finding(
    "not_in_service",
    "error",
    "service_start_date is after the assessment date.",
    cure="Correct it, or assess a later date.",
)
MAXIMUM_BELOW_OPERATING = Finding(
    "inconsistent",
    "warning",
    "max_temperature_c is below the operating temperature, which is used in its place.",
    cure="Update it.",
)
DATE_AFTER_AS_OF = Finding(
    "after_as_of",
    "warning",
    "{column} is after the assessment date, so it is read as blank.",
    cure="Correct it if it is wrong.",
)
COLDEST_ABOVE_OPERATING = Finding(
    "inconsistent",
    "warning",
    "critical_exposure_temperature_c is above the operating temperature, which is used in its "
    "place.",
    cure="Update it.",
)
PRESSURIZED_COLDER_THAN_STATED = Finding(
    "inconsistent",
    "warning",
    "It operates below its min_pressurization_temperature_c, so the operating temperature is used "
    "in its place.",
    cure="Check both values. If both are right, assess the risk of brittle fracture now.",
)
LINING_DF_WITHOUT_LINER = Finding(
    "unused_value",
    "warning",
    "lining_df is not used, because there is no liner.",
    cure="Give liner_type, or clear it.",
)
LINING_DF_ON_BURIED_PART = Finding(
    "unused_value",
    "warning",
    "lining_df is not used, because a liner does nothing for the outside of a buried part.",
    cure="Leave lining_df blank, or correct soil_type.",
)
UNKNOWN_SPECIFICATION = Finding(
    "unknown_specification",
    "error",
    "This specification is not in the built-in list.",
    cure="Add it under [materials] in rbi.toml, or give material, yield_strength_mpa and "
    "tensile_strength_mpa.",
)
MATERIAL_CONFLICT = Finding(
    "material_conflict",
    "warning",
    "material_spec is of another material than the material column, which is used.",
    cure="Correct one of them.",
)
YIELD_ABOVE_TENSILE = Finding(
    "inconsistent",
    "error",
    "With the strength that material_spec supplies, yield is above tensile.",
    cure="Give both.",
)
