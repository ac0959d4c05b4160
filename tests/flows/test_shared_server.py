"""Runs on a Prefect server that is already there: failures, secrets, Dask and a work pool."""

import contextlib
import os
import shutil
import sqlite3
import subprocess
import sys

import pytest
from polars.testing import assert_frame_equal

from rbi_tasks.assess.cluster import require_shared
from rbi_tasks.errors import RunFailed
from rbi_tasks.store.runs import latest_run
from support.calc import AS_OF
from support.commands import RBI, rbi, rbi_here
from support.drills import long_drill
from support.serving import bare_server, flow_runs, of_run
from support.studies import (
    PREFECT,
    ROOT,
    append,
    copy_example,
    eventually,
    free_port,
    latest,
    register,
    table,
    write,
)


@pytest.fixture(scope="module")
def api(tmp_path_factory):
    with bare_server(tmp_path_factory.mktemp("server")) as (_, server):
        yield server, os.environ | {"PREFECT_API_URL": server.url}


def test_a_failed_batch_ends_the_flow_as_failed(tmp_path, api):
    server, environment = api
    script = (
        "import rbi_tasks.assess.batches as b, rbi_flows.cli as cli; "
        "real = b.run_batch; b.run_batch = "
        "lambda job: 1 / 0 if job.batch.name.endswith('Tank farm') else real(job); cli.main()"
    )
    write(tmp_path, components=register(2, "unit", ["Crude", "Tank farm"]))
    done = subprocess.run(
        [sys.executable, "-c", script, "run", tmp_path],
        env=environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1, done.stderr
    assert done.stderr.count("\n") == 1, done.stderr
    assert not (tmp_path / "results" / "latest").exists(), done.stderr
    (failed,) = flow_runs(server, "FAILED")
    assert "Tank farm) failed: ZeroDivisionError" in failed["state"]["message"]


def test_a_secret_block_gives_the_url_and_stays_out_of_the_logs(tmp_path, api):
    server, environment = api
    with contextlib.closing(sqlite3.connect(tmp_path / "hush-hush.db")) as database, database:
        database.execute(
            "CREATE TABLE ut AS SELECT 'A' AS component_id, '2020-01-01' AS date, 9.0 AS "
            "thickness_mm"
        )
    save = "from prefect.blocks.system import Secret; Secret(value='sqlite:///hush-hush.db').save('idms')"
    subprocess.run([sys.executable, "-c", save], env=environment, check=True)
    assert (
        rbi(
            "run",
            write(tmp_path, '[sources.readings]\nurl_block = "idms"\nquery = "SELECT * FROM ut"'),
            env=environment,
        ).returncode
        == 0
    )
    assert latest(tmp_path, "cmls").height == 1
    logs = server.call("POST", "/logs/filter", {})
    assert logs
    assert "hush-hush" not in str(logs) + str(
        of_run(server, "artifacts", flow_runs(server, "COMPLETED")[-1])
    )


@long_drill
def test_dask_with_a_worker_killed_gives_the_threaded_result(tmp_path, api, refinery):
    from distributed import Client, LocalCluster

    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            silence_logs=60,
            env={"PREFECT_API_URL": "unreachable://"},  # a worker must not need the flow's server
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        append(
            copy_example(tmp_path) / "rbi.toml",
            f'[run]\nbatch_size = 20\ndask_address = "{cluster.scheduler_address}"\n',
        )
        with pytest.raises(RunFailed, match="cannot see"):
            require_shared(cluster.scheduler_address, tmp_path / "not" / "mounted" / "there")
        workers = client.run(os.getpid)
        process = subprocess.Popen(
            [RBI, "run", tmp_path, "--as-of", str(AS_OF)],
            env=api[1],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
        )
        eventually(
            lambda: process.poll() is not None or list(tmp_path.glob("results/.staging/*/pof-*"))
        )
        busy = [worker for worker, tasks in client.processing().items() if tasks]
        assert busy, process.communicate()[1]
        os.kill(workers[busy[0]], 9)
        assert process.communicate(timeout=240)[1] == ""
        assert process.returncode == 0
        assert not any(client.run(eval, "'prefect' in __import__('sys').modules").values())
    for name in ("pof", "damage_factors", "plan", "findings"):
        assert_frame_equal(
            table(latest_run(tmp_path / "results"), name),
            table(refinery[1], name),
            check_exact=True,
        )


def test_a_cluster_that_is_not_there_fails_the_run(tmp_path):
    done = rbi_here(
        "run",
        write(tmp_path, f'[run]\ndask_address = "nonsense://127.0.0.1:{free_port()}"'),
        "--no-prefect",
    )
    assert done.returncode == 1
    assert "No Dask scheduler" in done.stderr


def test_the_work_pool_deployment(tmp_path, api):
    server, environment = api
    study = write(tmp_path / "plant", '[trigger]\nid = "plant"')
    environment = environment | {"RBI_STUDY": str(study)}
    shutil.copy(ROOT / "deployments" / "prefect.yaml", tmp_path)
    for command in (
        ["work-pool", "create", "rbi", "--type", "process"],
        ["--no-prompt", "deploy", "--all"],
    ):
        subprocess.run(
            [PREFECT, *command], cwd=tmp_path, env=environment, check=True, capture_output=True
        )
    assert rbi("notify", study, env=environment).returncode == 0
    deployment = server.deployment("plant")
    assert deployment["global_concurrency_limit"]["limit"] == 1
    eventually(
        lambda: [
            run
            for run in flow_runs(server, "SCHEDULED")
            if run["parameters"].get("only_if_changed")
        ]
    )
    subprocess.run(
        [PREFECT, "worker", "start", "--pool", "rbi", "--run-once"],
        cwd=tmp_path,
        env=environment,
        check=True,
        capture_output=True,
        timeout=240,
    )
    assert deployment["id"] in [run["deployment_id"] for run in flow_runs(server, "COMPLETED")]
    assert latest(study).height == 4


def test_the_graph_has_the_real_dependencies_and_each_task_logs(tmp_path, api):
    server, environment = api
    folder = write(
        tmp_path,
        "[run]\nbatch_size = 2",
        readings="component_id,date,thickness_mm\nA,2020-01-01,9\n",
    )
    assert rbi("run", folder, env=environment).returncode == 0
    run = flow_runs(server, "COMPLETED")[-1]
    tasks = eventually(
        lambda: (
            (some := of_run(server, "task_runs", run))
            and any(t["name"] == "Publish" for t in some)
            and some
        )
    )
    names = {task["id"]: task["name"].split()[0] for task in tasks}
    edges = {
        (names[parent["id"]], names[task["id"]])
        for task in tasks
        for parents in task["task_inputs"].values()
        for parent in parents
    }
    assert edges == {
        ("Ingest", "Validate"),
        ("Validate", "Check"),
        ("Check", "Assess"),
        ("Check", "Aggregate"),
        ("Assess", "Aggregate"),
        ("Aggregate", "Write"),
        ("Write", "Publish"),
    }
    logs = server.call("POST", "/logs/filter", {"logs": {"flow_run_id": {"any_": [run["id"]]}}})
    said = {(names.get(line["task_run_id"]), line["message"]) for line in logs}
    assert ("Ingest", "Read 1 rows of readings from readings.csv") in said
    assert not [message for _, message in said if "hook" in message]
