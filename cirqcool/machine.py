"""How much memory and how many cores a computation may take."""

import contextlib
import os
from pathlib import Path

import joblib
import psutil

from cirqcool.errors import InputError

_GIGABYTE = 2**30
#: Larger sizes are named as powers of two, as they may be too large for a float.
_LARGEST_IN_GIGABYTES = 2**80


def memory_bytes() -> int:
    """The machine's memory, or the container's limit if that is lower."""
    total = psutil.virtual_memory().total
    for limit in ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"):
        with contextlib.suppress(OSError, ValueError):
            total = min(total, int(Path(limit).read_text()))
    return total


def usable_bytes() -> int:
    """The most that one computation may take, which leaves a fifth for everything else."""
    return memory_bytes() * 4 // 5


def require_memory(needed: int, what: str, remedy: str) -> None:
    """Refuse work that would not fit, before anything is allocated."""
    if needed > usable_bytes():
        size = f"2^{needed.bit_length()} bytes"
        if needed < _LARGEST_IN_GIGABYTES:
            size = f"{needed / _GIGABYTE:.3g} GB"
        raise InputError(
            f"{what} is too large for memory: it needs about {size}, and this machine has "
            f"{memory_bytes() / _GIGABYTE:.3g} GB. {remedy}"
        )


def cores() -> int:
    """The cores that this process may use: all of them, unless OMP_NUM_THREADS says fewer."""
    limit = os.environ.get("OMP_NUM_THREADS", "")
    available = joblib.cpu_count()
    return min(available, int(limit)) if limit.isdigit() and int(limit) else available
