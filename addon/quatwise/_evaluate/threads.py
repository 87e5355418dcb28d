"""Split large arrays among threads. The add-on's zip leaves this file out."""

from __future__ import annotations

import math
import os
import threading
from collections.abc import Callable

# With fewer rows a thread costs more than it saves, in time and in scratch space.
_ROWS_PER_THREAD = 300_000


def run_in_parts(work: Callable[[slice], object], items: int, rows: int, most_threads: int) -> None:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    thread_count = min(cores or 1, most_threads, rows // _ROWS_PER_THREAD)
    if thread_count < 2:
        work(slice(None))
        return
    part_size = math.ceil(items / thread_count)
    errors: dict[int, Exception] = {}

    def run_part(start: int) -> None:
        try:
            work(slice(start, start + part_size))
        except Exception as error:
            errors[start] = error

    started = []
    for start in range(part_size, items, part_size):
        thread = threading.Thread(target=run_part, args=(start,))
        try:
            thread.start()
            started.append(thread)
        except RuntimeError:  # Python is shutting down, or the system has no thread to give
            run_part(start)
    run_part(0)
    for thread in started:
        thread.join()
    if errors:
        raise errors[min(errors)]
