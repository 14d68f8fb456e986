"""The package as users install it. This downloads every dependency, so it runs only when CI is set."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests import dashboard
from tests.conftest import WOMAN
from tests.ui.test_browser_clinician import OPENINGS

ROOT = Path(__file__).resolve().parent.parent
pytestmark = pytest.mark.skipif(not os.environ.get("CI"), reason="set CI=true to build and install the package")


def test_an_installed_package_solves_and_serves_every_page_from_any_folder(browser, tmp_path):
    # A fresh clone, as `pip install git+…` makes, so that a file which was never committed is missed.
    subprocess.run(["git", "clone", "--quiet", ROOT, tmp_path / "clone"], check=True)
    subprocess.run([sys.executable, "-m", "build", "--outdir", tmp_path, tmp_path / "clone"], check=True)
    subprocess.run([sys.executable, "-m", "venv", tmp_path / "environment"], check=True)
    scripts = tmp_path / "environment" / "bin"
    subprocess.run([scripts / "pip", "install", "--quiet", *tmp_path.glob("*.whl")], check=True)

    environment = {name: value for name, value in os.environ.items() if name != "LCS_CACHE_DIR"}
    environment |= {"HOME": str(tmp_path), "XDG_CACHE_HOME": str(tmp_path)}
    printed = subprocess.check_output([scripts / "lcs", "solve", *WOMAN, "--json"], cwd=tmp_path, env=environment)
    assert json.loads(printed)["value"] == pytest.approx(2.863757, abs=1e-4)
    assert list(tmp_path.rglob("lcs/cache.db"))

    with dashboard.server(tmp_path, [scripts / "lcs", "app"]) as url:
        visitor = dashboard.Visitor(browser, url)
        for route, text in OPENINGS.items():
            visitor.open(route)
            visitor.sees(text)
        visitor.page.context.close()
    assert "Network URL" not in (tmp_path / "server.log").read_text()
