"""The options of `[study]`, `[costs]`, `[risk]`, `[factors]`, `[statistics]` and `[materials]`."""

import math

from columns.effects import (
    Adds,
    Appears,
    Becomes,
    Case,
    Falls,
    FirstTask,
    Goes,
    Result,
    Says,
    Scales,
    dnv,
    rate,
    step,
    thinning,
    total,
)
from columns.plants import (
    BARE_PIPE,
    INSULATED_PIPE,
    MEASURED_PIPE,
    PIPE,
    SOUR_PIPE,
)
from rbi_calc import Costs, Material, Plan, Risk, Scope, Statistic
from support.calc import AS_OF, ago

SECTIONS_OF_AUDIT = [
    "site_management",
    "process_safety_information",
    "management_of_change",
    "operating_procedures",
    "mechanical_procedures",
    "equipment_failure_investigation",
]
# Mechanical procedures are half of the score (Table 3.3), so the whole is 80.
AUDIT = dict.fromkeys(SECTIONS_OF_AUDIT, 100.0) | {"mechanical_procedures": 60.0}
F_MS_AT_80 = 2.38 * math.exp(-0.012 * 80)  # Eq. 2.9
THINNING_INSPECTION = {"date": ago(8), "mechanism": "thinning", "effectiveness": "B"}
INSPECTED = PIPE.plus("inspections", **THINNING_INSPECTION)
CLIMATE_OF_THE_STUDY = PIPE.having(driver=None)
READ_ON_BARE_STEEL = MEASURED_PIPE.having(driver="severe")
# It spent all but the last 4 years too hot for CUI.
COOLED = (
    INSULATED_PIPE.having(operating_temperature_c=None)
    .plus("process", date=ago(20), operating_temperature_c=250.0)
    .plus("process", date=ago(4), operating_temperature_c=80.0)
)
# Its two readings differ by gauge error, which looks like 0.4 mm/y.
NOISY = (
    PIPE.having(rate_basis="measured")
    .plus("readings", date=ago(1), thickness_mm=9.9)
    .plus("readings", date=AS_OF, thickness_mm=9.5)
)

METHOD = {
    "methods": Case(("api581", "dnv_g101"), PIPE, Appears(dnv("external_corrosion", "pof"))),
    "management_score": Case(80.0, PIPE, Scales(total("pof"), F_MS_AT_80)),
    "management_scores": Case(AUDIT, PIPE, Scales(total("pof"), F_MS_AT_80)),
    "driver": Case("mild", CLIMATE_OF_THE_STUDY, Falls(step("external_corrosion", "rate_mm_y"))),
    "credit_inspections": Case(
        "in_service",
        MEASURED_PIPE.plus("inspections", **THINNING_INSPECTION),
        Becomes(thinning("inspections_b"), 1, was=0),
    ),
    "repeated_inspections": Case(
        "once",
        INSPECTED.plus("inspections", **THINNING_INSPECTION),
        Becomes(thinning("inspections_b"), 1, was=2),
    ),
    "liner_method": Case(
        "lining_df",
        PIPE.having(liner_type="organic_high", liner_date=ago(8)),
        Becomes(step("lining"), 160, was=None),
    ),
    "cui_model": Case(
        "api581_2000",
        INSULATED_PIPE.having(water_trap=True, interface=True),
        Becomes(step("cui", "f_eq_if"), 2 * 2, was=2),
    ),
    "weight_external_by_time": Case(True, COOLED, Scales(step("cui", "rate_mm_y"), 4 / 20)),
    "external_start": Case(
        "readings",
        READ_ON_BARE_STEEL,
        Becomes(step("external_corrosion", "start_thickness_mm"), 8.6, was=10),
    ),
    "rate_estimator": Case("statistical", NOISY, Falls(thinning("rate_mm_y"))),
}

# Its one inspection is for cracking, and is due in four years.
CRACKING = PIPE.having(
    corrosion_rate_mm_y=0.0, thinning_df=0.0, ssc_susceptibility="medium", service_start_date=ago(4)
).planned()
FLAT_PRICES = dict.fromkeys("ABC", 1000.0)
PRICED = CRACKING.under(costs=Costs(grades=FLAT_PRICES))
INSPECTION_COST = FirstTask("cost", action="inspect")

COSTS = {
    "grades": Case(dict.fromkeys("ABC", 3000.0), PRICED, Becomes(INSPECTION_COST, 3000, was=1000)),
    "mechanisms": Case(
        {"ssc": dict.fromkeys("ABC", 7000.0)}, PRICED, Becomes(INSPECTION_COST, 7000, was=1000)
    ),
    "access": Case({"non_intrusive": 500.0}, PRICED, Adds(INSPECTION_COST, 500)),
    "actions": Case(
        {"engineering_review": 8000.0},
        PRICED.having(ssc_df=500.0),
        Becomes(FirstTask("cost", action="engineering_review"), 8000, was=0),
    ),
}

# By default it is in probability category 3, and in consequence category B by area and by cost.
RANKED = PIPE.having(thinning_df=50.0, cof_area_m2=50.0, cof_financial=5e4)
POF_CATEGORY = total("pof_category")

RISK = {
    # A compressor of this DF is just under the limit by POF, and just over it by DF.
    "category_basis": Case(
        "df",
        RANKED.having(component_type="COMPC", thinning_df=101.0),
        Becomes(POF_CATEGORY, 4, was=3),
    ),
    "pof_limits": Case((1e-6, 1e-5, 1e-4, 1e-3), RANKED, Becomes(POF_CATEGORY, 5, was=3)),
    "df_limits": Case(
        (100, 200, 300, 400),
        RANKED.under(risk=Risk(category_basis="df")),
        Becomes(POF_CATEGORY, 1, was=3),
    ),
    "area_limits": Case((1, 2, 3, 100), RANKED, Becomes(total("cof_category"), "D", was="B")),
    "financial_limits": Case((1, 2, 3, 4), RANKED, Becomes(total("cof_category"), "E", was="B")),
    "matrix": Case(
        (("medium",) * 5,) * 5, RANKED, Becomes(total("risk_level"), "medium", was="low")
    ),
}

GRADED_BUNDLE = PIPE.plus("bundles", service_start_date=ago(8), weibull_eta_years=20.0).plus(
    "bundle_inspections", date=ago(4), effectiveness="A"
)
# The reliability index of Eq. 2.18, in the first damage state
LOST = 0.2
STRENGTH_RATIO = 5 * 200 / (2 * 1.1 * (240 + 415) / 2 * 10)


def first_beta(cov_thinning=0.2, cov_flow_stress=0.2, cov_pressure=0.05):
    spread = math.hypot(
        LOST * cov_thinning, (1 - LOST) * cov_flow_stress, STRENGTH_RATIO * cov_pressure
    )
    return (1 - LOST - STRENGTH_RATIO) / spread


FACTORS = {
    "priors": Case(
        {"low": (0.4, 0.35, 0.25)}, PIPE, Becomes(thinning("posterior_1"), 0.4, was=0.5)
    ),
    "cov_thinning": Case(
        0.4, PIPE, Becomes(thinning("beta_1"), first_beta(cov_thinning=0.4), was=first_beta())
    ),
    "cov_flow_stress": Case(
        0.1, PIPE, Becomes(thinning("beta_1"), first_beta(cov_flow_stress=0.1))
    ),
    "cov_pressure": Case(0.5, PIPE, Becomes(thinning("beta_1"), first_beta(cov_pressure=0.5))),
    "monitoring": Case(
        {"hcl": {"probes": 5}},
        PIPE.having(thinning_mechanism="hcl", monitoring="probes"),
        Scales(thinning(), 10 / 5),
    ),
    "hic_monitoring": Case(
        {"probes": 8}, SOUR_PIPE.having(hic_monitoring="probes"), Scales(step("hic_h2s"), 2 / 8)
    ),
    "insulation": Case(
        {"cellular_glass": 1.5},
        INSULATED_PIPE.having(insulation_type="cellular_glass"),
        Scales(step("cui", "rate_mm_y"), 1.5 / 0.75),
    ),
    "bundle_uncertainty": Case(
        {"A": 0.05},
        GRADED_BUNDLE,
        Becomes(Result("bundle_risk", "uncertainty_fraction"), 0.05, was=0.1),
    ),
    "gff": Case({"PIPE-8": (4e-5, 3e-5, 2e-5, 1e-5)}, PIPE, Scales(total("pof"), 1e-4 / 3.06e-5)),
}

# The glycol was 50 % at first, and is none now. It multiplies the CO2 rate by (1 - share)^1.6.
GLYCOL_STOPPED = (
    PIPE.having(water_present=True, co2_mol_pct=1.0)
    .plus("process", date=ago(8), glycol_pct=50.0)
    .plus("process", date=ago(1), glycol_pct=0.0)
    .under(statistics={"glycol_pct": Statistic(statistic="max")})
)

STATISTIC = {
    "statistic": Case("min", GLYCOL_STOPPED, Scales(rate("co2"), 1 / 0.5**1.6)),
    "window_days": Case(730, GLYCOL_STOPPED, Scales(rate("co2"), 1 / 0.5**1.6)),
}

WORKS_STEEL = Material(material="carbon_steel", yield_strength_mpa=230, tensile_strength_mpa=430)
OF_WORKS_STEEL = BARE_PIPE.having(
    material_spec="works steel#", material=None, yield_strength_mpa=None, tensile_strength_mpa=None
).under(materials={"works steel#": WORKS_STEEL})

MATERIAL = {
    "material": Case("ss316", OF_WORKS_STEEL, Goes(step("external_corrosion"))),
    "yield_strength_mpa": Case(
        330, OF_WORKS_STEEL, Adds(thinning("flow_stress_mpa"), 1.1 * 100 / 2)
    ),
    "tensile_strength_mpa": Case(
        490, OF_WORKS_STEEL, Adds(thinning("flow_stress_mpa"), 1.1 * 60 / 2)
    ),
}

OWN_SCOPE = Scope(
    mechanism="ssc", access="non_intrusive", grade="B", technique="PAUT", coverage_pct=40
)
PLANNED_BY_OWN_SCOPE = CRACKING.having(component_type="DRUM").under(plan=Plan(scopes=(OWN_SCOPE,)))
GRADED_BY_OWN_SCOPE = (
    PIPE.having(ssc_susceptibility="medium")
    .plus("inspections", date=ago(4), mechanism="ssc", technique="PAUT", coverage_pct=60.0)
    .under(plan=Plan(scopes=(OWN_SCOPE,)))
)
GRADE = step("ssc", "best_effectiveness")
LOSES_ITS_CREDIT = Becomes(step("ssc", "age_years"), 20, was=4)

SCOPE = {
    "mechanism": Case("amine", GRADED_BY_OWN_SCOPE, LOSES_ITS_CREDIT),
    "grade": Case("A", GRADED_BY_OWN_SCOPE, Becomes(GRADE, "A", was="B")),
    "coverage_pct": Case(70, GRADED_BY_OWN_SCOPE, LOSES_ITS_CREDIT),
    "test": Case(
        ">=",
        GRADED_BY_OWN_SCOPE.changed("inspections", coverage_pct=40.0),
        Becomes(step("ssc", "age_years"), 4, was=20),
    ),
    "access": Case(
        "intrusive",
        PLANNED_BY_OWN_SCOPE,
        Becomes(FirstTask("access"), "intrusive", was="non_intrusive"),
    ),
    "technique": Case(
        "TOFD", PLANNED_BY_OWN_SCOPE, Becomes(FirstTask("technique"), "TOFD", was="PAUT")
    ),
    "of": Case("welds", PLANNED_BY_OWN_SCOPE, Says(FirstTask("scope"), "welds")),
    "also": Case(
        "a hardness survey", PLANNED_BY_OWN_SCOPE, Says(FirstTask("scope"), "a hardness survey")
    ),
    "follow_up": Case(
        "size each crack", PLANNED_BY_OWN_SCOPE, Says(FirstTask("scope"), "size each crack")
    ),
}
