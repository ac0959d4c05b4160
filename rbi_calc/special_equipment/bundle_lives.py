"""A bundle's Weibull curve, from its data sheet and earlier lives (Part 5, 5.5 and Annex 5.A)."""

import math
import statistics
from dataclasses import dataclass
from typing import NamedTuple

from rbi_calc.findings import Record
from rbi_calc.findings.catalogue.general import BLANK
from rbi_calc.ranks import Rank
from rbi_calc.special_equipment.ageing import years
from rbi_calc.special_equipment.inputs import BundleInspectionRow, BundleLifeRow, BundleRow

SHORTEST_LIFE_YEARS = 1e-3  # stands in for a life of zero, which no curve can take
WEAR_OUT_BETA = 6  # the steepest shape that a fit may have
_USUAL_BETA = 3.0  # 5.5
_DEGRADED_LIFE_FACTOR = 1.25  # for a bundle that was taken out shortly before it would fail
# Benard's median rank of failure k among N lives is (k - 0.3) / (N + 0.4).
_RANK_OFFSET = 0.3
_COUNT_OFFSET = 0.4
# rbi's own
_FAILURES_FOR_A_FIT = 5
_SAME_LIFE_YEARS = 0.5  # two records of a life that differ by no more are of the same bundle
_LONGEST_PREDICTION_IN_ETAS = 2


class Life(NamedTuple):
    """How long an earlier bundle served, and whether that ended in a failure."""

    years: float
    failed: bool


@dataclass(frozen=True)
class Prior:
    """A bundle's curve before its inspections, as the sums to which one more life can be added."""

    beta: float
    total: float  # the sum of life^beta
    failures: int
    source: str | None  # `life_source`; None if nothing gives a curve
    rank: Rank | None = None

    @property
    def eta(self) -> float | None:
        """The characteristic life in years: (total / failures)^(1 / beta)."""
        if self.source is None:
            return None
        return float((self.total / max(self.failures, 1)) ** (1 / self.beta))

    def modified_eta(self, life_years: float | None) -> float | None:
        """Return eta in years, with a predicted life counted as one more failure (Eq. 5.63).

        eta = ((total + life^beta) / (failures + 1))^(1 / beta)
        """
        if life_years is None:
            return self.eta
        if self.eta:
            life_years = min(life_years, _LONGEST_PREDICTION_IN_ETAS * self.eta)
        mean_power = (self.total + life_years**self.beta) / (self.failures + 1)
        return float(mean_power ** (1 / self.beta))


def life_of(row: BundleLifeRow) -> Life:
    """Return a listed life. A degraded one is lengthened, and counts as a failure."""
    if row.degraded and not row.failed:
        return Life(row.life_years * _DEGRADED_LIFE_FACTOR, failed=True)
    return Life(row.life_years, row.failed)


def lives_between_replacements(
    bundle: BundleRow, records: list[BundleInspectionRow], listed: list[Life]
) -> list[Life]:
    """Return the lives that ended in a leak by the `repairs` table, unless they are `listed`."""
    lives_years = []
    began = bundle.service_start_date
    first_leak = None
    for row in records:
        if row.is_leak and first_leak is None:
            first_leak = row.date
        if row.is_new_bundle:
            if first_leak:
                lives_years.append(max(years(began, first_leak), SHORTEST_LIFE_YEARS))
            began = row.date
            first_leak = None
    listed_years = [life.years for life in listed if life.failed]
    return [
        Life(life_years, failed=True)
        for life_years in lives_years
        if all(abs(life_years - other) > _SAME_LIFE_YEARS for other in listed_years)
    ]


def _failures(lives: list[Life]) -> int:
    return sum(life.failed for life in lives)


def median_rank_fit(lives: list[Life]) -> tuple[float, float]:
    """Return beta, and eta in years, by median rank regression (Annex 5.A).

    ln(life) = ln(eta) + ln(-ln(1 - median rank)) / beta. rbi holds beta within 1 to 6.
    """
    count = len(lives)
    failures_first_in_a_tie = sorted(lives, key=lambda life: (life.years, not life.failed))
    rank = 0.0  # adjusted for the lives that did not end in a failure
    x = []
    y = []
    for place, life in enumerate(failures_first_in_a_tie, start=1):
        if life.failed:
            rank += (count + 1 - rank) / (count + 2 - place)
            median_rank = (rank - _RANK_OFFSET) / (count + _COUNT_OFFSET)
            x.append(math.log(-math.log1p(-median_rank)))
            y.append(math.log(life.years))
    slope = statistics.linear_regression(x, y).slope
    beta = 1 / min(max(slope, 1 / WEAR_OUT_BETA), 1)
    eta = math.exp(statistics.fmean(y) - statistics.fmean(x) / beta)
    return beta, eta


def _prior_of_lives(lives: list[Life], beta: float, source: str, rank: Rank) -> Prior:
    total = math.fsum(life.years**beta for life in lives)
    return Prior(beta, total, _failures(lives), source, rank)


def _fitted_prior(lives: list[Life], rank: Rank) -> Prior:
    beta, eta = median_rank_fit(lives)
    failures = _failures(lives)
    return Prior(beta, failures * eta**beta, failures, "fit", rank)


def _stated_eta(bundle: BundleRow, beta: float) -> float | None:
    """Return eta in years by the data sheet: as given, or MTTF / Gamma(1 + 1 / beta)."""
    if bundle.weibull_eta_years:
        return bundle.weibull_eta_years
    if bundle.mttf_years:
        return bundle.mttf_years / math.gamma(1 + 1 / beta)
    return None


def priors_of(
    bundle: BundleRow, own: list[Life], group: list[Life], found: list[Record]
) -> list[Prior]:
    """Return the curves that its data sheet and earlier lives give. The shortest governs.

    There are two where a life is given and earlier bundles have failed in its place. `group`
    includes the bundle's own lives. The order of the sources is rbi's own.
    """
    beta = bundle.weibull_beta or _USUAL_BETA
    stated_eta = _stated_eta(bundle, beta)
    if stated_eta:
        priors = [Prior(beta, stated_eta**beta, 1, "given", Rank.GIVEN)]
        if _failures(own):
            priors.append(_prior_of_lives(own, beta, "own_lives", Rank.MEASURED))
        return priors

    may_fit = not bundle.weibull_beta
    if may_fit and _failures(own) >= _FAILURES_FOR_A_FIT:
        return [_fitted_prior(own, Rank.MEASURED)]
    group_fit = None
    if may_fit and _failures(group) >= _FAILURES_FOR_A_FIT:
        group_fit = _fitted_prior(group, Rank.MODELLED)
        beta = group_fit.beta

    if _is_enough(own):
        return [_prior_of_lives(own, beta, "own_lives", Rank.MEASURED)]
    if group_fit:
        return [group_fit]
    if _is_enough(group):
        return [_prior_of_lives(group, beta, "group_lives", Rank.MODELLED)]
    if group:
        taken = "a life from only one earlier bundle, or from none that failed"
        found.append(BLANK.record(**bundle.cell("mttf_years"), taken=taken))
        return [_prior_of_lives(group, beta, "group_lives", Rank.ASSUMED)]
    return [Prior(beta, total=0, failures=0, source=None)]


def _is_enough(lives: list[Life]) -> bool:
    """Return whether the lives give a curve without a guess: two or more, with a failure."""
    return len(lives) >= 2 and _failures(lives) > 0
