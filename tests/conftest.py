"""What all tests share. The process that only hands tests out reads this too, so heavy imports wait until needed."""

import gc
import json
import os
from functools import cache
from pathlib import Path

import pytest
import typer
from hypothesis import settings

from lcs import cli

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")

DATA = Path(__file__).parent / "data"
WOMAN = ["--sex", "female", "--age", "50", "--cigarettes-per-day", "30", "--years-smoked", "32"]
OLDER_MAN = ["--sex", "male", "--age", "88", "--cigarettes-per-day", "20", "--years-smoked", "50"]


def pytest_collection_modifyitems(items):
    """Browser tests first: one process then runs nearly all of them, with one browser and one server."""
    items.sort(key=lambda item: "browser" not in getattr(item, "fixturenames", ()))


def pytest_collection_finish():
    """The collector would otherwise keep searching everything that has been imported."""
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """One for the whole run, so that its processes and servers do not each solve everything again."""
    folder = tmp_path_factory.getbasetemp()
    shared = (folder.parent if os.environ.get("PYTEST_XDIST_WORKER") else folder) / "cache"
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("LCS_CACHE_DIR", str(shared))
        yield shared


@pytest.fixture(autouse=os.environ.get("MUTANT_UNDER_TEST") == "stats")
def own_cache(tmp_path, monkeypatch):
    """mutmut first notes which tests reach each function, and would miss those that found its answer in the cache."""
    monkeypatch.setenv("LCS_CACHE_DIR", str(tmp_path / "own-cache"))


_built_once = cache(typer.main.get_command)


@pytest.fixture
def command(capsys, monkeypatch):
    """Run `lcs` with these arguments: its exit code, output and error output."""
    monkeypatch.setattr(typer.main, "get_command", _built_once)

    def run(*arguments):
        code = cli.run([str(argument) for argument in arguments])
        return code, *capsys.readouterr()

    return run


@pytest.fixture
def answer(command):
    """The JSON that a command prints."""

    def run(*arguments):
        code, out, err = command(*arguments, "--json")
        assert code == 0, err
        return json.loads(out)

    return run


@pytest.fixture(scope="session")
def browser():
    from tests import dashboard

    if not dashboard.CHROMIUM:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("Chromium was not found: install it, or set LCS_CHROMIUM")
    with dashboard.chromium(dashboard.BRIEF_PAGES) as running:
        yield running


@pytest.fixture
def few_rules(monkeypatch):
    return keep_few_rules(monkeypatch)


def keep_few_rules(monkeypatch, also=lambda rule: False):
    """One in twelve of the rules, and `also` some others, so that a search takes a moment."""
    from lcs.analysis.search import candidates, search, trials

    longest = tuple(rule for at, rule in enumerate(candidates.longest_rules()) if at % 12 == 0 or also(rule))
    every = tuple(rule.changed(ages=(rule.ages[0], last)) for rule in longest for last in candidates.LAST_AGES)
    monkeypatch.setattr(trials, "longest_rules", lambda: longest)
    for module in (trials, search):
        monkeypatch.setattr(module, "all_rules", lambda: every)
    return every
