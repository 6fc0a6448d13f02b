import pytest

from goldenhour.farm.embedded import EmbeddedFarm
from tests.browser import chromium
from tests.service import TOKEN, serving

QUICK = ("test_incident_", "test_rules", "test_survival", "test_formats", "test_headline")


@pytest.fixture(scope="session")
def farm():
    """One embedded farm for every test that does not harm it."""
    with EmbeddedFarm(workers=2) as running:
        yield running


@pytest.fixture(scope="session")
def farm_url(farm):
    return farm.url


@pytest.fixture(autouse=True, scope="session")
def _own_cache_folder(tmp_path_factory):
    """Keeps the tests' road networks out of the user's cache."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session")
def service(farm_url):
    with serving("--url", farm_url) as running:
        yield running


@pytest.fixture(params=["redis", "http"])
def either_url(request, monkeypatch):
    """The farm's Redis, and then its service, with the administrator's token at hand."""
    if request.param == "redis":
        return request.getfixturevalue("farm_url")
    monkeypatch.setenv("GOLDENHOUR_TOKEN", TOKEN)
    return request.getfixturevalue("service").url


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.parent.name == "reading" or item.path.name.startswith(QUICK):
            item.add_marker("quick")
