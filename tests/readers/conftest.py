import pytest

from tests.readers.samples import prepare


@pytest.fixture
def staffed(desk):
    prepare(desk, "log")
    return desk
