"""Processes that do the jobs. They wait with the library loaded, so that a small job is answered at once."""

import json
import multiprocessing
import os
import shutil
import signal
import sys
import threading
import traceback
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, chdir, suppress
from importlib import import_module
from typing import TYPE_CHECKING, Any, Self

import anyio

from synth.errors import SynthError
from synth.web.commands import Run
from synth.web.uploads import Job

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

END = b"end"
_STOP = b"stop"
_WAITING = 2  # one to answer the next key in the calculator, while the other drops its sweep
_GRACE = 1.5  # seconds for a cancelled job to stop by itself, which saves starting a new process


class Worker:
    """The server's end of one process. It is `busy` from the start of a job to its `END`."""

    def __init__(self, run: Run) -> None:
        context = multiprocessing.get_context("spawn")
        self._connection, theirs = context.Pipe()
        self._process = context.Process(target=_work, args=(theirs, run), daemon=True)
        self._process.start()
        self.busy = False
        theirs.close()

    @property
    def is_alive(self) -> bool:
        return self._process.is_alive()

    def start(self, job: Job, folder: str) -> None:
        self.busy = True
        self._connection.send_bytes(json.dumps([job.model_dump(), folder]).encode())

    async def line(self, seconds: float) -> bytes | None:
        """The next thing that the job says, if it comes in time."""

        def waited_for() -> bytes | None:
            line = self._connection.recv_bytes() if self._connection.poll(seconds) else None
            self.busy = line != END
            return line

        return await anyio.to_thread.run_sync(waited_for)

    async def stop(self) -> None:
        """End the job: by asking, or else with its process."""
        with anyio.move_on_after(_GRACE, shield=True), suppress(EOFError, OSError):
            self._connection.send_bytes(_STOP)
            while self.busy:
                await self.line(_GRACE / 10)
        if self.busy:
            self.kill()

    def kill(self) -> None:
        self._process.kill()
        self._process.join()
        self._connection.close()


class Pool:
    def __init__(self, run: Run) -> None:
        self._run = run
        self._waiting: list[Worker] = []

    def __enter__(self) -> Self:
        self._waiting = [Worker(self._run) for _ in range(_WAITING)]
        return self

    def __exit__(self, *_: object) -> None:
        while self._waiting:
            self._waiting.pop().kill()

    @asynccontextmanager
    async def worker(self) -> AsyncIterator[Worker]:
        """The one that worked last, whose caches are warm. Afterwards it does nothing more for this job."""
        self._waiting = [worker for worker in self._waiting if worker.is_alive]
        worker = self._waiting.pop() if self._waiting else Worker(self._run)
        self._waiting = self._waiting or [Worker(self._run)]
        try:
            yield worker
        finally:
            if worker.busy:
                await worker.stop()
            if worker.is_alive:
                self._waiting.append(worker)
            if len(self._waiting) > _WAITING:
                self._waiting.pop(0).kill()


class _Stopped(BaseException):
    """The job is cancelled. It is no `Exception`, so that nothing on the way takes it for a failure."""


def _work(connection: "Connection", run: Run) -> None:
    """The life of a worker."""
    for name in ("SIGINT", "SIGHUP"):  # a terminal sends these to every process, but the server decides
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_IGN)
    _limit_memory()
    folders: list[str] = []
    threading.Thread(target=_end_with_the_server, args=(folders,), daemon=True).start()
    tasks = import_module("synth.web.tasks")

    def say(**event: Any) -> None:
        if connection.poll():
            raise _Stopped
        connection.send_bytes(json.dumps(event, allow_nan=False).encode())

    with suppress(EOFError, OSError):
        while True:
            if (message := connection.recv_bytes()) == _STOP:
                continue
            job, folder = json.loads(message)
            folders[:] = [folder]
            with chdir(folder), suppress(_Stopped):
                try:
                    tasks.do(Job(**job), run, say)
                except SynthError as error:
                    say(error=str(error))
                except Exception as error:
                    traceback.print_exc()
                    say(error=f"a fault in rf-synth, which the terminal shows in full: {error!r}")
            connection.send_bytes(END)
    _end_with_the_server(folders)


def _end_with_the_server(folders: list[str]) -> None:
    """Clear up after a server that was killed, and could not."""
    server = multiprocessing.parent_process()
    assert server is not None
    server.join()
    for folder in folders:
        os.chdir(os.path.dirname(folder))  # noqa: PTH120 (Windows cannot remove the working folder)
        shutil.rmtree(folder, ignore_errors=True)
    os._exit(0)


def _limit_memory() -> None:
    """Half of the machine's, so that a huge job ends with the command's message and not with the desktop."""
    if sys.platform == "linux":
        import resource

        half = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") // 2
        with suppress(ValueError):  # there is a lower limit already
            resource.setrlimit(resource.RLIMIT_DATA, (max(half, 4 << 30),) * 2)
