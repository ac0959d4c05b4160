"""`Options`, and the sections that have no module of their own. Each run records its options."""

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
_SUM_TOLERANCE = 1e-6


def _limits(column: str) -> tuple[float, ...]:
    """Return the standard's upper limits of the first four categories. The fifth has none."""
    return tuple(map(float, table("part1/categories")[column][:-1]))


@dataclass(frozen=True, kw_only=True)
class Risk:
    """The categories and the risk matrix: `[risk]` in `rbi.toml`.

    Each tuple of limits has the upper limits of the first four categories, in rising order. A
    value that equals a limit is in the lower category. The defaults follow API RP 581 Part 1.

    Attributes:
        category_basis: What sets the probability category: "pof" or "df".
        pof_limits: Limits of probability categories 1 to 4, in failures per year.
        df_limits: Limits of probability categories 1 to 4, as a total damage factor.
        area_limits: Limits of consequence categories A to D, in m².
        financial_limits: Limits of consequence categories A to D, in the study's currency. The
            defaults are in US dollars, and `Consequence.currency_per_usd` does not convert them.
        matrix: The risk level of each cell: "low", "medium", "medium_high" or "high". The rows
            run from probability category 5 down to 1, and the columns from consequence A to E.

    Raises:
        ValueError: If the limits do not rise, the matrix is not 5 by 5, or a word is not known.
    """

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
    """The owner's replacements for values that API RP 581 only suggests: `[factors]` in `rbi.toml`.

    A key that is left out keeps the standard's value. The tables are in Part 2, unless stated.

    Attributes:
        priors: Prior probabilities of the three damage states, which add up to 1, for "low",
            "medium" or "high" confidence in the corrosion rate (Table 4.5).
        cov_thinning: Coefficient of variation of the wall loss, from 0.01 to 0.5.
        cov_flow_stress: Coefficient of variation of the flow stress, from 0.01 to 0.5.
        cov_pressure: Coefficient of variation of the pressure, from 0.01 to 0.5.
        monitoring: Divisors of the thinning DF for on-line monitoring, from 1 to 100, by the row
            of Table 4.9 and then by method: `{"hcl": {"probes": 5}}`.
        hic_monitoring: Divisors of the HIC/SOHIC DF, from 1 to 100, for monitoring by
            "process_variables", "probes" or "both".
        insulation: Multipliers of the CUI rate, by `insulation_type` (Table 2.D.3.3).
        bundle_uncertainty: Uncertainty that an inspection of a bundle leaves, as a fraction under
            1, by grade (Part 5, Table 5.5).
        gff: Generic failure frequencies per year, by `component_type`, for the small, medium and
            large holes and a rupture (Table 3.1).

    Raises:
        ValueError: If a key is not known, or a number is out of its range.
    """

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
            valid = len(prior) == 3 and min(prior) > 0 and abs(sum(prior) - 1) < _SUM_TOLERANCE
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
    """How the samples of one `process` column become one value: an entry of `[statistics]`.

    It replaces the default, in which each mechanism takes what it needs from the whole record.

    Attributes:
        statistic: "latest", "max", "min", "mean", or a percentile such as "p95".
        window_days: Only the samples of this many days, up to the assessment date, count. With
            no sample in the window, the latest before it is used, as an assumption. None counts
            all samples.

    Raises:
        ValueError: If the statistic is not known, or the window is not from 1 to 99,999 days.
    """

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
    """One of the owner's own material specifications: an entry of `[materials]`.

    Attributes:
        material: The base metal, as in the `material` column, such as "carbon_steel".
        yield_strength_mpa: Minimum yield strength at room temperature, in MPa.
        tensile_strength_mpa: Minimum tensile strength at room temperature, in MPa.

    Raises:
        ValueError: If the metal is not known, a strength is not from 20 to 3000 MPa, or the yield
            strength is above the tensile strength.
    """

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
    """The choices of method under `[study]`. `Options` inherits them, and describes each."""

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
        if self.driver is not None:
            require_among("driver", [self.driver], words.DRIVERS)
        require_among(
            "credit_inspections", [self.credit_inspections], ("since_thickness", "in_service")
        )
        require_among("repeated_inspections", [self.repeated_inspections], ("count", "once"))
        require_among("liner_method", [self.liner_method], ("remaining_life", "lining_df"))
        require_among("external_start", [self.external_start], ("furnished", "readings"))
        require_among("rate_estimator", [self.rate_estimator], ("code", "statistical"))
        require_among("cui_model", [self.cui_model], ("api581", "api581_2000"))
        self._check_management_scores()

    def _check_management_scores(self) -> None:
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
    """Every choice that can change a result. `Options()` has all the defaults.

    The attributes up to `rate_estimator` are those of `[study]` in `rbi.toml`. Each of the others
    is the section of the same name. Tables and equations are those of API RP 581 Part 2.

    Attributes:
        methods: The methods to apply: "api581", "dnv_g101" or both.
        management_score: Score of the management systems, from 0 to 100. With no score, the
            management systems factor F_MS is 1.
        management_scores: In place of one score, a score from 0 to 100 for each section of
            Table 3.3: "site_management", "process_safety_information", "management_of_change",
            "operating_procedures", "mechanical_procedures" and "equipment_failure_investigation".
        driver: The atmosphere of the components that give none: "severe", "moderate", "mild",
            "dry" or "none". With None it is severe, with a finding.
        credit_inspections: Which wall-loss inspections count. "since_thickness" counts those
            since the starting thickness. "in_service" counts the earlier ones too.
        repeated_inspections: With "count", identical rows in one file each count, with a finding.
            With "once", they count as one.
        liner_method: "remaining_life" credits a liner by Eq. 2.12, and "lining_df" by Eq. 2.4.
        cui_model: "api581", or "api581_2000" for the CUI tables of the 2000 edition.
        weight_external_by_time: Whether to weight external and CUI rates by the time at each
            sampled temperature.
        external_start: "furnished" starts external loss from the furnished wall. "readings"
            starts bare parts with general loss from their thickness readings.
        rate_estimator: "code" takes measured rates from each CML's own readings. "statistical"
            takes them from all the readings of a loop.
        plan: The plan period, the targets and the rules for the schedule.
        costs: The prices of inspections and other work.
        risk: The limits of the categories, and the risk matrix.
        factors: Replacements for values that API RP 581 only suggests.
        consequence: Values for the consequence of every component that gives none of its own.
        dnv: The choices for DNV-RP-G101.
        statistics: How the samples become one value, by the name of a number column of `process`.
        materials: The owner's own specifications, by their name in `material_spec`. Each is a
            `Material`, or the name of a built-in specification.

    Raises:
        ValueError: If a word is not known, a score is out of its range, or both kinds of
            management score are given.

    Examples:
        >>> Options(driver="mild", plan=Plan(years=15, df_target=200)).plan.years
        15
    """

    plan: Plan = field(default_factory=Plan)
    costs: Costs = field(default_factory=Costs)
    risk: Risk = field(default_factory=Risk)
    factors: Factors = field(default_factory=Factors)
    consequence: Consequence = field(default_factory=Consequence)
    dnv: Dnv = field(default_factory=Dnv)
    statistics: dict[str, Statistic] = field(default_factory=dict)
    materials: dict[str, Material | str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        super().__post_init__()
        numeric = tuple(name for name in FLUID_COLUMNS if PROCESS.columns[name].kind == "number")
        require_among("statistics", self.statistics, numeric)
        self.specifications()  # raises for a name that is not built in

    def specifications(self) -> dict[str, Specification]:
        """Return the owner's own specifications, by the name that the register uses.

        Raises:
            ValueError: If an entry of `materials` names no built-in specification.
        """
        owners = {}
        for name, entry in self.materials.items():
            if not isinstance(entry, str):
                owners[name] = Specification(name, "", **asdict(entry))
                continue
            built_in = built_in_specification(entry)
            if built_in is None:
                raise ValueError(
                    f'materials: "{entry}" is not a built-in specification. Give a table of '
                    "material, yield_strength_mpa and tensile_strength_mpa."
                )
            owners[name] = built_in
        return owners
