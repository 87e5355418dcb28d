"""Share large arrays among threads. The add-on's zip leaves this file out."""

from __future__ import annotations

import os
from collections.abc import Callable

# With fewer rows a thread costs more than it saves, in time and in scratch space.
_ROWS_PER_THREAD = 300_000


def share(work: Callable[[slice], None], items: int, rows: int, most_threads: int) -> None:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    threads = min(cores or 1, most_threads, rows // _ROWS_PER_THREAD)
    if threads < 2:
        work(slice(None))
        return
    from concurrent.futures import ThreadPoolExecutor  # slow to import, and seldom needed

    step = -(-items // threads)
    with ThreadPoolExecutor(threads - 1) as pool:
        others = [
            pool.submit(work, slice(start, start + step)) for start in range(step, items, step)
        ]
        work(slice(step))
        for other in others:
            other.result()
