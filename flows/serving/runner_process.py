"""The runner: `python -m rbi_flows.serving.runner_process STUDY_ID`."""

import sys

from rbi_flows.serving.subprocesses import end_with_parent

if __name__ == "__main__":
    end_with_parent()
    # Imported here, because each worker process imports this module too, and needs no Prefect.
    from rbi_flows.serving.runner import main

    sys.exit(main(sys.argv[1]))
