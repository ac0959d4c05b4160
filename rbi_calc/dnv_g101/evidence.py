"""What was found or assigned outranks the model (D.6.2.1 step 3, F.10)."""

from dataclasses import dataclass

import polars as pl

from rbi_calc.dnv_g101.model import Degradation
from rbi_calc.dnv_g101.water import STAINLESS_IN_WATER
from rbi_calc.expressions import KEY, blank, factor, given, positive, surely, yes
from rbi_calc.findings import assumed, rests_on_a_guess
from rbi_calc.findings.catalogue import dnv_g101 as catalogue
from rbi_calc.inputs.tables import COMPONENTS
from rbi_calc.inputs.vocabulary import INTERNAL_CRACKING
from rbi_calc.plant.external_losses import faster_than_expected
from rbi_calc.plant.inspections import last_date
from rbi_calc.plant.repairs.history import OUTSIDE
from rbi_calc.plant.state import Plant
from rbi_calc.plant.walls import is_only_just_through
from rbi_calc.ranks import Rank, modelled_unless
from rbi_calc.wall.tolerances import hidden_rate

# The mechanism of DNV-RP-G101 under which an inspection's cracks count
CRACKS_UNDER = dict.fromkeys((*INTERNAL_CRACKING, "htha"), "cracking") | {
    "ssc": "h2s_cracking",
    "hic_h2s": "h2s_cracking",
    "external_clscc": "escc",
    "cui_clscc": "escc",
    "fatigue": "fatigue",
}
LOSES_INSIDE = ("water", "co2_local", "co2_uniform", "internal", "erosion")
_COV_BY_CONFIDENCE = {"high": 0.33, "medium": 1.0, "low": 2.0}  # Table D-2
# rbi's own
_UNKNOWN_COV = 0.5
_SIGNIFICANT_SHARE_OF_WALL = 0.125
_MEAN = pl.col("mean_rate_mm_y")
_SD = pl.col("sd_rate_mm_y")
_MODEL = pl.col("model")
_HAS_MODELLED_RATE = (_MODEL == "rate") & blank("referral") & ~pl.col("is_insignificant")
_MODELLED_MEAN = pl.when(_HAS_MODELLED_RATE).then(_MEAN)
SEEN = "seen_{}"  # by mechanism: the model's mean rate in the service that the readings have seen
MEASURED_RATE = pl.max_horizontal("measured_rate_mm_y", "lifetime_rate_mm_y")
_IS_THROUGH_CLADDING = pl.col("wall_mm") <= pl.col("thickness_mm") - pl.col("cladding_thickness_mm")
# One reading is no trend, and the cladding's says nothing of the metal behind it.
_IS_TRENDED = (
    yes("trend_valid")
    & given("measured_rate_mm_y")
    & ~(surely(_IS_THROUGH_CLADDING) & is_only_just_through())
)


def crack_history(plant: Plant) -> pl.DataFrame:
    """Return `KEY` and `open_<mechanism>`: true for open cracks, and false for repaired ones."""
    found = pl.col("cracks") != "none"
    rows = plant.inspections.filter(
        pl.col(KEY).is_in(plant.inspections.filter(found)[KEY].implode())
    )
    is_open = last_date(pl.col("leaves_cracks")) >= last_date(~pl.col("leaves_cracks"))
    states = (
        rows.group_by(KEY, "mechanism")
        .agg(found=found.any(), is_open=is_open.fill_null(pl.col("leaves_cracks").any()))
        .filter("found")
        .with_columns(
            under=pl.col("mechanism").replace_strict(
                CRACKS_UNDER,
                default=pl.when("is_open").then(pl.lit("cracking")),
                return_dtype=pl.String,
            )
        )
    )
    return states.group_by(KEY).agg(
        pl.when(under=name).then("is_open").max().alias(f"open_{name}")
        for name in dict.fromkeys(CRACKS_UNDER.values())
    )


def is_forced(degradation: Degradation) -> pl.Expr:
    """Return where cracks on record, or a specialist's PoF, bring a mechanism in unscreened."""
    name = degradation.mechanism
    has_pof = given(f"dnv_{name}_pof")
    return has_pof | given(f"open_{name}") if name in CRACKS_UNDER.values() else has_pof


def _within_the_wall(rows: pl.DataFrame, mechanism: str) -> pl.DataFrame:
    """Lower a model's rate, and its spread alike, to the highest that the readings allow.

    Where the service has worsened since them, the limit grows as the model's rate has.
    """
    seen = pl.coalesce(SEEN.format(mechanism), _MEAN)
    is_bare = ~positive("cladding_thickness_mm") & blank("liner_type")
    share = pl.when(is_bare & (seen > 0)).then(
        pl.col("wall_limit_mm_y") / pl.min_horizontal(seen, _MEAN)
    )
    is_limited = surely(share < 1) & surely(_MODEL == "rate") & blank("referral")
    is_limited &= ~pl.col("is_insignificant")
    return rows.with_columns(
        catalogue.WALL_LIMITS_RATE.where(
            is_limited & ~_IS_TRENDED, "trend_valid", quote="wall_limit_mm_y"
        ),
        *(pl.when(is_limited).then(value * share).otherwise(value) for value in (_MEAN, _SD)),
    )


@dataclass(frozen=True)
class _KnownRates:
    """The rates in mm/y that may take the place of a model's mean."""

    assigned: pl.Expr
    measured: pl.Expr
    measured_stands: pl.Expr
    is_trended: pl.Expr  # the owner vouches for the trend of the readings
    flags: list[pl.Expr]


def _known_outside() -> _KnownRates:
    """Return the rates for a loss from the outside. The measured one stands if it is highest."""
    assigned = pl.col("external_rate_mm_y")
    measured = pl.col("loss_rate_mm_y")
    expected = pl.max_horizontal(_MODELLED_MEAN, assigned)
    measured_stands = surely(measured > expected.fill_null(0))
    # A loss alone does not close a referral.
    measured_stands &= blank("referral") | assigned.is_not_null()
    # Nor may a small rate replace the higher PoF of pitting.
    is_susceptible = surely(_MODEL == "susceptibility")
    is_deep = pl.col("external_loss_mm") > _SIGNIFICANT_SHARE_OF_WALL * pl.col("thickness_mm")
    return _KnownRates(
        assigned=pl.when(~is_susceptible | given("referral")).then(assigned),
        measured=measured,
        measured_stands=measured_stands & (~is_susceptible | is_deep),
        is_trended=pl.lit(False),
        flags=[faster_than_expected(expected)],
    )


def _known_inside(mechanism: str) -> _KnownRates:
    """Return the rates for a loss from the inside.

    The measured one stands if it is a valid trend, or if the model expects no loss.
    """
    assigned = pl.col("corrosion_rate_mm_y")
    if mechanism == "erosion":
        assigned = pl.when(surely(pl.col("thinning_mechanism") == "erosion")).then(assigned)
    expected = pl.max_horizontal(_MODELLED_MEAN, assigned)
    # A short trend does not disprove a rate that its gauge error can hide.
    hidden = hidden_rate(pl.col("trend_span_years"))
    still_possible = pl.when(_IS_TRENDED & hidden.is_not_null()).then(
        expected.clip(upper_bound=hidden)
    )
    measured = pl.max_horizontal(MEASURED_RATE, still_possible)
    expects_no_loss = pl.col("is_insignificant") & blank("referral")
    measured_stands = _IS_TRENDED | surely(expects_no_loss & (measured > assigned.fill_null(0)))
    usual_confidence = str(COMPONENTS.columns["rate_confidence"].default)
    flags = [
        assumed("rate_confidence", usual_confidence, _IS_TRENDED & blank("cov")),
        catalogue.MEASURED_RATE_IS_HIGHER.where(
            ~measured_stands & (measured > expected), "trend_valid", quote="measured_rate_mm_y"
        ),
    ]
    return _KnownRates(assigned, measured, measured_stands, _IS_TRENDED, flags)


def _deviation(mean: pl.Expr, is_trended: pl.Expr) -> pl.Expr:
    """Return the standard deviation in mm/y of a mean that is not the model's.

    It is by the first that is known of: the model's CoV, a trend's confidence (Table D-2), the
    model's deviation, and half the mean.
    """
    trend_cov = factor("rate_confidence", _COV_BY_CONFIDENCE).fill_null(_COV_BY_CONFIDENCE["low"])
    # A model's spread says nothing of a rate far above its mean.
    is_far_above = surely(mean > 2 * _MEAN)
    of_model = (
        pl.when(is_far_above).then(pl.max_horizontal(_SD, _UNKNOWN_COV * mean)).otherwise(_SD)
    )
    return pl.coalesce(
        mean * pl.col("cov"),
        pl.when(is_trended).then(mean * trend_cov),
        of_model.fill_nan(None),
        _UNKNOWN_COV * mean,
    )


def with_rates(rows: pl.DataFrame, degradation: Degradation) -> pl.DataFrame:
    """Turn a row into a rate model, or change its rate, where there is a rate to go by."""
    name = degradation.mechanism
    model_rank = modelled_unless(rests_on_a_guess(rows))
    rows = rows.with_columns(rate_rank=model_rank, model_rate_mm_y=_MEAN)
    if name in OUTSIDE:
        return _with_known_rates(rows, _known_outside())
    if name not in LOSES_INSIDE:
        return rows.with_columns(rate_source=pl.lit("model"))
    rows = _within_the_wall(rows, name)
    if degradation is STAINLESS_IN_WATER:  # its known loss has a row of its own
        return rows
    return _with_known_rates(rows, _known_inside(name))


def _with_known_rates(rows: pl.DataFrame, known: _KnownRates) -> pl.DataFrame:
    """Take the measured rate where it stands, else an assigned one that is above the model's."""
    by_readings = known.measured_stands
    by_owner = ~by_readings & surely(known.assigned > _MODELLED_MEAN.fill_null(0))
    replaced = by_readings | by_owner
    mean = (
        pl.when(by_readings)
        .then(known.measured)
        .when(by_owner)
        .then(known.assigned)
        .otherwise(_MEAN)
    )
    sd = _deviation(mean, known.is_trended)
    answered = replaced | known.assigned.is_not_null()  # which closes a referral
    lost_mm = known.measured * pl.col("service_years")
    is_deep = lost_mm > _SIGNIFICANT_SHARE_OF_WALL * pl.col("thickness_mm")
    return rows.with_columns(
        *known.flags,
        catalogue.UNEXPECTED_LOSS.where(
            by_readings & pl.col("is_insignificant") & is_deep, "thickness_mm"
        ),
        mean_rate_mm_y=mean,
        sd_rate_mm_y=pl.when(replaced).then(sd).otherwise(_SD),
        rate_source=pl.when(by_readings)
        .then(pl.lit("measured"))
        .when(by_owner)
        .then(pl.lit("assigned"))
        .otherwise(pl.lit("model")),
        rate_rank=pl.when(by_readings)
        .then(Rank.MEASURED.literal)
        .when(by_owner)
        .then(Rank.GIVEN.literal)
        .otherwise("rate_rank"),
        model=pl.when(replaced).then(pl.lit("rate")).otherwise(_MODEL),
        distribution=pl.col("distribution").fill_null("normal"),
        is_local=pl.col("is_local").fill_null(False),
        hole_table=pl.col("hole_table").fill_null("A-4"),
        is_insignificant=~replaced & (pl.col("is_insignificant") | (answered & given("referral"))),
        referral=pl.when(~answered).then("referral"),
    )


def with_verdicts(rows: pl.DataFrame, degradation: Degradation) -> pl.DataFrame:
    """Set a PoF of 1 for open cracks, or else a specialist's PoF. Refer repaired cracks."""
    name = degradation.mechanism
    is_open = pl.col(f"open_{name}") if name in CRACKS_UNDER.values() else pl.lit(None, pl.Boolean)
    stated = pl.when(is_open).then(1.0).otherwise(f"dnv_{name}_pof")
    fixed = stated.is_not_null()
    has_cracked = pl.when(~is_open & pl.col("bare_pof").ne_missing(1.0)).then(
        pl.lit("it has cracked before")
    )
    return rows.with_columns(
        model=pl.when(fixed).then(pl.lit("susceptibility")).otherwise(_MODEL),
        bare_pof=pl.coalesce(stated, "bare_pof"),
        pof_source=pl.when(is_open)
        .then(pl.lit("cracks_found"))
        .when(fixed)
        .then(pl.lit("assigned")),
        hole_table=pl.col("hole_table").fill_null("A-4"),
        is_insignificant=pl.col("is_insignificant") & ~fixed,
        referral=pl.when(~fixed).then(pl.coalesce("referral", has_cracked)),
    )
