"""The sections of a component's explanation: its inputs, and each step from them to its plan."""

import polars as pl

from rbi_calc import findings
from rbi_calc.findings import ROW, SOURCE
from rbi_calc.inputs.tables import COMPONENTS, Inputs
from rbi_calc.probability.registry import MECHANISMS
from rbi_schemas.results import RESULTS, TRACED
from rbi_tasks.formatting import shown
from rbi_tasks.report.vocabulary import in_words
from rbi_tasks.review.sections import (
    INPUT_HEADERS,
    STEP_HEADERS,
    Row,
    Section,
    quantity,
    step,
    table_section,
)

_RISKS = ("area_risk", "financial_risk", "safety_risk")
_KEY_COLUMNS = ("run_id", "as_of", "component_id")


def inputs_section(conditions: Row, changed: list[str]) -> Section:
    """Return each input that has a value, and where it came from. `--set` gave those `changed`."""
    # The calculation adjusts these temperatures, so they are shown as they were stated.
    used = conditions | {
        "max_temperature_c": conditions["stated_maximum_c"],
        "critical_exposure_temperature_c": conditions["stated_coldest_c"],
        "min_pressurization_temperature_c": conditions["stated_pressurization_c"],
    }
    joined_from: dict[str, str] = {}  # for a register that was joined from several sources
    for line in (used.get(findings.ORIGINS) or "").splitlines():
        name, row, source = line.split("\t")
        joined_from.setdefault(name, f"{source}, row {row}")

    def origin(name: str) -> str:
        if name in changed:
            return "--set"
        if used.get(f"{name}_from_spec"):
            return "material_spec"
        return str(used.get(f"{name}_origin") or joined_from.get(name, used["origin"]))

    rows = [
        (name, quantity(column, used[name]), origin(name))
        for name, column in COMPONENTS.columns.items()
        if used[name] is not None and name not in ("component_id", "description")
    ]
    return Section("Inputs", INPUT_HEADERS, rows)


def cml_sections(measured: pl.DataFrame, cmls: pl.DataFrame) -> list[Section]:
    """Return each CML's readings, its remaining life, and its statistical rates."""
    readings = {
        "cml_id": "CML",
        "first_date": "First",
        "first_thickness_mm": "mm",
        "last_date": "Latest",
        "last_thickness_mm": "mm",
        "long_term_rate_mm_y": "Long term, mm/y",
        "short_term_rate_mm_y": "Short term",
        "origin": "Latest from",
    }
    lives = {
        "cml_id": "CML",
        "mechanism": "For",
        "last_thickness_mm": "Wall, mm",
        "t_required_mm": "Required, mm",
        "t_required_basis": "By",
        "life_rate_mm_y": "Rate, mm/y",
        "life_rate_basis": "By",
        "remaining_life_years": "Life, years",
        "life_rank": "Rank",
        "interval_code": "Code",
        "interval_due_date": "Code date",
    }
    trends = {
        "cml_id": "CML",
        "rate_p05_mm_y": "5 %, mm/y",
        "rate_p50_mm_y": "Median",
        "rate_p95_mm_y": "95 %",
        "retirement_date_p05": "Retires, 5 %",
        "retirement_date_p50": "Median",
        "probability_at_minimum": "Chance in the period",
        "noise_mm": "Noise, mm",
        "hot_spot": "Hot spot",
        "suspect_reading": "Suspect",
    }
    inside = cmls.filter(mechanism="thinning")
    return [
        table_section("Thickness readings", measured, readings),
        table_section("Remaining life, from the latest reading", cmls, lives),
        table_section("Statistical rates, from all the readings of the loop", inside, trends),
    ]


def screened_out_section(screened_out: pl.DataFrame) -> Section:
    """Return the mechanisms that do not apply, with the reason for each."""
    return table_section("Screened out", screened_out, {"mechanism": "Mechanism", "why": "Why"})


def rates_section(rates: pl.DataFrame) -> Section:
    """Return the corrosion rates that are calculated from the process data."""
    headers = {
        "mechanism": "Mechanism",
        "rate_mm_y": "Rate, mm/y",
        "thinning_type": "Type",
        "cladding_rate_mm_y": "Cladding, mm/y",
        "conditions": "Conditions",
        "in_use": "In use",
    }
    return table_section("Calculated corrosion rates (Annex 2.B)", rates, headers)


def damage_factor_section(row: Row) -> Section:
    """Return the steps of one row of `damage_factors`, each with its clause."""
    mechanism = MECHANISMS[row["mechanism"]]
    columns = RESULTS["damage_factors"].columns | TRACED
    rows: list[tuple[object, ...]] = [
        (*step(columns[name], row[name]), clause)
        for name, clause in mechanism.steps.items()
        if row.get(name) is not None
    ]
    if row["df_assigned"]:
        source = f"assigned in {mechanism.name}_df"
    elif mechanism.name == "thinning":
        source = "Eq. 2.20"
    else:
        source = mechanism.clause
    rows.append((f"{mechanism.name}_df", shown(row["df"]), "Damage factor", source))
    return Section(f"{in_words(mechanism.name)}: {mechanism.clause}", (*STEP_HEADERS, "From"), rows)


def inspections_section(inputs: Inputs, credit: pl.DataFrame, found: pl.DataFrame) -> Section:
    """Return each inspection with its credit, or with the finding that says why it has none."""
    earned = credit.rows_by_key("origin", named=True, unique=True)
    rows = []
    for row in inputs.inspections.with_columns(origin=findings.row_of()).iter_rows(named=True):
        if row["origin"] in earned:
            row |= earned[row["origin"]]
        else:
            why = found.filter(table="inspections", source=row[SOURCE], row=row[ROW])["message"]
            row["credit"] = f"not counted: {' '.join(why)}"
        grade = shown(row["effectiveness"])
        rows.append((str(row["date"]), row["mechanism"], grade, row["credit"], row["origin"]))
    return Section("Inspections", ("Date", "Mechanism", "Grade", "Credit", "Source"), sorted(rows))


def total_section(result: Row) -> Section:
    """Return the steps from the governing DFs to the POF, by the equations of Part 2."""
    if result["total_equation"] == "2.2":
        how_added = "Eq. 2.2: both kinds of wall loss are local, so only the larger is added"
    else:
        how_added = "Eq. 2.3: the sum"
    clauses = {
        "df_thinning": "Eq. 2.4, 2.5",
        "df_external": "Eq. 2.7",
        "df_scc": "Eq. 2.6",
        "df_htha": "3.4.2",
        "df_brittle": "Eq. 2.8",
        "df_fatigue": "3.4.2",
        "df_total": how_added,
        "gff": "Table 3.1",
        "f_ms": "Eq. 2.9",
        "pof": "Eq. 2.1: gff x df_total x f_ms, per year",
        "pof_category": "Part 1",
        "risk_level": "the risk matrix",
        "ffs_required": "see the findings",
    }
    rows = [
        (name, shown(result[name]), clause)
        for name, clause in clauses.items()
        if result[name] not in (None, False) or name.startswith("df_")
    ]
    return Section("Total", ("Step", "Value", "From"), rows)


def releases_section(releases: pl.DataFrame) -> Section:
    """Return the steps of the release, with a column for each hole."""
    rows = [
        (name, *(quantity(column, value) for value in releases[name]), column.meaning)
        for name, column in RESULTS["releases"].columns.items()
        if name in releases and name not in ("component_id", "hole") and releases[name].count()
    ]
    return Section("Releases (Part 3)", ("Step", *releases["hole"], "Meaning"), rows)


def consequence_section(consequence: pl.DataFrame, result: Row) -> Section:
    """Return the steps of the consequence, or the given one if none was computed, and the risks."""
    values = consequence.row(0, named=True) if consequence.height else result
    values = values | {name: result[name] for name in _RISKS}
    columns = list(RESULTS["consequence"].columns.values())
    columns += [RESULTS["pof"].columns[name] for name in _RISKS]
    rows = [
        step(column, values[column.name])
        for column in columns
        if column.name not in _KEY_COLUMNS and values.get(column.name) is not None
    ]
    return Section("Consequence and risk (Part 3)", STEP_HEADERS, rows)


def plan_section(plan: pl.DataFrame) -> Section:
    """Return the component's rows of `plan`, with its target and the reason for the action."""
    headers = {
        "action": "Action",
        "due_date": "Due",
        "mechanism": "For",
        "effectiveness": "Grade",
        "inspections": "Number",
        "df_plan_without": "DF without",
        "df_plan_with": "DF with",
        "code_due_date": "Code date",
    }
    first = plan.row(0, named=True)
    return table_section(
        "Plan",
        plan,
        headers,
        f"Target DF {shown(first['df_target'])} until {first['plan_date']}: {_outlook(first)}.",
    )


def _outlook(plan: Row) -> str:
    """Return a plan's `reason` in words. Work that is due is not always due for the target."""
    is_due = plan["reason"] in ("target_already_reached", "target_reached_in_period")
    if is_due and plan["target_date"] is None:
        return "target not reached. Its work is due for other reasons"
    if is_due:
        return f"target reached on {plan['target_date']}"
    return str(plan["reason"]).replace("_", " ")


def assumptions_section(assumptions: pl.DataFrame) -> Section:
    """Return the result with each blank input at its most favourable, the largest gain first."""
    headers = {
        "column": "Blank input",
        "favourable_value": "At best",
        "df_favourable": "Total DF then",
    }
    if assumptions["cof_area_favourable_m2"].count():
        headers["cof_area_favourable_m2"] = "Area, m2"
    if assumptions["cof_financial_favourable"].count():
        headers["cof_financial_favourable"] = "Cost"
    by_gain = assumptions.sort("df_saved", descending=True, nulls_last=True)
    return table_section("What the assumptions cost", by_gain, headers)


def dnv_section(row: Row) -> Section:
    """Return the steps of one row of `dnv`."""
    columns = RESULTS["dnv"].columns | TRACED
    rows = [
        step(columns[name], value)
        for name, value in row.items()
        if value is not None and name not in ("component_id", "mechanism", "clause")
    ]
    return Section(
        f"DNV-RP-G101: {in_words(row['mechanism'])}, {row['clause']}", STEP_HEADERS, rows
    )


def dnv_tasks_section(tasks: pl.DataFrame) -> Section:
    """Return the inspections for the threats of DNV-RP-G101 that have no PoF model."""
    headers = {
        "threat": "Threat",
        "due_date": "Due",
        "inspection_method": "Method",
        "hot_spots": "Detail",
    }
    return table_section("DNV-RP-G101: threats with no model", tasks, headers)
