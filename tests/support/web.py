"""A server of the page, a client for its jobs, and Chromium."""

import http.client
import json
import os
import signal
import subprocess
import sys
import time
from base64 import b64decode
from contextlib import closing, contextmanager

from support import module, program

SERVE = (sys.executable, "-m", "synth", "serve", "--port", "0", "--no-open", "--json")


def until(condition):
    """Its first true value. The deadline only keeps a failure from hanging."""
    deadline = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < deadline, "this never came true"
        time.sleep(0.1)
    return value


@contextmanager
def served(temporary, command=SERVE, **settings):
    """The server's process, with its `port`, and the folder `temporary` for its files."""
    module("starlette"), module("uvicorn")
    process = subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        **{"env": os.environ | {"TMPDIR": str(temporary)}} | settings,
    )
    with process:
        try:
            process.port, process.temporary = json.loads(process.stdout.readline())["port"], temporary
            yield process
        finally:
            process.send_signal(signal.SIGINT)
            try:
                process.wait(30)
            finally:
                process.kill()


def form(task, options=None, files=None):
    """The body and headers of a job. `files` maps names to bytes."""
    job = json.dumps({"task": task, "options": options or {}, "files": list(files or ())})
    parts = [(b'name="job"', job.encode())]
    parts += [(b'name="file"; filename="upload"', content) for content in (files or {}).values()]
    body = b"".join(b"--edge\r\nContent-Disposition: form-data; %s\r\n\r\n%s\r\n" % part for part in parts)
    return body + b"--edge--\r\n", {"Content-Type": "multipart/form-data; boundary=edge"}


@contextmanager
def response(port, path, body=None, headers=None):
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=120)) as connection:
        connection.request("GET" if body is None else "POST", path, body, headers or {})
        with closing(connection.getresponse()) as answer:
            yield answer


def job(port, task, options=None, files=None):
    """All that a job says, as one dictionary, with its files decoded. A refusal has a `status`."""
    with response(port, "/jobs", *form(task, options, files)) as answer:
        if answer.status != 200:
            return {"status": answer.status, "error": answer.read().decode()}
        said = {key: value for line in answer for key, value in json.loads(line).items()}
    return said | {"files": {file["name"]: b64decode(file["base64"]) for file in said.get("files", ())}}


@contextmanager
def chromium(downloads):
    webdriver = module("selenium.webdriver")
    options = webdriver.ChromeOptions()
    options.binary_location = program("chromium")
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking disable-sync"
    flags += " disable-component-update disable-dev-shm-usage window-size=1400,900"
    flags += " no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)  # root cannot start it otherwise
    for flag in flags.split():
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(program("chromedriver"))) as browser:
        browser.execute_cdp_cmd(
            "Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(downloads)}
        )
        yield browser


def drop(browser, *paths):
    """Drag files from the desktop onto the page."""
    data = {"items": [], "files": list(map(str, paths)), "dragOperationsMask": 1}
    for step in ("dragEnter", "dragOver", "drop"):
        browser.execute_cdp_cmd("Input.dispatchDragEvent", {"type": step, "x": 200, "y": 30, "data": data})
