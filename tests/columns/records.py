"""Samples, inspections, readings, repairs and decisions. See plant-history.md and records.md."""

from datetime import timedelta

from columns.effects import (
    Appears,
    Becomes,
    Case,
    FirstTask,
    Goes,
    Result,
    Rises,
    Scales,
    carried,
    rate,
    step,
    thinning,
    total,
)
from columns.plants import BARE_PIPE, COMPONENT, INSULATED_PIPE, MEASURED_PIPE, OTHER, PIPE, ahead
from support.calc import AS_OF, ago

TWO_PIPES = PIPE.twinned()
ACID_ON_THE_PIPE = Appears(rate("hf", component_id=COMPONENT))
# The soil-side rate doubles from 49 C.
WARMED = (
    PIPE.having(soil_type="clay", operating_temperature_c=None)
    .plus("process", operating_temperature_c=60.0)
    .plus("process", date=ago(16), operating_temperature_c=40.0)
)

PROCESS = {
    "component_id": Case(
        COMPONENT, TWO_PIPES.plus("process", hf_present=True), ACID_ON_THE_PIPE, otherwise=OTHER
    ),
    "loop_id": Case(
        "loop#",
        PIPE.having(loop_id="loop#")
        .twinned(loop_id="other loop#")
        .plus("process", component_id=None, hf_present=True),
        ACID_ON_THE_PIPE,
        otherwise="other loop#",
    ),
    "date": Case(ago(12), WARMED, Scales(rate("soil_side"), 2)),
}

CRACKING = PIPE.having(ssc_susceptibility="medium")
INSPECTED_FOR_CRACKS = CRACKING.plus("inspections", date=ago(4), mechanism="ssc", effectiveness="A")
UNGRADED = INSPECTED_FOR_CRACKS.changed(
    "inspections", effectiveness=None, technique="WFMT", coverage_pct=80.0
)
CRACK_GRADE = step("ssc", "best_effectiveness")
SEEN_FROM_OUTSIDE = BARE_PIPE.plus(
    "inspections",
    date=ago(4),
    mechanism="external_corrosion",
    effectiveness="A",
    external_loss_mm=2.0,
)
EXTERNAL_START = step("external_corrosion", "start_thickness_mm")
NEWLY_COATED = BARE_PIPE.having(coating_quality="high", coating_date=ago(8)).plus(
    "inspections", date=ago(4), mechanism="external_corrosion", effectiveness="A"
)
SEARCHED_FOR_CUI = INSULATED_PIPE.plus(
    "inspections", date=ago(4), mechanism="cui", coverage_pct=55.0
)
LOOKED_AT = PIPE.plus(
    "inspections", date=ago(4), mechanism="thinning", technique="VT", coverage_pct=100.0
)

INSPECTIONS = {
    "component_id": Case(
        COMPONENT,
        INSPECTED_FOR_CRACKS.twinned(),
        Becomes(step("ssc", "age_years", component_id=COMPONENT), 4, was=20),
        otherwise=OTHER,
    ),
    "date": Case(
        ago(8), INSPECTED_FOR_CRACKS, Becomes(step("ssc", "age_years"), 8, was=4), otherwise=ago(4)
    ),
    "mechanism": Case(
        "ssc",
        INSPECTED_FOR_CRACKS,
        Becomes(step("ssc", "age_years"), 4, was=20),
        otherwise="thinning",
    ),
    "effectiveness": Case("A", UNGRADED, Becomes(CRACK_GRADE, "A", was="B")),
    "cracks": Case(
        "unrepaired", INSPECTED_FOR_CRACKS, Becomes(total("ffs_required"), True, was=False)
    ),
    "external_loss_mm": Case(2.0, SEEN_FROM_OUTSIDE, Becomes(EXTERNAL_START, 8, was=10)),
    "repaired": Case(True, SEEN_FROM_OUTSIDE, Becomes(EXTERNAL_START, 10, was=8)),
    "coating_failed": Case(True, NEWLY_COATED, Rises(step("external_corrosion", "exposed_years"))),
    "coverage_pct": Case(100.0, UNGRADED, Becomes(CRACK_GRADE, "A", was="B"), otherwise=80.0),
    "technique": Case("RT", UNGRADED, Becomes(CRACK_GRADE, "C", was="B"), otherwise="WFMT"),
    # Thinning can be seen only from inside.
    "access": Case("non_intrusive", LOOKED_AT, Becomes(thinning("inspections_a"), 0, was=1)),
    # Grade B needs over 50 % of the suspect areas, but over 60 % of the whole surface.
    "coverage_of": Case(
        "surface",
        SEARCHED_FOR_CUI.changed("inspections", technique="STRIP"),
        Becomes(step("cui", "inspections_b"), 0, was=1),
    ),
}

MEASURED_RATE = thinning("measured_rate_mm_y", component_id=COMPONENT)
READ_THREE_TIMES = MEASURED_PIPE.plus("readings", cml_id="A", date=ago(16), thickness_mm=9.8)

READINGS = {
    "component_id": Case(
        COMPONENT, MEASURED_PIPE.twinned(), Becomes(MEASURED_RATE, 0.2, was=None), otherwise=OTHER
    ),
    "cml_id": Case("A", MEASURED_PIPE, Becomes(MEASURED_RATE, 0.2, was=None)),
    "date": Case(ago(8), MEASURED_PIPE, Becomes(MEASURED_RATE, 0.1, was=0.2), otherwise=ago(4)),
    "thickness_mm": Case(9.8, MEASURED_PIPE, Becomes(MEASURED_RATE, 0.3, was=0.2), otherwise=9.4),
    "reading_status": Case(
        "inactive", READ_THREE_TIMES, Becomes(MEASURED_RATE, 0.8 / 4, was=1.2 / 16), row=2
    ),
    "reading_kind": Case(
        "baseline", READ_THREE_TIMES, Becomes(MEASURED_RATE, 0.8 / 4, was=1.2 / 16)
    ),
}

REPLACED = PIPE.plus("repairs", date=ago(4), kind="replaced")
AGE = thinning("age_years", component_id=COMPONENT)
CRACKED = INSPECTED_FOR_CRACKS.changed("inspections", cracks="unrepaired")
MENDED = CRACKED.plus("repairs", date=ago(2), kind="repaired")
CLAMPED = PIPE.plus(
    "repairs", date=ago(1), kind="temporary_repair", mechanism="thinning", expires=ahead(1)
).planned()
TWO_CMLS_AND_A_PATCH = (
    PIPE.plus("readings", cml_id="A", date=ago(4), thickness_mm=7.0)
    .plus("readings", cml_id="B", date=ago(4), thickness_mm=8.0)
    .plus("repairs", date=ago(2), kind="repaired", mechanism="thinning")
)

REPAIRS = {
    "component_id": Case(COMPONENT, REPLACED.twinned(), Becomes(AGE, 4, was=20), otherwise=OTHER),
    "date": Case(ago(8), REPLACED, Becomes(AGE, 8, was=4), otherwise=ago(4)),
    "kind": Case("replaced", REPLACED, Becomes(AGE, 4, was=20), otherwise="recoated"),
    "mechanism": Case(
        "ssc", MENDED, Becomes(total("ffs_required"), False, was=True), otherwise="thinning"
    ),
    "cml_id": Case("A", TWO_CMLS_AND_A_PATCH, Becomes(thinning("start_thickness_mm"), 8, was=10)),
    "thickness_mm": Case(12.7, REPLACED, Becomes(thinning("start_thickness_mm"), 12.7, was=10)),
    "material_spec": Case(
        "SA-312 TP316", REPLACED.having(driver="severe"), Goes(step("external_corrosion"))
    ),
    "expires": Case(
        ahead(2),
        CLAMPED,
        Becomes(FirstTask("due_date", basis="repair_expiry"), ahead(2), was=ahead(1)),
        otherwise=ahead(1),
    ),
    "reference": carried(Result("temporary_repairs", "reference"), CLAMPED),
}

SIGNED = {"date": ago(1), "until": ahead(4), "approved_by": "An engineer", "reason": "Assessed"}
CRACKS_ACCEPTED = CRACKED.plus("decisions", kind="fit_for_service", **SIGNED).planned()
THIN_WALL_ACCEPTED = (
    MEASURED_PIPE.having(t_min_mm=9.0)
    .plus("decisions", kind="fit_for_service", t_min_mm=6.0, **SIGNED)
    .changed("decisions", date=AS_OF)
    .planned()
)
WARNING_ACCEPTED = PIPE.having(representative_fluid="c1_c2", h2s_present=True).plus(
    "decisions", kind="accepted_finding", **SIGNED
)
NEEDS_NO_ASSESSMENT = Becomes(total("ffs_required", component_id=COMPONENT), False, was=True)

DECISIONS = {
    "component_id": Case(
        COMPONENT, CRACKS_ACCEPTED.twinned(), NEEDS_NO_ASSESSMENT, otherwise=OTHER
    ),
    # Cracks that are found after a decision overtake it.
    "date": Case(ago(1), CRACKS_ACCEPTED, NEEDS_NO_ASSESSMENT, otherwise=ago(8)),
    "kind": Case(
        "fit_for_service", CRACKS_ACCEPTED, NEEDS_NO_ASSESSMENT, otherwise="review_closed"
    ),
    "until": Case(ahead(4), CRACKS_ACCEPTED, NEEDS_NO_ASSESSMENT, otherwise=ago(0.5)),
    "approved_by": carried(
        Result("decisions", "approved_by"), CRACKS_ACCEPTED, otherwise="An engineer"
    ),
    "reason": carried(Result("decisions", "reason"), CRACKS_ACCEPTED, otherwise="Assessed"),
    "mechanism": Case("thinning", CRACKS_ACCEPTED, Becomes(total("ffs_required"), True, was=False)),
    "code": Case(
        "toxic_not_modelled",
        WARNING_ACCEPTED,
        Becomes(Result("findings", "severity", code="toxic_not_modelled"), "info", was="warning"),
        otherwise="wall_grew",
    ),
    "t_min_mm": Case(
        6.0, THIN_WALL_ACCEPTED, Becomes(Result("cmls", "remaining_life_years"), (8.6 - 6) / 0.2)
    ),
    "monitor_years": Case(
        0.5,
        THIN_WALL_ACCEPTED,
        Becomes(FirstTask("due_date", cause="monitoring"), AS_OF + timedelta(182), was=None),
    ),
    "reference": carried(Result("decisions", "reference"), CRACKS_ACCEPTED),
}
