"""The thinning rate and the thickness that it starts from, Part 2, 4.5.2 and 4.5.5."""

import polars as pl

from rbi_calc.dates import day_of
from rbi_calc.expressions import DAYS_PER_YEAR, blank, given, positive, surely, years_between
from rbi_calc.findings import flag, guess, warning
from rbi_calc.plant.joins import attach
from rbi_calc.plant.state import Plant
from rbi_calc.plant.walls import (
    latest_readings,
    measured_rates,
    thinnest_carried_forward,
    thinnest_today,
)
from rbi_calc.probability.thinning import liner
from rbi_calc.probability.wall_loss import CAMPAIGN_DAYS

NEEDS = (
    *("thickness_mm", "service_start_date", "corrosion_rate_mm_y", "rate_basis"),
    *("cladding_thickness_mm", "cladding_rate_mm_y"),
    *("calculated_rate_mm_y", "calculated_cladding_rate_mm_y", "calculated_soil_rate_mm_y"),
    *("thinnest_reading_mm", "replaced_part_rate_mm_y", "service_change_date", "soil_type"),
)
_SOURCES = {
    "measured": "readings_rate_mm_y",
    "assigned": "corrosion_rate_mm_y",
    "calculated": "calculated_rate_mm_y",
    "furnished": "furnished_rate_mm_y",
}
_FAR_ABOVE = 2
_GENERAL_WITHIN_MM = 1.27


def rate_and_start(components: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    """Add the base metal's rate and its source, the cladding's life, and the starting thickness."""
    by_short_term = surely(pl.col("rate_basis") == "short_term") & given("short_term_rate_mm_y")
    components = attach(components, measured_rates(plant)).with_columns(
        by_short_term=by_short_term,
        rate_basis=pl.when(by_short_term)
        .then(pl.lit("measured"))
        .otherwise(pl.col("rate_basis").cast(pl.String)),
        readings_rate_mm_y=pl.when(by_short_term)
        .then("short_term_rate_mm_y")
        .otherwise("measured_rate_mm_y"),
        lifetime_rate_mm_y=pl.when(~positive("cladding_thickness_mm")).then("lifetime_rate_mm_y"),
    )
    components = _choose(components, pl.lit(True))
    covered = given("thinnest_reading_mm") & (
        positive("cladding_thickness_mm") | given("liner_type")
    )
    starts = thinnest_carried_forward(components.filter(~covered), plant)
    if (under_cover := components.filter(covered)).height:
        starts = pl.concat([starts, _thinnest_under_cover(under_cover, plant)])
    components = _with_findings(_from_start(attach(components, starts)))
    source = pl.col("rate_source")
    return _soil_side(components).with_columns(
        rate_source=pl.when(pl.col("by_short_term") & (source == "measured"))
        .then(pl.lit("short_term"))
        .otherwise(source)
    )


def _soil_side(components: pl.DataFrame) -> pl.DataFrame:
    """Add the rate that no liner, cladding or monitoring slows (4.5.2); null unless buried."""
    in_use, calculated = pl.col("rate_mm_y"), pl.col("calculated_soil_rate_mm_y")
    basis = pl.col("basis_rate_source")
    assigned_to_soil = (basis == "assigned") & surely(pl.col("thinning_mechanism") == "soil_side")
    soil = (
        pl.when("cladding_measured")
        .then("readings_rate_mm_y")
        .when((basis == "measured") | assigned_to_soil)
        .then(in_use)
        .when(pl.col("rate_source").is_in(["lifetime", "furnished"]))
        .then(pl.max_horizontal(in_use, calculated))
        .otherwise(calculated)
    )
    buried = (given("soil_type") | assigned_to_soil) & ~pl.col("is_tank_bottom")
    return components.with_columns(soil_rate_mm_y=pl.when(buried).then(soil))


def _thinnest_under_cover(components: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    """Each CML is carried forward with the credit that it would earn as the start.

    At the bare rate, an old reading of whole cladding would hide a new one that is through it.
    """
    readings = liner.remaining_life(_from_start(latest_readings(components, plant)))
    lined_days = pl.col("protected_until").clip(upper_bound=day_of(plant.as_of)) - pl.col(
        "protected_from"
    )
    age = (
        years_between(pl.col("start_date"), pl.lit(plant.as_of))
        - lined_days.clip(0) / DAYS_PER_YEAR
    )
    clad_years = pl.min_horizontal(age, "cladding_life_years")
    in_cladding = pl.col("cladding_rate_mm_y").fill_null(0) * clad_years
    return thinnest_today(
        readings, in_cladding + pl.col("rate_mm_y").fill_null(0) * (age - clad_years)
    )


def _from_start(components: pl.DataFrame) -> pl.DataFrame:
    furnished = pl.col("thickness_mm")
    base_metal = furnished - pl.col("cladding_thickness_mm")
    components = (
        components.with_columns(
            start_thickness_mm=pl.min_horizontal("start_reading_mm", furnished),
            start_date=pl.coalesce("start_date", "service_start_date"),
        )
        .with_columns(cladding_left_mm=(pl.col("start_thickness_mm") - base_metal).round(9).clip(0))
        # While there is cladding, the readings have been measuring the cladding.
        .with_columns(
            cladding_measured=positive("cladding_left_mm")
            & surely(pl.col("rate_source") == "measured")
        )
    )
    return _cladding_life(_choose(components, ~pl.col("cladding_measured")))


def _choose(components: pl.DataFrame, may_measure: pl.Expr) -> pl.DataFrame:
    exists = {source: given(column) for source, column in _SOURCES.items()}
    exists["measured"] &= may_measure
    forced = [
        pl.when(exists[s] & (pl.col("rate_basis") == s)).then(pl.lit(s)) for s in list(_SOURCES)[:3]
    ]
    in_order = [pl.when(has).then(pl.lit(source)) for source, has in exists.items()]
    basis, lifetime = pl.col("basis_rate_mm_y"), pl.col("lifetime_rate_mm_y")
    # What the wall has lost since new outranks a rate that cannot account for it (Table 4.4).
    outranked = blank("rate_basis") & (lifetime > basis)
    return (
        components.with_columns(basis_rate_source=pl.coalesce(*forced, *in_order))
        .with_columns(
            basis_rate_mm_y=pl.coalesce(
                pl.when(pl.col("basis_rate_source") == s).then(column)
                for s, column in _SOURCES.items()
            )
        )
        .with_columns(
            rate_source=pl.when(outranked).then(pl.lit("lifetime")).otherwise("basis_rate_source"),
            rate_mm_y=pl.when(outranked).then(lifetime).otherwise(basis),
        )
    )


def _cladding_life(components: pl.DataFrame) -> pl.DataFrame:
    """Eq. 2.11. A rate of 0 gives an endless life, and no rate gives none."""
    clad = positive("cladding_left_mm")
    rate = pl.coalesce(
        pl.when("cladding_measured").then("readings_rate_mm_y"),
        "cladding_rate_mm_y",
        "calculated_cladding_rate_mm_y",
    )
    return components.with_columns(
        guess(
            clad & rate.is_null(),
            "cladding_rate_mm_y is blank; assumed that the cladding gives no protection. Fill it "
            "in, or give cladding_material.",
            "cladding_rate_mm_y",
        ),
        warning(
            "higher_rate",
            pl.col("calculated_cladding_rate_mm_y") > _FAR_ABOVE * pl.when(clad).then(rate),
            "The cladding's calculated rate is over twice the one in use. Review it.",
            "cladding_rate_mm_y",
            "calculated_cladding_rate_mm_y",
        ),
        cladding_rate_mm_y=pl.when(clad).then(rate),
        cladding_life_years=pl.when(clad).then(pl.col("cladding_left_mm") / rate).fill_null(0.0),
        cladding_calculated=clad & ~pl.col("cladding_measured") & blank("cladding_rate_mm_y"),
    )


def _with_findings(components: pl.DataFrame) -> pl.DataFrame:
    source, in_use = pl.col("rate_source"), pl.col("rate_mm_y")
    at_surface = pl.coalesce("cladding_rate_mm_y", in_use)
    rivals = [
        (
            "short_term_rate_mm_y",
            at_surface,
            "The short-term rate",
            "Corrosion may be speeding up.",
        ),
        ("measured_rate_mm_y", at_surface, "The measured rate", "Check rate_basis."),
        (
            "corrosion_rate_mm_y",
            in_use,
            "The assigned rate",
            'To use it, set rate_basis to "assigned".',
        ),
        (
            "calculated_rate_mm_y",
            in_use,
            "The calculated rate",
            "The process may have changed; review the rate.",
        ),
        (
            "replaced_part_rate_mm_y",
            in_use,
            "The rate of the part that this one replaced",
            "Unless the material or service has changed, assign that rate.",
        ),
        ("lifetime_rate_mm_y", in_use, "The loss since new", "Check rate_basis and thickness_mm."),
    ]
    return components.with_columns(
        flag(
            "error",
            "no_rate",
            blank("rate_mm_y"),
            "There is no corrosion rate. Give corrosion_rate_mm_y, thickness readings, or process "
            "data from which Annex 2.B yields one.",
            "corrosion_rate_mm_y",
        ),
        guess(
            source == "furnished",
            "There is no measured, assigned or calculated rate; assumed the loss from the "
            "furnished thickness over the time in service. Assign a rate to replace the guess.",
            "corrosion_rate_mm_y",
        ),
        guess(
            (source != pl.col("rate_basis")) & ~pl.col("cladding_measured"),
            "The source that rate_basis names gives no rate; assumed the next source. Supply the "
            "data, or clear rate_basis.",
            "rate_basis",
        ),
        warning(
            "lifetime_rate",
            (source == "lifetime") & (in_use > _FAR_ABOVE * pl.col("basis_rate_mm_y")),
            "The loss since new gives over twice the measured, assigned or calculated rate, and is "
            "used in its place. Check thickness_mm; if the service has changed, give "
            "service_change_date.",
            "corrosion_rate_mm_y",
            "lifetime_rate_mm_y",
        ),
        warning(
            "earlier_service",
            given("service_change_date")
            & source.is_in(["measured", "lifetime"])
            & ~pl.col("since_service_change"),
            "The readings since the service changed do not yet span 180 days, so the rate is that "
            "of the earlier service. If the new one is harsher, assign a rate and set rate_basis.",
            "service_change_date",
        ),
        warning(
            "stale_cml",
            (pl.col("last_survey") - pl.col("start_date")).dt.total_days() > CAMPAIGN_DAYS,
            "The starting thickness is from a CML that the latest survey left out. Read it again, "
            "or mark its readings inactive.",
            "cml_id",
            "start_cml",
        ),
        warning(
            "looks_local",
            ~pl.col("thinning_is_local") & (pl.col("spread_mm") > _GENERAL_WITHIN_MM + 1e-9),
            "Thinning is taken as general, but the CMLs' losses differ by over 1.27 mm (Table "
            "4.4). Spot readings may miss the thinnest wall; consider setting it to local.",
            "thinning_type",
            "spread_mm",
        ),
        *(
            warning(
                "higher_rate",
                pl.col(name) > _FAR_ABOVE * used + 1e-12,
                f"{label} is over twice the rate in use. {advice}",
                name,
            )
            for name, used, label, advice in rivals
        ),
    )
