"""What the owner supplies to DNV-RP-G101: site codes, curves, segments and limits."""

from dataclasses import dataclass, field

from rbi_calc.inputs.offshore_columns import WATER_CATEGORIES
from rbi_calc.inputs.vocabulary import MATERIALS, words_in
from rbi_calc.options.checks import require, require_among, require_matrix

RISK_TYPES = ("safety", "economic", "environmental")
END_EVENTS = ("leak", "fire", "explosion")
EFFECTIVENESS = ("highly_effective", "effective", "fairly_effective")
# For each lost figure: the columns that pick a curve, and its two axes
FIGURES = {
    "A-3": ((), "velocity_m_s", "rate_mm_y"),
    "A-4": ((), "temperature_c", "pof_at_1_mm"),
    "A-5": (("material",), "temperature_c", "pof_at_1_mm"),
    "A-6": (("material",), "temperature_c", "pof"),
    "A-7": (("material", "water_category"), "temperature_c", "pof_at_1_mm"),
}
ByHole = float | tuple[float, float, float, float]  # one for all, or small to rupture


def by_hole(value: ByHole) -> tuple[float, ...]:
    return tuple(value) if isinstance(value, tuple | list) else (value,) * 4


@dataclass(frozen=True, kw_only=True)
class Point:
    """A point that the owner has read off one of Figures A-3 to A-7."""

    figure: str
    x: float
    y: float
    material: str | None = None
    water_category: str | None = None

    def __post_init__(self) -> None:
        require_among("figure", [self.figure], tuple(FIGURES))
        keys, x_name, y_name = FIGURES[self.figure]
        for name, known in (("material", MATERIALS), ("water_category", WATER_CATEGORIES)):
            require_among(name, [getattr(self, name)] if name in keys else [], known)
        require(abs(self.x) < 1000, f"{x_name} must be a number under 1000.")
        require(0 <= self.y < 1000, f"{y_name} must be a number from 0 to 1000.")


@dataclass(frozen=True, kw_only=True)
class Segment:
    """The event tree of an isolatable segment (Figure C-4), given that it leaks."""

    ignition: ByHole
    escalation: ByHole
    fatalities: dict[str, ByHole] | None = None  # by end event
    cost: dict[str, ByHole] | None = None
    spill_m3: ByHole | None = None  # what reaches the sea from a leak that does not ignite
    density_kg_m3: float = 850.0
    product_value_per_m3: float = 0.0
    # Where `ignition` comes from a QRA with other holes: their sizes, or their release rates
    qra_hole_mm: tuple[float, float, float, float] | None = None
    qra_release_kg_s: tuple[float, float, float, float] | None = None
    phase: str | None = None
    pressure_mpa: float | None = None  # gauge
    temperature_c: float | None = None

    def __post_init__(self) -> None:
        shares = (*by_hole(self.ignition), *by_hole(self.escalation))
        require(
            len(shares) == 8 and all(0 <= p <= 1 for p in shares),
            "ignition and escalation must be from 0 to 1.",
        )
        for name, outcomes in (("fatalities", self.fatalities), ("cost", self.cost)):
            require(
                outcomes is None or set(outcomes) == set(END_EVENTS),
                f"{name} needs exactly leak, fire and explosion.",
            )
        amounts = [
            *(self.fatalities or {}).values(),
            *(self.cost or {}).values(),
            self.spill_m3 or 0,
            self.product_value_per_m3,
        ]
        require(
            all(v >= 0 for amount in amounts for v in by_hole(amount)),
            "A consequence cannot be negative.",
        )
        require(
            not (self.qra_hole_mm and self.qra_release_kg_s),
            "Give qra_hole_mm or qra_release_kg_s, not both.",
        )
        require(
            min(*(self.qra_hole_mm or self.qra_release_kg_s or (1,)), self.density_kg_m3) > 0,
            "Hole sizes, release rates and density must be above 0.",
        )
        if self.qra_release_kg_s:
            require_among("phase", [self.phase], ("gas", "liquid"))
            choked_from = 0.083 if self.phase == "gas" else 0
            require(
                (self.pressure_mpa or 0) > choked_from,
                f"qra_release_kg_s needs a pressure_mpa above {choked_from}.",
            )
            require(
                self.phase == "liquid"
                or (self.temperature_c is not None and self.temperature_c > -273),
                "A gas release needs temperature_c.",
            )


@dataclass(frozen=True, kw_only=True)
class Dnv:
    co2_model: str = "norsok_m506"
    service_codes: dict[str, str] = field(default_factory=dict)  # to a code or a group of Table A-5
    curves: tuple[Point, ...] = ()
    segments: dict[str, Segment] = field(default_factory=dict)
    risk_limits: dict[str, float] = field(default_factory=dict)  # by risk type, per year
    hole_sizes_mm: tuple[float, float, float] = (5.0, 25.0, 100.0)  # a rupture is full bore
    cleanup_cost_per_tonne: float = 10_000.0
    effectiveness: str = "effective"
    matrix: tuple[tuple[str, ...], ...] | None = None
    # D.4: the longest interval in years, laid out as `matrix` is
    interval_matrix: tuple[tuple[float, ...], ...] | None = None
    susceptibility_interval_matrix: tuple[tuple[float, ...], ...] | None = None
    task_interval_years: float = 5.0  # for the threats that have no PoF model
    other_pof: float = 0.0  # A.3: accidents, gross errors and the unknown, for each component

    def __post_init__(self) -> None:
        require_among("co2_model", [self.co2_model], ("norsok_m506", "de_waard"))
        targets = words_in("dnv/table_a_5", "code") + words_in("dnv/table_a_5", "group")
        require_among("service_codes", self.service_codes.values(), targets)
        require_among("risk_limits", self.risk_limits, RISK_TYPES)
        require(
            all(limit > 0 for limit in self.risk_limits.values()), "A risk limit must be above 0."
        )
        require(
            min(self.hole_sizes_mm) > 0 and self.cleanup_cost_per_tonne >= 0,
            "Hole sizes must be above 0, and a cost not below it.",
        )
        require_among("effectiveness", [self.effectiveness], EFFECTIVENESS)
        if self.matrix is not None:
            require_matrix("matrix", self.matrix, ("low", "medium", "high"))
        for name in ("interval_matrix", "susceptibility_interval_matrix"):
            if (cells := getattr(self, name)) is not None:
                require(
                    [len(row) for row in cells] == [5] * 5, f"{name} must have five rows of five."
                )
                require(
                    all(0 <= years <= 100 for row in cells for years in row),
                    f"{name} takes years, from 0 to 100.",
                )
        require(
            0 < self.task_interval_years <= 100, "task_interval_years must be above 0, up to 100."
        )
        require(0 <= self.other_pof <= 1, "other_pof must be from 0 to 1.")
        places = [(p.figure, p.material, p.water_category, p.x) for p in self.curves]
        twice = next((place for place in places if places.count(place) > 1), None)
        require(twice is None, f"A curve has two points at {twice}. Keep one.")
