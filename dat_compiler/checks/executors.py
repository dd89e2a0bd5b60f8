"""Where a walk's tasks run: on this machine's threads, or on a Dask cluster."""

import os
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager

from ..basics.values import optional_module
from ..errors import InputError, ToolError

_CONNECT_SECONDS = 10


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def executor(jobs: int, scheduler: str | None) -> Iterator[tuple[Executor, int]]:
    """The executor, and how many tasks it runs at once."""
    if scheduler is None:
        with ThreadPoolExecutor(jobs) as threads:
            yield threads, jobs
        return
    distributed = optional_module("distributed", "distributed", "cluster")
    advice = "start `dask scheduler` and a `dask worker` that has dat-compiler and a C compiler"
    try:
        client = distributed.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (ValueError, AssertionError) as error:
        raise InputError(f"--scheduler {scheduler} is not like tcp://HOST:8786: {error}") from None
    except (OSError, RuntimeError):
        raise ToolError(f"no scheduler answers at {scheduler}; {advice}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
            yield client.get_executor(pure=False), max(jobs, sum(client.nthreads().values()))
        except (
            OSError,
            ImportError,
            distributed.KilledWorker,
            distributed.CancelledError,
        ) as error:
            raise ToolError(f"the cluster at {scheduler} failed: {error}; {advice}") from None
