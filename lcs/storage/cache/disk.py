"""Bytes in a diskcache database, which may be damaged, deleted or locked without holding anyone up.

diskcache retries a locked database for a minute, whatever its timeout. So one background thread does all the
work, and a caller waits for it only briefly.
"""

import atexit
import logging
import queue
import sqlite3
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path
from typing import Any

import diskcache

PATIENCE_SECONDS = 2
PAUSE_SECONDS = 60

Operation = Callable[[diskcache.Cache], Any]
log = logging.getLogger(__name__)


class _BytesOnly(diskcache.Disk):
    """Stores plain bytes inside the database. diskcache's own class would unpickle whatever it was told to."""

    def get(self, key: Any, raw: bool) -> Any:
        return key

    def store(self, value: bytes, read: bool, key: Any = None) -> tuple[int, int, None, bytes]:
        return 0, diskcache.core.MODE_RAW, None, value

    def fetch(self, mode: int, filename: str | None, value: Any, read: bool) -> bytes | None:
        return value if mode == diskcache.core.MODE_RAW and isinstance(value, bytes) else None

    def remove(self, file_path: str) -> None:
        """No entry has a file, so a path in the database is not one to delete."""


class Disk:
    """A folder of cached bytes. Any trouble with it counts as a miss, and is never raised."""

    def __init__(self, folder: Path, size_limit: int) -> None:
        self.folder, self.size_limit = folder, size_limit
        self._database = folder / diskcache.core.DBNAME
        self._cache: diskcache.Cache | None = None
        self._jobs: queue.SimpleQueue[tuple[Operation, Future[Any]]] = queue.SimpleQueue()
        self._worker = threading.Thread(target=self._work, daemon=True)
        self._guard = threading.Lock()
        self._paused_until, self._has_warned = 0.0, False

    def get(self, key: str) -> bytes | None:
        """Returns the bytes stored under a key, or None."""
        return self._run(lambda cache: cache.get(key))

    def set(self, key: str, value: bytes) -> None:
        """Stores bytes under a key, if the disk allows."""
        self._run(lambda cache: cache.set(key, value))

    def close(self) -> None:
        """Closes the connection to the database, which folds its journal into it. This is also done at exit."""
        if self._worker.is_alive() and self._database.exists():
            self._run(lambda cache: cache.close())

    def _run(self, operation: Operation) -> Any:
        if time.monotonic() < self._paused_until:
            return None
        with self._guard:
            if self._worker.ident is None:
                self._worker.start()
                atexit.register(self.close)
        result: Future[Any] = Future()
        self._jobs.put((operation, result))
        try:
            return result.result(PATIENCE_SECONDS)
        except (TimeoutError, diskcache.Timeout):
            result.cancel()
            self._pause()
        except Exception as error:  # a damaged database can raise anything
            log.info("The cache in %s could not be used: %r", self.folder, error)
        return None

    def _pause(self) -> None:
        with self._guard:
            self._paused_until = time.monotonic() + PAUSE_SECONDS
            if not self._has_warned:
                log.warning("The cache in %s is locked or busy. Going on without it.", self.folder)
            self._has_warned = True

    def _work(self) -> None:
        while True:
            operation, result = self._jobs.get()
            if not result.set_running_or_notify_cancel():
                continue
            try:
                result.set_result(operation(self._opened()))
            except Exception as error:
                if _is_damage(error):
                    self._delete()
                result.set_exception(error)

    def _opened(self) -> diskcache.Cache:
        if self._cache is not None and not self._database.exists():
            self._delete()
        if self._cache is None:
            self._make_private()
            self._cache = diskcache.Cache(str(self.folder), timeout=1, disk=_BytesOnly, size_limit=self.size_limit)
        return self._cache

    def _make_private(self) -> None:
        self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        with suppress(OSError):
            if not self._database.exists():
                self._database.touch(mode=0o600)
            # A folder that holds other things is not ours to close.
            if all(path.name.startswith((self._database.name, ".gitkeep")) for path in self.folder.iterdir()):
                self.folder.chmod(0o700)
            for path in self.folder.glob(f"{self._database.name}*"):
                path.chmod(path.stat().st_mode & 0o700)

    def _delete(self) -> None:
        with suppress(Exception):
            if self._cache is not None:
                self._cache.close()
        self._cache = None
        for suffix in ("", "-wal", "-shm"):
            with suppress(OSError):
                Path(f"{self._database}{suffix}").unlink()


def _is_damage(error: Exception) -> bool:
    """A busy, full or read-only cache is healthy, and must not be deleted."""
    if isinstance(error, sqlite3.OperationalError):
        return getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_ERROR
    return not isinstance(error, OSError | diskcache.Timeout)
