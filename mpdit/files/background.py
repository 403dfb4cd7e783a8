"""A second job beside the caller's, for work on large tables that releases Python's lock."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

import pyarrow as pa

_Result = TypeVar("_Result")


@contextmanager
def beside(job: Callable[[], _Result], *, is_large: bool) -> Iterator[Callable[[], _Result]]:
    """Gives a function that waits for the job's result. The job's error takes the place of the block's.

    A small job is done first, as is any where Arrow is limited to one thread.
    """
    if not is_large or pa.cpu_count() == 1:
        result = job()
        yield lambda: result
        return
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(job)
        try:
            yield future.result
        except Exception:
            future.result()
            raise
        future.result()
