import shlex

import pytest
from hypothesis import HealthCheck, settings

from outlast._cli.main import main
from outlast._kernels.common import vector

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile("long", settings.get_profile("seeded"), max_examples=600)
settings.load_profile("seeded")


@pytest.fixture(params=vector.instruction_sets())
def instruction_set(request):
    """Runs a test once on each set that this processor has."""
    before = vector.in_use()
    vector.use(request.param)
    yield request.param
    vector.use(before)


@pytest.fixture
def run(capsys):
    """Runs a command line, and gives its exit code, its output and its errors."""

    def command(line):
        status = main(shlex.split(line))
        return status, *capsys.readouterr()

    return command
