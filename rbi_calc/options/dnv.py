"""What the owner supplies to DNV-RP-G101: site codes, curves, segments and limits."""

from dataclasses import dataclass, field

from rbi_calc.inputs.offshore_columns import WATER_CATEGORIES
from rbi_calc.inputs.vocabulary import MATERIALS, words_in
from rbi_calc.options.checks import require, require_among, require_five_by_five, require_matrix

RISK_TYPES = ("safety", "economic", "environmental")
END_EVENTS = ("leak", "fire", "explosion")
EFFECTIVENESS = ("highly_effective", "effective", "fairly_effective")
# The figures whose curves the owner supplies: the columns that pick a curve, and its two axes
FIGURES = {
    "A-3": ((), "velocity_m_s", "rate_mm_y"),
    "A-4": ((), "temperature_c", "pof_at_1_mm"),
    "A-5": (("material",), "temperature_c", "pof_at_1_mm"),
    "A-6": (("material",), "temperature_c", "pof"),
    "A-7": (("material", "water_category"), "temperature_c", "pof_at_1_mm"),
}
ByHole = float | tuple[float, float, float, float]  # one for all, or small to rupture
_HOLES = 4  # small, medium, large and rupture
_MAX_COORDINATE = 1000  # beyond the axes of every figure
_MAX_INTERVAL_YEARS = 100
_ABSOLUTE_ZERO_C = -273
_CHOKED_GAS_FLOW_FROM_MPA = 0.083  # gauge. The equation for a gas holds only for choked flow.


def by_hole(value: ByHole) -> tuple[float, ...]:
    """Return a number for each hole size, from the small hole to a rupture."""
    return tuple(value) if isinstance(value, tuple | list) else (value,) * _HOLES


@dataclass(frozen=True, kw_only=True)
class Point:
    """A point that the owner has read off one of Figures A-3 to A-7 of DNV-RP-G101.

    rbi does not hold these curves. It interpolates linearly between the points in `Dnv.curves`.

    Attributes:
        figure: "A-3", "A-4", "A-5", "A-6" or "A-7".
        x: The velocity in m/s for Figure A-3. For the others, the temperature in °C.
        y: The corrosion rate in mm/y for Figure A-3, and the PoF for Figure A-6. For the others,
            the PoF as the figure plots it, which rbi divides by the wall in mm.
        material: The curve's material, exactly as in `components`. Figures A-5 to A-7 need it.
        water_category: The curve's water, as in `components`. Figure A-7 needs it.

    Raises:
        ValueError: If a word is missing or not known, or a number is out of its range.
    """

    figure: str
    x: float
    y: float
    material: str | None = None
    water_category: str | None = None

    def __post_init__(self) -> None:
        require_among("figure", [self.figure], tuple(FIGURES))
        keys, x_name, y_name = FIGURES[self.figure]
        if "material" in keys:
            require_among("material", [self.material], MATERIALS)
        if "water_category" in keys:
            require_among("water_category", [self.water_category], WATER_CATEGORIES)
        require(
            abs(self.x) < _MAX_COORDINATE, f"{x_name} must be a number under {_MAX_COORDINATE}."
        )
        require(
            0 <= self.y < _MAX_COORDINATE, f"{y_name} must be a number from 0 to {_MAX_COORDINATE}."
        )


@dataclass(frozen=True, kw_only=True)
class Segment:
    """The event tree of an isolatable segment, given that it leaks (DNV-RP-G101, Figure C-4).

    A value "by hole" is one number for all hole sizes, or four: small, medium, large and rupture.
    The end events are "leak", "fire" and "explosion". Money is in the study's currency.

    Attributes:
        ignition: Probability that a leak ignites, by hole.
        escalation: Probability that an ignited leak becomes an explosion, by hole.
        fatalities: Lives lost in each end event, by hole. None gives no safety risk.
        cost: Cost of each end event in money, by hole. None gives no economic risk.
        spill_m3: Volume that reaches the sea from a leak that does not ignite, in m³, by hole.
            None gives no environmental risk.
        density_kg_m3: Density of the liquid, in kg/m³.
        product_value_per_m3: Value of the spilt liquid, in money per m³.
        qra_hole_mm: Diameters of the four holes, in mm, if `ignition` comes from a quantitative
            risk analysis (QRA) with other hole sizes. rbi scales the ignition to its own holes.
        qra_release_kg_s: In place of `qra_hole_mm`, the QRA's four release rates, in kg/s.
        phase: "gas" or "liquid". `qra_release_kg_s` needs it.
        pressure_mpa: Gauge pressure of the release, in MPa. `qra_release_kg_s` needs it.
        temperature_c: Temperature of the release, in °C. `qra_release_kg_s` needs it for a gas.

    Raises:
        ValueError: If a number is out of its range, or an end event or a needed value is missing.
    """

    ignition: ByHole
    escalation: ByHole
    fatalities: dict[str, ByHole] | None = None
    cost: dict[str, ByHole] | None = None
    spill_m3: ByHole | None = None
    density_kg_m3: float = 850.0
    product_value_per_m3: float = 0.0
    qra_hole_mm: tuple[float, float, float, float] | None = None
    qra_release_kg_s: tuple[float, float, float, float] | None = None
    phase: str | None = None
    pressure_mpa: float | None = None
    temperature_c: float | None = None

    def __post_init__(self) -> None:
        self._check_event_tree()
        self._check_qra()

    def _check_event_tree(self) -> None:
        probabilities = by_hole(self.ignition) + by_hole(self.escalation)
        require(
            len(probabilities) == 2 * _HOLES and all(0 <= p <= 1 for p in probabilities),
            "ignition and escalation must be from 0 to 1.",
        )
        amounts = [self.spill_m3 or 0, self.product_value_per_m3]
        for name, outcomes in (("fatalities", self.fatalities), ("cost", self.cost)):
            if outcomes is not None:
                require(
                    set(outcomes) == set(END_EVENTS),
                    f"{name} needs exactly leak, fire and explosion.",
                )
                amounts += outcomes.values()
        require(
            all(value >= 0 for amount in amounts for value in by_hole(amount)),
            "A consequence cannot be negative.",
        )

    def _check_qra(self) -> None:
        require(
            not (self.qra_hole_mm and self.qra_release_kg_s),
            "Give qra_hole_mm or qra_release_kg_s, not both.",
        )
        sizes = self.qra_hole_mm or self.qra_release_kg_s or ()
        require(
            all(size > 0 for size in sizes) and self.density_kg_m3 > 0,
            "Hole sizes, release rates and density must be above 0.",
        )
        if not self.qra_release_kg_s:
            return
        require_among("phase", [self.phase], ("gas", "liquid"))
        least_mpa = _CHOKED_GAS_FLOW_FROM_MPA if self.phase == "gas" else 0
        require(
            (self.pressure_mpa or 0) > least_mpa,
            f"qra_release_kg_s needs a pressure_mpa above {least_mpa}.",
        )
        if self.phase == "gas":
            require(
                self.temperature_c is not None and self.temperature_c > _ABSOLUTE_ZERO_C,
                "A gas release needs temperature_c.",
            )


@dataclass(frozen=True, kw_only=True)
class Dnv:
    """The choices for DNV-RP-G101: `[dnv]` in `rbi.toml`.

    They are used if `Options.methods` has "dnv_g101". Each matrix has five rows, from PoF category
    5 down to 1, and five columns, from consequence A to E.

    Attributes:
        co2_model: The model of CO2 corrosion: "norsok_m506" or "de_waard".
        service_codes: For each of the site's own service codes, a code or a group of Table A-5.
        curves: The points of Figures A-3 to A-7, which rbi does not hold.
        segments: The event tree of each isolatable segment, by its `segment_id` in `components`.
        risk_limits: The highest acceptable risk per year: "safety" in lives, and "economic" and
            "environmental" in the study's currency.
        hole_sizes_mm: Diameters of the small, medium and large holes, in mm. A rupture has the
            full bore. The defaults are rbi's own.
        cleanup_cost_per_tonne: Cost of cleaning up a spill, in the study's currency per tonne.
        effectiveness: The column of Table F-1 that the plan takes: "highly_effective",
            "effective" or "fairly_effective".
        matrix: The risk level of each cell: "low", "medium" or "high". With None, `risk_level`
            is null.
        interval_matrix: For rate models, the longest interval between inspections in each cell,
            in years (D.4). It can only bring a due date forward.
        susceptibility_interval_matrix: The longest intervals for the other models, in years.
        task_interval_years: Years between inspections for a threat that has no PoF model. The
            default is rbi's own.
        other_pof: PoF for accidents, gross errors and unknown causes, which is added to each
            component's `pof_total` (A.3).

    Raises:
        ValueError: If a word is not known, a number is out of its range, a matrix has another
            shape, or a curve has two points at one `x`.
    """

    co2_model: str = "norsok_m506"
    service_codes: dict[str, str] = field(default_factory=dict)
    curves: tuple[Point, ...] = ()
    segments: dict[str, Segment] = field(default_factory=dict)
    risk_limits: dict[str, float] = field(default_factory=dict)
    hole_sizes_mm: tuple[float, float, float] = (5.0, 25.0, 100.0)
    cleanup_cost_per_tonne: float = 10_000.0
    effectiveness: str = "effective"
    matrix: tuple[tuple[str, ...], ...] | None = None
    interval_matrix: tuple[tuple[float, ...], ...] | None = None
    susceptibility_interval_matrix: tuple[tuple[float, ...], ...] | None = None
    task_interval_years: float = 5.0
    other_pof: float = 0.0

    def __post_init__(self) -> None:
        require_among("co2_model", [self.co2_model], ("norsok_m506", "de_waard"))
        codes_and_groups = words_in("dnv/table_a_5", "code") + words_in("dnv/table_a_5", "group")
        require_among("service_codes", self.service_codes.values(), codes_and_groups)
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
        self._check_intervals()
        require(0 <= self.other_pof <= 1, "other_pof must be from 0 to 1.")
        places = [(p.figure, p.material, p.water_category, p.x) for p in self.curves]
        for place in places:
            require(places.count(place) == 1, f"A curve has two points at {place}. Keep one.")

    def _check_intervals(self) -> None:
        for name in ("interval_matrix", "susceptibility_interval_matrix"):
            cells = getattr(self, name)
            if cells is None:
                continue
            require_five_by_five(name, cells)
            require(
                all(0 <= years <= _MAX_INTERVAL_YEARS for row in cells for years in row),
                f"{name} takes years, from 0 to {_MAX_INTERVAL_YEARS}.",
            )
        require(
            0 < self.task_interval_years <= _MAX_INTERVAL_YEARS,
            f"task_interval_years must be above 0, up to {_MAX_INTERVAL_YEARS}.",
        )
