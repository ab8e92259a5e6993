"""Run a function on many tasks on a Dask cluster, which may go away at any time."""

import logging
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any

from synth.batch.workers import Results, Task
from synth.errors import InputError, SynthError, warn
from synth.threads import within

_CONNECT_SECONDS = 15
_FIRST_WORKER_SECONDS = 120
_NEXT_WORKER_SECONDS = 30  # a worker that was killed is restarted well within this
_POLL_SECONDS = 1


class ClusterError(SynthError):
    """The cluster can do no more of the tasks."""


def on_cluster(work: Callable[[Task], Any], tasks: Iterable[Task], address: str) -> Results[Task]:
    """`work` on each task, on the Dask cluster at `address`. Tasks are drawn only as there is room."""
    with _client(address) as client:
        waiting, patience, seen = iter(tasks), _FIRST_WORKER_SECONDS, time.monotonic()
        running: dict[Any, Task] = {}
        while True:
            with _answering(address):
                threads = sum(
                    client.sync(client.scheduler.ncores, callback_timeout=_CONNECT_SECONDS).values()
                )
                for task in islice(waiting, max(2 * max(threads, 1) - len(running), 0)):
                    running[client.submit(within, 1, work, task, pure=False)] = task
            if not running:
                return
            if threads:
                patience, seen = _NEXT_WORKER_SECONDS, time.monotonic()
            elif time.monotonic() - seen > patience:
                raise ClusterError(f"the Dask cluster at {address} has had no workers for {patience} s")
            elif time.monotonic() - seen > patience / 6:
                warn(f"the Dask cluster at {address} has no workers; waiting up to {patience} s for one")
            for future in _ended(running, address):
                result = _outcome(future, address)
                yield running.pop(future), result


@contextmanager
def _client(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask; install it with: pip install ".[dask]"') from None
    # Dask logs a traceback for each trouble that is told here in one line.
    logging.disable(logging.CRITICAL)
    try:
        try:
            client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except Exception as error:  # each transport has errors of its own
            if address.lower().startswith(("tls:", "wss:")) and not isinstance(error, OSError):
                cause = "needs certificates, in Dask's settings under distributed.comm.tls"
                raise ClusterError(f"the Dask scheduler at {address} {cause}") from None
            raise ClusterError(f"no Dask scheduler answers at {address}: {error}") from None
        try:
            with client.as_current():
                yield client
        finally:
            with suppress(Exception):
                client.close(timeout=_POLL_SECONDS * 5)
    finally:
        logging.disable(logging.NOTSET)


@contextmanager
def _answering(address: str) -> Iterator[None]:
    """A client without its scheduler raises whatever its state at that moment leads to."""
    try:
        yield
    except Exception:
        raise ClusterError(f"the Dask scheduler at {address} has gone away") from None


def _ended(futures: Iterable[Any], address: str) -> list[Any]:
    from distributed import wait

    with _answering(address), suppress(TimeoutError):
        wait(list(futures), timeout=_POLL_SECONDS, return_when="FIRST_COMPLETED")
    return [future for future in futures if future.status in ("finished", "error", "cancelled")]


def _outcome(future: Any, address: str) -> Any:
    """The task's result or its own exception. A fault of the cluster is raised."""
    with _answering(address):
        if future.status != "error":
            return future.result(timeout=None)
        error = future.exception()
    advice = "install the same rf-synth on the scheduler and on every worker"
    if isinstance(error, RuntimeError) and "deserialization" in str(error):
        raise ClusterError(f"the Dask scheduler at {address} cannot load the tasks; {advice}")
    if isinstance(error, ImportError):
        raise ClusterError(f"a Dask worker cannot load the tasks ({error}); {advice}")
    return error
