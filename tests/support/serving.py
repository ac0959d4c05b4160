"""A real `rbi serve`, or a bare Prefect server, on a port of the test's own."""

import contextlib
import http.server
import os
import subprocess
import threading

import httpx
import psutil

from rbi_flows.serving.state import live_record
from support.commands import RBI
from support.studies import PREFECT, eventually, free_port


class Api:
    """Prefect's REST API as its UI calls it, with none of rbi's code in between."""

    def __init__(self, url):
        self.url = url
        user, _, password = os.environ.get("PREFECT_API_AUTH_STRING", "").partition(":")
        auth = (user, password) if user else None
        self._client = httpx.Client(base_url=url, auth=auth, trust_env=False, timeout=60)
        token = self._client.get("/csrf-token", params={"client": str(id(self))})
        if token.is_success:
            self._client.headers["Prefect-Csrf-Token"] = token.json()["token"]
            self._client.headers["Prefect-Csrf-Client"] = str(id(self))

    def call(self, method, path, body=None):
        def answer():
            response = self._client.request(method, path, json=body)
            return response.status_code != 503 and response  # its database may be locked

        response = eventually(answer)
        if response.status_code == 404 and method == "GET":
            return None
        response.raise_for_status()
        return response.json() if response.content else None

    def deployment(self, study_id):
        return self.call("GET", f"/deployments/name/rbi/{study_id}")


@contextlib.contextmanager
def serving(folder, port=None, out=None, **how):
    """The process and its API. What it printed is in serve.log beside the study."""
    options = ["--port", str(port or free_port()), *(["--out", str(out)] if out else [])]
    with (folder.parent / "serve.log").open("w") as log:
        process = subprocess.Popen(
            [RBI, "serve", str(folder), *options],
            stdout=log,
            stderr=log,
            **how,
        )
    try:
        eventually(
            lambda: (
                process.poll() is not None
                or (live_record(folder, out) or {}).get("pid") == process.pid
            )
        )
        assert process.poll() is None, (folder.parent / "serve.log").read_text()
        yield process, Api(live_record(folder, out)["api_url"])
    finally:
        process.terminate()
        process.wait(60)


@contextlib.contextmanager
def bare_server(home, port=None):
    """A server as an operator would run it, with CSRF protection on. Its process and its API."""
    url = f"http://127.0.0.1:{port or free_port()}/api"
    settings = {
        "PREFECT_HOME": str(home),
        "PREFECT_API_URL": url,
        "PREFECT_SERVER_CSRF_PROTECTION_ENABLED": "true",
        "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
        "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_FLUSH_INTERVAL": "1",
        "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_FLUSH_INTERVAL": "0.5",
        "DO_NOT_TRACK": "1",
    }
    command = [PREFECT, "server", "start", "--no-ui", "--port", str(httpx.URL(url).port)]
    with (home / "server.log").open("a") as log:
        process = subprocess.Popen(command, env=os.environ | settings, stdout=log, stderr=log)

    def is_up():
        assert process.poll() is None, (home / "server.log").read_text()
        with contextlib.suppress(httpx.HTTPError):
            return Api(url)

    try:
        yield process, eventually(is_up)
    finally:
        process.kill()
        process.wait()


@contextlib.contextmanager
def webhook():
    """An address of our own, and the bodies posted to it."""
    bodies = []

    class Listener(http.server.BaseHTTPRequestHandler):
        def do_POST(self):
            bodies.append(self.rfile.read(int(self.headers["content-length"])).decode())
            self.send_response(204)
            self.end_headers()

    with http.server.HTTPServer(("127.0.0.1", 0), Listener) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/", bodies
        finally:
            server.shutdown()


def flow_runs(api, *states):
    runs = api.call("POST", "/flow_runs/filter", {"sort": "EXPECTED_START_TIME_ASC"})
    return [run for run in runs if run["state_type"] in states]


def of_run(api, what, run):
    return api.call("POST", f"/{what}/filter", {"flow_runs": {"id": {"any_": [run["id"]]}}})


def events(api, name):
    return api.call("POST", "/events/filter", {"filter": {"event": {"name": [name]}}})["events"]


def all_gone(processes):
    def gone(process):
        try:
            return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return all(map(gone, processes))
