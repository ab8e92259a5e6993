"""The HTTP side: the page's files, its forms, and one request for each job.

The server keeps no state. A job's files come with its request, its results stream back as lines of JSON,
and closing the connection cancels it.
"""

import json
import mimetypes
import os
import socket
from collections.abc import AsyncIterator, Callable, Iterator
from contextlib import asynccontextmanager, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from types import FrameType

import anyio
import uvicorn
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles
from starlette.types import Receive, Scope, Send

from synth.errors import InputError
from synth.web.commands import Run
from synth.web.guard import Guard
from synth.web.limits import Limits
from synth.web.uploads import Job, received
from synth.web.workers import END, Pool, Worker

USUAL_PORT = 8750
_GLANCE = 0.1  # seconds between two looks at whether the browser still listens


def listener(port: int | None) -> socket.socket:
    """A socket on 127.0.0.1: at `port`, or else at the usual one or any that is free."""
    try:
        return socket.create_server(("127.0.0.1", USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return listener(0)
        cause = os.strerror(error.errno or 0)
        raise InputError(f"port {port} cannot be used: {cause}; leave out --port, or give another") from None


def serve(socket: socket.socket, run: Run, started: Callable[[], None], limits: Limits) -> None:
    """Serve the page until Ctrl+C."""
    with suppress(KeyboardInterrupt):
        Server(socket.getsockname()[1], run, limits, started).run([socket])


class Server(uvicorn.Server):
    def __init__(self, port: int, run: Run, limits: Limits, started: Callable[[], None]) -> None:
        self.pool, self.limits = Pool(run), limits

        @asynccontextmanager
        async def lifespan(_: Starlette) -> AsyncIterator[None]:
            with self.pool:
                started()
                yield

        def forms(_: Request) -> JSONResponse:
            from synth.web.forms import described  # loads the library, while the browser starts

            return JSONResponse(described(limits))

        mimetypes.add_type("text/javascript", ".js")  # the registry of Windows may call it plain text
        routes = [
            Route("/forms", forms),
            Route("/jobs", _Jobs(self), methods=["POST"]),
            Mount("/", StaticFiles(directory=Path(__file__).with_name("static"), html=True)),
        ]
        app = Guard(Starlette(routes=routes, lifespan=lifespan), port)
        settings = uvicorn.Config(
            app, log_level="error", ws="none", lifespan="on", proxy_headers=False, timeout_graceful_shutdown=3
        )
        super().__init__(settings)

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        super().handle_exit(sig, frame)
        self.force_exit = False  # a second Ctrl+C must not skip the clearing up, which is quick


class _Jobs:
    """Takes a job, and relays what its worker says."""

    def __init__(self, server: Server) -> None:
        self.server, self.running = server, 0

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        request, limits = Request(scope, receive), self.server.limits
        with self._place(), TemporaryDirectory(prefix="synth-") as folder:
            job = await received(request, Path(folder), limits)
            seconds = limits.calculator_seconds if job.task == "calculate" else limits.job_seconds

            async def say(line: bytes, more: bool = True) -> None:
                await send({"type": "http.response.body", "body": line + b"\n", "more_body": more})

            headers = [(b"content-type", b"application/x-ndjson")]
            await send({"type": "http.response.start", "status": 200, "headers": headers})
            error = f"this took longer than the page's limit of {seconds:g} s; the command has no limit"
            async with self.server.pool.worker() as worker:
                with anyio.move_on_after(seconds):
                    error = await self._relayed(worker, job, folder, request, say)
        with anyio.move_on_after(1):
            await say(json.dumps({"error": error} if error else {"end": True}).encode(), more=False)

    async def _relayed(self, worker: Worker, job: Job, folder: str, request: Request, say: Callable) -> str:
        """Why the job did not come to its end, if it did not."""
        try:
            worker.start(job, folder)
            while not (self.server.should_exit or await request.is_disconnected()):
                line = await worker.line(_GLANCE)
                if line == END:
                    return ""
                if line:
                    await say(line)
        except (EOFError, OSError):
            return "the job's process ended without a result; this machine may be short of memory"
        return "the server has stopped"

    @contextmanager
    def _place(self) -> Iterator[None]:
        if self.running >= (most := self.server.limits.jobs):
            raise HTTPException(429, f"the limit of {most} jobs at once is reached; wait, or cancel one")
        self.running += 1
        try:
            yield
        finally:
            self.running -= 1
