"""From a design to its S-parameters, by as few and as short runs as will do."""

import math
from collections.abc import Callable

import numpy as np

from synth.arrays import Array
from synth.cascade import Data, Design
from synth.components.block import as_network, quietly
from synth.components.ending import parted
from synth.errors import InputError, warn
from synth.layout.board import Board, board_of
from synth.layout.openems.deck import deck
from synth.layout.openems.mesh import Mesh, mesh_of
from synth.layout.openems.program import find_program, running
from synth.layout.openems.waves import feed_of, scattering, spectra, waves_of
from synth.lines.substrate import C0
from synth.units import format_quantity

_POINTS = 2001
_SETTLED = 3e-3  # the most that S may change when the record grows by the next factor
_LONGER, _MOST_LOOKS = 1.15, 28
_SYMMETRIC = 5e-3  # a chain whose S11 and S22 are this close is driven from one end only
_MOST_GAIN = 1.03  # of power: beyond this, the probes see more than the feed's own wave
_MOST_CELLS = 30_000_000
_PULSE = 9 / math.pi  # the length of openEMS's pulse, in periods of its top frequency

Progress = Callable[[str], None]


def prepared(design: Design, mesh: float) -> tuple[Board, Mesh]:
    """The board and its grid. This refuses at once whatever would stop a run."""
    board, (_, top) = board_of(design), design._band
    if not 0.5 <= mesh <= 8:
        raise InputError(f"the mesh is a factor from 0.5 to 8 by which cells are smaller, not {mesh!r}")
    if not top:
        raise InputError("a full-wave check needs a sweep that goes above 0 Hz", design.path)
    grid = mesh_of(board, top, mesh)
    if grid.cells > _MOST_CELLS:
        found = f"this board needs {grid.cells:,} cells, too many to run"
        raise InputError(f"{found}; lower the sweep's stop, or --mesh", design.path)
    find_program()
    return board, grid


def simulated(design: Design, mesh: float, progress: Progress) -> tuple[Data, Mesh]:
    """The board's two-port, without any one-port that ends the chain, and the grid that it was solved on."""
    (board, grid), (low, top) = prepared(design, mesh), design._band
    # The feeds are measured from 0 Hz up, however narrow the band.
    f = np.union1d(np.linspace(0, 0.99 * low, 200), np.linspace(low, top, _POINTS))
    judged, solved = f >= low, np.maximum(f, 1e-4 * top)  # the solver has nothing to say at 0 Hz itself
    with quietly():
        predicted = parted(design.cascade)[0].s(solved[judged], z0=design.z0)
    middle = float(np.average(solved[judged], weights=abs(predicted[:, 1, 0]) ** 2 + 1e-12))
    symmetric = abs(predicted[:, 0, 0] - predicted[:, 1, 1]).max() < _SYMMETRIC and len({*design.z0}) == 1

    runs = [_settled(board, grid, solved, judged, middle, port, progress) for port in range(2 - symmetric)]
    step = grid.x[1] - grid.x[0]
    feeds = [feed_of(probes[port], solved, step) for port, probes in enumerate(runs)] * (1 + symmetric)
    distances = [abs(port.x - grid.x[line]) for port, line in zip(board.ports, grid.probes, strict=True)]
    waves = [[waves_of(probes[n], feeds[n], step, distances[n]) for n in (0, 1)] for probes in runs]
    s = scattering([waves[0], waves[0][::-1]] if symmetric else waves)[judged]
    if (gain := (abs(s) ** 2).sum(axis=1).max()) > _MOST_GAIN:
        cause = "waves in the air or the substrate reach its ports"
        warn(f"the board gives out up to {gain - 1:.0%} more than it takes in openEMS, because {cause}")
    return Data(as_network(f[judged], s, design.z0, "the full-wave result")), grid


def _settled(
    board: Board, grid: Mesh, f: Array, judged: Array, middle: float, port: int, progress: Progress
) -> Array:
    """The spectra of each port's probes, from a record so long that a longer one gives the same.

    The record is looked at after fixed simulated times, so the result does not depend on the machine's speed.
    """
    crossing = (grid.x[-1] - grid.x[0]) * math.sqrt(board.slab.er) / C0
    quiet = _PULSE / f[-1] + crossing
    looks = (quiet + max(crossing, 2 / f[-1])) * _LONGER ** np.arange(_MOST_LOOKS)
    shortest = min(np.diff(lines).min() for lines in (grid.x, grid.y, grid.z)) / C0 / 2
    steps = min(math.ceil(1.1 * looks[-1] / shortest), 2**31 - 1)
    before, change = None, math.inf

    def tell(time: float) -> None:
        done = f"{format_quantity(time, 's', 3)} of {format_quantity(max(look, looks[1]), 's', 3)} or more"
        progress(f"{grid.cells:,} cells, from port {port + 1}: {done}")

    with running(deck(board, grid, f[-1], middle, port, steps)) as wait:
        for look in looks:
            probes = spectra(wait(look, tell), quiet, f).reshape(2, 5, -1)
            voltages, currents = probes[:, 2], 50 * probes[:, 1]
            now = np.array([voltages, currents]) / (voltages + currents)[port]
            change = math.inf if before is None else abs(now - before)[..., judged].max()
            if change < _SETTLED:
                return probes
            before = now
    warn(f"the board still rang when openEMS was stopped, so its S-parameters may be off by {change:.2g}")
    return probes
