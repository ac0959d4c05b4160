"""The trial of twenty years: its truth against hand values, and a short run of rbi in it."""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from benchmarks.lifetime.by_rbi import ByRbi
from benchmarks.lifetime.crew import Position
from benchmarks.lifetime.kinds import Kind
from benchmarks.lifetime.records import Job
from benchmarks.lifetime.rival import Rival
from benchmarks.lifetime.trial import at_effort, follow, summed
from benchmarks.lifetime.truth import NEVER, draw_plant

EXACT = Kind(gauge_error_mm=0, wall_scatter=0, cui_onset=(10, 10), cui_rate=0.5, cui_spread=0)


def position(kind=EXACT, rises_at=NEVER, **own):
    """A new 10 mm wall that leaks at 2 mm, and thins at 0.1 mm/y."""
    part = draw_plant(kind, 1, seed=0)[0]
    loop = replace(part.loop, built=0, rises_at=rises_at, is_declared_local=False, piping_class="2")
    walls = {"furnished_mm": 10, "minimum_mm": 4, "leak_mm": 2, "cml_rates": (0.1,)}
    plain = {"loop": replace(loop, is_insulated=False), "spot_rate": None, "has_cui": False}
    return Position(replace(part, **walls | plain | own), kind)


@pytest.mark.parametrize(
    ("own", "leak"),
    [
        ({}, (80, "general")),
        ({"rises_at": 20}, (40, "general")),
        ({"spot_rate": 0.5}, (16, "local")),
        ({"has_cui": True}, (10 + 7 / 0.6, "cui")),
    ],
)
def test_when_a_part_leaks(own, leak):
    one = position(**own)
    assert one.part.leak(one.metal) == (pytest.approx(leak[0], abs=1e-3), leak[1])


def test_only_a_scan_finds_a_spot_and_it_then_has_a_cml():
    one = position(replace(EXACT, chance_to_find=(1, 1, 1)), spot_rate=0.5)
    for work, time in (("survey", 2), ("scan", 4), ("survey", 6)):
        one.do(Job(one.part.name, work, time, "B"))
    assert one.dossier.files[-1].readings["spot"] == [(4, 8.0), (6, 7.0)]
    assert one.tally.effort.total() == 1 + 2 + 1


def test_the_rival_reads_at_half_the_life_or_its_longest_interval():
    one = position(cml_rates=(0.5,))
    one.do(Job(one.part.name, "survey", 2))
    assert [job.time for job in Rival().jobs([one.dossier], 2, 99)] == [7]
    assert [job.time for job in Rival(0.2).jobs([one.dossier], 2, 99)] == [4]


def test_the_rivals_curve_is_read_between_its_points():
    assert at_effort(15, [(20, 50), (10, 100)]) == 75


def test_the_truth_and_the_rival_share_nothing_with_rbi():
    code = "import sys, benchmarks.lifetime.trial, benchmarks.lifetime.rival; print(*sys.modules)"
    root = Path(__file__).parents[2]
    loaded = subprocess.run([sys.executable, "-c", code], cwd=root, capture_output=True, text=True)
    assert "benchmarks.lifetime.truth" in loaded.stdout
    assert "rbi_calc" not in loaded.stdout


def test_rbi_prevents_leaks_that_the_rival_does_not():
    kind = Kind(local_share=0.6, declared_share=0.3, rate=0.08)
    by_rbi = summed(one.tally for one in follow(ByRbi(), kind, parts=300, seed=7, years=5))
    by_rival = summed(one.tally for one in follow(Rival(), kind, parts=300, seed=7, years=5))
    assert by_rival.leaks.total() > 20
    assert by_rbi.leaks.total() < 0.7 * by_rival.leaks.total()
