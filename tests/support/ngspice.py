"""Run a subcircuit in the real ngspice. This shares no code with the package."""

import re
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from support import program


def run(netlist, bench, commands, timeout=120):
    """The table that `commands` write to `out`, for the deck made of `netlist` and the lines `bench`."""
    control = [
        ".control",
        "set numdgt=15",
        "set appendwrite",
        "set wr_singlescale",
        *commands,
        "quit",
        ".endc",
    ]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "dut.cir").write_text(netlist)
        Path(folder, "bench.cir").write_text(
            "\n".join(["* bench", ".include dut.cir", *bench, *control, ".end\n"])
        )
        command = [program("ngspice"), "-n", "-b", "bench.cir"]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=timeout)
        log = done.stdout + done.stderr
        assert not re.search(r"(?i)error|singular|too small|aborted|gmin", log), log[-2000:]
        return np.loadtxt(Path(folder, "out"), ndmin=2)


def bench(source, loads, driven=0, name="dut", pins="ground"):
    """Lines that drive one port through its load, and load the others; and each port's voltage.

    Reference pins stand on impedances of their own, so that current which strays to node 0 shows.
    """
    count = len(loads)
    minus = {"ground": ["0"] * count, "reference": ["m"] * count, "pairs": [f"m{i}" for i in range(count)]}[
        pins
    ]
    plus = [f"n{i}" for i in range(count)]
    paired = [node for pair in zip(plus, minus, strict=True) for node in pair]
    nodes = {"ground": plus, "reference": [*plus, "m"], "pairs": paired}[pins]
    lines = [f"vin in {minus[driven]} {source}", f"x1 {' '.join(nodes)} {name}"]
    lines += [f"r{i} n{i} {'in' if i == driven else minus[i]} {r:.17g}" for i, r in enumerate(loads)]
    for k, node in enumerate(sorted(set(minus) - {"0"})):
        lines += [f"rlift{k} {node} lift{k} 30", f"vlift{k} lift{k} 0 dc {k + 1} ac {k + 1}"]
    return lines, [f"v({p})" if m == "0" else f"v({p},{m})" for p, m in zip(plus, minus, strict=True)]


def ac(netlist, lines, f, vectors):
    """The complex value of each of `vectors` at each of `f`."""
    write = f"wrdata out {' '.join(vectors)}"
    table = run(netlist, lines, [c for x in f for c in (f"ac lin 1 {x:.17g} {x:.17g}", write)])
    return table[:, 1::2] + 1j * table[:, 2::2]


def s_parameters(netlist, z0, f, *, columns=None, name="dut", pins="ground"):
    """The S matrix, or some of its columns, as an array (len(f), ports, columns)."""
    z0 = np.atleast_1d(z0).astype(float)
    result = []
    for port in range(len(z0)) if columns is None else columns:
        lines, voltages = bench("dc 0 ac 1", z0, port, name, pins)
        volts = ac(netlist, lines, f, voltages)
        result.append(2 * volts * np.sqrt(z0[port] / z0) - (np.arange(len(z0)) == port))
    return np.stack(result, axis=-1)


def noise_waves(netlist, z0, f, *, celsius=27.0, pins="ground"):
    """The correlation of the noise waves into matched, silent loads, over kT, as (len(f), ports, ports).

    Entry (i, j) follows from the powers of bᵢ, bⱼ, bᵢ + bⱼ and bᵢ + j·bⱼ, which sources add up.
    """
    z0, count = np.atleast_1d(z0).astype(float), np.size(z0)
    lines, volts = bench("dc 0 ac 1", z0, pins=pins)
    lines = [line + " noisy=0" * line.startswith("r") for line in lines] + [f".temp {celsius}"]
    pairs = [(i, j) for i in range(count) for j in range(i)]
    for i, ends in enumerate([*v[2:-1].split(","), "0"][:2] for v in volts):
        lines += [f"eb{i} b{i} 0 {' '.join(ends)} {z0[i] ** -0.5:.17g}", f"gq{i} 0 q{i} b{i} 0 1"]
        lines += [f"lq{i} q{i} 0 1"]
    lines += [f"e{x}{i}_{j} {x}{i}_{j} b{i} {x}{j} 0 1" for i, j in pairs for x in "bq"]
    nodes = [f"b{i}" for i in range(count)] + [f"{x}{i}_{j}" for x in "bq" for i, j in pairs]
    write = ("setplot previous", "wrdata out onoise_spectrum", "destroy all")
    runs = []
    for x in f:
        runs += [[f"alter lq{i} {1 / (2 * np.pi * x):.17g}"] for i in range(count)]
        runs += [(f"noise v({node}) vin lin 2 {x:.17g} {2 * x:.17g}", *write) for node in nodes]
    table = run(netlist, lines, [command for commands in runs for command in commands])
    powers = table[:, 1].reshape(len(f), len(nodes), -1)[..., 0].T ** 2 / (1.380649e-23 * (celsius + 273.15))
    result = np.einsum("ik,ij->kij", powers[:count], np.eye(count, dtype=complex))
    for (i, j), both, turned in zip(pairs, powers[count:], powers[count + len(pairs) :], strict=False):
        real, imaginary = both - powers[i] - powers[j], turned - powers[i] - powers[j]
        result[:, i, j], result[:, j, i] = (real + 1j * imaginary) / 2, (real - 1j * imaginary) / 2
    return result


def operating_point(netlist, loads, *, name="dut", pins="ground"):
    """The port voltages with 1 V of DC behind the first load."""
    lines, voltages = bench("dc 1", loads, 0, name, pins)
    return run(netlist, lines, ["op", f"wrdata out {' '.join(voltages)}"])[0, 1:]


def fill_in(netlist, loads):
    """How many entries the solve of an operating point adds to the matrix."""
    deck = "\n".join(
        ["*", netlist, *bench("dc 1", loads)[0], ".control", "op", "rusage all", ".endc", ".end"]
    )
    done = subprocess.run([program("ngspice"), "-n", "-b"], input=deck, capture_output=True, text=True)
    return int(re.search(r"fill-in non-zeroes = (\d+)", done.stdout)[1])


def pulse_response(netlist, loads, edge, *, name="dut", pins="ground"):
    """The times and the port voltages, for a 1 V pulse with `edge`-second edges behind the first load."""
    lines, voltages = bench(
        f"dc 0.1 pulse(0.1 1.1 {edge} {edge} {edge} {10 * edge} 1e9)", loads, 0, name, pins
    )
    table = run(netlist, lines, [f"tran {edge / 4} {150 * edge}", f"wrdata out {' '.join(voltages)}"])
    return table[:, 0], table[:, 1:]
