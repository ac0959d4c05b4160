"""Keeps one runner alive for a deployment, and ends the runs that it cannot end itself."""

import contextlib
from datetime import UTC, datetime
from pathlib import Path

from rbi_flows.serving.deployment import Deployment
from rbi_flows.serving.subprocesses import child, rotate
from rbi_tasks.errors import RunFailed

_GRACE_SECONDS = 30  # for the flow's own time limit to act first
_MOST_IDLE_DEATHS = 5
_STOPPED = "rbi serve stopped during this run."


class Supervisor:
    def __init__(self, deployment: Deployment, log: Path) -> None:
        self.deployment, self._log = deployment, log
        self._stack = contextlib.ExitStack()
        self._deaths: list[datetime] = []
        self._may_repeat = True
        self._restart(_STOPPED)

    def _restart(self, cause: str) -> bool:
        """Whether a run crashed."""
        self._stack.close()
        crashed = self.deployment.end_stray_runs(cause)
        settings = {
            "PREFECT_API_URL": self.deployment.api.url,
            "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "INFO",
        }
        self._runner = self._stack.enter_context(
            child("rbi_flows.serving.runner_process", [self.deployment.id], settings, self._log)
        )
        self._stack.callback(self._runner.kill)  # with no chance to report a crash of its own
        return crashed

    def close(self) -> None:
        self._stack.close()
        with contextlib.suppress(RunFailed):
            self.deployment.end_stray_runs(_STOPPED)
            self.deployment.pause()

    def request_run(self) -> None:
        self.deployment.request_run()
        self._may_repeat = True

    def tend(self, limit_seconds: float) -> None:
        rotate(self._log)
        with contextlib.suppress(RunFailed):  # the server is away, so this is tried again
            if (code := self._runner.poll()) is not None:
                self._replace_dead_runner(code)
            for run in self.deployment.under_way():
                age = datetime.now(UTC) - datetime.fromisoformat(run["state"]["timestamp"])
                is_late = age.total_seconds() > limit_seconds + _GRACE_SECONDS
                if is_late or run["state_type"] == "CANCELLING":
                    self._restart(f"The run took more than its {limit_seconds:g} s.")
        recent = [at for at in self._deaths if (datetime.now(UTC) - at).total_seconds() < 60]
        self._deaths = recent
        if len(recent) >= _MOST_IDLE_DEATHS:
            raise RunFailed(f"The runner keeps stopping. Its log is {self._log}.")

    def _replace_dead_runner(self, code: int) -> None:
        cause = f"The run's process died (exit code {code}); it may have run out of memory."
        if self._restart(cause):
            # The load is still owed. But one that kills every run must not be tried for ever.
            if self._may_repeat:
                self.deployment.request_run()
            self._may_repeat = not self._may_repeat
        elif code:
            self._deaths.append(datetime.now(UTC))
