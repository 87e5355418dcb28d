import gc
import os

# The workers already fill the cores, and BLAS threads would only spin against each other.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=60,
    database=None,
    # The `kernel` fixture holds no state between examples.
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The Blenders take longest, and would leave a worker idle if they came last."""
    items.sort(key=lambda item: item.path.name != "test_addon.py")


def pytest_collection_finish():
    """Spare the garbage collector all that was imported, here and in each forked command."""
    gc.freeze()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """CI installs every tool, so a skip there means that something went unchecked."""
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"CI allows no skipped check: {report.longrepr[2]}"
    return report


@pytest.fixture(params=["C", "NumPy"])
def kernel(request, monkeypatch):
    """Run a test on each of the two ways to multiply and rotate arrays."""
    from quatwise._evaluate import kernels

    if request.param == "NumPy":
        monkeypatch.setattr(kernels, "native", None)
    elif not kernels.native:
        pytest.skip("the C kernel was not built: it needs a C compiler")
