"""A Dask cluster that fails: one line, the table of what is done, and status 2."""

import socket
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

from synth.batch import cluster
from synth.cli import batch
from synth.reading import touchstone_text

from support import module
from support.networks import one_port

F = np.linspace(1e7, 1e9, 20)
NODE = """
import asyncio, sys
{prelude}
from distributed import Scheduler, Worker
async def main():
    async with {node} as node:
        print(node.address, flush=True)
        await node.finished()
asyncio.run(main())
"""
SCHEDULER = "Scheduler(host='127.0.0.1', port=0, dashboard=False, dashboard_address='127.0.0.1:0')"


@pytest.fixture(autouse=True)
def data(tmp_path, monkeypatch):
    module("distributed")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(cluster, "_NEXT_WORKER_SECONDS", 1)
    Path("data").mkdir()
    for k in range(5):
        Path(f"data/{k}.s1p").write_text(touchstone_text(one_port(F, 1 + k + 2j * np.pi * F * 1e-8)))


@contextmanager
def started(node, prelude=""):
    command = [sys.executable, "-c", NODE.format(node=node, prelude=prelude)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        try:
            yield process, process.stdout.readline().strip()
        finally:
            process.kill()


def worker(address):
    return f"Worker({address!r}, nthreads=1, host='127.0.0.1', dashboard_address='127.0.0.1:0')"


def assert_told(run, words):
    (error,) = (line for line in run.err.splitlines() if not line.startswith("warning"))
    assert (run.status, words in error, "resumes" in error, "NOT DONE" in run.out) == (2, True, True, True), (
        error
    )


@pytest.mark.parametrize(("victim", "words"), [(0, "has gone away"), (1, "no workers")])
def test_the_scheduler_or_the_last_worker_goes_away(cli, monkeypatch, victim, words):
    with started(SCHEDULER) as (scheduler, address), started(worker(address)) as (only, _):
        stored = batch._stored
        with monkeypatch.context() as patch:
            patch.setattr(batch, "_stored", lambda *given: (scheduler, only)[victim].kill() or stored(*given))
            assert_told(cli("fit", "data", "-o", "out", "--scheduler", address), words)
    assert 1 <= len(list(Path("out").glob("*.cir"))) < 5


def test_a_scheduler_without_the_package(cli):
    with started(SCHEDULER, "sys.modules['synth'] = None") as (_, address), started(worker(address)):
        assert_told(cli("fit", "data", "--scheduler", address), "rf-synth on the scheduler")


def test_tls_without_certificates(cli):
    with socket.create_server(("127.0.0.1", 0)) as own:
        assert_told(
            cli("fit", "data", "--scheduler", f"tls://127.0.0.1:{own.getsockname()[1]}"), "certificates"
        )
