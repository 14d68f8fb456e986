"""Results kept in memory and on disk. Whatever goes wrong with the disk, the answer is recomputed."""

import hashlib
import io
import logging
import os
import sqlite3
import threading
from collections import OrderedDict
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar
from weakref import WeakValueDictionary

import diskcache
import numpy as np
import platformdirs

from lcs.analysis.memo import Arrays
from lcs.locations import CHECKOUT

DISK_LIMIT = 512 * 2**20
MEMORY_LIMIT = 64 * 2**20
_CHECKSUM_BYTES = 32

Result = TypeVar("Result")
log = logging.getLogger(__name__)


def cache_folder() -> Path:
    if chosen := os.environ.get("LCS_CACHE_DIR"):
        return Path(chosen).expanduser()
    return CHECKOUT / "cache" if CHECKOUT else platformdirs.user_cache_path("lcs", appauthor=False)


def default_store() -> "Store":
    return _store_in(cache_folder())


@cache
def _store_in(folder: Path) -> "Store":
    return Store(folder)


class _BytesOnly(diskcache.Disk):
    """diskcache unpickles whatever its database tells it to. This keeps plain bytes, inside the database."""

    def get(self, key: Any, raw: bool) -> Any:
        return key

    def store(self, value: bytes, read: bool, key: Any = None) -> tuple[int, int, None, bytes]:
        return 0, diskcache.core.MODE_RAW, None, value

    def fetch(self, mode: int, filename: str | None, value: Any, read: bool) -> bytes | None:
        return value if mode == diskcache.core.MODE_RAW and isinstance(value, bytes) else None

    def remove(self, file_path: str) -> None:
        """No entry has a file, so a path in the database is not one to delete."""


class Store:
    def __init__(self, folder: Path, disk_limit: int = DISK_LIMIT) -> None:
        self.folder, self.disk_limit = folder, disk_limit
        self._disk: diskcache.Cache | None = None
        self._memory: OrderedDict[str, bytes] = OrderedDict()
        self._memory_bytes = 0
        self._guard, self._opening = threading.Lock(), threading.Lock()
        # In-process locks: diskcache's own would outlive a killed process.
        self._in_progress: WeakValueDictionary[str, Any] = WeakValueDictionary()

    def fetch(self, key: str, compute: Callable[[], Arrays]) -> Arrays:
        with self._guard:
            lock = self._in_progress.setdefault(key, threading.Lock())
        with lock:
            entry = self._memory.get(key) or self._on_disk(lambda disk: disk.get(key))
            arrays = _decode(key, entry) if entry else None
            if entry is None or arrays is None:
                arrays = compute()
                entry = _encode(key, arrays)
                self._on_disk(lambda disk: disk.set(key, entry))
            self._remember(key, entry)
            return arrays

    def _remember(self, key: str, entry: bytes) -> None:
        with self._guard:
            self._memory_bytes += len(entry) - len(self._memory.pop(key, b""))
            self._memory[key] = entry
            while self._memory_bytes > MEMORY_LIMIT:
                self._memory_bytes -= len(self._memory.popitem(last=False)[1])

    def _on_disk(self, operation: Callable[[diskcache.Cache], Result]) -> Result | None:
        try:
            with self._opening:
                if self._disk is None:
                    self._disk = diskcache.Cache(
                        str(self.folder), timeout=2, disk=_BytesOnly, size_limit=self.disk_limit
                    )
                disk = self._disk
            return operation(disk)
        except Exception as error:  # a damaged database can raise anything
            log.info("The cache in %s could not be used: %r", self.folder, error)
            if _is_damage(error):
                self._start_afresh()
            return None

    def _start_afresh(self) -> None:
        with self._opening:
            self._disk = None
            for suffix in ("", "-wal", "-shm"):
                with suppress(OSError):
                    (self.folder / f"{diskcache.core.DBNAME}{suffix}").unlink()


def _is_damage(error: Exception) -> bool:
    """A busy, full or read-only cache is healthy, and must not be deleted."""
    if isinstance(error, sqlite3.OperationalError):
        return getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_ERROR
    return not isinstance(error, OSError | diskcache.Timeout)


def _checksum(key: str, payload: bytes) -> bytes:
    return hashlib.sha256(key.encode() + payload).digest()


def _encode(key: str, arrays: Arrays) -> bytes:
    buffer = io.BytesIO()
    np.savez(buffer, allow_pickle=False, **arrays)
    payload = buffer.getvalue()
    return _checksum(key, payload) + payload


def _decode(key: str, entry: bytes) -> Arrays | None:
    checksum, payload = entry[:_CHECKSUM_BYTES], entry[_CHECKSUM_BYTES:]
    if checksum != _checksum(key, payload):
        return None
    with np.load(io.BytesIO(payload), allow_pickle=False) as stored:
        return dict(stored)
