import subprocess
import sys
from pathlib import Path
from weakref import WeakValueDictionary

import pytest
from hypothesis import settings
from threadpoolctl import threadpool_limits

from solvers.catalog import SCENARIOS
from solvers.core.compiling import kernels_on_disk
from solvers.scenarios import runs

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


def pytest_sessionstart(session):
    """Compile once, before the workers and their servers start.

    Kernels compiled in another order differ in their last bits, and a fit can amplify that.
    """
    is_compiled = all(kernels_on_disk(f"solvers.{page}") for page in SCENARIOS)
    if session.config.getoption("numprocesses", None) and not is_compiled:
        subprocess.run([sys.executable, "-m", "dashboard.cli", "compile"], check=True)


@pytest.fixture(scope="session", autouse=True)
def one_blas_thread():
    with threadpool_limits(1):
        yield


@pytest.fixture(scope="session")
def shared():
    """Public reference data, which is kept beside the project."""
    folder = Path(__file__).parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("the folder ../shared, with public sample data, is absent")
    return folder


@pytest.fixture(scope="session")
def samples(shared):
    return shared / "samples"


@pytest.fixture
def own_cache(monkeypatch):
    """For a test that alters a solver, whose designs no other test may be given."""
    monkeypatch.setattr(runs, "_CACHE", runs.DesignCache(10**8))
    monkeypatch.setattr(runs, "_UNFINISHED", WeakValueDictionary())
