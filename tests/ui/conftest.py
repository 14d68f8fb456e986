import pytest


@pytest.fixture(autouse=True)
def no_installed_components(monkeypatch):
    """Every AppTest would search all installed packages for components. Ours are registered by the pages."""
    monkeypatch.setattr("streamlit.components.v2.manifest_scanner.scan_component_manifests", lambda: [])
