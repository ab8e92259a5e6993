"""Jobs that do not end. The server has small limits, and a command that stands in for a long fit."""

import http.client
import json
import os
import signal
import sys
from contextlib import ExitStack, closing

import psutil
import pytest

from support.web import form, job, response, served, until

SERVER = """
import json, os, sys, time, types

def do(job, run, say):
    say(pid=os.getpid())
    if job.task == "crash":
        os._exit(1)
    if job.task == "fault":
        raise KeyError("unforeseen")
    while job.task != "quick":
        time.sleep(0.02)
        if job.task == "talk":
            say(progress="still here")

sys.modules["synth.web.tasks"] = types.SimpleNamespace(do=do)

if __name__ == "__main__":
    from synth.web.limits import Limits
    from synth.web.server import listener, serve

    socket = listener(0)
    started = lambda: print(json.dumps({"port": socket.getsockname()[1]}), flush=True)
    serve(socket, None, started, Limits(jobs=2, upload_seconds=2, calculator_seconds=0.5))
"""


def own_server(folder):
    (folder / "server.py").write_text(SERVER)
    (folder / "temporary").mkdir()
    return served(folder / "temporary", [sys.executable, folder / "server.py"])


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    with own_server(tmp_path_factory.mktemp("small")) as process:
        yield process


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def is_tidy(server):
    return not list(server.temporary.iterdir())


def test_hanging_up_stops_a_job_and_keeps_its_process_if_it_listens(small):
    with response(small.port, "/jobs", *form("talk", {}, {"a": b"data"})) as answer:
        pid = json.loads(answer.readline())["pid"]
        assert not is_tidy(small)
    until(lambda: is_tidy(small))
    assert job(small.port, "quick")["pid"] == pid


def test_a_job_too_many_is_refused_and_deaf_jobs_are_killed(small):
    with ExitStack() as stack:
        answers = [stack.enter_context(response(small.port, "/jobs", *form("deaf"))) for _ in range(2)]
        pids = [json.loads(answer.readline())["pid"] for answer in answers]
        refusal = job(small.port, "quick")
        assert refusal["status"] == 429 and "2 jobs" in refusal["error"]
    until(lambda: all(map(has_ended, pids)) and is_tidy(small))
    assert job(small.port, "quick")["end"]


@pytest.mark.parametrize(
    ("task", "words"),
    [("calculate", "limit of 0.5 s"), ("crash", "without a result"), ("fault", "unforeseen")],
)
def test_the_server_says_why_a_job_ended_and_goes_on(small, task, words):
    assert words in job(small.port, task)["error"]
    assert is_tidy(small) and job(small.port, "quick")["end"]


def test_an_upload_that_stalls_is_given_up(small):
    body, headers = form("quick", {}, {"a": b"data"})
    with closing(http.client.HTTPConnection("127.0.0.1", small.port, timeout=60)) as connection:
        connection.request("POST", "/jobs", body[:-20], headers | {"Content-Length": str(len(body))})
        assert connection.getresponse().status == 408


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_a_server_that_ends_in_mid_job_leaves_nothing(tmp_path, name):
    with (
        own_server(tmp_path) as server,
        response(server.port, "/jobs", *form("deaf", {}, {"a": b"1"})) as answer,
    ):
        answer.readline()
        children = [child.pid for child in psutil.Process(server.pid).children()]
        server.send_signal(getattr(signal, name))
        assert server.wait(60) == (0 if name == "SIGINT" else -signal.SIGKILL)
        until(lambda: all(map(has_ended, children)))
        assert children and is_tidy(server)
