"""Writing a result: never over an input, and never half of it."""

import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from lcs.errors import InputError


def check_writable(path: Path, inputs: Iterable[str | os.PathLike[str] | None], workbook_allowed: bool = False) -> None:
    """Raises an InputError if a result could not be written here, or would replace one of the inputs."""
    for source in inputs:
        # samefile sees through links, and through other spellings of one path.
        if source and path.is_file() and os.path.exists(source) and path.samefile(source):
            raise InputError(f"{path} is one of this command's inputs, and would be overwritten. Choose another name.")
    if path.suffix.lower() in ((".xls",) if workbook_allowed else (".xlsx", ".xls")):
        ending = ".csv or .xlsx" if workbook_allowed else ".csv"
        raise InputError(f"{path} is named as a workbook, but the table is CSV. End the name with {ending}.")
    if path.is_dir() or not path.parent.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InputError(f"{path} cannot be written: it must be a file in an existing folder that you may write to.")


def writable_folder(folder: Path, names: Iterable[str], inputs: list[str | os.PathLike[str] | None]) -> list[Path]:
    """Returns the paths of these files in a folder, which is made if need be."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder} cannot be used as a folder: {error.strerror}.") from None
    paths = [folder / name for name in names]
    for path in paths:
        check_writable(path, inputs)
    return paths


@contextmanager
def all_or_nothing(path: Path) -> Iterator[BinaryIO]:
    """Opens a file that appears only once it is complete, so that a failure leaves an earlier one as it was."""
    is_plain = path.is_file() or not path.exists()
    target = path.resolve() if is_plain else path
    partial = target.with_name(f".{target.name}.{os.getpid()}.partial") if is_plain else path
    try:
        with _created_like(target, partial) if is_plain else path.open("wb") as stream:
            yield stream
        if is_plain:
            partial.replace(target)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}.") from None
    finally:
        if is_plain:
            partial.unlink(missing_ok=True)


@contextmanager
def _created_like(target: Path, partial: Path) -> Iterator[BinaryIO]:
    """Results hold ids and risks, so the new file is at no moment open to anyone who could not read the old one."""
    earlier = target.stat() if target.exists() else None
    mode = stat.S_IMODE(earlier.st_mode) if earlier else 0o666
    partial.unlink(missing_ok=True)
    with open(partial, "xb", opener=lambda name, flags: os.open(name, flags, mode & 0o700 if earlier else mode)) as new:
        if earlier and hasattr(os, "fchown"):
            for owner, group in [(-1, earlier.st_gid), (earlier.st_uid, -1)]:
                with suppress(OSError):
                    os.fchown(new.fileno(), owner, group)
            is_same_group = os.fstat(new.fileno()).st_gid == earlier.st_gid
            with suppress(OSError):  # some file systems have no permissions
                os.fchmod(new.fileno(), mode if is_same_group else mode & ~stat.S_IRWXG)
        yield new


def save_text(path: Path, text: str) -> None:
    """Writes a small text file, in UTF-8."""
    with all_or_nothing(path) as stream:
        stream.write(text.encode())
