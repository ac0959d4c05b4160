"""The rows of the three result tables. `columns` gives each field's meaning and unit.

A figure is None where it is not computed.
"""

from dataclasses import dataclass
from datetime import date

from rbi_calc.ranks import Rank


@dataclass(kw_only=True)
class DeviceResult:
    """A row of `relief_risk`."""

    device_id: str
    unit: str | None
    description: str | None
    status: str | None = None
    age_years: float | None = None
    eta_open_initial_years: float | None = None
    eta_open_years: float | None = None
    eta_leak_initial_years: float | None = None
    eta_leak_years: float | None = None
    life_rank: Rank | None = None
    f_set: float | None = None
    f_a: float | None = None
    pofod: float | None = None
    pof_open: float | None = None
    p_leak: float | None = None
    cof_leak: float | None = None
    risk_open: float | None = None
    risk_leak: float | None = None
    financial_risk: float | None = None
    interval_years: float | None = None
    target_basis: str | None = None
    due_date: date | None = None
    action: str | None = None
    failed_to_open: bool | None = None


@dataclass(frozen=True, kw_only=True)
class DemandResult:
    """A row of `relief_demand_risk`."""

    device_id: str
    component_id: str | None
    demand_case: str
    demand_rate_per_year: float
    f_op: float
    overpressure_ratio: float
    p_loss: float
    pof: float
    cof_financial: float | None
    financial_risk: float | None


@dataclass(kw_only=True)
class BundleResult:
    """A row of `bundle_risk`."""

    bundle_id: str
    equipment_id: str | None
    unit: str | None
    description: str | None
    status: str | None = None
    # Its curve (5.5)
    age_years: float | None = None
    weibull_beta: float | None = None
    eta_initial_years: float | None = None
    life_source: str | None = None
    life_rank: Rank | None = None
    predicted_life_years: float | None = None
    uncertainty_fraction: float | None = None
    eta_modified_years: float | None = None
    retirement_date: date | None = None
    pof: float | None = None
    yearly_pof: float | None = None
    # Its measured wall
    last_thickness_mm: float | None = None
    thickness_rank: str | None = None
    long_term_rate_mm_y: float | None = None
    short_term_rate_mm_y: float | None = None
    t_required_mm: float | None = None
    remaining_life_years: float | None = None
    # Consequence and risk (5.6, 5.7)
    replacement_cost: float | None = None
    cof_financial: float | None = None
    financial_risk: float | None = None
    yearly_risk: float | None = None
    pof_category: int | None = None
    cof_category: str | None = None
    # The verdict (5.8)
    target_age_years: float | None = None
    due_date: date | None = None
    action: str | None = None
    effectiveness: str | None = None
    pof_plan_without: float | None = None
    pof_plan_with: float | None = None
    # Whether work pays (5.9)
    deferral_risk: float | None = None
    inspection_pays: bool | None = None
    replacement_pays: bool | None = None
    optimal_replacement_years: float | None = None
    optimal_cost_per_day: float | None = None
