import os
import sys

import pytest

# Workers fill the cores already, and BLAS threads that wait for one another made some tests ten times slower.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# The tests start well over a hundred interpreters. Where this is set, each would compile the project anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """CI has every tool, so a test that is skipped there has failed."""
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"No test may be skipped in CI: {report.longrepr}"
    return report
