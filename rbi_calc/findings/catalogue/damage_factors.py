"""Any damage factor"""

from rbi_calc.findings.finding import Finding

MATERIAL_NOT_COVERED = Finding(
    "not_covered",
    "warning",
    "The conditions for {mechanism_title} are present, but API RP 581 does not cover this "
    "material, so there is no DF.",
    cure="If a specialist sees a threat, give {mechanism}_df.",
)
INSPECTION_EARNS_NO_CREDIT = Finding(
    "not_applicable",
    "info",
    "Earns no credit, because this mechanism does not apply to the component.",
)
DAMAGE_OF_SCREENED_OUT_MECHANISM = Finding(
    "not_applicable",
    "warning",
    "This inspection found damage, but its mechanism is screened out, so no DF shows it.",
    cure="Correct the mechanism or the component's data, or assign a DF.",
)
EARLIER_SAMPLE_IS_WORST = Finding(
    "earlier_conditions",
    "warning",
    "This sample is not the latest, but it is of the most damaging state on record, so it is used.",
    cure="If it is wrong, correct it; or choose a statistic for this column under [statistics].",
)
LASTING_TEMPERATURE_IS_WORST = Finding(
    "earlier_conditions",
    "warning",
    "The part has spent a tenth of its life, or the last 90 days, near this temperature, which "
    "counts as an intermittent one and does more harm outside than the operating one.",
    cure="Check the samples. If they are right, update operating_temperature_c.",
)
STRUCTURAL_MINIMUM_GOVERNS = Finding(
    "assumed",
    "assumed",
    "t_min_mm is blank and cannot be worked out; assumed that t_structural_mm governs.",
    cure="Give t_min_mm, or the design pressure and diameter.",
)
NO_STRENGTH_DATA = Finding(
    "no_strength_data",
    "error",
    "The strength ratio cannot be worked out.",
    cure="Give allowable_stress_mpa with t_min_mm; or, for a round pressure part, a positive "
    "design_pressure_mpa and a diameter; or, for a tank course, liquid_height_m and a diameter.",
)
