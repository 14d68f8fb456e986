"""Python's garbage collector, set for a process of our own that does one job and ends."""

import atexit
import gc


def collect_rarely() -> None:
    """Spares a command or a worker the searches through everything that it has imported, while loading and at exit.

    It is not for a server, which must keep freeing memory, nor for a user's own program.
    """
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
