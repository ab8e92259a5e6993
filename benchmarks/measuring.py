"""One fit in a process of its own, under caps on time and memory."""

import multiprocessing
import resource
import sys
import time
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from support import CORPUS, networks

__all__ = ["CORPUS", "measured", "networks"]

CAP_SECONDS, CAP_BYTES = 60, 8 << 30


@dataclass(frozen=True)
class Figures:
    seconds: float
    megabytes: float
    order: int
    rms: float
    gain: float

    def __str__(self):
        return f"{self.seconds:7.3f} {self.megabytes:5.0f} {self.order:5} {self.rms:8.1e} {self.gain:9.7g}"


HEADER = "seconds    MB order      RMS      gain"


class PeerModel:
    """scikit-rf's automatic fit and its passivity repair, with their defaults."""

    def __init__(self, data):
        from skrf.vectorFitting import VectorFitting

        self.fit, self.ports = VectorFitting(data), range(data.nports)
        self.fit.auto_fit()
        self.fit.passivity_enforce()
        self.poles = np.r_[self.fit.poles, self.fit.poles[self.fit.poles.imag != 0].conj()]

    def s(self, f):
        rows = [[self.fit.get_model_response(i, j, f) for j in self.ports] for i in self.ports]
        return np.moveaxis(np.array(rows), 2, 0)


def measured(tool, data, **options):
    """The figures of `tool` ("rf-synth" or "scikit-rf") on `data`, or None if it ran into a cap."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_measure, args=(tool, data, options, theirs))
    process.start()
    theirs.close()
    try:
        return ours.recv() if ours.poll(CAP_SECONDS) else None
    except EOFError:
        return None
    finally:
        process.kill()


def _measure(tool, data, options, pipe):
    resource.setrlimit(resource.RLIMIT_AS, (CAP_BYTES, CAP_BYTES))
    warnings.simplefilter("ignore")
    if tool == "rf-synth":
        from synth import fit
    else:
        fit = PeerModel
    fit(networks.lossy_line(np.linspace(1e7, 1e9, 30), 2e-10))  # so that imports are not timed
    start = time.perf_counter()
    try:
        model = fit(data, **options)
    except MemoryError:
        return
    seconds = time.perf_counter() - start
    # A new process inherits ru_maxrss from its parent, but not this.
    megabytes = int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1024
    gain = networks.swept_gain(model, data.f[-1])
    pipe.send(Figures(seconds, megabytes, len(model.poles), networks.rms(model, data), gain))
