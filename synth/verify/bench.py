"""A subcircuit on a test bench in ngspice."""

import re
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from synth.arrays import Array
from synth.errors import SynthError
from synth.verify.deck import Deck

# A linear sweep: its first frequency, its last, and its count of points.
Sweep = tuple[float, float, int]
# A complaint, to the end of its paragraph.
_TROUBLE = re.compile(r"(?im)^\s*(?:error\b|fatal|doanalyses|netlist line no).*(?:\n.+)*")


class SimulationError(SynthError):
    """ngspice could not finish."""


def find_ngspice() -> str:
    """The program, or an error that says how to get it."""
    if program := shutil.which("ngspice_con") or shutil.which("ngspice"):
        return program
    raise SynthError(
        "ngspice is not installed, or not on PATH. Install it with `sudo apt install ngspice` "
        "(Debian, Ubuntu), `brew install ngspice` (macOS), or from https://ngspice.sourceforge.io (Windows)"
    )


@dataclass(frozen=True)
class Bench:
    """`deck`, with its pins on the nodes `wiring`, and a source and a resistor at each of n0, n1, ..."""

    deck: Deck
    wiring: tuple[str, ...]
    z0: Array
    timeout: float

    def scattering(
        self, sweeps: Sequence[Sweep], per_decade: tuple[float, float, int] | None = None
    ) -> tuple[Array, Array]:
        """The frequencies and the S matrices of linear sweeps, and then of a logarithmic one."""
        analyses = [f"ac lin {count} {low:.17g} {high:.17g}" for low, high, count in sweeps]
        if per_decade:
            analyses.append("ac dec {2} {0:.17g} {1:.17g}".format(*per_decade))
        ports = len(self.z0)
        commands = []
        for port in range(ports):
            commands += [f"alter v{port} ac = 1", *self._recorded(analyses), f"alter v{port} ac = 0"]
        table = self._run(["dc 0 ac 0"] * ports, self.z0, commands)
        if len(table) % ports or len(table) < ports * sum(count for *_, count in sweeps):
            raise SimulationError("ngspice did not finish the AC sweep")
        table = table.reshape(ports, -1, 1 + 2 * ports)
        volts = np.moveaxis(table[..., 1::2] + 1j * table[..., 2::2], 0, 2)
        return table[0, :, 0], 2 * volts * np.sqrt(self.z0 / self.z0[:, None]) - np.eye(ports)

    def pulse(self, loads: Array, edge: float, duration: float) -> tuple[Array, Array, Array]:
        """The times, the sources' voltage, and the change at each port, for a 1 V pulse behind every load.

        The ports take the pulse with different strengths, so that no mode is left still by symmetry.
        """
        strengths = (-0.7) ** (np.arange(len(loads)) % 7)
        corners = edge * np.array([1, 2, 5, 6])
        shape = "dc 0 pwl(0 0 {1:.9g} 0 {2:.9g} {0:.9g} {3:.9g} {0:.9g} {4:.9g} 0)"
        sources = [shape.format(strength, *corners) for strength in strengths]
        times, volts = self._transient(sources, loads, edge / 4, duration)
        return times, np.outer(np.interp(times, corners, [0, 1, 1, 0]), strengths), volts

    def step(self, port: int, edge: tuple[Array, Array], interval: float, end: float) -> tuple[Array, Array]:
        """The times and the outgoing waves, for the wave `edge` (times, values) into `port`, all matched."""
        points = "\n+ ".join(f"{t:.9g} {value:.9g}" for t, value in zip(*edge, strict=True))
        sources = [f"dc 0 pwl({points})" if k == port else "dc 0" for k in range(len(self.z0))]
        times, volts = self._transient(sources, self.z0, interval, end)
        volts[:, port] -= np.interp(times, *edge) / 2
        return times, 2 * volts * np.sqrt(self.z0[port] / self.z0)

    def _transient(
        self, sources: Sequence[str], loads: Array, interval: float, end: float
    ) -> tuple[Array, Array]:
        """The times, and the change at each port."""
        interval = min(interval, self.deck.shortest_delay or interval)
        table = self._run(sources, loads, self._recorded([f"tran {interval:.9g} {end:.9g}"]))
        if table[-1, 0] < 0.999 * end:
            raise SimulationError("ngspice did not finish the transient")
        return table[:, 0], table[:, 1:] - table[0, 1:]

    def _recorded(self, analyses: Sequence[str]) -> list[str]:
        return [
            line for analysis in analyses for line in (analysis, f"wrdata out {self._probes}", "destroy all")
        ]

    @property
    def _probes(self) -> str:
        return " ".join(f"v(n{port})" for port in range(len(self.z0)))

    def _run(self, sources: Sequence[str], loads: Array, commands: Sequence[str]) -> Array:
        lines = ["* bench", *self.deck.statements, f"xdut {' '.join(self.wiring)} {self.deck.name}"]
        for port, (source, load) in enumerate(zip(sources, loads, strict=True)):
            lines += [f"v{port} s{port} 0 {source}", f"r{port} s{port} n{port} {load:.17g}"]
        settings = ["set numdgt=15", "set appendwrite", "set wr_singlescale", f"save {self._probes}"]
        text = "\n".join([*lines, ".control", *settings, *commands, "quit", ".endc", ".end", ""])
        try:
            return self._ngspice(text)
        except SimulationError as error:
            if error.__cause__:  # out of time
                raise
            try:
                return self._ngspice(text, "-D", "ngbehavior=ltpsa")  # PSpice's and LTspice's syntax
            except SimulationError:
                raise error from None

    def _ngspice(self, text: str, *options: str) -> Array:
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "bench.cir").write_text(text, encoding="ascii", errors="replace")
            command = [find_ngspice(), "--no-spiceinit", "--batch", *options, "bench.cir"]
            try:
                done = subprocess.run(
                    command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, timeout=self.timeout
                )
            except subprocess.TimeoutExpired as error:
                raise SimulationError(f"ngspice took over {self.timeout:g} s; raise --timeout") from error
            # ngspice exits with 0 after many errors.
            log = (done.stderr + b"\n\n" + done.stdout).decode(errors="replace").replace("\r", "\n")
            trouble = _TROUBLE.search(log)
            if trouble or not Path(folder, "out").exists():
                words = (trouble[0] if trouble else log).split()
                raise SimulationError(f"ngspice says: {' '.join(words)[:240]}")
            table = np.loadtxt(Path(folder, "out"), ndmin=2)
        if not np.isfinite(table).all():
            raise SimulationError("ngspice gave values that are not finite")
        return table
