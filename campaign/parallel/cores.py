"""This module counts the cores that a run may use. The Makefile also runs it by its path."""

import math
import os
import sys
from pathlib import Path


def usable_cores(physical: bool) -> int:
    """Return the number of hardware threads that this process may use, or that of their cores."""
    has_affinity = hasattr(os, "sched_getaffinity")
    threads = os.sched_getaffinity(0) if has_affinity else set(range(os.cpu_count() or 1))
    count = len({_core_of(thread) for thread in threads}) if physical else len(threads)
    return min(count, _container_quota() or count)


def _core_of(thread: int) -> str:
    """Return a key that is the same for all hardware threads of one core."""
    try:
        return Path(
            f"/sys/devices/system/cpu/cpu{thread}/topology/thread_siblings_list"
        ).read_text()
    except OSError:
        return str(thread)


def _container_quota() -> int | None:
    """Return the number of cores to which a container limits this process, if one does."""
    try:
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        return math.ceil(int(quota) / int(period))
    except (OSError, ValueError):  # "max", if there is none
        return None


if __name__ == "__main__":
    print(usable_cores(physical="--physical" in sys.argv))
