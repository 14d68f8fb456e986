"""Results kept in memory and on disk. Whatever goes wrong with the disk, the answer is recomputed."""

import hashlib
import io
import os
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path

import cachetools
import numpy as np
import platformdirs

from lcs.analysis.memo import Arrays
from lcs.locations import CHECKOUT
from lcs.storage.cache.disk import Disk

DISK_LIMIT = 512 * 2**20
MEMORY_LIMIT = 64 * 2**20
_CHECKSUM_BYTES = 32


def cache_folder() -> Path:
    if chosen := os.environ.get("LCS_CACHE_DIR"):
        return Path(chosen).expanduser()
    return CHECKOUT / "cache" if CHECKOUT else platformdirs.user_cache_path("lcs", appauthor=False)


def default_store() -> "Store":
    """Returns the store in the user's cache folder."""
    return store_in(cache_folder())


def store_in(folder: Path | None) -> "Store":
    """Returns this process's store for a folder. With None, results stay in memory."""
    return _store_of(folder, os.getpid())


@cache
def _store_of(folder: Path | None, process: int) -> "Store":
    """A forked process must not use its parent's threads, locks or database connection."""
    return Store(folder)


class Store:
    """A cache of named arrays, with the latest in memory and the rest on disk."""

    def __init__(self, folder: Path | None, disk_limit: int = DISK_LIMIT) -> None:
        self.folder, self.disk = folder, Disk(folder, disk_limit) if folder else None
        memory: cachetools.LRUCache[str, bytes] = cachetools.LRUCache(MEMORY_LIMIT, getsizeof=len)
        # With a condition, callers who want the same key wait for one computation.
        remembering = cachetools.cached(memory, key=lambda key, _: key, condition=threading.Condition())
        self._entry = remembering(self._read_or_compute)

    def __reduce__(self) -> tuple[Callable[[Path | None], "Store"], tuple[Path | None]]:
        return store_in, (self.folder,)

    def fetch(self, key: str, compute: Callable[[], Arrays]) -> Arrays:
        """Returns the arrays stored under a key, computing and storing them if there are none."""
        with np.load(io.BytesIO(self._entry(key, compute)), allow_pickle=False) as stored:
            return dict(stored)

    def _read_or_compute(self, key: str, compute: Callable[[], Arrays]) -> bytes:
        if self.disk and (entry := self.disk.get(key)):
            checksum, payload = entry[:_CHECKSUM_BYTES], entry[_CHECKSUM_BYTES:]
            if checksum == _checksum(key, payload):
                return payload
        buffer = io.BytesIO()
        np.savez(buffer, allow_pickle=False, **compute())
        payload = buffer.getvalue()
        if self.disk:
            self.disk.set(key, _checksum(key, payload) + payload)
        return payload


def _checksum(key: str, payload: bytes) -> bytes:
    return hashlib.sha256(key.encode() + payload).digest()
