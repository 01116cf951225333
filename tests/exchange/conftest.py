import pytest

from tests.support import CommandLine


@pytest.fixture
def region(dmx):
    region = CommandLine("region.db")
    region("init --region CR --since 2025-01-01")
    return region
