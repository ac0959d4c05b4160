import errno
import hashlib
import json
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from pathlib import Path

import duckdb
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from rbi_calc.inputs.vocabulary import MECHANISM_NAMES
from rbi_schemas.results import RESULTS, parquet_schema
from rbi_tasks import processes
from rbi_tasks.assess import batches
from rbi_tasks.assess.batches import plan_batches
from rbi_tasks.errors import RunFailed
from rbi_tasks.halt import Halt
from rbi_tasks.review.reproduce import differences
from rbi_tasks.store.runs import latest_run, open_run, run_folders
from support.commands import RBI
from support.studies import append, copy_example, latest, outcome, register, run, table, write


def assert_whole(out):
    published = open_run(out / "latest")
    assert published.altered_files() == []
    assert {
        pl.read_parquet(path)["run_id"][0] for path in (out / "latest").glob("[pf]o*.parquet")
    } == {published.id}
    assert all(open_run(folder).altered_files() == [] for folder in run_folders(out))
    return published


def test_files_have_the_declared_flat_types_and_the_manifest_accounts_for_them(refinery):
    folder, published = refinery
    for path in published.folder.glob("*.parquet"):
        assert pl.read_parquet_schema(path) == dict(parquet_schema(RESULTS[path.stem]))
        assert (
            duckdb.read_parquet(str(path)).count("*").fetchall()[0][0]
            == published.manifest["results"][path.name]["rows"]
        )
    readings = (folder / "readings.csv").read_bytes()
    entry = published.manifest["inputs"]["readings"]
    assert entry["sha256"] == hashlib.sha256(readings).hexdigest()
    assert entry["rows"] == readings.count(b"\n") - 1
    assert published.manifest["format_version"] == 1
    assert published.manifest["options"]["management_score"] == 72


def test_the_example_plant_has_every_mechanism_and_status(refinery):
    assert set(table(refinery[1], "damage_factors")["mechanism"]) == set(MECHANISM_NAMES)
    assert all(refinery[1].manifest["status_counts"].values())
    assert table(refinery[1], "corrosion_rates")["in_use"].any()


def test_the_manifest_records_the_owners_replacements(tmp_path):
    assert run(
        write(tmp_path, "[factors]\ncov_thinning = 0.1\ninsulation = { asbestos = 2 }")
    ).manifest["replaced_factors"] == {"cov_thinning": 0.1, "insulation": {"asbestos": 2}}


def test_batch_size_does_not_matter(tmp_path, refinery):
    folder = copy_example(tmp_path)
    append(folder / "rbi.toml", "[run]\nbatch_size = 7\n")  # which splits units and loops
    published = run(folder)
    for name in RESULTS:
        assert_frame_equal(table(published, name), table(refinery[1], name), check_exact=True)


def test_one_task_per_component_even_where_a_batch_has_nothing_to_compute(tmp_path):
    published = run(
        write(
            tmp_path,
            "[run]\nbatch_size = 1\n[study]\nmax_rejected_fraction = 0.5",
            components=register()
            .replace(",10,", ",x,", 1)
            .replace(
                "B,PIPE-8,carbon_steel,2006-12-01,10,200,5,240,415,0.1",
                "B,PIPE-8,carbon_steel,2006-12-01,10,200,5,240,415,",
            ),
        )
    )
    assert table(published, "pof")["pof"].is_null().to_list() == [True, True, False, False]


@pytest.mark.parametrize(
    ("sizes", "expected"),
    [
        ([10, 1, 2000], [10, 1, 2000]),
        ([120_001, 7], [40_001, 40_000, 40_000, 7]),
        ([10] * 5000, [1000] * 50),
        ([900, *[1] * 96, 900], [900, *[2] * 48, 900]),
    ],
)
def test_each_unit_is_a_batch_but_large_ones_are_split_and_very_many_joined(sizes, expected):
    units = pl.Series([f"U{number}" for number, size in enumerate(sizes) for _ in range(size)])
    batches = plan_batches(units, None)
    assert [batch.size for batch in batches] == expected
    assert [batch.first for batch in batches] == [sum(expected[:n]) for n in range(len(expected))]
    assert len({batch.name for batch in batches}) == len(expected)


def test_worker_processes_give_the_same_results_and_a_dead_one_is_replaced(tmp_path, refinery):
    copy_example(tmp_path)
    with processes.allowed(for_many_runs=True):
        if not (workers := processes.workers_for(2, 100, Halt(60))):
            pytest.skip("This machine has one core.")
        with pytest.raises(RunFailed, match="worker process was killed"):
            list(workers.map(os._exit, [1]))
        published = run(tmp_path)
    for name in ("pof", "schedule", "forecast", "findings"):
        assert_frame_equal(table(published, name), table(refinery[1], name), check_exact=True)


def test_a_failed_batch_fails_the_run(tmp_path, monkeypatch):
    units = register(2, "unit", ["Amine", "Crude"])
    first = run(write(tmp_path, "[run]\nbatch_size = 1", components=units))
    real = batches.run_batch
    monkeypatch.setattr(
        batches, "run_batch", lambda job: 1 / 0 if job.batch.name == "Crude" else real(job)
    )
    with pytest.raises(RunFailed, match=r"\(Crude\) failed: ZeroDivisionError"):
        run(tmp_path)
    assert assert_whole(tmp_path / "results").id == first.id


def test_every_run_becomes_latest_and_only_retention_deletes(tmp_path):
    first = run(write(tmp_path))
    past = run(tmp_path, date(2020, 1, 1))
    assert latest(tmp_path)["as_of"][0] == date(2020, 1, 1)
    assert first.folder.exists()
    assert "as of 2020-01-01, not today" in (past.folder / "report.html").read_text()
    last = run(write(tmp_path, "[run]\nkeep_runs = 2"))
    assert run_folders(tmp_path / "results") == [past.folder, last.folder]


def test_a_triggered_run_publishes_only_what_is_new(tmp_path):
    run(write(tmp_path))
    assert not outcome(tmp_path, only_if_changed=True).published
    assert outcome(write(tmp_path, "[plan]\nyears = 5"), only_if_changed=True).published
    assert outcome(write(tmp_path, components=register(5)), only_if_changed=True).published
    assert outcome(
        write(tmp_path, '[plan]\nyears = 5\n[checks]\nfreshness = "block"'), only_if_changed=True
    ).published
    assert outcome(tmp_path, date(2026, 12, 2), only_if_changed=True).published


def test_with_no_symlinks(tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise OSError(errno.EPERM, "no symlinks here")

    run(write(tmp_path))
    monkeypatch.setattr(Path, "symlink_to", refuse)
    ids = [(run(tmp_path).id, assert_whole(tmp_path / "results").id) for _ in range(2)]
    assert all(made == found for made, found in ids)
    assert not (tmp_path / "results" / "latest").is_symlink()


# Publishes a copy of a run, and dies at once, as under kill -9, before its nth file operation.
KILLED = """
import json, os, shutil, sys
from pathlib import Path
from rbi_tasks.store.draft import drafting
from rbi_tasks.halt import Halt
from rbi_tasks.publish.swap import swap_in
from rbi_tasks.store.runs import latest_run
out, links = Path(sys.argv[1]), sys.argv[2] == "links"
if not links:
    Path.symlink_to = lambda *a, **k: (_ for _ in ()).throw(OSError())
for nth in range(1, 99):
    copy = shutil.copytree(out, out.with_name(f"killed-{nth}"), symlinks=True)
    if not (child := os.fork()):
        with drafting(copy, Halt(60), print) as draft:
            shutil.copytree(latest_run(copy).folder, draft.folder, dirs_exist_ok=True)
            left = iter(range(nth - 1))
            watched = ("os.rename", "os.symlink", "shutil.rmtree", "shutil.copytree")
            due = lambda event: event in watched and next(left, None) is None
            sys.addaudithook(lambda event, _: due(event) and os.kill(os.getpid(), 9))
            swap_in(draft, keep_runs=None)
        os._exit(0)
    if os.waitpid(child, 0)[1] == 0:
        break
"""


@pytest.mark.parametrize("how", ["links", "copies"])
def test_kill_9_at_every_step_of_publishing(tmp_path, how):
    run(write(study := tmp_path / "study"))
    subprocess.run([sys.executable, "-c", KILLED, study / "results", how], check=True, timeout=120)
    wrecks = sorted(study.glob("killed-*"))
    assert len(wrecks) > 3
    for wreck in wrecks:
        if how == "links":
            assert_whole(wreck)
        assert latest_run(wreck).altered_files() == []
        shutil.rmtree(study / "results")
        wreck.rename(study / "results")
        assert run(study).id == assert_whole(study / "results").id
        assert sorted(
            path.name for path in (study / "results").iterdir() if path.name != ".lock"
        ) == ["latest", "runs"]


def test_a_full_disk(tmp_path):
    import resource

    first = run(write(tmp_path))
    done = subprocess.run(
        [RBI, "run", tmp_path, "--no-prefect"],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000)),
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
    )
    assert done.returncode == 1
    assert "Check its free space" in done.stderr
    assert "Traceback" not in done.stderr
    assert assert_whole(tmp_path / "results").id == first.id


def test_two_runs_at_once_take_turns(tmp_path):
    write(tmp_path)
    with ThreadPoolExecutor(2) as pool:
        ids = {published.id for published in pool.map(run, [tmp_path, tmp_path])}
    assert len(ids) == 2
    earlier, later = run_folders(tmp_path / "results")
    published = assert_whole(tmp_path / "results")
    assert published.id == later.name
    assert published.manifest["previous_run_id"] == earlier.name


def test_a_run_can_be_reproduced_and_tampering_shows(tmp_path):
    published = run(copy_example(tmp_path, "platform"))
    (tmp_path / "components.csv").unlink()
    assert differences(published).is_empty()
    table(published, "pof").with_columns(pl.col("pof") / 2).write_parquet(
        published.folder / "pof.parquet"
    )
    assert published.altered_files() == ["pof.parquet"]
    assert differences(published).height == 16


def test_a_newer_format_is_refused(tmp_path):
    (tmp_path / "manifest.json").write_text(json.dumps({"format_version": 99}))
    with pytest.raises(ValueError, match="newer rbi"):
        open_run(tmp_path)
