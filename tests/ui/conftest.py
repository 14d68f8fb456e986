import sys

import pytest

from lcs.storage.cache.store import store_in
from tests import dashboard


@pytest.fixture(scope="session")
def shared_server(browser, tmp_path_factory, private_cache):
    with dashboard.SharedServer(tmp_path_factory.mktemp("server"), private_cache) as running:
        yield running


@pytest.fixture(scope="session")
def window(browser, shared_server):
    person = dashboard.Visitor(browser, shared_server.url)
    person.page.add_init_script(dashboard.NO_ANIMATION)
    return person


@pytest.fixture
def visitor(window):
    """Whatever the test does, no page may ask another host for anything."""
    yield window
    foreign = [each for each in window.requests if not each.startswith((window.url, "data:", "blob:"))]
    window.start_afresh()
    assert foreign == []


@pytest.fixture(scope="module", autouse=True)
def main_module_put_back():
    """AppTest leaves app.py as `__main__`, and every worker that a later test starts would run that page first."""
    main = sys.modules["__main__"]
    yield
    sys.modules["__main__"] = main


@pytest.fixture(autouse=True)
def no_installed_components(monkeypatch):
    """Every AppTest would search all installed packages for components. Ours are registered by the pages."""
    monkeypatch.setattr("streamlit.components.v2.manifest_scanner.scan_component_manifests", lambda: [])


@pytest.fixture
def small_atlas(monkeypatch):
    for module in ("analysis", "figures"):
        monkeypatch.setattr(f"lcs.{module}.population.atlas.AGES", (78, 80))
    # The cache is shared with other tests, and its keys do not know of these ages.
    monkeypatch.setattr("lcs.ui.population.atlas.default_store", lambda: store_in(None))
