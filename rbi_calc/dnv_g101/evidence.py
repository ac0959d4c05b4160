"""What was found or assigned outranks the model (D.6.2.1 step 3, F.10)."""

import polars as pl

from rbi_calc.dnv_g101.model import Degradation
from rbi_calc.expressions import KEY, blank, factor, given, positive, surely, yes
from rbi_calc.findings import rests_on_a_guess, warning
from rbi_calc.inputs.defaults import defaults
from rbi_calc.inputs.vocabulary import INTERNAL_CRACKING
from rbi_calc.plant.external_losses import faster_than_expected
from rbi_calc.plant.inspections import last_date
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
LOSES_INSIDE = ("water", "co2_local", "co2_uniform", "internal")
_LOSES_OUTSIDE = ("external_corrosion", "cui")
_COV_BY_CONFIDENCE = {"high": 0.33, "medium": 1.0, "low": 2.0}  # Table D-2
_UNKNOWN_COV = 0.5
_MEAN = pl.col("mean_rate_mm_y")
_SD = pl.col("sd_rate_mm_y")
_MODEL = pl.col("model")
SEEN = "seen_{}"
MEASURED_RATE = pl.max_horizontal("measured_rate_mm_y", "lifetime_rate_mm_y")
_IS_THROUGH = pl.col("wall_mm") <= pl.col("thickness_mm") - pl.col("cladding_thickness_mm")
# One reading is no trend, and the cladding's says nothing of the metal behind it.
_IS_TRENDED = (
    yes("trend_valid")
    & given("measured_rate_mm_y")
    & ~(surely(_IS_THROUGH) & is_only_just_through())
)


def crack_history(plant: Plant) -> pl.DataFrame:
    """For each mechanism, `open_<mechanism>`: true for open cracks, false for repaired ones."""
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
    """Cracks on record, or a specialist's PoF, bring a mechanism in whatever its screen says."""
    name = degradation.mechanism
    return given(f"dnv_{name}_pof") | (
        given(f"open_{name}") if name in CRACKS_UNDER.values() else False
    )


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
        warning(
            "wall_limits_rate",
            is_limited & ~_IS_TRENDED,
            "The model's rate would have taken more metal than the readings allow, so the highest "
            "rate that they do allow is used. Spot readings can miss pits: confirm it by a scan.",
            "trend_valid",
            "wall_limit_mm_y",
        ),
        *(pl.when(is_limited).then(value * share).otherwise(value) for value in (_MEAN, _SD)),
    )


def with_rates(rows: pl.DataFrame, degradation: Degradation) -> pl.DataFrame:
    """Turn a row into a rate model, or raise its rate, where there is a rate to go by."""
    name = degradation.mechanism
    model_rank = modelled_unless(rests_on_a_guess(rows))
    rows = rows.with_columns(rate_rank=model_rank, model_rate_mm_y=_MEAN)
    if name in (*LOSES_INSIDE, "erosion"):
        rows = _within_the_wall(rows, name)
    susceptible = surely(_MODEL == "susceptibility")
    modelled = pl.when((_MODEL == "rate") & blank("referral") & ~pl.col("is_insignificant")).then(
        _MEAN
    )
    if name in _LOSES_OUTSIDE:
        assigned = pl.col("external_rate_mm_y")
        measured = pl.col("loss_rate_mm_y")
        expected = pl.max_horizontal(modelled, assigned)
        flags = [faster_than_expected(expected)]
        trended = pl.lit(False)
        by_readings = surely(measured > expected.fill_null(0))
        # A loss alone does not close a referral.
        by_readings &= blank("referral") | assigned.is_not_null()
        # Nor may a small rate replace the higher PoF of pitting.
        assigned = pl.when(~susceptible | given("referral")).then(assigned)
        by_readings &= ~susceptible | (pl.col("external_loss_mm") > 0.125 * pl.col("thickness_mm"))
    elif degradation.clause == "A.9.2.1":  # its known loss has a row of its own
        return rows
    elif name in LOSES_INSIDE or name == "erosion":
        measured = MEASURED_RATE
        is_theirs = (
            surely(pl.col("thinning_mechanism") == "erosion") if name == "erosion" else pl.lit(True)
        )
        assigned = pl.when(is_theirs).then("corrosion_rate_mm_y")
        trended = _IS_TRENDED
        # A short trend does not disprove a rate that its gauge error can hide.
        hidden = hidden_rate(pl.col("trend_span_years"))
        still_possible = pl.max_horizontal(modelled, assigned).clip(upper_bound=hidden)
        measured = pl.max_horizontal(
            measured, pl.when(trended & hidden.is_not_null()).then(still_possible)
        )
        unexpected = (
            pl.col("is_insignificant") & blank("referral") & (measured > assigned.fill_null(0))
        )
        by_readings = trended | surely(unexpected)
        flags = [
            *defaults("rate_confidence", when=trended & blank("cov"))[:1],
            warning(
                "higher_rate",
                ~by_readings & (measured > pl.max_horizontal(modelled, assigned)),
                "The measured rate is above the mean that DNV-RP-G101 uses. "
                "If the trend is sound, set trend_valid.",
                "trend_valid",
                "measured_rate_mm_y",
            ),
        ]
    else:
        return rows.with_columns(rate_source=pl.lit("model"))
    by_owner = ~by_readings & surely(assigned > modelled.fill_null(0))
    replaced = by_readings | by_owner
    mean = pl.when(by_readings).then(measured).when(by_owner).then(assigned).otherwise(_MEAN)
    by_confidence = factor("rate_confidence", _COV_BY_CONFIDENCE).fill_null(
        _COV_BY_CONFIDENCE["low"]
    )
    # A model's spread says nothing of a rate far above its mean.
    own_sd = (
        pl.when(surely(mean > 2 * _MEAN))
        .then(pl.max_horizontal(_SD, _UNKNOWN_COV * mean))
        .otherwise(_SD)
    )
    sd = pl.coalesce(
        mean * pl.col("cov"),
        pl.when(trended).then(mean * by_confidence),
        own_sd.fill_nan(None),
        _UNKNOWN_COV * mean,
    )
    answered = replaced | assigned.is_not_null()
    return rows.with_columns(
        *flags,
        warning(
            "measured_loss",
            by_readings
            & pl.col("is_insignificant")
            & (measured * pl.col("service_years") > 0.125 * pl.col("thickness_mm")),
            "DNV-RP-G101 expects no significant loss here, yet over an eighth of the wall is gone. "
            "The measured rate is used; check the material and service.",
            "thickness_mm",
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
    """Open cracks give a PoF of 1. Else a specialist's PoF stands; repaired cracks call for one."""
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
