"""A real `rbi serve`, or a bare Prefect server, on a port of the test's own."""

import contextlib
import http.server
import subprocess
import threading

import psutil

from rbi_flows.serving.api import live_record, served_api
from support.studies import RBI, eventually, free_port


@contextlib.contextmanager
def serving(folder, port=None, **how):
    """The process and its API. What it printed is in serve.log beside the study."""
    with (folder.parent / "serve.log").open("w") as log:
        process = subprocess.Popen(
            [RBI, "serve", str(folder), "--port", str(port or free_port())],
            stdout=log,
            stderr=log,
            **how,
        )
    try:
        eventually(
            lambda: (
                process.poll() is not None or (live_record(folder) or {}).get("pid") == process.pid
            )
        )
        assert process.poll() is None, (folder.parent / "serve.log").read_text()
        yield process, served_api(folder)
    finally:
        process.terminate()
        process.wait(60)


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
