"""Put many loads through a served study, with bursts and kills, and check that none is lost."""

import argparse
import contextlib
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from datetime import date, timedelta
from pathlib import Path

import psutil

from benchmarks.processes import rbi
from rbi_flows.serving.state import live_record
from rbi_tasks.errors import Refused
from rbi_tasks.store.runs import latest_run

_LOST_AFTER_SECONDS = 120
_BURST_SIZES = (1, 1, 1, 3, 6)  # loads that come together
_LOADS_PER_KILL = 20
_LOADS_PER_REPORT = 25
_SETTINGS = '[schedule]\ncron = ""\n[run]\nkeep_runs = 5\n'


def _wait(condition: Callable[[], object], what: str) -> None:
    deadline = time.monotonic() + _LOST_AFTER_SECONDS
    while not condition():
        if time.monotonic() > deadline:
            raise SystemExit(f"Lost: {what}.")
        time.sleep(0.05)


class Service:
    """An `rbi serve` process for a study."""

    def __init__(self, study: Path) -> None:
        self.study = study
        self.start()

    def start(self) -> None:
        """Start the process, and wait until it serves."""
        program = str(Path(sys.executable).with_name("rbi"))
        command = [program, "serve", str(self.study), "--port", "0"]
        self.process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
        _wait(lambda: (live_record(self.study) or {}).get("pid") == self.process.pid, "the start")

    def family(self) -> list[psutil.Process]:
        """Return the process and all those that it started."""
        own = psutil.Process(self.process.pid)
        return [own, *own.children(recursive=True)]

    def kill(self, whole: bool) -> None:
        """Kill the runner, which the service restarts; or kill the `whole` service and start it."""
        for process in self.family():
            with contextlib.suppress(psutil.Error):
                if whole or "runner_process" in " ".join(process.cmdline()):
                    process.kill()
        if whole:
            self.process.wait()
            self.start()

    def readings(self) -> int:
        """Return the number of readings in the latest published run; 0 if there is none."""
        with contextlib.suppress(Refused):
            if run := latest_run(self.study / "results"):
                return int(run.manifest["inputs"]["readings"]["rows"])
        return 0


def _wait_for_readings(service: Service, count: int, what: str) -> None:
    _wait(lambda: service.readings() == count, what)


def _megabytes(folder: Path) -> float:
    return sum(path.lstat().st_size for path in folder.rglob("*")) / 1e6


def soak(folder: Path, loads: int) -> None:
    """Append that many readings to a served demo in `folder`, and wait for each to be published."""
    study = folder / "plant"
    home = folder / "prefect"
    dice = random.Random(1)
    for name in [name for name in os.environ if name.startswith("PREFECT_")]:
        del os.environ[name]
    os.environ["PREFECT_HOME"] = str(home)
    rbi("demo", study, "--no-prefect")
    (study / "rbi.toml").write_text((study / "rbi.toml").read_text() + _SETTINGS)
    tag = (study / "readings.csv").read_text().splitlines()[1].split(",")[0]
    service = Service(study)
    first = service.readings()
    sent = 0
    kills = 0
    waits = []
    next_report = 0
    print("Loads  Memory MB  Prefect MB  Study MB")
    try:
        while sent < loads:
            for _ in range(min(dice.choice(_BURST_SIZES), loads - sent)):
                time.sleep(dice.uniform(0, 1.5))
                sent += 1
                with (study / "readings.csv").open("a") as file:
                    file.write(f"{tag},soak{sent},{date(2024, 1, 1) + timedelta(sent)},12\n")
            began = time.monotonic()
            is_time_to_kill = sent // _LOADS_PER_KILL > kills
            if is_time_to_kill:
                time.sleep(dice.uniform(1, 4))
                service.kill(whole=kills % 2 == 1)
                kills += 1
            _wait_for_readings(service, first + sent, f"load {sent}")
            if not is_time_to_kill:  # a restart would distort the usual wait
                waits.append(time.monotonic() - began)
            if sent >= next_report or sent == loads:
                memory = sum(process.memory_info().rss for process in service.family()) / 1e6
                print(
                    f"{sent:5}  {memory:9.0f}  {_megabytes(home):10.1f}  {_megabytes(study):8.1f}"
                )
                next_report = sent + _LOADS_PER_REPORT
    finally:
        service.process.terminate()
        service.process.wait()
    print(f"{sent} loads, {kills} kills, none lost.")
    print(f"From a changed file to its result: median {statistics.median(waits):.1f} s.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--loads", type=int, default=100)
    with tempfile.TemporaryDirectory() as scratch:
        soak(Path(scratch), parser.parse_args().loads)
