"""The server: `python -m rbi_flows.serving.server_process HOST PORT full|recorder`."""

import sys

import uvicorn
from prefect.server.api.server import create_app

from rbi_flows.serving.subprocesses import end_with_parent


def main(host: str, port: str, role: str) -> None:
    """Serve until stopped. The log has the start, the end and each fault, but no requests."""
    end_with_parent()
    app = create_app(ephemeral=role == "recorder", final=True)
    uvicorn.run(app, host=host, port=int(port), access_log=False, timeout_graceful_shutdown=2)


if __name__ == "__main__":
    main(*sys.argv[1:])
