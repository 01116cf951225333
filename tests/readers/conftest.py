import pytest

from tests.support import DATA


@pytest.fixture
def staffed(desk):
    desk("init --office DMX --office OAX --office EAX --since 2025-01-01")
    desk("staff import --office DMX", DATA / "layouts/setup-staff.csv")
    return desk
