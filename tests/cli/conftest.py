import shlex

import pytest

from outlast._cli.main import main


@pytest.fixture
def run(capsys):
    def command(line):
        status = main(shlex.split(line))
        return status, *capsys.readouterr()

    return command
