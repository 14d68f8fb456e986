import pytest

from lcs.storage.cache.store import store_in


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
