import gc
import os

import pytest
from hypothesis import HealthCheck, Phase, settings

import support.threads  # noqa: F401  (before anything imports polars)
from support.studies import ROOT, copy_example, run

gc.set_threshold(100_000)  # a test process holds every library, so each full sweep is slow
settings.register_profile(
    "quick",
    max_examples=5,
    deadline=None,
    derandomize=True,
    database=None,
    phases=[Phase.explicit, Phase.generate],  # shrinking a whole study takes minutes
    suppress_health_check=list(HealthCheck),
)
settings.register_profile("thorough", settings.get_profile("quick"), max_examples=30)
settings.load_profile(os.environ.get("RBI_TEST_PROFILE", "quick"))


@pytest.fixture(autouse=True, scope="session")
def _own_prefect(tmp_path_factory):
    """No test may reach a Prefect server, or a database, that it did not start."""
    for name in [name for name in os.environ if name.startswith("PREFECT_")]:
        del os.environ[name]
    os.environ["PREFECT_HOME"] = str(tmp_path_factory.mktemp("prefect"))


@pytest.fixture(autouse=True, scope="session")
def _quick_start_ups():
    """Importing libraries takes most of the time of the tests that start processes."""
    paths = [str(ROOT / "tests" / "support" / "startup"), os.environ.get("PYTHONPATH")]
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, paths))
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(scope="session")
def refinery(tmp_path_factory):
    """The example plant and its one run. Tests must not change it."""
    folder = copy_example(tmp_path_factory.mktemp("refinery"))
    return folder, run(folder)
