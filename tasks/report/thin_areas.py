"""Fitness for service in the report: each result, and each grid with its critical profile."""

import math
from collections import defaultdict
from typing import Any

import polars as pl

from rbi_calc.fitness.wording import REASONS
from rbi_tasks.report.rows import ID, Rows, rows_of
from rbi_tasks.report.units import Units
from rbi_tasks.store.runs import Run

MOST_AREAS = 12  # drawn for one component
_MOST_POSITIONS = 40  # each way; a finer grid is drawn by the thinnest point of each block
_AREA = [ID, "area_id"]
_SHOWN = (
    "method",
    "date",
    "verdict",
    "reason",
    "provisional",
    "counts",
    "min_thickness_mm",
    "future_loss_mm",
    "mawp_reduced_mpa",
    "remaining_life_years",
    "stretch_start_mm",
    "averaging_length_mm",
    "assessed_thickness_mm",
    "t_min_mm",
)


def fitness_of(run: Run, listed: pl.Expr) -> dict[str, dict[str, Rows]]:
    """Return the `fitness` rows and the `grids` of each listed component that has any."""
    own: dict[str, dict[str, Rows]] = defaultdict(lambda: {"fitness": [], "grids": []})
    results = run.scan("fitness").filter(listed).select(*_AREA, *_SHOWN)
    for row in rows_of(run, results.with_columns(pl.col("reason").replace(REASONS))):
        own[row.pop(ID)]["fitness"].append(row)
    points = run.scan("fitness_grids").filter(listed).collect()
    units = Units(run.in_us_units)
    for (owner, area), grid in points.group_by(_AREA, maintain_order=True):
        grids = own[str(owner)]["grids"]
        if len(grids) < MOST_AREAS:
            grids.append({"area_id": area} | _drawn(units.convert(grid)))
    return own


def _drawn(grid: pl.DataFrame) -> dict[str, Any]:
    """Return a grid's positions each way, and its walls as [around][axial]."""
    blocks = grid.group_by(_in_blocks(grid, "axial_mm"), _in_blocks(grid, "around_mm")).agg(
        pl.col("thickness_mm").min()
    )
    blocks = blocks.with_columns(pl.all().round_sig_figs(5))
    axial = blocks["axial_mm"].unique().sort().to_list()
    around = blocks["around_mm"].unique().sort().to_list()
    walls = {(along, across): wall for along, across, wall in blocks.iter_rows()}
    return {
        "axial": axial,
        "around": around,
        "walls": [[walls.get((along, across)) for along in axial] for across in around],
        "is_coarser": blocks.height < grid.height,
    }


def _in_blocks(grid: pl.DataFrame, name: str) -> pl.Expr:
    """Return each position as the middle of its block."""
    size = math.ceil(grid[name].n_unique() / _MOST_POSITIONS)
    block = (pl.col(name).rank("dense") - 1) // size
    return (pl.col(name).min().over(block) + pl.col(name).max().over(block)) / 2
