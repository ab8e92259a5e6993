"""Run a function on many tasks side by side. A task that kills its worker costs that task only."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

from synth.threads import within

Task = TypeVar("Task")
Results = Generator[tuple[Task, Any], None, None]  # each task as it ends, with its result or its exception

_MOST_ON_WINDOWS = 61  # a pool waits on a handle for each process, and Windows limits those
_BLAS_THREADS = "OPENBLAS_NUM_THREADS"


def on_cores(work: Callable[[Task], Any], tasks: Sequence[Task], cores: int) -> Results[Task]:
    """`work` on each task, in `cores` processes."""
    waiting = deque(tasks)
    cores = min(cores, _MOST_ON_WINDOWS) if os.name == "nt" else cores
    work = partial(within, max(1, cores // max(len(tasks), 1)), work)
    while waiting:
        suspects = yield from _until_broken(work, waiting, min(cores, len(waiting)))
        # A death takes the whole pool with it, so whatever was running gets a pool to itself.
        for task in suspects:
            if (yield from _until_broken(work, deque([task]), 1)):
                yield task, RuntimeError("its process died, perhaps for lack of memory")


def _until_broken(
    work: Callable[[Task], Any], waiting: deque[Task], cores: int
) -> Generator[tuple[Task, Any], None, list[Task]]:
    """Take tasks from `waiting`. Return those that were running when a process died, if one did."""
    running: dict[Future[Any], Task] = {}
    with _pool(cores) as pool:
        try:
            while waiting or running:
                while waiting and len(running) < cores:
                    running[pool.submit(work, waiting[0])] = waiting[0]
                    waiting.popleft()
                # On Windows, Ctrl-C does not end a wait that has no limit.
                for future in wait(running, timeout=0.5, return_when=FIRST_COMPLETED).done:
                    result = _outcome(future)
                    if isinstance(result, BrokenProcessPool):
                        raise result
                    yield running.pop(future), result
        except BrokenProcessPool:
            pass
    return list(running.values())


def _outcome(future: Any) -> Any:
    try:
        return future.result()
    except Exception as error:
        return error


@contextmanager
def _pool(cores: int) -> Generator[ProcessPoolExecutor, None, None]:
    """A pool that is stopped at once on the way out, where the standard one would finish its tasks."""
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(cores, multiprocessing.get_context("spawn"), initializer=_follow_parent)
    # Each process would otherwise start a BLAS thread for every core as it loads NumPy, and never use them.
    before, os.environ[_BLAS_THREADS] = os.environ.get(_BLAS_THREADS), "1"
    try:
        yield pool
    finally:
        os.environ.pop(_BLAS_THREADS) if before is None else os.environ.update({_BLAS_THREADS: before})
        for process in set(multiprocessing.active_children()) - others:
            process.kill()
        pool.shutdown(cancel_futures=True)


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and end when it does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        parent = multiprocessing.parent_process()
        if parent is not None:
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
