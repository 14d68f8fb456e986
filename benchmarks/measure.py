"""Timing and memory, for the benchmarks."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def in_new_process(setup: str, work: str, workers: int = 0) -> tuple[float, float]:
    """The seconds that `work` takes after `setup`, and the peak memory in MB (Linux).

    Each of the `workers` that it starts counts as much as the largest.
    """
    program = (
        f"import re, resource, time\n{setup}\nstarted = time.perf_counter()\n{work}\n"
        "peak = int(re.search(r'VmHWM:\\s*(\\d+)', open('/proc/self/status').read())[1])\n"
        f"others = {workers} * resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss\n"
        "print(time.perf_counter() - started, peak + others)"
    )
    elapsed, kilobytes = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    return float(elapsed), int(kilobytes) / 1024


def verdict(met: bool, target: str) -> str:
    return f"(target {target}: {'met' if met else 'MISSED'})"
