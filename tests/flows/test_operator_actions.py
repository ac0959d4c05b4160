"""What an operator, or bad luck, does to a served study. The server has CSRF protection on."""

import shutil
import signal
import socket
import subprocess
import sys
import time
from unittest import mock

import httpx
import psutil
import pytest
from filelock import FileLock
from prefect.deployments.runner import DeploymentApplyError

from rbi_flows.serving.deployment import Served
from rbi_flows.serving.run_queue import RunQueue
from rbi_flows.serving.state import state_folder
from rbi_flows.serving.supervisor import Supervisor
from rbi_flows.tracked.connection import ServerAway, connected, explained
from rbi_tasks.errors import RunFailed
from rbi_tasks.ingest.study_file import open_study
from rbi_tasks.store.runs import run_folders
from support.commands import RBI, rbi
from support.drills import long_drill
from support.serving import bare_server, events, flow_runs, serving
from support.studies import append, eventually, free_port, latest, register, run, write

TOML = '[schedule]\ncron = "0 2 29 2 *"\n[trigger]\nid = "{}"\nburst_seconds = 1\n'


@pytest.fixture(scope="module")
def api(tmp_path_factory):
    with bare_server(tmp_path_factory.mktemp("server")) as (_, server):
        yield server


@pytest.fixture
def shared(api, monkeypatch):
    monkeypatch.setenv("PREFECT_API_URL", api.url)
    return api


def runs_of(api, folder, *states):
    return [one for one in flow_runs(api, *states) if one["parameters"]["study"] == str(folder)]


def loads_waiting(api, folder):
    return [one for one in runs_of(api, folder, "SCHEDULED") if not one["auto_scheduled"]]


def runner_of(process):
    children = psutil.Process(process.pid).children()
    return next(child for child in children if "runner_process" in " ".join(child.cmdline()))


def test_a_pause_and_added_schedules_stand_and_no_other_study_takes_over(tmp_path, shared):
    folder = write(tmp_path / "plant", TOML.format("north"))
    run(folder)
    with serving(folder):
        path = f"/deployments/{shared.deployment('north')['id']}"
        shared.call("PATCH", path, {"paused": True})
        shared.call("POST", f"{path}/schedules", [{"schedule": {"cron": "0 5 29 2 *"}}])
        write(folder, components=register(5))
        (load,) = eventually(lambda: loads_waiting(shared, folder))
        assert load["parameters"]["out"] == str(folder / "results")

    # A copy has the same mark. Another container has the same path, and a mark of its own.
    copy = shutil.copytree(folder, tmp_path / "copy", symlinks=True)
    assert f"another study on this Prefect server: {folder}" in rbi("serve", copy).stderr
    assert "already belongs to another study" in rbi("notify", copy).stderr
    mark = folder / ".rbi" / "study-mark"
    own = mark.read_text()
    mark.write_text("another")
    assert "in another container" in rbi("serve", folder).stderr
    mark.write_text(own)

    with serving(folder):
        deployment = shared.deployment("north")
        assert deployment["paused"]
        crons = sorted(one["schedule"]["cron"] for one in deployment["schedules"])
        assert crons == ["0 2 29 2 *", "0 5 29 2 *"]
        # A person's own run goes ahead of the older load, which shows that the load is held.
        aside = {"parameters": {"out": str(tmp_path / "aside")}, "state": {"type": "SCHEDULED"}}
        shared.call("POST", f"{path}/create_flow_run", aside)
        eventually(lambda: runs_of(shared, folder, "COMPLETED"))
        assert latest(folder).height == 4
        # Prefect's own polling route writes this time stamp. Only a rare heartbeat may call it.
        stamps = set()
        for _ in range(4):
            stamps.add(shared.deployment("north")["last_polled"])
            time.sleep(0.3)
        assert None not in stamps
        assert len(stamps) <= 2
        shared.call("PATCH", path, {"paused": False})
        eventually(lambda: latest(folder).height == 5)
        eventually(lambda: not runs_of(shared, folder, "RUNNING"))

        shared.call("PATCH", path, {"paused": True})
        write(folder, components=register(6))
        eventually(lambda: loads_waiting(shared, folder))
        shared.call("DELETE", path)
        eventually(lambda: latest(folder).height == 6)
    said = (tmp_path / "serve.log").read_text()
    assert "was deleted" in said
    assert "Warning" not in said


@long_drill
def test_every_crash_gets_one_more_attempt_and_half_a_file_none(tmp_path, shared):
    folder = write(tmp_path / "plant", TOML.format("south") + "settle_seconds = 4\n")
    run(folder)
    with serving(folder) as (process, _):
        # Prefect itself marks a run as Crashed on SIGTERM, and rbi must do so after SIGKILL.
        for count, ending in ((5, signal.SIGKILL), (6, signal.SIGTERM)):
            with FileLock(folder / "results" / ".lock"):
                write(folder, components=register(count))
                eventually(lambda: runs_of(shared, folder, "RUNNING"))
                runner_of(process).send_signal(ending)
                eventually(lambda n=count: len(runs_of(shared, folder, "CRASHED")) == n - 4)
            eventually(lambda n=count: len(runs_of(shared, folder, "COMPLETED")) == n - 4)
            assert latest(folder).height == count

        # Half a file is there when the run at last gets the lock, and the rest comes soon after.
        whole = register(9)
        with FileLock(folder / "results" / ".lock"):
            write(folder, components=register(7))
            (running,) = eventually(lambda: runs_of(shared, folder, "RUNNING"))
            write(folder, components=whole[: whole.index("\nI,") + 1])
        eventually(lambda: list(folder.glob("results/.staging/*/inputs")))
        write(folder, components=whole)
        eventually(lambda: latest(folder).height == 9)
        logs = shared.call(
            "POST", "/logs/filter", {"logs": {"flow_run_id": {"any_": [running["id"]]}}}
        )
    assert any("still changing" in line["message"] for line in logs)
    assert not runs_of(shared, folder, "FAILED")
    assert len(run_folders(folder / "results")) == 4


def test_the_load_of_a_deleted_deployment_outlasts_a_failed_request(tmp_path, shared, monkeypatch):
    folder = write(tmp_path / "plant", TOML.format("busy"))
    monkeypatch.setattr(Supervisor, "_start_runner", lambda self: None)
    served = Served(open_study(folder), folder / "results", "mark")
    with connected(shared.url) as client:
        supervisor = Supervisor(client, shared.url, served, tmp_path / "runner.log", print)
        supervisor._runner = mock.Mock(poll=lambda: None)
        shared.call("DELETE", f"/deployments/{shared.deployment('busy')['id']}")
        with mock.patch.object(RunQueue, "add", side_effect=httpx.ConnectError("busy")) as add:
            eventually(lambda: supervisor.tend(60) or add.called)
        assert not loads_waiting(shared, folder)
        assert eventually(lambda: supervisor.tend(60) or loads_waiting(shared, folder))


def test_a_cancelled_command_publishes_nothing(tmp_path, shared):
    folder = write(tmp_path / "plant")
    (folder / "results").mkdir()
    with FileLock(folder / "results" / ".lock"):
        process = subprocess.Popen([RBI, "run", folder], stderr=subprocess.PIPE, text=True)
        (running,) = eventually(lambda: runs_of(shared, folder, "RUNNING"))
        cancel = {"state": {"type": "CANCELLING"}, "force": True}
        shared.call("POST", f"/flow_runs/{running['id']}/set_state", cancel)
    assert process.communicate(timeout=120)[1] == "Error: The run was cancelled.\n"
    assert process.returncode == 1
    assert not run_folders(folder / "results")
    assert runs_of(shared, folder, "CANCELLED")


def test_an_alert_outlives_a_kill_just_after_publishing(tmp_path, shared):
    folder = write(tmp_path / "plant", TOML.format("west") + "[run]\nkeep_runs = 1\n")
    write(folder, readings="component_id,date,thickness_mm\nA,2026-01-01,9.9\n")
    append(folder / "rbi.toml", '[study]\ndriver = "none"\n')
    run(folder)
    write(folder, readings="component_id,date,thickness_mm\nA,2026-01-01,2.5\n")
    script = (
        "import os, rbi_tasks.publish.step as step, rbi_flows.cli as cli; real = step.swap_in; "
        "step.swap_in = lambda *given: (real(*given), os.kill(os.getpid(), 9)); cli.main()"
    )
    killed = subprocess.run([sys.executable, "-c", script, "run", folder], capture_output=True)
    assert killed.returncode == -9
    assert latest(folder, "changes").filter("crossed_target").height == 1

    def alerts():
        crossed = events(shared, "rbi.component.crossed-target")
        return [one for one in crossed if one["resource"]["prefect.resource.id"].endswith("west")]

    assert not alerts()
    (folder / "results" / ".outbox" / "0.json").touch()  # as a power cut might leave one
    assert rbi("run", folder).returncode == 0
    (crossed,) = eventually(alerts)
    assert crossed["payload"]["component_id"] == "A"


@pytest.mark.parametrize("flags", [[], ["--no-prefect"]])
def test_ctrl_c_and_the_time_limit_end_a_run_whose_source_hangs(tmp_path, shared, flags):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        silent.settimeout(120)
        source = f'[sources.readings]\npath = "http://127.0.0.1:{silent.getsockname()[1]}/ut.csv"\n'
        folder = write(tmp_path / "plant", source)
        process = subprocess.Popen(
            [RBI, "run", folder, *flags],
            stderr=subprocess.PIPE,
            text=True,
            # A test run in the background ignores Ctrl-C, and its children would too.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        with silent.accept()[0]:
            process.send_signal(signal.SIGINT)
            assert "Traceback" not in process.communicate(timeout=120)[1]
        assert process.returncode != 0
        append(folder / "rbi.toml", "[run]\ntimeout_seconds = 1\n")
        assert "exceeded timeout_seconds (1 s)" in rbi("run", folder, *flags).stderr


@long_drill
def test_a_run_outlasts_an_outage_of_its_server(tmp_path, monkeypatch):
    folder = write(tmp_path / "plant", TOML.format("east"))
    (folder / "results").mkdir()
    port = free_port()
    # So that any outage is a long one. The one retry is for a database that is briefly locked.
    monkeypatch.setenv("PREFECT_CLIENT_MAX_RETRIES", "1")
    lock = FileLock(folder / "results" / ".lock")
    with lock, bare_server(tmp_path, port) as (server, api):
        monkeypatch.setenv("PREFECT_API_URL", api.url)
        with serving(folder):
            eventually(
                lambda: flow_runs(api, "RUNNING") and api.call("POST", "/artifacts/count", {})
            )
            server.kill()
            server.wait()
            lock.release()
            eventually(lambda: run_folders(folder / "results"))
            with bare_server(tmp_path, port) as (_, again):
                (done,) = eventually(lambda: flow_runs(again, "COMPLETED", "FAILED", "CRASHED"))
                assert done["state"]["message"].startswith("Published run")
                assert eventually(lambda: events(again, "rbi.run.published"))


def test_a_read_only_study_keeps_its_state_with_its_results(tmp_path):
    (tmp_path / ".rbi").write_text("")  # root may write anywhere, but not into a file
    assert state_folder(tmp_path, tmp_path / "out") == tmp_path / "out" / ".rbi"
    with pytest.raises(RunFailed, match="Give --out a folder"):
        state_folder(tmp_path, tmp_path / ".rbi" / "results")


def test_a_deployment_that_no_server_takes_is_explained():
    url = f"http://127.0.0.1:{free_port()}/api"
    with pytest.raises(ServerAway, match="No Prefect server answers"), explained(url):
        raise DeploymentApplyError("not applied") from httpx.ConnectError("refused")
    with pytest.raises(DeploymentApplyError), explained(url):
        raise DeploymentApplyError("a fault of rbi's own")
