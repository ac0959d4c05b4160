"""`[consequence]`: values for the whole study, which a component's own cell overrides."""

from dataclasses import dataclass, fields

from rbi_calc.inputs.rules import limits_in_words
from rbi_calc.inputs.tables import COMPONENTS
from rbi_calc.options.checks import require, require_among

# Far above any real value. They refuse infinity.
_MAX_CURRENCY_PER_USD = 1e9
_MAX_VALUE = 1e18


@dataclass(frozen=True, kw_only=True)
class Consequence:
    """Values for the consequence of the whole study: `[consequence]` in `rbi.toml`.

    Each attribute but the first fills the blanks of the column of `components` with the same name.
    A component's own cell wins. None gives no value. Money is in the study's currency.

    Attributes:
        currency_per_usd: Units of the study's currency for one US dollar. It multiplies every cost
            that comes from a table of the standard.
        detection_class: How a leak is detected: "A" by process instruments, "B" by well-placed
            detectors, or "C" by sight.
        isolation_class: How a leak is isolated: "A" automatically, "B" by remotely operated
            valves, or "C" by hand valves.
        equipment_cost_per_m2: Value of the plant around a component, in money per m².
        production_cost_per_day: Production that is lost in an outage, in money per day.
        population_per_m2: People present, as a mean over the year, per m².
        injury_cost: Cost of one serious injury, in money.
        cleanup_cost_per_m3: Cost of cleaning up spilt liquid, in money per m³.
        material_cost_factor: Cost of a component, divided by its cost in carbon steel.
        cost_factor: Prices now, divided by those of 2001.
        outage_factor: Multiplier for the days that a repair takes.
        environmental_sensitivity: Sensitivity of a tank's surroundings: "low", "medium" or "high".
        spill_leaves_dike_pct: Share of a tank's spill that leaves the dike, in %.
        spill_onsite_pct: Of the liquid that leaves the dike, the share that stays on site, in %.
        spill_offsite_pct: Of the liquid that leaves the site, the share that stays on land, in %.
            The rest reaches water.
        tank_soil: The soil under a tank, such as "clay" or "gravel".
        groundwater_depth_m: Depth of the groundwater below a tank's bottom, in m.
        dike_area_m2: Area inside the dike, in m². It is accepted, but changes no result.

    Raises:
        ValueError: If a word is not known, or a number is out of its range.
    """

    currency_per_usd: float = 1.0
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
        require(
            0 < self.currency_per_usd < _MAX_CURRENCY_PER_USD, "currency_per_usd must be above 0."
        )
        for name, value in self.for_blanks().items():
            column = COMPONENTS.columns[name]
            if column.choices:
                require_among(name, [value], column.choices)
            else:
                within = not isinstance(value, str) and 0 <= value <= (column.high or _MAX_VALUE)
                require(within, f"{name} must be a number {limits_in_words(column)}.")

    def for_blanks(self) -> dict[str, str | float]:
        """Return the values that are given, by the name of their column in `components`."""
        names = [field.name for field in fields(self) if field.name != "currency_per_usd"]
        values = {name: getattr(self, name) for name in names}
        return {name: value for name, value in values.items() if value is not None}
