"""The policies that are tried."""

from dataclasses import dataclass, field

from benchmarks.lifetime.by_rbi import ByRbi
from benchmarks.lifetime.rival import Rival
from benchmarks.lifetime.trial import Policy
from rbi_calc import Options, Plan


@dataclass(frozen=True)
class Entry:
    """A policy in the trial: its family, and the setting that tells it from the rest of those."""

    family: str
    setting: float
    policy: Policy = field(compare=False)

    @property
    def name(self) -> str:
        """Its label in the tables."""
        return f"{self.family}: {self.setting:,g}"


def _by_df(target: float) -> Entry:
    return Entry("DF target", target, ByRbi(Options(plan=Plan(df_target=target))))


def _by_risk(target: float) -> Entry:
    plan = Plan(financial_risk_target=target)
    return Entry("Financial risk target", target, ByRbi(Options(plan=plan)))


def _by_statistics(target: float) -> Entry:
    options = Options(rate_estimator="statistical", plan=Plan(df_target=target))
    return Entry("DF target, statistical rates", target, ByRbi(options))


def _without_unseen_damage(target: float) -> Entry:
    plan = Plan(df_target=target, unseen_damage=False)
    return Entry("DF target, unseen_damage off", target, ByRbi(Options(plan=plan)))


def _rival(stretch: float) -> Entry:
    return Entry("Half-life practice", stretch, Rival(stretch))


DEFAULT = Entry("DF target", 100, ByRbi())
OWN_INTERVALS = _rival(1)
RIVALS = [_rival(stretch) for stretch in (0.25, 0.33, 0.4, 0.5, 0.65, 0.8, 1, 1.3, 1.7, 2.5, 4)]
ALTERNATIVES = [
    _by_df(10),
    DEFAULT,
    _by_df(1000),
    *map(_by_risk, (100, 1000, 10_000)),
    *map(_by_statistics, (10, 100, 1000)),
    *map(_without_unseen_damage, (10, 100)),
]
