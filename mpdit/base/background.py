"""Jobs beside the caller's, for work on large tables that releases Python's lock."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

import pyarrow as pa

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


@contextmanager
def beside(job: Callable[[], _Result], *, is_large: bool) -> Iterator[Callable[[], _Result]]:
    """Yield a function that waits for the job's result. The job's error takes the place of the block's.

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


@contextmanager
def in_order(
    job: Callable[[_Item], _Result], items: Sequence[_Item], max_threads: int
) -> Iterator[Iterator[_Result]]:
    """Yield the job's result for each item. Threads, no more than Arrow may use, work a few items ahead.

    With one thread, the jobs also run in their order.
    """
    if pa.cpu_count() == 1 or len(items) <= 1:
        yield map(job, items)
        return
    from concurrent.futures import Future, ThreadPoolExecutor

    threads = min(pa.cpu_count(), max_threads)

    def results() -> Iterator[_Result]:
        pending: deque[Future[_Result]] = deque()
        for item in items:
            pending.append(pool.submit(job, item))
            if len(pending) > 2 * threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()

    pool = ThreadPoolExecutor(threads)
    try:
        yield results()
    finally:
        pool.shutdown(cancel_futures=True)
