import pytest

from tests.readers.samples import prepare


@pytest.fixture
def staffed(cli):
    prepare(cli, "log")
    return cli
