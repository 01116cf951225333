import pytest

from tests.support import Desk


@pytest.fixture
def region(dmx):
    region = Desk("region.db")
    region("init --region CR --since 2025-01-01")
    return region
