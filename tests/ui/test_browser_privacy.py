"""The promise itself: nothing of an uploaded file reaches the server's disk or its log."""

import io
import sys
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
