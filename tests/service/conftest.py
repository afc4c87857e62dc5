import pytest

from tests.service.rig import Api


@pytest.fixture
def api(database_url, redis_url):
    """A service of this test's own, with nothing in it."""
    with Api(database_url, redis_url) as running:
        yield running
