"""Running openEMS, and reading its probes while it runs."""

import os
import shutil
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from synth.errors import InputError, SynthError
from synth.layout.openems.deck import PROBES
from synth.layout.openems.waves import Record
from synth.signals import unwinding

_POLL = 0.5  # seconds
_MOST_THREADS = 4  # memory sets the pace beyond this

Waiting = Callable[[float, Callable[[float], None]], Record]


def find_program() -> str:
    """The path of openEMS, or an error that says how to get it."""
    if path := shutil.which("openEMS"):
        return path
    raise InputError(
        "a full-wave check needs the program openEMS on the PATH. On Debian or Ubuntu, "
        "run: apt-get install openems. For other systems, see https://www.openems.de"
    )


@contextmanager
def running(deck: str) -> Iterator[Waiting]:
    """Start openEMS. It is stopped, and its files are removed, however the block ends.

    What this yields waits for the record up to a simulated time, and tells a callback how far the run is.
    """
    with unwinding(), TemporaryDirectory(prefix="synth-openems-") as name:
        folder = Path(name)
        (folder / "board.xml").write_text(deck, encoding="utf-8")
        with (folder / "log").open("wb") as log:
            command = [find_program(), "board.xml", *_engine()]
            try:
                process = subprocess.Popen(
                    command, cwd=folder, stdin=subprocess.DEVNULL, stdout=log, stderr=log
                )
            except OSError as error:
                raise SynthError(f"openEMS cannot be started: {error.strerror}") from error

        def wait(duration: float, progress: Callable[[float], None]) -> Record:
            while True:
                status, record = process.poll(), _read(folder)
                if record and not np.isfinite(record.samples).all():
                    raise SynthError("the fields in openEMS grew without limit; try another --mesh")
                if record and record.duration >= duration:
                    return record.until(duration)
                if status is not None:
                    last = (folder / "log").read_text(errors="replace").strip().splitlines()[-1:]
                    raise SynthError(": ".join([f"openEMS stopped early, with status {status}", *last]))
                progress(record.duration if record else 0.0)
                time.sleep(_POLL)

        try:
            yield wait
        finally:
            process.kill()
            process.wait()


def _engine() -> list[str]:
    """OMP_NUM_THREADS is the usual way to limit a solver's threads."""
    asked = os.environ.get("OMP_NUM_THREADS", "")
    threads = int(asked) if asked.isdecimal() else min(os.cpu_count() or 1, _MOST_THREADS)
    return (
        ["--engine=multithreaded", f"--numThreads={threads}"] if threads > 1 else ["--engine=sse-compressed"]
    )


def _read(folder: Path) -> Record | None:
    """What every probe has written so far. The last line of a file may be unfinished."""
    tables = []
    for name in PROBES:
        lines = (folder / name).read_text().split("\n")[:-1] if (folder / name).exists() else []
        tables.append([line.split() for line in lines if not line.startswith("%")])
    count = min(map(len, tables))
    if count < 2:
        return None
    times, samples = np.array([table[:count] for table in tables], float).transpose(2, 0, 1)
    return Record(samples, times[:, 0], float(times[0, -1] - times[0, 0]) / (count - 1))
