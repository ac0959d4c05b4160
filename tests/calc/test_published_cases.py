"""Figures from inspection reports, a commercial tool, a paper and the printed standard."""

from pathlib import Path

import polars as pl
import pytest
from pytest import approx

from rbi_calc import assess

CASES = Path(__file__).parents[1] / "published"
EXPECTED = pl.read_csv(CASES / "expected.csv", try_parse_dates=True, infer_schema_length=None)


@pytest.mark.parametrize("case", sorted(path.name for path in CASES.iterdir() if path.is_dir()))
def test_rbi_gives_the_published_figures(case):
    expected = EXPECTED.filter(case=case)
    tables = {
        path.stem: pl.read_csv(path, try_parse_dates=True) for path in (CASES / case).glob("*.csv")
    }
    result = assess(**tables, as_of=expected["as_of"][0], outlook=True)
    for row in expected.iter_rows(named=True):
        where = {key: row[key] for key in ("component_id", "mechanism") if row[key]}
        ours = getattr(result, row["table"]).filter(**where)[row["column"]].item()
        assert ours == approx(row["value"], rel=row["relative_tolerance"], abs=1e-12), row
