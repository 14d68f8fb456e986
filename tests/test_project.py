"""The layering of the code, and the docs that can go stale."""

import re
import subprocess
import sys
from pathlib import Path

from scripts import parameter_docs

ROOT = Path(__file__).parent.parent


def test_importing_and_solving_the_nominal_model_load_neither_streamlit_nor_cvxpy():
    program = (
        "import sys, lcs; lcs.solve(lcs.Patient(sex='male', age=90, cigarettes_per_day=9, years_smoked=9),"
        " epsilon=0, cache=False);"
        "print([name for name in ('streamlit', 'cvxpy', 'plotly') if name in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "[]"


def test_imports_run_one_way():
    rank = {"pomdp": 0, "clinical": 1, "analysis": 2, "storage": 3, "figures": 3, "ui": 4}
    for layer in rank:
        for path in (ROOT / "lcs" / layer).glob("*.py"):
            source = path.read_text(encoding="utf-8")
            imported = set(re.findall(r"from lcs\.(\w+)", source)) & rank.keys() - {layer}
            assert all(rank[other] < rank[layer] for other in imported), path
            assert layer == "ui" or "import streamlit" not in source, path


def test_the_example_in_the_docs_runs(capsys):
    (example,) = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs/commands-and-api.md").read_text(encoding="utf-8"), re.S
    )
    exec(example, {})
    assert capsys.readouterr().out.startswith("screen 2.8638")


def test_the_parameter_page_is_current():
    assert parameter_docs.PAGE.read_text(encoding="utf-8") == parameter_docs.page()


def test_links_in_the_docs_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\(([\w./-]+)[)#]", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), (page.name, target)
