import os
import stat

import pytest

from lcs.output_files import all_or_nothing


def mode_of(path):
    return stat.S_IMODE(path.stat().st_mode)


@pytest.fixture(autouse=True)
def usual_umask():
    earlier = os.umask(0o022)
    yield
    os.umask(earlier)


@pytest.mark.parametrize("mode", [0o600, 0o640, 0o664])
def test_a_replaced_file_keeps_its_permissions_and_the_partial_one_is_never_more_open(tmp_path, mode, monkeypatch):
    (path := tmp_path / "results.csv").write_text("old")
    path.chmod(mode)
    seen, create = [], os.open

    def watched(name, *options):
        descriptor = create(name, *options)
        seen.append(stat.S_IMODE(os.fstat(descriptor).st_mode))
        return descriptor

    monkeypatch.setattr(os, "open", watched)
    with all_or_nothing(path) as stream:
        stream.write(b"new")
        seen += [mode_of(each) for each in tmp_path.iterdir() if each != path]
    assert (path.read_text(), mode_of(path), [each & ~mode for each in seen]) == ("new", mode, [0, 0])


def test_a_new_file_follows_the_umask(tmp_path):
    with all_or_nothing(tmp_path / "results.csv") as stream:
        stream.write(b"new")
    assert mode_of(tmp_path / "results.csv") == 0o644
