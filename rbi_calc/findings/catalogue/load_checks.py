"""Load checks"""

from dataclasses import replace

from rbi_calc.findings.finding import Finding

ROW_COUNT = Finding(
    "load_row_count",
    "warning",
    "{table} has {rows:,} rows, and had {earlier_rows:,} in the last run.",
    cure="The export may be cut short; export it again.",
)
DISTRIBUTION = Finding(
    "load_distribution",
    "warning",
    "The median {column} of {table} is {median:.4g}, and was {earlier_median:.4g} in the last run.",
    cure="Check that its unit has not changed.",
)
ORPHANS = Finding(
    "load_orphans",
    "warning",
    "{orphans:,} of {rows:,} rows of {table} belong to nothing in the register.",
    cure="Check that its ids are those of the register.",
)
SET_ASIDE = Finding(
    "load_set_aside",
    "warning",
    "{set_aside:,} of {rows:,} rows of {table} are set aside.",
    cure="Run `rbi check` to see why, and correct them.",
)
FRESHNESS = Finding(
    "load_freshness",
    "warning",
    "The newest row of {table} is of {date}.",
    cure="Check that the export is current.",
)
SCALE_OF_WALLS = Finding(
    "load_scale",
    "warning",
    "The median furnished wall is {wall:.3g} mm.",
    cure="These look like inches; correct the header.",
)
SCALE_OF_READINGS = Finding(
    "load_scale",
    "warning",
    "The median reading is {share:.0%} of its furnished wall.",
    cure="One of the two tables has the wrong unit; correct its header.",
)
GROWTH_OF_MOST = Finding(
    "load_growth",
    "warning",
    "{share:.0%} of repeat readings are thicker than the one before.",
    cure="Check the dates, the CML ids and the gauge.",
)
GROWTH_BEYOND_GAUGE_ERROR = replace(
    GROWTH_OF_MOST,
    wording="{share:.0%} of repeat readings are thicker than the one before, by more than gauge "
    "error.",
)
# Its code ends in the type of the expectation.
OWN_EXPECTATION = Finding(
    "load_{expectation}",
    "warning",
    "{expectation} on {table}: {outcome}.",
    cure="Correct the data, or the expectation in rbi.toml.",
)
