import pytest
from hypothesis import HealthCheck, settings

from optroute._kernels import interpret_for

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=100,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def compiled_kernels():
    """The command line switches to interpreted kernels, which must not leak into other tests."""
    yield
    interpret_for(0)
