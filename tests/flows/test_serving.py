"""A real Prefect server, runner and browser."""

import json
import os
import signal
import subprocess
import sys
import time
import uuid
from datetime import date, timedelta
from pathlib import Path

import httpx
import psutil
import pytest
from filelock import FileLock

from rbi_flows.serving.subprocesses import LARGEST_LOG_BYTES, rotate
from rbi_flows.serving.watch import Watch
from rbi_tasks.ingest.study_file import open_study
from rbi_tasks.store.runs import run_folders
from support.browser import page
from support.commands import rbi, rbi_here
from support.drills import long_drill
from support.packs import Pack
from support.serving import all_gone, events, flow_runs, of_run, serving, webhook
from support.studies import (
    ROOT,
    append,
    copy_example,
    edit,
    eventually,
    free_port,
    latest,
    register,
    run,
    write,
)
from support.threads import THOROUGH

UNDER_WAY = ("PENDING", "RUNNING")


def finished(api, count):
    return eventually(
        lambda: len(runs := flow_runs(api, "COMPLETED", "FAILED", "CRASHED")) >= count and runs
    )


def pof_of(folder, tag):
    return latest(folder).filter(component_id=tag)["pof"][0]


def test_a_changed_file_is_published_and_the_ui_tells_the_story(tmp_path):
    folder = copy_example(tmp_path / "plant")
    append(
        folder / "rbi.toml",
        '[schedule]\ncron = "30 4 29 2 *"\ntimezone = "Europe/Oslo"\n[trigger]\n'
        "settle_seconds = 1\nburst_seconds = 2\n",
    )
    untended = rbi("run", folder)
    assert untended.returncode == 0
    assert untended.stderr == ""
    before = pof_of(folder, "10-D-120-SHELL")
    with serving(folder) as (process, api), webhook() as (address, alerts):
        for _ in range(2 if THOROUGH else 1):  # a second call must replace, and not add
            subprocess.run(
                [sys.executable, ROOT / "deployments" / "alert.py", address],
                env=os.environ | {"PREFECT_API_URL": api.url},
                check=True,
            )
        automations = api.call("POST", "/automations/filter", {})
        assert sum(automation["name"].startswith("rbi: ") for automation in automations) == 3
        # The run made with no server shows whole.
        (first,) = flow_runs(api, "COMPLETED")[-1:]
        count = len(flow_runs(api, "COMPLETED", "FAILED", "CRASHED"))
        tasks = {task["name"]: task["state_type"] for task in of_run(api, "task_runs", first)}
        assert set(tasks.values()) == {"COMPLETED"}
        units = latest(folder)["unit"].unique()
        assert {n for n in tasks if n.startswith("Assess")} == {f"Assess {u}" for u in units}
        deployment = api.deployment(open_study(folder).id)
        assert [
            (s["schedule"]["cron"], s["schedule"]["timezone"]) for s in deployment["schedules"]
        ] == [("30 4 29 2 *", "Europe/Oslo")]

        append(folder / "readings.csv", "10-D-120-SHELL,01,2024-01-01,2.5\n")
        second = finished(api, count + 1)[-1]
        assert second["state_type"] == "COMPLETED"
        assert pof_of(folder, "10-D-120-SHELL") > 10 * before
        crossed = eventually(lambda: events(api, "rbi.component.crossed-target"))
        assert [event["payload"]["component_id"] for event in crossed] == ["10-D-120-SHELL"]
        assert events(api, "rbi.run.published")
        assert (
            "10-D-120-SHELL crossed its target" in json.loads(eventually(lambda: alerts)[0])["text"]
        )

        # A burst by the documented POST gives one run, which finds nothing new.
        for _ in range(4):
            event = {
                "id": str(uuid.uuid4()),
                "occurred": time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime()),
                "event": "rbi.data.loaded",
                "resource": {"prefect.resource.id": f"rbi.study.{deployment['name']}"},
            }
            assert httpx.post(f"{api.url}/events", json=[event], trust_env=False).status_code == 204
        assert "Unchanged" in finished(api, count + 2)[-1]["state"]["message"]

        edit(folder / "components.csv", "service_start_date", "notes")
        runs = finished(api, count + 3)
        assert len(runs) == count + 3
        assert runs[-1]["state_type"] == "FAILED"
        assert len(run_folders(folder / "results")) == 2
        assert "lacks the required column service_start_date" in runs[-1]["state"]["message"]
        assert "published nothing" in json.loads(eventually(lambda: alerts[1:])[0])["text"]

        # `rbi run` finds the server by its record, and fails there too.
        assert (
            rbi(
                "run", folder, env=os.environ | {"PREFECT_HOME": str(tmp_path / "elsewhere")}
            ).returncode
            == 1
        )
        assert len(finished(api, count + 4)) == count + 4
        assert flow_runs(api, *UNDER_WAY) == []
        assert "already being served" in rbi("serve", folder, "--port", free_port()).stderr
        assert "Started server" in (Path(os.environ["PREFECT_HOME"]) / "rbi-server.log").read_text()
        assert list((Path(os.environ["PREFECT_HOME"]) / "ui").rglob("index.html"))
        assert "Deprecat" not in (folder / ".rbi" / "runner.log").read_text()
        assert api.url.removesuffix("/api") + "/v2/" in (tmp_path / "serve.log").read_text()

        children = psutil.Process(process.pid).children(recursive=True)
        try:
            look_at_the_run(api, second, tmp_path)
        finally:
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == 0
            assert all_gone(children)
            assert not (folder / ".rbi" / "server.json").exists()

        # A server that lives for one run sends that run's alert before it stops.
        if THOROUGH:
            sent = len(alerts)
            edit(folder / "components.csv", "notes", "remarks")
            assert rbi("run", folder).returncode == 1
            assert len(alerts) == sent + 1
            assert "published nothing" in json.loads(alerts[-1])["text"]


def look_at_the_run(api, run, screenshots):
    origin = api.url.removesuffix("/api")
    with page() as tab:
        tab.goto(f"{origin}/v2/runs/flow-run/{run['id']}?tab=TaskRuns")
        tab.get_by_text("Example refinery as of").first.wait_for()
        tab.get_by_text("Assess Alkylation").first.wait_for()
        tab.screenshot(path=screenshots / "run.png")
        tab.get_by_role("tab", name="Artifacts").click()
        for key in ("summary", "rejected-rows", "load-checks", "worst-components"):
            tab.get_by_text(f"-{key}").first.wait_for()
        tab.screenshot(path=screenshots / "artifacts.png", full_page=True)
        tab.get_by_text("-worst-components").first.click()
        tab.get_by_text("40-P-404").first.wait_for()
        tab.screenshot(path=screenshots / "worst.png")
        assert [url for url in tab.requests if not url.startswith((origin, "data:", "blob:"))] == []


def test_no_load_is_lost_to_a_run_under_way_or_to_kill_9(tmp_path, monkeypatch):
    monkeypatch.setenv("PREFECT_API_AUTH_STRING", "operator:correct-horse")
    folder = write(
        tmp_path / "plant", '[schedule]\ncron = ""\n[trigger]\nwatch = false\nburst_seconds = 1\n'
    )
    (folder / "results").mkdir()
    port = free_port()
    with FileLock(folder / "results" / ".lock"), serving(folder, port) as (process, api):
        assert httpx.post(f"{api.url}/flows/count", json={}, trust_env=False).status_code == 401
        wrong = rbi(
            "notify", folder, env=os.environ | {"PREFECT_API_AUTH_STRING": "operator:wrong"}
        )
        assert wrong.returncode == 1
        assert "refused the login" in wrong.stderr
        assert "correct-horse" not in (folder / ".rbi" / "server.json").read_text()
        assert rbi("notify", folder).returncode == 0
        (killed,) = eventually(lambda: flow_runs(api, "RUNNING"))
        children = psutil.Process(process.pid).children(recursive=True)
        process.kill()
        eventually(lambda: all_gone(children))
        assert rbi("notify", folder).returncode == 1

    with serving(folder, port) as (_, api):
        assert api.call("GET", f"/flow_runs/{killed['id']}")["state_type"] == "CRASHED"
        assert eventually(lambda: events(api, "rbi.run.failed"))
        eventually(
            lambda: [r for r in flow_runs(api, "COMPLETED") if "second attempt" in r["tags"]]
        )
        count = len(flow_runs(api, "COMPLETED", "FAILED", "CRASHED"))
        with FileLock(folder / "results" / ".lock"):  # holds the next run open
            assert rbi("notify", folder).returncode == 0
            eventually(lambda: flow_runs(api, "RUNNING"))
            assert rbi("notify", folder).returncode == 0
            eventually(
                lambda: [
                    run
                    for run in flow_runs(api, "SCHEDULED")
                    if run["deployment_id"] == killed["deployment_id"]
                ]
            )
            assert len(flow_runs(api, "RUNNING")) == 1
        assert [run["state_type"] for run in finished(api, count + 2)[-2:]] == ["COMPLETED"] * 2


@long_drill
def test_the_service_mends_itself_and_follows_its_settings(tmp_path, monkeypatch):
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path / "prefect"))
    toml = '[schedule]\ncron = "0 2 29 2 *"\n[trigger]\nid = "plant"\nsettle_seconds = 0.5\n'
    folder = write(tmp_path / "plant", toml)
    run(folder)
    (folder / "components.csv").write_text(register(5).replace("\nA,", "\n![A](x.png),"))
    os.utime(folder / "components.csv", (0, 0))
    lock = FileLock(folder / "results" / ".lock")
    with lock, serving(folder) as (process, api):
        eventually(lambda: flow_runs(api, "RUNNING"))  # for all the file's old time stamp
        children = psutil.Process(process.pid).children()
        next(c for c in children if "runner_process" in " ".join(c.cmdline())).kill()
        (failed,) = eventually(lambda: events(api, "rbi.run.failed"))
        assert failed["resource"]["prefect.resource.id"] == "rbi.study.plant"
        (again,) = eventually(lambda: flow_runs(api, "RUNNING"))
        api.call("POST", f"/flow_runs/{again['id']}/set_state", {"state": {"type": "CANCELLING"}})
        eventually(lambda: flow_runs(api, "CANCELLED"))

        write(folder, toml.replace("0 2", "0 3") + "[run]\ntimeout_seconds = 1", components=None)
        assert (
            "exceeded timeout"
            in eventually(lambda: flow_runs(api, "FAILED"))[0]["state"]["message"]
        )
        assert [s["schedule"]["cron"] for s in api.deployment("plant")["schedules"]] == [
            "0 3 29 2 *"
        ]
        lock.release()

        write(folder, toml.replace("0 2 29 2 *", ""), components=None)
        (done,) = eventually(lambda: flow_runs(api, "COMPLETED"))
        assert latest(folder).height == 5
        assert api.deployment("plant")["schedules"] == []
        assert "\\\\!\\\\[A\\\\](x.png)" in json.dumps(
            [json.loads(a["data"]) for a in of_run(api, "artifacts", done) if a["type"] == "table"]
        )

        append(folder / "rbi.toml", "[broken")
        (refused,) = eventually(lambda: events(api, "rbi.run.refused"))
        assert refused["resource"]["prefect.resource.id"] == "rbi.study.plant"

        # A profile leads `rbi run` to the server, which prunes old runs.
        (profiles := tmp_path / "profiles.toml").write_text(
            f'active = "p"\n[profiles.p]\nPREFECT_API_URL = "{api.url}"\n'
        )
        by_profile = {"PREFECT_PROFILES_PATH": str(profiles), "PREFECT_HOME": str(tmp_path / "x")}
        assert rbi("run", write(tmp_path / "other"), env=os.environ | by_profile).returncode == 0
        assert len(flow_runs(api, "COMPLETED")) == 2
        services = api.call("GET", "/admin/settings")["server"]["services"]
        assert "flow_runs" in services["db_vacuum"]["enabled"]


def test_a_field_pack_comes_back_and_its_tasks_close(tmp_path):
    today = date.today()
    toml = '[schedule]\ncron = ""\n[trigger]\nsettle_seconds = 1\nburst_seconds = 1\n'
    lapsing = (
        "component_id,date,kind,until,approved_by,reason\n"
        f"B,{today - timedelta(9)},deferral,{today + timedelta(300)},Lead,No scaffold\n"
    )
    folder = write(
        tmp_path / "plant",
        toml,
        components=register(2, "ssc_susceptibility", ["medium", "medium"]),
        readings="component_id,cml_id,date,thickness_mm\nA,01,2012-01-01,9.4\n",
        decisions=lapsing,
        repairs="component_id,date,kind,expires\n"
        f"B,{today - timedelta(99)},temporary_repair,{today}\n",
    )
    run(folder, today - timedelta(1))
    assert rbi_here("export", folder, tmp_path / "pack.xlsx", "--field-pack").returncode == 0
    pack = Pack(tmp_path / "pack.xlsx")
    asked = [row["Task"] for row in pack.rows("Tasks") if row["Component"] == "A"]
    assert sorted(asked) == ["A/external_corrosion/1", "A/ssc/1", "A/thinning/1"]
    done = {"Date done": today, "Grade achieved": "A"}
    pack.fill("Tasks", {"Component": "A"}, done | {"Cracks found": "none"})
    pack.fill("Tasks", {"Task": "B/ssc/1"}, done | {"Cracks found": "unrepaired"})
    pack.fill("Readings", {"Component": "A", "CML": "01"}, {"Reading (mm)": 8.1})

    with serving(folder) as (_, api):
        pack.save(folder / "returned" / "crew 1.xlsx")
        eventually(lambda: latest(folder, "cmls")["last_thickness_mm"].to_list() == [8.1])
        (ended,) = eventually(lambda: events(api, "rbi.decision.ended"))
        (expired,) = eventually(lambda: events(api, "rbi.temporary-repair.expired"))
        assert eventually(lambda: flow_runs(api, "COMPLETED"))
    assert ended["payload"]["component_id"] == "B"
    assert ended["payload"]["state"] == "overtaken"
    assert expired["payload"]["until"] == str(today)
    assert not set(asked) & set(latest(folder, "schedule")["task_id"])
    assert set(asked) <= set(latest(folder, "task_changes").filter(change="done")["task_id"])


def test_a_log_is_cut_while_its_writer_has_it_open(tmp_path):
    with (log := tmp_path / "runner.log").open("ab", buffering=0) as writer:
        writer.write(b"x" * (LARGEST_LOG_BYTES + 1))
        rotate(log)
        writer.write(b"new")
    assert log.read_bytes() == b"new"
    assert (tmp_path / "runner.log.1").stat().st_size == LARGEST_LOG_BYTES + 1


def test_the_watch_waits_until_a_file_has_stopped_changing(tmp_path):
    (tmp_path / "exports").mkdir()
    watch = Watch(open_study(write(tmp_path, '[sources.readings]\npath = "exports/*.csv"')))
    assert not watch.has_new_load(10)
    for now in (11, 12, 13):
        append(tmp_path / "exports" / "ut.csv", "more\n")
        assert not watch.has_new_load(now)
    assert not watch.has_new_load(14.9)
    assert watch.has_new_load(15)
    assert watch.head_start == 0
    watch.announced()
    assert not watch.has_new_load(60)


@pytest.mark.parametrize("settle", [0.5, 2, 30])
def test_after_one_change_the_watch_and_the_run_share_the_wait(tmp_path, settle):
    watch = Watch(open_study(write(tmp_path, f"[trigger]\nsettle_seconds = {settle}")))
    append(tmp_path / "components.csv", "\n")
    waited = next(step / 100 for step in range(4000) if watch.has_new_load(step / 100))
    assert 0 < watch.head_start <= 2
    assert waited + watch.head_start == pytest.approx(settle, abs=0.011)


@pytest.mark.parametrize(
    ("toml", "message"), [('[schedule]\ncron = "nightly"', "no cron expression")]
)
def test_a_bad_schedule_is_refused_before_anything_starts(tmp_path, toml, message):
    assert message in rbi("serve", write(tmp_path, toml), "--port", free_port()).stderr
