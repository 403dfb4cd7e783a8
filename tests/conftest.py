import os

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


def pytest_runtest_setup(item):
    if item.get_closest_marker("slow") and os.environ.get("MPDIT_SLOW_TESTS") != "1":
        pytest.skip("slow; set MPDIT_SLOW_TESTS=1")
