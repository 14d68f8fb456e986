"""The promise itself: nothing of an uploaded file reaches the server's disk or its log."""

import io
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest

from tests import dashboard
from tests.storage.people.test_workbooks import with_rows

MARKER, STAMP = "Zaphod-Beeblebrox", 19640315
# A spooled upload has no name and is soon closed, so the server notes each file that it opens for writing.
WATCHED = """
import os, sys
from lcs.cli import main

def note(event, details):
    if event == "open" and isinstance(details[0], str) and details[2] & (os.O_WRONLY | os.O_RDWR):
        print("writes", details[0], file=sys.stderr, flush=True)

sys.addaudithook(note)
main()
"""


# Says in the log when an upload, or what was read from it, leaves the server's memory.
FORGETFUL = """
import sys, weakref
from streamlit.runtime.uploaded_file_manager import UploadedFile
from lcs.analysis.population.roster import Roster
from lcs.cli import main
from lcs.storage.user_files import UserFile

def announce(kind, build):
    def built(self, *arguments, **options):
        build(self, *arguments, **options)
        print("holds", kind.__name__, flush=True)
        weakref.finalize(self, print, "drops", kind.__name__, flush=True)
    kind.__init__ = built

for kind in (UploadedFile, UserFile, Roster):
    announce(kind, kind.__init__)
main()
"""


def large_workbook():
    random = np.random.default_rng(0)
    rows = [[f"id{each}", "f", 79, 20, 50, f"{MARKER} {random.bytes(8000).hex()}"] for each in range(150)]

    def stamp(sheet, book):
        sheet.write(1, 6, STAMP, book.add_format({"num_format": "yyyy-mm-dd"}))

    return with_rows(["id", "sex", "age", "cpd", "years_smoked", "name", "stamp"], *rows, then=stamp)


@pytest.mark.skipif(not Path("/proc/self/fd").is_dir(), reason="open files are listed under /proc")
def test_a_large_upload_and_its_download_leave_no_trace(browser, tmp_path, monkeypatch):
    (temporary := tmp_path / "temporary").mkdir()
    monkeypatch.setenv("TMPDIR", str(temporary))
    text = "sex,age,cpd,years_smoked,name\n" + f"f,79,20,50,{MARKER * 200}\n" * 400
    with dashboard.server(tmp_path, [sys.executable, "-c", WATCHED, "app"]) as url:
        visitor = dashboard.Visitor(browser, url)
        visitor.page.goto(f"{url}/population")
        visitor.press("Your own file")
        for name, data, rows in [("people.csv", text.encode(), 400), ("people.xlsx", large_workbook(), 150)]:
            assert len(data) > 2**20
            visitor.upload("one person a row", name, data)
            visitor.sees(f"{rows} rows used")
        visitor.tab("Each person")
        assert len(pd.read_excel(io.BytesIO(visitor.download("results as xlsx")))) == 150
        assert MARKER not in visitor.page.content()
        (server,) = (each for each in psutil.Process().children() if WATCHED in each.cmdline())
        held = [each for each in Path(f"/proc/{server.pid}/fd").iterdir() if each.is_file()]
        stored = [each for each in tmp_path.rglob("*") if each.is_file()]
        for path in held + stored:
            assert not any(secret.encode() in path.read_bytes() for secret in (MARKER, str(STAMP))), path
        visitor.page.context.close()
    log = (tmp_path / "server.log").read_text()
    assert f"writes {temporary}" not in log


def test_leaving_stops_the_work_and_an_idle_server_lets_go_of_the_file(browser, tmp_path, private_cache):
    # Solving these would take minutes, and the running script holds the people until it stops.
    text = "sex,age,cpd,years_smoked\n" + "".join(f"f,50,{10 + each / 1000},30\n" for each in range(12_000))
    command = [sys.executable, "-c", FORGETFUL, "app", "--server.disconnectedSessionTTL", "4"]

    def held():
        log = (tmp_path / "server.log").read_text()
        return {
            name
            for name in ("UploadedFile", "UserFile", "Roster")
            if log.count(f"holds {name}") > log.count(f"drops {name}")
        }

    with dashboard.server(tmp_path, command, cache=private_cache) as url:
        visitor = dashboard.Visitor(browser, url)
        visitor.page.goto(f"{url}/population")
        visitor.press("Your own file")
        upload = {"name": "people.csv", "mimeType": "text/plain", "buffer": text.encode()}
        visitor.main.locator("input[type=file]").set_input_files(upload)
        for shown in ("12,000 people aged 50", "Solving:"):
            dashboard.expect(visitor.page.get_by_text(shown)).to_be_visible()
        assert len(held()) == 3
        visitor.page.context.close()
        deadline = time.monotonic() + 30
        while held() and time.monotonic() < deadline:
            time.sleep(0.2)
        assert not held()
