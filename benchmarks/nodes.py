"""Networks with nodes at 1001 frequencies, against `skrf.Circuit(auto_reduce=True)`; and time against size.

python benchmarks/nodes.py [REPEATS]

Each side runs in a process of its own, from components that are made and files that are read, to a
`skrf.Network`. A time is the least CPU time of REPEATS runs, and memory is the peak of the whole process. The
status is 1 if a target is missed.
"""

import multiprocessing
import os
import resource
import subprocess
import sys
import time
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
import skrf
from skrf.circuit import Circuit
from skrf.media import DefinedGammaZ0

import synth
from synth.cascade import Design
from synth.network.topology import schedule
from synth.reading import touchstone_text

LEAST_RATIO, MOST_MEGABYTES, LARGEST_DIFFERENCE = 10, 500, 1e-9
C0 = 299_792_458.0
F = np.linspace(1e7, 4e9, 1001)
SWEEP = {"start": F[0], "stop": F[-1], "points": len(F)}


def line(a, b, z0, length):
    return {"type": "line", "nodes": [a, b], "z0": z0, "eps_eff": 1, "length": length}


def divider():
    """Fifteen Wilkinson dividers in a tree, with a 50 Ω line after each arm."""
    blocks = []
    for n in range(1, 16):
        for child in (2 * n, 2 * n + 1):
            blocks += [line(f"n{n}", f"a{child}", 70.7, 0.0375), line(f"a{child}", f"n{child}", 50, 0.01)]
        blocks.append({"type": "series", "nodes": [f"a{2 * n}", f"a{2 * n + 1}"], "r": 100})
    return {"sweep": SWEEP, "ports": ["n1", *(f"n{n}" for n in range(16, 32))], "block": blocks}


def plane():
    """A 40-port file with a capacitor on each of 38 ports."""
    nodes, values = [f"n{n}" for n in range(40)], np.geomspace(1e-9, 1e-5, 38)
    parts = [
        {"type": "shunt", "nodes": [node], "r": 0.02, "l": 5e-10, "c": c}
        for node, c in zip(nodes[2:], values, strict=True)
    ]
    data = {"type": "touchstone", "file": "plane.s40p", "nodes": nodes}
    return {"sweep": SWEEP, "ports": nodes[:2], "block": [data, *parts]}


def plane_data():
    """Thirty lossy cavity modes, with a via at each port."""
    random, s = np.random.default_rng(0), 2j * np.pi * F[:, None]
    shapes, omega = random.normal(size=(40, 30)), 2 * np.pi * np.linspace(0, 6e9, 30)
    modes = s / 2e-9 / (s**2 + s * omega / 30 + omega**2)
    z = (shapes * modes[:, None]) @ shapes.T + (1e-3 + s[:, :, None] * 1e-10) * np.eye(40)
    return skrf.Network(f=F, f_unit="Hz", s=skrf.network.z2s(z, 50))


def with_synth(keys, folder):
    design = Design(keys, folder / "design.toml")

    def solve():
        schedule.cache_clear()  # no run may profit from the one before
        return design.network()

    return solve


def with_scikit_rf(keys, folder):
    sweep, meeting = skrf.Frequency.from_f(F, unit="Hz"), defaultdict(list)
    for node in keys["ports"]:
        meeting[node].append((Circuit.Port(sweep, f"port {node}", 50), 0))
    for number, block in enumerate(keys["block"]):
        medium = DefinedGammaZ0(sweep, z0_port=50, z0=block.get("z0", 50), gamma=2j * np.pi * F / C0)
        if block["type"] == "line":
            part = medium.line(block["length"], "m")
        elif block["type"] == "series":
            part = medium.resistor(block["r"])
        elif block["type"] == "shunt":
            z = block["r"] + 2j * np.pi * F * block["l"] + 1 / (2j * np.pi * F * block["c"])
            part = skrf.Network(frequency=sweep, s=(z - 50) / (z + 50))
        else:
            part = skrf.Network(frequency=sweep, s=synth.read(folder / block["file"]).s)
        part.name = f"block {number}"
        for port, node in enumerate(block["nodes"]):
            meeting[node].append((part, port))

    def solve():
        return Circuit(list(meeting.values()), auto_reduce=True).network

    return solve


def timed(side, keys, folder, repeats):
    solve, times = side(keys, folder), []
    for _ in range(repeats):
        start = time.process_time()
        network = solve()
        times.append(time.process_time() - start)
    # A new process inherits ru_maxrss from its parent, but not this.
    megabytes = int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1024
    return min(times), megabytes, network.s


def compare(label, keys, folder, repeats):
    results = []
    for side in (with_synth, with_scikit_rf):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            results.append(pool.submit(timed, side, keys, folder, repeats).result())
    (ours, megabytes, s), (theirs, their_megabytes, expected) = results
    ratio, difference = theirs / ours, abs(s - expected).max()
    sides = f"{ours:8.3f} {megabytes:5.0f} {theirs:10.2f} {their_megabytes:5.0f}"
    print(f"{label:16} {sides} {ratio:6.1f} {difference:11.1e}")
    return ratio >= LEAST_RATIO and megabytes < MOST_MEGABYTES and difference <= LARGEST_DIFFERENCE


def command_seconds(count, has_nodes, folder):
    """The CPU time of `synth cascade` on a row of unequal lines."""
    sizes = np.random.default_rng(0).uniform([45, 3e-3], [55, 13e-3], (count, 2))
    blocks = [line(f"n{n}", f"n{n + 1}", *size) for n, size in enumerate(sizes)]
    keys = {"sweep": {"start": 1e9, "stop": 12e9, "points": 1001}, "ports": ["n0", f"n{count}"]}
    if not has_nodes:
        keys["ports"], blocks = None, [block | {"nodes": None} for block in blocks]
    Design(keys | {"block": blocks}).save(path := folder / "lines.toml")
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([sys.executable, "-m", "synth", "cascade", path], check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def scales(label, has_nodes, folder):
    few, many = (command_seconds(count, has_nodes, folder) for count in (100, 1000))
    print(f"{label:16} {few:9.2f} {many:11.2f} {many / few:6.1f}")
    return many <= 10 * few


if __name__ == "__main__":
    repeats = int(sys.argv[1]) if len(sys.argv) > 1 else 3
    with TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "plane.s40p").write_text(touchstone_text(plane_data()))
        print(f"{'CPU seconds':16} rf-synth    MB  scikit-rf    MB  ratio  difference")
        met = [compare("16-way divider", divider(), folder, repeats)]
        met += [compare("40-port plane", plane(), folder, repeats)]
        print(f"{'synth cascade':16} 100 lines  1000 lines  ratio")
        met += [scales("a chain", False, folder), scales("with nodes", True, folder)]
    print(f"Targets: a ratio of {LEAST_RATIO}, {MOST_MEGABYTES} MB, a difference of {LARGEST_DIFFERENCE:g},")
    print("and at most 10 times the time for 10 times the lines.")
    sys.exit(int(not all(met)))
