"""`[consequence]`: values for the whole study, which a component's own cell overrides."""

from dataclasses import dataclass, fields

from rbi_calc.inputs.rules import limits_in_words
from rbi_calc.inputs.tables import COMPONENTS
from rbi_calc.options.checks import require, require_among


@dataclass(frozen=True, kw_only=True)
class Consequence:
    currency_per_usd: float = 1.0  # multiplies every cost that is taken from a table
    detection_class: str | None = None
    isolation_class: str | None = None
    equipment_cost_per_m2: float | None = None
    production_cost_per_day: float | None = None
    population_per_m2: float | None = None
    injury_cost: float | None = None
    cleanup_cost_per_m3: float | None = None
    material_cost_factor: float | None = None
    cost_factor: float | None = None
    outage_factor: float | None = None
    environmental_sensitivity: str | None = None
    spill_leaves_dike_pct: float | None = None
    spill_onsite_pct: float | None = None
    spill_offsite_pct: float | None = None
    tank_soil: str | None = None
    groundwater_depth_m: float | None = None
    dike_area_m2: float | None = None

    def __post_init__(self) -> None:
        require(0 < self.currency_per_usd < 1e9, "currency_per_usd must be above 0.")
        for name, value in self.for_blanks().items():
            column = COMPONENTS.columns[name]
            if column.choices:
                require_among(name, [value], column.choices)
            else:
                within = not isinstance(value, str) and 0 <= value <= (column.high or 1e18)
                require(within, f"{name} must be a number {limits_in_words(column)}.")

    def for_blanks(self) -> dict[str, str | float]:
        """By column of `components`."""
        values = {field.name: getattr(self, field.name) for field in fields(self)[1:]}
        return {name: value for name, value in values.items() if value is not None}
