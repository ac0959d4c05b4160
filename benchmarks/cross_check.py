"""Our DFs and consequences against the peer's on random components. Exits 1 if any differs."""

import argparse
import sys

import polars as pl

from benchmarks import cross_check_consequence, peer
from benchmarks.sample import AS_OF, CRACKING, as_tables, cases
from rbi_calc import assess

_TOLERANCE = 1e-6
_CRACKING_DF_CAP = 5000.0  # the peer follows the 3rd edition, which has no cap
_SMALLEST_DF = 1e-6  # below this, differences count in proportion to it


def main() -> int:
    """Print the comparisons, and return the exit code."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--components", type=int, default=5000)
    count = parser.parse_args().components
    differing = _damage_factors(count) + _consequences(count)
    return 1 if differing else 0


def _damage_factors(count: int) -> int:
    """Print a table of the DFs of that many components, and return how many differ."""
    sample = cases(count, varied=True)
    tables = as_tables(sample)
    result = assess(tables["components"], inspections=tables["inspections"], as_of=AS_OF)
    ours = pl.concat(
        [
            result.damage_factors.select("component_id", pl.col("mechanism").cast(pl.String), "df"),
            result.pof.select("component_id", mechanism=pl.lit("total"), df="df_total"),
        ]
    )
    theirs = pl.DataFrame(
        {
            "component_id": case.register["component_id"],
            "mechanism": name,
            "peer": min(df, _CRACKING_DF_CAP) if name in CRACKING else df,
        }
        for case in sample
        for name, df in peer.damage_factors(case).items()
    )
    difference = (pl.col("df") - pl.col("peer")).abs() / pl.col("peer").clip(_SMALLEST_DF)
    compared = theirs.join(ours, on=["component_id", "mechanism"], how="full", coalesce=True)
    summary = (
        compared.with_columns(difference=difference.fill_null(float("inf")))
        .group_by("mechanism")
        .agg(
            compared=pl.len(),
            differ=(~(pl.col("difference") <= _TOLERANCE)).sum(),
            largest=pl.col("difference").max(),
        )
        .sort("mechanism")
    )
    _print_summary("DF", summary)
    return int(summary["differ"].sum())


def _print_summary(subject: str, summary: pl.DataFrame) -> None:
    print(f"| {subject} | Compared | Differ | Largest relative difference |")
    print("| --- | --- | --- | --- |")
    for name, compared, differ, largest in summary.iter_rows():
        print(f"| {name} | {compared:,} | {differ} | {largest:.0e} |")


def _consequences(count: int) -> int:
    """Print a table of the releases and areas of that many components. Return how many differ."""
    pairs = pl.DataFrame(
        list(cross_check_consequence.comparisons(count)), ["name", "ours", "peer"], orient="row"
    )
    difference = (pl.col("ours") / pl.col("peer") - 1).abs().fill_null(float("inf"))
    summary = pairs.group_by("name", maintain_order=True).agg(
        pl.len(),
        differ=(~(difference <= cross_check_consequence.TOLERANCE)).sum(),
        largest=difference.max(),
    )
    print()
    _print_summary("For each hole", summary)
    return int(summary["differ"].sum())


if __name__ == "__main__":
    sys.exit(main())
