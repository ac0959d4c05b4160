"""The server: `python -m rbi_flows.serving.server_process HOST PORT full|recorder`."""

import gc
import sys

from rbi_flows.serving.subprocesses import end_with_parent


def main(host: str, port: str, role: str) -> None:
    end_with_parent()
    gc.disable()  # nothing that the imports make is garbage
    import uvicorn
    from prefect.server.api.server import create_app

    app = create_app(ephemeral=role == "recorder", final=True)
    gc.freeze()
    gc.enable()
    uvicorn.run(app, host=host, port=int(port), log_level="warning", timeout_graceful_shutdown=2)


if __name__ == "__main__":
    main(*sys.argv[1:])
