"""Everything that an owner may choose. A run records its options beside its results."""

import re
from dataclasses import asdict, dataclass, field

from rbi_calc.inputs import vocabulary as words
from rbi_calc.inputs.specifications import Specification, built_in_specification
from rbi_calc.inputs.tables import FLUID_COLUMNS, PROCESS
from rbi_calc.lookup.tables import table
from rbi_calc.options.checks import require, require_among, require_limits, require_matrix
from rbi_calc.options.consequence import Consequence
from rbi_calc.options.dnv import Dnv
from rbi_calc.options.plan import Costs, Plan

MONITORING_METHODS = tuple(table("part2/table_4_9").columns[1:])


def _limits(column: str) -> tuple[float, ...]:
    return tuple(map(float, table("part1/categories")[column][:4]))


@dataclass(frozen=True, kw_only=True)
class Risk:
    """Inclusive upper limits of the first four categories, and the matrix from POF 5 down to 1."""

    category_basis: str = "pof"
    pof_limits: tuple[float, ...] = _limits("pof_max_per_year")
    df_limits: tuple[float, ...] = _limits("df_total_max")
    area_limits: tuple[float, ...] = _limits("area_max_m2")
    financial_limits: tuple[float, ...] = _limits("financial_max_usd")
    matrix: tuple[tuple[str, ...], ...] = tuple(
        row[1:] for row in table("part1/risk_matrix").rows()
    )

    def __post_init__(self) -> None:
        require_among("category_basis", [self.category_basis], ("pof", "df"))
        for name in ("pof_limits", "df_limits", "area_limits", "financial_limits"):
            require_limits(name, getattr(self, name))
        require_matrix("matrix", self.matrix, words.RISK_LEVELS)


@dataclass(frozen=True, kw_only=True)
class Factors:
    """The owner's replacements for values that API RP 581 only suggests."""

    priors: dict[str, tuple[float, float, float]] = field(default_factory=dict)
    cov_thinning: float = 0.20
    cov_flow_stress: float = 0.20
    cov_pressure: float = 0.05
    monitoring: dict[str, dict[str, float]] = field(default_factory=dict)
    hic_monitoring: dict[str, float] = field(default_factory=dict)
    insulation: dict[str, float] = field(default_factory=dict)
    bundle_uncertainty: dict[str, float] = field(default_factory=dict)
    gff: dict[str, tuple[float, float, float, float]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        require_among("priors", self.priors, words.CONFIDENCES)
        for prior in self.priors.values():
            valid = len(prior) == 3 and min(prior) > 0 and abs(sum(prior) - 1) < 1e-6
            require(valid, "priors must be three positive numbers that add up to 1.")
        for name in ("cov_thinning", "cov_flow_stress", "cov_pressure"):
            require(0.01 <= getattr(self, name) <= 0.5, f"{name} must be from 0.01 to 0.5.")
        require_among("monitoring", self.monitoring, words.words_in("part2/table_4_9", "row"))
        require_among(
            "hic_monitoring", self.hic_monitoring, ("process_variables", "probes", "both")
        )
        for row in self.monitoring.values():
            require_among("monitoring", row, MONITORING_METHODS)
        for row in (*self.monitoring.values(), self.hic_monitoring):
            require(
                all(1 <= f <= 100 for f in row.values()),
                "A monitoring factor must be from 1 to 100.",
            )
        require_among(
            "insulation",
            self.insulation,
            words.words_in("annex_2d/table_2_d_3_3", "insulation_type"),
        )
        require(
            all(0 < f <= 100 for f in self.insulation.values()),
            "An insulation factor must be above 0, up to 100.",
        )
        require_among("bundle_uncertainty", self.bundle_uncertainty, words.GRADES)
        require(
            all(0 <= share < 1 for share in self.bundle_uncertainty.values()),
            "A bundle_uncertainty must be from 0 to under 1.",
        )
        require_among("gff", self.gff, words.COMPONENT_TYPES)
        for holes in self.gff.values():
            valid = len(holes) == 4 and min(holes) >= 0 and 0 < sum(holes) <= 1
            require(valid, "gff takes four frequencies (small, medium, large, rupture), not all 0.")


@dataclass(frozen=True, kw_only=True)
class Statistic:
    """How a process column's samples become one value: latest, max, min, mean or such as p95."""

    statistic: str = "latest"
    window_days: int | None = None

    def __post_init__(self) -> None:
        known = re.fullmatch(r"latest|max|min|mean|p\d{1,2}(\.\d+)?", self.statistic)
        require(known, "statistic must be latest, max, min, mean or a percentile such as p95.")
        require(
            self.window_days is None or 0 < self.window_days < 100_000,
            "window_days must be from 1 to 99999.",
        )


@dataclass(frozen=True, kw_only=True)
class Material:
    """One of the owner's own specifications, with its minimum strengths at room temperature."""

    material: str
    yield_strength_mpa: float
    tensile_strength_mpa: float

    def __post_init__(self) -> None:
        require_among("material", [self.material], words.MATERIALS)
        require(
            20 <= self.yield_strength_mpa <= self.tensile_strength_mpa <= 3000,
            "The strengths must be in MPa, from 20 to 3000, with yield not above tensile.",
        )


@dataclass(frozen=True, kw_only=True)
class Method:
    """The choices under `[study]`."""

    methods: tuple[str, ...] = ("api581",)
    management_score: float | None = None
    management_scores: dict[str, float] | None = None
    driver: str | None = None
    credit_inspections: str = "since_thickness"
    repeated_inspections: str = "count"
    liner_method: str = "remaining_life"
    cui_model: str = "api581"
    weight_external_by_time: bool = False
    external_start: str = "furnished"
    rate_estimator: str = "code"

    def __post_init__(self) -> None:
        require(self.methods, "methods must name at least one method.")
        require_among("methods", self.methods, ("api581", "dnv_g101"))
        require_among("driver", [self.driver] if self.driver is not None else [], words.DRIVERS)
        require_among(
            "credit_inspections", [self.credit_inspections], ("since_thickness", "in_service")
        )
        require_among("repeated_inspections", [self.repeated_inspections], ("count", "once"))
        require_among("liner_method", [self.liner_method], ("remaining_life", "lining_df"))
        require_among("external_start", [self.external_start], ("furnished", "readings"))
        require_among("rate_estimator", [self.rate_estimator], ("code", "statistical"))
        require_among("cui_model", [self.cui_model], ("api581", "api581_2000"))
        scores = [] if self.management_score is None else [self.management_score]
        if self.management_scores is not None:
            require(not scores, "Give management_score or management_scores, not both.")
            sections = words.words_in("part2/table_3_3", "section")
            require_among("management_scores", self.management_scores, sections)
            require(
                len(self.management_scores) == len(sections),
                f"management_scores needs all of {', '.join(sections)}.",
            )
            scores = list(self.management_scores.values())
        require(
            all(0 <= score <= 100 for score in scores), "A management score must be from 0 to 100."
        )


@dataclass(frozen=True, kw_only=True)
class Options(Method):
    plan: Plan = field(default_factory=Plan)
    costs: Costs = field(default_factory=Costs)
    risk: Risk = field(default_factory=Risk)
    factors: Factors = field(default_factory=Factors)
    consequence: Consequence = field(default_factory=Consequence)
    dnv: Dnv = field(default_factory=Dnv)
    statistics: dict[str, Statistic] = field(default_factory=dict)
    materials: dict[str, Material | str] = field(default_factory=dict)  # or a built-in one's name

    def __post_init__(self) -> None:
        super().__post_init__()
        numeric = tuple(name for name in FLUID_COLUMNS if PROCESS.columns[name].kind == "number")
        require_among("statistics", self.statistics, numeric)
        self.specifications()

    def specifications(self) -> dict[str, Specification]:
        """The owner's, by the name that the register uses."""
        owners = {}
        for name, own in self.materials.items():
            found = (
                built_in_specification(own)
                if isinstance(own, str)
                else Specification(name, "", **asdict(own))
            )
            if found is None:
                raise ValueError(
                    f'materials: "{own}" is not a built-in specification. Give a table of '
                    "material, yield_strength_mpa and tensile_strength_mpa."
                )
            owners[name] = found
        return owners
